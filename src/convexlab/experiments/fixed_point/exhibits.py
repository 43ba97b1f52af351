"""Iiduka's tables, with our yardsticks and tests."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from convexlab.ensemble.comparison.significance import BASELINE, over_sets, per_set_tests
from convexlab.experiments.fixed_point import search_exhibits, study_exhibits, theory_exhibits
from convexlab.experiments.fixed_point.comparison import compare, published
from convexlab.experiments.fixed_point.flips import with_flips
from convexlab.experiments.fixed_point.labels import NAMES, STEP_RULES, line, named
from convexlab.experiments.sources import sources
from convexlab.report.plots import panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, compared_table, plain_table


def table_1(run: Run) -> Table:
    return compared_table(run.compared(compare).query("table == 1"))


def table_2(run: Run) -> Table:
    def heading(column: str) -> str:
        method, quantity = column.split()
        return f"{NAMES[method]}\n{'time (s)' if quantity == 'seconds' else 'accuracy (%)'}"

    return compared_table(run.compared(compare).query("table == 2"), heading, decimals=2)


def by_method(scores: pd.DataFrame, column: str) -> pd.DataFrame:
    return scores.pivot_table(index="dataset", columns="method", values=column, sort=False)


def accuracy(run: Run) -> Table:
    table = by_method(run["folds"], "accuracy")
    means = table.mean().to_frame("mean").T
    return plain_table(named(pd.concat([table, means]).rename_axis("dataset")), ".2f")


def violation(run: Run) -> Table:
    return plain_table(named(by_method(run["folds"], "violation")))


def kept(run: Run) -> Table:
    return plain_table(named(by_method(run["folds"], "kept")), ".1f")


def seconds(run: Run) -> Table:
    return plain_table(named(1000 * by_method(run["folds"], "seconds")))


def ours_and_published(run: Run) -> Figure:
    ours = by_method(run["folds"].query("repeat == 0"), "accuracy")
    tables = {"Ours": ours, "Published": published().reindex(ours.index)}
    figure, axes = panels(2, height=1.2 + 0.42 * len(ours), sharex=True, sharey=True)
    for panel, (title, table) in zip(axes, tables.items(), strict=True):
        for place, method in enumerate([BASELINE, *STEP_RULES]):
            rows = np.arange(len(ours)) + 0.16 * (place - 1.5)
            panel.plot(table[method], rows, **line(method, linestyle="", markersize=6))
        panel.set(title=title, xlabel="accuracy (%)", ylim=(len(ours) - 0.5, -0.5))
        panel.set_yticks(range(len(ours)), ours.index)
    return figure


def gain_tests(run: Run, with_flipped: bool) -> pd.DataFrame:
    scores = with_flips(run["folds"])
    if not with_flipped:
        scores["accuracy"] = scores["accuracy"].mask(scores["flipped"])
    return per_set_tests(scores, STEP_RULES).set_index(["dataset", "method"])


def per_set(run: Run) -> Table:
    names = {"difference": "gain (points)", "p_holm": "adjusted p"}
    parts = [
        gain_tests(run, with_flipped)[list(names)].rename(columns=names).add_suffix(f",\n{label}")
        for with_flipped, label in {False: "flips apart", True: "all folds"}.items()
    ]
    return plain_table(named(pd.concat(parts, axis=1)), ".2f")


def tests_over_sets(run: Run) -> pd.DataFrame:
    first = run["folds"][run["folds"]["dataset"].isin(published().index)].query("repeat == 0")
    tables = {
        "ours": by_method(first, "accuracy"),
        "the paper's five rows": published(),
    }
    rows = {
        (source, method): ((table[method] - table[BASELINE]).mean(), *over_sets(table, method))
        for source, table in tables.items()
        if len(table)
        for method in STEP_RULES
    }
    return pd.DataFrame(rows, index=["gain (points)", "paired p", "two-sample p"]).T


def over_all_sets(run: Run) -> Table:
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
