import importlib
import inspect
import pkgutil

import pytest

import convexlab
from properties.suite import SOLVERS, outcome
from properties.trial import SOLVED, WRONG, Trial

CASES = 80
# Giving up on everything would never be wrong, so each solver must also solve its share. These
# are the counts that the seeds give, less a margin for another processor's rounding. The slow
# methods get short runs here, and are held to a common standard on the ordinary problems below.
LEAST_SOLVED = dict.fromkeys(SOLVERS, 72) | {
    "proximal_gradient": 63,
    "extended_bb": 66,
    "spectral_gradient": 62,
    "npcpm": 32,
    "krasnoselskii_mann": 50,
    "halpern": 24,
    "hybrid_steepest_descent": 15,
    "incremental_subgradient": 6,
    "frank_wolfe": 47,
    "local_regression_frank_wolfe": 47,
}
ORDINARY_CASES = 20
LEAST_ORDINARY_SOLVED = 18


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_no_wrong_answer_passes_for_success(solver):
    outcomes = [outcome(solver, seed) for seed in range(CASES)]
    assert [seed for seed in range(CASES) if outcomes[seed] == WRONG] == []
    assert outcomes.count(SOLVED) >= LEAST_SOLVED[solver]


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_ordinary_problems_are_solved(solver):
    outcomes = [outcome(solver, seed, Trial.ordinary) for seed in range(ORDINARY_CASES)]
    assert WRONG not in outcomes
    assert outcomes.count(SOLVED) >= LEAST_ORDINARY_SOLVED


def test_every_public_solver_has_trials():
    packages = [found.name for found in pkgutil.iter_modules(convexlab.__path__) if found.ispkg]
    modules = [importlib.import_module(f"convexlab.{package}") for package in packages]
    functions = {name: getattr(m, name) for m in modules for name in getattr(m, "__all__", ())}
    solvers = {
        name
        for name, function in functions.items()
        if inspect.isfunction(function) and "tol" in inspect.signature(function).parameters
    }
    assert set(SOLVERS) == solvers | {"entropic_prox", "classifier"}


@pytest.mark.parametrize(
    ("solver", "seed"), [("spectral_gradient", 617), ("minimize_composite", 479)]
)
def test_a_far_start_on_an_objective_that_grows_linearly(solver, seed):
    assert outcome(solver, seed) != WRONG
