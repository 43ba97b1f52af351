"""The three forms of Q: checked once, then multiplied and cut down to working sets."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from convexlab._core import checks
from convexlab._core.checks import Array
from convexlab.simplex._products import Indices, Parts, asymmetry, gather_block, multiply

# Relative to the largest diagonal entry, a smaller negative eigenvalue counts as rounding.
_DEFINITENESS_TOLERANCE = 1e-10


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
    checks.require_symmetric("covariance", matrix)
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -_DEFINITENESS_TOLERANCE * abs(values[-1]):
        raise ValueError(f"covariance is not positive semidefinite: eigenvalue {values[0]:.3g}")
    return vectors * np.sqrt(np.maximum(values, 0))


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

    @abstractmethod
    def is_positive_definite(self, shift: float) -> bool:
        """Decide it for Q + shift I, by a factorisation."""

    def require_semidefinite(self) -> None:
        shift = _DEFINITENESS_TOLERANCE * self.diagonal().max() + np.finfo(float).tiny
        if not self.is_positive_definite(shift):
            raise ValueError("Q is not positive semidefinite: it has a negative eigenvalue")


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

    def is_positive_definite(self, shift: float) -> bool:
        shifted = self._matrix.copy()
        shifted.flat[:: len(shifted) + 1] += shift
        return linalg.lapack.dpotrf(shifted.T, overwrite_a=True)[1] == 0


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

    def is_positive_definite(self, shift: float) -> bool:
        shifted = self._matrix + shift * sparse.eye_array(self._matrix.shape[0])
        try:
            # With symmetric pivoting only, the pivots have the signs of the eigenvalues.
            factors = splu(shifted.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        except RuntimeError:
            return False
        return bool((factors.perm_r == factors.perm_c).all() and factors.U.diagonal().min() > 0)


class FactorHessian(Hessian):
    def __init__(self, loadings: Array, specific: Array) -> None:
        self._loadings, self._specific = _read_only(loadings), specific
        self.parts = (_NO_MATRIX, _NO_INDICES, _NO_INDICES, _NO_VALUES, self._loadings, specific)

    def diagonal(self) -> Array:
        return _squared_rows(self._loadings) + self._specific

    def block(self, keep: Indices) -> Hessian:
        return FactorHessian(self._loadings.take(keep, axis=0), self._specific[keep])

    def to_dense(self) -> Array:
        return _read_only(self._loadings @ self._loadings.T + np.diag(self._specific))

    def is_positive_definite(self, shift: float) -> bool:
        return True  # by construction


def checked_hessian(Q: Any, n: int) -> tuple[Hessian, Array]:
    """Return Q in the solver's form, and its diagonal."""
    hessian: Hessian
    if isinstance(Q, FactorModel):
        _require_shape((len(Q._loadings),) * 2, n)
        return FactorHessian(Q._loadings, Q._specific), Q._diagonal
    if sparse.issparse(Q):
        _require_shape(Q.shape, n)
        compressed = checks.linear_map("Q", Q)
        checks.require_symmetric("Q", compressed)
        hessian = SparseHessian(compressed)
    else:
        hessian = _checked_dense(checks.floats("Q", Q), n)
    diagonal = hessian.diagonal()
    if diagonal.min() < -_DEFINITENESS_TOLERANCE * abs(diagonal.max()):
        i = diagonal.argmin()
        raise ValueError(f"Q is not positive semidefinite: Q[{i}, {i}] is {diagonal[i]:.3g}")
    return hessian, diagonal


def _checked_dense(matrix: Array, n: int) -> Hessian:
    if matrix.ndim == 0 and matrix == 0:
        return SparseHessian(sparse.csr_array((n, n)))
    _require_shape(matrix.shape, n)
    hessian = DenseHessian(matrix.T if matrix.flags.f_contiguous else np.ascontiguousarray(matrix))
    if not asymmetry(hessian.to_dense()) <= checks.SYMMETRY_TOLERANCE * matrix.diagonal().max():
        checks.require_symmetric("Q", checks.finite("Q", matrix))
    return hessian


def _require_shape(shape: tuple[int, ...], n: int) -> None:
    if shape != (n, n):
        raise ValueError(f"Q must be of shape {(n, n)} to match q, got shape {shape}")
