"""Which rows of a table of holdings are totals, judged by their sums and then by their words."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.finance.holding_rows import ASSET, CASH, CASH_WORDS, SKIP, Rows
from convexlab.readers.names import Vocabulary
from convexlab.readers.reading import Notify
from convexlab.readers.tabular.column import Mask

_TOTAL = Vocabulary("total totals subtotal sum summe gesamt totaal totale 合計 小計 総計 総額")
# Unlike "total", these are in the name of no fund or firm.
_SUBTOTAL = Vocabulary("subtotal subtotals zwischensumme 小計")

# How near, as a share of itself, a total must be to the sum of its rows.
_NAMED_TOLERANCE = 5e-3  # the word vouches for it, so the rows may be rounded weights
_UNNAMED_TOLERANCE = 1e-4  # only the sum does, so a chance match must be rare
# A sum with no more significant digits than this may match by chance, as 50 does 25 and 25.
_ROUND_DIGITS = 2
_ROUND_DIGITS_OF_A_RUN = 3  # a row has many runs beside it, so chance has more tries
# What weights add up to, as fractions and in per cent.
_WHOLES = (1, 100)
_LEAST_OF_A_WHOLE = 0.95  # a fund's many small weights are rounded to 0, and its cash is left out


class _Style(Enum):
    """The kinds of subtotal. A table that has one of a kind is likely to have more."""

    NAMED = auto()
    UNNAMED = auto()
    OF_LOTS = auto()


class _Parts(NamedTuple):
    """Rows whose sum another row equals."""

    rows: Mask
    is_closed: bool = True  # they are a whole table or section, and not just a run within one


def find_totals(rows: Rows, is_settled: Mask, is_skipped: Mask, notify: Notify) -> Mask:
    """Mark the totals among the rows that are not settled. The user skips those `is_skipped`."""
    search = _Search(rows, is_skipped)
    candidates = list(filter(search.could_be_total, np.flatnonzero(~is_settled).tolist()))
    for row in candidates:
        search.is_total[row] = not rows.is_known[row] and is_total_by_name(rows, row)
    for row in np.flatnonzero(is_skipped).tolist():
        if parts := next(search.sums(row), None):
            search.accept(row, parts)

    # Each total that is found marks off the sections of others, so go on until none is new.
    found = -1
    while found < search.is_total.sum():
        found = search.is_total.sum()
        for row in sorted(candidates, key=search.is_named, reverse=True):
            parts = None if search.is_total[row] else search.parts_as_a_total(row)
            if parts and search.is_beyond_chance(row, parts):
                search.accept(row, parts)

    for row in candidates:
        if not search.is_total[row]:
            search.require_no_total(row)
    for row in candidates:
        if search.is_total[row]:
            search.require_correct(row)
            notify(f"{rows.name}: skipped the total on line {rows.lines[row]} (see --holding).")
    return search.is_total


def is_total_by_name(rows: Rows, row: int) -> bool:
    """Tell whether a row's words alone make it a total, unless it names a known asset."""
    return rows.says_only(row, _TOTAL) or rows.mentions(row, _SUBTOTAL)


class _Search:
    """The totals that have been found so far, and the sums that a further one could stand for."""

    def __init__(self, rows: Rows, is_skipped: Mask) -> None:
        self._rows = rows
        self._is_skipped = is_skipped
        self._assets = pd.factorize(np.array(rows.assets, object))[0]  # a number for each
        self._is_cash = np.array([rows.speaks_of_cash(row) for row in range(len(is_skipped))])
        self._is_bare = rows.is_priced.any() & ~rows.is_priced  # it lacks what the holdings have
        self._styles: set[_Style] = set()
        self.is_total = np.zeros(len(is_skipped), bool)

    # What a row seems to be

    def is_named(self, row: int) -> bool:
        """Tell whether a row has the word total. A known asset's name may have it among others."""
        if self._rows.is_known[row]:
            return self._rows.has_a_cell_of(row, _TOTAL)
        return self._rows.mentions(row, _TOTAL) or self._rows.mentions(row, _SUBTOTAL)

    def could_be_total(self, row: int) -> bool:
        """Tell whether a row is worth a search. One with shares and a price can only sum lots."""
        rows = self._rows
        if rows.is_known[row]:
            has_lots = (self._assets == self._assets[row]).sum() > 1
            return has_lots or (self.is_named(row) and not rows.is_priced[row])
        return is_total_by_name(rows, row) or not rows.is_priced[row]

    def _style(self, row: int) -> _Style:
        if self.is_named(row):
            return _Style.NAMED
        return _Style.OF_LOTS if self._rows.is_known[row] else _Style.UNNAMED

    # The decisions

    def accept(self, row: int, parts: _Parts) -> None:
        self.is_total[row] = True
        if self._style(row) is _Style.OF_LOTS or (self._has_amount() & ~parts.rows).any():
            self._styles.add(self._style(row))

    def parts_as_a_total(self, row: int) -> _Parts | None:
        """Return the rows that this one may total, unless the weights need it to be whole."""
        if self._is_whole_already():
            return None
        return next((parts for parts in self.sums(row) if self._is_telling(row, parts)), None)

    def _is_whole_already(self) -> bool:
        total = self._sum_of_holdings()
        if self._rows.amounts.unit not in ("weight", "percent"):
            return _is_whole(total)
        return any(_LEAST_OF_A_WHOLE <= total / whole <= 1 + _NAMED_TOLERANCE for whole in _WHOLES)

    def _is_telling(self, row: int, parts: _Parts) -> bool:
        """Tell whether a sum speaks for a total. Two holdings may well be equal, if round."""
        if parts.rows.sum() > 1 or self._is_expected(row, parts) or self._is_bare[row]:
            return True
        value = self._rows.values[row]
        is_a_pair = (self._rows.values[self._has_amount()] == value).sum() == 2
        return is_a_pair and not self._rows.is_known[row] and not _is_round(value, _ROUND_DIGITS)

    def _is_expected(self, row: int, parts: _Parts) -> bool:
        """Tell whether the row's name or other totals lead one to expect a total of one row."""
        return self._style(row) in self._styles or (self.is_named(row) and parts.is_closed)

    def is_beyond_chance(self, row: int, parts: _Parts) -> bool:
        """Tell whether a sum says so, has no name, is the whole, or has too many digits."""
        if parts.rows.sum() == 1 and not self._is_expected(row, parts):
            return False
        value = self._rows.values[row]
        if self.is_named(row) or not self._rows.label(row) or _is_whole(value):
            return True
        is_one_of_few = parts.is_closed and parts.rows.sum() > 1
        return not _is_round(value, _ROUND_DIGITS if is_one_of_few else _ROUND_DIGITS_OF_A_RUN)

    def require_no_total(self, row: int) -> None:
        """Ask about a sum that could be chance, and about a row that is unlike a holding."""
        rows = self._rows
        label = rows.label(row)
        if self.parts_as_a_total(row):
            doubt = f"{label!r} equals the sum of other rows, and could be their total"
            raise rows.question(row, doubt, SKIP, ASSET)
        if self._is_like_a_total(row):
            doubt = f"{label!r} could be a total, but is no sum of other rows"
            raise rows.question(row, doubt, SKIP, ASSET)

    def _is_like_a_total(self, row: int) -> bool:
        """Tell whether a row that is no sum has two signs of a total, whose rows may be misread."""
        if self._rows.is_known[row] or np.isnan(self._rows.values[row]):
            return False
        is_bare = self._is_bare[row] and not self._is_cash[row]
        follows_a_skipped_row = (self._is_skipped & ~self.is_total)[row - 1 : row].any()
        if self.is_named(row):
            return bool(self._is_bare[row] or follows_a_skipped_row or _Style.NAMED in self._styles)
        return bool(is_bare and follows_a_skipped_row)

    def require_correct(self, row: int) -> None:
        """Raise a DataError if a total is no sum of the rows, of which one may be misread."""
        rows = self._rows
        value = rows.values[row]
        if np.isnan(value) or value == 0 or rows.amounts.unit == "shares":
            return
        if any((parts.rows & ~self._is_skipped).any() for parts in self.sums(row)):
            return
        if self._is_skipped[row - 1 : row].any():
            doubt = f"the total of {value:,.10g} counts rows that are skipped, which may be cash"
            raise rows.question(row, doubt, CASH, SKIP)
        rest = self._sum_of_holdings()
        doubt = f"the total is {value:,.10g}, but the other rows sum to {rest:,.10g}"
        raise rows.question(row, doubt, SKIP)

    # The sums

    def _has_amount(self) -> Mask:
        return np.isfinite(self._rows.values) & ~self.is_total

    def _sum_of_holdings(self) -> float:
        return float(self._rows.values[self._has_amount() & ~self._is_skipped].sum())

    def sums(self, row: int) -> Iterator[_Parts]:
        """Yield the rows that add up to this one, with or without those that the user skips."""
        values = self._rows.values
        if np.isnan(values[row]) or values[row] == 0:
            return
        share = _NAMED_TOLERANCE if self.is_named(row) else _UNNAMED_TOLERANCE
        tolerance = share * abs(values[row])

        others = self._has_amount()
        others[row] = False
        if self._rows.says_only(row, CASH_WORDS):  # cash can only be a total of cash
            others &= self._is_cash
        for counted in (others & ~self._is_skipped, others):
            for group in self._groups(row, counted):
                if abs(values[group].sum() - values[row]) <= tolerance:
                    yield _Parts(group)
            if not self._rows.is_known[row]:
                yield from self._runs(row, counted, tolerance)

    def _groups(self, row: int, counted: Mask) -> list[Mask]:
        """Return all other rows, and all but the cash; or the other lots of the row's asset."""
        everything = [counted, counted & ~self._is_cash]
        if not self._rows.is_known[row]:
            return everything
        lots = counted & (self._assets == self._assets[row])
        if self.is_named(row) and counted.sum() > 1:
            return [lots, *everything]
        return [lots]

    def _runs(self, row: int, counted: Mask, tolerance: float) -> Iterator[_Parts]:
        """Yield the runs of rows that begin directly above or below this one, and add up to it.

        A run ends with a section, or at a row that names no known asset and so could be the next
        total. Among many unknown assets that is chance, unless such totals are to be expected.
        """
        rows = self._rows
        is_expected = self._is_bare[row] or self._style(row) in self._styles
        for side in (np.arange(row)[::-1], np.arange(row + 1, len(counted))):
            sums = np.cumsum(np.where(counted, rows.values, 0.0)[side])
            matches = counted[side] & (np.abs(sums - rows.values[row]) <= tolerance)
            for last in np.flatnonzero(matches).tolist():
                run = counted & np.isin(range(len(counted)), side[: last + 1])
                if run.sum() == 1 and last > 0 and not self.is_named(row):
                    continue  # an equal holding in another section
                beyond = side[last + 1 : last + 2]
                is_mostly_known = 2 * rows.is_known[run].sum() >= run.sum()
                if not counted[beyond].any():
                    yield _Parts(run)
                elif not rows.is_known[beyond].any() and (is_mostly_known or is_expected):
                    yield _Parts(run, is_closed=False)


def _is_whole(value: float) -> bool:
    return bool(np.isclose(value, _WHOLES).any())


def _is_round(value: float, digits: int) -> bool:
    return float(f"{value:.{digits}g}") == value
