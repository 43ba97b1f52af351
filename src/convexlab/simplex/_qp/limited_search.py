"""What the algorithms under limits share: the multipliers, the count of steps, and the prox."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.simplex._qp.blocks import exchange_blocks
from convexlab.simplex._qp.feasible import made_feasible
from convexlab.simplex._qp.grading import Graded, grade
from convexlab.simplex._qp.hessian import NegativeCurvatureError
from convexlab.simplex._qp.infeasibility import Conflict, is_proof, small_conflict
from convexlab.simplex._qp.limited_prox import Newton, Prox, limited_prox
from convexlab.simplex._qp.limits import Limits
from convexlab.simplex._qp.problem import Problem
from convexlab.simplex._qp.working_set import WorkingSet

# A prox takes a few Newton steps as a rule. One that needs more than this hints at a conflict.
_MOST_NEWTON_STEPS = 40

# The damping of the first Newton step, relative to the typical curvature of the dual function.
_FIRST_DAMPING = 1e-2

# A conflict is searched for once the run has taken this many steps, and again each time that its
# steps have grown by this factor. So the searches take a bounded share of the time.
_FIRST_CONFLICT_SEARCH = 2 * _MOST_NEWTON_STEPS
_CONFLICT_SEARCH_SPACING = 3

# Block pivoting ignores gains below this share of the gap that counts as success. Until a point
# has been graded that gap is only a guess, so the share is smaller.
_TARGET_SHARE = 0.1
_FIRST_TARGET_SHARE = 1e-3

# Typical sizes are estimated from about this many coordinates, since a rough value serves.
_COORDINATES_SAMPLED = 100

# The typical slope includes this share of diag(Q), so that it is positive without q and costs.
_DIAGONAL_SHARE = 1e-3


class Candidate(NamedTuple):
    """A proposed answer."""

    x: Array
    multipliers: Array


class LimitedSearch:
    """The state of a run under limits.

    `metric` is a positive stand-in for diag(Q), `multipliers` are the latest ones of the limits,
    and `nit` counts the Newton steps and pivots of all algorithms.
    """

    def __init__(self, problem: Problem, limits: Limits, max_iter: int) -> None:
        typical_slope = _typical_slope(problem)
        self.problem = problem
        self.limits = limits
        self.max_iter = max_iter
        self.metric = problem.diagonal + typical_slope
        self.multipliers = np.zeros(limits.low.size)
        self.nit = 0
        self._dual_scale = _typical_dual_curvature(limits, self.metric)
        self._damping = _FIRST_DAMPING
        self._target = _FIRST_TARGET_SHARE * problem.tol * typical_slope
        self._next_conflict_search = _FIRST_CONFLICT_SEARCH

    @property
    def steps_left(self) -> int:
        return self.max_iter - self.nit

    def candidate(self, x: Array) -> Candidate:
        """Return x with the latest multipliers."""
        return Candidate(x, self.multipliers.copy())

    def grade(self, candidate: Candidate) -> Graded:
        """Return the candidate with its certificate, by whose scale later finishes then aim."""
        problem = self.problem
        x = made_feasible(candidate.x, *problem.pieces)
        graded = grade(problem, x, problem.gradient(x), self.limits, candidate.multipliers)
        self._target = _TARGET_SHARE * problem.tol * graded.scale
        return graded

    def finish_by_blocks(self, x: Array, *, is_rough: bool) -> Iterator[Candidate]:
        """Yield the optimum if block pivoting from x finds it, and otherwise nothing."""
        problem = self.problem
        start = WorkingSet(problem.hessian, self.metric, *problem.pieces, x, problem.gradient(x))
        try:
            finish = exchange_blocks(
                start,
                self.limits,
                self.multipliers,
                self._target,
                self.steps_left,
                is_rough=is_rough,
            )
        except NegativeCurvatureError:
            if problem.is_proven_convex:
                return
            raise
        self.nit += finish.pivots
        if finish.is_optimal:
            yield Candidate(finish.x, finish.multipliers)

    def solve_prox(
        self, prox: Prox, limits: Limits, multipliers: Array, accuracy: float
    ) -> tuple[Array, bool]:
        """Return the prox and whether it was solved to `accuracy`. Raise Conflict if one is found.

        `limits` and `multipliers` are those of the search, after any leading ones for factors.
        The multipliers are advanced in place.
        """
        max_iter = max(min(_MOST_NEWTON_STEPS, self.steps_left), 1)
        newton = Newton(self._dual_scale, self._damping, accuracy, max_iter)
        x = np.empty(self.metric.size)
        is_solved, taken, self._damping = limited_prox(prox, limits, newton, multipliers, x)
        self.nit += max(taken, 1)
        self.multipliers = multipliers[-self.multipliers.size :]
        if not is_solved or self.nit >= self._next_conflict_search:
            self._raise_if_conflict(made_feasible(x, *self.problem.pieces))
        return x, is_solved

    def _raise_if_conflict(self, x: Array) -> None:
        """Under a conflict the multipliers grow without end, in the direction of a proof."""
        knots = self.problem.pieces.knots
        project = partial(self._multipliers_of_projection, x)
        proof = self.multipliers
        if self.nit >= self._next_conflict_search and not is_proof(self.limits, knots, x, proof):
            # Beside the objective, a narrow conflict hardly moves them. A projection has none.
            proof = project(self.limits)
            self._next_conflict_search = _CONFLICT_SEARCH_SPACING * self.nit
        if is_proof(self.limits, knots, x, proof):
            raise Conflict(small_conflict(self.limits, knots, x, proof, project))

    def _multipliers_of_projection(self, x: Array, limits: Limits) -> Array:
        """Return the multipliers that an attempt to project x onto the limits ends with."""
        knots, slopes = self.problem.pieces
        projection = Prox(x, np.zeros(x.size), 1 / self.metric, knots, np.zeros(slopes.shape))
        newton = Newton(self._dual_scale, _FIRST_DAMPING, accuracy=0.0, max_iter=_MOST_NEWTON_STEPS)
        multipliers = np.zeros(self.multipliers.size)
        limited_prox(projection, limits, newton, multipliers, np.empty(x.size))
        return multipliers


def sample_of(n: int) -> slice:
    """Return evenly spaced coordinates, from which to estimate a typical size."""
    return slice(None, None, max(n // _COORDINATES_SAMPLED, 1))


def _typical_slope(problem: Problem) -> float:
    """Return a typical difference between marginal costs. It is a median, so no entry sways it.

    Over a move of about 1, it also serves as the curvature of coordinates that have little.
    """
    sample = sample_of(problem.q.size)
    q = problem.q[sample]
    slopes = problem.pieces.slopes[:, sample]
    spread = np.abs(q - np.sort(q)[q.size // 2])
    sizes = np.sort(spread + slopes[-1] - slopes[0] + _DIAGONAL_SHARE * problem.diagonal[sample])
    sizes = sizes[sizes > 0]
    if sizes.size == 0:
        return float(problem.diagonal.max()) or 1.0
    return float(sizes[(sizes.size - 1) // 2])


def _typical_dual_curvature(limits: Limits, metric: Array) -> Array:
    """Estimate how fast each limit's value would fall with its multiplier if all x were free.

    That is sum(entry^2 / metric). Huge entries count as 1, and each limit has at least one entry.
    """
    n = metric.size
    sample = sample_of(n)
    squares = np.minimum(limits.matrix[sample] ** 2, 1.0)
    weights = n / len(squares) / metric[sample]
    of_one_entry = weights.mean() * len(weights) / n
    return np.maximum(weights @ squares, of_one_entry)
