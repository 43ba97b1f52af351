"""What can be certified about a point: its objective, its gap, and how well it meets the limits.

docs/solve_qp.md derives the gap. ``_certificate.py`` computes it for the budget and the bounds.
"""

from dataclasses import dataclass

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON
from convexlab.simplex._certificate import linearisation_gap
from convexlab.simplex._qp.limits import ROW_TOLERANCE, Limits, limit_residuals
from convexlab.simplex._qp.problem import Problem
from convexlab.simplex._qp.scale import GRADIENT_NOISE, SCALE_FLOOR, active_scale, smooth_terms
from convexlab.simplex.costs import total_cost

# Two values of the objective that differ by less than this share of its terms may differ only by
# the rounding of their sums.
_OBJECTIVE_NOISE = 1e-14

# The gap is raised by this share of the limits' terms, for the few roundings in their values.
_LIMIT_NOISE = 4 * EPSILON


@dataclass(slots=True)
class Graded:
    """A point with its certificate."""

    x: Array
    fun: float
    cost: float
    gap: float
    scale: float  # what `tol` is relative to
    size: float  # of the objective's terms, constant ones included
    budget_multiplier: float
    violation: float
    multipliers: Array | None  # of the limits, if there are any

    def is_within(self, tol: float) -> bool:
        """Say if the point is a success."""
        return self.gap <= tol * self.scale and self.violation <= ROW_TOLERANCE

    def improves_on(self, other: "Graded") -> bool:
        """Say if this point is the better answer: by its limits, then objective, then gap."""
        if max(self.violation, other.violation) > ROW_TOLERANCE:
            return self.violation < other.violation
        # Under limits, a breach within their tolerance can lower the objective. Near the optimum
        # its differences are all rounding. In both cases the gap still tells.
        noise = _OBJECTIVE_NOISE * max(self.size, self.scale)
        if self.multipliers is None and abs(self.fun - other.fun) > noise:
            return self.fun < other.fun
        return self.gap < other.gap


def grade(
    problem: Problem,
    x: Array,
    gradient: Array,
    limits: Limits | None = None,
    multipliers: Array | None = None,
) -> Graded:
    """Return x with its certificate. It must meet the budget and the bounds.

    With limits, the gap is that of the Lagrangian plus the complementarity term, the sum of each
    multiplier times its limit's slack. That is a true bound for any multipliers.
    """
    q = problem.q
    diagonal = problem.diagonal
    knots, slopes = problem.pieces
    cost = total_cost(x, *problem.schedule)
    smooth, smooth_size = smooth_terms(x, gradient, q, diagonal)
    size = smooth_size + cost

    # Move the limits into the objective, each weighted by its multiplier.
    complementarity = 0.0
    limit_size = 0.0
    violation = 0.0
    if limits is not None and multipliers is not None:
        residuals = limit_residuals(limits, x, multipliers)
        limit_size = residuals.weighted_size
        violation = residuals.violation
        complementarity = residuals.abs_complementarity + _LIMIT_NOISE * limit_size
        row_gradient = limits.row_gradient(multipliers)
        gradient = gradient + row_gradient
        q = q + row_gradient
        slopes = limits.slopes_with_turnover(slopes, multipliers)

    gap, budget_multiplier = linearisation_gap(x, gradient, knots, slopes)
    if not gap + smooth_size + cost < np.inf:
        raise ValueError("the objective overflows: scale its terms down")
    gap += complementarity

    # The scale is the size of the terms, capped by the size of those that can still change.
    cap = active_scale(x, gradient, q, diagonal, knots, slopes, budget_multiplier, problem.tol)
    cap = max(cap, GRADIENT_NOISE * limit_size / problem.tol)
    scale = min(max(size, SCALE_FLOOR * problem.magnitude), cap)

    fun = smooth + cost
    return Graded(x.copy(), fun, cost, gap, scale, size, budget_multiplier, violation, multipliers)
