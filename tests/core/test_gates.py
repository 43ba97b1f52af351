import numpy as np
import pytest
from scipy import fft, sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from convexlab.core import checks, gates
from convexlab.core.monitor import Monitor

X = np.ones(2)


def differences(n, last_entry=1.0):
    """Return the differences of n values, with this factor on their transpose's last entry."""

    def transposed(v):
        result = -np.diff(v, prepend=0, append=0)
        result[-1] *= last_entry
        return result

    return LinearOperator((n - 1, n), np.diff, transposed, dtype=float)


WRONG_TRANSPOSES = {
    "the inverse": LinearOperator((32, 32), fft.dct, fft.idct, dtype=float),
    "the map itself": LinearOperator((9, 9), np.cumsum, np.cumsum, dtype=float),
    "a lost sign": LinearOperator((3, 3), lambda v: 1e-200 * v, lambda v: -1e-200 * v, dtype=float),
    "one entry at the boundary": differences(100_000, last_entry=0.0),
}


@pytest.mark.parametrize("slip", WRONG_TRANSPOSES)
def test_a_wrong_transpose_is_refused(slip):
    with pytest.raises(ValueError, match=r"A\.rmatvec is not the transpose"):
        gates.linear_map("A", WRONG_TRANSPOSES[slip], needs_transpose=True)


@pytest.mark.parametrize("shape", [(1, 1), (1, 500), (500, 1), (400, 300)])
@pytest.mark.parametrize("size", [0.0, 1e-30, 1.0, 1e30])
def test_a_true_transpose_passes_in_single_precision_and_any_units(shape, size):
    matrix = (size * np.random.default_rng(1).normal(size=shape)).astype(np.float32)
    given = LinearOperator(
        shape, lambda v: matrix @ np.float32(v), lambda v: matrix.T @ np.float32(v), dtype="f4"
    )
    operator = gates.linear_map("A", given, needs_transpose=True)
    assert (operator.T @ np.ones(shape[0])).dtype == np.float64


def test_an_operator_without_a_transpose_is_refused_only_where_one_is_needed():
    given = LinearOperator((2, 2), lambda v: 2 * v, dtype=float)
    assert (gates.linear_map("A", given) @ X).tolist() == [2, 2]
    with pytest.raises(ValueError, match="must define rmatvec"):
        gates.linear_map("A", given, needs_transpose=True)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, aslinearoperator])
def test_a_complex_map_is_refused_in_any_form(form):
    with pytest.raises(ValueError, match="real"):
        gates.linear_map("A", form(1j * np.eye(2)))


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (np.array([1, np.complex128(1j)], dtype=object), "complex"),
        (np.ma.array([1.0, 2.0], mask=[False, True]), "masked"),
        (sparse.csr_array([[1.0]]), "dense"),
    ],
)
def test_what_a_conversion_would_lose_is_named(value, words):
    with pytest.raises(ValueError, match=words):
        checks.floats("q", value)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"x": np.array([np.inf, 0]), "fun": 0.0}, "x is not finite"),
        ({"x": X, "fun": lambda x: np.nan}, "objective is nan"),
        ({"x": X, "fun": np.sum, "is_feasible": lambda x: x.max() < 1}, "constraints"),
        ({"x": X, "fun": np.sum, "gap": gates.Gap(0.0, value=1.5, allowed=0.1)}, "gap of 0.5"),
        ({"x": X, "fun": np.sum, "gap": gates.Gap(np.nan, value=2.0, allowed=0.1)}, "gap of inf"),
    ],
)
def test_the_gate_out_overrules_a_solver(answer, words):
    result = Monitor(None, trace=False).result(True, "Solved.", nit=1, **answer)
    assert not result.success
    assert words in result.message


def test_the_gap_grows_by_what_the_fresh_objective_differs():
    gap = gates.Gap(0.25, value=1.5, allowed=1.0)
    result = Monitor(None, trace=False).result(True, "Solved.", x=X, fun=np.sum, gap=gap, nit=1)
    assert (result.success, result.fun, result.gap) == (True, 2.0, 0.75)
