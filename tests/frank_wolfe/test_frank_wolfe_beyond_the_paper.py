import cvxpy as cp
import numpy as np
import pytest

from convexlab import frank_wolfe as fw

RNG = np.random.default_rng(0)
A, B = RNG.normal(size=(12, 6)), 2 * RNG.normal(size=12)
CLOUD = RNG.normal(size=(15, 6)) / 4
WEIGHTS = cp.Variable(15, nonneg=True)
DOMAINS = {
    "simplex": (fw.Simplex(6), lambda x: [x >= 0, cp.sum(x) == 1]),
    "box": (fw.Box(np.zeros(6), 0.3), lambda x: [x >= 0, x <= 0.3]),
    "L1 ball": (fw.L1Ball(np.zeros(6)), lambda x: [cp.norm1(x) <= 1]),
    "hull": (fw.ConvexHull(CLOUD), lambda x: [x == WEIGHTS @ CLOUD, cp.sum(WEIGHTS) == 1]),
}


def misfit(x):
    return ((A @ x - B) ** 2).sum(), 2 * (A @ x - B) @ A


def optimum(name):
    x = cp.Variable(6)
    return cp.Problem(cp.Minimize(cp.sum_squares(A @ x - B)), DOMAINS[name][1](x)).solve(
        cp.CLARABEL
    )


@pytest.mark.parametrize("name", DOMAINS)
@pytest.mark.parametrize(
    ("steps", "tol"), [("backtracking", 3e-2), ("away", 1e-9), ("pairwise", 1e-9)]
)
def test_searched_steps_reach_the_optimum_within_a_ceiling(name, steps, tol):
    domain = DOMAINS[name][0]
    result = fw.frank_wolfe(misfit, True, domain, steps=steps, tol=tol, max_iter=600)
    assert result.success
    assert domain.contains(result.x)
    assert -1e-6 <= result.fun - optimum(name) <= result.gap + 1e-6


@pytest.mark.parametrize("steps", ["backtracking", "away", "pairwise"])
def test_a_likelihood_that_is_infinite_at_the_vertices(steps):
    counts = np.array([5.0, 3, 2])
    result = fw.frank_wolfe(
        lambda x: -counts @ np.log(x), lambda x: -counts / x, fw.Simplex(3), steps=steps
    )
    assert result.success
    assert result.x == pytest.approx(counts / 10, abs=1e-3)


@pytest.mark.parametrize("name", DOMAINS)
def test_quadratic_fits_are_exact_on_a_quadratic(name):
    X = RNG.dirichlet(np.ones(6), 200) if name == "simplex" else RNG.uniform(-1, 1, (200, 6))
    y = [misfit(x)[0] for x in X]
    result = fw.local_regression_frank_wolfe(X, y, DOMAINS[name][0], degree=2)
    assert result.success
    assert [result.fun, misfit(result.x)[0]] == pytest.approx([optimum(name)] * 2, rel=1e-5)


def test_quadratic_fits_narrow_where_the_function_is_no_quadratic():
    X = np.random.default_rng(1).random((2000, 2))
    y = (np.exp(5 * (X - 0.3)) - 5 * X).sum(axis=1) + np.random.default_rng(2).normal(0, 0.01, 2000)
    chosen, whole = (
        fw.local_regression_frank_wolfe(X, y, fw.Box([0, 0], 1), degree=2, n_neighbors=m)
        for m in (None, 2000)
    )
    assert chosen.x == pytest.approx(0.3, abs=0.015)
    assert chosen.n_neighbors < 500
    assert abs(chosen.fun + 1) < 0.02 < abs(whole.fun + 1)


@pytest.mark.parametrize("degree", [1, 2])
def test_the_samples_hull_forbids_extrapolation(degree):
    X = np.random.default_rng(3).dirichlet(np.ones(3), 300)[:, :2]
    y = ((X - 1) ** 2).sum(axis=1)
    boxed, within = (
        fw.local_regression_frank_wolfe(X, y, domain, degree=degree)
        for domain in (fw.Box([0, 0], 1), fw.ConvexHull(X))
    )
    assert (boxed.extrapolated, within.extrapolated) == (True, False)
    assert within.x == pytest.approx(0.5, abs=0.08)
