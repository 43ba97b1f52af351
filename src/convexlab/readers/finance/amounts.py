"""Which column of a table of holdings says how much is held, and in what unit."""

import re
from itertools import permutations
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.names import CURRENCIES, Vocabulary, words_of
from convexlab.readers.reading import DataError, HoldingRoles, listed
from convexlab.readers.tabular.identifiers import counts_rows
from convexlab.readers.tabular.table import Table

# A heading is of the first kind whose words occur in it.
_KINDS = {
    "other": Vocabulary(
        "cost basis book purchase paid avg average gain gains loss profit pl pnl p unrealized "
        "unrealised realized change chg yield dividend income return target model benchmark prior "
        "previous fee fees rate fx mult multiplier number id code einstand "
        "取得 損益 簿価 前日比 騰落 買付 コード"
    ),
    "price": Vocabulary(
        "price close closing last nav quote kurs koers slotkoers cours 現在値 単価 株価 基準価額"
    ),
    "weight": Vocabulary(
        "weight weights weighting allocation % percent pct share gewicht anteil 比率 構成比 割合 "
        "ウェイト"
    ),
    "value": Vocabulary(
        "value marketvalue mv val worth balance exposure wert kurswert marktwert waarde valeur "
        "valor 評価額 時価 金額"
    ),
    "shares": Vocabulary(
        "shares quantity qty units position stück anzahl aantal quantité cantidad 株数 数量 口数"
    ),
    "amount": Vocabulary("amount holding holdings"),
}
_LOCAL = Vocabulary("local lokale native 現地 外貨")
_PER_CENT = Vocabulary("% percent pct")
_AGREEMENT = 0.01


class Amounts(NamedTuple):
    """`unit` is shares, value, weight or percent. `counts` and `prices` are the file's own."""

    column: str
    unit: str
    counts: Array | None
    prices: Array | None


def _kind(column: str) -> str | None:
    if words_of(column)[:3] == ("number", "of", "shares"):
        return "shares"
    return next((kind for kind, words in _KINDS.items() if words.occurs_in(column)), None)


def _proportional(a: Array, b: Array) -> bool:
    both = np.isfinite(a + b)
    totals = np.abs(a[both]).sum(), np.abs(b[both]).sum()
    return not all(totals) or bool(
        np.abs(a[both] / totals[0] - b[both] / totals[1]).max() <= _AGREEMENT
    )


def find_amounts(
    table: Table, columns: list[str], last_prices: Array, priced: np.ndarray, roles: HoldingRoles
) -> Amounts:
    """`last_prices` has one for each row, or NaN; `priced` marks the rows of known assets."""
    columns = [
        column for column in columns if not counts_rows(table, column) or _kind(column) == "shares"
    ]
    numeric = [column for column in columns if table.holds_numbers(column)] or columns[-1:]
    if not numeric:
        raise DataError(f"{table.name} needs a column of assets and a column of holdings")
    kinds = {column: _kind(column) for column in numeric}
    known = {
        c: v
        for c in numeric[:24]
        if kinds[c] != "other" and (v := table.numbers_or_none(c)) is not None
    }
    products = _products(known, kinds, last_prices, priced)
    for count, price, value in products:
        kinds |= {count: "shares", price: "price", value: "value"}
    counts, prices = (
        next((known[c] for c in known if kinds[c] == kind), None) for kind in ("shares", "price")
    )

    if roles.amount_column is not None:
        column = table.find(roles.amount_column, "--amount-column")
    else:
        column = _choose(table, kinds, known, priced)
        if any(column == value for *_, value in products) or _LOCAL.occurs_in(column):
            _require_one_currency(table, column)
    table.refuse_repeated([column])
    unit = roles.amounts or _unit(table, column, kinds.get(column), has_prices=prices is not None)
    return Amounts(column, unit, counts, prices)


def _products(
    known: dict[str, Array], kinds: dict[str, str | None], last_prices: Array, priced: np.ndarray
) -> list[tuple[str, str, str]]:
    """Each (shares, price, value) whose first two multiply to the third, whatever their names."""
    rows = priced if priced.any() else np.ones_like(priced)

    def mostly_equal(a: Array, b: Array, tolerance: float) -> bool:
        both = rows & np.isfinite(a + b) & (b != 0)
        return bool(both.any() and (np.abs(a[both] / b[both] - 1) <= tolerance).mean() > 0.6)

    prices = [
        c
        for c in known
        if kinds[c] == "price" or (kinds[c] is None and mostly_equal(known[c], last_prices, 0.25))
    ]
    return [
        (count, price, value)
        for price in prices
        for count, value in permutations([c for c in known if c != price], 2)
        if kinds[count] in ("shares", "amount", None)
        and kinds[value] in ("value", "amount", None)
        and mostly_equal(known[count] * known[price], known[value], _AGREEMENT)
    ]


def _choose(
    table: Table, kinds: dict[str, str | None], known: dict[str, Array], priced: np.ndarray
) -> str:
    def of(*wanted: str | None) -> list[str]:
        return [column for column, kind in kinds.items() if kind in wanted]

    sizes = of("value", "weight") or of("amount")
    candidates = [c for c in sizes if not _LOCAL.occurs_in(c)] or of("shares") or sizes or of(None)
    if len(kinds) == 1 and not of("price"):
        return next(iter(kinds))
    rows = priced if priced.sum() > 1 else slice(None)
    first, *others = [known[c][rows] for c in candidates if c in known] or [np.zeros(0)]
    unnamed = candidates == of(None) and (candidates[1:] or not of("price", "other"))
    if not candidates or unnamed or not all(_proportional(first, other) for other in others):
        raise DataError(
            f"{table.name}: any of {listed(map(repr, candidates or kinds))} could be the holdings; "
            "set --amount-column"
        )
    # A weight is often rounded, or lacks the cash that a value has.
    return min(candidates, key=lambda c: np.isnan(known[c]).sum() if c in known else 0)


def _require_one_currency(table: Table, chosen: str) -> None:
    if CURRENCIES.intersection(re.findall("[A-Z]+", chosen)):
        return
    for column in table.columns:
        found = set() if table.holds_numbers(column) else set(table.text(column)) - {""}
        if len(found) > 1 and found <= CURRENCIES:
            raise DataError(
                f"{table.name}: {chosen!r} seems to mix {listed(sorted(found))}; set "
                "--amount-column to a column in one currency"
            )


def _unit(table: Table, column: str, kind: str | None, has_prices: bool) -> str:
    if kind == "shares":
        return "shares"
    if table.has_per_cent_signs(column):
        return "weight"
    if (
        kind in ("amount", None)
        and has_prices
        and not (np.nan_to_num(table.numbers(column)) % 1).any()
    ):
        raise DataError(
            f"{table.name}: {column!r} could count shares or money; set --amounts shares or "
            "--amounts value"
        )
    if _PER_CENT.occurs_in(" ".join(table.titles[column])):
        return "percent"
    return "weight" if kind == "weight" else "value"
