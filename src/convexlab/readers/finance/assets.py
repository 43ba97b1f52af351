"""A table with a row for each asset: its groups, limits, costs and estimates."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.names import name_key, value_key
from convexlab.readers.reading import DataError, Notify, Reading, ReadOptions, listed, quoted
from convexlab.readers.tabular.files import read_table
from convexlab.readers.tabular.table import Table

# The columns that have a meaning of their own.
KNOWN = (
    "min_weight",
    "max_weight",
    "cost",
    "sell_cost",
    "benchmark",
    "expected_return",
    "specific_variance",
    "price",
)
_KNOWN_BY_KEY = {name_key(role): role for role in KNOWN}


class Assets(NamedTuple):
    """Both frames are indexed by the file's assets, spelt as in the prices where they match."""

    known: pd.DataFrame  # those of the KNOWN columns that the file has
    others: pd.DataFrame  # numbers, or the names of groups
    reading: Reading


def read_assets(
    path: Path,
    names: Sequence[str],
    asset_columns: Sequence[str],
    options: ReadOptions,
    notify: Notify,
) -> Assets:
    """Read a table of assets. `names` are the assets of the prices."""
    table = read_table(path, options, notify)
    table.refuse_repeated(table.columns)

    spellings = {value_key(name): name for name in names}
    asset_column = table.lookup_first(asset_columns) or _find_asset_column(table, spellings)
    cells = table.text(asset_column, kept=names)
    index = pd.Index([spellings.get(value_key(cell), cell) for cell in cells])
    if index.has_duplicates:
        raise DataError(f"{path.name} has several rows for {quoted(index[index.duplicated()])}")

    roles = {column: _role_of(table, column) for column in table.columns}
    roles[asset_column] = "asset's name"
    known = {role: table.numbers(column) for column, role in roles.items() if role in KNOWN}
    others = {}
    for column, role in roles.items():
        if role == "number":
            others[column] = table.numbers(column)
        elif role == "group":
            others[column] = _groups(table, column)
    reading = Reading(path.name, len(table), roles, table.place)
    return Assets(pd.DataFrame(known, index), pd.DataFrame(others, index), reading)


def _find_asset_column(table: Table, spellings: dict[str, str]) -> str:
    """Find the column that names the most assets of the prices. Any that tie must be copies."""
    matches = {}
    for column in table.columns:
        cells = table.text(column, kept=spellings.values())
        matches[column] = len(spellings.keys() & set(map(value_key, cells)))
    most = max(matches.values())
    best = [column for column, count in matches.items() if count == most]
    contents = {tuple(map(value_key, table.text(column))) for column in best}
    if most == 0 or len(contents) > 1:
        raise DataError(
            f"{table.name}: no single column names {listed(spellings.values())}; see --asset-column"
        )
    return best[0]


def _role_of(table: Table, column: str) -> str:
    if known := _KNOWN_BY_KEY.get(name_key(column)):
        return known
    return "number" if table.holds_numbers(column) else "group"


def _groups(table: Table, column: str) -> np.ndarray:
    """Return each row's group in its first spelling. NA is North America, and no gap."""
    first_spellings: dict[str, str] = {}
    cells = table.text(column, kept=("NA",))
    return np.array([first_spellings.setdefault(value_key(cell), cell) for cell in cells], object)
