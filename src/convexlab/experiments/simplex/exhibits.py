"""Kadomoto's tables and figures beside ours, and Theorem 1."""

from functools import partial
from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure

from convexlab.experiments.simplex import analysis, stall_exhibits
from convexlab.experiments.simplex.comparison import READINGS
from convexlab.palette import BLACK, GREY, ORANGE
from convexlab.report.plots import BOUND, LINE_STYLES, Styles, against_published, log_ticks, panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, compared_table, plain_table

_METHOD = "proximal gradient"
_STYLES = Styles({_METHOD: (ORANGE, "s"), "Clarabel": (GREY, "D"), "quadprog": (BLACK, "x")})

# The general QP solver in each panel of a figure that sets our times beside the paper's.
_QP_SOLVERS = {"Ours": "Clarabel", "Published": "quadprog"}

# A logarithmic axis cannot show zero, so smaller errors are drawn at these sizes.
_LEAST_RELATIVE_ERROR_SHOWN = 1e-12
_LEAST_ERROR_SHOWN = 1e-9


def paper_table(label: int, run: Run, counted: str = READINGS.as_printed) -> Table:
    """Lay out the paper's table number `label`, with our value beside each published one."""
    cells = analysis.table_cells(run, counted, label)
    return compared_table(cells, heading=_column_heading, stub=_row_heading)


def _column_heading(key: str) -> str:
    return "QP solver" if key == "qp" else key


def _row_heading(key: str) -> str:
    """Spell out a key such as "alpha=1 problem=2" or "n=50"."""
    return key.replace("alpha=", "α = ").replace(" problem=", ", problem ").replace("n=", "n = ")


table_1 = partial(paper_table, 1)
table_2 = partial(paper_table, 2)
table_4 = partial(paper_table, 4)


def counts_against_published(run: Run) -> Figure:
    """Draw the counts of Tables 5 to 8 against our intervals, under both ways of counting."""
    cells = {
        "All steps, as printed": analysis.detail_cells(run, READINGS.as_printed),
        "Accepted steps only": analysis.detail_cells(run, READINGS.best),
    }
    return against_published(cells, "iterations")


def _seconds_by_panel(run: Run) -> dict[str, pd.DataFrame]:
    return {"Ours": analysis.mean_seconds(run), "Published": analysis.published_mean_seconds()}


def time_by_size(run: Run) -> Figure:
    """Draw the paper's Figure 1: the mean time against the size, with a line for each rule."""
    figure, axes = panels(2, sharey=True)
    for panel, (title, seconds) in zip(axes, _seconds_by_panel(run).items(), strict=True):
        panel.plot(seconds["qp"], **_STYLES.line(_QP_SOLVERS[title]))
        for rule, linestyle in zip(seconds.columns.drop("qp"), cycle(LINE_STYLES)):
            style = _STYLES.line(_METHOD, label=f"to {rule}", linestyle=linestyle, marker="")
            panel.plot(seconds[rule], **style)
        panel.set(title=title, yscale="log", xlabel="variables n", ylabel="mean time (s)")
        log_ticks(panel, seconds.index)
    return figure


def time_by_tolerance(run: Run) -> Figure:
    """Draw the paper's Figure 2: the mean time against the tolerance, with a line for each size."""
    figure, axes = panels(2, sharey=True)
    for panel, (title, seconds) in zip(axes, _seconds_by_panel(run).items(), strict=True):
        method_seconds = seconds.drop(columns="qp")
        per_cents = [float(rule.rstrip("%")) for rule in method_seconds.columns]
        for n, linestyle in zip(method_seconds.index, cycle(LINE_STYLES)):
            style = _STYLES.line(_METHOD, label=f"n = {n}", linestyle=linestyle, marker="")
            panel.plot(per_cents, method_seconds.loc[n], **style)
        panel.set(title=title, yscale="log", xlabel="tolerance (%)", ylabel="mean time (s)")
        log_ticks(panel, per_cents)
        panel.invert_xaxis()
    return figure


def history(run: Run) -> Figure:
    """Draw the paper's Figure 3: the relative error of one run, step by step."""
    errors = run["history"].set_index("iteration")["error"].clip(lower=_LEAST_RELATIVE_ERROR_SHOWN)
    figure, (axes,) = panels()
    axes.semilogy(100 * errors, **_STYLES.line(_METHOD, marker="", label=None))
    axes.set(xlabel="iteration", ylabel="relative error (%)")
    return figure


def counting(run: Run) -> Table:
    """Tabulate the mean steps to each rule, with and without the rejected ones."""
    counts = analysis.mean_counts(run)
    names = {"iterations": "all", "accepted": "accepted"}
    counts.columns = [f"{rule}\n{names[counted]}" for counted, rule in counts.columns]
    return plain_table(counts, ".1f")


def theorem(run: Run) -> Figure:
    """Draw the errors on the paper's problems under the bound (9), with a panel for each size."""
    by_size = run["theorem"].groupby("n")
    figure, axes = panels(len(by_size), height=2.4)
    for panel, (n, curves) in zip(axes, by_size, strict=True):
        for (steps, curve), linestyle in zip(curves.groupby("steps"), ("-", ":"), strict=True):
            style = _STYLES.line(_METHOD, label=f"step {steps}", linestyle=linestyle, marker="")
            panel.loglog(curve["iteration"], curve["error"].clip(lower=_LEAST_ERROR_SHOWN), **style)
        bound = curves.groupby("iteration")["bound"].first()
        panel.loglog(bound, label="bound (9)", **BOUND)
        panel.set(title=f"n = {n}", xlabel="iteration k", ylabel="F(xᵏ) − F*")
    return figure


def near_the_bound(run: Run) -> Figure:
    """Draw the error on the problem that was built to approach the bound (9)."""
    curve = run["tight"].set_index("iteration")
    figure, (axes,) = panels()
    axes.plot(curve["error"], **_STYLES.line(_METHOD, label="step 1/L", markersize=3))
    axes.plot(curve["bound"], label="bound (9)", **BOUND)
    axes.set(xlabel="iteration k", ylabel="F(xᵏ) − F*", ylim=(-1, 2.5 * curve["error"].max()))
    return figure


EXHIBITS = {
    **{f"table-{label}": partial(paper_table, label) for label in range(1, 9)},
    **{
        f"table-{label}-accepted": partial(paper_table, label, counted=READINGS.best)
        for label in range(4, 9)
    },
    "against-published": counts_against_published,
    "figure-1": time_by_size,
    "figure-2": time_by_tolerance,
    "figure-3": history,
    "counting": counting,
    "theorem": theorem,
    "near-the-bound": near_the_bound,
    "cycle": stall_exhibits.cycle,
    "slow-runs": stall_exhibits.slow_runs,
    "suspects": stall_exhibits.suspects,
    "suspect-runs": stall_exhibits.suspect_runs,
}
