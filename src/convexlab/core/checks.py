"""Turn arguments into float arrays, or raise a ValueError that names the argument."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.linalg.blas import ddot

Array = NDArray[np.float64]

_DOUBLE = np.dtype(np.float64)
# NumPy's codes for booleans, signed and unsigned integers, floats, and objects such as Fraction.
_REAL_KINDS = "biufO"
# Weights typed with nine or more decimals, such as thirds, count as summing to 1.
_WEIGHT_SUM_TOLERANCE = 1e-9


def floats(name: str, value: ArrayLike) -> Array:
    """Return `value` as float64, copied only if it has to be."""
    if type(value) is np.ndarray and value.dtype == _DOUBLE:
        return value
    try:
        if value is None:
            raise TypeError("got None")
        if sparse.issparse(value):
            raise TypeError("got a sparse matrix, where a dense one is needed")
        if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
            raise TypeError("got a masked entry")
        array = np.asarray(value)
        if array.dtype == object and any(map(np.iscomplexobj, array.flat)):
            raise TypeError("got a complex entry")
        if array.dtype.kind not in _REAL_KINDS:
            raise TypeError(f"got {array.dtype}")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None


def number(name: str, value: Any) -> float:
    """Return a real number as a float. As in SciPy, it may stand in an array of one entry."""
    if isinstance(value, float):
        return float(value)
    array = floats(name, value)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, got shape {array.shape}")
    return float(array.item())


def finite(name: str, value: ArrayLike, *, allow_inf: bool = False) -> Array:
    """Return `value` as float64, or name its first entry that is NaN or infinite."""
    array = floats(name, value)
    is_allowed = ~np.isnan(array) if allow_inf else np.isfinite(array)
    if is_allowed.all():
        return array

    wanted = "must not be NaN" if allow_inf else "must be finite"
    if array.ndim == 0:
        raise ValueError(f"{name} {wanted}, but {name} is {array[()]}")
    index = tuple(np.argwhere(~is_allowed)[0])
    entry = f"{name}[{', '.join(map(str, index))}]"
    raise ValueError(f"{name} {wanted}, but {entry} is {array[index]}")


def vector(name: str, value: ArrayLike, size: int | None = None) -> Array:
    """Return a finite, non-empty, contiguous 1-D copy."""
    array = floats(name, value)
    if array.ndim != 1 or array.size == 0 or size not in (None, array.size):
        wanted = "a non-empty 1-D array" if size is None else f"of shape ({size},)"
        raise ValueError(f"{name} must be {wanted}, got shape {array.shape}")
    copy = array.copy()
    # A finite sum of squares clears all entries at once, faster than np.isfinite.
    if math.isfinite(ddot(copy, copy)):
        return copy
    return finite(name, copy)


def per_coordinate(name: str, value: ArrayLike, size: int, *, allow_inf: bool = False) -> Array:
    """Return a new vector from a scalar or from one value per coordinate."""
    if isinstance(value, float) and math.isfinite(value):
        filled = np.empty(size)  # a third of the time of np.full, which shows on small problems
        filled.fill(value)
        return filled
    array = finite(name, value, allow_inf=allow_inf)
    if array.shape not in ((), (size,)):
        raise ValueError(f"{name} must be a scalar or of shape ({size},), got shape {array.shape}")
    return np.full(size, array)


def matrix(name: str, value: ArrayLike) -> Array:
    """Return a finite, non-empty 2-D array, copied only if it has to be."""
    array = floats(name, value)
    if array.ndim != 2 or array.size == 0:
        raise ValueError(f"{name} must be a non-empty 2-D array, got shape {array.shape}")
    return finite(name, array)


def dense_or_csr(name: str, value: Any) -> Any:
    """Return a finite, non-empty matrix: in compressed sparse rows if it is sparse, else dense."""
    if sparse.issparse(value):
        if value.ndim != 2 or 0 in value.shape:
            raise ValueError(f"{name} must be a non-empty 2-D matrix, got shape {value.shape}")
        compressed = sparse.csr_array(value, copy=True)
        compressed.data = finite(f"{name}.data", compressed.data)
        compressed.sum_duplicates()
        return compressed
    dense = matrix(name, value)
    return dense if dense.flags.forc else np.ascontiguousarray(dense)


def positive(name: str, value: float, *, allow_zero: bool = False) -> float:
    """Return a finite number above zero, or at zero if that is allowed."""
    if not (isinstance(value, (float, Real)) and math.isfinite(value)) or value < 0:
        raise ValueError(f"{name} must be a finite, non-negative number, got {value!r}")
    if value == 0 and not allow_zero:
        raise ValueError(f"{name} must be positive, got {value!r}")
    return float(value)


def fraction(name: str, value: float) -> float:
    """Return a number strictly between 0 and 1."""
    if not (isinstance(value, Real) and 0.0 < float(value) < 1.0):
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {value!r}")
    return float(value)


def count(name: str, value: int, minimum: int = 0) -> int:
    """Return an integer of at least `minimum`. A bool is not taken for one."""
    if not isinstance(value, (int, Integral)) or isinstance(value, bool) or value < minimum:
        raise ValueError(f"{name} must be an integer of at least {minimum}, got {value!r}")
    return int(value)


def one_of(name: str, value: str, options: Collection[str]) -> str:
    """Return `value` if it is among `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")
    return value


def convex_weights(name: str, value: ArrayLike, size: int | None = None) -> Array:
    """Return non-negative weights, with the rounding of their sum removed."""
    weights = vector(name, value, size)
    if weights.min() < 0 or abs(weights.sum() - 1) > _WEIGHT_SUM_TOLERANCE:
        raise ValueError(f"{name} must be non-negative and sum to 1, got {weights.tolist()}")
    return weights / weights.sum()


def interval(lower: ArrayLike, upper: ArrayLike, *, allow_inf: bool = True) -> tuple[Array, Array]:
    """Return copies of two bounds, each a scalar or a vector, broadcast to one shape."""
    low = finite("lower", lower, allow_inf=allow_inf)
    high = finite("upper", upper, allow_inf=allow_inf)
    lengths_differ = low.ndim == high.ndim == 1 and low.size != high.size
    if max(low.ndim, high.ndim) > 1 or lengths_differ:
        raise ValueError(
            f"lower and upper must be scalars or vectors of one length, "
            f"got shapes {low.shape} and {high.shape}"
        )
    low, high = np.broadcast_arrays(low, high)
    empty = (low > high) | (low == np.inf) | (high == -np.inf)
    if empty.any():
        i = int(np.argmax(empty))
        raise ValueError(
            f"infeasible bounds: lower {low.flat[i]} and upper {high.flat[i]} "
            f"leave no value at index {i}"
        )
    return low.copy(), high.copy()
