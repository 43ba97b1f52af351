"""Convex functions with an exact Bregman proximal step.

A user's function defines `value` and `prox`. A built-in one defines `value` and `_step`, which is
the step under any kernel that suits it. Since kernels are separable and their gradients rise, a
bound or a kink at x lies at grad phi(x) among the mirror points, and most steps are a clipping.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import kl_div

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.splitting._roots import solve_entropy_with_counts
from convexlab.splitting.kernels import EUCLIDEAN, Entropy, Euclidean, Kernel

# A point counts as on the simplex if its sum is this near to 1: far above the rounding of a step.
_SUM_TOLERANCE = 1e-9

# A few units in the last place of 1: how near the simplex's root search comes to its root, and how
# far it stays from the edge of a zone that ends at 1.
_ROOT_TOLERANCE = 1e-15


class Function(ABC):
    """A closed convex function. Define `value` and `prox` in a subclass to use your own.

    Such a function works in `minimize_composite`, and in `npcpm` with the `Euclidean` kernel.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.splitting import Function, SquaredDistance, minimize_composite
    >>> class Norm(Function):
    ...     def value(self, x):
    ...         return np.linalg.norm(x)
    ...     def prox(self, point, step):
    ...         return point * (1 - step / max(np.linalg.norm(point), step))
    >>> minimize_composite(Norm(), SquaredDistance([3.0, 4.0]), np.eye(2)).x.round(4)
    array([2.4, 3.2])
    """

    @abstractmethod
    def value(self, x: Array) -> float:
        """Return the function's value.

        Parameters
        ----------
        x : ndarray of shape (n,)
            The point.

        Returns
        -------
        float
            The value, which is infinite outside the domain.
        """

    @abstractmethod
    def prox(self, point: Array, step: float) -> Array:
        """Return the minimiser of ``step * f(x) + norm(x - point) ** 2 / 2``.

        Parameters
        ----------
        point : ndarray of shape (n,)
            The point to stay near, which may lie outside the domain.
        step : float
            The positive weight of the function.

        Returns
        -------
        ndarray of shape (n,)
            The minimiser.
        """

    @property
    def _name(self) -> str:
        return type(self).__name__

    def _trial_value(self, x: Array) -> float:
        """Return the value at a point that need not lie in the domain."""
        return self.value(x)

    def _value_or_at(self, x: Array, substitute: Array) -> float:
        """Return the value, with entries of `substitute` for those of x outside the domain."""
        value = self.value(x)
        return value if value < np.inf else self.value(substitute)

    def _supports(self, kernel: Kernel) -> bool:
        """Say whether `_step` serves the kernel, and the domain lies within its zone."""
        return isinstance(kernel, Euclidean)

    def _takes_any_step(self) -> bool:
        """Say whether `prox` is known to stay accurate however long its step."""
        return False

    def _sizes(self) -> set[int]:
        """Return the lengths that the function's data fix for its argument."""
        return set()

    def _step(self, kernel: Kernel, target: Array, step: float) -> tuple[Array, Array]:
        """Minimise step * f(x) + phi(x) - target'x. Return x and its mirror point grad phi(x)."""
        moved = self.prox(target / kernel.mu, step / kernel.mu)
        x = checks.vector(f"{self._name}.prox(...)", moved, target.size)
        return x, kernel.mu * x


class _BuiltIn(Function):
    """A function that defines its Bregman step, and whose domain lies in a box."""

    _lower = np.array(-np.inf)
    _upper = np.array(np.inf)

    def prox(self, point: Array, step: float) -> Array:
        x, _ = self._step(EUCLIDEAN, checks.vector("point", point), step)
        return x

    def _supports(self, kernel: Kernel) -> bool:
        return bool((self._lower >= kernel.lower).all() and (self._upper <= kernel.upper).all())

    def _takes_any_step(self) -> bool:
        return True

    def _sizes(self) -> set[int]:
        return {data.size for data in vars(self).values() if getattr(data, "ndim", 0)}


def is_built_in(function: Function) -> bool:
    """Say whether the function's class is one of this file's, and not a user's subclass."""
    return type(function).__module__ == __name__


def _scalar_or_vector(name: str, value: ArrayLike, *, non_negative: bool = False) -> Array:
    """Return a checked copy of a function's data."""
    array = checks.finite(name, value).copy()
    if array.ndim > 1:
        raise ValueError(f"{name} must be a scalar or a vector, got shape {array.shape}")
    if non_negative and (array < 0).any():
        raise ValueError(f"{name} must be non-negative, got {array.min()}")
    return array


class Box(_BuiltIn):
    """The constraint ``lower <= x <= upper``: zero there, and infinite elsewhere.

    Parameters
    ----------
    lower : float or array_like of shape (n,)
        The lower bounds, which may be minus infinity.
    upper : float or array_like of shape (n,)
        The upper bounds, which may be infinity.

    Examples
    --------
    >>> from convexlab.splitting import Box
    >>> Box(0, 1).prox([-2.0, 0.5, 3.0], step=1.0)
    array([0. , 0.5, 1. ])
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self._lower, self._upper = checks.interval(lower, upper)

    def value(self, x: Array) -> float:
        return 0.0 if ((self._lower <= x) & (x <= self._upper)).all() else np.inf

    def _value_or_at(self, x: Array, substitute: Array) -> float:
        return self.value(np.where((self._lower <= x) & (x <= self._upper), x, substitute))

    def _step(self, kernel: Kernel, target: Array, step: float) -> tuple[Array, Array]:
        mirror = np.maximum(target, kernel._mirror(self._lower))
        np.minimum(mirror, kernel._mirror(self._upper), out=mirror)
        # The way back from the mirror point may round x out of the box.
        x = np.minimum(np.maximum(kernel._point(mirror), self._lower), self._upper)
        return x, mirror


class NonNegative(Box):
    """The constraint ``x >= 0``: zero there, and infinite elsewhere.

    Examples
    --------
    >>> from convexlab.splitting import NonNegative
    >>> NonNegative().prox([-2.0, 3.0], step=1.0)
    array([0., 3.])
    """

    def __init__(self) -> None:
        super().__init__(0.0, np.inf)


class L1Distance(Box):
    """The function ``sum(weight * abs(x - b))``, within bounds if they are given.

    A non-Euclidean kernel needs bounds inside its zone, such as ``lower=0`` for `Entropy`.

    Parameters
    ----------
    b : float or array_like of shape (n,)
        The point from which the distance is taken.
    weight : float or array_like of shape (n,)
        The non-negative weight of each entry.
    lower : float or array_like of shape (n,)
        Lower bounds, below which the function is infinite.
    upper : float or array_like of shape (n,)
        Upper bounds, above which it is infinite.

    Examples
    --------
    >>> from convexlab.splitting import L1Distance
    >>> L1Distance(b=[1.0, 1.0]).prox([1.5, 4.0], step=1.0)
    array([1., 3.])
    """

    def __init__(
        self,
        b: ArrayLike,
        weight: ArrayLike = 1.0,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        super().__init__(lower, upper)
        self._b = _scalar_or_vector("b", b)
        self._weight = _scalar_or_vector("weight", weight, non_negative=True)

    def value(self, x: Array) -> float:
        return float((self._weight * np.abs(x - self._b)).sum()) + super().value(x)

    def _step(self, kernel: Kernel, target: Array, step: float) -> tuple[Array, Array]:
        # Soft thresholding towards the mirror point of b.
        threshold = step * self._weight
        kink = kernel._mirror(self._b)
        shrunk = np.minimum(np.maximum(kink, target - threshold), target + threshold)
        return super()._step(kernel, shrunk, step)


class L1(L1Distance):
    """The function ``sum(weight * abs(x))``, within bounds if they are given.

    Parameters
    ----------
    weight : float or array_like of shape (n,)
        The non-negative weight of each entry.
    lower : float or array_like of shape (n,)
        Lower bounds, below which the function is infinite.
    upper : float or array_like of shape (n,)
        Upper bounds, above which it is infinite.

    Examples
    --------
    >>> from convexlab.splitting import L1
    >>> L1(0.5).prox([-2.0, 0.25], step=1.0)
    array([-1.5,  0. ])
    """

    def __init__(
        self, weight: ArrayLike = 1.0, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        super().__init__(0.0, weight, lower=lower, upper=upper)


class SquaredDistance(_BuiltIn):
    """The function ``sum(weight * (x - b) ** 2) / 2``.

    Parameters
    ----------
    b : float or array_like of shape (n,)
        The point from which the distance is taken.
    weight : float or array_like of shape (n,)
        The non-negative weight of each entry.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.splitting import SquaredDistance
    >>> SquaredDistance([3.0, 4.0]).value(np.zeros(2))
    12.5
    """

    def __init__(self, b: ArrayLike, weight: ArrayLike = 1.0) -> None:
        self._b = _scalar_or_vector("b", b)
        self._weight = _scalar_or_vector("weight", weight, non_negative=True)

    def value(self, x: Array) -> float:
        return float((self._weight * (x - self._b) ** 2).sum()) / 2

    def _step(self, kernel: Kernel, target: Array, step: float) -> tuple[Array, Array]:
        curvature = step * self._weight
        x = (target + curvature * self._b) / (kernel.mu + curvature)
        return x, kernel.mu * x


class Simplex(_BuiltIn):
    """The constraint that x is non-negative and sums to 1: zero there, and infinite elsewhere.

    Examples
    --------
    >>> from convexlab.splitting import Simplex
    >>> Simplex().prox([1.0, 0.5, -1.0], step=1.0)
    array([0.75, 0.25, 0.  ])
    """

    _lower = np.array(0.0)
    _upper = np.array(1.0)

    def value(self, x: Array) -> float:
        return 0.0 if np.min(x) >= 0 and abs(np.sum(x) - 1) <= _SUM_TOLERANCE else np.inf

    def _step(self, kernel: Kernel, target: Array, step: float) -> tuple[Array, Array]:
        # The mirror point is the target less the multiplier of the sum, cut off at x = 0.
        if isinstance(kernel, Euclidean):
            mirror = np.maximum(target - _multiplier_by_sorting(target, kernel.mu), 0.0)
            return mirror / kernel.mu, mirror
        floor = kernel._mirror(self._lower)
        mirror = np.maximum(target - _multiplier_by_search(kernel, target, floor), floor)
        return np.maximum(kernel._point(mirror), 0.0), mirror


def _multiplier_by_sorting(target: Array, total: float) -> float:
    """Return the number t for which max(target - t, 0) sums to `total`."""
    descending = np.sort(target)[::-1]
    return ((np.cumsum(descending) - total) / np.arange(1, target.size + 1)).max()


def _multiplier_by_search(kernel: Kernel, target: Array, floor: Array) -> float:
    """Return the number t for which the point of the mirror max(target - t, floor) sums to 1."""

    def surplus(multiplier: float) -> float:
        return kernel._point(np.maximum(target - multiplier, floor)).sum() - 1

    # Every coordinate is above 1 / n at one end of this bracket, and below it at the other.
    uniform = np.full(target.size, min(1 / target.size, 1 - _ROOT_TOLERANCE))
    to_uniform = target - kernel._mirror(uniform)
    low = to_uniform.min() - 1
    high = to_uniform.max() + 1
    if not surplus(low) > 0:  # a single coordinate, in a zone that ends at 1
        return low
    return brentq(surplus, low, high, xtol=_ROOT_TOLERANCE)


class KullbackLeibler(_BuiltIn):
    """The function ``sum(b * log(b / x) - b + x)``: the misfit of Poisson means x to counts b.

    It is infinite unless ``x >= 0``.

    Parameters
    ----------
    b : float or array_like of shape (n,)
        The non-negative counts, which need not be whole numbers.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.splitting import KullbackLeibler
    >>> KullbackLeibler([2.0, 0.0]).value(np.array([2.0, 0.5]))
    0.5
    """

    _lower = np.array(0.0)

    def __init__(self, b: ArrayLike) -> None:
        self._b = _scalar_or_vector("b", b, non_negative=True)

    def value(self, x: Array) -> float:
        return float(kl_div(self._b, x).sum())

    def _value_or_at(self, x: Array, substitute: Array) -> float:
        return self.value(np.where(kl_div(self._b, x) < np.inf, x, substitute))

    def _step(self, kernel: Kernel, target: Array, step: float) -> tuple[Array, Array]:
        # The step solves grad phi(x) - counts / x = goal.
        goal = target - step
        counts = np.full(target.size, step * self._b)
        if isinstance(kernel, Entropy):
            log_x = solve_entropy_with_counts(goal, kernel.mu, counts)
            x = np.exp(log_x)
            return x, log_x + kernel.mu * x

        # The positive root of mu x^2 - goal x - counts, in whichever form does not cancel.
        total = np.sqrt(goal * goal + 4 * kernel.mu * counts) + np.abs(goal)
        x = total / (2 * kernel.mu)
        np.divide(2 * counts, total, out=x, where=goal < 0)
        return x, kernel.mu * x


class Stacked(_BuiltIn):
    """A sum of functions of consecutive slices of x, for an A made of stacked blocks.

    Parameters
    ----------
    blocks : sequence of (Function, int)
        Each function, with the length of its slice.

    Examples
    --------
    An L1 term on the first two entries, and a constraint on the third:

    >>> from convexlab.splitting import L1, NonNegative, Stacked
    >>> Stacked([(L1(), 2), (NonNegative(), 1)]).prox([3.0, -3.0, -3.0], step=1.0)
    array([ 2., -2.,  0.])
    """

    def __init__(self, blocks: Sequence[tuple[Function, int]]) -> None:
        self._blocks: list[tuple[Function, slice]] = []
        self._size = 0
        for function, size in blocks:
            end = self._size + checks.count("a size in blocks", size, 1)
            if not isinstance(function, Function) or function._sizes() - {size}:
                raise ValueError(f"blocks: {function!r} is not a Function of {size} entries")
            self._blocks.append((function, slice(self._size, end)))
            self._size = end

    def value(self, x: Array) -> float:
        return sum(function.value(x[part]) for function, part in self._blocks)

    def _value_or_at(self, x: Array, substitute: Array) -> float:
        return sum(
            function._value_or_at(x[part], substitute[part]) for function, part in self._blocks
        )

    def _supports(self, kernel: Kernel) -> bool:
        return all(function._supports(kernel._part(part)) for function, part in self._blocks)

    def _takes_any_step(self) -> bool:
        return all(function._takes_any_step() for function, _ in self._blocks)

    def _sizes(self) -> set[int]:
        return {self._size}

    def _step(self, kernel: Kernel, target: Array, step: float) -> tuple[Array, Array]:
        x = np.empty(target.size)
        mirror = np.empty(target.size)
        for function, part in self._blocks:
            x[part], mirror[part] = function._step(kernel._part(part), target[part], step)
        return x, mirror
