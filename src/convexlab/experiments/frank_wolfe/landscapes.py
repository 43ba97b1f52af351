"""Convex test functions on the unit box, and noisy samples of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from convexlab.core.checks import Array
from convexlab.frank_wolfe import Box
from convexlab.pipeline.seeds import stream

SHAPES = ("quadratic", "exponential")
LATER_SHAPES = ("rounded cone", "quartic")  # chosen after the quadratic fits were settled
PLACES = ("interior", "boundary")

# An interior optimum has each coordinate in this range, well away from the box's faces.
_INTERIOR = (0.3, 0.7)
# For an optimum on the boundary, half of the centre's coordinates are moved here, past the box.
_OUTSIDE = 1.25
# The half-width of the cone's rounded tip, which keeps that function smooth.
_TIP = 0.2
# L-BFGS-B runs until rounding stops it, so that the optimum's error is far below any regret.
_EXACT = {"ftol": 1e-15, "gtol": 1e-12}


class _Term(NamedTuple):
    """A convex function of one variable, with its minimum at zero."""

    value: Callable[[Array], Array]
    slope: Callable[[Array], Array]


_TERMS = {
    "quadratic": _Term(lambda u: u**2, lambda u: 2 * u),
    "exponential": _Term(lambda u: (np.expm1(2 * u) - 2 * u) / 2, lambda u: np.expm1(2 * u)),
    "rounded cone": _Term(lambda u: np.hypot(u, _TIP), lambda u: u / np.hypot(u, _TIP)),
    "quartic": _Term(lambda u: u**2 / 4 + u**4, lambda u: u / 2 + 4 * u**3),
}


@dataclass(frozen=True)
class Landscape:
    """The mean of the shape's term over the entries of ``u = mixing @ (x - center)``.

    The quadratic and the exponential agree to second order, and the second is lopsided.
    """

    shape: str
    mixing: Array
    center: Array

    @classmethod
    def draw(cls, seed: int, shape: str, place: str, n: int, draw: int) -> "Landscape":
        """Return a landscape with random axes, which are stretched by factors from 1 to 2."""
        rng = stream(seed, "frank_wolfe", "landscape", n, draw)
        rotation, _ = np.linalg.qr(rng.normal(size=(n, n)))
        mixing = np.linspace(1, 2, n)[:, None] * rotation
        center = rng.uniform(*_INTERIOR, n)
        if place == "boundary":
            center[: (n + 1) // 2] = _OUTSIDE
        return cls(shape, mixing, center)

    @property
    def box(self) -> Box:
        return Box(np.zeros(self.center.size), 1.0)

    def value(self, x: Array) -> Array:
        """Return the function at a point, or at each row of a matrix."""
        u = (x - self.center) @ self.mixing.T
        return np.mean(_TERMS[self.shape].value(u), axis=-1)

    def gradient(self, x: Array) -> Array:
        u = self.mixing @ (x - self.center)
        return _TERMS[self.shape].slope(u) @ self.mixing / u.size

    @cached_property
    def optimum(self) -> float:
        """The least value on the unit box."""
        bounds = [(0, 1)] * self.center.size
        start = self.box.center
        result = minimize(self.value, start, jac=self.gradient, bounds=bounds, options=_EXACT)
        return float(result.fun)

    def regret(self, x: Array) -> float:
        """Return how far the true value at x is above the optimum."""
        return float(self.value(x)) - self.optimum

    def sample(self, count: int, noise: float, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return uniform points of the box, and their values with normal noise of this size."""
        X = rng.random((count, self.center.size))
        return X, self.value(X) + noise * rng.normal(size=count)
