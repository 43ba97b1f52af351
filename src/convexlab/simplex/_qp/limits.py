"""Linear rows and the cap on turnover, as one table."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import LinearConstraint

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

ROW_TOLERANCE = 1e-9
_SAMPLE = 31


class Limits(NamedTuple):
    """low <= value <= high for each column, with entries of about one.

    The first column is the budget. The last holds `turn`, the weights of |x - center| in the
    turnover, and its value is that turnover.
    """

    matrix: Array
    low: Array
    high: Array
    center: Array
    turn: Array

    @classmethod
    def of_a_budget(cls, x: Array) -> "Limits":
        matrix, nothing = np.zeros((x.size, 2)), np.zeros(x.size)
        matrix[:, 0] = 1.0
        return cls(
            matrix, np.array([x.sum(), -np.inf]), np.array([x.sum(), np.inf]), x.copy(), nothing
        )

    def values(self, x: Array) -> Array:
        values = x @ self.matrix
        values[-1] = self.turn @ np.abs(x - self.center)
        return values

    def prices(self, multipliers: Array) -> Array:
        """What the rows add to the gradient. The budget's multiplier is found anew each time."""
        own = multipliers.copy()
        own[0] = own[-1] = 0.0
        return self.matrix @ own

    def slopes(self, slopes: Array, multipliers: Array) -> Array:
        """The costs, with the turnover's multiplier as one more."""
        charged, charge, half = slopes.copy(), multipliers[-1] * self.turn, len(slopes) // 2
        charged[:half] -= charge
        charged[half:] += charge
        return charged


class Standing(NamedTuple):
    """Of a point under some multipliers, the budget's aside."""

    slack: float  # the sum of each multiplier times the room that its limit has left
    unsigned_slack: float
    forces: float  # the sum of each multiplier times the size of its value's terms
    breach: float  # the worst, relative to that size


@compiled
def standing(limits: Limits, x: Array, multipliers: Array) -> Standing:
    """An entry on a coordinate at zero, however large, is no term and so excuses nothing."""
    matrix, low, high, center, turn = limits
    values, sizes, turnover = np.zeros(low.size), np.zeros(low.size), 0.0
    for i in range(x.size):
        turnover += turn[i] * abs(x[i] - center[i])
        for r in range(values.size if x[i] else 0):
            values[r] += matrix[i, r] * x[i]
            sizes[r] += abs(matrix[i, r] * x[i])
    values[-1], sizes[-1] = turnover, turnover + 1e-4 * sizes[-1]
    slack = unsigned = forces = breach = 0.0
    for r in range(1, values.size):
        if multipliers[r] != 0:
            room = multipliers[r] * ((high[r] if multipliers[r] > 0 else low[r]) - values[r])
            slack, unsigned, forces = (
                slack + room,
                unsigned + abs(room),
                forces + abs(multipliers[r]) * sizes[r],
            )
        excess, least = max(low[r] - values[r], values[r] - high[r]), 1.0
        if excess > ROW_TOLERANCE * sizes[r]:
            # A row whose terms all vanish keeps the rounding of x, times its least entry.
            for i in range(x.size):
                least = min(least, abs(matrix[i, r])) if matrix[i, r] else least
            sizes[r] += 1e-3 * least
        if excess > 0:
            breach = max(breach, excess / sizes[r])
    return Standing(slack, unsigned, forces, breach)


class CheckedLimits(NamedTuple):
    limits: Limits
    units: Array  # of the user's rows and the turnover
    names: list[str]


def checked_limits(
    constraints: Any, max_turnover: float | None, turnover_weight: ArrayLike, center: Array
) -> CheckedLimits:
    n, blocks, names = center.size, list[Array](), list[str]()
    lows, highs = [np.ones(1)], [np.ones(1)]
    several = isinstance(constraints, list | tuple)
    for index, each in enumerate(
        constraints if several else [] if constraints is None else [constraints]
    ):
        name = f"constraints[{index}]" if several else "constraints"
        block, low, high = _checked_rows(name, each, n)
        blocks, lows, highs = [*blocks, block], [*lows, low], [*highs, high]
        names += [f"row {row} of {name}" if len(block) > 1 else name for row in range(len(block))]
    turn = checks.per_coordinate("turnover_weight", turnover_weight, n)
    if turn.min() < 0:
        raise ValueError(f"turnover_weight must be non-negative, got {turn.min()}")
    if max_turnover is None or max_turnover == np.inf:
        cap, turn = np.inf, np.zeros(n)
    else:
        cap = checks.positive("max_turnover", max_turnover, allow_zero=True)

    matrix = np.empty((n, len(names) + 2))
    np.concatenate([np.ones((1, n)), *blocks, turn[None]], out=matrix.T)
    _rescale(matrix, units := np.empty(matrix.shape[1]))
    ends = np.concatenate([*lows, [-np.inf], *highs, [cap]]).reshape(2, -1)
    for r in np.flatnonzero(units == 0):  # an empty row is met or not, however small its ends
        ends[:, r], units[r] = np.where(np.isinf(ends[:, r]), ends[:, r], np.sign(ends[:, r])), 1.0
    low, high = ends / units
    limits = Limits(matrix, low, high, center, turn / units[-1])
    return CheckedLimits(limits, units[1:], [*names, "max_turnover"])


def _checked_rows(name: str, constraint: Any, n: int) -> tuple[Array, Array, Array]:
    if not isinstance(constraint, LinearConstraint):
        raise ValueError(
            f"{name} must be a scipy.optimize.LinearConstraint, got {type(constraint).__name__}"
        )
    A = constraint.A.toarray() if sparse.issparse(constraint.A) else constraint.A
    if (A := checks.finite(f"{name}.A", A)).ndim != 2 or A.shape[1] != n:
        raise ValueError(f"{name}.A must have {n} columns to match q, got shape {A.shape}")
    low, high = (
        checks.floats(f"{name}.lb", constraint.lb),
        checks.floats(f"{name}.ub", constraint.ub),
    )
    if not low.shape == high.shape == (len(A),):
        raise ValueError(f"{name} must have a lower and an upper end for each of its {len(A)} rows")
    if (empty := ~((low <= high) & (low < np.inf) & (high > -np.inf))).any():
        row = int(empty.argmax())
        raise ValueError(f"row {row} of {name} leaves no value between {low[row]} and {high[row]}")
    return A, low, high


@compiled
def _rescale(matrix: Array, units: Array) -> None:
    """Divide each column by a power of two near the median of its first entries, or 0."""
    n, m = matrix.shape
    for r in range(m):
        found, count = np.empty(_SAMPLE), 0
        for i in range(n):
            if matrix[i, r] != 0:
                a, size = count, abs(matrix[i, r])
                while a and found[a - 1] > size:
                    found[a], a = found[a - 1], a - 1
                found[a], count = size, count + 1
                if count == _SAMPLE:
                    break
        units[r] = 2.0 ** np.floor(np.log2(found[(count - 1) // 2]) + 0.5) if count else 0.0
        for i in range(n if count and units[r] != 1 else 0):
            matrix[i, r] /= units[r]
