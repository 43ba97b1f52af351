"""The budget, the linear rows and the cap on turnover, as one table of limits.

Each limit has a value, two ends and a multiplier. The Lagrangian adds each multiplier times its
value, so a multiplier is positive at an upper end and negative at a lower one.
"""

from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

# A limit counts as met if it is broken by at most this share of the size of its terms.
ROW_TOLERANCE = 1e-9

# The turnover's size includes this share of sum(weight * |x|), so that a cap of zero can be met by
# an x that is a rounding error away from the centre.
_HOLDINGS_SHARE_IN_TURNOVER = 1e-4

# A row whose terms all vanish still carries the rounding of x. Its size includes this share of its
# least entry.
_LEAST_ENTRY_SHARE = 1e-3


class Limits(NamedTuple):
    """low <= value <= high for each column of `matrix`, whose entries are about one.

    The first column is the budget, and the rows of the constraints follow; their values are
    x @ column. The last column repeats `turnover_weight`, and its value is the turnover.
    """

    matrix: Array
    low: Array
    high: Array
    center: Array
    turnover_weight: Array

    def values(self, x: Array) -> Array:
        """Return the value of each limit at x."""
        values = x @ self.matrix
        values[-1] = self.turnover_weight @ np.abs(x - self.center)
        return values

    def row_gradient(self, multipliers: Array) -> Array:
        """Return what the rows, without the budget, add to the gradient of the Lagrangian."""
        of_rows = multipliers.copy()
        of_rows[0] = 0.0
        of_rows[-1] = 0.0
        return self.matrix @ of_rows

    def slopes_with_turnover(self, slopes: Array, multipliers: Array) -> Array:
        """Return the slopes of the Lagrangian, in which the turnover is one more trading cost."""
        rate = multipliers[-1] * self.turnover_weight
        below_center = len(slopes) // 2
        total = slopes.copy()
        total[:below_center] -= rate
        total[below_center:] += rate
        return total


def budget_only(x: Array) -> Limits:
    """Return the table whose only limit is that the sum of x stays as it is."""
    matrix = np.zeros((x.size, 2))
    matrix[:, 0] = 1.0
    budget = x.sum()
    return Limits(
        matrix,
        low=np.array([budget, -np.inf]),
        high=np.array([budget, np.inf]),
        center=x.copy(),
        turnover_weight=np.zeros(x.size),
    )


class Residuals(NamedTuple):
    """How far a point and multipliers are from feasible and complementary, the budget aside."""

    complementarity: float  # the sum of each multiplier times (the end it acts at - the value)
    abs_complementarity: float  # the sum of the absolute values of those terms
    weighted_size: float  # the sum of each |multiplier| times the size of its value's terms
    violation: float  # the worst breach, relative to that size


@compiled
def limit_residuals(limits: Limits, x: Array, multipliers: Array) -> Residuals:
    """Return the residuals of the limits at x."""
    matrix, low, high, center, turnover_weight = limits
    m = low.size

    # Find `Limits.values` together with the sizes of their terms. An entry on a coordinate at
    # zero, however large, is no term and so excuses nothing.
    values = np.zeros(m)
    sizes = np.zeros(m)
    turnover = 0.0
    for i in range(x.size):
        turnover += turnover_weight[i] * abs(x[i] - center[i])
        if x[i] != 0:
            for r in range(m):
                values[r] += matrix[i, r] * x[i]
                sizes[r] += abs(matrix[i, r] * x[i])
    values[-1] = turnover
    sizes[-1] = turnover + _HOLDINGS_SHARE_IN_TURNOVER * sizes[-1]

    complementarity = 0.0
    abs_complementarity = 0.0
    weighted_size = 0.0
    violation = 0.0
    for r in range(1, m):
        if multipliers[r] != 0:
            end = high[r] if multipliers[r] > 0 else low[r]
            term = multipliers[r] * (end - values[r])
            complementarity += term
            abs_complementarity += abs(term)
            weighted_size += abs(multipliers[r]) * sizes[r]

        breach = max(low[r] - values[r], values[r] - high[r])
        if breach > ROW_TOLERANCE * sizes[r]:
            least_entry = 1.0
            for i in range(x.size):
                if matrix[i, r] != 0:
                    least_entry = min(least_entry, abs(matrix[i, r]))
            sizes[r] += _LEAST_ENTRY_SHARE * least_entry
        if breach > 0:
            violation = max(violation, breach / sizes[r])
    return Residuals(complementarity, abs_complementarity, weighted_size, violation)
