"""Projections, subgradient projections and their averages."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexlab import fixed_point as fp
from fixed_point.problems import BOTH, L1_BALL, MAPS, minimizer

# Each projection, with cvxpy's constraints for its set.
SETS = {
    "orthant": (fp.orthant_projection(), lambda x: [x >= 0]),
    "box": (fp.box_projection([-1, 0, 0.5], 0.5), lambda x: [x >= [-1, 0, 0.5], x <= 0.5]),
    "half-space": (
        fp.halfspace_projection([1, 2, -1], -1),
        lambda x: [np.array([1, 2, -1]) @ x <= -1],
    ),
    "ball": (fp.ball_projection([1, 0, 0], 0.5), lambda x: [cp.norm(x - np.eye(3)[0]) <= 0.5]),
}


@pytest.mark.parametrize("name", SETS)
def test_projections_agree_with_cvxpy(name):
    project, constraints = SETS[name]
    for point in 2 * np.random.default_rng(0).normal(size=(4, 3)):
        expected = minimizer(lambda x, point=point: cp.sum_squares(x - point), constraints)
        np.testing.assert_allclose(project(point), expected, atol=1e-4)


@given(st.lists(st.sampled_from([-3.0, -1e-9, 0.0, 0.5, 1.0, 1e6]), min_size=3, max_size=3))
def test_maps_never_move_away_from_a_fixed_point(point):
    fixed = np.array([0.5, 0.0, 0.5])
    for T in (L1_BALL, BOTH, fp.relaxation(BOTH, 0.2)):
        np.testing.assert_allclose(T(fixed), fixed)
        assert np.linalg.norm(T(point) - fixed) <= np.linalg.norm(point - fixed) * (1 + 1e-12)


@pytest.mark.parametrize("size", [1e-200, 1e-9, 1e9, 1e200])
def test_the_size_of_a_row_does_not_matter(size):
    normal = size * np.array([3.0, 4.0])
    halfspace = fp.halfspace_projection(normal, 5 * size)
    level_set = fp.subgradient_projection(lambda x: normal @ x - 5 * size, lambda x: normal)
    np.testing.assert_allclose(halfspace([3, 4]), [0.6, 0.8])
    np.testing.assert_allclose(level_set([3, 4]), [0.6, 0.8])


def test_an_empty_level_set_is_named():
    T = fp.subgradient_projection(lambda x: 1.0, np.zeros_like)
    with pytest.raises(ValueError, match="level set is empty"):
        T([1.0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fp.halfspace_projection([0, 0], 1), "normal must not be zero"),
        (lambda: fp.box_projection(1, 0), "infeasible bounds"),
        (lambda: fp.weighted_average(MAPS, [1, 0]), "weights must be positive"),
        (lambda: fp.relaxation(BOTH, 1), "alpha must lie strictly between"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
