"""Every public solver passes the gate in and the gate out of `convexlab.core.gates`."""

import os
import re

import numpy as np
import pytest

from properties import suite
from properties.gates import (
    OTHER_DTYPES,
    SOLVERS,
    Case,
    Style,
    as_dtype,
    complex_valued,
    in_place,
    nan_from_call,
    one_spoilt,
)

SEEDS = range(int(os.environ.get("CONVEXLAB_GATE_CASES", "18")))
# The share of the shifted or rescaled cases that must be solved. The papers' own methods are not
# invariant to units, and get short runs here.
LEAST_SHARE_OF_CHANGED = dict.fromkeys(SOLVERS, 0.8) | {
    "npcpm": 0.15,
    "halpern": 0.3,
    "hybrid_steepest_descent": 0.3,
    "incremental_subgradient": 0.3,
    "frank_wolfe": 0.6,
}
ORACLE_ERROR = 1e-6
WITHOUT_FUNCTIONS = {"solve_qp", "rebalance"}

pytestmark = pytest.mark.slow
every_solver = pytest.mark.parametrize("name", SOLVERS)
with_functions = pytest.mark.parametrize("name", sorted(SOLVERS.keys() - WITHOUT_FUNCTIONS))


def assert_consistent(case, graded):
    """Hold a result to what it says of itself."""
    result = graded.result
    note = f"seed {case.seed}: {result.message}"
    if graded.fun is not None and np.isfinite(result.fun):
        assert result.fun == pytest.approx(graded.fun, rel=1e-12, abs=graded.rounding), note
        gap = result.get("gap", np.inf) + graded.rounding
        assert gap / case.unit >= graded.error - ORACLE_ERROR, note
    if result.success:
        assert np.isfinite(result.fun), note
        assert graded.error <= graded.allowed, note
        assert graded.violation <= graded.allowed, note


def test_no_solver_is_left_out():
    assert SOLVERS.keys() == suite.SOLVERS.keys() - {"entropic_prox", "classifier"}


@every_solver
def test_results_hold_on_a_large_level_and_in_other_units(name):
    ordinary = []
    changed = []
    for case in map(Case, SEEDS):
        graded = SOLVERS[name](case, Style())
        assert_consistent(case, graded)
        (ordinary if case.is_ordinary else changed).append(graded.result.success)
    # A solver that never succeeded would never be wrong.
    assert np.mean(ordinary) > 0.6
    assert np.mean(changed) >= LEAST_SHARE_OF_CHANGED[name]


def arrays_of(name, case):
    """Return the arrays that this solver is given."""
    arrays = []
    SOLVERS[name](case, Style(array=lambda array: arrays.append(array) or array))
    return arrays


def assert_same_result(name, case, style):
    plain = SOLVERS[name](case, Style()).result
    awkward = SOLVERS[name](case, style).result
    for field in ("x", "fun", "success", "nit"):
        np.testing.assert_array_equal(awkward[field], plain[field], f"seed {case.seed}")


@every_solver
@pytest.mark.parametrize("dtype", OTHER_DTYPES)
def test_the_dtype_changes_nothing(name, dtype):
    case = Case(3 * OTHER_DTYPES.index(dtype))
    convert = as_dtype(dtype)
    assert any(convert(array).dtype == dtype for array in arrays_of(name, case))
    assert_same_result(name, case, Style(array=convert))


@with_functions
def test_functions_that_work_in_place_change_nothing(name):
    for case in map(Case, SEEDS[: len(SEEDS) // 2]):
        assert_same_result(name, case, Style(function=in_place))


@with_functions
def test_a_function_that_returns_nan_makes_no_false_success(name):
    failures_in_mid_run = 0
    for case in map(Case, SEEDS):
        first_nan = (0, 1, 3, 10, 40)[case.seed % 5]
        try:
            graded = SOLVERS[name](case, Style(function=nan_from_call(first_nan)))
        except ValueError as error:
            if not re.search("finite|NaN|nan|overflowed", str(error)):
                raise
            has_failed = True
        else:
            assert_consistent(case, graded)
            has_failed = not graded.result.success
        failures_in_mid_run += has_failed and first_nan > 0
    assert failures_in_mid_run > 0


@every_solver
@pytest.mark.parametrize(
    ("bad_value", "words"), [(1j, "real|complex"), (np.nan, "finite|NaN|missing")]
)
def test_complex_numbers_and_nan_are_refused_in_each_array(name, bad_value, words):
    cases = [Case(0), Case(3)]
    if name == "spectral_gradient" and np.isnan(bad_value):
        cases.pop()  # It has `bounds`, in which NaN stands for None.
    for case in cases:
        for position in range(len(arrays_of(name, case))):
            with pytest.raises(ValueError, match=words):
                SOLVERS[name](case, Style(array=one_spoilt(position, bad_value)))


@with_functions
def test_a_function_that_returns_complex_numbers_is_refused(name):
    with pytest.raises(ValueError, match=r"real|complex"):
        SOLVERS[name](Case(3), Style(function=complex_valued))
