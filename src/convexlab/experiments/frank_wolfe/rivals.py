"""Other ways to pick a point of the unit box from the same samples."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_solve, cholesky
from scipy.optimize import minimize
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

from convexlab.core.checks import Array

# The samples on which the Gaussian process is tuned. Each trial of the tuning costs their cube.
TUNING_SAMPLES = 100

_CENTER = 0.5


def best_sample(X: Array, y: Array) -> Array:
    """Return the sample with the lowest observed value."""
    return X[y.argmin()]


def global_linear(X: Array, y: Array) -> Array:
    """Return the corner at which one plane through all the samples is lowest."""
    slope, *_ = np.linalg.lstsq(X - X.mean(axis=0), y - y.mean())
    return np.where(slope < 0, 1.0, 0.0)


def quadratic_fit(X: Array, y: Array) -> Array:
    """Return the minimum of one quadratic through all the samples."""
    # With z = (1, x - centre), the quadratic is z' form z for a triangular form.
    samples, n = X.shape
    extended = np.column_stack([np.ones(samples), X - _CENTER])
    rows, columns = np.triu_indices(n + 1)
    coefficients, *_ = np.linalg.lstsq(extended[:, rows] * extended[:, columns], y)
    form = np.zeros((n + 1, n + 1))
    form[rows, columns] = coefficients

    def model(x: Array) -> tuple[float, Array]:
        z = np.r_[1.0, x - _CENTER]
        return z @ form @ z, ((form + form.T) @ z)[1:]

    return _minimize_on_the_box(model, X, y)


def gaussian_process(X: Array, y: Array) -> Array:
    """Return the minimum of a Gaussian process's posterior mean, given all the samples."""
    standardized = (y - y.mean()) / y.std()
    tuned = _tuned_process(X[:TUNING_SAMPLES], standardized[:TUNING_SAMPLES])
    signal = tuned.kernel_.k1
    amplitude = signal.k1.constant_value
    length_scale = signal.k2.length_scale

    # The posterior by hand: a second fit would factorise twice, to report its likelihood.
    covariance = tuned.kernel_(X)
    covariance[np.diag_indices_from(covariance)] += tuned.alpha
    weights = cho_solve((cholesky(covariance, lower=True), True), standardized)

    def model(x: Array) -> tuple[float, Array]:
        offsets = (X - x) / length_scale
        terms = amplitude * weights * np.exp(-(offsets**2).sum(axis=1) / 2)
        return terms.sum(), terms @ offsets / length_scale

    return _minimize_on_the_box(model, X, y)


def _tuned_process(X: Array, y: Array) -> GaussianProcessRegressor:
    """Return a process whose kernel maximises the marginal likelihood, within wide bounds."""
    amplitude = ConstantKernel(10.0, constant_value_bounds=(1e-2, 1e5))
    correlation = RBF(1.0, length_scale_bounds=(0.05, 30))
    noise = WhiteKernel(0.1, noise_level_bounds=(1e-6, 2))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return GaussianProcessRegressor(amplitude * correlation + noise).fit(X, y)


def _minimize_on_the_box(
    model: Callable[[Array], tuple[float, Array]], X: Array, y: Array
) -> Array:
    """Return the better of the minima found from the centre and from the best sample.

    A fitted model need not be convex, so one start might not do.
    """
    n = X.shape[1]
    starts = [np.full(n, _CENTER), best_sample(X, y)]
    results = [minimize(model, start, jac=True, bounds=[(0, 1)] * n) for start in starts]
    return min(results, key=lambda result: result.fun).x


RIVALS = {
    "best sample": best_sample,
    "global linear fit": global_linear,
    "quadratic fit": quadratic_fit,
    "Gaussian process": gaussian_process,
}
