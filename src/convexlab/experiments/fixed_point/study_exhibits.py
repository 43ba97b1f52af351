"""The flipped folds, t1 and t2, the encodings, and full sweeps."""

from itertools import product

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from convexlab.experiments.fixed_point.analysis import STEP_RULES
from convexlab.experiments.fixed_point.flip_analysis import every_run, flip_summary
from convexlab.experiments.fixed_point.labels import NAMES, line, named
from convexlab.experiments.fixed_point.study_analysis import after_sweeps, by_bound, by_encoding
from convexlab.report.plots import log_ticks, panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, plain_table

# A violation can be exactly zero, which a logarithmic axis cannot show. Curves stop at this floor.
_AXIS_FLOOR = 1e-6


def flips(run: Run) -> Table:
    """Tabulate how often folds flip, and the accuracy and gain with and without them."""
    summary = flip_summary(run)
    headings = {
        "chance": "chance of\na flip (%)",
        "accuracy": "accuracy,\nall folds",
        "accuracy_unflipped": "accuracy,\nother folds",
        "gain": "gain,\nall folds",
        "gain_unflipped": "gain,\nother folds",
    }
    table = summary[list(headings)].rename(columns=headings)
    counts = summary["flipped"].astype(str) + " of " + summary["folds"].astype(str)
    table.insert(0, "flipped\nfolds", counts)
    return plain_table(named(table), ".1f")


def weight_sums(run: Run) -> Figure:
    """Draw every run's accuracy against the sum of its weights, in a panel for each step rule."""
    runs = every_run(run)
    figure, axes = panels(3, columns=3, height=2.6, sharey=True)
    for panel, method in zip(axes, STEP_RULES, strict=True):
        points = runs[runs["method"] == method]
        style = line(method, linestyle="", markersize=2.5, alpha=0.4, label=None, rasterized=True)
        panel.plot(points["weight_sum"], points["accuracy"], **style)
        panel.set(title=NAMES[method], xlabel="sum of the weights")
    axes[0].set_ylabel("accuracy (%)")
    return figure


def bounds(run: Run) -> Figure:
    """Draw three scores against t1 in the upper row of panels, and against t2 in the lower."""
    x_labels = {"t1": "t₁, with no t₂", "t2": "t₂, as a share of the largest"}
    y_labels = {
        "accuracy": "accuracy (%)",
        "kept": "members kept",
        "weight_sum": "sum of the weights",
    }
    means = {method: by_bound(run, method) for method in ("exact", "diminishing")}
    figure, axes = panels(6, columns=3, height=2.1, sharey="col")
    for panel, (varied, score) in zip(axes, product(x_labels, y_labels), strict=True):
        for method, table in means.items():
            panel.plot(table.loc[varied, score], **line(method))
        panel.set(xlabel=x_labels[varied], ylabel=y_labels[score])
        if varied == "t1":
            log_ticks(panel, means["exact"].loc[varied].index)
    return figure


def encodings(run: Run) -> Table:
    """Tabulate the accuracies under both encodings of the labels."""
    return plain_table(named(by_encoding(run)), ".1f")


def sweeps(run: Run) -> Table:
    """Tabulate the scores after full sweeps."""
    table = after_sweeps(run).rename(columns={"accuracy": "accuracy (%)", "kept": "members kept"})
    return plain_table(named(table), {"accuracy (%)": ".2f"})


def convergence(run: Run) -> Figure:
    """Draw the error and the violation along the iterates, in a row of panels for each data set."""
    datasets = run["convergence"].groupby("dataset", sort=False)
    figure, axes = panels(2 * len(datasets), height=1.75, sharex=True)
    for row, (dataset, curves) in enumerate(datasets):
        left, right = axes[2 * row : 2 * row + 2]
        _draw_curves(left, curves, "error")
        left.set(title=dataset, ylabel="|f − f*|")
        _draw_curves(right, curves, "violation")
        right.set(title=dataset, ylabel="violation")
    for panel in axes[-2:]:
        panel.set_xlabel("passes over the training rows")
    return figure


def _draw_curves(panel: Axes, curves: pd.DataFrame, column: str) -> None:
    for (order, method), curve in curves.groupby(["order", "method"], sort=False):
        style = line(method, marker="", linewidth=1.1, label=f"{NAMES[method]}, {order}")
        style["linestyle"] = "-" if order == "stochastic" else "--"
        panel.loglog(curve["passes"], curve[column].clip(lower=_AXIS_FLOOR), **style)
