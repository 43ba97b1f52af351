"""The cycle that breaks Theorem 2, and the suspects for Table 8's slowest run."""

from matplotlib.figure import Figure

from convexlab.experiments.simplex import analysis, stalls, theory
from convexlab.palette import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION
from convexlab.report.plots import BOUND, Styles, panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, plain_table

# Enough iterates to show the cycle, and few enough to tell them apart.
_SHOWN_STEPS = 30

# A logarithmic axis cannot show zero, so smaller errors are drawn at this size.
_LEAST_ERROR_SHOWN = 1e-16

_STYLES = Styles(
    {
        theory.AS_PRINTED: (VERMILION, "X"),
        theory.SUFFICIENT: (BLUE, "o"),
        theory.SHORT: (GREEN, "^"),
        stalls.NONE: (GREY, "o"),
        stalls.STEP: (VERMILION, "X"),
        stalls.REFERENCE: (BLUE, "v"),
        stalls.NO_LOGS: (GREEN, "^"),
        stalls.SINGLE_PRECISION: (PURPLE, "D"),
    }
)


def cycle(run: Run) -> Figure:
    """Draw the iterates and the errors of each step rule on the example that cycles."""
    figure, (left, right) = panels(2)
    for rule, iterates in run["cycle"].set_index("iteration").groupby("steps", sort=False):
        first_iterates = iterates["x1"].loc[:_SHOWN_STEPS]
        left.plot(first_iterates, **_STYLES.line(rule, linewidth=0.9, markersize=3.5))
        errors = iterates["error"].clip(lower=_LEAST_ERROR_SHOWN)
        right.semilogy(errors, **_STYLES.line(rule, markers=False))
    left.set(xlabel="iteration k", ylabel="x₁")
    right.set(xlabel="iteration k", ylabel="F(xᵏ) − F*")
    return figure


def slow_runs(run: Run) -> Figure:
    """Draw each run's iterations against the size of its optimum, and against its last step."""
    draws = analysis.tightest_draws(run)
    figure, (left, right) = panels(2, sharey=True)
    style = {"color": ORANGE, "markersize": 2.5, "alpha": 0.5, "rasterized": True}

    left.loglog(draws["optimum"].abs(), draws["iterations"], "s", **style)
    left.set(xlabel="size of the optimum, |F*|", ylabel="iterations")

    right.semilogy(draws["step_share"], draws["iterations"], "s", **style)
    right.axvline(1, **BOUND)
    right.set(xlabel="last step, as a share of the stable limit")
    return figure


def suspects(run: Run) -> Table:
    """Tabulate the runs of each suspect and level."""
    headings = {
        "median_coarse": f"median steps\nto {stalls.COARSE}%",
        "median_fine": f"median steps\nto {stalls.FINE}%",
        "slowest_finished": "slowest that\nfinished",
        "capped": "runs\ncapped",
        "like_table_8": "runs like\nTable 8's",
    }
    return plain_table(analysis.suspect_summary(run).rename(columns=headings), ",.0f")


def suspect_runs(run: Run) -> Figure:
    """Draw each finished run's steps to the two tolerances, beside the maxima of Table 8."""
    figure, (axes,) = panels(height=4.0)
    for suspect, runs in run["suspects"].query("reached").groupby("suspect", sort=False):
        style = _STYLES.line(suspect, linestyle="", markersize=3.5, alpha=0.6)
        axes.loglog(runs["coarse"].clip(lower=1), runs["fine"].clip(lower=1), **style)

    stall = analysis.published_stall()
    axes.plot(stall.coarse, stall.fine, "*", color=BLACK, markersize=13, label="Table 8's maxima")
    axes.set(xlabel=f"steps to {stalls.COARSE}%", ylabel=f"steps to {stalls.FINE}%")
    return figure
