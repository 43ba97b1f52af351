"""The user's costs, limits and estimates, as arguments of `rebalance` and `frontier`.

The user's weights are shares of the whole account, and the library's of its traded part. The
user's returns and variances are over the horizon, and the library's per period.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from convexlab.errors import ExplainedError
from convexlab.portfolio.accounts.account import Account
from convexlab.portfolio.accounts.groups import group_arguments
from convexlab.portfolio.accounts.notation import parse_cost, parse_range, parse_share
from convexlab.readers.names import name_key
from convexlab.readers.reading import DataError, listed

# A larger value in one of these columns is more likely per cent without its sign than a fraction.
_LARGEST_PLAUSIBLE = {"cost": 0.1, "sell_cost": 0.1, "min_weight": 2, "max_weight": 2}

# Bounds may miss a sum of 1 by this much: ten times 0.1 is not 1 in floating point.
_BUDGET_TOLERANCE = 1e-12

Arguments = dict[str, Any]


class Mandate(NamedTuple):
    """What the user asks for. Each field is an option of the command, with texts still unparsed."""

    objective: str
    risk_aversion: float
    horizon: float | None
    cost: str
    sell_cost: str | None
    min_weight: float
    max_weight: float
    limits: Sequence[str]
    max_turnover: str | None
    max_volatility: str | None
    max_tracking_error: str | None
    cash_return: str | None
    cash_limits: str | None
    factors: Sequence[str]
    value: float | None
    frontier_points: int | None


def horizon_of(mandate: Mandate, account: Account) -> float:
    """Return the horizon in periods, which is a year unless the user gives it."""
    horizon = account.history.periods_per_year if mandate.horizon is None else mandate.horizon
    if not horizon > 0:
        raise ExplainedError(f"--horizon must be positive, got {horizon:g}")
    return horizon


def shared_arguments(mandate: Mandate, account: Account, horizon: float) -> Arguments:
    """Return the keyword arguments that `rebalance` and `frontier` both take."""
    columns = _known_columns(account)

    arguments: Arguments = {"horizon": horizon}
    arguments |= _costs_and_bounds(mandate, columns, account.traded_share)
    arguments |= _caps(mandate, account.traded_share)
    arguments |= _cash(mandate, account.traded_share, horizon)
    if "expected_return" in columns:
        arguments["mean"] = _without_gaps(columns["expected_return"]) / horizon

    if "benchmark" in columns:
        arguments["benchmark"] = _benchmark(account, columns)
    elif arguments["max_tracking_error"] or mandate.objective == "min_tracking_error":
        raise ExplainedError("a tracking error needs --assets with a column named benchmark")

    if mandate.limits or mandate.factors:
        other_columns = _other_columns(account)
        arguments |= group_arguments(mandate.limits, other_columns, account)
        if mandate.factors:
            arguments |= _factor_model(mandate.factors, columns, other_columns, horizon)

    _require_full_investment_possible(mandate, account, arguments)
    return arguments


def _known_columns(account: Account) -> pd.DataFrame:
    """Return the columns of --assets that have a fixed meaning, for the traded assets."""
    if account.asset_table is None:
        return pd.DataFrame(index=account.assets)
    return account.asset_table.known.reindex(account.assets)


def _other_columns(account: Account) -> pd.DataFrame:
    """Return the groups and loadings of --assets, which must cover every traded asset."""
    table = account.asset_table
    if table is None:
        raise ExplainedError(
            "--limit and --factor need --assets, a table with a row for each asset"
        )
    absent = listed(account.assets.difference(table.others.index, sort=False))
    if absent:
        raise DataError(f"{table.reading.file} has no row for {absent}")
    return table.others


def _column_or(columns: pd.DataFrame, name: str, default: Any) -> Any:
    """Return the column with `default` in its empty cells, or `default` if there is none."""
    if name not in columns:
        return default
    return _without_gaps(columns[name].fillna(default))


def _without_gaps(column: pd.Series) -> pd.Series:
    if column.hasnans:
        raise DataError(f"--assets: no {column.name} for {listed(column.index[column.isna()])}")
    return column


def _costs_and_bounds(mandate: Mandate, columns: pd.DataFrame, share: float) -> Arguments:
    """Return each asset's own cost and bounds where --assets has them, and else the options."""
    cost = _column_or(columns, "cost", parse_cost("--cost", mandate.cost))
    sell_cost = cost if mandate.sell_cost is None else parse_cost("--sell-cost", mandate.sell_cost)
    arguments = {
        "cost": cost,
        "sell_cost": _column_or(columns, "sell_cost", sell_cost),
        "lower": _column_or(columns, "min_weight", mandate.min_weight) / share,
        "upper": _column_or(columns, "max_weight", mandate.max_weight) / share,
    }
    for name in columns.columns.intersection(list(_LARGEST_PLAUSIBLE)):
        largest = columns[name].abs().max()
        if largest > _LARGEST_PLAUSIBLE[name]:
            raise DataError(
                f"--assets: {name} reaches {largest:g}; write fractions, or per cent with its sign"
            )
    return arguments


def _caps(mandate: Mandate, share: float) -> Arguments:
    def cap(option: str, text: str | None) -> float | str | None:
        # An empty text goes on to the library, which refuses it.
        return parse_share(option, text) / share if text else text

    return {
        "max_turnover": cap("--max-turnover", mandate.max_turnover),
        "max_volatility": cap("--max-volatility", mandate.max_volatility),
        "max_tracking_error": cap("--max-tracking-error", mandate.max_tracking_error),
    }


def _cash(mandate: Mandate, share: float, horizon: float) -> Arguments:
    arguments: Arguments = {}
    if mandate.cash_return is not None:
        arguments["cash_return"] = parse_share("--cash-return", mandate.cash_return) / horizon
    if mandate.cash_limits is not None:
        # An empty end allows neither borrowing nor more than all the traded part in cash.
        ends = parse_range("--cash", mandate.cash_limits)
        arguments["cash_limits"] = tuple(np.where(np.isinf(ends), [0, 1], ends / share))
    return arguments


def _benchmark(account: Account, columns: pd.DataFrame) -> pd.Series:
    """Return the benchmark's weights. Everything in it or in the account must have returns."""
    assert account.asset_table is not None
    weights = account.asset_table.known["benchmark"].fillna(0)
    without_returns = listed(weights.index[weights != 0].difference(account.assets))
    if without_returns:
        raise DataError(f"--assets: the benchmark holds {without_returns}, without returns")
    if account.traded_share < 1:
        raise DataError(f"a tracking error needs returns for {listed(account.frozen.index)} too")
    return _column_or(columns, "benchmark", 0.0)


def _factor_model(
    factors: Sequence[str], columns: pd.DataFrame, other_columns: pd.DataFrame, horizon: float
) -> Arguments:
    """Return the model per period. The loadings take the scaling, for any factor covariance."""
    if "specific_variance" not in columns:
        raise DataError("--factor needs a column named specific_variance in --assets")
    names = [_numeric_column(factor, other_columns) for factor in factors]
    return {
        "loadings": other_columns.loc[columns.index, names] / np.sqrt(horizon),
        "specific": _without_gaps(columns["specific_variance"]) / horizon,
    }


def _numeric_column(factor: str, other_columns: pd.DataFrame) -> str:
    """Return the name of a factor's column, as the file spells it."""
    numeric = {name_key(column): column for column in other_columns.select_dtypes("number")}
    if name_key(factor) not in numeric:
        raise DataError(
            f"--factor: {factor!r} is not among the numeric columns of --assets: "
            f"{listed(numeric.values())}"
        )
    return numeric[name_key(factor)]


def _require_full_investment_possible(
    mandate: Mandate, account: Account, arguments: Arguments
) -> None:
    """Raise, in the words of the options, if no weights within their bounds sum to 1."""
    default_cash_limits = (0, 1) if "cash_return" in arguments else (0, 0)
    least_cash, most_cash = arguments.get("cash_limits", default_cash_limits)
    count = len(account.assets)
    least = np.broadcast_to(arguments["lower"], count).sum() + least_cash
    most = np.broadcast_to(arguments["upper"], count).sum() + most_cash
    if least - _BUDGET_TOLERANCE <= 1 <= most + _BUDGET_TOLERANCE:
        return

    has_own_bounds = np.ndim(arguments["lower"]) > 0 or np.ndim(arguments["upper"]) > 0
    own_bounds = ", or their own limits," if has_own_bounds else ""
    raise ExplainedError(
        f"{count} weights between --min-weight {mandate.min_weight:g} and --max-weight "
        f"{mandate.max_weight:g}{own_bounds} cannot sum to {account.traded_share:g}"
    )
