import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from convexlab.barzilai_borwein import extended_bb

RNG = np.random.default_rng(0)
DIAGONAL = np.r_[1, RNG.uniform(1, 40, 18), 40]
B = RNG.normal(size=20)
FORMS = {
    "diagonal": DIAGONAL,
    "dense": np.diag(DIAGONAL),
    "sparse": sparse.diags_array(DIAGONAL),
    "operator": aslinearoperator(np.diag(DIAGONAL)),
}


def test_a_full_matrix_agrees_with_a_direct_solve():
    root = RNG.normal(size=(60, 20))
    A = root.T @ root
    solution = np.linalg.solve(A, B)
    result = extended_bb(A, B, delays=(4,))
    np.testing.assert_allclose(result.x, solution, atol=1e-8)
    assert result.fun == pytest.approx(-B @ solution / 2)


@given(
    values=st.lists(st.sampled_from([1.0, 1.0, 2.0, 1e3]), min_size=1, max_size=6),
    unit=st.sampled_from([1e-100, 1.0, 1e100]),
    rhs=st.sampled_from([0.0, 1.0]),
    dense=st.booleans(),
)
def test_repeated_eigenvalues_and_extreme_units(values, unit, rhs, dense):
    diagonal = unit * np.array(values)
    A = np.diag(diagonal) if dense else diagonal
    b = np.full(len(values), unit * rhs)
    result = extended_bb(A, b, np.ones(b.size), powers=(3,), tol=1e-9 * unit)
    assert result.success
    np.testing.assert_allclose(result.x, b / diagonal, atol=1e-8)


@pytest.mark.parametrize(
    "A",
    [
        [1, -1],
        [1, 0],
        [[1, 2], [2, 1]],
        sparse.csr_array([[1, 0], [0, 0]]),
        aslinearoperator(np.diag([1.0, -4])),
    ],
)
def test_an_indefinite_matrix_is_reported(A):
    result = extended_bb(A, [1, -2])
    assert not result.success
    assert "not positive definite" in result.message
    assert result.nit <= 2


@pytest.mark.parametrize("form", FORMS)
def test_success_needs_the_true_residual(form):
    result = extended_bb(FORMS[form], 1e9 * B, tol=1e-12)
    assert not result.success
    assert result.optimality == pytest.approx(np.linalg.norm(DIAGONAL * result.x - 1e9 * B))


@pytest.mark.parametrize("form", FORMS)
def test_an_unfinished_run_returns_its_least_residual(form):
    residuals = extended_bb(FORMS[form], B, delays=(4,), trace=True).trace["residual"]
    # Stop at the first step that rises from a point better than the start.
    rises_next = (np.diff(residuals) > 0) & (residuals[:-1] < np.linalg.norm(B))
    rise = int(np.flatnonzero(rises_next)[0]) + 2
    result = extended_bb(FORMS[form], B, delays=(4,), max_iter=rise)
    assert result.optimality == pytest.approx(residuals[:rise].min())
    assert result.optimality < residuals[rise - 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weights": (0.5, 0.6)}, "weights must be non-negative and sum to 1"),
        ({"delays": (-1,)}, "delays must be non-negative"),
        ({"delays": (1, 2)}, "delays must have one entry per weight"),
        ({"powers": (0.5,)}, "powers must be integers"),
        ({"average": "mean"}, "average must be one of"),
        ({"A": [[2, 1], [0, 2]]}, "A must be symmetric"),
        ({"A": np.eye(3)}, "A must be of shape"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        extended_bb(**{"A": [1, 2], "b": [1, 1]} | change)
