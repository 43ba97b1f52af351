"""Domains with their descriptions for cvxpy, and the objectives that the tests share."""

from collections.abc import Callable
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from convexlab import frank_wolfe as fw


class Region(NamedTuple):
    domain: fw.Domain
    constraints: Callable

    def minimum(self, objective):
        """Return cvxpy's least value of a function of its variable."""
        x = cp.Variable(self.domain.center.size)
        return cp.Problem(cp.Minimize(objective(x)), self.constraints(x)).solve(cp.CLARABEL)


UNIT_SQUARE = fw.Box([0, 0], [1, 1])

# A region of each kind in three variables, and a point outside all of them.
_ROWS = np.array([[1.0, 1, 1], [1, -2, 0]])
_CENTER = np.array([0, 0.1, 0])
SMALL_REGIONS = {
    "box": Region(fw.Box([-1, 0, 0], 0.5), lambda x: [x >= [-1, 0, 0], x <= 0.5]),
    "simplex": Region(fw.Simplex(3), lambda x: [x >= 0, cp.sum(x) == 1]),
    "L1 ball": Region(fw.L1Ball(_CENTER, 0.8), lambda x: [cp.norm1(x - _CENTER) <= 0.8]),
    "L2 ball": Region(fw.L2Ball(_CENTER, 0.8), lambda x: [cp.norm(x - _CENTER) <= 0.8]),
    "polytope": Region(
        fw.Polytope(_ROWS, [1, 0.2], lower=0), lambda x: [_ROWS @ x <= [1, 0.2], x >= 0]
    ),
}
TARGET = np.array([0.9, -0.3, 0.4])

# Least squares in six variables, over regions that have faces.
_rng = np.random.default_rng(0)
_A = _rng.normal(size=(12, 6))
_B = 2 * _rng.normal(size=12)
_CLOUD = _rng.normal(size=(15, 6)) / 4


def _in_the_cloud(x):
    weights = cp.Variable(len(_CLOUD), nonneg=True)
    return [x == weights @ _CLOUD, cp.sum(weights) == 1]


POLYHEDRA = {
    "simplex": Region(fw.Simplex(6), lambda x: [x >= 0, cp.sum(x) == 1]),
    "box": Region(fw.Box(np.zeros(6), 0.3), lambda x: [x >= 0, x <= 0.3]),
    "L1 ball": Region(fw.L1Ball(np.zeros(6)), lambda x: [cp.norm1(x) <= 1]),
    "hull": Region(fw.ConvexHull(_CLOUD), _in_the_cloud),
}


def misfit(x):
    """Return the sum of squares and its gradient."""
    residual = _A @ x - _B
    return (residual**2).sum(), 2 * residual @ _A


def least_misfit(region):
    return region.minimum(lambda x: cp.sum_squares(_A @ x - _B))


def bowl(count, *, center=(0.3, 0.6), noise=0.01, seed=0):
    """Return points of the unit square, and their noisy squared distances from `center`."""
    rng = np.random.default_rng(seed)
    X = rng.random((count, 2))
    return X, ((X - center) ** 2).sum(axis=1) + noise * rng.normal(size=count)
