"""A table with a row for each asset: its groups, limits, costs and estimates.

Such a table often describes a whole market, so only the rows and columns in use must be in order.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from convexlab.core.checks import Array
from convexlab.readers.finance.percentages import (
    BASIS_POINTS,
    IMPLAUSIBLE_COST,
    PARTS_IN_ONE,
    has_a_unit,
    share_or_none,
)
from convexlab.readers.finance.spellings import Spellings
from convexlab.readers.names import name_key, value_key, words_of
from convexlab.readers.reading import DataError, Notify, Reading, ReadOptions, listed, quoted
from convexlab.readers.tabular.column import Mask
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

# Without a unit, a weight or a return above this is more likely per cent than leverage or a gain.
_IMPLAUSIBLE_FRACTION = 2
_LARGEST_BARE = dict.fromkeys(["cost", "sell_cost"], IMPLAUSIBLE_COST) | dict.fromkeys(
    ["min_weight", "max_weight", "benchmark", "expected_return"], _IMPLAUSIBLE_FRACTION
)


class Wanted(NamedTuple):
    """The columns that the options use."""

    needed: Collection[str] = ()  # those of KNOWN that decide the answer
    reported: Collection[str] = ()  # those that only add a figure, and are left out if unreadable
    named: Sequence[str] = ()  # the names of limits and factors, some of which are columns


class Assets(NamedTuple):
    """Both frames are indexed by the file's assets, spelt as in the prices where they match."""

    known: pd.DataFrame  # those of the KNOWN columns that are wanted
    others: pd.DataFrame  # the columns of numbers that are named, and the names of groups
    reading: Reading

    @property
    def numbers(self) -> pd.DataFrame:
        """All the numbers that were read, by which two readings can be compared."""
        return pd.concat([self.known, self.others.select_dtypes("number")], axis=1)


def read_assets(
    path: Path,
    names: Sequence[str],
    asset_columns: Sequence[str],
    wanted: Wanted,
    options: ReadOptions,
    notify: Notify,
) -> Assets:
    """Read a table of assets. `names` are those of the prices and of the holdings."""
    table = read_table(path, options, notify)
    spellings = {value_key(name): name for name in names}
    asset_column = table.lookup_first(asset_columns) or _find_asset_column(table, spellings)
    index = _match_assets(table, asset_column, spellings, notify)
    is_used = index.isin(names)

    roles = dict.fromkeys(table.columns, "left out")
    roles[asset_column] = "asset's name"
    known: dict[str, Array] = {}
    others: dict[str, np.ndarray] = {}
    for column in table.columns:
        role = _role_of(table, column, wanted)
        if column == asset_column or role is None:
            continue
        try:
            if role in known:
                raise DataError(f"{table.name}: two columns give {role}; rename one")
            if role in KNOWN:
                # A benchmark also counts where it holds what the account does not.
                known[role] = _known_numbers(table, column, role, is_used | (role == "benchmark"))
            elif role == "number":
                table.refuse_repeated([column])
                others[column] = _numbers(table, column, is_used)
            else:
                others[column] = np.array(table.text(column, kept=["NA"]), object)  # North America
            roles[column] = role
        except DataError as error:
            if role in wanted.needed or role not in wanted.reported:
                raise
            notify(f"{error}. That column is left out, as no option needs it.")

    frame = _one_row_each(pd.DataFrame(known | others, index), names, wanted, table.name)
    reading = Reading(path.name, len(table), roles, table.place)
    return Assets(frame[list(known)], frame[list(others)], reading)


def _find_asset_column(table: Table, spellings: dict[str, str]) -> str:
    """Find the column that names the most assets of the prices. Any that tie must be copies."""
    names = set(spellings.values())
    matches = {
        column: len(names.intersection(_match_assets(table, column, spellings, lambda _: None)))
        for column in table.columns
    }
    most = max(matches.values())
    best = [column for column, count in matches.items() if count == most]
    contents = {tuple(map(value_key, table.text(column))) for column in best}
    if most == 0:
        raise DataError(f"{table.name}: no column names any of {listed(spellings.values())}")
    if len(contents) > 1:
        raise DataError(
            f"{table.name}: any of {quoted(best)} could name the assets; set --asset-column"
        )
    return best[0]


def _match_assets(table: Table, column: str, spellings: dict[str, str], notify: Notify) -> pd.Index:
    """Return each row's asset. One that no row spells alike may be spelt as holdings would."""
    cells = table.text(column, kept=spellings.values())
    assets = [spellings.get(value_key(cell), cell) for cell in cells]
    lacking = set(spellings.values()) - set(assets)
    if lacking and not table.is_plain(column):
        loose = Spellings(spellings.values())
        found = list(map(loose.find, cells))
        counts = Counter(found)
        for row, asset in enumerate(found):
            if asset is not None and asset in lacking and counts[asset] == 1:
                notify(f"{table.name}: took {cells[row]} as {asset}.")
                assets[row] = asset
    return pd.Index(assets)


def _role_of(table: Table, column: str, wanted: Wanted) -> str | None:
    """Return one of KNOWN, "number" or "group"; or None if no option uses the column."""
    title = " ".join(table.titles[column])
    role = _KNOWN_BY_KEY.get(name_key(title))
    if role is None and _parts_in_one(title) > 1:
        role = _KNOWN_BY_KEY.get("".join(words_of(title)[:-1]))
    if role is not None:
        return role if role in wanted.needed or role in wanted.reported else None

    if not table.holds_numbers(column):
        return "group"
    keys = [name_key(name) for name in wanted.named]
    if name_key(column) in keys:
        return "number"
    if any(key.startswith(name_key(f"{column}/")) for key in keys):
        return "group" if table.words_in(column) else "number"
    return None


def _parts_in_one(title: str) -> int:
    """Return the unit that ends a heading: 100 for "Max weight (%)", and 1 if there is none."""
    last_word = "".join(words_of(title)[-1:])
    return PARTS_IN_ONE.get(last_word, 1)


def _numbers(table: Table, column: str, is_used: Mask) -> Array:
    """Return a column's numbers. In a row that is not used, a cell that is none does no harm."""
    values = table.numbers_or_none(column)
    if values is not None:
        return values.copy()
    values = np.full(len(table), np.nan)
    if is_used.any():
        values[is_used] = table.take(is_used).numbers(column)
    return values


def _known_numbers(table: Table, column: str, role: str, is_used: Mask) -> Array:
    """Return the numbers of a KNOWN column, in which a share is written as it is in an option."""
    if role == "price":
        return _numbers(table, column, is_used)
    cells = table.text(column)
    in_basis_points = {}
    for row, cell in enumerate(cells):
        if BASIS_POINTS.search(cell):
            share = share_or_none(cell, table.options.decimal or ".")
            in_basis_points[row] = share_or_none(cell, ",") if share is None else share
    in_basis_points = {row: share for row, share in in_basis_points.items() if share is not None}
    values = _numbers(table, column, is_used & ~np.isin(range(len(cells)), list(in_basis_points)))
    values[list(in_basis_points)] = list(in_basis_points.values())

    is_bare = np.array([not has_a_unit(cell) for cell in cells])
    parts = _parts_in_one(" ".join(table.titles[column]))
    values[is_bare] /= parts
    is_doubtful = is_used & is_bare & (np.abs(values) > _LARGEST_BARE.get(role, np.inf))
    if parts == 1 and is_doubtful.any():
        row = int(np.argmax(is_doubtful))
        raise DataError(
            f"{table.name}, line {table.lines[row]}: {role} is {cells[row]}, which means "
            f"{100 * values[row]:g}%; write that or {values[row]:g}%, or name the column "
            f"'{role} (%)' if all of it is in per cent"
        )
    return values


def _one_row_each(
    frame: pd.DataFrame, names: Sequence[str], wanted: Wanted, name: str
) -> pd.DataFrame:
    """Drop an asset's further rows. In use, they must agree with its first in what is wanted."""
    keys = {value_key(named.rpartition("/")[2]) for named in wanted.named}
    repeated = frame[frame.index.duplicated(keep=False) & frame.index.isin(names)]
    for column, values in repeated.items():
        is_numeric = is_numeric_dtype(values)
        compared = values if is_numeric else values.map(value_key)
        is_wanted = is_numeric or not keys.isdisjoint(compared)
        counts = compared.groupby(level=0).nunique(dropna=False)
        if is_wanted and (counts > 1).any():
            assets = quoted(counts.index[counts > 1])
            raise DataError(f"{name} has several rows for {assets}, which differ in {column}")
    return frame[~frame.index.duplicated()]
