"""Bounds and trading costs as one table of linear pieces per coordinate."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

Tier = Sequence[ArrayLike]

_BUDGET_SLACK = 1e-12  # ten bounds of 0.1 do not sum to 1 in floating point


class Pieces(NamedTuple):
    """Between knots[j, i] and knots[j + 1, i], coordinate i costs slopes[j, i] a unit.

    The first and last knots are the bounds. A piece outside them has zero length.
    """

    knots: Array
    slopes: Array


class Schedule(NamedTuple):
    """The same table before the bounds cut it: inner knots only, the centre in the middle."""

    kinks: Array
    slopes: Array


def cost_schedule(
    center: Array,
    weight: ArrayLike = 1.0,
    sell_weight: ArrayLike | None = None,
    tiers: Sequence[Tier] = (),
) -> Schedule:
    n, middle = center.size, len(tiers)
    buy = _rate("weight", weight, n)
    sell = buy if sell_weight is None else _rate("sell_weight", sell_weight, n)
    kinks, slopes = np.empty((2 * middle + 1, n)), np.empty((2 * middle + 2, n))
    kinks[middle], slopes[middle], slopes[middle + 1] = center, -sell, buy
    size = np.zeros(n)
    for index, tier in enumerate(tiers):
        name = f"tiers[{index}]"
        if not isinstance(tier, Sequence | np.ndarray) or len(tier) not in (2, 3):
            raise ValueError(f"{name} must be (size, weight) or (size, weight, sell_weight)")
        next_size = checks.per_coordinate(f"the size in {name}", tier[0], n)
        next_buy, next_sell = _rate(name, tier[1], n), _rate(name, tier[-1], n)
        if (next_size < size).any():
            raise ValueError(f"{name}: sizes must be non-negative and rise from tier to tier")
        if (next_buy < buy).any() or (next_sell < sell).any():
            raise ValueError(f"{name}: a rate below the one before makes the cost non-convex")
        size, buy, sell = next_size, next_buy, next_sell
        kinks[middle + index + 1], slopes[middle + index + 2] = center + size, buy
        kinks[middle - index - 1], slopes[middle - index - 1] = center - size, -sell
    return Schedule(kinks, slopes)


def within_bounds(schedule: Schedule, lower: ArrayLike = 0.0, upper: ArrayLike = 1.0) -> Pieces:
    kinks, slopes = schedule
    knots = np.empty((len(kinks) + 2, kinks.shape[1]))
    low, high = knots[0], knots[-1] = _feasible_bounds(lower, upper, kinks.shape[1])
    np.minimum(np.maximum(kinks, low), high, out=knots[1:-1])
    return Pieces(knots, slopes)


def piecewise_costs(center: Array) -> Pieces:
    """The paper's case: unit weights on the simplex."""
    return within_bounds(cost_schedule(center))


@compiled
def total_cost(x: Array, kinks: Array, slopes: Array) -> float:
    middle = kinks.shape[0] // 2
    total = 0.0
    for tier in range(middle + 1):
        above, below = middle + tier, middle - tier
        inner = 1.0 if tier > 0 else 0.0  # a tier adds only its rise over the one inside it
        for i in range(x.size):
            buy = slopes[above + 1, i] - inner * slopes[above, i]
            sell = inner * slopes[below + 1, i] - slopes[below, i]
            total += buy * max(x[i] - kinks[above, i], 0.0)
            total += sell * max(kinks[below, i] - x[i], 0.0)
    return total


def cost_by_coordinate(x: Array, schedule: Schedule) -> Array:
    """Return the cost of each coordinate's move from its centre to `x`."""
    kinks, slopes = schedule
    center = kinks[len(kinks) // 2]
    # The two outer pieces have no end, so they are cut off at x.
    starts = np.vstack([np.minimum(x, kinks[0]), kinks])
    ends = np.vstack([kinks, np.maximum(x, kinks[-1])])
    move_in_piece = x.clip(starts, ends) - center.clip(starts, ends)
    return (slopes * move_in_piece).sum(axis=0)


def _rate(name: str, value: ArrayLike, n: int) -> Array:
    rate = checks.per_coordinate(name, value, n)
    if (value if isinstance(value, float) else rate.min()) < 0:
        raise ValueError(f"{name} must be non-negative, got {rate.min()} at index {rate.argmin()}")
    return rate


def _feasible_bounds(lower: ArrayLike, upper: ArrayLike, n: int) -> tuple[Any, Any]:
    if isinstance(lower, float) and isinstance(upper, float) and lower < 1 / n < upper < lower + 4:
        return lower, upper  # the usual case, which shows on small problems
    low = checks.per_coordinate("lower", lower, n, allow_inf=True)
    high = checks.per_coordinate("upper", upper, n, allow_inf=True)
    if not (low < high).all():
        checks.interval(low, high)
    least, most = low.sum(), high.sum()
    if least > 1 + _BUDGET_SLACK:
        raise ValueError(f"infeasible bounds: lower sums to {least:.12g}, more than 1")
    if most < 1 - _BUDGET_SLACK:
        raise ValueError(f"infeasible bounds: upper sums to {most:.12g}, less than 1")
    if most - least <= 4 * n:
        return low, high
    # A bound that the budget makes redundant is pulled in, however large it is. Otherwise its
    # length would multiply the rounding errors in the gap.
    low, high = np.maximum(low, _implied(high, -1.0)), np.minimum(high, _implied(low, 1.0))
    if not np.isfinite(high - low).all():
        raise ValueError("lower and upper leave x unbounded, so no gap exists: give finite bounds")
    return low, high


def _implied(opposite: Array, side: float) -> Array:
    """A bound safely beyond what the budget leaves when all others are at their opposite bounds."""
    return 1 - _sum_of_others(opposite) + side * (1 + 1e-9 * _sum_of_others(np.abs(opposite)))


def _sum_of_others(values: Array) -> Array:
    """Without subtracting an entry from the total, which a huge one would cancel."""
    sums = np.zeros(values.size)
    sums[1:] = np.cumsum(values[:-1])
    sums[:-1] += np.cumsum(values[:0:-1])[::-1]
    return sums
