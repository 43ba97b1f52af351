"""What the data leave open: the response at the answer, and the answer itself."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from convexlab.core.checks import Array
from convexlab.surfaces.search import Candidate
from convexlab.surfaces.space import Space
from convexlab.surfaces.surface import Surface

LEVEL = 0.9  # of every interval and band
_UPPER_QUANTILE = (1 + LEVEL) / 2

# The points that are held against the answer. All go into one covariance matrix, whose cost
# grows with their square; more of them would draw the plausible ranges more finely.
_CLOUD_RADII = np.geomspace(0.005, 0.7, 600)  # around the answer, as shares of each range
_POINTS_PER_LINE = 25  # along each setting
_MAX_FINE_LINES = 25  # with more settings, the lines are coarse
_POINTS_PER_COARSE_LINE = 5
_MAX_CASES = 30
_RANDOM_POINTS = 200  # over all those cases

# Estimates that differ by less, in standard deviations of the response, differ by rounding.
_TIE_TOLERANCE = 1e-12

# The simulation of the largest error among the competing points. 2000 draws give its quantile to a
# few per cent, and about 200 points keep the eigendecomposition quick.
_SIMULATIONS = 2000
_SIMULATED_POINTS = 200

# Stands in for a variance of zero, by whose root a covariance is divided.
_MIN_VARIANCE = 1e-300

# A variance that is estimated from n rows is known to about this share of itself over sqrt(n), so
# an error of the model that is no larger goes unnoticed.
_UNNOTICED_SHARE = 2.0

# A local error of the model is read from so many nearest runs, as far as their squared residuals
# exceed this multiple of the usual ones. Both are judgements: smaller values widen more intervals
# by chance, and larger ones overlook more peaks that the model has flattened.
_NEAREST_RUNS = 3
_EXCESS_BY_CHANCE = 1.5


class Alternatives(NamedTuple):
    """Feasible points, of which the answer is the first."""

    points: Array
    rows: NDArray[np.intp]  # a run of each point's case


def alternatives(space: Space, minima: Sequence[Candidate]) -> Alternatives:
    """Return points to hold against the answer, from the minimum of each case, the lowest first."""
    best = minima[0]

    # In the answer's case: a cloud around it, and a line along each setting.
    spread = _CLOUD_RADII[:, None] * (space.upper - space.lower)
    cloud = best.point[: space.size] + spread * np.random.default_rng(0).normal(size=spread.shape)
    cloud = space.feasible(cloud.clip(space.lower, space.upper), best.row)
    count = _POINTS_PER_LINE if space.size <= _MAX_FINE_LINES else _POINTS_PER_COARSE_LINE
    lines = [space.line_through(best.point, best.row, j, count) for j in range(space.size)]
    blocks = [np.vstack([best.point, cloud, *lines])]
    rows = [best.row]

    # In each of the best cases: its minimum, and random points.
    cases = minima[:_MAX_CASES]
    for minimum in cases:
        scattered = space.random_points(minimum.row, _RANDOM_POINTS // len(cases))
        blocks.append(np.vstack([minimum.point, scattered]))
        rows.append(minimum.row)
    return Alternatives(np.vstack(blocks), np.repeat(rows, [len(block) for block in blocks]))


def plausible(surface: Surface, tried: Alternatives) -> Alternatives:
    """Return those points that a t test cannot tell from the answer, or that lie below it."""
    means = surface.mean(tried.points)
    covariance = surface.covariance(tried.points)
    variances_of_differences = covariance.diagonal() + covariance[0, 0] - 2 * covariance[0]
    margins = _t_quantile(surface) * np.sqrt(variances_of_differences.clip(0))
    is_plausible = means - means[0] <= margins + _TIE_TOLERANCE
    return Alternatives(tried.points[is_plausible], tried.rows[is_plausible])


def pointwise_band(surface: Surface, points: Array) -> tuple[Array, Array]:
    """Return the lower and upper ends of the usual interval for the response at each point."""
    means = surface.mean(points)
    standard_errors = np.sqrt(surface.covariance(points).diagonal().clip(0))
    margins = _t_quantile(surface) * standard_errors
    return means - margins, means + margins


def pointwise_interval(surface: Surface, point: Array) -> tuple[float, float]:
    low, high = pointwise_band(surface, point[None])
    return low[0], high[0]


def interval_after_selection(
    surface: Surface, point: Array, competitors: Array
) -> tuple[float, float]:
    """Return an interval for the response at a point that was chosen for its low estimate.

    It beat its competitors partly by luck, so its estimate is too low on average. The upper end
    is therefore that of a band which holds at all of them at once.
    """
    stride = max(len(competitors) // _SIMULATED_POINTS, 1)
    covariance = surface.covariance(np.vstack([point, competitors[::stride]]))
    standard_errors = np.sqrt(covariance.diagonal().clip(_MIN_VARIANCE))
    correlation = (covariance / np.outer(standard_errors, standard_errors)).clip(-1, 1)
    quantile = _quantile_of_largest(correlation, surface.degrees_of_freedom)

    low, high = pointwise_interval(surface, point)
    estimate = (low + high) / 2
    return low, max(high, estimate + quantile * standard_errors[0])


def lack_of_fit(points: Array, residuals: Array, point: Array) -> float:
    """Return the variance of the model's own error at a point, which its covariance leaves out.

    `residuals` are those of the first of `points`, when held out. The variance is what a test on
    so many rows would not notice, plus the excess of the runs nearest to the point.
    """
    squared_distances = ((points[: len(residuals)] - point) ** 2).sum(axis=1)
    nearest = np.argsort(squared_distances)[:_NEAREST_RUNS]
    usual = np.mean(residuals**2)
    nearby = np.mean(residuals[nearest] ** 2)

    unnoticed = usual * _UNNOTICED_SHARE / np.sqrt(len(points))
    local_excess = max(nearby - _EXCESS_BY_CHANCE * usual, 0.0)
    return float(unnoticed + local_excess)


def widened(ends: Array, estimate: float, variance: float) -> Array:
    """Return an interval's two ends, moved out for a further independent error of this variance."""
    added = stats.norm.ppf(_UPPER_QUANTILE) ** 2 * variance
    below, above = np.sqrt((ends - estimate) ** 2 + added)
    return np.array([estimate - below, estimate + above])


def _t_quantile(surface: Surface) -> float:
    return stats.t.ppf(_UPPER_QUANTILE, surface.degrees_of_freedom)


def _quantile_of_largest(correlation: Array, degrees_of_freedom: float) -> float:
    """Return the upper quantile of the largest entry of a multivariate t vector, by simulation."""
    rng = np.random.default_rng(0)
    eigenvalues, eigenvectors = np.linalg.eigh(correlation)
    independent = rng.normal(size=(_SIMULATIONS, len(correlation)))
    correlated = (independent * np.sqrt(eigenvalues.clip(0))) @ eigenvectors.T
    scales = np.sqrt(rng.chisquare(degrees_of_freedom, _SIMULATIONS) / degrees_of_freedom)
    return np.quantile(correlated.max(axis=1) / scales, _UPPER_QUANTILE)
