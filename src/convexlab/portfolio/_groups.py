"""Limits on groups of assets, as the linear constraints ``low <= rows @ weights <= high``."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import require_unique
from convexlab.portfolio._terms import CAPS, Groups, Interval


class GroupLimits(NamedTuple):
    """A name, a row and two ends for each limit."""

    names: list[str]
    rows: Array
    low: Array
    high: Array

    def with_cash(self) -> "GroupLimits":
        """Return the limits with a last column for cash, which is in no group."""
        return self._replace(rows=np.pad(self.rows, ((0, 0), (0, 1))))


def group_limits(
    groups: Groups | None, limits: Mapping[Any, Interval] | None, assets: pd.Index
) -> GroupLimits:
    """Check the arguments `groups` and `group_limits`, and return a row for each limit."""
    if not limits:
        return GroupLimits([], np.zeros((0, len(assets))), np.zeros(0), np.zeros(0))

    table = _checked_table(groups, assets)
    names = _distinct_names(list(limits))
    rows = np.array([_coefficients(table, key).loc[assets] for key in limits], float)
    for name, row in zip(names, rows, strict=True):
        if np.isnan(row).any():
            raise ValueError(f"groups: {name!r} has no value for {assets[np.isnan(row)].tolist()}")

    ends = [checked_interval(f"group_limits[{key!r}]", pair) for key, pair in limits.items()]
    low, high = np.array(ends).T
    return GroupLimits(names, rows, low, high)


def checked_interval(name: str, pair: Any) -> tuple[float, float]:
    """Return the ends of a (low, high) pair, with an infinite one in place of None."""
    if np.shape(pair) != (2,):
        raise ValueError(f"{name} must be (low, high), with None for no limit; got {pair!r}")
    low, high = pair
    if low is None:
        low = -np.inf
    if high is None:
        high = np.inf
    low, high = checks.finite(name, [low, high], allow_inf=True)
    if low > high or low == np.inf or high == -np.inf:
        raise ValueError(f"{name} leaves no value between {low:g} and {high:g}")
    return low, high


def as_table(groups: Groups) -> pd.DataFrame:
    """Return any form of the argument `groups` as a table with one row for an asset."""
    table = groups if isinstance(groups, pd.DataFrame) else pd.Series(groups).to_frame("group")
    require_unique("groups", table.index)
    return table


def _checked_table(groups: Groups | None, assets: pd.Index) -> pd.DataFrame:
    if groups is None:
        raise ValueError("group_limits needs groups, a table with a row for each asset")
    table = as_table(groups)
    absent = assets.difference(table.index, sort=False).tolist()
    if absent:
        raise ValueError(f"groups has no row for {absent}")
    return table


def _distinct_names(keys: list[Any]) -> list[str]:
    """Return a name for each limit that no other has, be it a group's or one such as a cap."""
    plain = [" ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in keys]
    uses = Counter([*plain, *CAPS, "cash_limits"])
    return [
        name if uses[name] == 1 else f"group {key!r}" for key, name in zip(keys, plain, strict=True)
    ]


def _coefficients(table: pd.DataFrame, key: Any) -> pd.Series:
    """Return each asset's coefficient in the limit that `key` names.

    A group's name, or a (column, name) pair, gives 1 for its members and 0 for the others. The
    name of a column of numbers, such as a beta, gives those numbers.
    """
    # Collect every column that the key can refer to.
    if isinstance(key, tuple) and len(key) == 2 and key[0] in table:
        column, group = key
        members = {column: table[column].isin([group])}
    else:
        members = {column: table[column].isin([key]) for column in table}
    matches = {column: is_member for column, is_member in members.items() if is_member.any()}
    if not isinstance(key, tuple) and key in table and is_numeric_dtype(table[key]):
        matches[key] = table[key]

    # There must be exactly one.
    columns = list(matches)
    if not columns:
        raise ValueError(f"group_limits: no asset of groups belongs to {key!r}")
    if len(columns) > 1:
        raise ValueError(
            f"group_limits: {key!r} occurs in the columns {columns}; write {(columns[0], key)!r}"
        )
    return matches[columns[0]].astype(float)
