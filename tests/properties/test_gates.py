"""Every public solver passes the gate in and the gate out of `convexlab.core.gates`."""

import os

import numpy as np
import pytest

from properties import suite
from properties.gates import (
    OTHER_DTYPES,
    SOLVERS,
    Case,
    Manner,
    as_dtype,
    complex_valued,
    in_place,
    nan_from_call,
)

SEEDS = range(int(os.environ.get("CONVEXLAB_GATE_CASES", "18")))
ORACLE_ERROR = 1e-6
WITHOUT_FUNCTIONS = {"solve_qp", "rebalance"}

pytestmark = pytest.mark.slow
every_solver = pytest.mark.parametrize("name", SOLVERS)
with_functions = pytest.mark.parametrize("name", sorted(SOLVERS.keys() - WITHOUT_FUNCTIONS))


def assert_honest(case, graded):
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
def test_results_are_honest_on_a_large_level_and_in_other_units(name):
    ordinary = []
    for case in map(Case, SEEDS):
        graded = SOLVERS[name](case, Manner())
        assert_honest(case, graded)
        if case.is_ordinary:
            ordinary.append(graded.result.success)
    # A solver that never succeeded would be honest too.
    assert np.mean(ordinary) > 0.6


@every_solver
def test_other_dtypes_and_functions_that_work_in_place_change_nothing(name):
    for case in map(Case, SEEDS[: len(SEEDS) // 2]):
        dtype = OTHER_DTYPES[case.seed % len(OTHER_DTYPES)]
        plain = SOLVERS[name](case, Manner()).result
        awkward = SOLVERS[name](case, Manner(as_dtype(dtype), in_place)).result
        for field in ("x", "fun", "success", "nit"):
            np.testing.assert_array_equal(awkward[field], plain[field], f"seed {case.seed}")


@with_functions
def test_a_function_that_returns_nan_makes_no_false_success(name):
    noticed = 0
    for case in map(Case, SEEDS):
        first_nan = (0, 1, 3, 10, 40)[case.seed % 5]
        try:
            graded = SOLVERS[name](case, Manner(function=nan_from_call(first_nan)))
        except ValueError:
            noticed += 1
        else:
            assert_honest(case, graded)
    assert noticed > 0


@every_solver
@pytest.mark.parametrize(("spoiler", "words"), [(1j, "real|complex"), (np.nan, "finite|NaN")])
def test_complex_numbers_and_nan_in_the_data_are_refused(name, spoiler, words):
    for case in map(Case, range(2)):
        with pytest.raises(ValueError, match=words):
            SOLVERS[name](case, Manner(array=lambda array: array + spoiler))


@with_functions
def test_a_function_that_returns_complex_numbers_is_refused(name):
    with pytest.raises(ValueError, match=r"real|complex|must lie in the domain"):
        SOLVERS[name](Case(3), Manner(function=complex_valued))
