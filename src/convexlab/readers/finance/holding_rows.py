"""What each row of a table of holdings says of itself, and whether it is cash or an asset.

A row that names an asset of the history is that asset. The others are judged by their words and
by their numbers.
"""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.finance.amounts import Amounts
from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.names import Vocabulary, name_key, words_of
from convexlab.readers.reading import DataError, Notify, lines, listed
from convexlab.readers.tabular.column import Mask

ASSET = "asset"
CASH = "cash"
SKIP = "skip"
# One of those three for each row.
RowRoles = NDArray[np.object_]

CASH_WORDS = Vocabulary(
    "cash sweep moneymarket money mrf pending settlement bargeld kasse liquidités liquiditeiten "
    "efectivo 現金 預り金 預かり金"
)
# These add nothing to either, as in "Account Total" or "Cash & Cash Equivalents".
_NEUTRAL = Vocabulary(
    "account accounts portfolio grand sub net value market assets holdings positions and of in "
    "balance investments equivalents fund activity available held free"
)

# Cash is counted in units that are worth 1, up to this rounding of their number.
_CASH_UNIT_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Rows:
    """The rows of a table of holdings. Each sequence and array has an entry for each."""

    name: str  # of the file
    lines: NDArray[np.int64]
    cells: Sequence[str]  # the column of assets
    texts: Sequence[Sequence[str]]  # the other columns of words
    assets: Sequence[str | None]  # the asset of the history that the row names
    amounts: Amounts

    @cached_property
    def is_known(self) -> Mask:
        return np.array([asset is not None for asset in self.assets])

    @cached_property
    def asset_codes(self) -> NDArray[np.intp]:
        """A number that the rows of one known asset share."""
        return pd.factorize(np.array(self.assets, object))[0]

    @cached_property
    def is_priced(self) -> Mask:
        """Whether a row has both shares and a price, as no total has."""
        return np.isfinite(self.amounts.shares * self.amounts.prices)

    @property
    def values(self) -> Array:
        return self.amounts.values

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

    def has_a_cell_of(self, row: int, vocabulary: Vocabulary) -> bool:
        """Tell the same as `says_only`, but of all the row's cells."""
        return any(_says_only(column[row], vocabulary) for column in [self.cells, *self.texts])

    @cached_property
    def speaks_of_cash(self) -> Mask:
        """Whether a row that is no known asset is a currency, or has a word for cash."""
        return ~self.is_known & [
            is_currency(self.label(row)) or self.mentions(row, CASH_WORDS)
            for row in range(len(self.cells))
        ]

    def named(self, wanted: str) -> Mask:
        """Mark the rows that --holding names: by their label, or else the one on that line."""
        is_named = np.array(
            [name_key(self.label(row)) == name_key(wanted) for row in range(len(self.cells))]
        )
        if not is_named.any():
            is_named = self.lines.astype(str) == wanted.strip().removeprefix("line ")
        if not is_named.any():
            labels = filter(None, map(self.label, range(len(self.cells))))
            raise DataError(
                f"--holding: {self.name} has no row {wanted!r}; it has {listed(labels)}"
            )
        return is_named

    def question(self, row: int, doubt: str, *roles: str) -> DataError:
        """Return an error that gives the option for each role that the row could have."""
        advice = self.advice(row, *roles)
        return DataError(f"{self.name}, line {self.lines[row]}: {doubt}; {advice}")

    def advice(self, row: int, *roles: str) -> str:
        """Return the options that give a role to this row, and to no other of the same label."""
        key = self.label(row)
        if not key or self.named(key).sum() > 1:
            key = f"line {self.lines[row]}"
        options = " or ".join("--holding " + shlex.quote(f"{key}={role}") for role in roles)
        return f"set {options}"


def _says_only(text: str, vocabulary: Vocabulary) -> bool:
    words = [word for word in words_of(text) if not (_NEUTRAL.is_all_of(word) or is_currency(word))]
    return bool(words) and all(map(vocabulary.occurs_in, words))


def cash_or_asset(rows: Rows, row: int, notify: Notify) -> str:
    """Return the role of a holding that is no known asset."""
    if not _is_cash(rows, row):
        return ASSET
    if name_key(rows.label(row)) != CASH:
        notify(f"{rows.name}: took {rows.label(row)!r} for cash to invest (see --holding).")
    return CASH


def is_no_holding(rows: Rows, row: int) -> bool:
    """Tell whether a row without an amount is a heading, or part of a section below the holdings.

    A heading is one cell, in a table where a holding has much more.
    """
    amounts = rows.amounts
    is_detailed = bool(rows.texts) or np.isfinite(amounts.shares).any()
    if np.isfinite(amounts.values[row]) or rows.is_priced[row] or not is_detailed:
        return False

    has_a_number = np.isfinite([amounts.shares[row], amounts.prices[row]]).any()
    last = np.flatnonzero(np.isfinite(amounts.values)).max(initial=0)
    follows_a_blank_line = row > last and rows.lines[row] - rows.lines[last] > row - last
    if follows_a_blank_line:
        return not (has_a_number and rows.speaks_of_cash[row])
    words = [word for word in rows.words(row) if word]
    return len(words) == 1 and not has_a_number and (bool(rows.texts) or bool(rows.is_priced.any()))


def with_cash_amounts(rows: Rows, notify: Notify) -> Rows:
    """Return the rows with each amount of cash in place. Its units and its value are one number."""
    amounts = rows.amounts
    if amounts.unit not in ("shares", "value"):
        return rows
    values = amounts.values.copy()
    for row in np.flatnonzero(np.isnan(values) & ~rows.is_known).tolist():
        if rows.says_only(row, CASH_WORDS) and not rows.is_priced[row]:
            values[row] = np.fmax(amounts.shares[row], amounts.money[row])
    if filled := rows.lines[np.isnan(amounts.values) & ~np.isnan(values)].tolist():
        notify(
            f"{rows.name}: took the cash on {lines(filled)} from another column, as "
            f"{amounts.column!r} has none."
        )
    return replace(rows, amounts=amounts._replace(values=values))


def _is_cash(rows: Rows, row: int) -> bool:
    """Decide whether a row is cash. A fund may have cash in its name, but it has a price."""
    if not rows.speaks_of_cash[row]:
        return False
    amounts = rows.amounts
    if np.isclose(amounts.shares[row], amounts.money[row], rtol=_CASH_UNIT_TOLERANCE):
        return True
    if np.isfinite(amounts.prices[row]):
        return bool(amounts.prices[row] == 1)
    if is_currency(rows.label(row)) or rows.says_only(row, CASH_WORDS):
        return True
    if amounts.unit != "shares" and np.isfinite(amounts.shares).any():
        return bool(np.isnan(amounts.shares[row]))
    raise rows.question(row, f"{rows.label(row)!r} could be cash or a fund", CASH, ASSET)
