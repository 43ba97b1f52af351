"""Iiduka's Tables 1 and 2."""

import pandas as pd

from convexlab.ensemble.comparison.significance import BASELINE, over_sets
from convexlab.experiments.fixed_point.flips import mean_intervals, with_flips
from convexlab.report.run import Run, published_numbers
from convexlab.report.verdicts import DATA_SIZE, Counterpart, Counterparts, exact, timed

LISTED_SETS = ("breast-cancer", "australian", "ionosphere", "iris", "segment")
COUNTED_AS = {1: DATA_SIZE}
ALL_FOLDS, WITHOUT_FLIPS = "all folds", "without flips"
FOLDS = 10
_UNLISTED = "the paper's row covers data sets that it does not list"


def published(quantity: str = "accuracy") -> pd.DataFrame:
    """Table 2's listed rows, with a column for each method."""
    rows = published_numbers("fixed_point").query("table == 2 and row in @LISTED_SETS")
    rows = rows[rows["column"].str.endswith(quantity)]
    table = rows.pivot_table("value", "row", "column", sort=False)
    table = table.rename(columns=lambda column: column.removesuffix(f" {quantity}"))
    return table.rename_axis(index="dataset", columns="method")


def every_run(run: Run) -> pd.DataFrame:
    """The folds of Table 2, and those that were run again with other samples."""
    return pd.concat(with_flips(run[table]) for table in ("folds", "redraws") if table in run)


def _accuracy(ours: float, value: float, folds: pd.DataFrame, runs: pd.DataFrame) -> Counterpart:
    """Judge `value` against the nearest of the intervals for so many flipped folds."""
    usual, flipped = folds.query("not flipped")["accuracy"], runs.query("flipped")["accuracy"]
    intervals = mean_intervals(usual, flipped, runs["flipped"].mean(), FOLDS)
    distances = [max(low - value, value - high, 0) for low, high in intervals]
    flips = distances.index(min(distances))
    reason = f"interval of the mean of {FOLDS} folds, from {len(folds)}"
    if len(intervals) > 1:
        reason += (
            f", with {flips} flipped; the nearest of those for 0 to {len(intervals) - 1} flips"
        )
    return Counterpart(ours, reason, *intervals[flips])


def compare(run: Run, included: str = ALL_FOLDS) -> Counterparts:
    found: Counterparts = {}
    for row in run["datasets"].to_dict("records"):
        for column in ("samples", "features", "classes"):
            stand_in = Counterpart(row[column], "a stand-in, not the LIBSVM file")
            found[1, row["dataset"], column] = exact(row[column]) if row["real"] else stand_in
    if "folds" not in run:  # a notebook shows Table 1 first
        return found

    scores, values = with_flips(run["folds"]).query("dataset in @LISTED_SETS"), published()
    runs = dict(list(every_run(run).groupby(["dataset", "method"])))
    first = (
        scores.query("repeat == 0").groupby(["dataset", "method"])[["accuracy", "seconds"]].mean()
    )
    for (dataset, method), folds in scores.groupby(["dataset", "method"]):
        if method not in values:
            continue
        (accuracy, seconds), others = first.loc[dataset, method], runs[dataset, method]
        if included == WITHOUT_FLIPS and not folds["flipped"].all():
            others = others.query("not flipped")
        value = values.loc[dataset, method]
        found[2, dataset, f"{method} accuracy"] = _accuracy(accuracy, value, folds, others)
        found[2, dataset, f"{method} seconds"] = timed(seconds)
    for method, (accuracy, seconds) in first.groupby("method").mean().iterrows():
        found[2, "mean", f"{method} accuracy"] = Counterpart(accuracy, _UNLISTED)
        found[2, "mean", f"{method} seconds"] = timed(seconds, _UNLISTED)
        if method != BASELINE:
            paired, _ = over_sets(first["accuracy"].unstack(), method)
            found[2, "t-test", f"{method} accuracy"] = Counterpart(paired, _UNLISTED)
    return found
