"""The search for a protocol that fits Table 2.

A run that has none of the paper's data sets has nothing to fit, and its tables are empty.
"""

import pandas as pd
from matplotlib.figure import Figure

from convexlab.experiments.fixed_point.analysis import published, with_mean_row
from convexlab.experiments.fixed_point.labels import line, named
from convexlab.experiments.fixed_point.search_analysis import (
    FAMILIES,
    best_accuracies,
    described_accuracies,
    has_listed_sets,
    held_out_accuracies,
    mean_misses,
    misses,
    standings,
    time_fit,
)
from convexlab.report.plots import BOUND, panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, plain_table


def checked(run: Run) -> Table:
    """Tabulate the miss of each way to guess the published accuracies, by family and data set."""
    if not has_listed_sets(run):
        return plain_table(pd.DataFrame())
    tables = {name: with_mean_row(standings(run, family)) for family, name in FAMILIES.items()}
    return plain_table(pd.concat(tables, names=["method", "data set"]), ".1f")


def every_setting(family: str, run: Run) -> Table:
    """Tabulate the misses of all the family's settings, the best one first."""
    if not has_listed_sets(run):
        return plain_table(pd.DataFrame())
    mean_heading = "mean miss\n(points)"
    table = misses(run, family)
    table[mean_heading] = mean_misses(run, family)
    table = table.sort_values(mean_heading, kind="stable")

    settings = table.index.to_frame()
    settings.insert(0, "rank", range(1, len(table) + 1))
    table.index = pd.MultiIndex.from_frame(settings)
    return plain_table(table, ".1f")


def best_cells(run: Run) -> Table:
    """Tabulate the accuracies at the best settings beside the published ones."""
    if not has_listed_sets(run):
        return plain_table(pd.DataFrame())
    ours = pd.concat(best_accuracies(run, family) for family in FAMILIES).unstack(sort=False)
    values = published().loc[ours.index, ours.columns]
    cells = ours.map("{:.1f}".format) + " / " + values.map("{:.1f}".format)
    return plain_table(named(cells))


def fit(run: Run) -> Figure:
    """Draw our accuracies against the published ones: as described, and as the search has them."""
    guesses = {}
    if "folds" in run:
        guesses["The protocol as described"] = described_accuracies(run)
    if has_listed_sets(run):
        held_out = [held_out_accuracies(run, family) for family in FAMILIES]
        guesses["Search, chosen on the other sets"] = pd.concat(held_out)

    figure, axes = panels(max(len(guesses), 1), height=3.5, sharex=True, sharey=True)
    for panel, (title, guess) in zip(axes, guesses.items(), strict=False):
        for method, values in published().items():
            ours = guess.xs(method, level="method").reindex(values.index)
            panel.plot(values, ours, **line(method, linestyle="", markersize=6))
        panel.plot([10, 100], [10, 100], label="equality", zorder=1, **BOUND)
        panel.set(title=title, xlabel="published accuracy (%)")
    axes[0].set_ylabel("our accuracy (%)")
    return figure


def times(run: Run) -> Table:
    """Tabulate the published times of the constant step, and two fits to them."""
    columns = {
        "published": published("seconds")["constant"],
        "fit with one\nproblem a class": time_fit(by_class=True).seconds,
        "fit with\none problem": time_fit(by_class=False).seconds,
    }
    return plain_table(named(pd.DataFrame(columns)), ".2f")
