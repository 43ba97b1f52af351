"""The user's function as `spectral_gradient` sees it: counted, and with a gradient of some kind."""

from typing import Any

import numpy as np

from convexlab.barzilai_borwein._differences import Differences
from convexlab.barzilai_borwein._regions import Region
from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.core.smooth import SmoothObjective

# SciPy's names for a gradient that the method must estimate.
_KINDS_OF_DIFFERENCES = ("2-point", "3-point", "cs")

# Noise alone seldom sets two values further apart than this many standard errors.
_NOISES_APART = 4.0


class Objective(SmoothObjective):
    """A function of x alone. `nfev` counts the calls of `fun`, and `njev` the gradients.

    `differences` is None if the user gives the gradient.
    """

    def __init__(
        self, fun: Any, jac: Any, args: Any, region: Region, first_steps: Array | None
    ) -> None:
        fun, jac = _unwrapped(fun, jac)
        if not callable(fun):
            raise ValueError(f"fun must be callable, got {fun!r}")
        args = args if isinstance(args, tuple) else (args,)
        self.nfev = 0
        self.njev = 0
        self.differences = None
        if _asks_for_differences(jac):
            self.differences = Differences(
                self.trial_value, region.lower, region.upper, first_steps
            )
            jac = self.differences.gradient
        elif callable(jac):
            jac = _with_args(jac, args)
        super().__init__(_with_args(fun, args), jac)

    def rounding(self, value: float) -> float:
        """Return by how much another value must differ from `value` to be truly different."""
        if self.differences is None:
            return ROUNDING * abs(value)
        return ROUNDING * abs(value) + _NOISES_APART * self.differences.noise

    @property
    def gradient_errors(self) -> Array | float:
        """How far each slope may be off, as far as is known."""
        return 0.0 if self.differences is None else self.differences.errors

    def beyond_error(self, gradient: Array) -> Array:
        """Return the part of each slope that the error of the differences cannot explain."""
        if self.differences is None:
            return gradient
        return gradient - np.clip(gradient, -self.differences.errors, self.differences.errors)

    def _raw_value(self, x: Array) -> float:
        self.nfev += 1
        if self._jac is True:
            self.njev += 1
        return super()._raw_value(x)

    def _raw_gradient(self, x: Array) -> Any:
        if self._jac is not True:
            self.njev += 1
        gradient = super()._raw_gradient(x)
        # L-BFGS-B also takes a row, a column, or a plain number for the slope of one variable.
        is_vector = x.size == 1 or getattr(gradient, "shape", None) in ((1, x.size), (x.size, 1))
        return np.ravel(gradient) if is_vector else gradient


def _with_args(function: Any, args: tuple[Any, ...]) -> Any:
    return lambda x: function(x, *args)


def _asks_for_differences(jac: Any) -> bool:
    if isinstance(jac, str):
        return jac in _KINDS_OF_DIFFERENCES
    return jac is None or jac is False


def _unwrapped(fun: Any, jac: Any) -> tuple[Any, Any]:
    """Undo the wrapper that SciPy puts around `fun` for jac=True.

    Through it, a gradient would be a call of `fun` that `nfev` misses, and the last value would not
    be computed afresh. The wrapper is no public class. If it has changed, it is used as it comes.
    """
    is_wrapper = type(fun).__name__ == "MemoizeJac" and getattr(jac, "__self__", None) is fun
    if is_wrapper and hasattr(fun, "fun"):
        return fun.fun, True
    return fun, jac
