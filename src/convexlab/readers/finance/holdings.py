"""From a table of holdings, such as a broker's, to weights by asset."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance.amounts import find_amounts
from convexlab.readers.finance.holding_rows import ASSET, CASH, SKIP, RowRoles, Rows, row_roles
from convexlab.readers.finance.prices import History
from convexlab.readers.finance.spellings import Spellings
from convexlab.readers.names import SYMBOLS, name_key
from convexlab.readers.reading import (
    DataError,
    HoldingRoles,
    Notify,
    Reading,
    ReadOptions,
    comma_joined,
    listed,
    quoted,
)
from convexlab.readers.tabular.counters import counts_rows
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.files import described, layouts_of, open_file, tables_in
from convexlab.readers.tabular.layout import Layout
from convexlab.readers.tabular.table import Table

# Weights with a sum between these could be per cent beside cash, or the whole in some other unit.
_MIN_PER_CENT_SUM = 20  # few portfolios hold more than 80% in cash
_ROUNDED_HUNDRED = 99  # from here on, the shortfall is the rounding of the weights
# Under a heading that says per cent, weights up to this sum are fractions all the same.
_ROUNDED_ONE = 1.01
# Weights are whole if their sum is this near, which allows for floats and ten written digits.
_WHOLE_TOLERANCE = 1e-9


class Holdings(NamedTuple):
    """Weights by asset, spelt as in the prices. Cash is what they lack of 1."""

    weights: pd.Series
    reading: Reading


def read_holdings(
    path: Path, history: History, roles: HoldingRoles, options: ReadOptions, notify: Notify
) -> Holdings:
    """Read holdings in shares, money or weights. `history` knows the assets and their prices."""
    spellings = Spellings([*history.returns.columns, *history.left_out])
    table = _read_table(path, spellings, options, notify)

    # The columns: the assets, and how much is held.
    asset_column = table.lookup_first(roles.asset_columns) or _find_asset_column(table, spellings)
    cells = table.text(asset_column, kept=spellings.assets)
    assets = _match_assets(cells, spellings, table.name, notify)
    is_known = np.array([asset is not None for asset in assets])
    prices_by_asset = {} if history.last_prices is None else history.last_prices.to_dict()
    last_prices = np.array([prices_by_asset.get(asset, np.nan) for asset in assets])
    others = [column for column in table.columns if column != asset_column]
    amounts = find_amounts(table, others, last_prices, is_known, roles)
    values = table.numbers(amounts.column, ", and --amount-column another column")

    # The rows: assets, cash and totals.
    texts = [
        table.text(column)
        for column in others
        if column != amounts.column and not table.holds_numbers(column)
    ]
    rows = Rows(table.name, table.lines, cells, texts, is_known, values, amounts)
    found = row_roles(rows, roles.rows, notify)
    is_kept = found != SKIP

    # The weights.
    if amounts.unit == "shares":
        values = values * _share_prices(rows, found, last_prices, history, notify)
    held = _sum_by_asset(rows, found, assets, values, notify)
    whole = _whole(
        values[is_kept], amounts.unit, table.name, notify, is_unit_given=roles.amounts is not None
    )

    columns = dict.fromkeys(table.columns, "left out")
    columns[asset_column] = "asset's name"
    columns[amounts.column] = "weight in per cent" if amounts.unit == "percent" else amounts.unit
    form = comma_joined(table.place, "holdings")
    return Holdings(held / whole, Reading(table.name, int(is_kept.sum()), columns, form))


def _read_table(path: Path, spellings: Spellings, options: ReadOptions, notify: Notify) -> Table:
    tables = tables_in(open_file(path, options, notify), options)
    position = 0
    if len(tables) > 1:
        layouts = layouts_of(tables)
        position = _position_of_holdings(layouts, spellings, path.name)
        notify(
            f"{path.name}: read only table {position + 1} of these: {described(layouts)} "
            "(see --holdings-table)."
        )
    return tables[position].parse(notify)


def _position_of_holdings(layouts: list[Layout], spellings: Spellings, name: str) -> int:
    """Find the table that names known assets. One with dates is rather a list of transactions."""
    with_assets = [
        position
        for position, layout in enumerate(layouts)
        if any(spellings.find(cell) for cells in layout.sample for cell in cells)
    ]
    undated = [position for position in with_assets if not _begins_with_a_date(layouts[position])]
    candidates = undated or with_assets or [0]

    header = layouts[candidates[0]].titles
    shares_its_header = sum(layout.titles == header for layout in layouts) > 1
    if len(candidates) > 1 or shares_its_header:
        raise DataError(
            f"{name} has several tables that could be the holdings: {described(layouts)}; set "
            f"--holdings-table to one's number{', or to all' if shares_its_header else ''}"
        )
    return candidates[0]


def _begins_with_a_date(layout: Layout) -> bool:
    """Tell whether a table's first row has a date. Mere digits are rather an account's number."""
    return any(is_date(cell) and not cell.isdecimal() for cell in layout.sample[0])


def _find_asset_column(table: Table, spellings: Spellings) -> str:
    """Find the column that names the most assets of the prices.

    In a tie, a heading such as Symbol goes first, then words, and row numbers last. Columns of
    words that tie must name the same asset on each row.
    """
    matches = {
        column: [spellings.find(cell) for cell in table.text(column, kept=spellings.assets)]
        for column in table.columns
    }
    counts = {column: len(set(assets) - {None}) for column, assets in matches.items()}
    most = max(counts.values())

    def drawbacks(column: str) -> tuple[bool, ...]:
        return (
            not SYMBOLS.occurs_in(column),
            table.holds_numbers(column),
            counts_rows(table, column),
        )

    best = sorted((column for column in counts if counts[column] == most), key=drawbacks)
    worded = [column for column in best if not table.holds_numbers(column)]
    if any(matches[column] != matches[best[0]] for column in worded):
        raise DataError(
            f"{table.name}: any of {quoted(best)} could name the assets; set --asset-column"
        )
    return best[0]


def _match_assets(
    cells: list[str], spellings: Spellings, name: str, notify: Notify
) -> list[str | None]:
    """Return each row's asset or None, and tell the user of those that are spelt otherwise."""
    assets = [spellings.find(cell) for cell in cells]
    respelt = {
        f"{cell} as {asset}"
        for cell, asset in zip(cells, assets, strict=True)
        if asset and name_key(asset) != name_key(cell)
    }
    if respelt:
        notify(f"{name}: took {listed(sorted(respelt))}.")
    return assets


def _share_prices(
    rows: Rows, roles: RowRoles, last_prices: Array, history: History, notify: Notify
) -> Array:
    """Return each row's price: the history's last, or else the file's own; and 1 for cash."""
    prices = last_prices
    if rows.amounts.prices is not None:
        prices = np.where(np.isnan(prices), rows.amounts.prices, prices)
    prices = np.where(roles == CASH, 1.0, prices)

    if unpriced := np.flatnonzero(np.isnan(prices) & (roles == ASSET)).tolist():
        if history.last_prices is None:
            raise DataError(
                f"{rows.name} counts shares, which returns cannot value: give weights or prices"
            )
        raise DataError(
            f"{rows.name} counts shares of {listed(map(rows.label, unpriced))}, without a price; "
            "see --holding"
        )
    notify(f"{rows.name}: valued the shares at the last prices.")
    return prices


def _sum_by_asset(
    rows: Rows, roles: RowRoles, assets: list[str | None], values: Array, notify: Notify
) -> pd.Series:
    """Add up the rows of each asset. One that the prices lack keeps its first spelling."""
    held: dict[str, float] = {}
    first_spellings: dict[str, str] = {}
    for row in np.flatnonzero(roles == ASSET).tolist():
        label = rows.label(row)
        asset = assets[row] or first_spellings.setdefault(name_key(label), label)
        if asset in held:
            notify(f"{rows.name}: added line {rows.lines[row]} to the earlier holding of {asset}.")
        held[asset] = held.get(asset, 0.0) + values[row]
    return pd.Series(held, dtype=float)


def _whole(values: Array, unit: str, name: str, notify: Notify, *, is_unit_given: bool) -> float:
    """Return what the amounts are divided by: their total, or 1 or 100 if the rest is cash."""
    total = float(values.sum())
    if total < 0 or (total == 0 and values.any()):
        raise DataError(f"{name}: the holdings sum to {total:g}; they must be worth something")
    if unit == "weight" and not is_unit_given and _MIN_PER_CENT_SUM <= total < _ROUNDED_HUNDRED:
        raise DataError(
            f"{name}: the weights sum to {total:g}; set --amounts percent if the rest of 100 is "
            "cash, or --amounts value if they are the whole"
        )

    is_per_cent = unit == "percent" and (is_unit_given or total > _ROUNDED_ONE)
    full = 100.0 if is_per_cent else 1.0
    # A unit of value that was only guessed may be weights under a heading that we do not know.
    is_money = unit == "shares" or (unit == "value" and is_unit_given)
    if total > full * (1 + _WHOLE_TOLERANCE) or (is_money and total > 0):
        notify(f"{name}: divided the holdings by their total, {total:,.6g}.")
        return total
    if total < full * (1 - _WHOLE_TOLERANCE):
        notify(f"{name}: the weights sum to {total / full:.6g}; the rest is cash to invest.")
    return full
