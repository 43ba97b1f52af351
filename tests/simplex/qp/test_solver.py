"""`solve_qp` without limits: the forms of Q, exact answers, and hard problems."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from convexlab.simplex import FactorModel, solve_qp


@pytest.fixture
def factors():
    rng = np.random.default_rng(0)
    loadings = rng.normal(0, 0.3, (60, 4))
    specific = rng.uniform(0.01, 0.1, 60)
    q = rng.normal(0, 0.01, 60)
    center = rng.dirichlet(np.ones(60))
    return loadings, specific, q, center


def test_all_forms_of_q_give_one_answer(factors):
    loadings, specific, q, center = factors
    dense = loadings @ loadings.T + np.diag(specific)
    expected = solve_qp(dense, q, center, weight=0.004).x
    forms = [
        FactorModel(loadings, specific),
        sparse.coo_matrix(dense),
        np.asfortranarray(dense),
        dense.tolist(),
    ]
    for Q in forms:
        np.testing.assert_allclose(solve_qp(Q, q, center, weight=0.004).x, expected, atol=1e-7)


def test_coordinates_at_rest_are_exact(factors):
    loadings, specific, q, center = factors
    Q = FactorModel(loadings, specific)
    x = solve_qp(Q, q, center, weight=0.006, lower=0.001, upper=0.09).x
    for level in (center, 0.001, 0.09):
        near = np.abs(x - level) < 1e-7
        assert near.any()
        assert (x == level)[near].all()


@pytest.mark.parametrize("filled", [3, 7, 10, 20])
def test_bounds_that_use_up_the_budget_are_all_met_exactly(filled):
    rng = np.random.default_rng(filled)
    for n in (filled, 25, 40):
        x = solve_qp(0, rng.normal(size=n), rng.dirichlet(np.ones(n)), weight=0, upper=1 / filled).x
        assert set(x) <= {0, 1 / filled}


def test_a_warm_start_at_the_answer_takes_no_step(factors):
    loadings, specific, q, center = factors
    Q = FactorModel(loadings, specific)
    cold = solve_qp(Q, q, center, weight=0.004)
    warm = solve_qp(Q, q, center, weight=0.004, x0=cold.x)
    assert cold.nit > 0
    assert warm.nit == 0


@pytest.mark.parametrize("unit", [2.0**-200, 2.0**-20, 2.0**200])
def test_units_change_nothing(factors, unit):
    loadings, specific, q, center = factors
    Q = loadings @ loadings.T + np.diag(specific)
    plain = solve_qp(Q, q, center, weight=0.004)
    scaled = solve_qp(unit * Q, unit * q, center, weight=unit * 0.004)
    assert scaled.nit == plain.nit
    np.testing.assert_allclose(scaled.x, plain.x, atol=1e-12)


def test_a_condition_number_of_1e8_ends_exactly():
    rng = np.random.default_rng(1)
    root = np.linalg.qr(rng.normal(size=(150, 150)))[0] * np.geomspace(1, 1e-4, 150)
    Q = root @ root.T
    inside = rng.dirichlet(5 * np.ones(150))
    result = solve_qp(Q, -Q @ inside, np.zeros(150), weight=0, tol=1e-12)
    assert result.success
    assert result.nit < 2000
    np.testing.assert_allclose(result.x, inside, atol=1e-6)


def test_a_large_sparse_q_is_never_expanded():
    n = 20_000
    Q = sparse.diags_array([-1.0, 2.05, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    inside = np.random.default_rng(2).dirichlet(5 * np.ones(n))
    result = solve_qp(Q, -Q @ inside, np.zeros(n), weight=0, check_psd=True)
    assert result.success
    np.testing.assert_allclose(result.x, inside, atol=1e-9)


# A coordinate's q, centre and weight, from few values so that many tie.
COORDINATE = st.tuples(
    st.integers(-2, 2), st.sampled_from([-0.5, 0, 0.25, 0.5, 1]), st.integers(0, 2)
)


@given(st.lists(COORDINATE, min_size=2, max_size=7), st.sampled_from([0.5, 1.0]))
def test_tied_linear_programs_agree_with_highs(rows, upper):
    q, center, weight = np.array(rows, float).T
    n = len(rows)
    eye = np.eye(n)
    # The variables are x and the size of each trade.
    optimum = linprog(
        np.r_[q, weight],
        A_ub=np.block([[eye, -eye], [-eye, -eye]]),
        b_ub=np.r_[center, -center],
        A_eq=[np.r_[np.ones(n), np.zeros(n)]],
        b_eq=[1],
        bounds=[(0, upper)] * n + [(0, None)] * n,
    ).fun
    result = solve_qp(0, q, center, weight=weight, upper=upper)
    assert result.success
    assert result.fun == pytest.approx(optimum, abs=1e-9)


def test_an_impossible_tolerance_is_not_a_success(factors):
    loadings, specific, q, center = factors
    result = solve_qp(FactorModel(loadings, specific), q, center, weight=0.001, tol=0)
    assert not result.success
    assert "Rounding" in result.message
    assert result.optimality < 1e-12
