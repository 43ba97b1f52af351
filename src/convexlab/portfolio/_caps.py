"""Caps on the volatility and the tracking error, met by a search for their Lagrange multipliers.

`solve_qp` takes linear limits only. So a cap ``risk <= limit`` enters the objective as the term
``multiplier * (risk**2 - limit**2) / 2``. The risk of the minimiser falls as the multiplier
grows, and the multiplier at which it equals the limit is a root in one variable.
"""

from functools import partial

import numpy as np

from convexlab.core.checks import Array
from convexlab.portfolio._problem import FEASIBILITY_TOLERANCE, Problem
from convexlab.portfolio._root import approach_root
from convexlab.portfolio._subproblem import (
    MIN_TOL,
    TRACKING_VARIANCE,
    VARIANCE,
    Minimiser,
    ObjectiveWeights,
    Solution,
    Subproblems,
)
from convexlab.portfolio._terms import RISK_CAPS
from convexlab.simplex import InfeasibleError

# A search can only be as accurate as what it calls, which gets this share of its tolerance.
_STEP_ACCURACY = 1e-3

# The multiplier grows by this factor until the cap is met, which is about a decade a step.
_BRACKET_GROWTH = 8.0

# A cap that this many multipliers have failed to meet is tested for being impossible. The test
# costs a subproblem, which most searches can do without.
_FAILURES_BEFORE_FEASIBILITY_TEST = 2

# Even bisection reaches the last bit of the multiplier in about this many steps.
_MAX_ROOT_STEPS = 60

_CAPPED_TERMS = {"max_volatility": VARIANCE, "max_tracking_error": TRACKING_VARIANCE}


def capped_minimiser(problem: Problem, start: Array | None = None) -> Minimiser:
    """Return a function that minimises an objective under all limits.

    Each cap wraps the minimiser so far in a search. With two caps, the search for the first runs
    at every step of that for the second.
    """
    minimise: Minimiser = Subproblems(problem, start).minimise
    for cap in RISK_CAPS:
        if cap in problem.caps:
            minimise = partial(_minimise_under_cap, problem, cap, minimise)
    return minimise


def _minimise_under_cap(
    problem: Problem, cap: str, minimise: Minimiser, objective: ObjectiveWeights, tol: float
) -> Solution:
    """Minimise the objective under one more cap than `minimise` keeps.

    If no portfolio within the cap is found, return the one without it, with an infinite gap.
    """
    uncapped = minimise(objective, _STEP_ACCURACY * tol)
    risk = problem.capped(cap, uncapped.x)
    if _is_met(risk, problem.caps[cap]) or uncapped.gap == np.inf:
        return uncapped

    # The first multiplier makes the new term about as large as the objective.
    search = _MultiplierSearch(problem, cap, minimise, tol, objective, uncapped)
    best = search.run(first_multiplier=uncapped.scale / risk**2)
    return uncapped._replace(gap=np.inf) if best is None else best


class _MultiplierSearch:
    """The search for one cap's multiplier. It keeps the best portfolio that has met the cap."""

    def __init__(
        self,
        problem: Problem,
        cap: str,
        minimise: Minimiser,
        tol: float,
        objective: ObjectiveWeights,
        uncapped: Solution,
    ) -> None:
        self._problem = problem
        self._cap = cap
        self._limit = problem.caps[cap]
        self._minimise = minimise
        self._tol = max(tol, min(problem.tol, MIN_TOL))
        self._step_tol = _STEP_ACCURACY * tol
        self._objective = objective
        self._uncapped = uncapped
        self._risks = {0.0: problem.capped(cap, uncapped.x)}  # by multiplier
        self._best: Solution | None = None

    def run(self, first_multiplier: float) -> Solution | None:
        """Bracket the multiplier, narrow it down, and return the portfolio of least gap."""
        approach_root(self._excess_risk, first_multiplier, _BRACKET_GROWTH, maxiter=_MAX_ROOT_STEPS)
        return self._best

    def _excess_risk(self, multiplier: float) -> float:
        """Return by what share the minimiser at this multiplier exceeds the cap.

        Once a portfolio is certified, no better root is needed. The value is then exactly zero,
        which ends the search.
        """
        if multiplier not in self._risks and not self._is_certified():
            self._try(multiplier)
            tries = len(self._risks) - 1
            if self._best is None and tries == _FAILURES_BEFORE_FEASIBILITY_TEST:
                _require_feasible(self._problem, self._cap, self._minimise)
        return 0.0 if self._is_certified() else self._risks[multiplier] / self._limit - 1

    def _try(self, multiplier: float) -> None:
        """Minimise the Lagrangian, and keep its minimiser if that is the best within the cap.

        The Lagrangian's minimum is a lower bound on the capped optimum. So the gap is the
        Lagrangian's own, plus the term of the cap: ``multiplier * (limit**2 - risk**2) / 2``.
        """
        problem = self._problem
        limit = self._limit
        lagrangian = self._objective.plus(multiplier, _CAPPED_TERMS[self._cap])
        solution = self._minimise(lagrangian, self._step_tol)
        risk = problem.capped(self._cap, solution.x)
        self._risks[multiplier] = risk

        # A large multiplier inflates the Lagrangian's scale, which must not excuse a larger gap.
        size = max(self._uncapped.scale, self._objective.size_at(problem, solution.x))
        scale = min(solution.scale, size)
        self._step_tol = _STEP_ACCURACY * self._tol * scale / solution.scale

        gap = solution.gap + multiplier * max(limit**2 - risk**2, 0.0) / 2
        if _is_met(risk, limit) and (self._best is None or gap < self._best.gap):
            # The user's multiplier is per unit of the limit, and not of half its square.
            multipliers = solution.multipliers | {self._cap: multiplier * limit}
            self._best = solution._replace(gap=gap, scale=scale, multipliers=multipliers)

    def _is_certified(self) -> bool:
        return self._best is not None and self._best.gap <= self._tol * self._best.scale


def _is_met(risk: float, limit: float) -> bool:
    return (risk - limit) / limit <= FEASIBILITY_TOLERANCE


def _require_feasible(problem: Problem, cap: str, minimise: Minimiser) -> None:
    """Raise an InfeasibleError if even the least possible risk is proved to exceed the cap."""
    safest = minimise(_CAPPED_TERMS[cap], _STEP_ACCURACY * problem.tol)
    least_risk = problem.capped(cap, safest.x)
    variance_bound = least_risk**2 - 2 * safest.gap
    if variance_bound > problem.caps[cap] ** 2 * (1 + 2 * FEASIBILITY_TOLERANCE):
        binding = [name for name, multiplier in safest.multipliers.items() if multiplier]
        conflict = InfeasibleError.of([cap, *binding], [])
        message = f"{conflict}; the least that it can be is {least_risk:.4g}"
        raise InfeasibleError(message, conflict.limits)
