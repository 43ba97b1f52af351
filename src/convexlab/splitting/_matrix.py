"""Other forms of A: an array, a scaled operator, and one that compiled code can multiply by."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.sparse_product import SparseRows, sparse_rows, sparse_times

# A dense copy of A may have this many entries, which take 80 MB.
MAX_DENSE_ENTRIES = 10_000_000

# Steps of the power method, and a margin on the squared norm that they approach from below.
# A rough value will do, because a run shortens its steps when they prove too long.
_POWER_STEPS = 12
_MARGIN = 1.05

# The fractional parts of j^2 times this irrational number, the reciprocal of the plastic number,
# serve as a random start that needs no generator.
_IRRATIONAL = 0.7548776662

_NO_ROWS = SparseRows(np.zeros(0, np.uint64), np.zeros(0, np.uint32), np.zeros(0))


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


def scaled_operator(A: Any, rows: Array, columns: Array) -> LinearOperator:
    """Return diag(rows) A diag(columns)."""
    transposed = A.T
    return LinearOperator(
        A.shape,
        matvec=lambda v: rows * (A @ (columns * v)),
        rmatvec=lambda v: columns * (transposed @ (rows * v)),
        dtype=float,
    )


class Matrix(NamedTuple):
    """Either `dense` is empty or the other two are, so that one compiled loop serves both kinds."""

    dense: Array
    rows: SparseRows
    columns: SparseRows


def as_matrix(A: Any) -> Matrix:
    """Return a dense array or a CSR matrix as a `Matrix`."""
    if sparse.issparse(A):
        return Matrix(np.zeros((0, 0)), sparse_rows(A), sparse_rows(A.tocsc()))
    return Matrix(np.require(A, requirements=["C", "W"]), _NO_ROWS, _NO_ROWS)


@compiled
def times(A: Matrix, v: Array, out: Array) -> None:
    """Write A v into `out`."""
    dense = A.dense
    sparse_times(A.rows, v, out)
    for i in range(dense.shape[0]):
        total = 0.0
        for j in range(v.size):
            total += dense[i, j] * v[j]
        out[i] = total


@compiled
def times_transposed(A: Matrix, v: Array, out: Array) -> None:
    """Write A'v into `out`."""
    dense = A.dense
    sparse_times(A.columns, v, out)
    for j in range(dense.shape[1]):
        out[j] = 0.0
    for i in range(dense.shape[0]):
        factor = v[i]
        for j in range(out.size):
            out[j] += dense[i, j] * factor


@compiled
def squared_norm(A: Matrix, columns: Array, rows: Array) -> float:
    """Estimate the squared norm of diag(sqrt(rows)) A diag(sqrt(columns)), by the power method."""
    v = np.empty(columns.size)
    image = np.empty(rows.size)
    for j in range(v.size):
        v[j] = np.sqrt(columns[j]) * (j * j * _IRRATIONAL % 1.0 - 0.4)

    length = 1.0
    for _ in range(_POWER_STEPS):
        times(A, v, image)
        for i in range(image.size):
            image[i] *= rows[i] / length
        times_transposed(A, image, v)
        total = 0.0
        for j in range(v.size):
            total += columns[j] * v[j] ** 2
            v[j] *= columns[j]
        length = np.sqrt(total)
        if not length > 0:
            return 0.0
    return _MARGIN * length
