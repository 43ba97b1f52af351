"""The product of a sparse matrix and a vector, for use inside compiled loops."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled


class SparseRows(NamedTuple):
    """A matrix in compressed rows: row i is ``entries[starts[i] : starts[i + 1]]``.

    The indices are unsigned, which spares Numba a test for negative ones at every entry.
    """

    starts: NDArray[np.uint64]
    columns: NDArray[np.uint32]
    entries: Array


def sparse_rows(matrix: Any) -> SparseRows:
    """Return the rows of a CSR matrix. For a CSC matrix, these are the rows of its transpose."""
    starts = matrix.indptr.astype(np.uint64)
    columns = matrix.indices.astype(np.uint32)
    return SparseRows(starts, columns, matrix.data)


@compiled
def sparse_times(matrix: SparseRows, vector: Array, out: Array) -> None:
    """Write ``matrix @ vector`` into `out`."""
    starts, columns, entries = matrix
    for row in range(starts.size - 1):
        total = 0.0
        place = starts[row]
        # A counted loop would be vectorised, which slows short rows.
        while place < starts[row + 1]:
            total += entries[place] * vector[columns[place]]
            place += np.uint64(1)
        out[row] = total
