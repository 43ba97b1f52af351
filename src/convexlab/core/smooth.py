"""A user's smooth objective, given as in SciPy by `fun` and `jac`."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import ddot

from convexlab.core import checks, gates
from convexlab.core.checks import Array

Jacobian = Callable[[Array], ArrayLike] | Literal[True]

# How the math module words a domain error: up to Python 3.13, and from 3.14.
_DOMAIN_ERRORS = ("math domain error", "expected a positive", "expected a non")


class SmoothObjective:
    """Checks what `fun` and `jac` return. With `jac=True`, `fun` returns value and gradient."""

    def __init__(self, fun: Callable[[Array], Any], jac: Jacobian) -> None:
        self._fun = gates.on_copies("fun", fun)
        if jac is not True and not callable(jac):
            raise ValueError(f"jac must be callable, or True if fun returns both, got {jac!r}")
        self._jac: Jacobian = True if jac is True else gates.on_copies("jac", jac)
        # With jac=True, the gradient that came with the last value is kept until it is asked for.
        self._last_point: Array | None = None
        self._last_gradient: ArrayLike = ()

    @property
    def _gradient_name(self) -> str:
        return "the gradient from fun(x)" if self._jac is True else "jac(x)"

    def value(self, x: Array) -> float:
        """Return f(x), which may be inf outside the domain of f."""
        value = self._raw_value(x)
        if math.isnan(value):
            raise ValueError("fun returned NaN")
        return value

    def gradient(self, x: Array) -> Array:
        """Return the gradient at x, which must be finite."""
        return checks.vector(self._gradient_name, self._raw_gradient(x), x.size)

    def finite_start(self, x: Array) -> float:
        """Return f(x) at a starting point, where it must be finite."""
        with np.errstate(all="ignore"):
            value = self.value(x)
        if not math.isfinite(value):
            raise ValueError(f"fun is {value} at the start: give an x0 at which it is finite")
        return value

    def trial_value(self, x: Array) -> float:
        """Return f(x), or inf where it cannot be computed, as where a logarithm meets zero."""
        try:
            with np.errstate(all="ignore"):
                value = self._raw_value(x)
        except (ArithmeticError, ValueError) as error:
            if not _means_undefined(error):
                raise
            return math.inf
        if value == -math.inf:
            raise ValueError("fun returned -inf, so it has no minimum")
        return math.inf if math.isnan(value) else value

    def trial_gradient(self, x: Array) -> Array | None:
        """Return the gradient, or None where it is not finite."""
        try:
            with np.errstate(all="ignore"):
                gradient = self._raw_gradient(x)
        except (ArithmeticError, ValueError) as error:
            if not _means_undefined(error):
                raise
            return None
        array = checks.floats(self._gradient_name, gradient)
        if array.shape == x.shape and math.isfinite(ddot(array, array)):
            return array.copy()
        if not np.isfinite(array).all():
            return None
        # The shape is wrong, which this reports, or only the sum of squares has overflowed.
        return checks.vector(self._gradient_name, array, x.size)

    def _raw_value(self, x: Array) -> float:
        value = self._fun(x)
        if self._jac is True:
            try:
                value, self._last_gradient = value
            except (TypeError, ValueError):
                raise ValueError("with jac=True, fun must return a value and a gradient") from None
            self._last_point = x
        return checks.number("the value of fun", value)

    def _raw_gradient(self, x: Array) -> ArrayLike:
        if self._jac is not True:
            return self._jac(x)
        if x is not self._last_point:
            self._raw_value(x)
        return self._last_gradient


def _means_undefined(error: Exception) -> bool:
    """Tell a point outside the domain of f from a fault that the user must see.

    Both can be a plain ValueError, as from `math.log(0)`.
    """
    if isinstance(error, ArithmeticError | np.linalg.LinAlgError):
        return True
    return str(error).startswith(_DOMAIN_ERRORS)
