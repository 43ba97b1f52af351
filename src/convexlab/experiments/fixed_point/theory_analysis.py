"""The rates and errors of the runs for Theorem 3.1 and for Section 2."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.experiments.curves import line_fit
from convexlab.report.run import Run

# An error below this is no longer the iteration's: it is rounding, or that of cvxpy's solution.
SETTLED = 1e-9

# The late error is taken from this share of a run onwards.
_LATE_FROM = 0.9


class ErrorFall(NamedTuple):
    """The error of a run of N iterations after sqrt(N) of them, and near its end."""

    early: float
    late: float


def constant_runs(run: Run) -> pd.DataFrame:
    """Return the runs of Algorithm 3.1 with constant steps, indexed by the sweep."""
    return run["theory"].set_index("iteration").dropna()


def diminishing_run(run: Run) -> pd.DataFrame:
    """Return the run of Algorithm 3.1 with diminishing steps, indexed by the sweep."""
    runs = run["theory"].set_index("iteration")
    return runs[runs["step"].isna()]


def diminishing_tail(run: Run) -> pd.DataFrame:
    """Return the later half of that run on a logarithmic scale, which begins at sqrt(N)."""
    curve = diminishing_run(run)
    return curve.loc[np.sqrt(curve.index.max()) :]


def constant_step_order(run: Run) -> float:
    """Return the power of the step by which the least error in the later half of a run falls."""
    runs = constant_runs(run)
    later_half = runs[runs.index > runs.index.max() / 2]
    least_errors = later_half.groupby("step")["error"].min()
    order, _ = line_fit(np.log(least_errors.index), np.log(least_errors))
    return order


def diminishing_step_rate(run: Run) -> float:
    """Return the power of n that fits the error with diminishing steps. It is negative."""
    tail = diminishing_tail(run)
    rate, _ = line_fit(np.log(tail.index), np.log(tail["error"]))
    return rate


def error_fall(run: Run, problem: str, method: str) -> ErrorFall:
    """Return the early and the late error of an iteration of Section 2.

    Each is the largest error from there on, so that an oscillation cannot pass by luck.
    """
    runs = run["iterations"]
    curve = runs[(runs["problem"] == problem) & (runs["method"] == method)]
    errors = curve.set_index("iteration")["error"]
    last = errors.index.max()
    return ErrorFall(
        early=errors.loc[np.sqrt(last) :].max(),
        late=errors.loc[_LATE_FROM * last :].max(),
    )
