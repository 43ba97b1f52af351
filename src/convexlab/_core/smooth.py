"""A user's smooth objective, given as in SciPy by `fun` and `jac`."""

import math
from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike

from convexlab._core import checks
from convexlab._core.checks import Array

Jacobian = Callable[[Array], ArrayLike] | Literal[True]


class SmoothObjective:
    """Checks what `fun` and `jac` return. With `jac=True`, `fun` returns value and gradient."""

    def __init__(self, fun: Callable[[Array], Any], jac: Jacobian) -> None:
        if not callable(fun):
            raise ValueError(f"fun must be callable, got {fun!r}")
        if jac is not True and not callable(jac):
            raise ValueError(f"jac must be callable, or True if fun returns both, got {jac!r}")
        self._fun, self._jac = fun, jac
        self._last_point: Array | None = None
        self._last_gradient: ArrayLike = ()

    def value(self, x: Array) -> float:
        """Return f(x), which may be inf outside the domain of f."""
        value = self._fun(x)
        if self._jac is True:
            value, self._last_gradient = value
            self._last_point = x
        if math.isnan(value):
            raise ValueError("fun returned NaN")
        return float(value)

    def gradient(self, x: Array) -> Array:
        if self._jac is not True:
            return checks.vector("jac(x)", self._jac(x), x.size)
        if x is not self._last_point:
            self.value(x)
        return checks.vector("the gradient from fun(x)", self._last_gradient, x.size)
