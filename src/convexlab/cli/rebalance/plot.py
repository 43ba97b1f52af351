"""The pictures of `convexlab rebalance`: the weights before and after, or the frontier."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from convexlab.palette import BLUE, GREY
from convexlab.portfolio.accounts.plan import Frontier

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More assets than these would not fit on a page, or would share a colour.
_MAX_BARS = 40
_MAX_CURVES = 9


def draw_weights(table: pd.DataFrame, figure: "Figure") -> None:
    """Draw a pair of bars for each of the largest weights, the largest at the top."""
    sizes = table[["held", "target"]].abs().max(axis=1)
    shown = table.loc[sizes.nlargest(_MAX_BARS).index[::-1]]
    title = "Weights"
    if len(shown) < len(table):
        title = f"The {len(shown)} largest of {len(table)} weights"

    figure.set_size_inches(7, 1.5 + 0.32 * len(shown))
    axes = figure.subplots()
    rows = np.arange(len(shown))
    axes.barh(rows + 0.2, 100 * shown["held"], height=0.4, color=GREY, label="held")
    axes.barh(rows - 0.2, 100 * shown["target"], height=0.4, color=BLUE, label="target")
    axes.set_yticks(rows, [name[:40] for name in shown.index])
    axes.set(xlabel="share of the portfolio (%)", title=title)
    axes.legend(frameon=False, loc="lower right")


def draw_frontier(frontier: Frontier, figure: "Figure") -> None:
    """Draw the return against the volatility, and below it the largest weights."""
    figure.set_size_inches(7.5, 6)
    upper, lower = figure.subplots(2, sharex=True)
    volatility = 100 * frontier.figures["volatility"]

    net_return = 100 * (frontier.figures["expected_return"] - frontier.figures["cost"])
    upper.plot(volatility, net_return, "o-", color=BLUE, markersize=4)
    upper.set(ylabel="expected return less costs (%)", title="Efficient frontier")

    largest = frontier.weights.abs().max().nlargest(_MAX_CURVES).index
    curves = lower.plot(volatility, 100 * frontier.weights[largest])
    lower.set(xlabel="volatility (%)", ylabel="largest weights (%)")
    labels = [name[:30] for name in largest]
    lower.legend(curves, labels, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
