"""Maps whose fixed points are a convex set, and ways to combine them.

Equation numbers are those of H. Iiduka, "Nonsmooth convex optimisation with fixed point
constraints".
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from convexlab.core import checks, gates
from convexlab.core.checks import Array

# What a user gives, and what `checked` makes of it.
Map = Callable[[Array], ArrayLike]
CheckedMap = Callable[[Array], Array]


def subgradient_projection(fun: Callable[[Array], float], subgradient: Map) -> Map:
    """Return the map (2), whose fixed points are the level set ``{x : fun(x) <= 0}``.

    Outside the set it is ``x - fun(x) / (g @ g) * g``, with ``g = subgradient(x)``. That projects
    onto the half-space in which the tangent of `fun` is not positive, and needs no projection onto
    the set itself.

    Parameters
    ----------
    fun : callable
        A convex function of x, which need not be smooth.
    subgradient : callable
        Returns a subgradient of `fun` at x.

    Returns
    -------
    callable
        The map. It raises a ValueError if it meets a zero subgradient where `fun` is positive,
        since the set is then empty.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.fixed_point import subgradient_projection
    >>> l1_ball = subgradient_projection(lambda x: np.abs(x).sum() - 1, np.sign)
    >>> l1_ball([1.0, -1.0]).tolist()
    [0.5, -0.5]
    """
    value_at = gates.number_function("fun", fun)
    normal_at = checked(subgradient, "subgradient(x)")

    def project(x: Array) -> Array:
        x = checks.vector("x", x)
        excess = float(checks.finite("fun(x)", value_at(x)))
        if excess <= 0:
            return x
        normal = normal_at(x)
        if not normal.any():
            raise ValueError(f"the level set is empty: fun is {excess:g} > 0 at its minimum")
        return x - _move_along(normal, excess)

    return project


def orthant_projection() -> Map:
    """Return the projection onto the non-negative orthant, ``{x : x >= 0}``.

    Returns
    -------
    callable
        The map, for vectors of any length.

    Examples
    --------
    >>> from convexlab.fixed_point import orthant_projection
    >>> orthant_projection()([2.0, -1.0]).tolist()
    [2.0, 0.0]
    """
    return box_projection(0.0, np.inf)


def box_projection(lower: ArrayLike, upper: ArrayLike) -> Map:
    """Return the projection onto the box ``{x : lower <= x <= upper}``.

    Parameters
    ----------
    lower, upper : float or array_like, shape (n,)
        The bounds, which may be infinite. A scalar holds for every entry.

    Returns
    -------
    callable
        The map.

    Raises
    ------
    ValueError
        If the box is empty.

    Examples
    --------
    >>> from convexlab.fixed_point import box_projection
    >>> box_projection(0, [1, 2])([-3.0, 3.0]).tolist()
    [0.0, 2.0]
    """
    low, high = checks.interval(lower, upper)
    size = low.size if low.ndim else None

    def project(x: Array) -> Array:
        return np.clip(checks.vector("x", x, size), low, high)

    return project


def halfspace_projection(normal: ArrayLike, offset: float) -> Map:
    """Return the projection onto the half-space ``{x : normal @ x <= offset}``.

    Parameters
    ----------
    normal : array_like, shape (n,)
        The outward normal, of any length but zero.
    offset : float
        The largest value that ``normal @ x`` may take.

    Returns
    -------
    callable
        The map.

    Raises
    ------
    ValueError
        If `normal` is zero.

    Examples
    --------
    >>> from convexlab.fixed_point import halfspace_projection
    >>> halfspace_projection([1, 1], 1)([2.0, 1.0]).tolist()
    [1.0, 0.0]
    """
    direction = checks.vector("normal", normal)
    level = float(checks.finite("offset", offset))
    if not direction.any():
        raise ValueError("normal must not be zero")

    def project(x: Array) -> Array:
        x = checks.vector("x", x, direction.size)
        excess = max(float(direction @ x) - level, 0.0)
        return x - _move_along(direction, excess)

    return project


def ball_projection(center: ArrayLike, radius: float) -> Map:
    """Return the projection onto the Euclidean ball ``{x : norm(x - center) <= radius}``.

    Parameters
    ----------
    center : float or array_like, shape (n,)
        The ball's centre. A scalar holds for every entry.
    radius : float
        The ball's radius, which may be zero.

    Returns
    -------
    callable
        The map.

    Examples
    --------
    >>> from convexlab.fixed_point import ball_projection
    >>> ball_projection(0, 1)([3.0, 4.0]).round(6).tolist()
    [0.6, 0.8]
    """
    middle = checks.finite("center", center).copy()
    radius = checks.positive("radius", radius, allow_zero=True)
    size = middle.size if middle.ndim else None

    def project(x: Array) -> Array:
        x = checks.vector("x", x, size)
        distance = np.linalg.norm(x - middle)
        if distance <= radius:
            return x
        return middle + radius / distance * (x - middle)

    return project


def weighted_average(maps: Sequence[Map], weights: ArrayLike | None = None) -> Map:
    """Return the map (3), whose fixed points are those common to all `maps`, if there are any.

    If there are none, the average can still be at rest somewhere between the sets. So it remembers
    its parts, and the solvers test each of them.

    Parameters
    ----------
    maps : sequence of callable
        Quasi-nonexpansive maps, one for each constraint.
    weights : array_like, shape (len(maps),), optional
        Positive weights that sum to 1. They are equal by default.

    Returns
    -------
    callable
        The map ``sum(w * T(x) for w, T in zip(weights, maps))``.

    Raises
    ------
    ValueError
        If `maps` is empty, or the weights are not as described.

    Examples
    --------
    >>> from convexlab.fixed_point import ball_projection, orthant_projection, weighted_average
    >>> both = weighted_average([orthant_projection(), ball_projection(0, 1)])
    >>> both([0.0, -3.0]).round(6).tolist()
    [0.0, -0.5]
    """
    maps = list(maps)
    if not maps:
        raise ValueError("maps must not be empty")
    if weights is None:
        shares = np.full(len(maps), 1 / len(maps))
    else:
        shares = checks.convex_weights("weights", weights, len(maps))
    if shares.min() == 0:
        raise ValueError("weights must be positive: a map without weight constrains nothing")
    checked_maps = [checked(T, f"maps[{i}](x)") for i, T in enumerate(maps)]

    def average(x: Array) -> Array:
        x = checks.vector("x", x)
        return shares @ np.array([T(x) for T in checked_maps])

    return _Composite(average, parts_of(*maps))


def relaxation(T: Map, alpha: float = 0.5) -> Map:
    """Return the map ``alpha * x + (1 - alpha) * T(x)``, which has the fixed points of `T`.

    With ``alpha = 0.5`` it turns a quasi-nonexpansive map into a quasi-firmly nonexpansive one,
    which is what Algorithm 3.1 assumes.

    Parameters
    ----------
    T : callable
        The map to relax.
    alpha : float
        The weight of x itself, in (0, 1).

    Returns
    -------
    callable
        The map.

    Examples
    --------
    >>> from convexlab.fixed_point import orthant_projection, relaxation
    >>> relaxation(orthant_projection(), alpha=0.25)([1.0, -4.0]).tolist()
    [1.0, -1.0]
    """
    alpha = checks.fraction("alpha", alpha)
    checked_map = checked(T)

    def relax(x: Array) -> Array:
        x = np.asarray(x)
        return alpha * x + (1 - alpha) * checked_map(x)

    return _Composite(relax, parts_of(T))


def checked(T: Map, name: str = "T(x)") -> CheckedMap:
    """Wrap a user's map, so that it works on a copy and must return a finite vector like x."""
    guarded = gates.on_copies(name.removesuffix("(x)"), T)

    def apply(x: Array) -> Array:
        return checks.vector(name, guarded(x), x.size)

    return apply


def parts_of(*maps: Map) -> list[Map]:
    """Return the maps from which these were averaged or relaxed. Any other map is its own part."""
    parts: list[Map] = []
    for T in maps:
        parts.extend(T.parts if isinstance(T, _Composite) else [T])
    return parts


@dataclass(frozen=True)
class _Composite:
    """A map that remembers its parts: an average can be at rest where no part is."""

    apply: Map
    parts: list[Map]

    def __call__(self, x: Array) -> ArrayLike:
        return self.apply(x)


def _move_along(normal: Array, excess: float) -> Array:
    """Return the shortest move that changes ``normal @ x`` by `excess`."""
    # Division by a power of two is exact, and keeps the square of a huge or tiny normal in range.
    _, exponent = np.frexp(np.abs(normal).max())
    unit = 2.0**exponent
    normal = normal / unit
    return excess / unit / (normal @ normal) * normal
