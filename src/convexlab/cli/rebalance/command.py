"""The answer of `convexlab rebalance`: trades and orders, or a frontier."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from convexlab.cli._console import working_on
from convexlab.cli._output import Answer
from convexlab.cli.rebalance.plot import draw_frontier, draw_weights
from convexlab.portfolio.accounts import plan
from convexlab.portfolio.accounts.account import Files
from convexlab.portfolio.accounts.mandate import Mandate
from convexlab.readers.reading import Notify, listed

_FORMATS = {"held": ".2%", "target": ".2%", "trade": "+.2%", "shares": "+,d", "amount": "+,.2f"}


def run(files: Files, mandate: Mandate, notify: Notify) -> Answer:
    """Read the files, solve, and return the answer."""
    task = plan.prepare(files, mandate, notify)
    with working_on("Solving"):
        if mandate.frontier_points:
            answer = _frontier_answer(task, plan.efficient_frontier(task, mandate.frontier_points))
        else:
            answer = _trades_answer(task, plan.best_trades(task))

    # A caution is a note, which the JSON keeps, and is said again below the answer.
    cautions = [f"Caution: {sentence}" for sentence in task.cautions]
    return replace(answer, remarks=[*answer.remarks, *cautions])


def _trades_answer(task: plan.Task, trades: plan.Trades) -> Answer:
    remarks = list(_remarks_on_trades(trades.summary, has_frozen=not task.account.frozen.empty))
    if "cash_left" in trades.summary:
        remarks += _remarks_on_orders(trades.summary)
    if trades.caution:
        remarks.append(trades.caution)
    return Answer(
        table=trades.table.rename_axis("asset").reset_index(),
        summary=trades.summary | _summary_of_history(task),
        remarks=remarks + _remarks_on_history(task),
        formats=_FORMATS,
        draw=partial(draw_weights, trades.table),
        readings=task.readings,
    )


def _frontier_answer(task: plan.Task, frontier: plan.Frontier) -> Answer:
    table = frontier.figures.join(frontier.weights.add_prefix("weight of "))
    remark = "From the least variance to the highest return net of costs, over the horizon."
    return Answer(
        table=table,
        summary={"gap": frontier.gap} | _summary_of_history(task),
        remarks=[remark, *_remarks_on_history(task)],
        formats=dict.fromkeys(table, ".2%"),
        draw=partial(draw_frontier, frontier),
        readings=task.readings,
    )


def _remarks_on_trades(summary: dict[str, Any], *, has_frozen: bool) -> Iterator[str]:
    yield (
        f"Turnover {summary['turnover']:.2%}, at a cost of {summary['cost']:.3%} of the portfolio."
    )

    scope = "Over the horizon, from the traded assets" if has_frozen else "Over the horizon"
    risks = f"volatility {summary['volatility']:.2%}"
    if "tracking_error" in summary:
        risks += f", tracking error {summary['tracking_error']:.2%}"
    yield f"{scope}: expected return {summary['expected_return']:.2%}, {risks}."

    if summary["cash"]:
        yield f"Cash is {summary['cash']:.2%} of the portfolio."

    limits = list(summary["binding"])
    limits += [f"the weight of {asset}" for asset in summary["at_bounds"]]
    if limits:
        yield f"Limits that bind: {listed(limits)}."

    yield f"The objective is within {summary['gap']:.1g} of the best possible for these estimates."


def _remarks_on_orders(summary: dict[str, Any]) -> Iterator[str]:
    yield (
        f"The orders leave {summary['cash_left']:,.2f} in cash after costs. "
        f"Their weights miss the target by {summary['order_distance']:.2%} in all."
    )
    for name, excess in summary["order_breaches"].items():
        yield f"Caution: in whole shares, {name} is beyond its limit by {100 * excess:.2g} points."


def _summary_of_history(task: plan.Task) -> dict[str, float]:
    return {"periods": len(task.account.history.returns), "horizon": task.horizon}


def _remarks_on_history(task: plan.Task) -> list[str]:
    history = task.account.history
    periods = len(history.returns)
    basis = f"From {periods:,} returns per asset, for a horizon of {task.horizon:g} periods."
    return [basis, *history.cautions]
