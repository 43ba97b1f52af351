"""The gate in and the gate out, which every solver passes.

On the way in, whatever the user gave as code is wrapped, so that it never holds one of the solver's
arrays and never returns a complex number:

    on_copies        any function
    number_function  a function that returns a number
    array_function   a function that returns an array
    linear_map       a matrix or an operator

On the way out, `Monitor.result` calls `check_answer`, which has the last word on `fun`, `gap` and
`success`.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING

# How far <Au, v> and <u, A'v> may differ, relative to their terms. An operator that works in
# float32 passes, and one wrong entry in the differences of a million pixels does not.
_TRANSPOSE_TOLERANCE = 1e-5


def on_copies(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Return `function`, changed to receive a copy of each array, so that it may work in place."""
    if not callable(function):
        raise ValueError(f"{name} must be callable, got {function!r}")

    def guarded(*arguments: Any) -> Any:
        return function(*[_copy_if_array(argument) for argument in arguments])

    return guarded


def number_function(name: str, function: Callable[..., Any]) -> Callable[..., float]:
    """Return `function` on copies, with its result as a float, which may be NaN or infinite."""
    guarded = on_copies(name, function)
    result_name = f"the value of {name}"
    return lambda *arguments: checks.number(result_name, guarded(*arguments))


def array_function(name: str, function: Callable[..., Any]) -> Callable[..., Array]:
    """Return `function` on copies, with its result as a new float64 array of any shape.

    The result is copied too, since a function may fill the same buffer at each call.
    """
    guarded = on_copies(name, function)
    result_name = f"the result of {name}"
    return lambda *arguments: checks.floats(result_name, guarded(*arguments)).copy()


def linear_map(name: str, value: Any, *, needs_transpose: bool = False) -> Any:
    """Return a real dense matrix, CSR matrix or LinearOperator. All three support `@`.

    With `needs_transpose`, an operator must have an `rmatvec` that is the transpose of `matvec`.
    """
    if not (hasattr(value, "matvec") and hasattr(value, "shape")):
        return checks.dense_or_csr(name, value)
    if np.dtype(getattr(value, "dtype", None)).kind == "c":
        raise ValueError(f"{name} must be real, but it is an operator of type {value.dtype}")

    product = array_function(f"{name}.matvec", value.matvec)
    if not needs_transpose:
        return LinearOperator(value.shape, product, dtype=np.float64)
    if not hasattr(value, "rmatvec"):
        raise _lacks_transpose(name)
    transposed_product = array_function(f"{name}.rmatvec", value.rmatvec)
    operator = LinearOperator(value.shape, product, transposed_product, dtype=np.float64)
    if not has_true_transpose(name, operator):
        raise ValueError(
            f"{name}.rmatvec is not the transpose of {name}.matvec: for random u and v, "
            f"v @ matvec(u) differs from u @ rmatvec(v)"
        )
    return operator


def _copy_if_array(argument: Any) -> Any:
    return argument.copy() if isinstance(argument, np.ndarray) else argument


def _lacks_transpose(name: str) -> ValueError:
    return ValueError(f"{name} must define rmatvec, the product with its transpose")


def has_true_transpose(name: str, operator: LinearOperator) -> bool:
    """Say whether <Au, v> equals <u, A'v> for one random pair. Refuse products that are NaN."""
    rows, columns = operator.shape
    generator = np.random.default_rng(0)
    u = generator.standard_normal(columns)
    v = generator.standard_normal(rows)
    forward_terms = v * checks.finite(f"{name}.matvec(u)", operator.matvec(u))
    try:
        backward_terms = u * checks.finite(f"{name}.rmatvec(v)", operator.rmatvec(v))
    except NotImplementedError:
        raise _lacks_transpose(name) from None

    size = np.hypot.reduce(forward_terms) + np.hypot.reduce(backward_terms)
    difference = abs(forward_terms.sum() - backward_terms.sum())
    return bool(difference <= _TRANSPOSE_TOLERANCE * abs(size))


class Gap(NamedTuple):
    """A solver's proof that the optimum is at least ``value - bound``."""

    bound: float
    value: float  # the objective, as the solver had it when it made the proof
    allowed: float = math.inf  # the largest gap that a success may have


class CheckedAnswer(NamedTuple):
    """The objective and the gap at the point that a solver returns."""

    fun: float
    gap: float | None
    failure: str | None  # why the point is no success, whatever the solver thinks


def check_answer(
    x: Array,
    fun: float | Callable[[Array], float],
    is_feasible: Callable[[Array], bool] | None,
    gap: Gap | None,
) -> CheckedAnswer:
    """Compute the objective and the gap at x, and look for a reason to deny success.

    `fun` is the objective, which is evaluated here. A solver may pass its value instead only if
    that was computed from x alone, with nothing carried over from the iteration.
    """
    if not np.isfinite(x).all():
        unknown_gap = None if gap is None else math.inf
        return CheckedAnswer(math.nan, unknown_gap, "The point x is not finite.")

    value = float(fun(x)) if callable(fun) else float(fun)
    bound = None if gap is None else _gap_at(value, gap)
    failure = None
    if not math.isfinite(value):
        failure = f"The objective is {value} at x."
    elif is_feasible is not None and not is_feasible(x):
        failure = "The point x does not meet the constraints."
    elif gap is not None and bound is not None and bound > gap.allowed:
        failure = (
            f"The objective at x, computed afresh, is {value:.9g}, and its gap of {bound:.3g} "
            f"does not confirm the tolerance."
        )
    return CheckedAnswer(value, bound, failure)


def _gap_at(value: float, gap: Gap) -> float:
    """Return the gap, widened by as much as the fresh value differs from the one in the proof."""
    difference = abs(value - gap.value)
    if not math.isfinite(difference + gap.bound):
        return math.inf
    if difference <= ROUNDING * abs(value):
        return float(gap.bound)
    return float(gap.bound + difference)
