"""`solve_qp` against general solvers; also the page of the `benchmark` target."""

import pandas as pd
from matplotlib.figure import Figure

from convexlab.experiments.speed import analysis, case_exhibits
from convexlab.experiments.speed.capped import CAPPED, SOLVED
from convexlab.experiments.speed.contenders import FISTA, OURS, PAPER
from convexlab.palette import BLUE, GREEN, GREY, INDIGO, ORANGE, PURPLE, SKY, VERMILION
from convexlab.report.plots import BOUND, Styles, log_ticks, panels
from convexlab.report.profiles import draw_profiles
from convexlab.report.run import Run
from convexlab.report.tables import Table, number, plain_table

_STYLES = Styles(
    {
        OURS: (BLUE, "o"),
        PAPER: (ORANGE, "s"),
        FISTA: (SKY, "v"),
        "Clarabel": (GREY, "D"),
        "OSQP": (PURPLE, "^"),
        "SCS": (GREEN, "P"),
        "PIQP": (VERMILION, "X"),
        "DAQP": (INDIGO, "*"),
    }
)

# A logarithmic axis cannot show zero, so smaller errors are drawn at this size.
_LEAST_ERROR_SHOWN = 1e-15


def summary(run: Run) -> Table:
    """Tabulate our time, memory and lead on each problem."""
    problems = analysis.leads_by_problem(run)
    columns = {
        "solve_qp (ms)": 1000 * problems["seconds"],
        "in products with Q": problems["in_products"],
        "memory (MiB)": problems["peak_mib"],
        "fastest general solver": problems["peer"],
        "its time (ms)": 1000 * problems["peer_seconds"],
        "lead (×)": problems["lead"],
        "lead on first-order (×)": problems["first_order_lead"],
    }
    return plain_table(pd.DataFrame(columns))


def times(run: Run) -> Table:
    """Tabulate every time in milliseconds, or else one word on why there is none."""
    race = analysis.race_by_solver(run)
    milliseconds = (1000 * race["seconds"]).map(number)
    status = race["status"].str.partition(":")[0]
    return plain_table(milliseconds.where(status == SOLVED, status).unstack(sort=False))


def set_ups(run: Run) -> Table:
    """Tabulate the back end and formulation that each general solver was given."""
    return plain_table(analysis.chosen_set_ups(run))


def time_by_size(run: Run) -> Figure:
    """Draw each solver's time against the size, with a panel for each family."""
    families = run["race"].groupby("family", sort=False)
    figure, axes = panels(len(families), height=2.5, sharey=True)
    for panel, (family, race) in zip(axes, families, strict=True):
        for solver, runs in race.groupby("solver", sort=False):
            solved = runs[runs["status"] == SOLVED]
            panel.semilogy(solved["n"], solved["seconds"], **_STYLES.line(solver))

            capped = runs[runs["status"] == CAPPED]
            open_marker = _STYLES.line(
                solver, linestyle="", markerfacecolor="none", markersize=7, label=None
            )
            panel.semilogy(capped["n"], capped["seconds"], **open_marker)
        panel.axhline(run.settings["cap"], label="cap", **BOUND)
        panel.set(title=family, xlabel="variables n", ylabel="time (s)")
        log_ticks(panel, race["n"].unique())
    return figure


def time_by_accuracy(run: Run) -> Figure:
    """Draw each solver's time against the error that it reached, at several tolerances."""
    figure, (axes,) = panels(height=3.7)
    for solver, runs in analysis.accuracy_curves(run).groupby("solver", sort=False):
        errors = runs["error"].clip(lower=_LEAST_ERROR_SHOWN)
        axes.loglog(errors, runs["seconds"], **_STYLES.line(solver))
    axes.set(xlabel="error, by the judge", ylabel="time (s)")
    axes.invert_xaxis()
    return figure


def profile(run: Run) -> Figure:
    """Draw the performance profiles in time, over all problems."""
    figure, (axes,) = panels(height=3.5)
    draw_profiles(axes, analysis.solved_seconds(run), _STYLES)
    axes.set(xlabel="time, as a multiple of the fastest", ylabel="problems solved (%)")
    return figure


EXHIBITS = {
    "summary": summary,
    "times": times,
    "set-ups": set_ups,
    "size": time_by_size,
    "accuracy": time_by_accuracy,
    "profile": profile,
    **case_exhibits.EXHIBITS,
}
