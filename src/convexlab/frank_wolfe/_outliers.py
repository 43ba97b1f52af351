"""Rows so far from the rest, like a 999 for "not measured", that they would decide the answer.

A value is far if an empty gap parts it from the others, measured by the distances from their
median. The constants trade outliers that are missed against good rows that are lost.
"""

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.frank_wolfe._domains import Domain

Mask = NDArray[np.bool_]

# The ratio of two successive distances that makes a gap. That of y is wider, since a convex
# response has a long tail of its own.
_GAP_IN_X = 4.0
_GAP_IN_Y = 10.0
# The largest share of rows that can be outliers within the domain.
_MAX_SHARE = 0.05
# Medians and quartiles are taken from about this many values, to bound their cost.
_SUBSAMPLE = 2000
# A value this near the median, relatively, differs from it only by rounding.
_SAME_VALUE = 1e-12
# With fewer distances than this there is no outermost quarter to look at.
_MIN_DISTANCES = 4
# The samples needed for each coefficient of a linear fit: to tell what is usual once the outliers
# are gone, and for a high leverage to be unusual (the mean leverage is then under a fifth).
_MIN_KEPT_PER_TERM = 2
_MIN_SAMPLES_PER_TERM = 5
# A row of this leverage holds nearly all the variance in some direction.
_MAX_LEVERAGE = 0.9
# A direction whose variance is below this share of the largest is constant.
_SINGULAR = 1e-10


def find_outliers(X: Array, y: Array, domain: Domain) -> Mask:
    """Mark the rows to leave out of the fits."""
    samples, n = X.shape
    far_in_x = _far_rows(X)
    suspects = far_in_x.copy()
    suspects[~far_in_x] = _off_the_plane(X[~far_in_x] if far_in_x.any() else X)

    # Suspects outside the domain go, however many they are.
    outliers = np.zeros(samples, bool)
    outliers[suspects] = [not domain.contains(row) for row in X[suspects]]

    # Other far rows go only if they are few. Many are a second region of the experiment.
    for far in (far_in_x, _far_values(y, _GAP_IN_Y)):
        if (far & ~outliers).sum() <= max(1, _MAX_SHARE * samples):
            outliers |= far

    if (~outliers).sum() < _MIN_KEPT_PER_TERM * (n + 1):
        return np.zeros(samples, bool)
    return outliers


def _far_rows(X: Array) -> Mask:
    """Mark the rows in which some variable is far from its other values."""
    return np.any([_far_values(column, _GAP_IN_X) for column in X.T], axis=0)


def _far_values(values: Array, gap: float) -> Mask:
    """Mark the values whose distance from the median lies beyond a gap."""
    median = np.median(_subsample(values))
    distances = np.abs(values - median)
    distances[distances <= _SAME_VALUE * abs(median)] = 0.0
    return _beyond_a_gap(distances, gap)


def _beyond_a_gap(distances: Array, gap: float) -> Mask:
    """Mark what lies `gap` times further out than all before it, among the outermost quarter.

    Zeros do not count: a setting that is rarely changed is no outlier when it is.
    """
    positive = distances[distances > 0]
    if positive.size < _MIN_DISTANCES:
        return np.zeros(distances.size, bool)
    quartile, tail_start = np.quantile(_subsample(positive), [0.75, 1 - _MAX_SHARE], method="lower")
    if positive.max() <= gap * quartile:
        return np.zeros(distances.size, bool)

    outermost = np.sort(positive[positive >= quartile])
    precedes_a_gap = outermost[1:] > gap * outermost[:-1]
    last_usual = outermost[:-1][precedes_a_gap].min(initial=np.inf)
    # Outliers of many sizes can bridge every gap, so two gaps' width past the tail is far as well.
    return distances > min(last_usual, gap**2 * tail_start)


def _off_the_plane(X: Array) -> Mask:
    """Mark the few rows that alone give the samples a dimension, as a mistyped mixture does."""
    samples, n = X.shape
    if samples < _MIN_SAMPLES_PER_TERM * (n + 1):
        return np.zeros(samples, bool)
    leverage = _leverages(X)
    return (leverage > _MAX_LEVERAGE) | _beyond_a_gap(np.sqrt(leverage), _GAP_IN_X)


def _leverages(X: Array) -> Array:
    """Return the diagonal of the hat matrix of the centred samples, which may be singular."""
    offsets = X - X[0]  # constant columns become exact zeros
    offsets -= np.einsum("ij->j", offsets) / len(X)
    scatter = offsets.T @ offsets
    sizes = np.sqrt(np.where(scatter.diagonal() > 0, scatter.diagonal(), 1.0))
    variances, axes = np.linalg.eigh(scatter / np.outer(sizes, sizes))
    varying = variances > _SINGULAR * variances[-1]
    whitened = offsets @ (axes[:, varying] / np.sqrt(variances[varying]) / sizes[:, None])
    return np.einsum("ij,ij->i", whitened, whitened)


def _subsample(values: Array) -> Array:
    return values[:: max(values.size // _SUBSAMPLE, 1)]
