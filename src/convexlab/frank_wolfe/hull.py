"""The convex hull of many points: as a domain, and the distance to it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import nnls

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.frank_wolfe._domains import Domain

# Distances below this count as zero. It is absolute, so the points should have a spread near 1.
_RESOLUTION = 1e-9
# A hull contains the points this near it, in units of its widths: well clear of that resolution.
_SLACK = 100 * _RESOLUTION
# The rows of the first projection, and the most that each later one adds. More rows make each
# projection dearer, and fewer need more passes over all the points.
_FIRST_ROWS = 256
_ADDED_ROWS = 64
# The width given to a coordinate that is zero in every point, so that it can be divided by.
_MIN_WIDTH = 1e-300


def distance_to_hull(points: Array, point: Array, start: NDArray[np.intp] | None = None) -> float:
    """Return the Euclidean distance from `point` to the convex hull of the rows of `points`.

    It projects onto the hull of a few rows, and adds the rows that lie beyond that projection until
    there are none. The first rows are those of `start`, or else the nearest.
    """
    if start is None:
        start = np.argsort(((points - point) ** 2).sum(axis=1))
    rows = start[:_FIRST_ROWS]
    while True:
        to_hull = _shortest_mixture(points[rows] - point)
        distance = float(np.linalg.norm(to_hull))
        if distance <= _RESOLUTION:
            return 0.0

        # A plane through the projection separates the point from these rows. Find others that lie
        # on the point's side of it.
        heights = points @ (to_hull / distance)
        plane_height = to_hull @ point / distance + distance
        beyond = np.flatnonzero(heights < plane_height - _RESOLUTION)
        furthest = beyond[np.argsort(heights[beyond])[:_ADDED_ROWS]]
        new_rows = np.setdiff1d(furthest, rows)
        if new_rows.size == 0:
            return distance
        rows = np.concatenate([rows, new_rows])


def _shortest_mixture(vectors: Array) -> Array:
    """Return the convex combination of the rows that has the least norm."""
    count, n = vectors.shape
    # With a row of ones appended, the NNLS solution is a multiple of the convex weights.
    matrix = np.vstack([vectors.T, np.ones(count)])
    target = np.append(np.zeros(n), 1.0)
    weights, _ = nnls(matrix, target)
    return weights @ vectors / weights.sum()


class ConvexHull(Domain):
    """The convex hull of given points.

    With the samples themselves as the points, the answer of `local_regression_frank_wolfe` is no
    extrapolation. The hull's facets are never computed, so it serves in many dimensions too.

    Parameters
    ----------
    points : array_like, shape (d, n)
        The points, one in each row.

    Attributes
    ----------
    center : ndarray, shape (n,)
        The mean of the points.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.frank_wolfe import ConvexHull
    >>> triangle = ConvexHull([[0, 0], [2, 0], [0, 2]])
    >>> triangle.contains(np.array([0.5, 0.5])), triangle.contains(np.array([1.5, 1.5]))
    (True, False)
    """

    def __init__(self, points: ArrayLike) -> None:
        self._points = checks.matrix("points", points).copy()
        self.center = self._points.mean(axis=0)
        # A constant coordinate has no width to go by, and goes by its size.
        spread = np.ptp(self._points, axis=0)
        self._spread = np.where(spread > 0, spread, np.maximum(np.abs(self.center), _MIN_WIDTH))

    def minimize_linear(self, slope: Array) -> Array:
        heights = (self._points - self.center) @ slope
        return self._points[np.argmin(heights)].copy()

    def contains(self, x: Array) -> bool:
        points = (self._points - self.center) / self._spread
        point = (x - self.center) / self._spread
        return distance_to_hull(points, point) <= _SLACK
