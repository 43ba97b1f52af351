"""The classical iterations reach the fixed points that they promise."""

import cvxpy as cp
import numpy as np
import pytest

from convexlab import fixed_point as fp
from fixed_point.problems import BOTH, in_both, minimizer


def test_krasnoselskii_mann_ends_in_the_intersection():
    result = fp.krasnoselskii_mann(BOTH, [3, -2, 1])
    assert result.success
    assert result.nit < 1000
    assert result.x.min() > -1e-7
    assert np.abs(result.x).sum() < 1 + 1e-7


def test_krasnoselskii_mann_settles_a_rotation_that_plain_iteration_does_not():
    result = fp.krasnoselskii_mann(lambda x: [-x[1], x[0]], [1, 1])
    np.testing.assert_allclose(result.x, 0, atol=1e-7)


def test_halpern_finds_the_nearest_fixed_point():
    start = np.array([1.0, -1.0, 0.6])
    expected = minimizer(lambda x: cp.sum_squares(x - start), in_both)
    result = fp.halpern(BOTH, start, tol=1e-3)
    assert result.success
    np.testing.assert_allclose(result.x, expected, atol=1e-2)


def test_hybrid_steepest_descent_minimises_over_the_fixed_points():
    scales = np.array([1.0, 2.0, 3.0])
    target = np.array([1.0, -0.5, 0.7])

    def fun(x):
        return scales @ (x - target) ** 2 / 2

    def jac(x):
        return scales * (x - target)

    result = fp.hybrid_steepest_descent(BOTH, fun, jac, [0, 0, 0], tol=1e-3)
    assert result.success
    np.testing.assert_allclose(result.x, minimizer(fun, in_both), atol=1e-2)


def test_a_map_that_changes_the_length_is_named():
    with pytest.raises(ValueError, match=r"T\(x\) must be of shape"):
        fp.krasnoselskii_mann(lambda x: x[:1], [1, 2])
