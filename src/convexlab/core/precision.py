"""Symmetry and definiteness, judged at the precision of the data and entry by entry.

Each row i has an allowance a_i that follows its diagonal entry, and entry (i, j) may be off by
sqrt(a_i a_j). One huge entry therefore excuses no other.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from convexlab.core.checks import Array

REPAIRED = (
    "{} was symmetric and positive semidefinite only to within the rounding of its entries: "
    "the result is for the matrix with that rounding repaired."
)

# The relative error allowed in double precision: what long sums leave, and far below any digit
# that data hold.
DOUBLE_TOLERANCE = 1e-10
# If the diagonal spans more than this ratio, its small entries may be mere rounding of large ones.
WIDE_DIAGONAL_RATIO = 1e3
# Keeps the allowance of a zero matrix a normal, positive number, since we divide by it.
SMALLEST_DIAGONAL = 1e-290

# The relative error allowed in single precision: a few operations' worth.
_SINGLE_TOLERANCE = 16 * float(np.finfo(np.float32).eps)
# In rounded data, a row is allowed the error of a diagonal entry of at least this share of a
# typical one.
_LEAST_SHARE_OF_TYPICAL = 0.01
# This many distinct entries are enough to show how the data were written.
_ENTRIES_SAMPLED = 2000
# Nine digits are what a float32 prints as, and more than twelve are as good as a double.
_DIGITS_OF_SINGLE = 9
_MOST_DIGITS_OF_ROUNDED = 12
# Among fewer distinct entries than this, two digits are no sign of rounding.
_MANY_ENTRIES = 10
# A sparse matrix is repaired by the first of these shares of the allowed shift that is enough.
_SHIFT_SHARES = 4.0 ** np.arange(-5, 1)


class _Rounding(NamedTuple):
    """The error that the writing of a matrix may have left in each entry."""

    absolute: float
    relative: float


def double_allowance(diagonal: Array) -> Array:
    """Return each row's allowance for data in double precision.

    A row of zeros may hold the rounding errors of a typical row.
    """
    sizes = np.abs(diagonal)
    floor = sizes.min()
    if np.inf > sizes.max() > WIDE_DIAGONAL_RATIO * floor:
        floor = np.quantile(sizes[sizes > 0], 0.5, method="higher")
    return DOUBLE_TOLERANCE * np.maximum(sizes, max(floor, SMALLEST_DIAGONAL))


def data_allowance(matrix: Any) -> Array:
    """Return each row's allowance at the precision that the entries show.

    That is float32, a fixed number of digits, a fixed number of decimals, or else a double.
    """
    rounding = _rounding_shown_by(_sample_of_entries(matrix))
    diagonal = np.abs(matrix.diagonal())
    finest = double_allowance(diagonal)
    sizes = np.maximum(diagonal, _LEAST_SHARE_OF_TYPICAL * finest / DOUBLE_TOLERANCE)
    return np.maximum(finest, rounding.absolute + rounding.relative * sizes)


def _sample_of_entries(matrix: Any) -> Array:
    """Return an even sample of the distinct sizes of the entries that are not zero."""
    entries = matrix.data if sparse.issparse(matrix) else matrix.ravel()
    distinct = np.unique(np.abs(entries[entries != 0]))
    stride = max(distinct.size // _ENTRIES_SAMPLED, 1)
    return distinct[::stride]


def _rounding_shown_by(values: Array) -> _Rounding:
    with np.errstate(over="ignore"):
        are_single = (values.astype(np.float32) == values).all()
    relative = _SINGLE_TOLERANCE if are_single else 0.0

    written = [np.format_float_scientific(value, trim="-").split("e") for value in values]
    digits = np.array([len(mantissa.replace(".", "")) for mantissa, _ in written], int)
    most_digits = digits.max(initial=0)

    # A few short numbers, such as 0.4 and 0.5, are exact and not rounded.
    fewest_digits_of_rounded = 2 if values.size >= _MANY_ENTRIES else 3
    if not fewest_digits_of_rounded <= most_digits <= _MOST_DIGITS_OF_ROUNDED:
        return _Rounding(absolute=0.0, relative=relative)
    if most_digits <= _DIGITS_OF_SINGLE:
        relative = _SINGLE_TOLERANCE

    # The format fixed whichever of the two counts more entries have in full.
    exponents = np.array([int(exponent) for _, exponent in written])
    decimals = digits - 1 - exponents
    if np.mean(decimals == decimals.max()) >= np.mean(digits == most_digits):
        return _Rounding(absolute=10.0 ** -decimals.max(), relative=relative)
    return _Rounding(absolute=0.0, relative=max(relative, 10.0 ** (1 - most_digits)))


def symmetric(name: str, matrix: Any) -> Any:
    """Return `matrix`, or its symmetric part if the two differ by the data's rounding."""
    if _most_asymmetric_entry(matrix, double_allowance(matrix.diagonal())) is None:
        return matrix
    entry = _most_asymmetric_entry(matrix, data_allowance(matrix))
    if entry is None:
        return (matrix + matrix.T) / 2
    i, j = entry
    raise ValueError(
        f"{name} must be symmetric, but {name}[{i}, {j}] is {matrix[i, j]} "
        f"and {name}[{j}, {i}] is {matrix[j, i]}"
    )


def _most_asymmetric_entry(matrix: Any, allowance: Array) -> tuple[int, int] | None:
    """Return the row and column that exceed their allowance most, or None if none does."""
    # The second term serves matrices whose entries exceed their diagonal.
    difference = abs(matrix - matrix.T) - DOUBLE_TOLERANCE * abs(matrix)
    weights = sparse.diags_array(1 / np.sqrt(allowance))
    excess = weights @ difference @ weights
    if excess.max() > 1:
        return divmod(int(excess.argmax()), matrix.shape[0])
    return None


def semidefinite(name: str, matrix: Any, given: Any = None) -> Any:
    """Return a symmetric `matrix` itself if it is positive semidefinite, and else a repaired one.

    It is an error if the rounding of `given`, the data behind it, cannot explain the difference.
    """
    diagonal = matrix.diagonal()
    if _is_definite(matrix, double_allowance(diagonal)):
        return matrix

    allowance = data_allowance(matrix if given is None else given)
    is_negative = diagonal < -allowance
    if is_negative.any():
        i = int(np.argmax(is_negative))
        raise ValueError(
            f"{name} is not positive semidefinite: {name}[{i}, {i}] is {diagonal[i]:.3g}"
        )

    # Independent errors in n^2 entries move an eigenvalue by about sqrt(n) times their size.
    shift = np.sqrt(diagonal.size) * allowance
    if not _is_definite(matrix, shift):
        raise ValueError(
            f"{name} is not positive semidefinite: it has a negative eigenvalue, a direction of "
            "negative curvature, which the rounding of its entries cannot explain"
        )
    if sparse.issparse(matrix):
        return _with_larger_diagonal(matrix, shift)
    return _without_negative_eigenvalues(matrix, np.sqrt(allowance))


def _with_larger_diagonal(matrix: Any, shift: Array) -> Any:
    """Repair a sparse matrix without filling it, by as little of `shift` as will do."""
    share = next(share for share in _SHIFT_SHARES if _is_definite(matrix, share * shift))
    return sparse.csr_array(matrix + sparse.diags_array(share * shift))


def _without_negative_eigenvalues(matrix: Array, units: Array) -> Array:
    root = _root_of_positive_part(matrix, units)
    root[~matrix.any(axis=1)] = 0.0  # a riskless asset stays so
    return root @ root.T


def _root_of_positive_part(matrix: Array, units: Array) -> Array:
    """Return R such that R R' is `matrix` without the eigenvalues that are negative in `units`."""
    values, vectors = np.linalg.eigh(matrix / np.outer(units, units))
    return units[:, None] * vectors * np.sqrt(np.maximum(values, 0))


def _is_definite(matrix: Any, shift: Array) -> bool:
    """Decide by a factorisation whether matrix + diag(shift) is positive definite."""
    if not sparse.issparse(matrix):
        shifted = matrix.copy()
        shifted.flat[:: len(shifted) + 1] += shift
        _, failed_at = linalg.lapack.dpotrf(shifted.T, overwrite_a=True)
        return failed_at == 0

    shifted = sparse.csc_array(matrix + sparse.diags_array(shift))
    try:
        factors = splu(
            shifted,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
    except RuntimeError:
        return False
    # With symmetric pivoting only, the pivots have the signs of the eigenvalues.
    pivoted_symmetrically = (factors.perm_r == factors.perm_c).all()
    return bool(pivoted_symmetrically and factors.U.diagonal().min() > 0)


def square_root(matrix: Array) -> Array:
    """Return R such that R R' is `matrix`, which is known to be positive semidefinite."""
    # In units of each factor's own deviation, or a large factor's rounding would swamp the others.
    diagonal = matrix.diagonal()
    deviations = np.sqrt(np.maximum(diagonal, double_allowance(diagonal)))
    return _root_of_positive_part(matrix, deviations)
