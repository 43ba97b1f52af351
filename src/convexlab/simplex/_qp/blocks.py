"""An exact finish by block pivoting, which exchanges many coordinates for each factorisation.

Each pivot solves the problem on a face, as if its pieces had no ends. All coordinates that left
their piece are then fixed at a knot, and all that gain by moving are freed. Near the answer this
ends in a few pivots. Far from it, flat directions would throw x about, so a ridge damps them until
the exchanges are few. It can still cycle, and gives up when they stop getting fewer.
"""

from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp.faces import FIXED, face_of, gains_by_entering
from convexlab.simplex._qp.hessian import NegativeCurvatureError, Solver
from convexlab.simplex._qp.limits import Limits, budget_only
from convexlab.simplex._qp.multipliers import multiplier_step
from convexlab.simplex._qp.products import Indices
from convexlab.simplex._qp.working_set import Progress, WorkingSet

# Ridges are relative to the metric. The first damps the pivots from a rough start. The least only
# lets a singular face be factorised, and a few refinements of the solution remove its effect.
_FIRST_RIDGE = 1e-2
_LEAST_RIDGE = 1e-11
_REFINEMENTS = 2

# The ridge falls if less than this share of the face is exchanged, and otherwise grows, by at most
# this factor. After this many pivots it stays as it is.
_CALM_SHARE = 0.45
_MOST_RIDGE_GROWTH = 3.0
_MOST_DAMPED_PIVOTS = 30

# From a rough start, this many pivots in a row may fail to exchange fewer than any before. From a
# good one none may, since the method that supplied it can cheaply supply a better.
_MOST_STALLED_FROM_ROUGH = 3

# Relative to the diagonal of the multipliers' system, which dependent rows would make singular.
_DUAL_RIDGE = 1e-13

# A coordinate that passes a knot by no more than this has only been rounded past it.
_KNOT_NOISE = 1e-15


class Finish(NamedTuple):
    """Where block pivoting ended. Unless it `is_optimal`, x may break the budget or the limits."""

    is_optimal: bool
    pivots: int
    x: Array
    multipliers: Array


def try_to_finish(part: WorkingSet, progress: Progress) -> bool:
    """Move `part.x` to the minimum without limits if pivoting finds it, and say whether it does."""
    # `progress` has the budget's marginal cost m, which is subtracted from the gradient. A table
    # of limits adds each multiplier to it, so there the budget's is -m.
    multipliers = np.array([-progress.multiplier, 0.0])
    limits = budget_only(part.x)
    try:
        finish = exchange_blocks(
            part, limits, multipliers, progress.target, progress.steps_left, is_rough=True
        )
    except NegativeCurvatureError:  # the active-set method tries larger ridges before it says so
        return False
    progress.nit += finish.pivots
    if finish.is_optimal:
        part.x[:] = finish.x
    return finish.is_optimal


def exchange_blocks(
    start: WorkingSet,
    limits: Limits,
    multipliers: Array,
    target: float,
    max_pivots: int,
    *,
    is_rough: bool,
) -> Finish:
    """Pivot from the face of `start.x` until nothing is exchanged. No argument is changed.

    A gain below `target` frees no coordinate. A start `is_rough` if its face may be far from the
    answer's.
    """
    state = _Pivoting(start, limits, multipliers, target)
    ridge = _FIRST_RIDGE if is_rough else _LEAST_RIDGE
    most_stalled = _MOST_STALLED_FROM_ROUGH if is_rough else 0
    fewest = np.inf
    stalled = 0
    pivots = 0
    while stalled <= most_stalled and pivots < max_pivots:
        pivots += 1
        exchanged, face_size = state.pivot(ridge)
        if not state.is_finite():
            break
        if exchanged == 0 and ridge == _LEAST_RIDGE:
            return Finish(True, pivots, state.x, state.multipliers)
        state.update_gradient()

        if ridge > _LEAST_RIDGE and pivots < _MOST_DAMPED_PIVOTS:
            ridge = _next_ridge(ridge, exchanged, face_size)
        elif exchanged < fewest:
            fewest = exchanged
            stalled = 0
        else:
            stalled += 1
    return Finish(False, pivots, state.x, state.multipliers)


def _next_ridge(ridge: float, exchanged: int, face_size: int) -> float:
    """Return a smaller ridge if few coordinates were exchanged, and a larger one if many were."""
    unrest = exchanged / (_CALM_SHARE * face_size + 1)
    return max(ridge * min(unrest**2, _MOST_RIDGE_GROWTH), _LEAST_RIDGE)


class _Face(NamedTuple):
    """The linear algebra of one face, whose matrix H is a block of Q plus the ridge."""

    free: Indices
    slopes: Array  # of the free coordinates' pieces
    rows: Array  # A: the gradients of the limits' values, one a column
    solve: Solver  # applies H^-1
    responses: Array  # H^-1 A: how x falls with each multiplier
    schur: Array  # A'H^-1 A: how each value falls with each multiplier


class _Pivoting:
    """The point, its gradient, its face and the multipliers, as the pivots change them."""

    def __init__(
        self, start: WorkingSet, limits: Limits, multipliers: Array, target: float
    ) -> None:
        self._part = start
        self._limits = limits
        self._target = target
        self._piece = face_of(start.x, start.knots)
        self._gradient = start.gradient.copy()
        self._gradient_at = start.x.copy()
        self.x = start.x.copy()
        self.multipliers = multipliers.copy()

    def pivot(self, ridge: float) -> tuple[int, int]:
        """Solve on the face and exchange. Return the number exchanged, and that of free before."""
        face, newton = self._factorise(ridge)
        exchanged = self._step(face, newton)
        if ridge == _LEAST_RIDGE:
            for _ in range(_REFINEMENTS):
                if exchanged > 0:
                    break
                reduced_costs = self._reduced_costs(face.free, face.slopes, face.rows)
                exchanged = self._step(face, face.solve(reduced_costs[:, None])[:, 0])
        return exchanged, face.free.size

    def is_finite(self) -> bool:
        return bool(np.isfinite(self.x).all() and np.isfinite(self.multipliers).all())

    def update_gradient(self) -> None:
        """Bring the gradient up to x, reading only the rows of Q whose coordinates moved."""
        self._gradient += self._part.hessian.times(self.x - self._gradient_at)
        self._gradient_at[:] = self.x

    def _factorise(self, ridge: float) -> tuple[_Face, Array]:
        """Return the present face, and H^-1 times its reduced costs."""
        part = self._part
        free = np.flatnonzero(self._piece != FIXED)
        piece = self._piece[free]
        slopes = part.slopes[piece, free]

        # The turnover rises with a coordinate above its centre, and falls with one below.
        rows = self._limits.matrix[free]
        is_above_center = 2 * piece >= len(part.slopes)
        rows[:, -1] *= np.where(is_above_center, 1.0, -1.0)

        solve = part.hessian.face_solver(free, ridge * part.metric[free])
        solved = solve(np.column_stack([rows, self._reduced_costs(free, slopes, rows)]))
        responses = solved[:, :-1]
        schur = rows.T @ responses
        diagonal = schur.diagonal()
        schur += np.diag(_DUAL_RIDGE * np.where(diagonal > 0, diagonal, 1 / part.metric.min()))
        return _Face(free, slopes, rows, solve, responses, schur), solved[:, -1]

    def _reduced_costs(self, free: Indices, slopes: Array, rows: Array) -> Array:
        return self._gradient[free] + slopes + rows @ self.multipliers

    def _step(self, face: _Face, newton: Array) -> int:
        """Move to the face's minimum under the limits, and exchange. Return the number exchanged.

        Without a change of the multipliers, that minimum would be at x - newton.
        """
        limits = self._limits
        multipliers = self.multipliers
        values = limits.values(self.x) - newton @ face.rows
        step = np.empty(multipliers.size)
        multiplier_step(face.schur, values, multipliers, limits.low, limits.high, step)
        multipliers += step
        self.x[face.free] -= newton + face.responses @ step
        self.update_gradient()

        return _exchange(
            self._part.knots,
            limits.slopes_with_turnover(self._part.slopes, multipliers),
            limits.turnover_weight,
            self._gradient + limits.row_gradient(multipliers) + multipliers[0],
            self._target,
            self._piece,
            self.x,
        )


@compiled
def _exchange(
    knots: Array,
    slopes: Array,
    turnover_weight: Array,
    gradient: Array,
    target: float,
    piece: Indices,
    x: Array,
) -> int:
    """Update `piece`, and bring x back into its pieces. Return the number fixed or freed.

    `slopes` and `gradient` are those of the Lagrangian.
    """
    count = 0
    last = slopes.shape[0] - 1
    for i in range(x.size):
        j = piece[i]

        # Free a fixed coordinate that gains by moving.
        if j == FIXED:
            for k in range(last + 1):
                reduced_cost = gradient[i] + slopes[k, i]
                gains = gains_by_entering(x[i], knots[k, i], knots[k + 1, i], reduced_cost)
                if gains and abs(reduced_cost) > target:
                    piece[i] = k
            if piece[i] != FIXED:
                count += 1
            continue

        # A knot at which neither the cost nor the turnover changes its slope is no obstacle.
        if turnover_weight[i] == 0:
            while j < last and x[i] > knots[j + 1, i] and slopes[j + 1, i] == slopes[j, i]:
                j += 1
            while j > 0 and x[i] < knots[j, i] and slopes[j - 1, i] == slopes[j, i]:
                j -= 1

        # Fix a free coordinate that has left its piece.
        within = min(max(x[i], knots[j, i]), knots[j + 1, i])
        if abs(within - x[i]) > _KNOT_NOISE:
            piece[i] = FIXED
            count += 1
        else:
            piece[i] = j
        x[i] = within
    return count
