"""The three forms of Q, dense, sparse and in factors, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrf, dpotrs, dpstrf
from scipy.sparse.linalg import splu

from convexlab.core.checks import Array
from convexlab.simplex._hessian import factor_diagonal
from convexlab.simplex._qp.products import Indices, Parts, gather_block, multiply

# It solves with a factorised matrix, for each column of its argument.
Solver = Callable[[Array], Array]

# d'Qd counts as negative below this share of -d' diag(Q) d. That is well beyond its rounding.
CURVATURE_NOISE = 1e-9

# Below this size, a dense factorisation is faster than a sparse one.
_SMALLEST_SPARSE_FACE = 200

# Woodbury's identity pays once a face has more than this many coordinates for each factor.
_COORDINATES_PER_FACTOR = 2


class NegativeCurvatureError(Exception):
    """The iterates met a direction in which Q seems not to be positive semidefinite."""


def read_only(array: Array) -> Array:
    """Return a read-only view.

    Numba compiles anew for read-only arrays, which pandas hands out. So every matrix is made one.
    """
    view = array.view()
    view.flags.writeable = False
    return view


_NO_MATRIX = read_only(np.empty((0, 0)))
_NO_VALUES = np.empty(0)
_NO_INDICES = np.empty(0, np.int64)


class Hessian(ABC):
    """A symmetric matrix Q. `parts` is the form in which compiled code takes it."""

    parts: Parts

    def times(self, v: Array) -> Array:
        """Return Q v."""
        out = np.empty(v.size)
        multiply(self.parts, v, out)
        return out

    @abstractmethod
    def diagonal(self) -> Array:
        """Return the diagonal as a new array."""

    @abstractmethod
    def block(self, keep: Indices) -> "Hessian":
        """Return Q[keep][:, keep], in the same form."""

    @abstractmethod
    def to_dense(self) -> Array:
        """Return Q as a read-only array."""

    def face_solver(self, keep: Indices, ridge: Array) -> Solver:
        """Factorise Q[keep][:, keep] + diag(ridge), or raise NegativeCurvatureError."""
        return _cholesky_solver(np.array(self.block(keep).to_dense()), ridge)

    def as_factors(self) -> "FactorHessian":
        """Return Q as L L', by a pivoted Cholesky factorisation that stops at its rank."""
        # In units of each coordinate's own curvature, no huge entry hides the others' rank.
        diagonal = self.diagonal()
        units = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        lower, order, rank, _ = dpstrf(self.to_dense() / np.outer(units, units), lower=True)
        loadings = np.zeros((units.size, max(rank, 1)))
        loadings[order - 1, :rank] = np.tril(lower[:, :rank])
        return FactorHessian(units[:, None] * loadings, np.zeros(units.size))


class DenseHessian(Hessian):
    """Q as an array in row order."""

    def __init__(self, matrix: Array) -> None:
        self._matrix = read_only(matrix)
        self.parts = (self._matrix, _NO_INDICES, _NO_INDICES, _NO_VALUES, _NO_MATRIX, _NO_VALUES)

    def diagonal(self) -> Array:
        return self._matrix.diagonal().copy()

    def block(self, keep: Indices) -> Hessian:
        return DenseHessian(self._copy_of_block(keep))

    def to_dense(self) -> Array:
        return self._matrix

    def face_solver(self, keep: Indices, ridge: Array) -> Solver:
        return _cholesky_solver(self._copy_of_block(keep), ridge)

    def _copy_of_block(self, keep: Indices) -> Array:
        block = np.empty((keep.size, keep.size))
        gather_block(self._matrix, keep, block)
        return block


class SparseHessian(Hessian):
    """Q in compressed sparse rows."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._matrix = matrix
        starts = matrix.indptr.astype(np.int64)
        columns = matrix.indices.astype(np.int64)
        self.parts = (_NO_MATRIX, starts, columns, matrix.data, _NO_MATRIX, _NO_VALUES)

    def diagonal(self) -> Array:
        return self._matrix.diagonal()

    def block(self, keep: Indices) -> Hessian:
        return SparseHessian(self._matrix[keep][:, keep])

    def to_dense(self) -> Array:
        return read_only(self._matrix.toarray())

    def face_solver(self, keep: Indices, ridge: Array) -> Solver:
        if keep.size < _SMALLEST_SPARSE_FACE:
            return super().face_solver(keep, ridge)
        block = sparse.csc_array(self._matrix[keep][:, keep] + sparse.diags_array(ridge))
        try:
            # SciPy has no sparse Cholesky. LU with pivots on the diagonal comes nearest to it.
            factors = splu(
                block,
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                options={"SymmetricMode": True},
            )
        except RuntimeError:
            raise NegativeCurvatureError from None
        return factors.solve


class FactorHessian(Hessian):
    """Q as loadings loadings' + diag(specific)."""

    def __init__(self, loadings: Array, specific: Array) -> None:
        self.loadings = read_only(loadings)
        self.specific = specific
        self.parts = (_NO_MATRIX, _NO_INDICES, _NO_INDICES, _NO_VALUES, self.loadings, specific)

    def diagonal(self) -> Array:
        return factor_diagonal(self.loadings, self.specific)

    def block(self, keep: Indices) -> Hessian:
        return FactorHessian(self.loadings.take(keep, axis=0), self.specific[keep])

    def to_dense(self) -> Array:
        return read_only(self.loadings @ self.loadings.T + np.diag(self.specific))

    def face_solver(self, keep: Indices, ridge: Array) -> Solver:
        if keep.size <= _COORDINATES_PER_FACTOR * self.loadings.shape[1]:
            return super().face_solver(keep, ridge)

        # Woodbury: (D + L L')^-1 = D^-1 - D^-1 L (I + L'D^-1 L)^-1 L'D^-1.
        loadings = self.loadings[keep]
        inverse_diagonal = 1 / (self.specific[keep] + ridge)[:, None]
        scaled = inverse_diagonal * loadings
        solve_inner = _cholesky_solver(scaled.T @ loadings, 1.0)
        return lambda columns: inverse_diagonal * columns - scaled @ solve_inner(scaled.T @ columns)


def _cholesky_solver(matrix: Array, ridge: Array | float) -> Solver:
    """Factorise matrix + diag(ridge), overwriting the matrix."""
    if matrix.size == 0:
        return np.copy
    matrix.flat[:: len(matrix) + 1] += ridge
    lower, failed = dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
    if failed:
        raise NegativeCurvatureError
    return lambda columns: dpotrs(lower, columns, lower=True)[0]
