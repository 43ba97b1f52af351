"""How nearly the columns of A depend on each other, as dates do on a column of ones."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import svdvals

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.splitting._functions import Function, Stacked
from convexlab.splitting._smooth import Smooth

# A dense copy of A may have this many entries, which take 80 MB.
MAX_DENSE_ENTRIES = 10_000_000

# With up to this many columns, singular values cost no more than a few dozen steps.
_FEW_COLUMNS = 50

# The products that estimate the spread of an operator's columns. Only its order counts.
_PROBES = 4

# From this level over the spread on, a level is the likely cause of a run that ends unsolved.
_HARMFUL_LEVEL = 100.0
_HARMFUL_LEVEL_OF_X = 1e6


def dense(A: Any) -> Array:
    """Return a matrix or operator as an array, by as few products as its shape allows."""
    if isinstance(A, np.ndarray):
        return A
    if sparse.issparse(A):
        return A.toarray()
    rows, columns = A.shape
    if rows < columns:
        return dense(A.T).T
    return np.column_stack([A @ basis_vector for basis_vector in np.eye(columns)])


def condition(A: Any, g: Function | Smooth, row_weights: Array, *, is_thorough: bool) -> float:
    """Return a condition number of the columns of A, from singular values if thorough or cheap.

    A part of A can be far worse than the whole, and be all that decides the solution. So the levels
    of single columns count too, which other columns may hide, and the largest block of rows.
    """
    rows, columns = A.shape
    is_cheap = columns <= _FEW_COLUMNS and rows * columns <= MAX_DENSE_ENTRIES
    matrix = dense(A) if is_thorough or is_cheap else None
    numbers = []
    for part in _parts(g, rows):
        numbers.append(column_levels(A, part).max())
        if matrix is not None:
            numbers.append(_by_singular_values(matrix[part], row_weights[part]))
    return float(max(numbers))


def _parts(g: Function | Smooth, rows: int) -> list[slice]:
    """Return all rows and, if g is stacked, its largest block."""
    if not isinstance(g, Stacked):
        return [slice(0, rows)]
    blocks = [part for _, part in g._blocks]
    return [slice(0, rows), max(blocks, key=lambda part: part.stop - part.start)]


def _by_singular_values(A: Array, row_weights: Array) -> float:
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


def advice_on_levels(A: Any, g: Function | Smooth, level: float) -> str:
    """Say which level may have kept a run from success, given that of its point over the detail."""
    levels = column_levels(A, _parts(g, A.shape[0])[-1])
    column = int(levels.argmax())
    if levels[column] > _HARMFUL_LEVEL:
        return (
            f"The entries of column {column} of A are about {levels[column]:.0e} times their "
            "spread. Subtract the level from such columns, and let a column of ones take it up or, "
            "on a simplex, subtract it from the data too."
        )
    if level > _HARMFUL_LEVEL_OF_X:
        return (
            f"The entries of x or A @ x are about {level:.0e} times their distance from the data. "
            "If the data stand on a level, subtract it, and add it to the answer."
        )
    return ""
