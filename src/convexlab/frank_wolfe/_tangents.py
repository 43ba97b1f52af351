"""The objective's tangent at a point, and what the domain's lowest vertex under it shows."""

from typing import NamedTuple

import numpy as np

from convexlab.core import checks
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


class Iterate:
    """The tangent at x^k, with the vertex s^k at which it is lowest.

    `gap` is how far the tangent falls from x^k to s^k. If it is the true tangent of a convex
    function, that bounds ``f(x^k) - f*``.
    """

    __slots__ = ("direction", "gap", "tangent", "vertex")

    def __init__(self, tangent: Tangent, vertex: Array) -> None:
        self.tangent = tangent
        self.vertex = vertex
        self.direction = vertex - tangent.x
        self.gap = max(-float(tangent.slope @ self.direction), 0.0)


def lowest_vertex(domain: Domain, slope: Array) -> Array:
    """Return a point of the domain that minimises ``slope @ x``, as a checked copy."""
    vertex = domain.minimize_linear(slope)
    return checks.vector("domain.minimize_linear(slope)", vertex, slope.size)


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
