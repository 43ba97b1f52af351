"""The samples' convex hull, and answers that lie outside it."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

from convexlab import frank_wolfe as fw
from convexlab.frank_wolfe.hull import distance_to_hull
from frank_wolfe.problems import UNIT_SQUARE, bowl


def test_hull_membership_agrees_with_qhull():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(500, 3))
    queries = 2 * rng.normal(size=(60, 3))
    inside = [distance_to_hull(points, query, start=np.arange(4)) == 0 for query in queries]
    assert inside == (Delaunay(points).find_simplex(queries) >= 0).tolist()


def test_an_answer_outside_the_samples_says_so():
    X, _ = bowl(100)
    result = fw.local_regression_frank_wolfe(X, X.sum(axis=1), fw.Box([-3, -3], 1))
    assert result.extrapolated
    assert "outside the sampled region" in result.message


@pytest.mark.parametrize("degree", [1, 2])
def test_the_samples_hull_forbids_extrapolation(degree):
    # The samples fill the square's lower triangle, and the minimum is at its top corner.
    X = np.random.default_rng(3).dirichlet(np.ones(3), 300)[:, :2]
    y = ((X - 1) ** 2).sum(axis=1)
    on_the_square = fw.local_regression_frank_wolfe(X, y, UNIT_SQUARE, degree=degree)
    on_the_hull = fw.local_regression_frank_wolfe(X, y, fw.ConvexHull(X), degree=degree)
    assert on_the_square.extrapolated
    assert not on_the_hull.extrapolated
    assert on_the_hull.x == pytest.approx(0.5, abs=0.08)
