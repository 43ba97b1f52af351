"""The tables and the figure of the walk-forward backtest."""

from matplotlib.figure import Figure

from convexlab.experiments.portfolio import analysis
from convexlab.experiments.portfolio.protocol import COST_AWARE, COST_BLIND, EQUAL_WEIGHTS
from convexlab.palette import BLUE, GREY, ORANGE
from convexlab.report.plots import Styles, panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, plain_table

_STYLES = Styles({COST_AWARE: (BLUE, "o"), COST_BLIND: (ORANGE, "s"), EQUAL_WEIGHTS: (GREY, "D")})


def summary(run: Run) -> Table:
    """Tabulate each policy's yearly outcome at each cost."""
    return plain_table(analysis.yearly(run).rename_axis(["policy", "cost (bp)"]), ".1f")


def costs(run: Run) -> Figure:
    """Draw each policy's turnover, trades and net return against the cost."""
    yearly = analysis.yearly(run)
    shown = [analysis.TURNOVER, analysis.TRADES, analysis.NET_RETURN]
    figure, axes = panels(len(shown), columns=len(shown))
    for panel, column in zip(axes, shown, strict=True):
        for policy, values in yearly[column].groupby("policy"):
            panel.plot(values.droplevel("policy"), **_STYLES.line(policy))
        panel.set(xlabel="cost (basis points)", ylabel=column)
    return figure


def checks(run: Run) -> Table:
    """Tabulate the largest differences from cvxpy at each cost."""
    headings = {
        "objective_difference": "objective, ours less cvxpy's",
        "weight_difference": "largest weight difference",
        "gap": "our gap",
    }
    return plain_table(analysis.worst_checks(run).rename(columns=headings).rename_axis("cost (bp)"))


EXHIBITS = {"summary": summary, "costs": costs, "checks": checks}
