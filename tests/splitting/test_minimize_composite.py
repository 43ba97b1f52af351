from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import nnls
from scipy.sparse.linalg import aslinearoperator
from sklearn.datasets import load_breast_cancer, load_diabetes, load_wine

from convexlab import splitting as sp

RNG = np.random.default_rng(0)
A = RNG.random((12, 5))
B = RNG.random(12) + 0.5


class Norm(sp.Function):
    def value(self, x):
        return np.linalg.norm(x)

    def prox(self, point, step):
        return point * (1 - step / max(np.linalg.norm(point), step))


class Pair(NamedTuple):
    f: sp.Function
    g: sp.Function | sp.Smooth
    model: Callable  # from x and z to cvxpy's objective and constraints
    has_gap: bool  # whether both conjugates are known


PAIRS = {
    "lasso": Pair(
        sp.L1(0.3),
        sp.SquaredDistance(B),
        lambda x, z: (0.3 * cp.norm1(x) + cp.sum_squares(z - B) / 2, []),
        has_gap=True,
    ),
    "deviations": Pair(
        sp.Box(0, 0.4),
        sp.L1Distance(B),
        lambda x, z: (cp.norm1(z - B), [x >= 0, x <= 0.4]),
        has_gap=True,
    ),
    "Poisson": Pair(
        sp.NonNegative(),
        sp.KullbackLeibler(B),
        lambda x, z: (cp.sum(cp.kl_div(B, z)), [x >= 0]),
        has_gap=True,
    ),
    "simplex": Pair(
        sp.Simplex(),
        sp.SquaredDistance(B),
        lambda x, z: (cp.sum_squares(z - B) / 2, [x >= 0, cp.sum(x) == 1]),
        has_gap=True,
    ),
    "own": Pair(
        Norm(),
        sp.SquaredDistance(B),
        lambda x, z: (cp.norm(x) + cp.sum_squares(z - B) / 2, []),
        has_gap=False,
    ),
    "smooth": Pair(
        sp.L1(0.3),
        sp.Smooth(lambda z: ((z - B) @ (z - B), 2 * (z - B)), True),
        lambda x, z: (0.3 * cp.norm1(x) + cp.sum_squares(z - B), []),
        has_gap=False,
    ),
}


@cache
def cvxpy_optimum(pair):
    x = cp.Variable(5)
    objective, constraints = PAIRS[pair].model(x, A @ x)
    return cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, aslinearoperator])
@pytest.mark.parametrize("pair", PAIRS)
def test_it_agrees_with_cvxpy_and_its_gap_is_a_bound(pair, form):
    f, g, _, has_gap = PAIRS[pair]
    optimum = cvxpy_optimum(pair)
    result = sp.minimize_composite(f, g, form(A))
    assert result.success
    assert result.fun == pytest.approx(optimum, rel=1e-6)
    if has_gap:
        assert result.gap < 1e-6
    else:
        assert result.gap == np.inf

    for limit in (1, 5, 20):
        early = sp.minimize_composite(f, g, form(A), max_iter=limit)
        assert early.gap >= f.value(early.x) + g.value(A @ early.x) - optimum - 1e-7


@pytest.mark.parametrize(
    "load",
    [partial(load_diabetes, scaled=False), load_wine, load_breast_cancer],
    ids=["diabetes", "wine", "breast cancer"],
)
def test_real_data_in_their_own_units(load):
    X, y = load(return_X_y=True)
    result = sp.minimize_composite(sp.NonNegative(), sp.SquaredDistance(y), X)
    assert result.success
    assert result.fun == pytest.approx(nnls(X, y)[1] ** 2 / 2, rel=1e-8)

    result = sp.minimize_composite(sp.L1(1.0), sp.SquaredDistance(y), X)
    slope = (X @ result.x - y) @ X
    used = result.x != 0
    assert result.success
    assert slope[used] == pytest.approx(-np.sign(result.x[used]), abs=1e-2)
    assert (np.abs(slope[~used]) <= 1.01).all()


def test_the_units_of_the_columns_change_no_step():
    units = 2.0 ** np.array([-30, -7, 0, 9, 25])
    thirty_steps = partial(sp.minimize_composite, tol=0, max_iter=30)
    plain = thirty_steps(sp.L1(0.3), sp.SquaredDistance(B), A)
    scaled = thirty_steps(sp.L1(0.3 * units), sp.SquaredDistance(B), A * units)
    assert scaled.x * units == pytest.approx(plain.x, rel=1e-9)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), m=st.integers(1, 6), n=st.integers(1, 6))
def test_empty_and_repeated_rows_and_columns(seed, m, n):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-1, 2, (m, n)).astype(float)
    b = rng.integers(-2, 3, m).astype(float)
    result = sp.minimize_composite(sp.NonNegative(), sp.SquaredDistance(b), matrix)
    assert result.success
    assert result.fun == pytest.approx(nnls(matrix, b)[1] ** 2 / 2, abs=1e-7)


def test_constraints_that_cannot_be_met_are_no_success():
    result = sp.minimize_composite(sp.NonNegative(), sp.Box(-2, -1), A, max_iter=300)
    assert not result.success
    assert result.gap == np.inf


def chain(size):
    return sparse.eye_array(size - 1, size, k=1) - sparse.eye_array(size - 1, size)


@cache
def large_problems():
    """Return problems whose operators are too large to be read into a matrix."""
    rng = np.random.default_rng(0)
    signal = np.repeat(rng.normal(size=25), 25) + 0.1 * rng.normal(size=625)
    fit = sp.SquaredDistance(signal)
    identity = sparse.eye_array(25)
    grid = sparse.vstack([sparse.kron(identity, chain(25)), sparse.kron(chain(25), identity)])
    units = 10 ** rng.uniform(-3, 3, 625)
    wide = sparse.csr_array(rng.normal(size=(500, 625)) * (rng.random((500, 625)) < 0.02))
    return {
        "variation": (fit, sp.L1(0.5), chain(625)),
        "variation of a picture": (fit, sp.L1(0.05), grid),
        "rows in any units": (fit, sp.L1(0.5 / units[1:]), chain(625) * units[1:, None]),
        "lasso in any units": (sp.L1(units), sp.SquaredDistance(signal[:500]), wide * units),
    }


@pytest.mark.parametrize(
    "name", ["variation", "variation of a picture", "rows in any units", "lasso in any units"]
)
def test_an_operator_takes_about_the_steps_of_its_matrix(name):
    f, g, matrix = large_problems()[name]
    expected = sp.minimize_composite(f, g, matrix, max_iter=3000)
    result = sp.minimize_composite(f, g, aslinearoperator(matrix), max_iter=3 * expected.nit // 2)
    assert expected.success
    assert result.success
    assert result.fun == pytest.approx(expected.fun, rel=1e-6)


def test_a_small_operator_takes_the_very_steps_of_its_matrix():
    fit = sp.SquaredDistance(np.repeat(B, 5))
    expected = sp.minimize_composite(fit, sp.L1(0.1), chain(60))
    result = sp.minimize_composite(fit, sp.L1(0.1), aslinearoperator(chain(60)))
    assert result.nit == expected.nit


def test_free_variables_get_a_small_gap():
    result = sp.minimize_composite(sp.L1(0), sp.SquaredDistance(B), A)
    assert result.fun - np.linalg.lstsq(A, B)[1][0] / 2 <= result.gap + 1e-15
    assert result.gap < 1e-8


def test_an_objective_without_a_minimum_is_no_success():
    first_entry = sp.Smooth(lambda x: (x[0], np.eye(5)[0]), True)
    result = sp.minimize_composite(first_entry, sp.Box(-np.inf, 1), A, max_iter=1500)
    assert not result.success


def test_a_success_says_if_no_gap_confirms_it():
    b = np.array([3.0, 0.5])
    smooth = sp.Smooth(lambda z: ((z - b) ** 2).sum() / 2, lambda z: z - b)
    result = sp.minimize_composite(sp.L1(), smooth, np.eye(2))
    assert result.success
    assert "No duality gap" in result.message
    assert "gap" not in sp.minimize_composite(sp.L1(), sp.SquaredDistance(b), np.eye(2)).message
