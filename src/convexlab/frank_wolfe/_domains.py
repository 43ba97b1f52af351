"""Compact convex sets over which a linear function is easy to minimise."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import dnrm2

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING

# A set contains the points within this share of its width. A point that a user has computed to lie
# on the boundary is rarely on it to the last bit.
_SLACK = 1e-9


class Domain(ABC):
    """A compact convex set, known by the points at which linear functions are lowest.

    For a set of your own, subclass this, write the two methods, and set ``center``.

    Attributes
    ----------
    center : ndarray, shape (n,)
        Any point of the set, best an inner one. It is the solvers' default start.

    Examples
    --------
    The vectors between 0 and 1 whose entries sum to 2:

    >>> import numpy as np
    >>> from convexlab.frank_wolfe import Domain, frank_wolfe
    >>> class ChooseTwo(Domain):
    ...     def __init__(self, n):
    ...         self.center = np.full(n, 2 / n)
    ...
    ...     def minimize_linear(self, slope):
    ...         vertex = np.zeros(len(slope))
    ...         vertex[np.argsort(slope)[:2]] = 1.0
    ...         return vertex
    ...
    ...     def contains(self, x):
    ...         return np.isclose(x.sum(), 2) and np.allclose(x, x.clip(0, 1))
    >>> costs = np.array([3.0, 1.0, 4.0, 2.0])
    >>> frank_wolfe(lambda x: costs @ x, lambda x: costs, ChooseTwo(4)).x.tolist()
    [0.0, 1.0, 0.0, 1.0]
    """

    center: Array

    @abstractmethod
    def minimize_linear(self, slope: Array) -> Array:
        """Return a point of the set that minimises ``slope @ x``.

        Parameters
        ----------
        slope : ndarray, shape (n,)
            The coefficients of the linear function.

        Returns
        -------
        ndarray, shape (n,)
            The minimiser, or any one of several.
        """

    @abstractmethod
    def contains(self, x: Array) -> bool:
        """Say whether `x` is in the set, rounding aside.

        Parameters
        ----------
        x : ndarray, shape (n,)
            The point to test.

        Returns
        -------
        bool
            True also for a point that misses the set by no more than rounding explains.
        """

    def _pulled_in(self, x: Array) -> Array:
        """Return a point that `contains` accepts, moved into the set if it is just outside.

        Just outside the set, a steep objective is below its minimum.
        """
        return x


def nearly_contains(domain: Domain, x: Array) -> bool:
    """Say whether x is in the domain, even by a user's `contains` that allows for no rounding."""
    return domain.contains(x) or domain.contains(x + _SLACK * (domain.center - x))


class Box(Domain):
    """The box ``lower <= x <= upper``.

    Parameters
    ----------
    lower, upper : float or array_like, shape (n,)
        The finite bounds. A scalar holds for every variable, and two scalars give an interval.

    Attributes
    ----------
    center : ndarray, shape (n,)
        The midpoint.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.frank_wolfe import Box
    >>> Box(0, [1, 2]).minimize_linear(np.array([1.0, -1.0])).tolist()
    [0.0, 2.0]
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        low, high = checks.interval(lower, upper, allow_inf=False)
        self._lower = np.atleast_1d(low)
        self._upper = np.atleast_1d(high)
        self.center = (self._lower + self._upper) / 2

    def minimize_linear(self, slope: Array) -> Array:
        # A variable without a slope stays in the middle.
        return np.where(slope > 0, self._lower, np.where(slope < 0, self._upper, self.center))

    def contains(self, x: Array) -> bool:
        size = np.maximum(np.abs(self._lower), np.abs(self._upper))
        # A fixed variable has no width to go by.
        width = np.where(self._lower < self._upper, self._upper - self._lower, size)
        slack = _SLACK * width + ROUNDING * size
        return bool((np.abs(x - self._pulled_in(x)) <= slack).all())

    def _pulled_in(self, x: Array) -> Array:
        return np.clip(x, self._lower, self._upper)


class Simplex(Domain):
    """The non-negative vectors that sum to 1.

    Parameters
    ----------
    n : int
        The number of variables.

    Attributes
    ----------
    center : ndarray, shape (n,)
        The vector of equal weights.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.frank_wolfe import Simplex
    >>> Simplex(3).minimize_linear(np.array([2.0, 1.0, 3.0])).tolist()
    [0.0, 1.0, 0.0]
    """

    def __init__(self, n: int) -> None:
        n = checks.count("n", n, minimum=1)
        self.center = np.full(n, 1 / n)

    def minimize_linear(self, slope: Array) -> Array:
        vertex = np.zeros(self.center.size)
        vertex[np.asarray(slope).argmin()] = 1.0
        return vertex

    def contains(self, x: Array) -> bool:
        return bool(x.min() >= -_SLACK and abs(x.sum() - 1) <= _SLACK)

    def _pulled_in(self, x: Array) -> Array:
        weights = np.maximum(x, 0)
        return weights / weights.sum()


class _Ball(Domain):
    """The points within `radius` of `center`, in the norm of a subclass's `_order`."""

    _order: int

    def __init__(self, center: ArrayLike, radius: float = 1.0) -> None:
        self.center = checks.vector("center", center)
        self._radius = checks.positive("radius", radius, allow_zero=True)

    def contains(self, x: Array) -> bool:
        slack = _SLACK * self._radius + ROUNDING * np.linalg.norm(self.center, self._order)
        return bool(np.linalg.norm(x - self.center, self._order) <= self._radius + slack)

    def _pulled_in(self, x: Array) -> Array:
        distance = np.linalg.norm(x - self.center, self._order)
        if distance <= self._radius:
            return x
        return self.center + self._radius / distance * (x - self.center)


class L1Ball(_Ball):
    """The ball ``sum(abs(x - center)) <= radius``.

    Parameters
    ----------
    center : array_like, shape (n,)
        The ball's centre.
    radius : float
        The ball's radius, which may be zero.

    Attributes
    ----------
    center : ndarray, shape (n,)
        A copy of the argument.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.frank_wolfe import L1Ball
    >>> L1Ball([0, 0], radius=2).minimize_linear(np.array([3.0, -4.0])).tolist()
    [0.0, 2.0]
    """

    _order = 1

    def minimize_linear(self, slope: Array) -> Array:
        steepest = np.abs(slope).argmax()
        vertex = self.center.copy()
        vertex[steepest] -= self._radius * np.sign(slope[steepest])
        return vertex


class L2Ball(_Ball):
    """The Euclidean ball ``norm(x - center) <= radius``.

    Parameters
    ----------
    center : array_like, shape (n,)
        The ball's centre.
    radius : float
        The ball's radius, which may be zero.

    Attributes
    ----------
    center : ndarray, shape (n,)
        A copy of the argument.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.frank_wolfe import L2Ball
    >>> L2Ball([0, 0], radius=2).minimize_linear(np.array([3.0, -4.0])).round(6).tolist()
    [-1.2, 1.6]
    """

    _order = 2

    def minimize_linear(self, slope: Array) -> Array:
        uphill = np.asarray(slope) / (dnrm2(slope) or 1.0)
        return self.center - self._radius * uphill
