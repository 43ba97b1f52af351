"""Quadratic surfaces: one for all rows, or one around each point."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import cKDTree

from convexlab.core.checks import Array

Indices = NDArray[np.intp]

# About this many rows are enough to see which terms occur, and to measure the noise of local fits.
# More would only cost time.
_ROWS_TO_FIND_TERMS = 2000
_ROWS_TO_MEASURE_NOISE = 500

# The prior standard deviation of a coefficient, in those of the response. It is wide enough to
# matter only for a coefficient that the runs leave open.
_PRIOR_DEVIATION = 3.0

# An eigenvalue of the Gram matrix below this share of the largest may be rounding alone.
_RANK_TOLERANCE = 1e-11

# An exact fit is given this much noise, so that the prior still damps the directions left open.
_MIN_NOISE_VARIANCE = 1e-16

# A neighbourhood reaches this many times as far as its last row, which so keeps a positive weight.
_RADIUS_MARGIN = 1.001

# Keeps a local fit solvable where its neighbours do not determine every term, at a slight bias.
_LOCAL_RIDGE = 1e-6

# Guards two divisions: by the radius of rows that coincide, and by no residual degrees of freedom.
_MIN_DIVISOR = 1e-12

# Local fits are made for so many points at once that they have about this many neighbours in all,
# which bounds the memory.
_NEIGHBORS_PER_BLOCK = 100_000


def second_order_terms(points: Array, *, interactions: bool) -> Indices:
    """Return the pairs of columns whose products are the second-order terms, a row for each.

    A column of two values gets no square, and two columns get no product if it is always zero.
    """
    sample = points[:: max(len(points) // _ROWS_TO_FIND_TERMS, 1)]

    def is_informative(i: int, j: int) -> bool:
        if i == j:
            return np.unique(sample[:, i]).size > 2
        return bool((sample[:, i] * sample[:, j]).any())

    n = points.shape[1]
    pairs = np.transpose(np.triu_indices(n) if interactions else np.diag_indices(n))
    return pairs[[is_informative(i, j) for i, j in pairs]]


def _design_matrix(points: Array, pairs: Indices) -> Array:
    """Return the constant, the linear and the second-order terms, along the last axis."""
    constant = np.ones((*points.shape[:-1], 1))
    second_order = points[..., pairs[:, 0]] * points[..., pairs[:, 1]]
    return np.concatenate([constant, points, second_order], axis=-1)


class Quadratic:
    """A least-squares fit to all rows, with a weak normal prior on its coefficients."""

    def __init__(self, pairs: Indices, points: Array, y: Array) -> None:
        self._pairs = pairs
        self.rows_used = len(y)

        # Least squares in the eigenvectors of the Gram matrix, of which the runs determine some.
        design = _design_matrix(points, pairs)
        eigenvalues, eigenvectors = np.linalg.eigh(design.T @ design)
        is_determined = eigenvalues > _RANK_TOLERANCE * eigenvalues[-1]
        moments = y @ design @ eigenvectors
        components = moments[is_determined] / eigenvalues[is_determined]
        residuals = design @ (eigenvectors[:, is_determined] @ components) - y

        # Its residuals measure the noise. If it interpolates, all the variance may be noise.
        rank = is_determined.sum()
        self.degrees_of_freedom = max(len(y) - rank, 1.0)
        noise = 1.0
        if len(y) > rank:
            noise = max(residuals @ residuals / self.degrees_of_freedom, _MIN_NOISE_VARIANCE)

        # The posterior of the coefficients: their mean, and a square root of their covariance.
        damped = np.where(is_determined, eigenvalues, 0.0) + noise / _PRIOR_DEVIATION**2
        self._coefficients = eigenvectors @ (is_determined * moments / damped)
        self._covariance_root = eigenvectors * np.sqrt(noise / damped)

    def mean(self, points: Array) -> Array:
        return _design_matrix(points, self._pairs) @ self._coefficients

    def covariance(self, points: Array) -> Array:
        root = _design_matrix(points, self._pairs) @ self._covariance_root
        return root @ root.T


class LocalQuadratic:
    """Cleveland's loess: at each point, a quadratic fit to the nearest rows, tricube-weighted."""

    def __init__(self, pairs: Indices, neighbors: int, points: Array, y: Array) -> None:
        self._pairs = pairs
        self._points = points
        self._y = y
        self._tree = cKDTree(points)
        self.rows_used = min(neighbors, len(y))
        terms = 1.0 + points.shape[1] + len(pairs)
        self.degrees_of_freedom = max(self.rows_used - terms, 1.0)

    def mean(self, points: Array) -> Array:
        return self._smoother(points) @ self._y

    def covariance(self, points: Array) -> Array:
        smoother = self._smoother(points)
        return self._noise_variance() * (smoother @ smoother.T).toarray()

    def _noise_variance(self) -> float:
        """Return the squared residuals of some rows, over what noise of variance 1 would leave."""
        count = len(self._y)
        sample = np.arange(0, count, max(count // _ROWS_TO_MEASURE_NOISE, 1))
        identity = sparse.eye_array(count, format="csr")[sample]
        residual_maker = identity - self._smoother(self._points[sample])
        residuals = residual_maker @ self._y
        return (residuals**2).sum() / max((residual_maker.data**2).sum(), _MIN_DIVISOR)

    def _smoother(self, points: Array) -> sparse.csr_array:
        """Return the matrix that maps the measured responses to the estimates at the points."""
        blocks = np.array_split(points, 1 + len(points) * self.rows_used // _NEIGHBORS_PER_BLOCK)
        fits = [self._local_fits(block) for block in blocks]
        entries = np.concatenate([weights for weights, _ in fits]).ravel()
        columns = np.concatenate([neighbors for _, neighbors in fits]).ravel()
        row_starts = self.rows_used * np.arange(len(points) + 1)
        return sparse.csr_array((entries, columns, row_starts), (len(points), len(self._y)))

    def _local_fits(self, points: Array) -> tuple[Array, Indices]:
        """Return the weight of each neighbour's response in each estimate, and the neighbours."""
        distances, neighbors = self._tree.query(points, self.rows_used)
        radius = _RADIUS_MARGIN * distances[:, -1:] + _MIN_DIVISOR
        tricube = (1 - (distances / radius) ** 3) ** 3

        # Each fit is centred on its point, so the estimate is its intercept, which has no ridge.
        offsets = (self._points[neighbors] - points[:, None]) / radius[..., None]
        design = _design_matrix(offsets, self._pairs)
        weighted_design = design * tricube[..., None]
        intercept = np.eye(design.shape[-1])[:, :1]
        gram = weighted_design.mT @ design + _LOCAL_RIDGE * np.diag(1 - intercept[:, 0])
        weights = weighted_design @ np.linalg.solve(gram, intercept)
        return weights[..., 0], neighbors
