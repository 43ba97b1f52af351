"""Algorithm 3.1, with each kind of step and each order of the terms."""

import cvxpy as cp
import numpy as np
import pytest

from convexlab import fixed_point as fp
from fixed_point.problems import ANCHORS, BOTH, FUNS, MAPS, SUBGRADIENTS, in_both, minimizer

START = [0, 0, 0]


@pytest.mark.parametrize(
    ("order", "step", "allowed"),
    [
        ("cyclic", fp.Diminishing(), 0.01),
        ("stochastic", fp.Diminishing(), 0.05),
        pytest.param("cyclic", 1e-3, 0.04, marks=pytest.mark.slow),
    ],
)
def test_algorithm_3_1_approaches_the_cvxpy_optimum(order, step, allowed):
    def objective(x):
        return sum(cp.norm1(x - a) + cp.sum_squares(x - a) for a in ANCHORS)

    result = fp.incremental_subgradient(
        MAPS, FUNS, SUBGRADIENTS, START, step=step, order=order, tol=0, max_iter=4000, rng=0
    )
    np.testing.assert_allclose(result.x, minimizer(objective, in_both), atol=allowed)


def test_armijo_steps_solve_a_consistent_system():
    rows = np.array([[1.0, 2, 0], [0, 1, 3], [2, 0, 1]])
    solution = np.array([0.2, 0.3, 0.1])
    funs = [lambda x, a=a: (a @ (x - solution)) ** 2 / 2 for a in rows]
    gradients = [lambda x, a=a: a @ (x - solution) * a for a in rows]
    result = fp.incremental_subgradient(BOTH, funs, gradients, START, step=fp.Armijo(), tol=1e-7)
    assert result.success
    np.testing.assert_allclose(result.x, solution, atol=1e-6)


def test_the_bounding_projection_holds_a_run_that_would_diverge():
    problem = (lambda x: x, FUNS, SUBGRADIENTS, START)
    with pytest.raises(ValueError, match="diverge"):
        fp.incremental_subgradient(*problem, step=50.0)
    ball = fp.ball_projection(0, 2)
    result = fp.incremental_subgradient(*problem, step=50.0, bound=ball, max_iter=200)
    assert np.linalg.norm(result.x) == pytest.approx(2)


def test_the_stochastic_order_depends_on_rng_alone():
    def answer(seed):
        result = fp.incremental_subgradient(
            MAPS, FUNS, SUBGRADIENTS, START, order="stochastic", max_iter=30, rng=seed
        )
        return result.x.tolist()

    assert answer(1) == answer(1)
    assert answer(1) != answer(2)


def test_a_wrong_number_of_maps_is_named():
    with pytest.raises(ValueError, match="maps must be one map"):
        fp.incremental_subgradient(MAPS * 2, FUNS, SUBGRADIENTS, START)
