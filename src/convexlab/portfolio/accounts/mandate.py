"""The user's options, and the costs and estimates among them as arguments of `rebalance`.

The user's weights are shares of the whole account, and the library's of its traded part. The
user's returns and variances are over the horizon, and the library's per period.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from convexlab.errors import ExplainedError
from convexlab.portfolio.accounts.account import Account, without_gaps
from convexlab.portfolio.accounts.groups import limit_name
from convexlab.portfolio.accounts.notation import parse_cash_return, parse_cost
from convexlab.readers.finance.assets import KNOWN, Wanted
from convexlab.readers.names import name_key
from convexlab.readers.reading import DataError, Notify, listed

# Published weights are rounded, so that their sum may miss 1 by this much.
_BENCHMARK_ROUNDING = 0.01
# These columns give the answer's expected return and tracking error, even if no option needs them.
_REPORTED = ["expected_return", "benchmark"]

Arguments = dict[str, Any]


class Mandate(NamedTuple):
    """What the user asks for. Each field is an option of the command, with texts still unparsed."""

    objective: str
    risk_aversion: float
    horizon: float | None
    cost: str
    sell_cost: str | None
    min_weight: str
    max_weight: str
    limits: Sequence[str]
    max_turnover: str | None
    max_gross: str | None
    max_volatility: str | None
    max_tracking_error: str | None
    cash_return: str | None
    cash_limits: str | None
    factors: Sequence[str]
    value: float | None
    frontier_points: int | None

    @property
    def needs_benchmark(self) -> bool:
        return self.max_tracking_error is not None or self.objective == "min_tracking_error"


def wanted_columns(mandate: Mandate) -> Wanted:
    """Return the columns of --assets that the options use."""
    uses_returns = mandate.objective in ("utility", "max_sharpe") or bool(mandate.frontier_points)
    is_needed = {
        "expected_return": uses_returns,
        "benchmark": mandate.needs_benchmark,
        "specific_variance": bool(mandate.factors),
        "price": mandate.value is not None,
    }
    return Wanted(
        needed=[role for role in KNOWN if is_needed.get(role, True)],
        reported=_REPORTED,
        named=[*map(limit_name, mandate.limits), *mandate.factors],
    )


def horizon_of(mandate: Mandate, account: Account) -> float:
    """Return the horizon in periods, which is a year unless the user gives it."""
    horizon = account.history.periods_per_year if mandate.horizon is None else mandate.horizon
    if not horizon > 0:
        raise ExplainedError(f"--horizon must be positive, got {horizon:g}")
    return horizon


def costs_and_estimates(
    mandate: Mandate, account: Account, horizon: float, caution: Notify
) -> Arguments:
    """Return the keyword arguments, other than limits, that `rebalance` and `frontier` take."""
    columns = account.known_columns.loc[account.assets]

    arguments: Arguments = {"horizon": horizon}
    arguments |= _costs(mandate, columns, caution)
    if mandate.cash_return is not None:
        arguments["cash_return"] = parse_cash_return(mandate.cash_return, caution) / horizon
    if mandate.factors:
        arguments |= _factor_model(mandate.factors, account, horizon)
    if mandate.needs_benchmark and "benchmark" not in columns:
        raise ExplainedError("a tracking error needs --assets with a column named benchmark")

    # A column that only adds a figure to the answer does not stop it.
    needed = wanted_columns(mandate).needed
    for column in columns.columns.intersection(_REPORTED):
        try:
            if column == "benchmark":
                arguments["benchmark"] = _benchmark(account)
            else:
                arguments["mean"] = without_gaps(columns[column]) / horizon
        except DataError as error:
            if column in needed:
                raise
            caution(f"{error}. The column {column} is left out, as no option needs it.")
    return arguments


def _costs(mandate: Mandate, columns: pd.DataFrame, caution: Notify) -> Arguments:
    """Return each asset's own costs where --assets has them, and else the options."""
    own = columns.reindex(columns=["cost", "sell_cost"])
    cost = own["cost"].fillna(parse_cost("--cost", mandate.cost, caution))
    sell_cost = cost
    if mandate.sell_cost is not None:
        sell_cost = parse_cost("--sell-cost", mandate.sell_cost, caution)
    return {"cost": cost, "sell_cost": own["sell_cost"].fillna(sell_cost)}


def _benchmark(account: Account) -> pd.Series:
    """Return the benchmark's weights. Everything in it or in the account must have returns."""
    assert account.asset_table is not None
    weights = account.asset_table.known["benchmark"].fillna(0)
    without_returns = listed(weights.index[weights != 0].difference(account.assets))
    if without_returns:
        raise DataError(f"--assets: the benchmark holds {without_returns}, without returns")
    if frozen := account.frozen_names:
        raise DataError(f"--assets: a tracking error needs returns for {frozen} too")
    if abs(weights.sum() - 1) > _BENCHMARK_ROUNDING:
        raise DataError(f"--assets: the benchmark sums to {weights.sum():.2%}, and not to 100%")
    return weights.reindex(account.assets, fill_value=0.0) / weights.sum()


def _factor_model(factors: Sequence[str], account: Account, horizon: float) -> Arguments:
    """Return the model per period. The loadings take the scaling, for any factor covariance."""
    table = account.other_columns("--factor").reindex(account.assets)
    columns = account.known_columns.loc[account.assets]
    if "specific_variance" not in columns:
        raise DataError("--factor needs a column named specific_variance in --assets")
    names = [_numeric_column(factor, table) for factor in factors]
    return {
        "loadings": table[names].apply(without_gaps) / np.sqrt(horizon),
        "specific": without_gaps(columns["specific_variance"]) / horizon,
    }


def _numeric_column(factor: str, other_columns: pd.DataFrame) -> str:
    """Return the name of a factor's column, as the file spells it."""
    numeric = {name_key(column): column for column in other_columns.select_dtypes("number")}
    if name_key(factor) not in numeric:
        raise DataError(f"--factor: {factor!r} is no column of numbers in --assets")
    return numeric[name_key(factor)]
