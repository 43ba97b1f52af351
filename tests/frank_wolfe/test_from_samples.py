"""Frank-Wolfe with linear fits: its accuracy, awkward designs and bad input."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexlab import frank_wolfe as fw
from frank_wolfe.problems import UNIT_SQUARE, bowl


def median_regrets(count):
    """Return the median regret of the method and of the best sample, over nine draws."""
    center = np.array([0.3, 0.6])
    of_the_method = []
    of_the_best_sample = []
    for seed in range(9):
        X, y = bowl(count, center=center, noise=0.05, seed=seed)
        result = fw.local_regression_frank_wolfe(X, y, UNIT_SQUARE, max_iter=300)
        of_the_method.append(((result.x - center) ** 2).sum())
        of_the_best_sample.append(((X[y.argmin()] - center) ** 2).sum())
    return np.median(of_the_method), np.median(of_the_best_sample)


@pytest.mark.slow
def test_regret_falls_with_more_samples_and_beats_the_best_sample():
    with_few, _ = median_regrets(50)
    with_many, of_the_best_sample = median_regrets(2000)
    assert with_many < with_few / 3
    assert with_many < of_the_best_sample / 3


def test_the_units_of_the_variables_do_not_matter():
    X, y = bowl(300)
    units = np.array([2.0**-30, 2.0**30])
    plain = fw.local_regression_frank_wolfe(X, y, UNIT_SQUARE)
    scaled = fw.local_regression_frank_wolfe(X * units, y, fw.Box(0, units))
    assert plain.success
    assert not plain.extrapolated
    np.testing.assert_allclose(scaled.x / units, plain.x)


@given(copies=st.integers(1, 30), levels=st.integers(3, 6), neighbors=st.integers(3, 9))
def test_replicated_grids_have_singular_neighbourhoods(copies, levels, neighbors):
    ticks = np.linspace(0, 1, levels)
    grid = np.dstack(np.meshgrid(ticks, ticks)).reshape(-1, 2)
    X = np.tile(grid, (copies, 1))
    result = fw.local_regression_frank_wolfe(X, X @ [1, -2], UNIT_SQUARE, n_neighbors=neighbors)
    assert result.x.tolist() == [0, 1]


def test_samples_on_a_simplex_rounded_to_six_digits():
    X = np.random.default_rng(0).dirichlet(np.ones(4), 2000).round(6)
    best = np.array([0.4, 0.3, 0.2, 0.1])
    result = fw.local_regression_frank_wolfe(X, ((X - best) ** 2).sum(axis=1), fw.Simplex(4))
    np.testing.assert_allclose(result.x, best, atol=0.03)
    assert not result.extrapolated


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"X": [[0, 0], [1, 1]], "y": [0, 1]}, "too few samples: a linear fit needs 3"),
        ({"X": np.ones((9, 2))}, "two different points"),
        ({"y": [np.nan] * 9}, "y must be finite"),
        ({"X": np.ones((9, 3))}, "a column for each"),
        ({"n_neighbors": 2}, "n_neighbors must be an integer of at least 3"),
        ({"n_neighbors": 10}, "at most the 9 samples"),
        ({"x0": [2, 0]}, "x0 must lie in the domain"),
        ({"domain": (0, 1)}, "domain must be"),
    ],
)
def test_bad_input_is_named(change, message):
    X, y = bowl(9)
    arguments = {"X": X, "y": y, "domain": UNIT_SQUARE} | change
    with pytest.raises(ValueError, match=message):
        fw.local_regression_frank_wolfe(**arguments)
