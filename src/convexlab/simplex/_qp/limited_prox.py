"""The prox of the costs under all limits, by a damped Newton search for their multipliers.

    minimise  prices'x + cost(x) + sum (x - anchor)^2 / (2 steps) + |L'x|^2 / 2

The exposures L'x to any factors join the limits as leading columns, each equal to its own
multiplier. Given the multipliers, every coordinate is then found alone. The dual function is
concave and piecewise quadratic, and a search on its slope makes each step raise it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp.limits import Limits
from convexlab.simplex._qp.multipliers import multiplier_step

_LEAST_DAMPING, _MOST_DAMPING, _TRIALS = 1e-14, 1e2, 40
_ROUNDING = 1e-13  # of a value whose entries are about one


class Prox(NamedTuple):
    anchor: Array
    prices: Array
    steps: Array
    knots: Array
    slopes: Array


@compiled
def limited_prox(
    prox: Prox,
    limits: Limits,
    factors: int,
    reach: Array,
    damping: float,
    accuracy: float,
    max_iter: int,
    multipliers: Array,
    x: Array,
) -> tuple[bool, int, float]:
    """Set x, and advance the multipliers. Return whether they are found, the steps and `damping`.

    They are found when a step promises under `accuracy` times the squared move from the anchor.
    `damping` times `reach` is added to the curvature of each.
    """
    matrix, low, high, center, turn = limits
    n, m = matrix.shape
    step, spare = multipliers.copy(), np.empty(n)
    places, at_rest = np.empty(n, np.int64), np.empty(n, np.bool_)
    step[-1] = 0.0
    prices, change = np.dot(matrix, step), np.zeros(n)
    for i in range(n):
        prices[i] += prox.prices[i]
    _respond(prox, turn, prices, change, 0.0, multipliers[-1], x)
    values = np.dot(x, matrix)

    for iteration in range(max_iter):
        turnover = moved = 0.0
        for i in range(n):
            turnover += turn[i] * abs(x[i] - center[i])
            moved += (x[i] - prox.anchor[i]) ** 2 / prox.steps[i]
        values[-1] = turnover
        curvature, slope = _curvature(prox, limits, x, at_rest), values.copy()
        for r in range(m):
            curvature[r, r] += 1.0 if r < factors else damping * reach[r]
            slope[r] -= multipliers[r] if r < factors else 0.0
        multiplier_step(curvature, slope, multipliers, low, high, step)
        first, rounding = _own_slope(limits, factors, slope, multipliers, step, 0.0), 0.0
        for r in range(m):
            rounding += _ROUNDING * abs(step[r])
        if not first > accuracy * moved + rounding:
            return True, iteration, damping

        charge, step[-1] = step[-1], 0.0
        change = np.dot(matrix, step)
        step[-1] = charge
        _respond(prox, turn, prices, change, 1.0, multipliers[-1] + charge, spare)
        # A coordinate that is at one knot at both ends of the step stays there all along.
        count = 0
        for i in range(n):
            places[count] = i
            count += spare[i] != x[i] or not at_rest[i]
        short, long, above, below, share = 0.0, 1.0, first, 0.0, 1.0
        for trial in range(_TRIALS):
            rise = _own_slope(limits, factors, slope, multipliers, step, share)
            for i in places[:count]:
                if trial:
                    price, extra = prices[i] + share * change[i], multipliers[-1] + share * charge
                    spare[i] = _response(prox, i, price, extra * turn[i])
                further = abs(spare[i] - center[i]) - abs(x[i] - center[i])
                rise += change[i] * (spare[i] - x[i]) + charge * turn[i] * further
            # The slope jumps where a multiplier changes its sign, and may never be small.
            is_near = share == 1 or rise <= 0.5 * first or long - short < 0.05 * long
            if rise >= -1e-3 * first and is_near:
                break
            if rise > 0:
                short, above = share, rise
            else:
                long, below = share, rise
            share = short + (long - short) * min(max(above / (above - below), 0.1), 0.9)
        else:
            return False, iteration + 1, min(1e3 * damping, _MOST_DAMPING)

        for r in range(m):
            multipliers[r] += share * step[r]
        for i in range(n):
            prices[i] += share * change[i]
        for i in places[:count]:
            move, x[i] = spare[i] - x[i], spare[i]
            for r in range(m):
                values[r] += move * matrix[i, r]
        damping *= 0.1 if share > 0.5 else 0.5 if share > 0.1 else min(0.3 / share, 100.0)
        damping = min(max(damping, _LEAST_DAMPING), _MOST_DAMPING)
    return False, max_iter, damping


@compiled
def _respond(
    prox: Prox, turn: Array, prices: Array, change: Array, share: float, charge: float, x: Array
) -> None:
    """Set x for the prices after this share of their change, and this charge on turnover."""
    anchor, _, steps, knots, slopes = prox
    for i in range(x.size):
        x[i] = knots[0, i]
    for j in range(slopes.shape[0]):
        ends, slope, signed = (
            knots[j + 1],
            slopes[j],
            charge if 2 * j >= slopes.shape[0] else -charge,
        )
        for i in range(x.size):
            price = prices[i] + share * change[i] + slope[i] + signed * turn[i]
            free = anchor[i] - steps[i] * price
            capped = free if free < ends[i] else ends[i]
            x[i] = capped if capped > x[i] else x[i]


@compiled
def _response(prox: Prox, i: int, price: float, charge: float) -> float:
    """`_respond`, for one coordinate."""
    pieces, x = prox.slopes.shape[0], prox.knots[0, i]
    for j in range(pieces):
        whole = price + prox.slopes[j, i] + (charge if 2 * j >= pieces else -charge)
        x = max(x, min(prox.anchor[i] - prox.steps[i] * whole, prox.knots[j + 1, i]))
    return x


@compiled
def _curvature(prox: Prox, limits: Limits, x: Array, at_rest: NDArray[np.bool_]) -> Array:
    """How fast each value falls with each multiplier. It also marks the coordinates at a knot."""
    matrix, knots = limits.matrix, prox.knots
    count = x.size
    for i in range(x.size):
        at_rest[i] = False
    for j in range(knots.shape[0]):
        for i in range(x.size):
            at_rest[i] |= x[i] == knots[j, i]
    for i in range(x.size):
        count -= at_rest[i]
    root, a = np.empty((max(count, 1), matrix.shape[1])), 0
    for r in range(matrix.shape[1]):
        root[0, r] = 0.0
    for i in range(x.size):
        if not at_rest[i]:
            weight = np.sqrt(prox.steps[i])
            for r in range(matrix.shape[1]):
                root[a, r] = weight * matrix[i, r]
            root[a, -1] *= 1.0 if x[i] > limits.center[i] else -1.0
            a += 1
    return np.dot(root.T, root)


@compiled
def _own_slope(
    limits: Limits, factors: int, slope: Array, multipliers: Array, step: Array, share: float
) -> float:
    """The dual function's slope after this share of the step, if x were to stay."""
    total = 0.0
    for r in range(step.size):
        if step[r] != 0:
            now = multipliers[r] + share * step[r]
            sign = now if now != 0 else step[r] if share == 0 else multipliers[r]
            total += step[r] * (slope[r] - (limits.high[r] if sign > 0 else limits.low[r]))
            total -= share * step[r] ** 2 if r < factors else 0.0
    return total
