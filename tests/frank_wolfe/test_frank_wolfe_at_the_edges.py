"""Objectives with poles, domains in extreme units, and outlying samples."""

import math

import cvxpy as cp
import numpy as np
import pytest
from scipy.special import rel_entr, softmax

from convexlab import frank_wolfe as fw

SHARES = np.array([0.7, 0.2, 0.1])
POLES = {
    "inf": (lambda x: rel_entr(SHARES, x).sum(), lambda x: -SHARES / (x + 1e-12), SHARES),
    "an exception": (lambda x: -SHARES @ list(map(math.log, x)), lambda x: -SHARES / x, SHARES),
    "huge": (lambda x: -SHARES @ np.log(x + 1e-100), lambda x: -SHARES / (x + 1e-100), SHARES),
    "NaN": (lambda x: x @ (np.log(x) + SHARES), lambda x: np.log(x) + SHARES, softmax(-SHARES)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "domain", [fw.Simplex(3), fw.Polytope(None, None, [[1] * 3], [1], lower=0)]
)
@pytest.mark.parametrize("at_a_vertex", POLES)
def test_an_objective_with_a_pole_is_solved(at_a_vertex, domain):
    fun, jac, best = POLES[at_a_vertex]
    result = fw.frank_wolfe(fun, jac, domain, max_iter=200)
    assert result.success
    assert -1e-12 <= result.fun - fun(best) <= result.gap
    np.testing.assert_allclose(result.x, best, atol=1e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("criterion", ["A", "D"])
def test_experimental_design_agrees_with_cvxpy(criterion, seed):
    """At a vertex the information matrix is singular, and rounding returns any number for it."""
    points, w = np.random.default_rng(seed).normal(size=(25, 3)), cp.Variable(25, nonneg=True)

    def fun(x):
        information = points.T * x @ points
        solved = np.linalg.solve(information, points.T)
        if criterion == "A":
            return np.trace(np.linalg.inv(information)), -(solved**2).sum(axis=0)
        return -np.linalg.slogdet(information)[1], -(points.T * solved).sum(axis=0)

    matrix = points.T @ cp.diag(w) @ points
    objective = cp.tr_inv(matrix) if criterion == "A" else -cp.log_det(matrix)
    optimum = cp.Problem(cp.Minimize(objective), [cp.sum(w) == 1]).solve(cp.CLARABEL)
    result = fw.frank_wolfe(fun, True, fw.Simplex(25), max_iter=2000)
    assert result.success
    assert -1e-6 <= result.fun - optimum <= result.gap + 1e-6


def test_an_infinite_start_and_a_fault_in_fun_are_errors():
    fun, jac, _ = POLES["inf"]
    with pytest.raises(ValueError, match="give an x0 at which it is finite"):
        fw.frank_wolfe(fun, jac, fw.Simplex(3), [1, 0, 0])
    with pytest.raises(ValueError, match="invalid literal"):
        fw.frank_wolfe(lambda x: 0.0 if x.all() else int("a"), jac, fw.Simplex(3))


def test_a_function_that_is_not_convex_gets_no_certificate():
    result = fw.frank_wolfe(lambda x: -((x[0] - 0.4) ** 2), lambda x: 0.8 - 2 * x, fw.Box(0, 1))
    assert (result.success, result.gap) == (False, np.inf)
    assert "not convex" in result.message


def test_a_large_constant_does_not_close_the_gap():
    result = fw.frank_wolfe(
        lambda x: 1e17 + (x - SHARES) @ (x - SHARES),
        lambda x: 2 * (x - SHARES),
        fw.Simplex(3),
        max_iter=300,
    )
    assert result.gap >= (result.x - SHARES) @ (result.x - SHARES)


@pytest.mark.parametrize("rows", [[1, 1], [1e-12, 1e-12], [1e12, 1e-12]])
@pytest.mark.parametrize("columns", [[1, 1], [1e-12, 1e-12], [1e12, 1e12], [1e9, 1e-9]])
def test_a_polytope_means_the_same_in_any_units(rows, columns):
    rows, columns = np.array(rows), np.array(columns)
    A = rows[:, None] * np.array([[1, 2], [3, 1]]) * columns
    polytope = fw.Polytope(A, rows * [4, 7], lower=0)
    np.testing.assert_allclose(polytope.minimize_linear(-columns) * columns, [2, 1])
    assert polytope.contains([2, 1] / columns)
    assert not polytope.contains([2, 1.001] / columns)
    assert not polytope.contains([-0.001, 1] / columns)
    with pytest.raises(ValueError, match="empty"):
        fw.Polytope(A, rows * [4, -0.01], lower=0)


def test_a_huge_cost_does_not_hide_the_others_from_a_polytope():
    polytope = fw.Polytope(A_eq=np.ones((1, 4)), b_eq=[1], lower=0)
    for best in (1, 2, 3):
        slope = np.r_[1e15, 1, 1, 1] - 1e-3 * np.eye(4)[best]
        np.testing.assert_allclose(polytope.minimize_linear(slope), np.eye(4)[best], atol=1e-12)


def test_a_start_just_outside_is_not_the_answer():
    assert not fw.Box(1e9, 1e9 + 1).contains(np.array([1e9 + 1.5]))
    assert fw.frank_wolfe(lambda x: x[0], np.ones_like, fw.Box(0, 1e9), [-0.5]).x == 0


def bowl(count, seed):
    rng = np.random.default_rng(seed)
    X = rng.random((count, 2))
    return X, ((X - 0.3) ** 2).sum(axis=1) + rng.normal(0, 0.02, count)


@pytest.mark.parametrize("count", [40, 2000])
@pytest.mark.parametrize(
    ("where", "values"),
    [
        ("X", [999]),
        ("X", [-1e12]),
        ("X", [8]),
        ("X", [-999] * 8),
        ("X", [9, 99, 999]),
        ("y", [-999]),
    ],
)
def test_outlying_rows_are_named_and_change_nothing(where, values, count):
    (X, y), rows, square = bowl(count, 0), np.arange(len(values)), fw.Box([0, 0], [1, 1])
    clean = fw.local_regression_frank_wolfe(X[rows.size :], y[rows.size :], square)
    (X[:, 0] if where == "X" else y)[rows] = values
    result = fw.local_regression_frank_wolfe(X, y, square)
    assert (result.outliers.tolist(), clean.outliers.tolist()) == (rows.tolist(), [])
    assert "outliers" in result.message
    np.testing.assert_array_equal(result.x, clean.x)


def test_a_mistyped_mixture_is_an_outlier():
    X = np.random.default_rng(0).dirichlet(np.ones(3), 500)
    y, X[7, 0] = ((X - [0.5, 0.3, 0.2]) ** 2).sum(axis=1), X[7, 0] + 0.1
    result = fw.local_regression_frank_wolfe(X, y, fw.Simplex(3))
    assert result.outliers.tolist() == [7]
    np.testing.assert_allclose(result.x, [0.5, 0.3, 0.2], atol=0.03)


def test_a_rare_setting_and_a_second_region_are_not_outliers():
    X, y = bowl(200, 0)
    X[:, 0] = np.arange(200) < 3
    X[:40, 1] += 30
    assert not fw.local_regression_frank_wolfe(X, y, fw.Box(0, [1, 31]), max_iter=0).outliers.size
