"""Objectives that are infinite or undefined at the domain's edge."""

import math

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import rel_entr, softmax

from convexlab import frank_wolfe as fw

SHARES = np.array([0.7, 0.2, 0.1])
# A function, its gradient and its minimiser, by what the function gives at a vertex.
POLES = {
    "inf": (lambda x: rel_entr(SHARES, x).sum(), lambda x: -SHARES / (x + 1e-12), SHARES),
    "an exception": (lambda x: -SHARES @ list(map(math.log, x)), lambda x: -SHARES / x, SHARES),
    "huge": (lambda x: -SHARES @ np.log(x + 1e-100), lambda x: -SHARES / (x + 1e-100), SHARES),
    "NaN": (lambda x: x @ (np.log(x) + SHARES), lambda x: np.log(x) + SHARES, softmax(-SHARES)),
}
SIMPLICES = {
    "simplex": fw.Simplex(3),
    "polytope": fw.Polytope(A_eq=[[1, 1, 1]], b_eq=[1], lower=0),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("domain", SIMPLICES)
@pytest.mark.parametrize("at_a_vertex", POLES)
def test_an_objective_with_a_pole_is_solved(at_a_vertex, domain):
    fun, jac, best = POLES[at_a_vertex]
    result = fw.frank_wolfe(fun, jac, SIMPLICES[domain], max_iter=200)
    assert result.success
    assert -1e-12 <= result.fun - fun(best) <= result.gap
    np.testing.assert_allclose(result.x, best, atol=1e-3)


@pytest.mark.parametrize("steps", ["backtracking", "away", "pairwise"])
def test_searched_steps_solve_a_likelihood_that_is_infinite_at_the_vertices(steps):
    counts = np.array([5.0, 3, 2])
    result = fw.frank_wolfe(
        lambda x: -counts @ np.log(x), lambda x: -counts / x, fw.Simplex(3), steps=steps
    )
    assert result.success
    assert result.x == pytest.approx(counts / 10, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("criterion", ["A", "D"])
def test_experimental_design_agrees_with_cvxpy(criterion, seed):
    """At a vertex the information matrix is singular, and rounding returns any number for it."""
    points = np.random.default_rng(seed).normal(size=(25, 3))

    def fun(x):
        information = points.T * x @ points
        solved = np.linalg.solve(information, points.T)
        if criterion == "A":
            return np.trace(np.linalg.inv(information)), -(solved**2).sum(axis=0)
        return -np.linalg.slogdet(information)[1], -(points.T * solved).sum(axis=0)

    weights = cp.Variable(25, nonneg=True)
    matrix = points.T @ cp.diag(weights) @ points
    objective = cp.tr_inv(matrix) if criterion == "A" else -cp.log_det(matrix)
    optimum = cp.Problem(cp.Minimize(objective), [cp.sum(weights) == 1]).solve(cp.CLARABEL)

    result = fw.frank_wolfe(fun, True, fw.Simplex(25), max_iter=2000)
    assert result.success
    assert -1e-6 <= result.fun - optimum <= result.gap + 1e-6


def test_an_infinite_start_is_an_error():
    fun, jac, _ = POLES["inf"]
    with pytest.raises(ValueError, match="give an x0 at which it is finite"):
        fw.frank_wolfe(fun, jac, fw.Simplex(3), [1, 0, 0])


def test_a_fault_in_fun_is_not_taken_for_a_pole():
    def faulty_at_a_vertex(x):
        return 0.0 if x.all() else int("a")

    _, jac, _ = POLES["inf"]
    with pytest.raises(ValueError, match="invalid literal"):
        fw.frank_wolfe(faulty_at_a_vertex, jac, fw.Simplex(3))
