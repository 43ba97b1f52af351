"""The figure and the table of splitting without tuning, which is beyond the paper."""

import pandas as pd
from matplotlib.figure import Figure

from convexlab.experiments.splitting.analysis import milliseconds
from convexlab.experiments.splitting.methods import ADAPTIVE, ADMM, COMPOSITE, PRIMAL_DUAL
from convexlab.experiments.splitting.untuned import STOPPING
from convexlab.palette import BLUE, GREEN, ORANGE, PURPLE, SKY
from convexlab.report.plots import Styles, dots
from convexlab.report.run import Run
from convexlab.report.tables import Table, plain_table

_STYLES = Styles(
    {
        COMPOSITE: (BLUE, "o"),
        STOPPING: (SKY, "v"),
        ADAPTIVE: (ORANGE, "s"),
        PRIMAL_DUAL: (PURPLE, "D"),
        ADMM: (GREEN, "^"),
    }
)


def race(run: Run) -> Figure:
    times = milliseconds(run["untuned"]).reindex(columns=list(_STYLES))
    figure = dots(times, "time (ms)", _STYLES)
    figure.set_figwidth(7)
    return figure


def race_table(run: Run) -> Table:
    return timed_runs(run["untuned"].drop(columns="real"))


def timed_runs(table: pd.DataFrame) -> Table:
    """Lay out the rows of a race by problem and method, with times in milliseconds."""
    table = table.assign(seconds=1000 * table["seconds"]).set_index(["problem", "method"])
    headings = {"dual_step": "dual step", "error": "relative error", "seconds": "time (ms)"}
    return plain_table(table.rename(columns=headings))
