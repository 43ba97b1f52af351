"""Limits that read NAME=LOW:HIGH, as the arguments `groups` and `group_limits` of `rebalance`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from convexlab.core.checks import Array
from convexlab.errors import ExplainedError
from convexlab.portfolio.accounts.account import Account
from convexlab.portfolio.accounts.notation import parse_range
from convexlab.readers.names import name_key, value_key
from convexlab.readers.reading import listed


def group_arguments(limits: Sequence[str], table: pd.DataFrame, account: Account) -> dict[str, Any]:
    """Return a column of coefficients and two ends for each name. `table` has the assets' groups.

    Frozen holdings count in their groups, so they use up part of a limit. A name that is limited
    twice keeps the tighter of each end.
    """
    coefficients: dict[str, pd.Series] = {}
    ends: dict[str, Array] = {}
    for text in limits:
        name, _, range_text = text.rpartition("=")
        coefficients[name] = _coefficients(name, table)
        used_up = coefficients[name].reindex(account.frozen.index).fillna(0) @ account.frozen
        low, high = (parse_range("--limit", range_text) - used_up) / account.traded_share
        if name in ends:
            low = max(ends[name][0], low)
            high = min(ends[name][1], high)
        ends[name] = np.array([low, high])
    return {"groups": pd.DataFrame(coefficients, account.assets), "group_limits": ends}


def _coefficients(name: str, table: pd.DataFrame) -> pd.Series:
    """Return each asset's coefficient for a name: GROUP, COLUMN/GROUP, or a column of numbers."""
    matches = {}
    for column, values in table.items():
        is_member = _is_member(name, column, values)
        if is_numeric_dtype(values) and name_key(column) == name_key(name):
            matches[column] = values
        elif name and is_member.any():
            matches[column] = is_member.astype(float)

    columns = list(matches)
    if len(columns) > 1:
        raise ExplainedError(
            f"--limit: {name!r} is in the columns {listed(columns)}; write {columns[0]}/{name}"
        )
    if not columns:
        cells = table.select_dtypes(exclude="number").stack().unique()
        groups = listed(cell for cell in cells if cell)
        raise ExplainedError(f"--limit must read NAME=LOW:HIGH, and {name!r} is none of {groups}")
    return matches[columns[0]]


def _is_member(name: str, column: str, values: pd.Series) -> pd.Series:
    """Tell which cells of a column the name refers to. A number needs the form COLUMN/GROUP."""
    keys = values.map(_cell_key)
    is_named_in_full = name_key(f"{column}/") + keys == value_key(name)
    if is_numeric_dtype(values):
        return is_named_in_full
    return is_named_in_full | (keys == value_key(name))


def _cell_key(cell: str | float) -> str:
    return value_key(cell if isinstance(cell, str) else f"{cell:.15g}")
