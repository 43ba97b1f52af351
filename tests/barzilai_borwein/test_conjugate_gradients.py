"""Small slopes on the floor of a narrow valley are no success, and a true minimum still is."""

import numpy as np
import pytest

from convexlab.barzilai_borwein import spectral_gradient


def regions(lowest):
    """Return the arguments of regions that all hold `lowest`, some on their boundary."""
    radius = 1.5 * np.linalg.norm(lowest)
    return {
        "free": {},
        "bounds": {"bounds": [(0, None)]},
        "orthant": {"project": lambda x: np.maximum(x, 0)},
        "ball": {"project": lambda x: x / max(np.linalg.norm(x) / radius, 1)},
        "plane": {"project": lambda x: x - (x - lowest).mean()},
    }


def valley(n, condition, unit):
    """Return a quadratic with one gentle direction between the axes, its minimum and a start."""
    rng = np.random.default_rng(n)
    rotation = np.linalg.qr(rng.normal(size=(n, n)))[0]
    root = np.sqrt(np.r_[1 / condition, rng.uniform(0.1, 1, n - 1)])[:, None] * rotation
    lowest = rng.uniform(1, 2, n) * (np.arange(n) % 4 != 3)

    def fun(x):
        misfit = root @ (x - lowest)
        return unit * misfit @ misfit / 2, unit * misfit @ root

    return fun, lowest, rng.uniform(0, 4, n)


@pytest.mark.parametrize("region", regions(np.ones(1)))
@pytest.mark.parametrize(
    ("n", "condition", "unit"), [(2, 1e6, 1e-2), (3, 1e10, 1e-12), (12, 1e8, 1), (100, 1e8, 1e-8)]
)
def test_the_lowest_point_of_a_valley_is_found(n, condition, unit, region):
    fun, lowest, start = valley(n, condition, unit)
    result = spectral_gradient(fun, start, **regions(lowest)[region], max_iter=3000)
    assert result.success
    assert result.x == pytest.approx(lowest, abs=5e-3)


@pytest.mark.parametrize("constant", [0, 1])
def test_differences_find_it_too(constant):
    def fun(x):
        return constant + 1e-8 * (1e6 * (x[0] - x[1]) ** 2 + (x.sum() - 2) ** 2)

    result = spectral_gradient(fun, [5, 3], None)
    assert result.success
    assert result.x == pytest.approx(1, abs=1e-3)


def test_a_run_that_ends_on_the_floor_is_no_success():
    def fun(x):
        across = x[0] - x[1]
        along = x.sum() - 2
        return across**2 + 1e-8 * along**2, 2 * across * np.array([1, -1]) + 2e-8 * along

    assert not spectral_gradient(fun, [4, 4], max_iter=0).success


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("rows", [10, 90], ids=["a level floor", "one minimum"])
def test_an_ordinary_problem_pays_little_for_the_check(rows, dtype):
    rng = np.random.default_rng(0)
    A = (rng.normal(size=(rows, 30)) / np.sqrt(rows)).astype(dtype)
    b = rng.normal(size=rows).astype(dtype)

    def fun(x):
        misfit = A @ x.astype(dtype) - b
        return misfit @ misfit / 2, misfit @ A

    checked = spectral_gradient(fun, np.zeros(30))
    unchecked = spectral_gradient(fun, np.zeros(30), tol=1e-6)
    assert checked.success
    assert checked.x == pytest.approx(np.linalg.lstsq(A, b)[0], abs=1e-4)
    assert checked.nfev <= unchecked.nfev + 35


@pytest.mark.parametrize("level", [1e6, 1e9])
@pytest.mark.parametrize("has_jac", [True, False])
@pytest.mark.parametrize("region", ["free", "bounds", "project"])
def test_small_slopes_on_a_large_level_are_no_minimum(region, has_jac, level):
    lowest = level + np.array([0.5, -0.25])
    weights = 1e-9 * np.array([1.0, 3.0])
    arguments = {
        "free": {},
        "bounds": {"bounds": [(level - 1, level + 1)]},
        "project": {"project": lambda x: np.clip(x, level - 1, level + 1)},
    }
    result = spectral_gradient(
        lambda x: weights @ (x - lowest) ** 2,
        [level, level],
        (lambda x: 2 * weights * (x - lowest)) if has_jac else None,
        **arguments[region],
    )
    assert result.success
    assert result.x == pytest.approx(lowest, abs=1e-2)
