"""Limits that read NAME=LOW:HIGH, on a group of --assets or on a column of numbers."""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from convexlab.errors import ExplainedError
from convexlab.portfolio.accounts.account import Account, without_gaps
from convexlab.portfolio.accounts.notation import parse_range
from convexlab.readers.names import name_key, value_key
from convexlab.readers.reading import Notify, listed, quoted


class GroupLimit(NamedTuple):
    """The limit ``low <= coefficients @ weights <= high``, on the weights of the whole account."""

    coefficients: pd.Series
    low: float
    high: float


def limit_name(text: str) -> str:
    return text.rpartition("=")[0]


def group_limits(
    texts: Sequence[str], account: Account, implausible: float, caution: Notify
) -> dict[str, GroupLimit]:
    """Return the limit of each name. A name that is limited twice keeps the tighter of each end."""
    limits: dict[str, GroupLimit] = {}
    for text in texts:
        name = limit_name(text)
        table = account.other_columns("--limit")
        column = _column_of(name, table)
        values = table[column].reindex(account.weights.index)
        is_weighted_sum = _is_weighted_sum(name, column, values)
        if is_weighted_sum:
            without_gaps(values[account.assets])
            coefficients = values.fillna(0.0)
        else:
            is_member = _is_member(name, column, values)
            coefficients = is_member.astype(float)
            if values[is_member].nunique() > 1:
                caution(f"--limit {name} counts {quoted(values[is_member].unique())} as one group.")

        # A frozen holding counts too, so it matters where one that is held belongs.
        is_unplaced = values.isna() | (values == "")
        matters = values.index.isin(account.assets) | (account.weights != 0)
        if unplaced := listed(values.index[is_unplaced & matters]):
            caution(f"--assets gives no {column} for {unplaced}, which its limits do not count.")

        ends = text.rpartition("=")[2]
        option = f"--limit {name}"
        low, high = parse_range(option, ends, np.inf if is_weighted_sum else implausible, caution)
        if name in limits:
            low = max(limits[name].low, low)
            high = min(limits[name].high, high)
        if low > high:
            raise ExplainedError(f"{option} is given twice, and no weight meets both")
        limits[name] = GroupLimit(coefficients, low, high)
    return limits


def _column_of(name: str, table: pd.DataFrame) -> str:
    """Return the column that a name refers to, as GROUP, COLUMN/GROUP, or a column of numbers."""
    columns = [
        column
        for column, values in table.items()
        if _is_weighted_sum(name, column, values)
        or (name and _is_member(name, column, values).any())
    ]
    if len(columns) > 1:
        raise ExplainedError(
            f"--limit: {name!r} is in the columns {listed(columns)}; "
            f"write {shlex.quote(f'{columns[0]}/{name}')}"
        )
    if not columns:
        cells = table.select_dtypes(exclude="number").stack().unique()
        groups = listed(cell for cell in cells if cell) or "the groups of --assets"
        raise ExplainedError(f"--limit must read NAME=LOW:HIGH, and {name!r} is none of {groups}")
    return columns[0]


def _is_weighted_sum(name: str, column: str, values: pd.Series) -> bool:
    return is_numeric_dtype(values) and name_key(column) == name_key(name)


def _is_member(name: str, column: str, values: pd.Series) -> pd.Series:
    """Tell which cells of a column the name refers to. A number needs the form COLUMN/GROUP."""
    keys = values.map(_cell_key)
    is_named_in_full = name_key(f"{column}/") + keys == value_key(name)
    if is_numeric_dtype(values):
        return is_named_in_full
    return is_named_in_full | (keys == value_key(name))


def _cell_key(cell: str | float) -> str:
    if isinstance(cell, str):
        return value_key(cell)
    return "" if np.isnan(cell) else f"{cell:.15g}"
