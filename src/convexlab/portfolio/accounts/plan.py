"""Solving for an account's traded part, and stating the answer for the whole account."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.errors import ExplainedError
from convexlab.portfolio import frontier, rebalance
from convexlab.portfolio.accounts.account import Account, Files, read_account
from convexlab.portfolio.accounts.file_reader import FileReader
from convexlab.portfolio.accounts.limits import (
    Limits,
    limit_arguments,
    most_invested,
    option_of,
    read_limits,
)
from convexlab.portfolio.accounts.mandate import (
    Arguments,
    Mandate,
    costs_and_estimates,
    horizon_of,
    wanted_columns,
)
from convexlab.portfolio.accounts.valuation import require_covered_sales, valued
from convexlab.readers.finance.assets import Wanted, read_assets
from convexlab.readers.reading import Notify, Reading
from convexlab.simplex import InfeasibleError

# The fields of a result that are shares of the traded part.
_FIGURES = ("turnover", "cost", "gap", "expected_return", "volatility", "tracking_error", "cash")
_FRONTIER_FIGURES = ["volatility", "expected_return", "cost", "turnover"]


class Task(NamedTuple):
    """An account and a mandate that have been read and checked, and are ready to be solved."""

    account: Account
    mandate: Mandate
    horizon: float
    limits: Limits
    arguments: Arguments
    readings: list[Reading]
    cautions: list[str]  # on what the user may have meant otherwise


class Trades(NamedTuple):
    """The trades of a whole account, frozen holdings included."""

    table: pd.DataFrame  # held, target, trade and action by asset; with orders, shares and amount
    summary: dict[str, Any]  # fields of the result of `rebalance`, without those that are NaN
    caution: str


class Frontier(NamedTuple):
    """An efficient frontier in shares of the whole account, with a row for each point."""

    figures: pd.DataFrame
    weights: pd.DataFrame  # of the assets that some point holds
    gap: float  # the largest


def prepare(files: Files, mandate: Mandate, notify: Notify) -> Task:
    """Read every file, and turn the mandate into arguments of the library."""
    cautions: list[str] = []

    def caution(text: str) -> None:
        if text not in cautions:
            cautions.append(text)
            notify(text)

    if mandate.value is not None and mandate.frontier_points:
        raise ExplainedError("--value gives the orders of one portfolio, and --frontier many")
    reader = FileReader(files.options, notify, caution)
    account = read_account(files, reader, wanted_columns(mandate), most_invested(mandate), notify)
    if files.factor_covariance is None:
        reader.require_options_used()
    readings = list(account.readings)
    for doubt in account.holdings.cautions if account.holdings else ():
        caution(doubt)

    # The orders' prices come first, as they settle the weights that everything else starts from.
    arguments: Arguments = {}
    if mandate.value is not None:
        account, value = valued(account, mandate.value, caution)
        arguments["value"] = value * account.traded_share
        arguments["prices"] = account.share_prices()

    horizon = horizon_of(mandate, account)
    limits = read_limits(mandate, account, caution)
    arguments |= costs_and_estimates(mandate, account, horizon, caution)
    arguments |= limit_arguments(limits, mandate, account)

    if files.factor_covariance is not None:
        if not mandate.factors:
            raise ExplainedError("--factor-covariance needs --factor")
        factors = list(arguments["loadings"].columns)
        read = partial(read_assets, files.factor_covariance, factors, (), Wanted(named=factors))
        matrix = reader.read_other(read)
        reader.require_options_used()
        of_factors = matrix.others[matrix.others.index.isin(factors)]
        arguments["factor_covariance"] = of_factors.select_dtypes("number")
        readings.append(matrix.reading)
    return Task(account, mandate, horizon, limits, arguments, readings, cautions)


def best_trades(task: Task) -> Trades:
    """Return the optimal trades, or raise if they cannot be certified."""
    account = task.account
    share = account.traded_share
    # The account's return grows with the share, and its variance with the share's square.
    risk_aversion = task.mandate.risk_aversion * share
    result = _solved(task, rebalance, objective=task.mandate.objective, risk_aversion=risk_aversion)

    table = _table_of_trades(account, result)
    if "shares" in table:
        value = task.arguments["value"] / share
        require_covered_sales(account, value, table["shares"], task.limits.lower)
    return Trades(table, _summary(result, share), result.caution)


def efficient_frontier(task: Task, points: int) -> Frontier:
    """Return the frontier, or raise if one of its points cannot be certified."""
    account = task.account
    share = account.traded_share
    result = _solved(task, frontier, points=points)

    weights = (share * result.weights).reindex(columns=account.weights.index).fillna(account.frozen)
    return Frontier(
        figures=share * result.table[_FRONTIER_FIGURES],
        weights=weights.loc[:, weights.any()],
        gap=float(share * result.table["gap"].max()),
    )


def _solved(task: Task, solve: Callable[..., OptimizeResult], **goal: Any) -> OptimizeResult:
    """Solve for the traded part, and state a failure in the words of the options."""
    account = task.account
    holdings = account.held / account.traded_share
    try:
        result = solve(account.history.returns, holdings, **goal, **task.arguments)
    except InfeasibleError as error:
        message = str(error)
        for cap in task.limits.caps:
            message = message.replace(cap, option_of(cap))
        if frozen := account.frozen_names:
            message += (
                f". The limits also count {frozen}, left as held, and a figure here is a share of "
                f"the other {account.traded_share:.2%} of the account"
            )
        raise ExplainedError(message) from error
    if not result.success:
        raise ExplainedError(f"no certified answer: {result.message}")
    return result


def _table_of_trades(account: Account, result: OptimizeResult) -> pd.DataFrame:
    # A weight that is not traded keeps its exact value, which scaling there and back would round.
    target = (account.traded_share * result.weights).where(result.trades != 0, account.held)
    table = pd.DataFrame({"held": account.weights, "target": pd.concat([target, account.frozen])})
    table["trade"] = table["target"] - table["held"]
    table["action"] = np.select([table["trade"] > 0, table["trade"] < 0], ["buy", "sell"], "hold")
    if "orders" in result:
        table["shares"] = result.orders["shares"].reindex(table.index, fill_value=0)
        table["amount"] = result.orders["amount"].reindex(table.index, fill_value=0.0)
    return table


def _summary(result: OptimizeResult, share: float) -> dict[str, Any]:
    summary: dict[str, Any] = {
        name: float(share * result[name]) for name in _FIGURES if not np.isnan(result[name])
    }
    summary["binding"] = result.binding
    summary["at_bounds"] = result.at_bounds
    if "orders" in result:
        summary["cash_left"] = result.cash_left
        summary["order_distance"] = result.order_distance * share
        summary["order_loss"] = result.order_loss * share
        summary["order_breaches"] = {
            name: share * excess for name, excess in result.order_breaches.items()
        }
    return summary
