"""Solving for an account's traded part, and stating the answer for the whole account."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.errors import ExplainedError
from convexlab.portfolio import frontier, rebalance
from convexlab.portfolio.accounts.account import Account, Files, read_account, read_named_rows
from convexlab.portfolio.accounts.mandate import Arguments, Mandate, horizon_of, shared_arguments
from convexlab.readers.reading import Notify, Reading

# The fields of a result that are shares of the traded part.
_FIGURES = ("turnover", "cost", "gap", "expected_return", "volatility", "tracking_error", "cash")
_FRONTIER_FIGURES = ["volatility", "expected_return", "cost", "turnover"]


class Task(NamedTuple):
    """An account and a mandate that have been read and checked, and are ready to be solved."""

    account: Account
    mandate: Mandate
    horizon: float
    arguments: Arguments
    readings: list[Reading]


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
    account = read_account(files, notify)
    horizon = horizon_of(mandate, account)
    arguments = shared_arguments(mandate, account, horizon)
    readings = list(account.readings)

    if files.factor_covariance is not None:
        if not mandate.factors:
            raise ExplainedError("--factor-covariance needs --factor")
        factors = list(arguments["loadings"].columns)
        matrix = read_named_rows(files.factor_covariance, factors, (), files.options, notify)
        arguments["factor_covariance"] = matrix.others
        readings.append(matrix.reading)

    if mandate.value is not None:
        if mandate.frontier_points:
            raise ExplainedError("--value gives the orders of one portfolio, and --frontier many")
        arguments["value"] = mandate.value * account.traded_share
        arguments["prices"] = account.share_prices()
    return Task(account, mandate, horizon, arguments, readings)


def best_trades(task: Task) -> Trades:
    """Return the optimal trades, or raise if they cannot be certified."""
    account = task.account
    share = account.traded_share
    result = rebalance(
        account.history.returns,
        account.held / share,
        objective=task.mandate.objective,
        # The account's return grows with the share, and its variance with the share's square.
        risk_aversion=task.mandate.risk_aversion * share,
        **task.arguments,
    )
    _require_success(result)
    return Trades(_table_of_trades(account, result), _summary(result, share), result.caution)


def efficient_frontier(task: Task, points: int) -> Frontier:
    """Return the frontier, or raise if one of its points cannot be certified."""
    account = task.account
    share = account.traded_share
    result = frontier(
        account.history.returns, account.held / share, points=points, **task.arguments
    )
    _require_success(result)
    return Frontier(
        figures=share * result.table[_FRONTIER_FIGURES],
        weights=share * result.weights.loc[:, result.weights.any()],
        gap=float(share * result.table["gap"].max()),
    )


def _require_success(result: OptimizeResult) -> None:
    if not result.success:
        raise ExplainedError(f"no certified answer: {result.message}")


def _table_of_trades(account: Account, result: OptimizeResult) -> pd.DataFrame:
    # A weight that is not traded keeps its exact value, which scaling there and back would round.
    target = (account.traded_share * result.weights).where(result.trades != 0, account.held)
    table = pd.DataFrame(
        {
            "held": pd.concat([account.held, account.frozen]),
            "target": pd.concat([target, account.frozen]),
        }
    )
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
        summary["order_breaches"] = result.order_breaches
    return summary
