"""From a table of holdings, such as a broker's, to weights by asset."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance.amounts import Amounts, find_amounts
from convexlab.readers.finance.holding_rows import ASSET, CASH, SKIP, Rows, row_roles
from convexlab.readers.finance.prices import History
from convexlab.readers.names import SYMBOLS, is_currency, name_key
from convexlab.readers.reading import DataError, HoldingRoles, Notify, Reading, ReadOptions, listed
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.files import Found, described, tables_of
from convexlab.readers.tabular.identifiers import counts_rows
from convexlab.readers.tabular.table import Table

_UNITS = {"shares": "shares", "value": "value", "weight": "weight", "percent": "weight in per cent"}


class Holdings(NamedTuple):
    """Assets are spelt as in the prices, and cash is what the weights lack of 1."""

    weights: pd.Series
    reading: Reading


class _Spellings:
    """Finds the asset that a cell names: as it stands, or as BRK.B does BRK-B, or 7203 7203.T."""

    def __init__(self, assets: Iterable[str]) -> None:
        self.assets = set(assets)
        self._exact = {name_key(asset): asset for asset in self.assets}
        self._loose: dict[str, set[str]] = {}
        self._stems: dict[str, set[str]] = {}
        for asset in self._exact.values():
            self._loose.setdefault(self._bare(asset), set()).add(asset)
            self._stems.setdefault(self._bare(self._stem(asset)), set()).add(asset)

    @staticmethod
    def _bare(name: str) -> str:
        key = re.sub(r"[./-]", ".", name_key(name).strip("*")).removesuffix(".0")
        return key.lstrip("0") if re.match(r"\d+(\.|$)", key) else key

    @staticmethod
    def _stem(name: str) -> str:
        """Without an exchange. One letter after letters is rather a class of shares."""
        return re.sub(r"(?i)^[a-z]+:|(?<=\d)\.[a-z]$|\.[a-z]{2,3}$| [a-z]{2} equity$", "", name)

    def __call__(self, cell: str) -> str | None:
        if exact := self._exact.get(name_key(cell)):
            return exact
        inner = re.findall(r"[(（]([^()（）]+)[)）]|^(\d{4}[\dA-Z]?) +\D", cell)
        for name in (cell, *(a or b for a, b in inner if not is_currency(a))):
            bare, stem = self._bare(name), self._bare(self._stem(name))
            found = self._loose.get(bare) or self._stems.get(bare) or self._loose.get(stem) or ()
            if len(found) == 1:
                return next(iter(found))
        return None


def read_holdings(
    path: Path, history: History, roles: HoldingRoles, options: ReadOptions, notify: Notify
) -> Holdings:
    tables = tables_of(path, options, notify)
    if len(tables) == 1:
        return _read(tables[0].parse(notify), history, roles, notify)
    chosen = _table_of_holdings(tables, path.name, history)
    notify(
        f"{path.name}: read only table {chosen + 1} of these: {described(tables)} (see "
        "--holdings-table)."
    )
    return _read(tables[chosen].parse(notify), history, roles, notify)


def _table_of_holdings(tables: list[Found], name: str, history: History) -> int:
    """The one that names known assets. A table with dates is rather one of transactions."""
    spelling, candidates = _Spellings([*history.returns.columns, *history.left_out]), {}
    for number, (_, layout) in enumerate(tables):
        if layout and any(spelling(cell) for cells in layout.sample for cell in cells if cell):
            candidates[number] = any(
                is_date(cell) and not cell.isdecimal() for cell in layout.sample[0]
            )
    numbers = (
        [number for number, dated in candidates.items() if not dated] or list(candidates) or [0]
    )
    first = tables[numbers[0]].layout
    alike = [
        each for each in tables if each.layout and first and each.layout.titles == first.titles
    ]
    if numbers[1:] or alike[1:]:
        raise DataError(
            f"{name} has several tables that could be the holdings: {described(tables)}; set "
            f"--holdings-table to one's number{', or to all' if alike[1:] else ''}"
        )
    return numbers[0]


def _asset_column(table: Table, spelling: _Spellings, roles: HoldingRoles) -> str:
    """The one that matches the prices."""
    if given := next(filter(None, map(table.lookup, roles.asset_columns)), None):
        return given
    matched = {
        c: [spelling(cell) if cell else None for cell in table.text(c, spelling.assets)]
        for c in table.columns
    }
    counts = {column: len(set(found) - {None}) for column, found in matched.items()}
    best = [column for column, count in counts.items() if count == max(counts.values())]
    best.sort(
        key=lambda c: (not SYMBOLS.occurs_in(c), table.holds_numbers(c), counts_rows(table, c))
    )
    if any(
        matched[column] != matched[best[0]] for column in best if not table.holds_numbers(column)
    ):
        raise DataError(
            f"{table.name}: any of {listed(map(repr, best))} could name the assets; set "
            "--asset-column"
        )
    return best[0]


def _read(table: Table, history: History, roles: HoldingRoles, notify: Notify) -> Holdings:
    name, spelling = table.name, _Spellings([*history.returns.columns, *history.left_out])
    by_asset = _asset_column(table, spelling, roles)
    cells = table.text(by_asset, spelling.assets)
    assets = [spelling(cell) if cell else None for cell in cells]
    if respelt := {
        f"{c} as {a}"
        for c, a in zip(cells, assets, strict=True)
        if a and name_key(a) != name_key(c)
    }:
        notify(f"{name}: took {listed(sorted(respelt))}.")
    priced = np.array([asset is not None for asset in assets])
    known = {} if history.last_prices is None else history.last_prices.to_dict()
    last_prices = np.array([known.get(asset, np.nan) for asset in assets])
    others = [column for column in table.columns if column != by_asset]
    amounts = find_amounts(table, others, last_prices, priced, roles)
    values = table.numbers(amounts.column, ", and --amount-column another column")

    texts = [table.text(c) for c in others if c != amounts.column and not table.holds_numbers(c)]
    rows = Rows(name, table.lines, cells, texts, priced, values, amounts)
    found = row_roles(rows, roles.rows, notify)
    kept = found != SKIP
    if amounts.unit == "shares":
        values = values * _share_prices(rows, found, last_prices, history, notify)

    held: dict[str, float] = {}
    spelt: dict[str, str] = {}
    for row in np.flatnonzero(found == ASSET).tolist():
        asset = assets[row] or spelt.setdefault(name_key(rows.label(row)), rows.label(row))
        if asset in held:
            notify(f"{name}: added line {table.lines[row]} to the earlier holding of {asset}.")
        held[asset] = held.get(asset, 0.0) + values[row]
    whole = _whole(values[kept], amounts, roles.amounts is not None, name, notify)
    columns = dict.fromkeys(table.columns, "left out") | {
        by_asset: "asset's name",
        amounts.column: _UNITS[amounts.unit],
    }
    form = ", ".join(filter(None, (table.place, "holdings")))
    return Holdings(
        pd.Series(held, dtype=float) / whole, Reading(name, int(kept.sum()), columns, form)
    )


def _share_prices(
    rows: Rows, found: np.ndarray, last_prices: Array, history: History, notify: Notify
) -> Array:
    """The history's last prices, or else the file's own."""
    own = rows.amounts.prices if rows.amounts.prices is not None else np.nan
    prices = np.where(found == CASH, 1.0, np.where(np.isnan(last_prices), own, last_prices))
    if unknown := np.flatnonzero(np.isnan(prices) & (found == ASSET)).tolist():
        if history.last_prices is None:
            raise DataError(
                f"{rows.name} counts shares, which returns cannot value: give weights or prices"
            )
        raise DataError(
            f"{rows.name} counts shares of {listed(map(rows.label, unknown))}, without a price; "
            "see --holding"
        )
    notify(f"{rows.name}: valued the shares at the last prices.")
    return prices


def _whole(values: Array, amounts: Amounts, unit_given: bool, name: str, notify: Notify) -> float:
    """What the amounts are to be divided by."""
    total, unit = float(values.sum()), amounts.unit
    if total < 0 or (total == 0 and values.any()):
        raise DataError(f"{name}: the holdings sum to {total:g}; they must be worth something")
    if unit == "weight" and 20 <= total < 99 and not unit_given:
        raise DataError(
            f"{name}: the weights sum to {total:g}; set --amounts percent if the rest of 100 is "
            "cash, or --amounts value if they are the whole"
        )
    full = 100.0 if unit == "percent" and (unit_given or total > 1.01) else 1.0
    in_money = unit == "shares" or (unit == "value" and unit_given)
    if total > full * (1 + 1e-9) or (in_money and total > 0):
        notify(f"{name}: divided the holdings by their total, {total:,.6g}.")
        return total
    if total < full * (1 - 1e-9):
        notify(f"{name}: the weights sum to {total / full:.6g}; the rest is cash to invest.")
    return full
