"""Bringing a point onto the budget and within its bounds."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp.limits import ROW_TOLERANCE
from convexlab.simplex.euclidean_prox import absorb, budgeted_prox

# These are relative to sum |x|. A larger miss of the budget than the first is shared among all
# coordinates by a projection. A smaller one is taken from free ones, so that fixed ones stay exact.
_LARGEST_ABSORBED = 1e-9
# A miss below this is only the rounding of the sum.
_BUDGET_NOISE = 1e-14
# The coordinate that takes up the budget's last bits can end about that far off its knot.
_SNAP_DISTANCE = 2 * _BUDGET_NOISE


@compiled
def made_feasible(start: Array, knots: Array, slopes: Array) -> Array:
    """Return a copy of `start` if it is feasible to rounding, and else a feasible point near it."""
    # Clip it to the bounds.
    n = start.size
    x = np.empty(n)
    size = 0.0
    for i in range(n):
        x[i] = min(max(start[i], knots[0, i]), knots[-1, i])
        size += abs(x[i])
    size = max(size, 1.0)

    # Restore the budget. The prox with no gradient and no costs is the projection.
    excess = x.sum() - 1.0
    if abs(excess) > _LARGEST_ABSORBED * size:
        no_costs = np.zeros(slopes.shape)
        budgeted_prox(x.copy(), np.zeros(n), np.ones(n), knots, no_costs, 1.0, 0.0, x)
    elif abs(excess) > _BUDGET_NOISE * size:
        absorb(excess, knots, x)

    # Put each coordinate that is within rounding of a knot on the nearest one.
    snapped = x.copy()
    nearest = np.full(n, _SNAP_DISTANCE * size)
    for j in range(knots.shape[0]):
        for i in range(n):
            distance = abs(knots[j, i] - x[i])
            is_nearer = distance < nearest[i]
            snapped[i] = knots[j, i] if is_nearer else snapped[i]
            nearest[i] = distance if is_nearer else nearest[i]
    return snapped


@compiled
def meets_budget_and_bounds(x: Array, knots: Array) -> bool:
    """Say whether x lies within its bounds, and sums to 1 as closely as a limit must be met."""
    total = 0.0
    size = 0.0
    for i in range(x.size):
        if x[i] < knots[0, i] or x[i] > knots[-1, i]:
            return False
        total += x[i]
        size += abs(x[i])
    return abs(total - 1.0) <= ROW_TOLERANCE * size
