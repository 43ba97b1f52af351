"""The user's functions behind the gate in."""

import copy
from typing import Any

import numpy as np

from convexlab.core import gates
from convexlab.core.checks import Array
from convexlab.splitting._functions import Box, Function, Stacked, is_built_in
from convexlab.splitting._smooth import Smooth
from convexlab.splitting.kernels import Euclidean, Kernel


def guarded(function: Any) -> Any:
    """Return `function` with all of the user's own code in it behind the gate in."""
    if isinstance(function, Smooth):
        smooth = copy.copy(function)
        smooth._plus = guarded(function._plus)
        return smooth
    if type(function) is Stacked:
        stacked = copy.copy(function)
        stacked._blocks = [(guarded(block), part) for block, part in function._blocks]
        return stacked
    return function if is_built_in(function) else _Guarded(function)


class _Guarded(Function):
    """A user's subclass of `Function`, or of a built-in function."""

    def __init__(self, function: Function) -> None:
        name = type(function).__name__
        self._function = function
        self._value = gates.number_function(f"{name}.value", function.value)
        self._prox = gates.array_function(f"{name}.prox", function.prox)
        self._has_own_prox = type(function).prox is not Box.prox  # which all built-in ones share

    @property
    def _name(self) -> str:
        return self._function._name

    def value(self, x: Array) -> float:
        with np.errstate(all="ignore"):  # x may lie outside the domain
            return self._value(x)

    def prox(self, point: Array, step: float) -> Array:
        return self._prox(point, step)

    def _supports(self, kernel: Kernel) -> bool:
        return self._function._supports(kernel)

    def _takes_any_step(self) -> bool:
        return not self._has_own_prox and self._function._takes_any_step()

    def _sizes(self) -> set[int]:
        return self._function._sizes()

    def _step(self, kernel: Kernel, target: Array, step: float) -> tuple[Array, Array]:
        if self._has_own_prox and isinstance(kernel, Euclidean):
            return super()._step(kernel, target, step)
        return self._function._step(kernel, target, step)
