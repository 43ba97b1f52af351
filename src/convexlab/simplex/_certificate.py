"""A true bound on F(x) - F*, from the gradient at x.

A convex f lies above its tangent, so minimising the tangent plus the costs over the feasible set
gives a lower bound on F*. That is a continuous knapsack: fill the linear pieces, cheapest first,
until the budget is spent. The marginal cost of the last piece is the budget's multiplier.

Here, and in all of `solve_qp`, the *marginal cost* of a piece is the gradient plus the piece's
slope, and its *reduced cost* is that less the budget's multiplier.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled


@compiled
def linearisation_gap(
    x: Array, gradient: Array, knots: Array, slopes: Array
) -> tuple[float, float]:
    """Return an upper bound on F(x) - F*, and the budget's multiplier.

    A piece with a positive reduced cost would best be empty, and any other full. The bound sums
    each reduced cost times the distance of x from that state, so it has no negative term to
    cancel. By weak duality it is valid for any multiplier; the knapsack only makes it tightest.
    """
    multiplier = _knapsack_multiplier(x, gradient, knots, slopes)
    gap = 0.0
    for j in range(slopes.shape[0]):
        for i in range(x.size):
            start = knots[j, i]
            end = knots[j + 1, i]
            filled_to = min(max(x[i], start), end)
            reduced_cost = gradient[i] + slopes[j, i] - multiplier
            best = start if reduced_cost > 0 else end
            gap += reduced_cost * (filled_to - best)
    return gap, multiplier


@compiled
def _knapsack_multiplier(x: Array, gradient: Array, knots: Array, slopes: Array) -> float:
    """Return the marginal cost of the last piece that the knapsack fills."""
    # The highest cost among the pieces that x uses, and the lowest among those that have room.
    highest_used = -np.inf
    lowest_open = np.inf
    for j in range(slopes.shape[0]):
        for i in range(x.size):
            if knots[j, i] < knots[j + 1, i]:
                cost = gradient[i] + slopes[j, i]
                highest_used = max(highest_used, cost if x[i] > knots[j, i] else -np.inf)
                lowest_open = min(lowest_open, cost if x[i] < knots[j + 1, i] else np.inf)

    # If x solves the knapsack itself, any value between the two is a multiplier.
    if highest_used <= lowest_open:
        if highest_used > -np.inf and lowest_open < np.inf:
            return (highest_used + lowest_open) / 2
        if highest_used > -np.inf:
            return highest_used
        return lowest_open if lowest_open < np.inf else 0.0

    # Otherwise only the pieces with costs between the two trade their contents.
    costs = np.empty(slopes.size)
    lengths = np.empty(slopes.size)
    budget = 0.0
    count = 0
    for j in range(slopes.shape[0]):
        for i in range(x.size):
            start = knots[j, i]
            end = knots[j + 1, i]
            cost = gradient[i] + slopes[j, i]
            if start < end and lowest_open <= cost <= highest_used:
                costs[count] = cost
                lengths[count] = end - start
                budget += min(max(x[i], start), end) - start
                count += 1
    return _weighted_select(costs, lengths, count, budget)


@compiled
def _weighted_select(costs: Array, lengths: Array, count: int, budget: float) -> float:
    """Return the lowest cost whose pieces, with all cheaper ones, hold the budget.

    This is quickselect on the first `count` entries, which it overwrites.
    """
    pivot = costs[0]
    while count > 0:
        # The median of three.
        first = costs[0]
        middle = costs[count // 2]
        last = costs[count - 1]
        pivot = max(min(first, middle), min(max(first, middle), last))

        cheaper = 0.0
        equal = 0.0
        for k in range(count):
            cheaper += lengths[k] if costs[k] < pivot else 0.0
            equal += lengths[k] if costs[k] == pivot else 0.0
        is_above_pivot = cheaper + equal < budget
        if is_above_pivot:
            budget -= cheaper + equal
        elif cheaper <= budget:
            break

        # Keep the side that holds the answer. Copying every entry avoids a branch in the loop.
        kept = 0
        for k in range(count):
            cost = costs[k]
            costs[kept] = cost
            lengths[kept] = lengths[k]
            is_kept = cost > pivot if is_above_pivot else cost < pivot
            kept += 1 if is_kept else 0
        count = kept
    return pivot
