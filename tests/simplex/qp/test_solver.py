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
    loadings, specific = rng.normal(0, 0.3, (60, 4)), rng.uniform(0.01, 0.1, 60)
    return loadings, specific, rng.normal(0, 0.01, 60), rng.dirichlet(np.ones(60))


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
    x = solve_qp(
        FactorModel(loadings, specific), q, center, weight=0.006, lower=0.001, upper=0.09
    ).x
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
    assert solve_qp(Q, q, center, weight=0.004, x0=cold.x).nit == 0 < cold.nit


@pytest.mark.parametrize("unit", [2.0**-200, 2.0**-20, 2.0**200])
def test_units_change_nothing(factors, unit):
    loadings, specific, q, center = factors
    Q = loadings @ loadings.T + np.diag(specific)
    plain, scaled = (solve_qp(u * Q, u * q, center, weight=u * 0.004) for u in (1, unit))
    assert scaled.nit == plain.nit
    np.testing.assert_allclose(scaled.x, plain.x, atol=1e-12)


def test_a_condition_number_of_1e8_ends_exactly():
    rng = np.random.default_rng(1)
    root = np.linalg.qr(rng.normal(size=(150, 150)))[0] * np.geomspace(1, 1e-4, 150)
    Q, inside = root @ root.T, rng.dirichlet(5 * np.ones(150))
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


COORDINATE = st.tuples(
    st.integers(-2, 2), st.sampled_from([-0.5, 0, 0.25, 0.5, 1]), st.integers(0, 2)
)


@given(st.lists(COORDINATE, min_size=2, max_size=7), st.sampled_from([0.5, 1.0]))
def test_tied_linear_programs_agree_with_highs(rows, upper):
    q, center, weight = np.array(rows, float).T
    n, eye = len(rows), np.eye(len(rows))
    optimum = linprog(
        np.r_[q, weight],
        np.block([[eye, -eye], [-eye, -eye]]),
        np.r_[center, -center],
        [np.r_[np.ones(n), np.zeros(n)]],
        [1],
        [(0, upper)] * n + [(0, None)] * n,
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


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": 0.6}, "lower sums to 1.2"),
        ({"upper": 0.4}, "upper sums to 0.8"),
        ({"lower": [0.5, 0], "upper": [0.2, 1]}, "no value at index 0"),
        ({"lower": -np.inf, "upper": np.inf}, "unbounded"),
        ({"Q": [[1, np.nan], [np.nan, 1]]}, r"Q\[0, 1\] is nan"),
        ({"Q": [[np.inf, 0], [0, 1]]}, r"Q\[0, 0\] is inf"),
        ({"Q": sparse.csr_array([[np.nan, 0], [0, 1]])}, "Q.data must be finite"),
        ({"Q": [[1, 0.5], [0.4, 1]]}, "symmetric"),
        ({"Q": sparse.csr_array([[1, 0.5], [0.4, 1]])}, "symmetric"),
        ({"Q": np.eye(3)}, r"shape \(2, 2\)"),
        ({"Q": [[1, 0], [0, -1]]}, r"Q\[1, 1\] is -1"),
        ({"Q": [[1, 3], [3, 1]], "weight": 0}, "negative curvature"),
        ({"Q": [[1, -3], [-3, 1]], "check_psd": True}, "negative eigenvalue"),
        ({"Q": sparse.csr_array([[1, -3], [-3, 1]]), "check_psd": True}, "negative eigenvalue"),
        ({"q": [0, "a"]}, "q must hold real numbers"),
        ({"center": [1]}, "center must be of shape"),
        ({"weight": -1}, "weight must be non-negative"),
        ({"tiers": [(0.1, 0.5)]}, "non-convex"),
        ({"tiers": [(0.2, 2), (0.1, 3)]}, r"tiers\[1\]: sizes"),
        ({"tiers": [0.1]}, r"tiers\[0\] must be"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        solve_qp(**{"Q": np.eye(2), "q": [0, 0.1], "center": [0.5, 0.5]} | change)


def test_bad_factors_are_named():
    with pytest.raises(ValueError, match=r"loadings\[1, 0\] is nan"):
        FactorModel([[1], [np.nan]])
    with pytest.raises(ValueError, match="covariance is not positive semidefinite"):
        FactorModel([[1], [2]], covariance=[[-1]])


@pytest.mark.parametrize("n", [5, 6, 7, 8, 41])
def test_one_asymmetric_entry_is_found_wherever_it_is(n):
    for i, j in zip(*np.nonzero(1 - np.eye(n)), strict=True):
        Q = np.eye(n)
        Q[i, j] = 1e-8
        with pytest.raises(ValueError, match="symmetric"):
            solve_qp(Q, np.zeros(n), np.zeros(n))
