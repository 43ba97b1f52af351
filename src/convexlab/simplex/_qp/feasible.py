"""Bringing a point onto the budget and within its bounds."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex.euclidean_prox import absorb, budgeted_prox


@compiled
def made_feasible(start: Array, knots: Array, slopes: Array) -> Array:
    """Return `start` if it is feasible to rounding, and otherwise a feasible point near it."""
    n = start.size
    x, size = np.empty(n), 0.0
    for i in range(n):
        x[i] = min(max(start[i], knots[0, i]), knots[-1, i])
        size += abs(x[i])
    excess, size = x.sum() - 1.0, max(size, 1.0)
    if abs(excess) > 1e-9 * size:
        budgeted_prox(x.copy(), np.zeros(n), np.ones(n), knots, np.zeros(slopes.shape), 1.0, 0.0, x)
    elif abs(excess) > 1e-14 * size:
        absorb(excess, knots, x)
    # The coordinate that takes up the budget's last bit can end a rounding error off its knot.
    snapped, distance = x.copy(), np.full(n, 2e-14 * size)
    for j in range(knots.shape[0]):
        for i in range(n):
            nearer = abs(knots[j, i] - x[i]) < distance[i]
            snapped[i] = knots[j, i] if nearer else snapped[i]
            distance[i] = abs(knots[j, i] - x[i]) if nearer else distance[i]
    return snapped
