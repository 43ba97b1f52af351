"""The options and the table of assets, as arguments of `rebalance`.

Holdings without prices stay as they are. The rest is a portfolio of its own, worth `share` of the
whole, so every limit is divided by that.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from convexlab.errors import ExplainedError
from convexlab.readers.finance.assets import Assets
from convexlab.readers.names import name_key, value_key
from convexlab.readers.reading import DataError, listed
from convexlab.readers.tabular.numbers import parse_number


class Terms(NamedTuple):
    cost: str
    sell_cost: str | None
    risk_aversion: float
    horizon: float | None
    min_weight: float
    max_weight: float
    objective: str
    limits: Sequence[str]
    caps: dict[str, str | None]
    cash_return: str | None
    cash_limits: str | None
    factors: Sequence[str]
    value: float | None
    frontier: int | None


def share_of(option: str, text: str) -> float:
    digits, in_basis_points = re.subn(r"\s*bps?$", "", text.lower())
    if (value := parse_number(digits, ".")) is None:
        raise ExplainedError(f"{option} must be a share, such as 0.001, 0.1% or 10bp; got {text!r}")
    return value / 10_000 if in_basis_points else value


def _rate(option: str, text: str) -> float:
    try:
        if 0 <= (rate := share_of(option, text)) < 1:
            return rate
    except ExplainedError:
        pass
    raise ExplainedError(
        f"{option} must be a share below 1, such as 0.001, 0.1% or 10bp; got {text!r}"
    )


def _span(option: str, text: str) -> np.ndarray:
    if text.count(":") != 1:
        raise ExplainedError(f"{option} needs LOW:HIGH, either of which may be empty; got {text!r}")
    ends = zip(text.split(":"), (-np.inf, np.inf), strict=True)
    low, high = (share_of(option, end) if end.strip() else none for end, none in ends)
    if low > high:
        raise ExplainedError(f"{option}: {text!r} has LOW above HIGH")
    return np.array([low, high])


def arguments(
    terms: Terms, assets: pd.Index, table: Assets | None, frozen: pd.Series, horizon: float
) -> dict[str, Any]:
    """The user's returns and variances are over the horizon, and the library's per period."""
    share = 1 - frozen.sum()
    known = pd.DataFrame(index=assets) if table is None else table.known.reindex(assets)

    def column(name: str, default: Any = None) -> Any:
        values = (
            known[name].fillna(np.nan if default is None else default) if name in known else default
        )
        if name in known and values.hasnans:
            raise DataError(f"--assets: no {name} for {listed(assets[values.isna()])}")
        return values

    cost = column("cost", _rate("--cost", terms.cost))
    sell_cost = cost if terms.sell_cost is None else _rate("--sell-cost", terms.sell_cost)
    found = {
        "cost": cost,
        "sell_cost": column("sell_cost", sell_cost),
        "horizon": horizon,
        "lower": column("min_weight", terms.min_weight) / share,
        "upper": column("max_weight", terms.max_weight) / share,
    }
    for name in known.columns.intersection(["cost", "sell_cost", "min_weight", "max_weight"]):
        if known[name].abs().max() > (0.1 if "cost" in name else 2):
            raise DataError(
                f"--assets: {name} reaches {known[name].abs().max():g}; write fractions, or per "
                "cent with its sign"
            )
    for name, cap in terms.caps.items():
        found[name] = cap and share_of(f"--{name.replace('_', '-')}", cap) / share
    if terms.cash_return is not None:
        found["cash_return"] = share_of("--cash-return", terms.cash_return) / horizon
    if terms.cash_limits is not None:
        span = _span("--cash", terms.cash_limits)
        found["cash_limits"] = tuple(np.where(np.isinf(span), [0, 1], span / share))
    if "expected_return" in known:
        found["mean"] = column("expected_return") / horizon
    if table is not None and "benchmark" in known:
        if strays := listed(
            table.known.index[table.known["benchmark"].fillna(0) != 0].difference(assets)
        ):
            raise DataError(f"--assets: the benchmark holds {strays}, without returns")
        if share < 1:
            raise DataError(f"a tracking error needs returns for {listed(frozen.index)} too")
        found["benchmark"] = column("benchmark", 0.0)
    elif found["max_tracking_error"] or terms.objective == "min_tracking_error":
        raise ExplainedError("a tracking error needs --assets with a column named benchmark")

    if table is None and (terms.limits or terms.factors):
        raise ExplainedError(
            "--limit and --factor need --assets, a table with a row for each asset"
        )
    if table is not None and (terms.limits or terms.factors):
        if absent := listed(assets.difference(table.others.index, sort=False)):
            raise DataError(f"{table.reading.file} has no row for {absent}")
        found |= _group_limits(terms.limits, table.others, assets, frozen)
    if table is not None and terms.factors:
        if "specific_variance" not in known:
            raise DataError("--factor needs a column named specific_variance in --assets")
        loadings = table.others.loc[assets, [_factor(name, table.others) for name in terms.factors]]
        found |= {
            "loadings": loadings / np.sqrt(horizon),
            "specific": column("specific_variance") / horizon,
        }
    return found


def _factor(name: str, others: pd.DataFrame) -> str:
    numbers = {name_key(column): column for column in others.select_dtypes("number")}
    if name_key(name) not in numbers:
        raise DataError(
            f"--factor: {name!r} is not among the numeric columns of --assets: "
            f"{listed(numbers.values())}"
        )
    return numbers[name_key(name)]


def _group_limits(
    texts: Sequence[str], others: pd.DataFrame, assets: pd.Index, frozen: pd.Series
) -> dict[str, Any]:
    rows, limits = {}, dict[str, np.ndarray]()
    for text in texts:
        name, _, span = text.rpartition("=")
        rows[name] = _members(name, others)
        ends = (_span("--limit", span) - rows[name].reindex(frozen.index).fillna(0) @ frozen) / (
            1 - frozen.sum()
        )
        low, high = limits.get(name, ends)
        limits[name] = np.array([max(low, ends[0]), min(high, ends[1])])
    return {"groups": pd.DataFrame(rows, assets), "group_limits": limits}


def _members(name: str, others: pd.DataFrame) -> pd.Series:
    """NAME is a group, COLUMN/GROUP, or a column of numbers."""
    found = {}
    for column, values in others.items():
        keys = values.map(lambda v: value_key(v if isinstance(v, str) else f"{v:.15g}"))
        is_number = pd.api.types.is_numeric_dtype(values)
        marks = (name_key(f"{column}/") + keys == value_key(name)) | (
            (keys == value_key(name)) & (not is_number)
        )
        if is_number and name_key(column) == name_key(name):
            found[column] = values
        elif name and marks.any():
            found[column] = marks.astype(float)
    if len(found) > 1:
        raise ExplainedError(
            f"--limit: {name!r} is in the columns {listed(found)}; write {next(iter(found))}/{name}"
        )
    if not found:
        groups = others.select_dtypes(exclude="number").stack().unique()
        raise ExplainedError(
            f"--limit must read NAME=LOW:HIGH, and {name!r} is none of "
            f"{listed(filter(None, groups))}"
        )
    return found.popitem()[1]
