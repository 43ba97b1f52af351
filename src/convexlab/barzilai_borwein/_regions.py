"""Where `spectral_gradient` may go: within bounds, or in a convex set that the user projects onto.

Both kinds of region have the same methods, which `Box` documents. `lower` and `upper` are the
bounds that differences keep to. They cannot keep to a set that ties the variables together.
"""

from collections.abc import Callable, Mapping, Set
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import idamax
from scipy.optimize import Bounds

from convexlab.core import checks, gates
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.rounding import ROUNDING, TINY

_NOT_BOUNDS = "bounds must be a Bounds, or a (low, high) pair for each variable"

# A user's projection may move a point of the set by this share of x, as one in float32 does.
_PROJECTION_ERROR = 1e-5


class Box:
    """Bounds on each variable, in either of SciPy's forms. None stands for the whole space."""

    def __init__(self, bounds: Any, n: int) -> None:
        low, high = _low_and_high(bounds)
        if np.size(low) not in (1, n):
            raise ValueError(f"bounds must have one entry for each of the {n} variables")
        low, high = checks.interval(low, high)
        self.lower = np.full(n, low)
        self.upper = np.full(n, high)
        self._is_whole_space = bool(np.isinf(self.lower).all() and np.isinf(self.upper).all())

    def project(self, x: Array) -> Array:
        """Return the region's nearest point to x."""
        return np.clip(x, self.lower, self.upper)

    def contains(self, x: Array, largest_x: Array) -> bool:
        """Say whether x is in the region. `largest_x` sets the scale of any rounding."""
        return bool(((self.lower <= x) & (x <= self.upper)).all())

    def gradient_move(self, x: Array, gradient: Array, steps: Array) -> Array:
        """Return project(x - steps * gradient) - x, for steps that `usable_steps` gave."""
        return np.clip(-steps * gradient, self.lower - x, self.upper - x)

    def usable_steps(
        self, x: Array, gradient: Array, steps: Array, sizes: Array
    ) -> tuple[Array, Array]:
        """Return steps like these that suit the region, and the slopes that rounding hides."""
        return steps, ROUNDING * sizes / steps

    def descend(self, x: Array, gradient: Array, step: float) -> tuple[Array, float]:
        """Return the end of the projected gradient step, and the slope gradient'(end - x)."""
        end = np.empty(x.size)
        if self._is_whole_space:
            slope = _descend_freely(x, gradient, step, end)
        else:
            slope = _descend_within(x, gradient, step, self.lower, self.upper, end)
        return end, slope

    def optimality(self, x: Array, gradient: Array) -> float:
        """Return the largest entry of the projected gradient, x - project(x - gradient)."""
        if self._is_whole_space:
            return abs(float(gradient[idamax(gradient)]))
        return _largest_projected_slope(x, gradient, self.lower, self.upper)

    def is_stationary(
        self, x: Array, gradient: Array, sizes: Array, variation: Array, rtol: float
    ) -> bool:
        """Say whether each slope is within `rtol` of its `variation`, or presses on a bound.

        `variation` is how much the gradient changes when the entries of x change by `sizes`.
        """
        is_flat = np.abs(gradient) <= rtol * variation
        distance_to_bound = np.where(gradient > 0, x - self.lower, self.upper - x)
        is_blocked = distance_to_bound <= ROUNDING * sizes
        return bool((is_flat | is_blocked).all())


def _low_and_high(bounds: Any) -> tuple[ArrayLike, ArrayLike]:
    if bounds is None:
        return -np.inf, np.inf
    if isinstance(bounds, Bounds):
        return bounds.lb, bounds.ub
    try:
        limits = _limits(bounds)
        pairs = limits.reshape(-1, 2)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{_NOT_BOUNDS}: {error}") from None
    if limits.ndim > 1 and limits.shape[1] != 2:
        raise ValueError(_NOT_BOUNDS)
    # NaN is no bound, since that is what None becomes in an array of floats.
    low, high = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T
    return low, high


def _limits(bounds: Any) -> Array:
    """Return one pair or many as floats. NumPy alone would drop masks and imaginary parts."""
    if isinstance(bounds, Mapping | Set):
        raise TypeError(f"got a {type(bounds).__name__}")
    if hasattr(bounds, "__array__"):
        bounds = np.asanyarray(bounds)
        if np.issubdtype(bounds.dtype, np.number):
            return checks.floats("bounds", bounds)
    rows = list(bounds)
    if _are_plain_pairs(rows):
        return np.array(rows, dtype=np.float64)
    return np.array([list(map(_limit, row)) if _is_pair(row) else _limit(row) for row in rows])


def _are_plain_pairs(rows: list[Any]) -> bool:
    """Say whether NumPy can convert the rows at once, and so quickly, without loss."""
    if not set(map(type, rows)) <= {tuple, list}:
        return False
    return set(map(type, chain.from_iterable(rows))) <= {int, float, np.float64, type(None)}


def _is_pair(row: Any) -> bool:
    return np.iterable(row) and not isinstance(row, str)


def _limit(limit: Any) -> float:
    """Return one limit as a float. As in SciPy, it may stand in an array of one entry."""
    if limit is None:
        return np.nan
    return float(limit) if isinstance(limit, (int, str)) else checks.number("a bound", limit)


class ConvexSet:
    """A closed convex set, known by its Euclidean projection."""

    def __init__(self, project: Callable[[Array], ArrayLike], n: int) -> None:
        self._project = gates.on_copies("project", project)
        self.lower = np.full(n, -np.inf)
        self.upper = np.full(n, np.inf)

    def project(self, x: Array) -> Array:
        return checks.vector("project(x)", self._project(x), x.size)

    def contains(self, x: Array, largest_x: Array) -> bool:
        # Near zero, x says nothing of the set's size. The run's does, up to 1 for a distant start.
        largest = largest_x.max() or 1.0
        size = max(np.abs(x).max(), min(largest, 1.0))
        distance = np.abs(self.project(x) - x).max()
        return bool(distance <= _PROJECTION_ERROR * size + ROUNDING * largest)

    def gradient_move(self, x: Array, gradient: Array, steps: Array) -> Array:
        return self.project(x - steps * gradient) - x

    def usable_steps(
        self, x: Array, gradient: Array, steps: Array, sizes: Array
    ) -> tuple[Array, Array]:
        # A Euclidean projection needs one step for all, and one that does not drown x.
        step = min(steps.min(), sizes.max() / max(np.abs(gradient).max(), TINY / ROUNDING))
        rounding = ROUNDING * sizes.max() + np.abs(self.project(x) - x).max()
        return np.full(x.size, step), np.full(x.size, rounding / step)

    def descend(self, x: Array, gradient: Array, step: float) -> tuple[Array, float]:
        end = self.project(x - step * gradient)
        move = end - x
        if not step > 0:
            return end, 0.0
        # A projection makes the slope at most -|move|^2 / step. Near a solution on the boundary,
        # rounding can hide that in the product with the gradient.
        return end, min(float(gradient @ move), -float(move @ move) / step)

    def optimality(self, x: Array, gradient: Array) -> float:
        return float(np.abs(self.project(x - gradient) - x).max())

    def is_stationary(
        self, x: Array, gradient: Array, sizes: Array, variation: Array, rtol: float
    ) -> bool:
        """Say whether projected gradient steps leave every coordinate in place, within `rtol`.

        The step that suits a coordinate is its size over its variation. A set may tie the
        coordinates together, so each such step is tried on all, to the nearest power of ten.
        """
        if not gradient.any():
            return True
        slopes = np.abs(gradient)
        least_variation = np.maximum(
            ROUNDING / max(rtol, ROUNDING) * slopes, ROUNDING * slopes.max()
        )
        positive_sizes = np.where(sizes > 0, sizes, sizes.max() or 1.0)
        steps = positive_sizes / np.maximum(variation, least_variation)
        for step in 10.0 ** np.unique(np.log10(steps).round()):
            noise = ROUNDING * (sizes.max() + step * slopes.max())
            move = np.abs(self.project(x - step * gradient) - x)
            if (move > rtol * (sizes + step * variation) + noise).any():
                return False
        return True


Region = Box | ConvexSet


@compiled
def _descend_within(
    x: Array, gradient: Array, step: float, lower: Array, upper: Array, end: Array
) -> float:
    slope = 0.0
    for i in range(x.size):
        end[i] = min(max(x[i] - step * gradient[i], lower[i]), upper[i])
        slope += gradient[i] * (end[i] - x[i])
    return slope


@compiled
def _descend_freely(x: Array, gradient: Array, step: float, end: Array) -> float:
    slope = 0.0
    for i in range(x.size):
        end[i] = x[i] - step * gradient[i]
        slope += gradient[i] * (end[i] - x[i])
    return slope


@compiled
def _largest_projected_slope(x: Array, gradient: Array, lower: Array, upper: Array) -> float:
    """Return max |x - project(x - gradient)|, in a form that a large x cannot round to zero."""
    largest = 0.0
    for i in range(x.size):
        projected = abs(min(max(gradient[i], x[i] - upper[i]), x[i] - lower[i]))
        if projected > largest:
            largest = projected
    return largest
