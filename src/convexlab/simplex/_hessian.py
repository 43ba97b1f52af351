"""The three forms of Q: checked once, then multiplied and cut down to working sets."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.linalg.lapack import dpotrf, dpotrs, dpstrf
from scipy.sparse.linalg import splu

from convexlab.core import checks, precision
from convexlab.core.checks import Array
from convexlab.simplex._qp.products import (
    Indices,
    Parts,
    asymmetry,
    gather_block,
    is_plainly_sound,
    multiply,
)

Solver = Callable[[Array], Array]

_SMALL_FACE = 200


class NegativeCurvatureError(Exception):
    """The iterates met a direction in which Q seems not to be positive semidefinite."""


class FactorModel:
    """The matrix ``loadings @ covariance @ loadings.T + diag(specific)``, never formed.

    Parameters
    ----------
    loadings : array_like, shape (n, k)
        Not copied, so do not change it while the model is in use.
    specific : float or array_like, shape (n,)
        The non-negative diagonal term.
    covariance : array_like, shape (k, k), optional
        The factors' covariance; the identity by default.
    """

    def __init__(
        self, loadings: ArrayLike, specific: ArrayLike = 0.0, covariance: ArrayLike | None = None
    ) -> None:
        factors = checks.floats("loadings", loadings)
        if factors.ndim != 2 or factors.size == 0 or covariance is not None:
            checks.matrix("loadings", factors)
        if covariance is not None:
            factors = factors @ _square_root(covariance, factors.shape[1])
        self._loadings = np.ascontiguousarray(factors)
        self._specific = checks.per_coordinate("specific", specific, len(factors))
        if self._specific.min() < 0:
            raise ValueError(f"specific must be non-negative, got {self._specific.min()}")
        self._diagonal = _squared_rows(self._loadings) + self._specific
        if not self._diagonal.sum() < np.inf:  # one pass over the loadings serves as their check
            checks.finite("loadings", factors)


def _squared_rows(matrix: Array) -> Array:
    return np.einsum("ik,ik->i", matrix, matrix)


def _square_root(covariance: ArrayLike, size: int) -> Array:
    matrix = checks.matrix("covariance", covariance)
    if matrix.shape != (size, size):
        raise ValueError(f"covariance must be of shape {(size, size)}, got shape {matrix.shape}")
    proven = precision.semidefinite("covariance", precision.symmetric("covariance", matrix), matrix)
    return precision.square_root(proven)


def _read_only(array: Any) -> Any:
    """Numba compiles anew for read-only arrays, which pandas hands out; so all are made so."""
    view = array.view()
    view.flags.writeable = False
    return view


_NO_MATRIX, _NO_VALUES = _read_only(np.empty((0, 0))), np.empty(0)
_NO_INDICES = np.empty(0, np.int64)


class Hessian(ABC):
    parts: Parts

    def times(self, v: Array) -> Array:
        out = np.empty(v.size)
        multiply(self.parts, v, out)
        return out

    @abstractmethod
    def diagonal(self) -> Array: ...

    @abstractmethod
    def block(self, keep: Indices) -> "Hessian":
        """Return Q[keep][:, keep]."""

    @abstractmethod
    def to_dense(self) -> Array: ...

    def face_solver(self, keep: Indices, ridge: Array) -> Solver:
        """Factorise Q[keep][:, keep] + diag(ridge). The solver takes columns."""
        return _by_cholesky(np.array(self.block(keep).to_dense()), ridge)

    def as_factors(self) -> "FactorHessian":
        """By a pivoted Cholesky factorisation, in units of each coordinate's own curvature."""
        units = np.sqrt(np.where(self.diagonal() > 0, self.diagonal(), 1.0))
        lower, order, rank, _ = dpstrf(self.to_dense() / np.outer(units, units), lower=True)
        loadings = np.zeros((units.size, max(rank, 1)))
        loadings[order - 1, :rank] = np.tril(lower[:, :rank])
        return FactorHessian(units[:, None] * loadings, np.zeros(units.size))


def _by_cholesky(matrix: Array, ridge: Array | float) -> Solver:
    """It overwrites the matrix."""
    if not matrix.size:
        return np.copy
    matrix.flat[:: len(matrix) + 1] += ridge
    lower, failed = dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
    if failed:
        raise NegativeCurvatureError
    return lambda columns: dpotrs(lower, columns, lower=True)[0]


class DenseHessian(Hessian):
    def __init__(self, matrix: Array) -> None:
        self._matrix = _read_only(matrix)
        self.parts = (self._matrix, _NO_INDICES, _NO_INDICES, _NO_VALUES, _NO_MATRIX, _NO_VALUES)

    def diagonal(self) -> Array:
        return self._matrix.diagonal().copy()

    def block(self, keep: Indices) -> Hessian:
        block = np.empty((keep.size, keep.size))
        gather_block(self._matrix, keep, block)
        return DenseHessian(block)

    def to_dense(self) -> Array:
        return self._matrix

    def face_solver(self, keep: Indices, ridge: Array) -> Solver:
        block = np.empty((keep.size, keep.size))
        gather_block(self._matrix, keep, block)
        return _by_cholesky(block, ridge)


class SparseHessian(Hessian):
    def __init__(self, matrix: sparse.csr_array) -> None:
        self._matrix = matrix
        starts, columns = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
        self.parts = (_NO_MATRIX, starts, columns, matrix.data, _NO_MATRIX, _NO_VALUES)

    def diagonal(self) -> Array:
        return self._matrix.diagonal()

    def block(self, keep: Indices) -> Hessian:
        return SparseHessian(self._matrix[keep][:, keep])

    def to_dense(self) -> Array:
        return _read_only(self._matrix.toarray())

    def face_solver(self, keep: Indices, ridge: Array) -> Solver:
        if keep.size < _SMALL_FACE:
            return super().face_solver(keep, ridge)
        block = sparse.csc_array(self._matrix[keep][:, keep] + sparse.diags_array(ridge))
        try:
            return splu(block, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve
        except RuntimeError:
            raise NegativeCurvatureError from None


class FactorHessian(Hessian):
    def __init__(self, loadings: Array, specific: Array) -> None:
        self.loadings, self.specific = _read_only(loadings), specific
        self.parts = (_NO_MATRIX, _NO_INDICES, _NO_INDICES, _NO_VALUES, self.loadings, specific)

    def diagonal(self) -> Array:
        return _squared_rows(self.loadings) + self.specific

    def block(self, keep: Indices) -> Hessian:
        return FactorHessian(self.loadings.take(keep, axis=0), self.specific[keep])

    def to_dense(self) -> Array:
        return _read_only(self.loadings @ self.loadings.T + np.diag(self.specific))

    def face_solver(self, keep: Indices, ridge: Array) -> Solver:
        """By Woodbury's identity, where the face is larger than the factors are many."""
        if keep.size <= 2 * self.loadings.shape[1]:
            return super().face_solver(keep, ridge)
        loadings, steps = self.loadings[keep], 1 / (self.specific[keep] + ridge)[:, None]
        scaled = steps * loadings
        inner = _by_cholesky(scaled.T @ loadings, 1.0)
        return lambda columns: steps * columns - scaled @ inner(scaled.T @ columns)


class CheckedHessian(NamedTuple):
    hessian: Hessian
    diagonal: Array
    proven: bool  # to be positive semidefinite
    repaired: bool  # of the rounding in its entries


def checked_hessian(Q: Any, n: int, prove: bool) -> CheckedHessian:
    if isinstance(Q, FactorModel):
        _require_shape((len(Q._loadings),) * 2, n)
        return CheckedHessian(FactorHessian(Q._loadings, Q._specific), Q._diagonal, True, False)
    given = _dense_or_sparse(Q, n)
    if type(given) is np.ndarray and not prove:
        dense, diagonal = DenseHessian(given), np.empty(n)
        if is_plainly_sound(dense.to_dense(), diagonal):
            return CheckedHessian(dense, diagonal, False, False)
    matrix, diagonal = given, given.diagonal()
    allowance = precision.double_allowance(diagonal)
    if sparse.issparse(given):
        matrix = precision.symmetric("Q", given)
    elif not asymmetry(_read_only(given), allowance) <= 1:
        as_written = checks.finite("Q", Q)  # `given` may be its transpose
        if (mended := precision.symmetric("Q", as_written)) is not as_written:
            matrix = np.ascontiguousarray(mended)
    if prove := prove or bool((diagonal < -allowance).any()):
        matrix = precision.semidefinite("Q", matrix, given)
    hessian = SparseHessian(matrix) if sparse.issparse(matrix) else DenseHessian(matrix)
    return CheckedHessian(hessian, hessian.diagonal(), prove, matrix is not given)


def _dense_or_sparse(Q: Any, n: int) -> Any:
    if type(Q) is not np.ndarray and sparse.issparse(Q):
        _require_shape(Q.shape, n)
        return checks.linear_map("Q", Q)
    matrix = checks.floats("Q", Q)
    if matrix.ndim == 0 and matrix == 0:
        return sparse.csr_array((n, n))
    _require_shape(matrix.shape, n)
    return matrix.T if matrix.flags.f_contiguous else np.ascontiguousarray(matrix)


def _require_shape(shape: tuple[int, ...], n: int) -> None:
    if shape != (n, n):
        raise ValueError(f"Q must be of shape {(n, n)} to match q, got shape {shape}")
