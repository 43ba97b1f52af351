"""What the search and the intervals need of a fitted model, and the simplest such model."""

from typing import Protocol

import numpy as np

from convexlab.core.checks import Array


class Surface(Protocol):
    """A model that was fitted to a response with mean 0 and variance 1."""

    degrees_of_freedom: float  # of the t distribution of its errors
    rows_used: int  # how many runs one estimate rests on

    def mean(self, points: Array) -> Array:
        """Return the estimated response at each point."""

    def covariance(self, points: Array) -> Array:
        """Return the covariance of the errors of those estimates."""


class Constant:
    """The mean of the response, whatever the settings. Every other model has to beat it."""

    def __init__(self, points: Array, y: Array) -> None:
        self._level = y.mean()
        self._variance = y.var(ddof=1) / len(y)
        self.degrees_of_freedom = len(y) - 1.0
        self.rows_used = len(y)

    def mean(self, points: Array) -> Array:
        return np.full(len(points), self._level)

    def covariance(self, points: Array) -> Array:
        return np.full((len(points), len(points)), self._variance)
