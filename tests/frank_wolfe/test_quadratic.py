"""Frank-Wolfe with quadratic fits."""

import numpy as np
import pytest

from convexlab import frank_wolfe as fw
from frank_wolfe.problems import POLYHEDRA, UNIT_SQUARE, least_misfit, misfit


@pytest.mark.parametrize("name", POLYHEDRA)
def test_quadratic_fits_are_exact_on_a_quadratic(name):
    region = POLYHEDRA[name]
    rng = np.random.default_rng(0)
    X = rng.dirichlet(np.ones(6), 200) if name == "simplex" else rng.uniform(-1, 1, (200, 6))
    y = [misfit(x)[0] for x in X]
    result = fw.local_regression_frank_wolfe(X, y, region.domain, degree=2)

    optimum = least_misfit(region)
    true_value, _ = misfit(result.x)
    assert result.success
    assert result.fun == pytest.approx(optimum, rel=1e-5)
    assert true_value == pytest.approx(optimum, rel=1e-5)


def test_quadratic_fits_narrow_where_the_function_is_no_quadratic():
    # The minimum is -1, at (0.3, 0.3).
    X = np.random.default_rng(1).random((2000, 2))
    noise = np.random.default_rng(2).normal(0, 0.01, 2000)
    y = (np.exp(5 * (X - 0.3)) - 5 * X).sum(axis=1) + noise
    chosen = fw.local_regression_frank_wolfe(X, y, UNIT_SQUARE, degree=2)
    with_all = fw.local_regression_frank_wolfe(X, y, UNIT_SQUARE, degree=2, n_neighbors=2000)

    assert chosen.x == pytest.approx(0.3, abs=0.015)
    assert chosen.n_neighbors < 500
    assert abs(chosen.fun + 1) < 0.02 < abs(with_all.fun + 1)
