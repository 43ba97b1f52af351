"""Which column of a table of holdings says how much is held, and in what unit.

Headings give each column a kind. The numbers overrule them where shares times price is a value.
"""

import re
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.finance.currencies import CURRENCIES
from convexlab.readers.finance.shifts import offsets_by_product, seems_shifted, shifted_column
from convexlab.readers.names import Vocabulary, words_of
from convexlab.readers.reading import DataError, HoldingRoles, listed, quoted
from convexlab.readers.tabular.column import Mask
from convexlab.readers.tabular.counters import counts_rows
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.table import Table

# A heading is of the first kind whose words occur in it, so that "Cost Value" is no value.
# An "amount" could be shares or money.
_KINDS = {
    "other": Vocabulary(
        "cost basis book purchase paid avg average gain gains loss profit pl pnl p unrealized "
        "unrealised realized change chg yield dividend income return target model benchmark prior "
        "outstanding previous fee fees rate fx mult multiplier number id code einstand invested "
        "entry "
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
        "shares quantity qty units count position stück anzahl aantal quantité cantidad 株数 数量 "
        "口数"
    ),
    "amount": Vocabulary("amount holding holdings"),
}
_LOCAL_CURRENCY = Vocabulary("local lokale native 現地 外貨")
# Alone, this heading may stand over weights or over counts of shares.
_FRACTION_OR_COUNT = Vocabulary("share anteil")
_PER_CENT = Vocabulary("% percent pct")
# These only lead up to the word for a count: "Number of Units" is no number of an account.
_BEFORE_A_COUNT = re.compile(r"^(number of|share) (?=(shares|units|count|quantity|qty)\b)")
_CAPITALS = re.compile("[A-Z]+")

# Products are sought among this many columns, as their triples grow with the cube.
_MAX_COMPARED_COLUMNS = 24
# Two numbers agree within this share, which allows for rounded prices and weights.
_AGREEMENT = 0.01
# A broker's price is of another day than the history's last, and may be off by this share.
_PRICE_AGREEMENT = 0.25
# Columns agree if more than this share of their rows do. Bonds and foreign shares need not.
_MIN_AGREEING_SHARE = 0.6

# The kind of each column of numbers, or None if its heading tells nothing.
Kinds = dict[str, str | None]


class Amounts(NamedTuple):
    """The column that says how much is held, and what else the file has. A gap is NaN."""

    column: str
    unit: str  # "shares", "value", "weight" or "percent"
    values: Array  # in that unit
    shares: Array
    prices: Array
    money: Array
    was_shifted: Mask  # the row's numbers were found under other headings
    seems_shifted: Mask  # its cells do not fit their headings, and its numbers were not found
    shares_column: str  # empty if there is none
    is_unit_given: bool  # by the user
    is_unit_guessed: bool  # neither the user nor the heading gave it

    @property
    def misses_product(self) -> Mask:
        """Whether shares times price is not the value, as with a bond or a foreign currency."""
        return _differ(self.shares * self.prices, self.money)


class _Product(NamedTuple):
    """Three columns, of which the first two multiply to the third."""

    shares: str
    price: str
    value: str


def find_amounts(
    table: Table, columns: list[str], last_prices: Array, is_known: Mask, roles: HoldingRoles
) -> Amounts:
    """Choose among `columns`, unless the user did.

    `is_known` marks the rows of assets in the history, and `last_prices` has their prices or NaN.
    """
    kinds = {column: _kind_of(column) for column in _numeric_columns(table, columns)}
    numbers = _compared_numbers(table, kinds)
    products = _find_products(numbers, kinds, last_prices, is_known)
    for product in products:
        kinds[product.shares] = "shares"
        kinds[product.price] = "price"
        kinds[product.value] = "value"

    own_currency = [product.value for product in products]  # each asset's, as its price is in it
    if roles.amount_column is not None:
        chosen = table.find(roles.amount_column, "--amount-column")
    else:
        chosen = _choose_column(table, kinds, numbers, is_known, own_currency)
        if chosen in own_currency or _LOCAL_CURRENCY.occurs_in(chosen):
            _require_one_currency(table, chosen)
    table.refuse_repeated([chosen])
    numbers[chosen] = _numbers_among_words(table, chosen)
    has_prices = "price" in map(kinds.get, numbers)
    unit = roles.amounts or _unit(table, chosen, numbers[chosen], kinds.get(chosen), has_prices)
    is_unclear = unit == "value" and kinds.get(chosen) != "value"
    is_unclear |= unit == "weight" and _FRACTION_OR_COUNT.is_all_of(chosen)
    if not (unit == "value" and kinds.get(chosen) == "weight"):  # weights never count money
        kinds[chosen] = unit

    # The numbers, from wherever each row has them.
    was_shifted = np.zeros(len(table), bool)
    if products:
        numbers, was_shifted = _realigned(table, numbers, products[0])
    preferred = [chosen, *(products[0] if products else ())]
    found = [_column_of(kind, preferred, kinds, numbers) for kind in ("shares", "price", "value")]
    shares, prices, money = (numbers.get(column, np.full(len(table), np.nan)) for column in found)
    is_doubtful = seems_shifted(table, chosen, is_known, _differ(shares * prices, money))
    is_doubtful &= ~was_shifted
    return Amounts(
        column=chosen,
        unit=unit,
        values=numbers[chosen],
        shares=shares,
        prices=prices,
        money=money,
        was_shifted=was_shifted,
        seems_shifted=is_doubtful,
        shares_column=found[0],
        is_unit_given=roles.amounts is not None,
        is_unit_guessed=roles.amounts is None and is_unclear,
    )


def _column_of(kind: str, preferred: list[str], kinds: Kinds, numbers: dict[str, Array]) -> str:
    """Return the first column of a kind, or an empty name if there is none."""
    others = [column for column, values in numbers.items() if not _is_a_rank(values)]
    return next((column for column in preferred + others if kinds.get(column) == kind), "")


def _is_a_rank(values: Array) -> bool:
    """Tell whether a column counts 1, 2, 3, as one named Position may."""
    return len(values) > 1 and np.array_equal(values, np.arange(len(values)) + 1)


def _differ(values: Array, reference: Array) -> Mask:
    return np.abs(values - reference) > _AGREEMENT * np.abs(reference)


def _realigned(
    table: Table, numbers: dict[str, Array], product: _Product
) -> tuple[dict[str, Array], Mask]:
    """Return the numbers with each shifted row put back, and which rows those were."""
    columns = table.columns
    grid = np.full((len(table), len(columns)), np.nan)
    for position, column in enumerate(columns):
        with suppress(DataError):
            grid[:, position] = _numbers_among_words(table, column)
    offsets = offsets_by_product(grid, [columns.index(column) for column in product])
    realigned = {column: shifted_column(grid, columns.index(column), offsets) for column in numbers}
    return realigned, offsets != 0


def _numbers_among_words(table: Table, column: str) -> Array:
    """Return a column's numbers, with NaN for a word. That is a fault only in a row that counts."""
    if not table.words_in(column):
        return table.numbers(column)
    has_a_number = np.array([is_number(cell) for cell in table.text(column)])
    values = np.full(len(table), np.nan)
    if has_a_number.any():
        values[has_a_number] = table.take(has_a_number).numbers(column)
    return values


def _kind_of(column: str) -> str | None:
    if _BEFORE_A_COUNT.match(" ".join(words_of(column))):
        return "shares"
    return next((kind for kind, words in _KINDS.items() if words.occurs_in(column)), None)


def _numeric_columns(table: Table, columns: list[str]) -> list[str]:
    """Return the columns of numbers, but no row numbers; or the last, whose fault is then named."""
    columns = [
        column
        for column in columns
        if not counts_rows(table, column) or _kind_of(column) == "shares"
    ]
    if not columns:
        raise DataError(f"{table.name} needs a column of assets and a column of holdings")
    return [column for column in columns if table.holds_numbers(column)] or columns[-1:]


def _compared_numbers(table: Table, kinds: Kinds) -> dict[str, Array]:
    """Return the numbers of the columns that could be shares, prices, values or weights."""
    numbers = {}
    for column in list(kinds)[:_MAX_COMPARED_COLUMNS]:
        if kinds[column] != "other" and table.holds_numbers(column):
            with suppress(DataError):  # an unclear decimal mark matters only in the chosen column
                numbers[column] = _numbers_among_words(table, column)
    return numbers


def _find_products(
    numbers: dict[str, Array], kinds: Kinds, last_prices: Array, is_known: Mask
) -> list[_Product]:
    """Find shares, prices and values by their product, unless their headings say otherwise.

    A price is known by its heading, or by being near the history's last prices.
    """
    rows = is_known if is_known.any() else np.ones_like(is_known)

    def could_be_prices(column: str) -> bool:
        if kinds[column] is None:
            return _mostly_agree(numbers[column], last_prices, rows, _PRICE_AGREEMENT)
        return kinds[column] == "price"

    products = []
    for price in filter(could_be_prices, numbers):
        others = [column for column in numbers if column != price]
        for shares, value in permutations(others, 2):
            if kinds[shares] not in ("shares", "amount", None):
                continue
            if kinds[value] not in ("value", "amount", None):
                continue
            if _mostly_agree(numbers[shares] * numbers[price], numbers[value], rows, _AGREEMENT):
                products.append(_Product(shares, price, value))
    return products


def _mostly_agree(values: Array, reference: Array, rows: Mask, tolerance: float) -> bool:
    compared = rows & np.isfinite(values + reference) & (reference != 0)
    if not compared.any():
        return False
    agrees = np.abs(values[compared] / reference[compared] - 1) <= tolerance
    return bool(agrees.mean() > _MIN_AGREEING_SHARE)


def _choose_column(
    table: Table, kinds: Kinds, numbers: dict[str, Array], is_known: Mask, own_currency: list[str]
) -> str:
    """Choose the column of holdings. Several candidates must all give the same weights."""
    if len(kinds) == 1 and "price" not in kinds.values():
        return next(iter(kinds))

    candidates = _candidates(kinds)
    if _mixed_currencies(table):
        converted = [
            name for name in candidates if name not in own_currency or _names_a_currency(name)
        ]
        candidates = converted or candidates
    rows = is_known if is_known.sum() > 1 else slice(None)
    compared = [numbers[column][rows] for column in candidates if column in numbers]
    agree = all(_are_proportional(compared[0], other) for other in compared[1:])
    if not candidates or _is_a_mere_guess(candidates, kinds) or not agree:
        raise DataError(
            f"{table.name}: any of {quoted(candidates or kinds)} could be the holdings; "
            "set --amount-column"
        )

    def count_gaps(column: str) -> int:
        return int(np.isnan(numbers[column]).sum()) if column in numbers else 0

    # A column of weights often lacks the cash that one of values has.
    return min(candidates, key=count_gaps)


def _candidates(kinds: Kinds) -> list[str]:
    """Return the columns of the best kind: values or weights, shares, and then local values."""

    def of_kind(*wanted: str | None) -> list[str]:
        return [column for column, kind in kinds.items() if kind in wanted]

    sizes = of_kind("value", "weight") or of_kind("amount")
    in_home_currency = [column for column in sizes if not _LOCAL_CURRENCY.occurs_in(column)]
    return in_home_currency or of_kind("shares") or sizes or of_kind(None)


def _is_a_mere_guess(candidates: list[str], kinds: Kinds) -> bool:
    """Tell whether the candidates have unknown headings, and are not just one that is left over."""
    if kinds[candidates[0]] is not None:
        return False
    is_left_over = len(candidates) == 1 and len(kinds) > 1
    return not is_left_over


def _are_proportional(first: Array, second: Array) -> bool:
    """Tell whether two columns give the same weights, on the rows where both have a number."""
    both = np.isfinite(first + second)
    first_total = np.abs(first[both]).sum()
    second_total = np.abs(second[both]).sum()
    if not first_total or not second_total:
        return True
    differences = first[both] / first_total - second[both] / second_total
    return bool(np.abs(differences).max() <= _AGREEMENT)


def _require_one_currency(table: Table, chosen: str) -> None:
    """Raise a DataError if a column lists several currencies, and the chosen heading names none."""
    currencies = _mixed_currencies(table)
    if currencies and not _names_a_currency(chosen):
        raise DataError(
            f"{table.name}: {chosen!r} seems to mix {listed(currencies)}; set --amount-column to "
            "a column in one currency, which may be this one"
        )


def _mixed_currencies(table: Table) -> list[str]:
    """Return the currencies of a column that lists several, if there is one."""
    for column in table.columns:
        cells = set() if table.holds_numbers(column) else set(table.text(column)) - {""}
        if len(cells) > 1 and cells <= CURRENCIES:
            return sorted(cells)
    return []


def _names_a_currency(column: str) -> bool:
    return not CURRENCIES.isdisjoint(_CAPITALS.findall(column))


def _unit(table: Table, column: str, values: Array, kind: str | None, has_prices: bool) -> str:
    """Decide the unit by the column's kind and its per cent signs.

    Whole numbers under an unclear heading, beside prices, could be shares or money: ask.
    """
    if kind == "shares":
        return "shares"
    if table.has_per_cent_signs(column):
        return "weight"  # they became fractions as they were read
    if kind in ("amount", None) and has_prices:
        has_fractions = (np.nan_to_num(values) % 1).any()
        if not has_fractions:
            raise DataError(
                f"{table.name}: {column!r} could count shares or money; "
                "set --amounts shares or --amounts value"
            )
    if _PER_CENT.occurs_in(" ".join(table.titles[column])):
        return "percent"
    return "weight" if kind == "weight" else "value"
