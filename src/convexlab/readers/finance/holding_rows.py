"""Which rows of a table of holdings are cash, and which are totals.

A row that names an asset of the history is that asset. The others are judged by their words and
by their numbers.
"""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.finance.amounts import Amounts
from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.names import Vocabulary, name_key, words_of
from convexlab.readers.reading import DataError, Notify, listed
from convexlab.readers.tabular.column import Mask

ASSET = "asset"
CASH = "cash"
SKIP = "skip"
# One of those three for each row.
RowRoles = NDArray[np.object_]

_TOTAL = Vocabulary("total totals subtotal sum summe gesamt totaal totale 合計 小計 総計 総額")
_CASH = Vocabulary(
    "cash sweep moneymarket money mrf pending settlement bargeld kasse liquidités liquiditeiten "
    "efectivo 現金 預り金 預かり金"
)
# These add nothing to either, as in "Account Total" or "Cash & Cash Equivalents".
_NEUTRAL = Vocabulary(
    "account accounts portfolio grand sub net value market assets holdings positions and of in "
    "balance investments equivalents fund activity available held free"
)

# How near, as a share of itself, a total must be to the sum of its rows.
_NAMED_TOTAL_TOLERANCE = 5e-3  # the word vouches for it, so the rows may be rounded weights
_UNNAMED_TOTAL_TOLERANCE = 1e-4  # only the sum does, so a chance match must be rare
# What weights add up to, as fractions and in per cent.
_WHOLES = (1, 100)


@dataclass(frozen=True)
class Rows:
    """The rows of a table of holdings. Each sequence and array has an entry for each."""

    name: str  # of the file
    lines: NDArray[np.int64]
    cells: Sequence[str]  # the column of assets
    texts: Sequence[Sequence[str]]  # the other columns of words
    is_known: Mask  # the row names an asset of the history
    values: Array  # the column of amounts
    amounts: Amounts

    @cached_property
    def _cells_of_known_rows(self) -> list[set[str]]:
        return [set(compress(column, self.is_known)) for column in self.texts]

    def words(self, row: int) -> list[str]:
        """Return what a row says of itself. A cell that a known asset has too says nothing."""
        columns = zip(self.texts, self._cells_of_known_rows, strict=True)
        own = [column[row] for column, common in columns if column[row] not in common]
        return [self.cells[row], *own]

    def label(self, row: int) -> str:
        """Return the first thing that a row says of itself."""
        return next(filter(None, self.words(row)), "")

    def mentions(self, row: int, vocabulary: Vocabulary) -> bool:
        """Tell whether a row has one of these words, as "Total Bond Fund" has total."""
        return any(map(vocabulary.occurs_in, self.words(row)))

    def says_only(self, row: int, vocabulary: Vocabulary) -> bool:
        """Tell whether a cell has these words and only neutral ones besides."""
        return any(_says_only(text, vocabulary) for text in self.words(row))

    def question(self, row: int, doubt: str, *roles: str) -> DataError:
        """Return an error that gives the option for each role that the row could have."""
        key = self.label(row) or self.lines[row]
        options = " or ".join("--holding " + shlex.quote(f"{key}={role}") for role in roles)
        return DataError(f"{self.name}, line {self.lines[row]}: {doubt}; set {options}")


def _says_only(text: str, vocabulary: Vocabulary) -> bool:
    words = [word for word in words_of(text) if not (_NEUTRAL.is_all_of(word) or is_currency(word))]
    return bool(words) and all(map(vocabulary.occurs_in, words))


def row_roles(rows: Rows, given: Mapping[str, str], notify: Notify) -> RowRoles:
    """Return each row's role. `given` has the user's, by the row's label or its line."""
    roles = np.full(len(rows.cells), ASSET, object)
    is_settled = rows.is_known.copy()
    for wanted, role in given.items():
        is_named = _rows_named(rows, wanted)
        roles[is_named] = role
        is_settled[is_named] = True
    unsettled = np.flatnonzero(~is_settled).tolist()

    # Totals that say so, then those that only add up, and then cash.
    totals = [row for row in unsettled if rows.says_only(row, _TOTAL)]
    roles[totals] = SKIP
    for row in unsettled:
        if row not in totals and _adds_up(rows, roles, row) and _is_total(rows, roles, row):
            totals.append(row)
            roles[row] = SKIP
    for row in unsettled:
        if row not in totals:
            roles[row] = _role_of(rows, row, notify)

    for row in totals:
        _require_correct_total(rows, roles, row)
        notify(f"{rows.name}: skipped the total on line {rows.lines[row]} (see --holding).")
    _require_complete_rows(rows, roles)
    return roles


def _rows_named(rows: Rows, wanted: str) -> list[bool]:
    key = name_key(wanted)
    is_named = [
        key in (name_key(rows.label(row)), str(line)) for row, line in enumerate(rows.lines)
    ]
    if not any(is_named):
        raise DataError(
            f"--holding: {rows.name} has no row {wanted!r}; it has {listed(rows.cells)}"
        )
    return is_named


def _adds_up(rows: Rows, roles: RowRoles, row: int) -> bool:
    """Tell whether a row's amount is the sum of a group that a total could stand for."""
    value = rows.values[row]
    if np.isnan(value):
        return False
    is_named = rows.mentions(row, _TOTAL)
    tolerance = _NAMED_TOTAL_TOLERANCE if is_named else _UNNAMED_TOTAL_TOLERANCE
    min_rows = 1 if is_named else 2  # two holdings may well be equal
    return any(
        group.sum() >= min_rows and abs(rows.values[group].sum() - value) <= tolerance * abs(value)
        for group in _summable_groups(rows, roles, row)
    )


def _summable_groups(rows: Rows, roles: RowRoles, row: int) -> list[Mask]:
    """Return all other rows; all but the cash; all above; and the section on either side."""
    positions = np.arange(len(roles))
    ends_a_section = (roles == SKIP) | np.isnan(rows.values)
    section_ends = np.flatnonzero(ends_a_section)
    previous_end = section_ends[section_ends < row].max(initial=-1)
    next_end = section_ends[section_ends > row].min(initial=len(roles))

    others = ~ends_a_section & (positions != row)
    above = others & (positions < row)
    below = others & (positions > row)
    return [
        others,
        others & (roles != CASH),
        above,
        above & (positions > previous_end),
        below & (positions < next_end),
    ]


def _is_total(rows: Rows, roles: RowRoles, row: int) -> bool:
    """Decide whether a row that adds up is a total. That can be chance, as in 50, 25 and 25."""
    # A holding has shares and a price, is cash, or is needed to make the weights whole.
    shares = rows.amounts.shares
    prices = rows.amounts.prices
    if shares is not None and prices is not None and np.isfinite(prices[row] * shares[row]):
        return False
    if rows.says_only(row, _CASH) or _is_whole(np.nansum(rows.values[roles != SKIP])):
        return False

    # A total says so, has no name, is the whole, or has too many digits for chance.
    value = rows.values[row]
    is_round = float(f"{value:.2g}") == value
    if rows.mentions(row, _TOTAL) or not rows.label(row) or _is_whole(value) or not is_round:
        return True
    doubt = f"{rows.label(row)!r} equals the sum of other rows, and could be their total"
    raise rows.question(row, doubt, SKIP, ASSET)


def _is_whole(value: float) -> bool:
    return bool(np.isclose(value, _WHOLES).any())


def _role_of(rows: Rows, row: int, notify: Notify) -> str:
    """Return the role of a row that is neither a known asset nor a total."""
    if _is_section_heading(rows, row):
        notify(f"{rows.name}: skipped line {rows.lines[row]}, which has no numbers.")
        return SKIP
    if not _is_cash(rows, row):
        return ASSET
    if name_key(rows.label(row)) != CASH:
        notify(f"{rows.name}: took {rows.label(row)!r} for cash to invest (see --holding).")
    return CASH


def _is_section_heading(rows: Rows, row: int) -> bool:
    """Tell whether a row has one word and no numbers, in a table where a holding has much more."""
    columns = (rows.values, rows.amounts.shares, rows.amounts.prices)
    numbers = [column[row] for column in columns if column is not None]
    is_detailed = bool(rows.texts) or len(numbers) == len(columns)
    words = [word for word in rows.words(row) if word]
    return is_detailed and len(words) == 1 and bool(np.isnan(numbers).all())


def _is_cash(rows: Rows, row: int) -> bool:
    """Decide whether a row is cash. A fund may have cash in its name, but it has a price."""
    is_a_currency = is_currency(rows.label(row))
    if not (is_a_currency or rows.mentions(row, _CASH)):
        return False
    shares = rows.amounts.shares
    prices = rows.amounts.prices
    if prices is not None and not np.isnan(prices[row]):
        return bool(prices[row] == 1)
    if is_a_currency or rows.says_only(row, _CASH):
        return True
    if shares is not None and rows.amounts.unit != "shares":
        return bool(np.isnan(shares[row]) or shares[row] == rows.values[row])
    raise rows.question(row, f"{rows.label(row)!r} could be cash or a fund", CASH, ASSET)


def _require_correct_total(rows: Rows, roles: RowRoles, row: int) -> None:
    """Raise a DataError if a total is no sum of the rows, of which one may have been misread."""
    value = rows.values[row]
    if np.isnan(value) or rows.amounts.unit == "shares" or _adds_up(rows, roles, row):
        return
    rest = np.nansum(rows.values[roles != SKIP])
    doubt = f"the total is {value:,.10g}, but the other rows sum to {rest:,.10g}"
    raise rows.question(row, doubt, SKIP)


def _require_complete_rows(rows: Rows, roles: RowRoles) -> None:
    for row in np.flatnonzero(roles != SKIP).tolist():
        if np.isnan(rows.values[row]):
            raise rows.question(row, "the holding is missing", SKIP)
        if roles[row] == ASSET and not rows.label(row):
            raise rows.question(row, "the asset is missing", SKIP)
