"""The paper's loop: the solver runs it, and it takes the steps that the paper prints."""

from itertools import islice

import numpy as np
import pytest

from convexlab import frank_wolfe as fw
from convexlab.frank_wolfe._method import local_regression_iterates
from convexlab.frank_wolfe.regression import LocalRegression
from frank_wolfe.problems import SMALL_REGIONS, TARGET, UNIT_SQUARE, bowl


def test_the_fit_is_least_squares_on_the_nearest_samples():
    X, y = bowl(200)
    x = np.array([0.8, 0.1])
    nearest = np.argsort(np.linalg.norm((X - x) / X.std(axis=0), axis=1))[:15]
    design = np.column_stack([X[nearest], np.ones(15)])
    *slope, intercept = np.linalg.lstsq(design, y[nearest])[0]

    fit = LocalRegression(X, y).fit(x, 15)
    assert fit.neighbors.tolist() == nearest.tolist()
    np.testing.assert_allclose(fit.slope, slope)
    assert fit.value == pytest.approx(slope @ x + intercept)


def test_the_solver_gives_the_iterates_of_algorithm_1():
    X, y = bowl(200)
    iterates = local_regression_iterates(LocalRegression(X, y), 15, UNIT_SQUARE, UNIT_SQUARE.center)
    expected = [current.tangent.x for current in islice(iterates, 21)]
    result = fw.local_regression_frank_wolfe(
        X, y, UNIT_SQUARE, n_neighbors=15, max_iter=20, trace=True
    )
    np.testing.assert_array_equal(result.trace["x"], expected)


@pytest.mark.parametrize("name", SMALL_REGIONS)
def test_a_linear_objective_gives_the_exact_iterates(name):
    domain = SMALL_REGIONS[name].domain
    rng = np.random.default_rng(0)
    X = rng.dirichlet(np.ones(3), 60) if name == "simplex" else rng.normal(size=(60, 3))
    exact = fw.frank_wolfe(
        lambda x: TARGET @ x, lambda x: TARGET, domain, tol=0, max_iter=20, trace=True
    )
    sampled = fw.local_regression_frank_wolfe(X, X @ TARGET + 7, domain, max_iter=20, trace=True)

    shared = min(exact.nit, sampled.nit) + 1
    assert shared >= 2
    np.testing.assert_allclose(sampled.trace["x"][:shared], exact.trace["x"][:shared], atol=1e-9)
    assert sampled.fun == pytest.approx(exact.fun + 7)
    assert sampled.fun_is_estimate
