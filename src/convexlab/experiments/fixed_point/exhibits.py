"""Iiduka's tables with our yardsticks and tests, and the list of all the chapter's exhibits."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from convexlab.ensemble.comparison.significance import BASELINE
from convexlab.experiments.fixed_point import search_exhibits, study_exhibits, theory_exhibits
from convexlab.experiments.fixed_point.analysis import (
    STEP_RULES,
    by_method,
    first_cross_validation,
    published,
    tests_over_sets,
    with_mean_row,
)
from convexlab.experiments.fixed_point.comparison import table_1_cells, table_2_cells
from convexlab.experiments.fixed_point.flip_analysis import gain_tests
from convexlab.experiments.fixed_point.labels import NAMES, line, named
from convexlab.experiments.sources import sources
from convexlab.report.plots import panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, compared_table, plain_table


def table_1(run: Run) -> Table:
    """Tabulate the sizes of the data sets beside the published ones."""
    return compared_table(table_1_cells(run))


def table_2(run: Run) -> Table:
    """Tabulate each method's accuracy and time beside the published ones."""
    quantities = {"accuracy": "accuracy (%)", "seconds": "time (s)"}

    def heading(column: str) -> str:
        method, quantity = column.split()
        return f"{NAMES[method]}\n{quantities[quantity]}"

    return compared_table(table_2_cells(run), heading, decimals=2)


def accuracy(run: Run) -> Table:
    """Tabulate the mean accuracies over all cross-validations."""
    table = with_mean_row(by_method(run["folds"], "accuracy"))
    return plain_table(named(table.rename_axis("dataset")), ".2f")


def violation(run: Run) -> Table:
    """Tabulate the mean of the largest breach of a constraint."""
    return plain_table(named(by_method(run["folds"], "violation")))


def kept(run: Run) -> Table:
    """Tabulate the mean number of members kept."""
    return plain_table(named(by_method(run["folds"], "kept")), ".1f")


def seconds(run: Run) -> Table:
    """Tabulate the mean time to find the weights, in milliseconds."""
    return plain_table(named(1000 * by_method(run["folds"], "seconds")))


def ours_and_published(run: Run) -> Figure:
    """Draw our accuracies and the published ones side by side, on one scale."""
    ours = by_method(first_cross_validation(run), "accuracy")
    tables = {"Ours": ours, "Published": published().reindex(ours.index)}
    figure, axes = panels(2, height=1.2 + 0.42 * len(ours), sharex=True, sharey=True)
    for panel, (title, table) in zip(axes, tables.items(), strict=True):
        # The four markers are spread about their data set's row, so that none hides another.
        for place, method in enumerate([BASELINE, *STEP_RULES]):
            heights = np.arange(len(ours)) + 0.16 * (place - 1.5)
            panel.plot(table[method], heights, **line(method, linestyle="", markersize=6))
        panel.set(title=title, xlabel="accuracy (%)", ylim=(len(ours) - 0.5, -0.5))
        panel.set_yticks(range(len(ours)), ours.index)
    return figure


def per_set(run: Run) -> Table:
    """Tabulate the gains on the closed form and their tests, without and with flipped folds."""
    headings = {"difference": "gain (points)", "p_holm": "adjusted p"}
    tests = {
        "flips apart": gain_tests(run, with_flipped=False),
        "all folds": gain_tests(run, with_flipped=True),
    }
    parts = [
        table[list(headings)].rename(columns=headings).add_suffix(f",\n{label}")
        for label, table in tests.items()
    ]
    return plain_table(named(pd.concat(parts, axis=1)), ".2f")


def over_all_sets(run: Run) -> Table:
    """Tabulate the t-tests on one accuracy for each data set."""
    return plain_table(named(tests_over_sets(run).rename_axis(["accuracies", "method"])), ".3f")


EXHIBITS = {
    "sources": sources,
    "table-1": table_1,
    "table-2": table_2,
    "ours-and-published": ours_and_published,
    "accuracy": accuracy,
    "violation": violation,
    "kept": kept,
    "seconds": seconds,
    "per-set-tests": per_set,
    "tests-over-sets": over_all_sets,
    "flips": study_exhibits.flips,
    "weight-sums": study_exhibits.weight_sums,
    "bounds": study_exhibits.bounds,
    "encodings": study_exhibits.encodings,
    "sweeps": study_exhibits.sweeps,
    "convergence": study_exhibits.convergence,
    "theorem": theory_exhibits.theorem,
    "classical": theory_exhibits.classical,
    "search-fit": search_exhibits.fit,
    "search-checked": search_exhibits.checked,
    "search-best": search_exhibits.best_cells,
    "search-steps": partial(search_exhibits.every_setting, "search_steps"),
    "search-closed": partial(search_exhibits.every_setting, "search_closed"),
    "search-times": search_exhibits.times,
}
