"""What can be certified about a point."""

from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.simplex._certificate import linearisation_gap
from convexlab.simplex._qp import scale as _scale
from convexlab.simplex._qp.limits import ROW_TOLERANCE, Limits, standing
from convexlab.simplex.costs import Pieces, Schedule, total_cost

_EPSILON = float(np.finfo(float).eps)


class Objective(NamedTuple):
    q: Array
    diagonal: Array
    schedule: Schedule
    pieces: Pieces
    magnitude: float
    tol: float


class Graded(NamedTuple):
    """`size` is that of the objective's terms, and `price` the budget's multiplier."""

    x: Array
    fun: float
    cost: float
    gap: float
    scale: float
    size: float
    price: float
    violation: float
    multipliers: Array | None

    def is_within(self, tol: float) -> bool:
        return self.gap <= tol * self.scale and self.violation <= ROW_TOLERANCE

    def improves_on(self, other: "Graded") -> bool:
        """Near the optimum the objective is all rounding, while the gap still tells."""
        if max(self.violation, other.violation) > ROW_TOLERANCE:
            return self.violation < other.violation
        if (
            abs(self.fun - other.fun) > 1e-14 * max(self.size, self.scale)
            and self.multipliers is None
        ):
            return self.fun < other.fun
        return self.gap < other.gap


def graded(
    objective: Objective,
    x: Array,
    gradient: Array,
    limits: Limits | None = None,
    multipliers: Array | None = None,
) -> Graded:
    """With limits, the bound is the Lagrangian's, which is true for any multipliers."""
    q, diagonal, schedule, (knots, slopes), magnitude, tol = objective
    cost, (smooth, size) = total_cost(x, *schedule), _scale.smooth_terms(x, gradient, q, diagonal)
    slack = forces = violation = 0.0
    if limits is not None and multipliers is not None:
        _, slack, forces, violation = standing(limits, x, multipliers)
        slack, prices = slack + 4 * _EPSILON * forces, limits.prices(multipliers)
        gradient, q, slopes = gradient + prices, q + prices, limits.slopes(slopes, multipliers)
    gap, price = linearisation_gap(x, gradient, knots, slopes)
    if not gap + size + cost < np.inf:
        raise ValueError("the objective overflows: scale its terms down")
    at_stake = _scale.size_at_stake(x, gradient, q, diagonal, knots, slopes, price, tol)
    at_stake = max(at_stake, _scale.PRICE_ROUNDING * forces / tol)
    scale = min(max(size + cost, _scale.FLOOR * magnitude), at_stake)
    return Graded(
        x.copy(),
        smooth + cost,
        cost,
        gap + slack,
        scale,
        size + cost,
        price,
        violation,
        multipliers,
    )
