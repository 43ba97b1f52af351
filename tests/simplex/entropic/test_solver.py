"""`proximal_gradient`: the paper's steps, the two acceptance rules, and when it stops."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from convexlab.simplex import entropic_prox, proximal_gradient

RNG = np.random.default_rng(0)
A = 6 * RNG.normal(size=(30, 12))
CENTER = RNG.normal(0.05, 0.1, 12)


def fun(x):
    return logsumexp(A @ x)


def jac(x):
    return softmax(A @ x) @ A


def objective(x):
    return fun(x) + np.abs(x - CENTER).sum()


@pytest.fixture(scope="module")
def optimum():
    x = cp.Variable(12, nonneg=True)
    total = cp.log_sum_exp(A @ x) + cp.norm1(x - CENTER)
    return cp.Problem(cp.Minimize(total), [cp.sum(x) == 1]).solve(cp.CLARABEL)


def test_reaches_the_cvxpy_optimum_of_a_non_quadratic(optimum):
    result = proximal_gradient(fun, jac, CENTER, trace=True)
    assert result.success
    assert result.nit < 3000
    assert result.fun == pytest.approx(optimum, abs=1e-6)
    assert (np.diff(result.trace["fun"]) <= 0).all()


@pytest.mark.parametrize("max_iter", [0, 1, 10, 40])
def test_the_gap_bounds_the_error_of_an_unfinished_run(optimum, max_iter):
    result = proximal_gradient(fun, jac, CENTER, max_iter=max_iter)
    assert not result.success
    assert result.gap >= result.fun - optimum > 0


def test_follows_the_papers_steps_and_counts_rejections():
    x = np.full(12, 1 / 12)
    step = 10.0
    accepted = 0
    for _ in range(25):
        candidate = entropic_prox(x, jac(x), step, CENTER)
        if objective(candidate) > objective(x):
            step /= 2
        else:
            x = candidate
            accepted += 1

    result = proximal_gradient(
        lambda x: (fun(x), jac(x)), True, CENTER, acceptance="paper", max_iter=25
    )
    assert result.accepted == accepted < 25
    np.testing.assert_allclose(result.x, x, atol=1e-12)


def test_a_coordinate_that_underflows_comes_back():
    target = np.array([0.05, 0.95])
    result = proximal_gradient(
        lambda x: 500 * (x - target) @ (x - target),
        lambda x: 1000 * (x - target),
        [0, 0],
        step=1,
        tol=1e-3,
    )
    assert result.success
    np.testing.assert_allclose(result.x, target, atol=1e-4)


def test_stops_below_a_target(optimum):
    result = proximal_gradient(fun, jac, CENTER, target=optimum + 0.01, trace=True)
    assert result.success
    assert result.trace["fun"][-1] < optimum + 0.01 <= result.trace["fun"][-2]


def test_bad_starts_and_gradients_are_named():
    with pytest.raises(ValueError, match="x0 must be positive"):
        proximal_gradient(fun, jac, CENTER, np.eye(12)[0])
    with pytest.raises(ValueError, match=r"jac\(x\) must be finite"):
        proximal_gradient(fun, lambda x: x * np.nan, CENTER)


@pytest.mark.parametrize("step", [8.0, 10.0, 16.0, 1e3])
def test_the_default_rule_escapes_the_cycle_of_the_papers(step):
    problem = {
        "fun": lambda x: ((x - 0.5) ** 2).sum() / 4,
        "jac": lambda x: (x - 0.5) / 2,
        "center": [0, 0],
        "x0": [0.9, 0.1],
    }
    result = proximal_gradient(**problem, step=step, max_iter=100)
    assert result.success
    np.testing.assert_allclose(result.x, 0.5, atol=1e-5)
    cycling = proximal_gradient(**problem, acceptance="paper", max_iter=500)
    assert not cycling.success
    assert cycling.x.max() == pytest.approx(0.855, abs=1e-3)


def test_a_large_constant_does_not_blind_the_test(optimum):
    result = proximal_gradient(lambda x: fun(x) + 1e9, jac, CENTER)
    assert result.success
    assert objective(result.x) == pytest.approx(optimum, abs=1e-6)


def test_an_entropy_whose_steps_underflow():
    costs = np.array([0.0, 1.0, 2.0])
    result = proximal_gradient(
        lambda x: 100 * x @ (np.log(x) + costs), lambda x: 100 * (np.log(x) + costs), [0, 0, 0]
    )
    assert result.success
    np.testing.assert_allclose(result.x, softmax(-costs), atol=1e-6)


def test_an_optimum_at_a_vertex_where_the_slope_vanishes():
    corner = np.eye(3)[0]
    result = proximal_gradient(
        lambda x: (x - corner) @ (x - corner), lambda x: 2 * (x - corner), [0, 0, 0]
    )
    assert result.success
    np.testing.assert_allclose(result.x, corner, atol=1e-3)
