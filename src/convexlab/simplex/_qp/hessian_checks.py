"""From the caller's Q to a `Hessian`, checked and if need be repaired.

`core.precision` decides what is symmetric and semidefinite. Its tests cost as much as a solve, so
a dense Q first gets a quick test that nearly every valid one passes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from convexlab.core import checks, precision
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.precision import DOUBLE_TOLERANCE, SMALLEST_DIAGONAL, WIDE_DIAGONAL_RATIO
from convexlab.simplex._hessian import FactorModel
from convexlab.simplex._qp.hessian import (
    DenseHessian,
    FactorHessian,
    Hessian,
    SparseHessian,
    read_only,
)

# The probe of symmetry hashes each index by a quadratic modulo a prime. Any large numbers serve
# that leave no pattern which the errors of a matrix could share.
_HASH_QUADRATIC = 2654435761
_HASH_LINEAR = 40503
_HASH_MODULUS = 1000003


@dataclass(slots=True)
class CheckedHessian:
    """Q, with what the checks have found."""

    hessian: Hessian
    diagonal: Array
    is_proven_convex: bool
    is_repaired: bool  # of the rounding in its entries


def checked_hessian(Q: Any, n: int, *, prove: bool) -> CheckedHessian:
    """Check that Q is finite, n by n and symmetric; and, to `prove` it, positive semidefinite."""
    if isinstance(Q, FactorModel):
        size = len(Q._loadings)
        _require_shape((size, size), n)
        factors = FactorHessian(Q._loadings, Q._specific)
        return CheckedHessian(factors, Q._diagonal, is_proven_convex=True, is_repaired=False)

    given = _dense_or_sparse(Q, n)
    if type(given) is np.ndarray and not prove:
        dense = DenseHessian(given)
        diagonal = np.empty(n)
        if _passes_quick_test(dense.to_dense(), diagonal):
            return CheckedHessian(dense, diagonal, is_proven_convex=False, is_repaired=False)

    diagonal = given.diagonal()
    allowance = precision.double_allowance(diagonal)
    matrix = _symmetric(given, Q, allowance)
    # A negative diagonal entry is either an error or rounding, and only the proof can say which.
    prove = prove or bool((diagonal < -allowance).any())
    if prove:
        matrix = precision.semidefinite("Q", matrix, given)
    hessian = SparseHessian(matrix) if sparse.issparse(matrix) else DenseHessian(matrix)
    return CheckedHessian(
        hessian, hessian.diagonal(), is_proven_convex=prove, is_repaired=matrix is not given
    )


def _dense_or_sparse(Q: Any, n: int) -> Any:
    """Return Q in compressed sparse rows, or it or its transpose as an array in row order."""
    if type(Q) is not np.ndarray and sparse.issparse(Q):
        _require_shape(Q.shape, n)
        return checks.dense_or_csr("Q", Q)
    matrix = checks.floats("Q", Q)
    if matrix.ndim == 0 and matrix == 0:
        return sparse.csr_array((n, n))
    _require_shape(matrix.shape, n)
    return matrix.T if matrix.flags.f_contiguous else np.ascontiguousarray(matrix)


def _require_shape(shape: tuple[int, ...], n: int) -> None:
    if shape != (n, n):
        raise ValueError(f"Q must be of shape {(n, n)} to match q, got shape {shape}")


def _symmetric(given: Any, Q: Any, allowance: Array) -> Any:
    """Return `given` itself if it is symmetric, or its symmetric part if rounding explains that."""
    if sparse.issparse(given):
        return precision.symmetric("Q", given)
    if _asymmetry(read_only(given), allowance) <= 1:
        return given
    # An error must name an entry of Q as it was written, and `given` may be its transpose.
    as_written = checks.finite("Q", Q)
    repaired = precision.symmetric("Q", as_written)
    return given if repaired is as_written else np.ascontiguousarray(repaired)


@compiled
def _passes_quick_test(dense: Array, diagonal: Array) -> bool:
    """Copy the diagonal, and say if it is positive and of one size, and Q finite and symmetric.

    For such a diagonal, `precision.double_allowance` is simply a multiple of it.
    """
    least = np.inf
    most = 0.0
    allowance = np.empty(diagonal.size)
    for i in range(diagonal.size):
        diagonal[i] = dense[i, i]
        allowance[i] = DOUBLE_TOLERANCE * dense[i, i]
        least = min(least, dense[i, i])
        most = max(most, dense[i, i])
    is_of_one_size = least > SMALLEST_DIAGONAL and most <= WIDE_DIAGONAL_RATIO * least
    return is_of_one_size and _asymmetry(dense, allowance) <= 1


@compiled
def _asymmetry(dense: Array, allowance: Array) -> float:
    """Return max |Q u - Q'u| for one irregular u, in allowances; or NaN if Q is not finite.

    This streams through Q once. Comparing Q with its transpose would cost as much as a solve.
    """
    n = dense.shape[0]
    probe = np.empty(n)
    weights = np.empty(n)
    for i in range(n):
        weights[i] = 1.0 / np.sqrt(allowance[i])
        hashed = (i * i * _HASH_QUADRATIC + i * _HASH_LINEAR) % _HASH_MODULUS
        probe[i] = (1.0 + hashed / _HASH_MODULUS) * weights[i]

    # Four rows a pass, as in `products`. Past the end, the last row is repeated with a zero weight.
    difference = np.zeros(n)
    last = n - 1
    for i in range(0, n, 4):
        row0 = dense[i]
        row1 = dense[min(i + 1, last)]
        row2 = dense[min(i + 2, last)]
        row3 = dense[min(i + 3, last)]
        u0 = probe[i]
        u1 = probe[i + 1] if i + 1 < n else 0.0
        u2 = probe[i + 2] if i + 2 < n else 0.0
        u3 = probe[i + 3] if i + 3 < n else 0.0
        sum0 = sum1 = sum2 = sum3 = 0.0
        for j in range(n):
            a0 = row0[j]
            a1 = row1[j]
            a2 = row2[j]
            a3 = row3[j]
            uj = probe[j]
            difference[j] -= u0 * a0 + u1 * a1 + u2 * a2 + u3 * a3
            sum0 += a0 * uj
            sum1 += a1 * uj
            sum2 += a2 * uj
            sum3 += a3 * uj
        for offset, total in enumerate((sum0, sum1, sum2, sum3)):
            if i + offset < n:
                difference[i + offset] += total

    largest = 0.0
    for i in range(n):
        if not abs(difference[i]) < np.inf:
            return np.nan
        largest = max(largest, abs(difference[i]) * weights[i])
    return largest
