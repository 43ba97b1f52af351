"""`extended_bb` is right with any operator or preconditioner, or says what is wrong with it."""

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from convexlab.barzilai_borwein import extended_bb

N = 12
A = 4 * np.eye(N) - np.eye(N, k=1) - np.eye(N, k=-1)
SKEW = np.eye(N, k=1) - np.eye(N, k=-1)
B = np.cos(np.arange(N))
SOLUTION = np.linalg.solve(A, B)
either_role = pytest.mark.parametrize("role", ["A", "M"])


def operator(product):
    return LinearOperator((N, N), product, dtype=float)


def solve_with(role, linear_map, **options):
    return extended_bb(**{"A": A, "b": B, role: linear_map}, **options)


@either_role
@pytest.mark.parametrize(
    "hermitian",
    [aslinearoperator(A + 1j * SKEW), operator(lambda v: (A + 1j * SKEW) @ v)],
    ids=["declared", "undeclared"],
)
def test_a_complex_operator_is_refused(role, hermitian):
    with pytest.raises(ValueError, match=f"{role}.* real"):
        solve_with(role, hermitian)


def in_place(v):
    v[:] = A @ v
    return v


BUFFER = np.empty(N)
UNUSUAL = {
    "in place": operator(in_place),
    "one buffer": operator(lambda v: np.matmul(A, v, out=BUFFER)),
    "integers": aslinearoperator(A.astype(np.int8)),
    "float32 entries": aslinearoperator(A.astype(np.float32)),
}


@either_role
@pytest.mark.parametrize("name", UNUSUAL)
def test_an_unusual_operator_gives_the_solution(role, name):
    result = solve_with(role, UNUSUAL[name], powers=1)
    assert result.success
    assert result.x == pytest.approx(SOLUTION, abs=1e-7)
    assert "symmetric" not in result.message


def test_products_in_float32_fail_with_advice_that_works():
    single = operator(lambda v: A.astype(np.float32) @ v.astype(np.float32))
    failed = extended_bb(single, B)
    assert not failed.success
    assert "float32" in failed.message
    advised = extended_bb(single, B, rtol=1e-5)
    assert advised.success
    assert advised.x == pytest.approx(SOLUTION, abs=1e-4)
    assert "symmetric" not in advised.message


@either_role
@pytest.mark.parametrize("good_calls", [0, 1, 3])
def test_nan_is_not_taken_for_negative_curvature(role, good_calls):
    calls = iter(range(good_calls))
    failing = operator(lambda v: A @ v if next(calls, None) is not None else v * np.nan)
    with pytest.raises(ValueError, match=f"{role} @ x.* must be finite"):
        solve_with(role, failing)


def test_nan_is_not_taken_for_asymmetry():
    finite_at_zero = operator(lambda v: np.where(v == 0, 0.0, np.nan))
    with pytest.raises(ValueError, match=r"A.* must be finite"):
        extended_bb(finite_at_zero, B, max_iter=0)


@either_role
def test_asymmetry_is_named_as_the_cause_of_a_failure(role):
    result = solve_with(role, aslinearoperator(A + 20 * SKEW), max_iter=200)
    assert not result.success
    assert f"{role} is not symmetric" in result.message


def test_a_slightly_asymmetric_operator_is_solved_with_a_caution():
    result = extended_bb(aslinearoperator(A + SKEW / 10), B)
    assert result.success
    assert result.x == pytest.approx(np.linalg.solve(A + SKEW / 10, B), abs=1e-7)
    assert "not symmetric" in result.message


def test_jacobi_takes_the_diagonal_that_an_operator_offers():
    with_diagonal = aslinearoperator(A)
    with_diagonal.diagonal = A.diagonal
    assert extended_bb(with_diagonal, B, M="jacobi").x == pytest.approx(SOLUTION, abs=1e-7)
