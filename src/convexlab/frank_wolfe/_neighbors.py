"""Choosing the number of neighbours of a linear fit, the paper's m, from the samples alone.

A plug-in rule. Around each of a few probes, a pilot quadratic gives the curvature and the noise,
and with them the bias and variance that a linear fit's slope would have for each m. Leave-one-out
error would be simpler, but it judges values, which want far fewer neighbours than slopes do.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lstsq

from convexlab.core.checks import Array
from convexlab.frank_wolfe.regression import LocalRegression

# The probes, the values of m that are tried at each, and about how many samples the probes are
# picked from. More of each would steady the choice, and slow it in proportion.
_PROBES = 24
_CANDIDATES = 20
_PROBE_POOL = 2000
# The largest m, which limits the cost of every iteration. Many variables raise it.
_MAX_NEIGHBORS = 1024
_MAX_NEIGHBORS_PER_VARIABLE = 8
# A pilot has cross terms only up to this many variables, since their number grows like n^2, and
# only with this many samples for each of its terms.
_MAX_VARIABLES_WITH_CROSS_TERMS = 20
_MIN_SAMPLES_PER_TERM = 1.5
# The noise is measured on this many samples for each term: two degrees of freedom are left to each.
_NOISE_SAMPLES_PER_TERM = 3
# An eigenvalue or singular value below this share of the largest counts as zero.
_SINGULAR = 1e-10


class _Pilot(NamedTuple):
    second_order: Array  # the quadratic part of the pilot at each sample
    noise_variance: float


def choose_neighbors(regression: LocalRegression) -> int:
    """Return the number of neighbours for which the slope has the least estimated error."""
    samples, n = regression.points.shape
    if samples < 3 * (n + 1):  # too few for any pilot
        return max(n + 1, samples // 2)
    most = min(samples, max(_MAX_NEIGHBORS, _MAX_NEIGHBORS_PER_VARIABLE * n))
    candidates = np.unique(np.geomspace(n + 2, most, _CANDIDATES).round().astype(int))
    errors = [_slope_errors(regression, probe, candidates) for probe in _probes(regression.points)]
    return int(candidates[np.mean(errors, axis=0).argmin()])


def _probes(points: Array) -> Array:
    """Return samples from the inner half: at the edge every neighbourhood is lopsided."""
    pool = points[:: max(len(points) // _PROBE_POOL, 1)]
    squared_distances = ((pool - pool.mean(axis=0)) ** 2).sum(axis=1)
    inner = np.argsort(squared_distances)[: len(pool) // 2]
    evenly_spaced = np.unique(np.linspace(0, inner.size - 1, _PROBES).astype(int))
    return pool[inner[evenly_spaced]]


def _slope_errors(regression: LocalRegression, probe: Array, candidates: NDArray[np.intp]) -> Array:
    """Return the slope's expected squared error at the probe, for each number of neighbours."""
    neighbors = regression.nearest(probe, candidates[-1])
    offsets = regression.points[neighbors] - probe
    reach = np.abs(offsets).max() or 1.0
    second_order, noise_variance = _fit_pilot(offsets / reach, regression.y[neighbors])

    errors = np.full(candidates.size, np.inf)
    for index, m in enumerate(candidates):
        centred = offsets[:m] - offsets[:m].mean(axis=0)
        variances, axes = np.linalg.eigh(centred.T @ centred)
        if variances[0] > _SINGULAR * variances[-1]:
            # The bias is the slope that a linear fit finds in the quadratic part alone.
            bias = second_order[:m] @ centred @ axes / variances
            errors[index] = bias @ bias + noise_variance * (1 / variances).sum()
    return errors


def _fit_pilot(offsets: Array, values: Array) -> _Pilot:
    """Fit a quadratic to the samples, which are sorted by their distance from the probe."""
    samples, n = offsets.shape
    first, second = _quadratic_terms(samples, n)
    products = offsets[:, first] * offsets[:, second]
    design = np.column_stack([np.ones(samples), offsets, products])
    coefficients, _ = _least_squares(design, values)

    # The noise comes from the nearest samples alone, where a poor pilot cannot pass for noise.
    near = slice(_NOISE_SAMPLES_PER_TERM * design.shape[1])
    near_coefficients, rank = _least_squares(design[near], values[near])
    residual = design[near] @ near_coefficients - values[near]
    return _Pilot(
        second_order=products @ coefficients[1 + n :],
        noise_variance=residual @ residual / (residual.size - rank),
    )


def _quadratic_terms(samples: int, n: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the two variables of each quadratic term: all pairs, or only the squares."""
    first, second = np.triu_indices(n)
    terms = 1 + n + first.size
    if n > _MAX_VARIABLES_WITH_CROSS_TERMS or samples < _MIN_SAMPLES_PER_TERM * terms:
        return np.arange(n), np.arange(n)
    return first, second


def _least_squares(design: Array, values: Array) -> tuple[Array, int]:
    """Return the coefficients, and the rank of the design."""
    coefficients, _, rank, _ = lstsq(design, values, lapack_driver="gelsy", cond=_SINGULAR)
    return coefficients, rank
