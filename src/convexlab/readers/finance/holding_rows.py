"""Which rows of a table of holdings are cash, and which are totals."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.finance.amounts import Amounts
from convexlab.readers.names import Vocabulary, is_currency, name_key, words_of
from convexlab.readers.reading import DataError, Notify, listed

ASSET, CASH, SKIP = "asset", "cash", "skip"
_TOTAL = Vocabulary("total totals subtotal sum summe gesamt totaal totale 合計 小計 総計 総額")
_CASH = Vocabulary(
    "cash sweep moneymarket money mrf pending settlement bargeld kasse liquidités liquiditeiten "
    "efectivo 現金 預り金 預かり金"
)
# These add nothing to either, as in "Account Total" or "Cash & Cash Equivalents".
_PLAIN = Vocabulary(
    "account accounts portfolio grand sub net value market assets holdings positions and of in "
    "balance investments equivalents fund activity available held free"
)


class Rows(NamedTuple):
    """`cells` is the column of assets, and `texts` are the other columns of words."""

    name: str
    lines: NDArray[np.int64]
    cells: Sequence[str]
    texts: Sequence[Sequence[str]]
    priced: NDArray[np.bool_]
    values: Array
    amounts: Amounts

    def words(self, row: int) -> list[str]:
        """What the row says of itself. A cell that a known asset's row has too says nothing."""
        return [self.cells[row]] + [
            column[row]
            for column in self.texts
            if column[row] not in {column[other] for other in np.flatnonzero(self.priced).tolist()}
        ]

    def label(self, row: int) -> str:
        return next(filter(None, self.words(row)), "")

    def asking(self, row: int, doubt: str, *roles: str) -> DataError:
        key = self.label(row) or self.lines[row]
        options = " or ".join(f"--holding {shlex.quote(f'{key}={role}')}" for role in roles)
        return DataError(f"{self.name}, line {self.lines[row]}: {doubt}; set {options}")


def _says_only(words: Vocabulary, text: str) -> bool:
    parts = [word for word in words_of(text) if not (_PLAIN.is_all_of(word) or is_currency(word))]
    return bool(parts) and all(map(words.occurs_in, parts))


def row_roles(rows: Rows, given: Mapping[str, str], notify: Notify) -> NDArray[Any]:
    """`given` names rows by their label or their line."""
    found, settled = np.full(len(rows.cells), ASSET, object), np.zeros(len(rows.cells), bool)
    for wanted, role in given.items():
        named = [
            name_key(wanted) in (name_key(rows.label(row)), str(line))
            for row, line in enumerate(rows.lines)
        ]
        if not any(named):
            raise DataError(
                f"--holding: {rows.name} has no row {wanted!r}; it has {listed(rows.cells)}"
            )
        found[named], settled[named] = role, True
    unsettled = [int(row) for row in np.flatnonzero(~settled & ~rows.priced)]
    totals = [row for row in unsettled if any(_says_only(_TOTAL, text) for text in rows.words(row))]
    found[totals] = SKIP
    for row in unsettled:
        if (
            row not in totals
            and not np.isnan(rows.values[row])
            and _adds_up(rows, found, row)
            and _is_total(rows, found, row)
        ):
            totals.append(row)
            found[row] = SKIP
    for row in unsettled:
        if row not in totals:
            found[row] = _role(rows, row, notify)
    for row in totals:
        value, rest = rows.values[row], np.nansum(rows.values[found != SKIP])
        if not (np.isnan(value) or rows.amounts.unit == "shares" or _adds_up(rows, found, row)):
            raise rows.asking(
                row, f"the total is {value:,.10g}, but the other rows sum to {rest:,.10g}", SKIP
            )
        notify(f"{rows.name}: skipped the total on line {rows.lines[row]} (see --holding).")
    for row in np.flatnonzero(found != SKIP).tolist():
        if np.isnan(rows.values[row]) or (found[row] == ASSET and not rows.label(row)):
            what = "holding" if np.isnan(rows.values[row]) else "asset"
            raise rows.asking(row, f"the {what} is missing", SKIP)
    return found


def _adds_up(rows: Rows, found: NDArray[Any], row: int) -> bool:
    """Whether the row equals all others, all but the cash, or the run of rows on either side."""
    places = np.arange(len(found))
    counted = (found != SKIP) & (places != row) & ~np.isnan(rows.values)
    stops = np.flatnonzero((found == SKIP) | np.isnan(rows.values))
    above = counted & (places < row) & (places > stops[stops < row].max(initial=-1))
    below = counted & (places > row) & (places < stops[stops > row].min(initial=len(found)))
    groups = (counted, counted & (found != CASH), counted & (places < row), above, below)
    value, named = rows.values[row], any(map(_TOTAL.occurs_in, rows.words(row)))
    return any(
        group.sum() > (0 if named else 1)
        and abs(rows.values[group].sum() - value) <= (5e-3 if named else 1e-4) * abs(value)
        for group in groups
    )


def _is_total(rows: Rows, found: NDArray[Any], row: int) -> bool:
    """For a row that adds up. With round numbers that can be chance, as in 50, 25 and 25."""
    value, whole = rows.values[row], np.nansum(rows.values[found != SKIP])
    counts, prices = rows.amounts.counts, rows.amounts.prices
    if prices is not None and counts is not None and np.isfinite(prices[row] * counts[row]):
        return False
    if (
        any(_says_only(_CASH, text) for text in rows.words(row))
        or np.isclose(whole, [1, 100]).any()
    ):
        return False
    worded = any(map(_TOTAL.occurs_in, rows.words(row)))
    if (
        worded
        or not rows.label(row)
        or float(f"{value:.2g}") != value
        or np.isclose(value, [1, 100]).any()
    ):
        return True
    raise rows.asking(
        row,
        f"{rows.label(row)!r} equals the sum of other rows, and could be their total",
        SKIP,
        ASSET,
    )


def _role(rows: Rows, row: int, notify: Notify) -> str:
    words, (_, _, counts, prices) = rows.words(row), rows.amounts
    numbers = [each[row] for each in (rows.values, counts, prices) if each is not None]
    if np.isnan(numbers).all() and (rows.texts or numbers[2:]) and sum(map(bool, words)) == 1:
        notify(f"{rows.name}: skipped line {rows.lines[row]}, which has no numbers.")
        return SKIP
    if not (any(map(_CASH.occurs_in, words)) or is_currency(rows.label(row))):
        return ASSET
    # A fund may have cash in its name, but then it has a price of its own.
    if prices is not None and not np.isnan(prices[row]):
        is_cash = prices[row] == 1
    elif any(_says_only(_CASH, text) for text in words) or is_currency(rows.label(row)):
        is_cash = True
    elif counts is not None and rows.amounts.unit != "shares":
        is_cash = np.isnan(counts[row]) or counts[row] == rows.values[row]
    else:
        raise rows.asking(row, f"{rows.label(row)!r} could be cash or a fund", CASH, ASSET)
    if is_cash and name_key(rows.label(row)) != CASH:
        notify(f"{rows.name}: took {rows.label(row)!r} for cash to invest (see --holding).")
    return CASH if is_cash else ASSET
