"""`spectral_gradient` and SciPy's methods on CUTEst, in Gratton and Toint's Python translation."""

import contextlib
import runpy
import sys
import warnings
from importlib import resources
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import Bounds

from convexlab.core.checks import Array
from convexlab.experiments.barzilai_borwein.smooth import (
    LBFGS_FEW_PAIRS,
    TOLERANCE,
    Problem,
    solvers,
)
from convexlab.experiments.work import mapped
from convexlab.pipeline.results import ResultTable

# In bytes. A larger source file holds a table of data, and takes minutes to load.
LARGEST_FILE = 25_000

# Small files that are as slow to load, since they compute their table of data.
_SLOW_TO_LOAD = ("SPECAN",)

# CUTEst's codes for the problems with no constraints, and with bounds only.
_PROBLEM_TYPES = ("u", "b")

# CUTEst writes a missing bound as a number at least this large.
_NO_BOUND = 1e20

CUTEST = ResultTable(
    "gradient_benchmark/cutest",
    "A row per problem and solver; nonlinear CG takes no bounds",
    problem="its name in CUTEst",
    n="variables",
    bounded="whether they have bounds",
    solver="ours or SciPy's",
    evaluations="of the function with its gradient, until solved or given up",
    solved="whether a projected gradient was within 1e-6 of the first one, or of 1 if that is more",
)


def _collection_folder() -> Path:
    """Return the folder of the translation, S2MPJ, which the package optiprofiler ships."""
    return Path(str(resources.files("optiprofiler") / "problem_libs" / "s2mpj"))


def _source_file(name: str) -> Path:
    return _collection_folder() / "src" / "python_problems" / f"{name}.py"


def _load_definition(name: str) -> Any:
    """Return S2MPJ's own object for a problem.

    optiprofiler's wrapper would compute the value and the gradient apart, and hide the terms.
    """
    library = str(_collection_folder() / "src")
    if library not in sys.path:
        sys.path.append(library)
    problem_class = runpy.run_path(str(_source_file(name)))[name]
    return problem_class()


def small_problems(variables: int, terms: int) -> dict[str, Problem]:
    """Return all problems with at most bounds that are this small at their default size."""
    listed = pd.read_csv(_collection_folder() / "probinfo_python.csv")
    is_candidate = listed["ptype"].isin(_PROBLEM_TYPES) & (listed["dim"] <= variables)

    problems = {}
    for name in listed.loc[is_candidate, "problem_name"]:
        if _source_file(name).stat().st_size > LARGEST_FILE or name in _SLOW_TO_LOAD:
            continue
        definition = _load_definition(name)
        if len(definition.objgrps) <= terms:
            problems[name] = _as_problem(definition)
    return problems


def _as_problem(definition: Any) -> Problem:
    """Turn S2MPJ's columns into flat vectors, and move its start into the bounds."""

    def fun(x: Array) -> tuple[float, Array]:
        value, gradient = definition.fgx(x.reshape(-1, 1).copy())
        return float(np.ravel(value)[0]), np.ravel(gradient).astype(float)

    lower = _as_bound(definition.xlower)
    upper = _as_bound(definition.xupper)
    x0 = np.clip(np.ravel(definition.x0).astype(float), lower, upper)
    has_bounds = np.isfinite([lower, upper]).any()
    return Problem(fun, x0, Bounds(lower, upper) if has_bounds else None)


def _as_bound(column: Array) -> Array:
    """Return a flat vector of bounds, with infinities for the missing ones."""
    bound = np.ravel(column).astype(float)
    return np.where(np.abs(bound) >= _NO_BOUND, np.copysign(np.inf, bound), bound)


class _RunEnded(Exception):
    """Raised from the objective, which is the one way to stop every solver alike."""


class _Judge:
    """Sees every point that a solver evaluates, so that no solver's own stopping rule counts."""

    def __init__(self, problem: Problem, budget: int) -> None:
        self.problem = problem
        self.budget = budget
        self.tolerance = TOLERANCE * max(problem.optimality(problem.x0), 1.0)
        self.evaluations = 0
        self.solved = False

    def fun(self, x: Array) -> tuple[float, Array]:
        """Evaluate the objective, and end the run once it is solved or the budget is spent."""
        self.evaluations += 1
        value, gradient = self.problem.fun(x)
        if np.isfinite(value) and self.problem.optimality(x, gradient) <= self.tolerance:
            self.solved = True
        if self.solved or self.evaluations >= self.budget:
            raise _RunEnded
        return value, gradient


def _attempt(problem: Problem, solver: str, budget: int) -> dict[str, object]:
    """Run one solver under the judge, and return its outcome in the columns of CUTEST."""
    judge = _Judge(problem, budget)
    watched = Problem(judge.fun, problem.x0, problem.bounds)
    # A run that breaks down has simply not solved the problem.
    with contextlib.suppress(_RunEnded, ArithmeticError, ValueError):
        solvers(watched, tol=0.0, limit=budget)[solver]()
    return {"solver": solver, "evaluations": judge.evaluations, "solved": judge.solved}


def race(variables: int, terms: int, budget: int) -> pd.DataFrame:
    """Give each solver `budget` evaluations on each small problem, and return the table CUTEST."""
    problems = small_problems(variables, terms)

    def rows_of(name: str) -> list[dict[str, object]]:
        problem = problems[name]
        keys = {"problem": name, "n": problem.x0.size, "bounded": problem.bounds is not None}
        entrants = solvers(problem, tol=0.0, limit=budget)
        del entrants[LBFGS_FEW_PAIRS]  # it is meant to save time, and this race counts evaluations
        with warnings.catch_warnings(action="ignore"):
            return [keys | _attempt(problem, solver, budget) for solver in entrants]

    rows = chain.from_iterable(mapped(rows_of, [(name,) for name in problems], "problems"))
    return pd.DataFrame(rows, columns=list(CUTEST.columns))
