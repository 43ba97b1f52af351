"""How near the searched protocols come to Table 2, also on data sets that did not choose them.

A *family* is one of the search's two result tables. A *miss* is a distance in points between an
accuracy and the published one.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.experiments.fixed_point.analysis import (
    LISTED_SETS,
    PAPERS_FOLDS,
    first_cross_validation,
    published,
)
from convexlab.report.run import Run, published_numbers

FAMILIES = {"search_steps": "Algorithm 3.1", "search_closed": "closed form (14)"}

# The settings as the report names them.
_SETTING_NAMES = {
    "t1": "t₁",
    "t2": "t₂",
    "decrease": "Armijo's constant",
    "alpha": "α",
    "beta": "β",
    "order": "order of samples",
    "negatives": "negative weights",
}


class SearchSummary(NamedTuple):
    """What the search found for one family. The misses are means over the data sets."""

    settings: int  # how many were tried
    chosen: dict[str, object]  # the one that fits all sets best
    best: float  # its miss
    held_out: float  # the miss of settings that were chosen on the other sets
    guess: float  # the miss of the mean of the other published rows
    described: float  # the miss of the protocol as the paper describes it
    worst_set: str  # the set that the chosen setting fits worst
    worst_miss: float


class TimeFit(NamedTuple):
    """A fit of ``K M (per_row + per_square M)`` milliseconds to the published times."""

    per_row: float
    per_square: float
    worst: float  # the largest relative misfit
    seconds: pd.Series  # the fitted times


def has_listed_sets(run: Run) -> bool:
    """Return whether the search ran on any data set for which the paper prints accuracies."""
    return bool(run["search_steps"]["dataset"].isin(LISTED_SETS).any())


def accuracies(run: Run, family: str) -> pd.DataFrame:
    """Return a row for each setting, and a column for each published data set and method."""
    trials = run[family][run[family]["dataset"].isin(LISTED_SETS)]
    settings = [column for column in trials if column not in ("dataset", "method", "accuracy")]
    cells = trials.set_index([*settings, "dataset", "method"])["accuracy"]
    return cells.unstack(["dataset", "method"]).rename_axis(index=_SETTING_NAMES)


def misses(run: Run, family: str) -> pd.DataFrame:
    """Return the mean miss of the family's methods, with a row a setting and a column a set."""
    ours = accuracies(run, family)
    distances = (ours - published().stack().reindex(ours.columns)).abs()
    return distances.T.groupby("dataset", sort=False).mean().T


def mean_misses(run: Run, family: str) -> pd.Series:
    """Return each setting's mean miss over the data sets."""
    return misses(run, family).mean(axis=1)


def best_accuracies(run: Run, family: str) -> pd.Series:
    """Return the accuracies at the setting that fits all data sets best."""
    return accuracies(run, family).loc[mean_misses(run, family).idxmin()]


def held_out_accuracies(run: Run, family: str) -> pd.Series:
    """Return each set's accuracies at the setting that fits the other sets best; NaN if none."""
    ours = accuracies(run, family)
    by_set = misses(run, family)
    if len(by_set.columns) < 2:
        return pd.Series(np.nan, ours.columns, float)

    chosen = {name: by_set.drop(columns=name).mean(axis=1).idxmin() for name in by_set}
    values = [ours.loc[chosen[name], (name, method)] for name, method in ours.columns]
    return pd.Series(values, ours.columns, float)


def described_accuracies(run: Run) -> pd.Series:
    """Return our accuracies for Table 2, under the protocol as the paper describes it."""
    return first_cross_validation(run).groupby(["dataset", "method"])["accuracy"].mean()


def standings(run: Run, family: str) -> pd.DataFrame:
    """Return, by data set, the mean miss of each way to guess the published accuracies."""
    values = published()
    mean_of_other_rows = (values.sum() - values) / (len(values) - 1)
    guesses = {
        "chosen on\nall sets": best_accuracies(run, family),
        "chosen on\nthe other sets": held_out_accuracies(run, family),
        "mean of the other\npublished rows": mean_of_other_rows.stack(),
    }
    if "folds" in run:  # the search's own notebook does not have Table 2
        guesses["protocol\nas described"] = described_accuracies(run)

    cells = accuracies(run, family).columns
    table = pd.DataFrame({name: guess.reindex(cells) for name, guess in guesses.items()})
    distances = table.sub(values.stack().reindex(cells), axis=0).abs()
    return distances.groupby("dataset", sort=False).mean()


def search_summaries(run: Run) -> list[SearchSummary]:
    """Return a summary for each of the `FAMILIES`, or none if there was nothing to fit."""
    if not has_listed_sets(run):
        return []
    return [_summary(run, family) for family in FAMILIES]


def time_fit(*, by_class: bool) -> TimeFit:
    """Fit the published times of the constant step, by least squares on the relative misfit.

    M is the number of training rows. The number of problems K is 1, or with `by_class` the number
    of classes where there are more than two.
    """
    sizes = published_numbers("fixed_point").query("table == 1")
    sizes = sizes.pivot_table("value", "row", "column", sort=False)
    rows = sizes["samples"] * (1 - 1 / PAPERS_FOLDS)
    problems = sizes["classes"].where(sizes["classes"] > 2, 1) if by_class else 1
    seconds = published("seconds")["constant"]

    terms = np.column_stack([problems * rows, problems * rows**2]) / 1000
    relative_terms = terms / seconds.to_numpy()[:, None]
    coefficients, *_ = np.linalg.lstsq(relative_terms, np.ones(len(terms)), rcond=None)
    fitted = pd.Series(terms @ coefficients, seconds.index)
    per_row, per_square = coefficients
    return TimeFit(per_row, per_square, worst=(fitted / seconds - 1).abs().max(), seconds=fitted)


def _summary(run: Run, family: str) -> SearchSummary:
    by_setting = mean_misses(run, family)
    by_set = standings(run, family)
    best, held_out, guess, described = by_set.mean()
    best_by_set = by_set.iloc[:, 0]
    return SearchSummary(
        settings=len(by_setting),
        chosen=dict(zip(by_setting.index.names, by_setting.idxmin(), strict=True)),
        best=best,
        held_out=held_out,
        guess=guess,
        described=described,
        worst_set=best_by_set.idxmax(),
        worst_miss=best_by_set.max(),
    )
