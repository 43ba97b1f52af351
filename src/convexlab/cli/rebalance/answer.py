"""What `convexlab rebalance` shows: trades and orders, or a frontier."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.cli._output import Answer
from convexlab.palette import BLUE, GREY
from convexlab.readers.reading import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN, _MOST_STACKED = 40, 9
_FIGURES = ("turnover", "cost", "gap", "expected_return", "volatility", "tracking_error", "cash")
_ORDERS = ("cash_left", "order_distance", "order_loss", "order_breaches")


def trades(result: OptimizeResult, before: pd.Series, frozen: pd.Series) -> Answer:
    share = 1 - frozen.sum()
    after = (share * result.weights).where(result.trades != 0, before)
    table = pd.DataFrame(
        {"held": pd.concat([before, frozen]), "target": pd.concat([after, frozen])}
    )
    table["trade"] = table["target"] - table["held"]
    table["action"] = np.select([table["trade"] > 0, table["trade"] < 0], ["buy", "sell"], "hold")
    summary: dict[str, Any] = {
        key: float(share * result[key]) for key in _FIGURES if not np.isnan(result[key])
    }
    summary |= {"binding": result.binding, "at_bounds": result.at_bounds}
    if "orders" in result:
        table["shares"] = result.orders["shares"].reindex(table.index, fill_value=0)
        table["amount"] = result.orders["amount"].reindex(table.index, fill_value=0.0)
        summary |= {key: result[key] for key in _ORDERS}
        summary["order_distance"] *= share
        summary["order_loss"] *= share
    formats = {"held": ".2%", "target": ".2%", "trade": "+.2%", "shares": "+,d", "amount": "+,.2f"}
    remarks = [*_remarks(summary, bool(len(frozen))), *filter(None, [result.caution])]
    return Answer(
        table.rename_axis("asset").reset_index(), summary, remarks, formats, partial(_draw, table)
    )


def _remarks(found: dict[str, Any], is_partial: bool) -> Iterator[str]:
    yield f"Turnover {found['turnover']:.2%}, at a cost of {found['cost']:.3%} of the portfolio."
    tracking = (
        f", tracking error {found['tracking_error']:.2%}" if "tracking_error" in found else ""
    )
    yield (
        f"Over the horizon{', from the traded assets' if is_partial else ''}: expected return "
        f"{found['expected_return']:.2%}, volatility {found['volatility']:.2%}{tracking}."
    )
    if found["cash"]:
        yield f"Cash is {found['cash']:.2%} of the portfolio."
    if limits := [*found["binding"], *(f"the weight of {name}" for name in found["at_bounds"])]:
        yield f"Limits that bind: {listed(limits)}."
    yield f"The objective is within {found['gap']:.1g} of the best possible for these estimates."
    if "cash_left" in found:
        yield (
            f"The orders leave {found['cash_left']:,.2f} in cash after costs. Their weights miss "
            "the "
            f"target by {found['order_distance']:.2%} in all."
        )
    for name, excess in found.get("order_breaches", {}).items():
        yield f"Caution: in whole shares, {name} is beyond its limit by {100 * excess:.2g} points."


def frontier(result: OptimizeResult, share: float) -> Answer:
    figures = share * result.table[["volatility", "expected_return", "cost", "turnover"]]
    weights = share * result.weights.loc[:, result.weights.any()]
    table = figures.join(weights.add_prefix("weight of "))
    return Answer(
        table,
        {"gap": float(share * result.table["gap"].max())},
        ["From the least variance to the highest return net of costs, over the horizon."],
        dict.fromkeys(table, ".2%"),
        partial(_draw_frontier, figures, weights),
    )


def _draw_frontier(figures: pd.DataFrame, weights: pd.DataFrame, figure: "Figure") -> None:
    figure.set_size_inches(7.5, 6)
    (curve, mix), risk = figure.subplots(2, sharex=True), 100 * figures["volatility"]
    curve.plot(risk, 100 * (figures["expected_return"] - figures["cost"]), "o-", color=BLUE, ms=4)
    curve.set(ylabel="expected return less costs (%)", title="Efficient frontier")
    largest = weights[weights.abs().max().nlargest(_MOST_STACKED).index]
    lines = mix.plot(risk, 100 * largest)
    mix.set(xlabel="volatility (%)", ylabel="largest weights (%)")
    mix.legend(
        lines,
        [name[:30] for name in largest],
        frameon=False,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )


def _draw(table: pd.DataFrame, figure: "Figure") -> None:
    shown = table.loc[table[["held", "target"]].abs().max(axis=1).nlargest(_MOST_DRAWN).index[::-1]]
    figure.set_size_inches(7, 1.5 + 0.32 * len(shown))
    axes, rows = figure.subplots(), np.arange(len(shown))
    axes.barh(rows + 0.2, 100 * shown["held"], 0.4, color=GREY, label="held")
    axes.barh(rows - 0.2, 100 * shown["target"], 0.4, color=BLUE, label="target")
    axes.set_yticks(rows, [name[:40] for name in shown.index])
    title = (
        "Weights"
        if len(shown) == len(table)
        else f"The {len(shown)} largest of {len(table)} weights"
    )
    axes.set(xlabel="share of the portfolio (%)", title=title)
    axes.legend(frameon=False, loc="lower right")
