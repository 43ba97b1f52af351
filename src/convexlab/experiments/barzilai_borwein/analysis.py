"""The statistics on the paper's own questions that exhibits, claims and facts share."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from convexlab.experiments.barzilai_borwein.comparison import READINGS, compare
from convexlab.experiments.barzilai_borwein.tables import METHODS, METHODS_BY_LABEL, Method
from convexlab.report.run import Run, published_numbers

# The two ways to average the terms of (6), with the names that the chapter gives them.
AVERAGE_NAMES = {READINGS.as_printed: "(6) as printed", READINGS.best: "mean of steps"}

# `max` sets a mix against the slower of its two terms, and `min` against the faster.
Baseline = Callable[[Iterable[float]], float]


def runs_under(run: Run, table: str, average: str) -> pd.DataFrame:
    """Return the rows of a result table that were made with one way of averaging."""
    runs = run[table]
    return runs[runs["average"] == average]


# Against the published tables


def all_cells(run: Run, average: str) -> pd.DataFrame:
    """Return the numbers of Tables 1 to 3 beside ours, with their verdicts."""
    return run.compared(compare, average)


def two_term_cells(run: Run, average: str) -> pd.DataFrame:
    """Return the cells of the methods with two terms, in which alone the averages differ."""
    cells = all_cells(run, average)
    return cells[[METHODS_BY_LABEL[label].is_mix for label in cells["column"]]]


# What mixing two terms costs


def costs(run: Run, average: str) -> dict[Method, float]:
    """Return each method's cost: the geometric mean, over the problems, of its mean count."""
    runs = runs_under(run, "iterations", average)
    mean_counts = runs.pivot_table(index="problem", columns="method", values="iterations")
    mean_logs = np.log(mean_counts).mean()
    return {method: np.exp(mean_logs[method.label]) for method in METHODS}


def published_costs(table: int) -> dict[Method, float]:
    """Return the same costs for the methods of one of the paper's own tables."""
    cells = published_numbers("barzilai_borwein")
    cells = cells[cells["table"] == table]
    geometric_means = np.exp(np.log(cells["value"]).groupby(cells["column"]).mean())
    return {METHODS_BY_LABEL[label]: cost for label, cost in geometric_means.items()}


def relative_costs(run: Run) -> pd.DataFrame:
    """Return each cost over the plain method's: a row per method, a column per way of averaging."""
    table = pd.DataFrame(
        {name: costs(run, average).values() for average, name in AVERAGE_NAMES.items()}
    )
    return table / table.iloc[0]


def mixing_ratios(
    cost: Mapping[Method, float], mixes: Iterable[Method], against: Baseline = max
) -> list[float]:
    """Return each mix's cost over that of the slower, or the faster, of its terms alone."""
    return [cost[mix] / against(cost[term] for term in mix.terms()) for mix in mixes]


def worst_mixing_ratio(run: Run, average: str, mixes: Iterable[Method]) -> float:
    """Return the largest cost of a mix over that of its slower term."""
    return max(mixing_ratios(costs(run, average), mixes))


def beats_both_terms(run: Run, average: str, mixes: Iterable[Method]) -> np.ndarray:
    """Mark, for each mix and problem, whether it beats each of its terms by two standard errors."""
    runs = runs_under(run, "iterations", average)
    stats = runs.groupby(["method", "problem"])["iterations"].agg(["mean", "sem"])

    def beats(mix: Method, term: Method) -> pd.Series:
        mixed = stats.loc[mix.label]
        alone = stats.loc[term.label]
        standard_error = np.hypot(alone["sem"], mixed["sem"])
        return alone["mean"] - mixed["mean"] > 2 * standard_error

    return np.array([np.all([beats(mix, term) for term in mix.terms()], axis=0) for mix in mixes])


# Terms that vary, and the race against conjugate gradients


def varying_counts(run: Run) -> pd.DataFrame:
    """Return the mean iterations under (6) as printed: a row per schedule, a column per spectrum.

    A cell is NaN if any of its runs hit the iteration limit.
    """
    runs = runs_under(run, "varying", READINGS.as_printed)
    groups = runs.groupby(["schedule", "spectrum"], sort=False)
    return groups["iterations"].mean().where(groups["converged"].all()).unstack(sort=False)


def race_summary(run: Run) -> pd.DataFrame:
    """Summarise the race over its instances, with a row per form of the matrix and solver."""
    groups = run["speed"].groupby(["form", "solver"], sort=False)
    return pd.DataFrame(
        {
            "iterations": groups["iterations"].mean(),
            "largest residual": groups["residual"].max(),
            "time (ms)": 1000 * groups["seconds"].mean(),
        }
    )
