"""A table with a row for each asset: its groups, limits, costs and estimates."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.names import name_key, value_key
from convexlab.readers.reading import DataError, Notify, Reading, ReadOptions, listed
from convexlab.readers.tabular.files import main_table, tables_of
from convexlab.readers.tabular.table import Table

KNOWN = (
    *("min_weight", "max_weight", "cost", "sell_cost", "benchmark"),
    *("expected_return", "specific_variance", "price"),
)


class Assets(NamedTuple):
    """Both are indexed by the file's names, spelt as in the prices where they match."""

    known: pd.DataFrame
    others: pd.DataFrame
    reading: Reading


def read_assets(
    path: Path,
    names: Sequence[str],
    asset_columns: Sequence[str],
    options: ReadOptions,
    notify: Notify,
) -> Assets:
    table = main_table(tables_of(path, options, notify), path.name, notify, lambda *_: True)
    table.refuse_repeated(table.columns)
    spelt = {value_key(name): name for name in names}
    first = _column_of_names(table, spelt, asset_columns)
    index = pd.Index([spelt.get(value_key(cell), cell) for cell in table.text(first, names)])
    if index.has_duplicates:
        raise DataError(
            f"{path.name} has several rows for {listed(map(repr, index[index.duplicated()]))}"
        )
    keys = {name_key(role): role for role in KNOWN}
    roles = {
        column: keys.get(name_key(column), "number" if table.holds_numbers(column) else "group")
        for column in table.columns
    } | {first: "asset's name"}
    known = {role: table.numbers(column) for column, role in roles.items() if role in KNOWN}
    others = {
        column: table.numbers(column) if role == "number" else _groups(table, column)
        for column, role in roles.items()
        if role in ("number", "group")
    }
    reading = Reading(path.name, len(table), roles, table.place)
    return Assets(pd.DataFrame(known, index), pd.DataFrame(others, index), reading)


def _groups(table: Table, column: str) -> np.ndarray:
    """Each group in its first spelling. NA is North America."""
    cells, first = table.text(column, ("NA",)), dict[str, str]()
    return np.array([first.setdefault(value_key(cell), cell) for cell in cells], object)


def _column_of_names(table: Table, spelt: dict[str, str], given: Sequence[str]) -> str:
    if named := next(filter(None, map(table.lookup, given)), None):
        return named
    matches = {
        column: len(spelt.keys() & set(map(value_key, table.text(column, spelt.values()))))
        for column in table.columns
    }
    best = [column for column in matches if matches[column] == max(matches.values()) > 0]
    if len({tuple(map(value_key, table.text(column))) for column in best}) != 1:
        raise DataError(
            f"{table.name}: no single column names {listed(spelt.values())}; see --asset-column"
        )
    return best[0]
