"""Which rows are left out of the fits, and which are not."""

import numpy as np
import pytest

from convexlab import frank_wolfe as fw
from frank_wolfe.problems import UNIT_SQUARE, bowl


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
    X, y = bowl(count, center=0.3, noise=0.02)
    spoiled = len(values)
    clean = fw.local_regression_frank_wolfe(X[spoiled:], y[spoiled:], UNIT_SQUARE)
    assert clean.outliers.tolist() == []

    column = X[:, 0] if where == "X" else y
    column[:spoiled] = values
    result = fw.local_regression_frank_wolfe(X, y, UNIT_SQUARE)
    assert result.outliers.tolist() == list(range(spoiled))
    assert "outliers" in result.message
    np.testing.assert_array_equal(result.x, clean.x)


def test_a_mistyped_mixture_is_an_outlier():
    best = [0.5, 0.3, 0.2]
    X = np.random.default_rng(0).dirichlet(np.ones(3), 500)
    y = ((X - best) ** 2).sum(axis=1)
    X[7, 0] += 0.1
    result = fw.local_regression_frank_wolfe(X, y, fw.Simplex(3))
    assert result.outliers.tolist() == [7]
    np.testing.assert_allclose(result.x, best, atol=0.03)


def test_a_rare_setting_and_a_second_region_are_not_outliers():
    X, y = bowl(200, center=0.3, noise=0.02)
    # The first variable is switched on in three rows, and the second is far off in forty.
    X[:, 0] = 0.0
    X[:3, 0] = 1.0
    X[:40, 1] += 30
    result = fw.local_regression_frank_wolfe(X, y, fw.Box(0, [1, 31]), max_iter=0)
    assert result.outliers.size == 0
