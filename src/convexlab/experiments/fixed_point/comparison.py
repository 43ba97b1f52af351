"""Our counterpart to each number in Iiduka's Tables 1 and 2."""

import pandas as pd

from convexlab.ensemble.comparison.significance import BASELINE
from convexlab.experiments.fixed_point.analysis import (
    LISTED_SETS,
    PAPERS_FOLDS,
    over_sets,
    published,
)
from convexlab.experiments.fixed_point.flip_analysis import every_run, mean_intervals, with_flips
from convexlab.report.run import Run
from convexlab.report.verdicts import DATA_SIZE, Counterpart, Counterparts, exact, timed

# Table 1 holds the sizes of the data sets, which the report does not count as results.
COUNTED_AS = {1: DATA_SIZE}

# Whether the intervals allow for flipped folds.
ALL_FOLDS = "all folds"
WITHOUT_FLIPS = "without flips"

_UNLISTED = "the paper's row covers data sets that it does not list"


def compare(run: Run, included: str = ALL_FOLDS) -> Counterparts:
    """Return our counterparts, by the table, row and column of the published number."""
    counterparts = _data_sizes(run)
    if "folds" not in run:  # a notebook shows Table 1 before it has computed Table 2
        return counterparts

    scores = with_flips(run["folds"])
    scores = scores[scores["dataset"].isin(LISTED_SETS)]
    first = scores.query("repeat == 0").groupby(["dataset", "method"])
    first_means = first[["accuracy", "seconds"]].mean()
    counterparts |= _listed_rows(scores, first_means, every_run(run), included)
    counterparts |= _summary_rows(first_means)
    return counterparts


def table_1_cells(run: Run) -> pd.DataFrame:
    """Return the cells of Table 1, each with our counterpart and a verdict."""
    return run.compared(compare).query("table == 1")


def table_2_cells(run: Run) -> pd.DataFrame:
    """Return the cells of Table 2, each with our counterpart and a verdict."""
    return run.compared(compare).query("table == 2")


def table_2_without_flips(run: Run) -> pd.DataFrame:
    """Return the cells of Table 2, judged by intervals that allow for no flipped fold."""
    return run.compared(compare, WITHOUT_FLIPS).query("table == 2")


def _data_sizes(run: Run) -> Counterparts:
    counterparts: Counterparts = {}
    for row in run["datasets"].to_dict("records"):
        for column in ("samples", "features", "classes"):
            if row["real"]:
                ours = exact(row[column])
            else:
                ours = Counterpart(row[column], "a stand-in, not the LIBSVM file")
            counterparts[1, row["dataset"], column] = ours
    return counterparts


def _listed_rows(
    scores: pd.DataFrame, first_means: pd.DataFrame, all_runs: pd.DataFrame, included: str
) -> Counterparts:
    """Return the counterparts of Table 2's rows for single data sets.

    Our value is that of the first cross-validation, and its interval draws on all of them.
    """
    published_accuracy = published()
    runs_by_cell = dict(list(all_runs.groupby(["dataset", "method"])))
    counterparts: Counterparts = {}
    for (dataset, method), folds in scores.groupby(["dataset", "method"]):
        if method not in published_accuracy:
            continue
        runs = runs_by_cell[dataset, method]
        if included == WITHOUT_FLIPS and not folds["flipped"].all():
            runs = runs.query("not flipped")

        accuracy, seconds = first_means.loc[dataset, method]
        value = published_accuracy.loc[dataset, method]
        counterparts[2, dataset, f"{method} accuracy"] = _accuracy(accuracy, value, folds, runs)
        counterparts[2, dataset, f"{method} seconds"] = timed(seconds)
    return counterparts


def _summary_rows(first_means: pd.DataFrame) -> Counterparts:
    """Return the counterparts of Table 2's means and t-tests, which cannot be judged."""
    counterparts: Counterparts = {}
    for method, (accuracy, seconds) in first_means.groupby("method").mean().iterrows():
        counterparts[2, "mean", f"{method} accuracy"] = Counterpart(accuracy, _UNLISTED)
        counterparts[2, "mean", f"{method} seconds"] = timed(seconds, _UNLISTED)
        if method != BASELINE:
            paired_p, _ = over_sets(first_means["accuracy"].unstack(), method)
            counterparts[2, "t-test", f"{method} accuracy"] = Counterpart(paired_p, _UNLISTED)
    return counterparts


def _accuracy(ours: float, value: float, folds: pd.DataFrame, runs: pd.DataFrame) -> Counterpart:
    """Return `ours` with the interval, among those for each number of flips, nearest `value`.

    Flips are rare, so their chance and their accuracies come from `runs`, which has the redraws.
    """
    intervals = mean_intervals(
        usual=folds.query("not flipped")["accuracy"],
        flipped=runs.query("flipped")["accuracy"],
        rate=runs["flipped"].mean(),
        folds=PAPERS_FOLDS,
    )
    distances = [max(low - value, value - high, 0) for low, high in intervals]
    flips = distances.index(min(distances))

    reason = f"interval of the mean of {PAPERS_FOLDS} folds, from {len(folds)}"
    most_flips = len(intervals) - 1
    if most_flips > 0:
        reason += f", with {flips} flipped; the nearest of those for 0 to {most_flips} flips"
    return Counterpart(ours, reason, *intervals[flips])
