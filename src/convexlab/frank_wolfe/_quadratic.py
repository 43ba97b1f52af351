"""Quadratic fits to the samples nearest a point. They are our addition to the paper.

Curvature biases a linear fit's slope, which forces few neighbours and so much noise. A quadratic
fit is biased only by cubic terms, so a cubic pilot fit chooses its number of neighbours.
"""

from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.frank_wolfe.regression import LocalRegression

# The most neighbours, and the most terms of a fit with cross terms: those of a quadratic in 25
# variables. Both limit the cost of a fit.
_MAX_NEIGHBORS = 4000
_MAX_TERMS = 351
# A fit has cross terms only with this many samples for each term, so that it does not interpolate.
_MIN_SAMPLES_PER_TERM = 1.3
# The numbers of neighbours that are tried begin at the first of these for each term. With fewer
# samples than the second for each term there is no room to choose, and all are taken.
_FEWEST_PER_TERM = 2
_AMPLE_PER_TERM = 4
# The cubic pilot is fitted to this many times the neighbours whose bias it measures.
_PILOT_WIDTH = 4
# A design whose singular values span more than the inverse of this leaves a coefficient open.
_RANK_TOLERANCE = 1e-4
# The ridge for each sample on the higher terms, and the share of it on the constant and the slope.
# It is just enough to settle open coefficients, and takes them from the higher terms.
_RIDGE = 1e-9
_LINEAR_RIDGE_SHARE = 1e-4


class Model(NamedTuple):
    """A convex quadratic about `origin`, in the regression's coordinates."""

    origin: Array  # the mean of the neighbours
    value: float
    slope: Array
    curvature: Array  # the Hessian
    radius: float  # the root mean square of the neighbours' distances from the origin
    neighbors: NDArray[np.intp]

    def at(self, point: Array) -> tuple[float, Array]:
        """Return the value and the gradient at a point."""
        offset = point - self.origin
        slope_change = self.curvature @ offset
        value = self.value + float((self.slope + slope_change / 2) @ offset)
        return value, self.slope + slope_change


class LocalQuadratic(LocalRegression):
    """Fits quadratics, in the coordinates and with the tree of a `LocalRegression`."""

    def __init__(self, X: Array, y: Array) -> None:
        super().__init__(X, y)
        self._pairs = _monomials(self.rank, degree=2, samples=len(y))
        self.terms = 1 + self.rank + len(self._pairs)

    @property
    def max_neighbors(self) -> int:
        """The largest number of neighbours that `best_count` can choose."""
        return min(len(self.y), max(_MAX_NEIGHBORS, _AMPLE_PER_TERM * self.terms))

    def model(self, x: Array, n_neighbors: int) -> Model:
        """Return the convex quadratic fitted to the samples nearest x.

        Their number doubles while they leave a coefficient open.
        """
        point = self.coordinates(x)
        samples = len(self.y)
        while True:
            neighbors = self.nearest(point, min(n_neighbors, samples))
            origin = self.points[neighbors].mean(axis=0)
            offsets = self.points[neighbors] - origin
            radius = float(np.sqrt((offsets**2).sum(axis=1).mean())) or 1.0
            design = self._design(offsets / radius)
            if n_neighbors >= samples or _has_full_rank(design):
                break
            n_neighbors *= 2

        # Fit the differences from one value, so that the ridge does not feel the level of y.
        y = self.y[neighbors]
        linear_terms = 1 + self.rank
        coefficients = _fitting_matrix(design, linear_terms) @ (y - y[0])
        return Model(
            origin=origin,
            value=y[0] + coefficients[0],
            slope=coefficients[1:linear_terms] / radius,
            curvature=self._convex_hessian(coefficients[linear_terms:] / radius**2),
            radius=radius,
            neighbors=neighbors,
        )

    def best_count(self, x: Array) -> int:
        """Return the number of neighbours with the least estimated error of the slope at x."""
        most = self.max_neighbors
        if most < _AMPLE_PER_TERM * self.terms:
            return most
        point = self.coordinates(x)
        neighbors = self.nearest(point, most)
        offsets = self.points[neighbors] - point
        y = self.y[neighbors] - self.y[neighbors[0]]

        # Try two counts for each doubling. Of equally good ones, the largest wins.
        fewest = _FEWEST_PER_TERM * self.terms
        candidates = 2 + int(2 * np.log2(most / fewest))
        counts = np.geomspace(fewest, most, candidates).round().astype(int).tolist()
        return min(reversed(counts), key=lambda count: self._slope_error(offsets, y, count))

    def _design(self, offsets: Array) -> Array:
        """Return the columns of the constant, the linear and the quadratic terms."""
        products = offsets[:, self._pairs].prod(axis=2)
        return np.column_stack([np.ones(len(offsets)), offsets, products])

    def _convex_hessian(self, coefficients: Array) -> Array:
        """Return the Hessian of the quadratic terms, less its negative part, which is noise."""
        triangle = np.zeros((self.rank, self.rank))
        rows, columns = self._pairs.T
        triangle[rows, columns] = coefficients
        eigenvalues, axes = np.linalg.eigh(triangle + triangle.T)
        return axes * np.maximum(eigenvalues, 0) @ axes.T

    def _slope_error(self, offsets: Array, y: Array, count: int) -> float:
        """Return the estimated squared error of the slope of a fit to the first `count` samples."""
        offsets = offsets[: _PILOT_WIDTH * count]
        y = y[: _PILOT_WIDTH * count]
        reach = np.abs(offsets).max() or 1.0
        scaled = offsets / reach
        linear_terms = 1 + self.rank

        # The pilot gives the cubic terms and the noise.
        design = self._design(scaled)
        cubes = scaled[:, _monomials(self.rank, degree=3, samples=len(y) // 2)].prod(axis=2)
        pilot_design = np.column_stack([design, cubes])
        to_pilot = _fitting_matrix(pilot_design, linear_terms)
        residual = pilot_design @ (to_pilot @ y) - y
        noise_variance = residual @ residual / max(len(y) - pilot_design.shape[1], 1)

        # The bias is the slope that the quadratic fit finds in those cubic terms alone.
        to_slope = _fitting_matrix(design[:count], linear_terms)[1:linear_terms]
        to_bias = to_slope @ cubes[:count] @ to_pilot[self.terms :]
        # The pilot's own noise passes for bias. Twice that is taken off, to favour wide fits.
        noise_in_bias = 2 * noise_variance * (to_bias**2).sum()
        squared_bias = max(((to_bias @ y) ** 2).sum() - noise_in_bias, 0.0)
        variance = noise_variance * (to_slope**2).sum()
        return float(squared_bias + variance) / reach**2


def _monomials(n: int, degree: int, samples: int) -> NDArray[np.intp]:
    """Return the variables in each term of this degree: all terms, or pure powers if need be."""
    terms_up_to_degree = comb(n + degree, n)
    if terms_up_to_degree > min(samples / _MIN_SAMPLES_PER_TERM, _MAX_TERMS):
        return np.repeat(np.arange(n)[:, None], degree, axis=1)
    return np.array(list(combinations_with_replacement(range(n), degree)))


def _has_full_rank(design: Array) -> bool:
    return np.linalg.matrix_rank(design, rtol=_RANK_TOLERANCE) == design.shape[1]


def _fitting_matrix(design: Array, linear_terms: int) -> Array:
    """Return the matrix that turns values into their ridge least-squares coefficients."""
    samples, terms = design.shape
    shares = np.where(np.arange(terms) < linear_terms, _LINEAR_RIDGE_SHARE, 1.0)
    ridge = _RIDGE * samples * shares
    return np.linalg.inv(design.T @ design + np.diag(ridge)) @ design.T
