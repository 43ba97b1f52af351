"""`minimize_composite`, as it comes, against pyproximal's tuned and adaptive methods."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.datasets import load_breast_cancer, load_diabetes, load_wine

from convexlab.experiments.instances import Arrays, read_instances
from convexlab.experiments.splitting.methods import (
    ADMM,
    PRIMAL_DUAL,
    Method,
    peers_to_tune,
    self_tuning_methods,
)
from convexlab.experiments.splitting.problems import (
    Problem,
    all_problems,
    lasso,
    non_negative_least_squares,
)
from convexlab.experiments.splitting.tuning import BestRun, best_run, tune
from convexlab.experiments.timing import timed_result
from convexlab.experiments.work import progress
from convexlab.pipeline.results import ResultTable, Timed
from convexlab.splitting import minimize_composite

# The name of the row in which minimize_composite is not told when to stop.
STOPPING = "the same, stopping itself"

# The rivals that get their best dual step.
TUNED = (PRIMAL_DUAL, ADMM)

# The grid of dual steps on real data, which are ill-conditioned and want short ones.
_REAL_STEPS = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)

# Untimed iterations before a timed run, which load the code.
_WARM_UP = 20

UNTUNED = ResultTable(
    "splitting/untuned",
    "A row per problem and method",
    problem="a class, or a model on real data",
    real="whether the data are real and unscaled",
    method="solver",
    dual_step="the best on the grid; empty where nothing is tuned",
    iterations="until the objective at x is within `accuracy` of the cvxpy optimum, or the limit",
    error="relative objective error there",
    reached="whether that is within `accuracy`",
    seconds=Timed("on one thread; pyproximal is given the norm of A; empty unless `reached`"),
)


class _Outcome(NamedTuple):
    """The last columns of a row of UNTUNED."""

    dual_step: float
    iterations: int
    error: float
    reached: bool
    seconds: float


def on_real_data() -> dict[str, Problem]:
    """Return two models on each of three data sets of scikit-learn, in their measured units."""
    data_sets = {
        "diabetes": load_diabetes(return_X_y=True, scaled=False),
        "wine": load_wine(return_X_y=True),
        "breast cancer": load_breast_cancer(return_X_y=True),
    }
    problems = {}
    for name, (features, target) in data_sets.items():
        A = np.array(features, float)
        b = np.array(target, float)
        problems[f"lasso, {name}"] = lasso(A, b)
        problems[f"NNLS, {name}"] = non_negative_least_squares(A, b)
    return problems


def contenders(problem: Problem, *, real: bool = False) -> dict[str, Method]:
    """Return the methods that race on a problem.

    The two tuned ones take nearly the same steps, so one serves for the long runs on `real` data.
    """
    peers = peers_to_tune(problem)
    tuned = [ADMM] if real else TUNED
    return self_tuning_methods(problem) | {name: peers[name] for name in tuned}


def count_iterations(
    problems: Mapping[str, Problem],
    dual_steps: Sequence[float],
    accuracy: float,
    max_iter: int,
    tuned: Arrays | None = None,
) -> Arrays:
    """Return each contender's best run on the problems and on the real data, as `tune` does.

    If the main race has `tuned` its methods with the same settings, their runs are taken from it.
    """
    on_classes = tune(problems, dual_steps, accuracy, max_iter, contenders, known=tuned)
    real_contenders = partial(contenders, real=True)
    return on_classes | tune(on_real_data(), _REAL_STEPS, accuracy, max_iter, real_contenders)


def make_instances(
    instance_file: str,
    dual_steps: Sequence[float],
    accuracy: float,
    max_iter: int,
    tuning_file: str | None = None,
) -> Arrays:
    """Return `count_iterations` of the problem classes in a file, for the workflow to save."""
    problems = all_problems(read_instances(instance_file))
    tuned = read_instances(tuning_file) if tuning_file else None
    return count_iterations(problems, dual_steps, accuracy, max_iter, tuned)


def race(problems: Mapping[str, Problem], counted: Arrays, accuracy: float) -> pd.DataFrame:
    """Return UNTUNED. Every method is told when to stop; ours then runs again, and decides."""
    rows = []
    for name, problem in progress({**problems, **on_real_data()}.items(), "problems"):
        real = name not in problems
        for method_name, method in contenders(problem, real=real).items():
            outcome = _told_when_to_stop(method, best_run(counted, name, method_name), accuracy)
            rows.append((name, real, method_name, *outcome))
        rows.append((name, real, STOPPING, *_stopping_itself(problem, accuracy)))
    return pd.DataFrame(rows, columns=list(UNTUNED.columns))


def _told_when_to_stop(method: Method, run: BestRun, accuracy: float) -> _Outcome:
    count = len(run.errors)
    reached = run.errors[-1] <= accuracy
    seconds = np.nan
    if reached:
        warm_up = partial(method, run.step, _WARM_UP, None)
        _, seconds = timed_result(partial(method, run.step, count, None), warm_up)
    return _Outcome(run.step, count, run.errors[-1], reached, seconds)


def _stopping_itself(problem: Problem, accuracy: float) -> _Outcome:
    solve = partial(minimize_composite, problem.f, problem.g, problem.A)
    result, seconds = timed_result(solve, warm_up=partial(solve, max_iter=_WARM_UP))
    error = problem.error(result.x)
    reached = result.success and error <= accuracy
    return _Outcome(np.nan, result.nit, error, reached, seconds if reached else np.nan)
