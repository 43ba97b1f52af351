"""The objective's tangent at a point, and what the domain's lowest vertex under it shows."""

from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.smooth import SmoothObjective
from convexlab.frank_wolfe._domains import Domain

# A slope that grows by this factor in one step belongs to a pole, which only rounding kept finite.
# A lower value would take more steep but finite objectives for poles.
_POLE_GROWTH = 1e7


class Tangent(NamedTuple):
    """The objective's value and gradient at x, exact or estimated."""

    x: Array
    value: float
    slope: Array


class _Vertex(NamedTuple):
    point: Array
    direction: Array
    gap: float


class Iterate:
    """The tangent at x^k, with the vertex s^k of the domain at which it is lowest.

    The vertex is found when it is first needed, so that the callback comes before that search.
    """

    __slots__ = ("_domain", "_vertex", "tangent")

    def __init__(self, tangent: Tangent, domain: Domain) -> None:
        self.tangent = tangent
        self._domain = domain
        self._vertex: _Vertex | None = None

    @property
    def vertex(self) -> Array:
        """A point of the domain that minimises ``slope @ s``."""
        return (self._vertex or self._search()).point

    @property
    def direction(self) -> Array:
        """The move from x^k to s^k."""
        return (self._vertex or self._search()).direction

    @property
    def gap(self) -> float:
        """The tangent's fall from x^k to s^k. For a convex f's true tangent, it bounds f - f*."""
        return (self._vertex or self._search()).gap

    def _search(self) -> _Vertex:
        x, _, slope = self.tangent
        point = self._domain.minimize_linear(slope)
        direction = point - x
        self._vertex = _Vertex(point, direction, max(-float(slope @ direction), 0.0))
        return self._vertex


def tangent_at(smooth: SmoothObjective, x: Array) -> Tangent | None:
    """Return the tangent at x, or None if the value or the gradient is not finite there."""
    value = smooth.trial_value(x)
    if value == np.inf:
        return None
    slope = smooth.trial_gradient(x)
    if slope is None:
        return None
    return Tangent(x, value, slope)


def is_at_a_pole(there: Tangent, here: Tangent, direction: Array) -> bool:
    """Say whether the slope has exploded on the way from `here` along `direction` to `there`."""
    sizes = np.abs(direction) + np.abs(there.x)
    return bool(np.abs(there.slope) @ sizes > _POLE_GROWTH * (np.abs(here.slope) @ sizes))
