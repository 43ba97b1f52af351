"""A Gaussian process with a Matérn 5/2 kernel and a length scale for each column.

scikit-learn's takes no prior on the length scales, without which a dozen rows fit their noise.

The covariance of two responses is ``amplitude * matern(distance) + 1``, with the noise on top for a
response with itself. The 1 is the variance of an unknown constant level.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from convexlab.core.checks import Array

# The time grows with the cube of the rows. So the tuning, which factorises at each of its steps,
# sees fewer rows than the fit, which factorises once.
_MAX_TUNING_ROWS = 200
_MAX_ROWS = 1500

# The tuning stops early, because the predictions hardly feel the last digits of its result.
_TUNING_TOLERANCE = 1e-5
_MAX_TUNING_STEPS = 60


class _Prior(NamedTuple):
    """A normal prior on the logarithm of a hyperparameter, cut off at two bounds."""

    mean: float
    deviation: float
    bounds: tuple[float, float]


# These are judgements for a response of variance 1 and settings from -1 to 1. The amplitude and the
# noise are left nearly free. The prior on the lengths is firm, and favours a smooth surface.
_AMPLITUDE = _Prior(mean=0.5, deviation=1.5, bounds=(-6, 8))
_NOISE = _Prior(mean=-2.5, deviation=3.0, bounds=(-13, 1))
_LENGTH = _Prior(mean=0.7, deviation=0.8, bounds=(-3.5, 6))


class GaussianProcess:
    """The rows must come in random order, since only the first are used if there are many."""

    def __init__(self, points: Array, y: Array) -> None:
        logarithms = _tuned_logarithms(points[:_MAX_TUNING_ROWS], y[:_MAX_TUNING_ROWS])
        self._amplitude, noise = np.exp(logarithms[:2])
        self._lengths = np.exp(logarithms[2:])

        self._points = points[:_MAX_ROWS]
        self.rows_used = len(self._points)
        covariance = self._kernel(self._points, self._points) + noise * np.eye(self.rows_used)
        self._cholesky = np.linalg.cholesky(covariance)
        self._weights = cho_solve((self._cholesky, True), y[:_MAX_ROWS])

        # A rule of thumb: the fit uses up half of the rows.
        self.degrees_of_freedom = max(self.rows_used / 2 - 1, 1.0)

    def mean(self, points: Array) -> Array:
        return self._kernel(points, self._points) @ self._weights

    def covariance(self, points: Array) -> Array:
        explained = solve_triangular(self._cholesky, self._kernel(self._points, points), lower=True)
        return self._kernel(points, points) - explained.T @ explained

    def _kernel(self, first: Array, second: Array) -> Array:
        correlation, _ = _matern(first / self._lengths, second / self._lengths)
        return self._amplitude * correlation + 1


def _matern(first: Array, second: Array) -> tuple[Array, Array]:
    """Return the correlations, and minus twice their derivatives by the squared distance."""
    r = np.sqrt(5) * cdist(first, second)
    decay = np.exp(-r)
    correlation = (1 + r + r * r / 3) * decay
    slope = 5 / 3 * (1 + r) * decay
    return correlation, slope


def _tuned_logarithms(points: Array, y: Array) -> Array:
    """Return the most probable logarithms of the amplitude, the noise and the length scales."""
    # Distances grow with the root of the number of columns, and the length scales with them.
    columns = points.shape[1]
    length = _LENGTH._replace(mean=_LENGTH.mean + np.log(columns) / 2)
    priors = [_AMPLITUDE, _NOISE] + [length] * columns
    means = np.array([prior.mean for prior in priors])
    deviations = np.array([prior.deviation for prior in priors])

    def negative_log_posterior(logarithms: Array) -> tuple[float, Array]:
        value, gradient = _negative_log_likelihood(logarithms, points, y)
        z_scores = (logarithms - means) / deviations
        return value + z_scores @ z_scores / 2, gradient + z_scores / deviations

    result = minimize(
        negative_log_posterior,
        means,
        jac=True,
        bounds=[prior.bounds for prior in priors],
        tol=_TUNING_TOLERANCE,
        options={"maxiter": _MAX_TUNING_STEPS},
    )
    return result.x


def _negative_log_likelihood(logarithms: Array, points: Array, y: Array) -> tuple[float, Array]:
    """Return ``y' inv(K) y / 2 + log(det(K)) / 2`` for the covariance K, and its gradient."""
    amplitude, noise = np.exp(logarithms[:2])
    scaled = points / np.exp(logarithms[2:])
    correlation, slope = _matern(scaled, scaled)
    identity = np.eye(len(y))
    cholesky, is_lower = cho_factor(
        amplitude * correlation + 1 + noise * identity, check_finite=False
    )
    inverse = cho_solve((cholesky, is_lower), identity, check_finite=False)
    weights = inverse @ y
    value = y @ weights / 2 + np.log(cholesky.diagonal()).sum()

    # The chain rule, from the derivative by each entry of K.
    by_entry = (inverse - np.outer(weights, weights)) / 2
    by_amplitude = amplitude * np.vdot(by_entry, correlation)
    by_noise = noise * np.trace(by_entry)

    # For each column s, the sum of pair_weights[i, j] * (s[i] - s[j])**2, with the square expanded.
    pair_weights = amplitude * by_entry * slope
    squares = pair_weights.sum(axis=0) @ scaled**2
    cross_terms = (pair_weights @ scaled * scaled).sum(axis=0)
    by_lengths = 2 * (squares - cross_terms)
    return value, np.r_[by_amplitude, by_noise, by_lengths]
