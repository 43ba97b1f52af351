"""The prox of piecewise-linear costs under bounds and a budget, in a diagonal metric.

Given the budget's multiplier, each coordinate is found alone. Their sum is piecewise linear and
rises with the multiplier, so the prox is a search for the root of one function of one variable.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.rounding import EPSILON, ROUNDING

# Newton's method needs a few passes. This leaves room to find a bracket and bisect it to the end.
_MAX_PASSES = 200

# A sum of mostly positive terms that is this many budgets large grows about exponentially with the
# multiplier, as ever more coordinates leave their lower bounds.
_FAR_ABOVE_BUDGET = 3

# The share of Newton's step on the logarithm that is taken. A whole step tends to overshoot, since
# the sum falls to zero sooner than an exponential.
_LOG_STEP_SHARE = 0.7

# Where the sum is flat, the search for a bracket lengthens its stride by this factor a pass.
_STRIDE_GROWTH = 8

# The shortest stride, relative to the multiplier: a few units in its last place.
_SHORTEST_STRIDE = 4 * EPSILON


@compiled
def budgeted_prox(
    x: Array,
    gradient: Array,
    steps: Array,
    knots: Array,
    slopes: Array,
    budget: float,
    multiplier: float,
    y: Array,
) -> float:
    """Set y to the prox, and return the budget's multiplier. The search starts at `multiplier`.

        y = argmin gradient'y + cost(y) + sum (y - x)^2 / (2 steps)  subject to  sum y = budget

    It is Newton's method, safeguarded by a bracket.
    """
    low = -np.inf
    high = np.inf
    stride = 0.0
    excess = 0.0
    for _ in range(_MAX_PASSES):
        total, size, rate = _minimise_at(x, gradient, steps, knots, slopes, multiplier, y)
        excess = total - budget
        if abs(excess) <= ROUNDING * size:
            return multiplier
        if excess > 0:
            high = multiplier
        else:
            low = multiplier

        # Newton's step on the sum, or on its logarithm.
        proposal = multiplier - excess / rate
        if total > _FAR_ABOVE_BUDGET * budget > 0 and size < 2 * total:
            proposal = multiplier - _LOG_STEP_SHARE * total / rate * np.log(total / budget)
        if proposal == multiplier:
            break

        # If that leaves the bracket, bisect; or stride on, while the bracket lacks an end.
        if not low < proposal < high:
            if low > -np.inf and high < np.inf:
                proposal = (low + high) / 2
                if not low < proposal < high:
                    break
            else:
                shortest = max(abs(excess) / steps.sum(), _SHORTEST_STRIDE * abs(multiplier))
                stride = max(_STRIDE_GROWTH * stride, shortest)
                proposal = multiplier - np.sign(excess) * stride
                bound = knots[0] if excess > 0 else knots[-1]
                if _are_equal(y, bound):
                    break
        multiplier = proposal

    absorb(excess, knots, y)
    return multiplier


@compiled
def _minimise_at(
    x: Array,
    gradient: Array,
    steps: Array,
    knots: Array,
    slopes: Array,
    multiplier: float,
    y: Array,
) -> tuple[float, float, float]:
    """Set y for this multiplier. Return sum y, sum |y| and the derivative of sum y.

    The slopes rise from piece to piece, so y is the largest of the pieces' own minimisers, each
    capped at its piece's end. The loops have no branches, so that they are vectorised.
    """
    rate = 0.0
    for i in range(x.size):
        y[i] = knots[0, i]
    for j in range(slopes.shape[0]):
        starts = knots[j]
        ends = knots[j + 1]
        slope = slopes[j]
        for i in range(x.size):
            minimiser = x[i] - steps[i] * (gradient[i] + slope[i] - multiplier)
            is_inside = (starts[i] < minimiser) & (minimiser < ends[i])
            rate += steps[i] if is_inside else 0.0
            capped = minimiser if minimiser < ends[i] else ends[i]
            y[i] = capped if capped > y[i] else y[i]

    total = 0.0
    size = 0.0
    for i in range(x.size):
        total += y[i]
        size += abs(y[i])
    return total, size, rate


@compiled
def _are_equal(y: Array, bound: Array) -> bool:
    for i in range(y.size):  # noqa: SIM110 (Numba has no generator expressions)
        if y[i] != bound[i]:
            return False
    return True


@compiled
def absorb(excess: float, knots: Array, y: Array) -> None:
    """Take a rounding-sized excess out of sum y, from coordinates between knots if possible."""
    for may_leave_a_knot in (False, True):
        for i in range(y.size):
            for j in range(knots.shape[0] - 1):
                start = knots[j, i]
                end = knots[j + 1, i]
                if start < y[i] < end or (may_leave_a_knot and start <= y[i] <= end):
                    wanted = y[i] - excess
                    moved_to = min(max(wanted, start), end)
                    excess -= y[i] - moved_to
                    y[i] = moved_to
                    if moved_to == wanted:
                        return
