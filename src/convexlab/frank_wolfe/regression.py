"""Linear fits to the samples nearest a point: the paper's problem (2).

The paper names no norm for "nearest", and its fit is singular on samples that lie in a plane, as
mixtures do. So the fits are made in coordinates of their own: in standard deviations of each
variable, and within the samples' affine hull.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

# A direction in which samples vary by less than this share of the widest counts as constant.
# It lets in mixtures whose shares were logged to six digits.
_FLAT = 1e-5


class LocalFit(NamedTuple):
    """A linear fit around a point, in the user's variables."""

    value: float  # the fit's value at the point
    slope: Array  # the paper's theta
    neighbors: NDArray[np.intp]  # the rows that it was fitted to, the nearest first


class LocalRegression:
    """The samples in the fits' coordinates, with a KD-tree that finds the nearest.

    Attributes
    ----------
    points : ndarray, shape (d, rank)
        The samples in those coordinates.
    y : ndarray, shape (d,)
        Their observed values.
    rank : int
        The dimension of the samples' affine hull.
    terms : int
        The number of coefficients in a fit.
    spread : ndarray, shape (n,)
        The standard deviation of each variable, or 1 for a constant one.
    to_hull : ndarray, shape (n, rank)
        Turns a move in the variables into one in the coordinates, as ``move @ to_hull``, and a
        slope in the coordinates into one in the variables, as ``to_hull @ slope``.
    """

    def __init__(self, X: Array, y: Array) -> None:
        # Measured from the first sample, constant columns become exact zeros.
        self._origin = X[0].copy()
        offsets = X - self._origin
        mean = np.einsum("ij->j", offsets) / len(offsets)  # faster than `mean` on few columns
        covariance = offsets.T @ offsets / len(offsets) - np.outer(mean, mean)
        deviations = np.sqrt(np.maximum(covariance.diagonal(), 0))
        self.spread = np.where(deviations > 0, deviations, 1.0)

        # The affine hull is spanned by the principal axes along which the samples vary.
        correlation = covariance / np.outer(self.spread, self.spread)
        variances, axes = np.linalg.eigh(correlation)
        varying = variances > _FLAT**2 * variances[-1]
        self.rank = int(varying.sum())
        if self.rank == 0:
            raise ValueError("X must hold at least two different points")
        basis = np.eye(self.rank) if varying.all() else axes[:, varying]
        self.to_hull = basis / self.spread[:, None]
        self._across_hull = axes[:, ~varying] / self.spread[:, None]

        self.terms = self.rank + 1
        self.points = offsets @ self.to_hull
        self.y = y
        self._tree = cKDTree(self.points, balanced_tree=False)

    def coordinates(self, x: Array) -> Array:
        """Return the coordinates of x, or of its projection onto the samples' affine hull."""
        return (x - self._origin) @ self.to_hull

    def variables(self, point: Array) -> Array:
        """Return the x in the samples' affine hull that has these coordinates."""
        return self._origin + self.spread**2 * (self.to_hull @ point)

    def distance_from_affine_hull(self, x: Array) -> float:
        """Return how many standard deviations x lies off the samples' affine hull."""
        return float(np.linalg.norm((x - self._origin) @ self._across_hull))

    def nearest(self, point: Array, count: int) -> NDArray[np.intp]:
        """Return the rows of `points` nearest a point in their coordinates, the nearest first."""
        _, rows = self._tree.query(point, count)
        return rows

    def fit(self, x: Array, n_neighbors: int) -> LocalFit:
        """Return the least-squares plane (2) through the samples nearest x.

        Their number doubles while they leave a slope undetermined, as duplicates do.
        """
        point = self.coordinates(x)
        samples = len(self.points)
        while True:
            neighbors = self.nearest(point, min(n_neighbors, samples))
            means, scatter = _means_and_scatter(self.points, self.y, neighbors)
            variances, axes = np.linalg.eigh(scatter[:-1, :-1])
            if variances[0] > _FLAT**2 * variances[-1] or n_neighbors >= samples:
                break
            n_neighbors *= 2

        # Solve the normal equations along the neighbours' principal axes.
        slope = axes @ (scatter[-1, :-1] @ axes / variances)
        value = means[-1] + slope @ (point - means[:-1])
        return LocalFit(value, self.to_hull @ slope, neighbors)


@compiled
def _means_and_scatter(points: Array, y: Array, rows: NDArray[np.intp]) -> tuple[Array, Array]:
    """Return the mean and the scatter matrix of these rows, with y as their last variable."""
    n = points.shape[1]
    m = rows.size
    first = rows[0]

    # Measure from the first row, so that equal rows cancel exactly.
    offsets = np.empty((n + 1, m))
    for a in range(m):
        for j in range(n):
            offsets[j, a] = points[rows[a], j] - points[first, j]
        offsets[n, a] = y[rows[a]] - y[first]

    # Centre each variable.
    means = np.empty(n + 1)
    for j in range(n + 1):
        shift = offsets[j].sum() / m
        means[j] = shift + (points[first, j] if j < n else y[first])
        for a in range(m):
            offsets[j, a] -= shift

    scatter = np.empty((n + 1, n + 1))
    for i in range(n + 1):
        for j in range(i + 1):
            total = 0.0
            for a in range(m):
                total += offsets[i, a] * offsets[j, a]
            scatter[i, j] = total
            scatter[j, i] = total
    return means, scatter
