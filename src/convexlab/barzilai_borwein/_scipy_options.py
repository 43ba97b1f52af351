"""What `scipy.optimize.minimize` hands to a method of one's own."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON
from convexlab.core.smooth import SmoothObjective

# The relative step of a central difference that balances its truncation and rounding errors.
_DIFFERENCE_STEP = EPSILON ** (1 / 3)

# `minimize` passes these whether or not a method has use for them.
_IGNORED_OPTIONS = {"hess", "hessp", "disp"}


def reject_unknown(options: dict[str, Any]) -> None:
    """Raise a ValueError for the first option that is not one of those which may be ignored."""
    unknown = sorted(options.keys() - _IGNORED_OPTIONS)
    if unknown:
        raise ValueError(f"spectral_gradient has no option {unknown[0]!r}")


def objective(
    fun: Any, jac: Any, args: tuple[Any, ...], clip: Callable[[Array], Array]
) -> SmoothObjective:
    """Return the objective as a function of x alone. Without `jac`, it takes differences.

    `clip` keeps the points of those differences within the bounds.
    """
    fun, jac = _unwrapped(fun, jac)
    fun = _with_args(fun, args)
    if jac is None or jac is False:
        return SmoothObjective(fun, partial(_central_differences, fun, clip))
    return SmoothObjective(fun, _with_args(jac, args))


def _unwrapped(fun: Any, jac: Any) -> tuple[Any, Any]:
    """Undo the wrapper that SciPy puts around `fun` for jac=True, which copies x twice a call.

    The wrapper is no public class. If it is not as expected, it is used as it comes.
    """
    is_wrapper = type(fun).__name__ == "MemoizeJac" and getattr(jac, "__self__", None) is fun
    if is_wrapper and hasattr(fun, "fun"):
        return fun.fun, True
    return fun, jac


def _with_args(function: Any, args: tuple[Any, ...]) -> Any:
    if args and callable(function):
        return lambda x: function(x, *args)
    return function


def _central_differences(
    fun: Callable[[Array], float], clip: Callable[[Array], Array], x: Array
) -> Array:
    """Estimate the gradient. A variable that its bounds fix gets a slope of zero."""
    shift = _DIFFERENCE_STEP * np.maximum(np.abs(x), 1)
    lows = clip(x - shift)
    highs = clip(x + shift)
    gradient = np.zeros(x.size)
    for i, (low, high) in enumerate(zip(lows, highs, strict=True)):
        at_low = fun(_with_entry(x, i, low))
        at_high = fun(_with_entry(x, i, high))
        if high > low:
            gradient[i] = (at_high - at_low) / (high - low)
    return gradient


def _with_entry(x: Array, index: int, entry: float) -> Array:
    changed = x.copy()
    changed[index] = entry
    return changed


def callback_of_x(callback: Any, current_value: Callable[[], float]) -> Any:
    """Return a callback that takes x, also for one with SciPy's parameter `intermediate_result`."""
    try:
        parameters = set(inspect.signature(callback).parameters)
    except (TypeError, ValueError):
        return callback
    if parameters == {"intermediate_result"}:
        return lambda x: callback(intermediate_result=OptimizeResult(x=x, fun=current_value()))
    return callback
