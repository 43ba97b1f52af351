"""From the caller's `constraints` and `max_turnover` to a rescaled table of limits, and back."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import LinearConstraint

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._conflict import InfeasibleError
from convexlab.simplex._qp.limits import Limits

# A row's unit is the median of this many of its non-zero entries: enough that a few huge ones do
# not sway it, and few enough to sort by insertion.
_ENTRIES_SAMPLED = 31


class CheckedLimits(NamedTuple):
    """The table, with the units and names of the caller's rows and, last, of the turnover."""

    table: Limits
    units: Array
    names: list[str]

    def error_for(self, rows: list[int]) -> InfeasibleError:
        """Return the error that names these limits, which are counted as in `names`."""
        turnover = len(self.names) - 1
        return InfeasibleError.of(
            [self.names[row] for row in rows], [-1 if row == turnover else row for row in rows]
        )


def checked_limits(
    constraints: Any, max_turnover: float | None, turnover_weight: ArrayLike, center: Array
) -> CheckedLimits:
    """Check the limits of `solve_qp`, and return them as a table whose entries are about one."""
    n = center.size

    # The budget comes first, then the caller's rows, then the turnover.
    blocks = [np.ones((1, n))]
    lows: list[ArrayLike] = [[1.0]]
    highs: list[ArrayLike] = [[1.0]]
    names = []
    for name, constraint in _by_name(constraints).items():
        block, low, high = _checked_rows(name, constraint, n)
        blocks.append(block)
        lows.append(low)
        highs.append(high)
        if len(block) == 1:
            names.append(name)
        else:
            names.extend(f"row {row} of {name}" for row in range(len(block)))
    cap, weights = _checked_turnover(max_turnover, turnover_weight, n)
    blocks.append(weights[None])
    lows.append([-np.inf])
    highs.append([cap])
    names.append("max_turnover")

    matrix = np.empty((n, 1 + len(names)))
    np.concatenate(blocks, out=matrix.T)
    ends = np.concatenate(lows + highs).reshape(2, -1)
    units = np.empty(matrix.shape[1])
    _rescale(matrix, ends, units)
    table = Limits(matrix, ends[0], ends[1], center, weights / units[-1])
    return CheckedLimits(table, units[1:], names)


def _by_name(constraints: Any) -> dict[str, Any]:
    """Return each constraint under the name by which messages call it."""
    if constraints is None:
        return {}
    if isinstance(constraints, list | tuple):
        return {f"constraints[{index}]": each for index, each in enumerate(constraints)}
    return {"constraints": constraints}


def _checked_rows(name: str, constraint: Any, n: int) -> tuple[Array, Array, Array]:
    """Return a constraint's dense matrix and its lower and upper ends."""
    if not isinstance(constraint, LinearConstraint):
        raise ValueError(
            f"{name} must be a scipy.optimize.LinearConstraint, got {type(constraint).__name__}"
        )
    A = constraint.A.toarray() if sparse.issparse(constraint.A) else constraint.A
    A = checks.finite(f"{name}.A", A)
    if A.ndim != 2 or A.shape[1] != n:
        raise ValueError(f"{name}.A must have {n} columns to match q, got shape {A.shape}")

    low = checks.floats(f"{name}.lb", constraint.lb)
    high = checks.floats(f"{name}.ub", constraint.ub)
    if not low.shape == high.shape == (len(A),):
        raise ValueError(f"{name} must have a lower and an upper end for each of its {len(A)} rows")
    has_room = (low <= high) & (low < np.inf) & (high > -np.inf)
    if not has_room.all():
        row = int(has_room.argmin())
        raise ValueError(f"row {row} of {name} leaves no value between {low[row]} and {high[row]}")
    return A, low, high


def _checked_turnover(
    max_turnover: float | None, turnover_weight: ArrayLike, n: int
) -> tuple[float, Array]:
    """Return the cap and the weights. Without a cap, they are inf and zeros."""
    weights = checks.per_coordinate("turnover_weight", turnover_weight, n)
    if weights.min() < 0:
        raise ValueError(f"turnover_weight must be non-negative, got {weights.min()}")
    if max_turnover is None or max_turnover == np.inf:
        return np.inf, np.zeros(n)
    return checks.positive("max_turnover", max_turnover, allow_zero=True), weights


def _rescale(matrix: Array, ends: Array, units: Array) -> None:
    """Set `units`, and divide each limit's column and ends by its unit."""
    _rescale_columns(matrix, units)
    # The value of an empty row is exactly zero. It is met or not, however small its ends are.
    for r in np.flatnonzero(units == 0):
        ends[:, r] = np.where(np.isinf(ends[:, r]), ends[:, r], np.sign(ends[:, r]))
        units[r] = 1.0
    ends /= units


@compiled
def _rescale_columns(matrix: Array, units: Array) -> None:
    """Divide each column by a power of two near its typical entry, which rounds nothing.

    That power is put in `units`, or 0 for a column of zeros.
    """
    n, m = matrix.shape
    sample = np.empty(_ENTRIES_SAMPLED)
    for r in range(m):
        # Sort the sizes of the first non-zero entries, by insertion.
        count = 0
        for i in range(n):
            if matrix[i, r] == 0:
                continue
            size = abs(matrix[i, r])
            place = count
            while place > 0 and sample[place - 1] > size:
                sample[place] = sample[place - 1]
                place -= 1
            sample[place] = size
            count += 1
            if count == _ENTRIES_SAMPLED:
                break
        if count == 0:
            units[r] = 0.0
            continue

        median = sample[(count - 1) // 2]
        units[r] = 2.0 ** np.floor(np.log2(median) + 0.5)
        if units[r] != 1:
            for i in range(n):
                matrix[i, r] /= units[r]
