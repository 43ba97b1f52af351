"""From a table of holdings, such as a broker's, to weights by asset."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.finance.amounts import Amounts, find_amounts
from convexlab.readers.finance.doubts import doubts_on_amounts, doubts_on_rows, doubts_on_totals
from convexlab.readers.finance.holding_rows import (
    ASSET,
    CASH,
    SKIP,
    RowRoles,
    Rows,
    cash_or_asset,
    is_no_holding,
    with_cash_amounts,
)
from convexlab.readers.finance.prices import History
from convexlab.readers.finance.sections import read_section
from convexlab.readers.finance.spellings import Spellings
from convexlab.readers.finance.totals import find_totals, is_total_by_name
from convexlab.readers.names import SYMBOLS, name_key
from convexlab.readers.reading import (
    DataError,
    HoldingRoles,
    Notify,
    Reading,
    ReadOptions,
    comma_joined,
    lines,
    listed,
    quoted,
)
from convexlab.readers.tabular.cells import is_word
from convexlab.readers.tabular.counters import counts_rows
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
    shares: pd.Series  # of the assets whose shares the file counts
    worth: float | None  # of all holdings and the cash, if the file counts money or shares
    may_be_proportions: bool  # neither shares nor the user vouch for `worth`
    quoted_in_other_units: list[str]  # the assets whose shares times price is not their value
    cautions: list[str]

    @property
    def numbers(self) -> pd.Series:
        """The amounts that were read, by which two readings can be compared."""
        return self.weights * (self.worth or 1)


def read_holdings(
    path: Path,
    history: History,
    roles: HoldingRoles,
    options: ReadOptions,
    notify: Notify,
    *,
    most_invested: float = 1.0,
) -> Holdings:
    """Read holdings in shares, money or weights. `history` knows the assets and their prices.

    Weights may sum to `most_invested`, which is above 1 if the account may borrow.
    """
    spellings = Spellings([*history.returns.columns, *history.left_out])
    table = read_section(path, spellings, options, notify)

    # The columns: the assets, and how much is held.
    asset_column = table.lookup_first(roles.asset_columns) or _find_asset_column(table, spellings)
    cells = table.text(asset_column, kept=spellings.assets)
    assets = _match_assets(cells, spellings, table.name, notify)
    is_known = np.array([asset is not None for asset in assets])
    prices_by_asset = {} if history.last_prices is None else history.last_prices.to_dict()
    last_prices = np.array([prices_by_asset.get(asset, np.nan) for asset in assets])
    others = [column for column in table.columns if column != asset_column]
    amounts = find_amounts(table, others, last_prices, is_known, roles)

    # The rows: assets, cash and totals.
    texts = [
        table.text(column)
        for column in others
        if column != amounts.column and not table.holds_numbers(column)
    ]
    rows = with_cash_amounts(Rows(table.name, table.lines, cells, texts, assets, amounts), notify)
    cautions: list[str] = []
    found = _row_roles(rows, table, roles.rows, notify, cautions.append)
    is_kept = found != SKIP

    # The weights.
    values = rows.values
    money = amounts.money
    if amounts.unit == "shares":
        values = values * _share_prices(rows, found, last_prices, history, notify)
        money = values
    whole = _whole(values[is_kept], amounts, table.name, most_invested, notify)
    weights = values / whole
    names = _names_of_assets(rows, found, notify)
    numbers = pd.DataFrame({"weight": weights, "shares": amounts.shares})[found == ASSET]
    by_asset = numbers.groupby(names, sort=False).sum()
    shares = by_asset["shares"].drop(names[numbers["shares"].isna()])
    worth = _worth(money[is_kept], weights[is_kept], amounts)

    cautions += doubts_on_rows(rows, table, found)
    if worth is not None:
        cautions += doubts_on_totals(rows, found, roles.rows)
    if roles.amount_column is None:
        held_prices = np.where(found == ASSET, last_prices, np.nan)
        cautions += doubts_on_amounts(
            amounts, held_prices, values[is_kept].sum(), is_money=worth is not None
        )

    columns = dict.fromkeys(table.columns, "left out")
    columns[asset_column] = "asset's name"
    columns[amounts.column] = "weight in per cent" if amounts.unit == "percent" else amounts.unit
    form = comma_joined(table.place, "holdings")
    return Holdings(
        weights=by_asset["weight"].astype(float).rename(None),
        reading=Reading(table.name, int(is_kept.sum()), columns, form),
        shares=shares,
        worth=worth,
        may_be_proportions=shares.empty and not amounts.is_unit_given,
        quoted_in_other_units=names[amounts.misses_product[found == ASSET]].tolist(),
        cautions=cautions,
    )


def _row_roles(
    rows: Rows, table: Table, given: Mapping[str, str], notify: Notify, caution: Notify
) -> RowRoles:
    """Return each row's role. `given` has the user's, by the row's label or its line."""
    roles = np.full(len(table), ASSET, object)
    is_given = np.zeros(len(table), bool)
    for wanted, role in given.items():
        is_named = rows.named(wanted)
        roles[is_named] = role
        is_given |= is_named
    is_skipped = roles == SKIP

    has_digits = np.array([any(map(str.isdigit, cell)) for cell in table.text(rows.amounts.column)])
    unknown = np.flatnonzero(~is_given & ~rows.is_known & ~has_digits).tolist()
    if empty := [row for row in unknown if is_no_holding(rows, row)]:
        roles[empty] = SKIP
        notify(f"{rows.name}: skipped {lines(rows.lines[empty].tolist())}, without an amount.")

    # A shifted or missing amount comes first, because it spoils the sums that show the totals.
    for row in np.flatnonzero(roles != SKIP).tolist():
        if rows.amounts.was_shifted[row]:
            notify(
                f"{rows.name}: line {rows.lines[row]} is shifted; took {rows.values[row]:,.10g} "
                f"for its {rows.amounts.column!r}."
            )
        if is_given[row]:
            _require_amount(rows, table, row)
        elif rows.is_known[row] or not is_total_by_name(rows, row):
            _require_in_place(rows, row)
            _require_amount(rows, table, row)

    roles[find_totals(rows, is_given | (roles == SKIP), is_skipped, notify, caution)] = SKIP
    for row in np.flatnonzero(~is_given & ~rows.is_known & (roles != SKIP)).tolist():
        roles[row] = cash_or_asset(rows, row, notify)
    for row in np.flatnonzero(roles == ASSET).tolist():
        if not rows.label(row):
            raise rows.question(row, "the asset is missing", SKIP, CASH)
    return roles


def _require_in_place(rows: Rows, row: int) -> None:
    """Ask about a shifted row whose amount or whose name could not be found."""
    has_lost_its_name = rows.amounts.was_shifted[row] and not is_word(rows.label(row))
    if rows.amounts.seems_shifted[row] or (has_lost_its_name and not rows.is_known[row]):
        doubt = "the cells seem shifted from their headings, so mend the line if it counts"
        roles = [SKIP] if np.isnan(rows.values[row]) else [SKIP, ASSET]
        raise rows.question(row, doubt, *roles)


def _require_amount(rows: Rows, table: Table, row: int) -> None:
    if np.isnan(rows.values[row]):
        # The table names a word, if there is one in place of the number.
        advice = f", and --amount-column another column; or {rows.advice(row, SKIP)}"
        table.take(np.arange(len(table)) == row).numbers(rows.amounts.column, advice)
        raise rows.question(row, "the holding is missing, so fill it in if the line counts", SKIP)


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
    prices = np.where(np.isnan(last_prices), rows.amounts.prices, last_prices)
    prices = np.where(roles == CASH, 1.0, prices)

    if unpriced := np.flatnonzero(np.isnan(prices) & (roles == ASSET)).tolist():
        if history.last_prices is None:
            raise DataError(
                f"{rows.name} counts shares, which returns cannot value: give it a column of "
                "prices, values or weights"
            )
        doubt = (
            f"the file counts shares of {listed(map(rows.label, unpriced))}, without a price, so "
            "give it a column of prices if the line counts"
        )
        raise rows.question(unpriced[0], doubt, SKIP, CASH)
    notify(f"{rows.name}: valued the shares at the last prices.")
    return prices


def _names_of_assets(rows: Rows, roles: RowRoles, notify: Notify) -> NDArray[np.object_]:
    """Name the asset on each row that has one. One without prices keeps its first spelling."""
    names = []
    first_rows: dict[str, int] = {}
    first_spellings: dict[str, str] = {}
    for row in np.flatnonzero(roles == ASSET).tolist():
        label = rows.label(row)
        asset = rows.assets[row] or first_spellings.setdefault(name_key(label), label)
        if first_rows.setdefault(asset, row) != row:
            notify(f"{rows.name}: added line {rows.lines[row]} to the earlier holding of {asset}.")
        names.append(asset)
    return np.array(names, object)


def _worth(money: Array, weights: Array, amounts: Amounts) -> float | None:
    """Return what a weight of 1 is worth, or None if the file counts no money.

    Unless the user says otherwise, values that sum to 100 or to no more than 1 are weights.
    """
    has_money = np.isfinite(money)
    weight = np.abs(weights[has_money]).sum()
    total = money[has_money].sum()
    is_a_guess = not amounts.is_unit_given and amounts.unit != "shares"
    seem_weights = is_a_guess and (total <= _ROUNDED_ONE or np.isclose(total, 100))
    are_weights = amounts.is_unit_given and amounts.unit == "weight"
    if weight == 0 or seem_weights or are_weights:
        return None
    return float(np.abs(money[has_money]).sum() / weight)


def _whole(
    values: Array, amounts: Amounts, name: str, most_invested: float, notify: Notify
) -> float:
    """Return what the amounts are divided by: their total, or 1 or 100 if the rest is cash."""
    total = float(values.sum())
    unit = amounts.unit
    if total < 0 or (total == 0 and values.any()):
        raise DataError(f"{name}: the holdings sum to {total:g}; they must be worth something")
    if unit == "weight" and not amounts.is_unit_given:
        _require_clear_scale(total, name, most_invested)

    is_per_cent = unit == "percent" and (amounts.is_unit_given or total > _ROUNDED_ONE)
    full = 100.0 if is_per_cent else 1.0
    # A unit of value that was only guessed may be weights under a heading that we do not know.
    is_money = unit == "shares" or (unit == "value" and amounts.is_unit_given)
    is_borrowed = _ROUNDED_ONE < total / full <= most_invested * _ROUNDED_ONE
    if is_borrowed and not is_money:
        notify(f"{name}: the weights sum to {total / full:.6g}; what is above 1 is borrowed.")
        return full
    if total > full * (1 + _WHOLE_TOLERANCE) or (is_money and total > 0):
        notify(f"{name}: divided the holdings by their total, {total:,.6g}.")
        return total
    if total < full * (1 - _WHOLE_TOLERANCE):
        notify(f"{name}: the weights sum to {total / full:.6g}; the rest is cash to invest.")
    return full


def _require_clear_scale(total: float, name: str, most_invested: float) -> None:
    """Ask whether weights are the whole, or per cent beside cash or a loan."""
    if _MIN_PER_CENT_SUM <= total < _ROUNDED_HUNDRED:
        rest = "the rest of 100 is cash"
    elif _ROUNDED_ONE < total / 100 <= most_invested * _ROUNDED_ONE:
        rest = "what is above 100 is borrowed"
    else:
        return
    raise DataError(
        f"{name}: the weights sum to {total:g}; set --amounts percent if {rest}, or --amounts "
        "weight if they are the whole"
    )
