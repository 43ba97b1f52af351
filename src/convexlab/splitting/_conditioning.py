"""How nearly the columns of A depend on each other, as dates do on a column of ones."""

from typing import Any

import numpy as np
from scipy.linalg import svdvals

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.splitting._functions import Function, Stacked
from convexlab.splitting._matrix import MAX_DENSE_ENTRIES, dense
from convexlab.splitting._smooth import Smooth

# With up to this many columns, singular values cost no more than a few dozen steps.
_FEW_COLUMNS = 50

# The products that estimate the spread of an operator's columns. Only its order counts.
_PROBES = 4


def collinearity(A: Any, g: Function | Smooth, row_weights: Array, *, is_thorough: bool) -> float:
    """Return the larger of A's condition number and any column's mean over its spread.

    The first needs singular values, and counts only if thorough or cheap. The second is about the
    condition number of that column beside ones. Both are also taken in the main block of rows,
    which can be far worse than the whole, and be all that decides the solution.
    """
    rows, columns = A.shape
    is_cheap = columns <= _FEW_COLUMNS and rows * columns <= MAX_DENSE_ENTRIES
    matrix = dense(A) if is_thorough or is_cheap else None
    whole = slice(0, rows)
    block = main_block(g, rows)
    numbers = []
    for part in [whole] if block == whole else [whole, block]:
        numbers.append(column_levels(A, part).max())
        if matrix is not None:
            numbers.append(_condition_number(matrix[part], row_weights[part]))
    return float(max(numbers))


def main_block(g: Function | Smooth, rows: int) -> slice:
    """Return the largest block of rows if g is stacked, and else all rows."""
    if not isinstance(g, Stacked):
        return slice(0, rows)
    return max((part for _, part in g._blocks), key=lambda part: part.stop - part.start)


def _condition_number(A: Array, row_weights: Array) -> float:
    """Return the condition number of A with its rows weighted and its columns of length 1.

    Columns that depend on each other exactly do no harm, so rounding's singular values are ignored.
    """
    weighted = np.sqrt(row_weights)[:, None] * A
    lengths = np.linalg.norm(weighted, axis=0)
    if not lengths.any():
        return 1.0
    values = svdvals(weighted / np.where(lengths > 0, lengths, 1.0), check_finite=False)
    return float(values[0] / values[values > 2 * ROUNDING * values[0]][-1])


def column_levels(A: Any, part: slice) -> Array:
    """Return each column's mean over its spread in these rows, or 1 for a constant column."""
    rows = part.stop - part.start
    transposed = A.T
    generator = np.random.default_rng(0)
    probe = np.zeros(A.shape[0])
    spreads = np.zeros(A.shape[1])
    for _ in range(_PROBES):
        probe[part] = generator.standard_normal(rows)
        probe[part] -= probe[part].mean()
        spreads += np.abs(transposed @ probe) / _PROBES
    probe[part] = 1.0
    sizes = np.abs(transposed @ probe) / np.sqrt(rows)
    varies = spreads > ROUNDING * np.sqrt(rows) * sizes
    return np.divide(sizes, spreads, out=np.ones(sizes.size), where=varies).clip(min=1.0)
