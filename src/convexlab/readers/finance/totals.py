"""Which rows of a table of holdings are totals, judged by their words and by their sums.

A row that equals a sum of others is skipped if that can hardly be chance, and else asked about:

    Total 1000      above 300 and 700         skipped, as it is named a total
    Stocks 911.55   above 300.25 and 611.30   skipped, as the sum has many digits
    Gold 3750       above 1500 and 2250       asked about, as round amounts often add up
    Gold 500        above 500                 a holding, unless other such rows are subtotals
"""

import math
from collections.abc import Iterator

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.finance.holding_rows import ASSET, CASH, CASH_WORDS, SKIP, Rows
from convexlab.readers.finance.sums import NAMED_TOLERANCE, Parts, parts_of
from convexlab.readers.names import Vocabulary, words_of
from convexlab.readers.reading import Notify
from convexlab.readers.tabular.column import Mask

_TOTAL = Vocabulary("total totals subtotal sum summe gesamt totaal totale 合計 小計 総計 総額")
# Unlike "total", these are in the name of no fund or firm.
_SUBTOTAL = Vocabulary("subtotal subtotals zwischensumme 小計")
# A label of these words alone, as "Account value", names no holding.
_ACCOUNT = Vocabulary("all account portfolio net asset assets market value worth")

# A sum with no more significant digits than this may match by chance, as 50 does 25 and 25.
_ROUND_DIGITS = 2
_ROUND_DIGITS_OF_A_RUN = 3  # a row has many runs beside it, so chance has more tries
# So may one of no more than this many times its parts' common divisor: 3750 is 5 times 750.
_FEW_MULTIPLES = 10**_ROUND_DIGITS
_DECIMALS = 6  # the divisor is sought to this place, which is beyond that of money and weights
# What weights add up to, as fractions and in per cent.
_WHOLES = (1, 100)
_LEAST_OF_A_WHOLE = 0.95  # a fund's many small weights are rounded to 0, and its cash is left out


def find_totals(
    rows: Rows, is_settled: Mask, is_skipped: Mask, notify: Notify, caution: Notify
) -> Mask:
    """Mark the totals among the rows that are not settled. The user skips those `is_skipped`."""
    search = _Search(rows, is_skipped)
    candidates = list(filter(search.could_be_total, np.flatnonzero(~is_settled).tolist()))
    for row in candidates:
        search.is_total[row] = not rows.is_known[row] and is_total_by_name(rows, row)
    for row in np.flatnonzero(is_skipped).tolist():
        if parts := next(search.sums(row), None):
            search.accept(row, parts)

    # Each total that is found marks off the sections of others, so go on until none is new.
    round_sums = []
    found = -1
    while found < search.is_total.sum():
        found = search.is_total.sum()
        for row in sorted(candidates, key=search.is_named, reverse=True):
            parts = None if search.is_total[row] else search.suspicious_sum(row)
            if parts and not search.could_be_chance(row, parts):
                search.accept(row, parts)
                if search.is_sum_of_round_amounts(row, parts):
                    round_sums.append(row)

    for row in candidates:
        if not search.is_total[row]:
            search.ask_if_it_may_be_a_total(row)
    for row in candidates:
        if search.is_total[row]:
            search.ask_if_it_does_not_add_up(row)
            notify(f"{rows.name}: skipped the total on line {rows.lines[row]} (see --holding).")
    if len(round_sums) == 1 and search.is_total.sum() == 1:  # several totals bear each other out
        (row,) = round_sums
        caution(
            f"Took {rows.label(row)!r} for a total, as it has no price and is the sum of other "
            f"rows. If it is a holding, {rows.advice(row, ASSET)}."
        )
    return search.is_total


def is_total_by_name(rows: Rows, row: int) -> bool:
    """Tell whether a row's words alone make it a total, unless it names a known asset."""
    return rows.says_only(row, _TOTAL) or rows.mentions(row, _SUBTOTAL)


class _Search:
    """The totals that have been found so far, which bear on whether a further row is one."""

    def __init__(self, rows: Rows, is_skipped: Mask) -> None:
        self._rows = rows
        self._is_skipped = is_skipped
        self._lacks_a_price = rows.is_priced.any() & ~rows.is_priced  # where holdings have one
        self._kinds_found: set[str] = set()  # a table with one kind of subtotal likely has more
        self.is_total = np.zeros(len(is_skipped), bool)

    def is_named(self, row: int) -> bool:
        """Tell whether a row has the word total. A known asset's name may have it among others."""
        if self._rows.is_known[row]:
            return self._rows.has_a_cell_of(row, _TOTAL)
        return self._rows.mentions(row, _TOTAL) or self._rows.mentions(row, _SUBTOTAL)

    def could_be_total(self, row: int) -> bool:
        """Tell whether a row is worth a search. One with shares and a price can only sum lots."""
        rows = self._rows
        if rows.is_known[row]:
            has_lots = (rows.asset_codes == rows.asset_codes[row]).sum() > 1
            return has_lots or (self.is_named(row) and not rows.is_priced[row])
        return is_total_by_name(rows, row) or not rows.is_priced[row]

    def accept(self, row: int, parts: Parts) -> None:
        self.is_total[row] = True
        is_subtotal = self._kind(row) == "of lots" or (self._is_counted & ~parts.rows).any()
        if is_subtotal:
            self._kinds_found.add(self._kind(row))

    def sums(self, row: int) -> Iterator[Parts]:
        """Yield the rows that add up to this one, without and then with those that are skipped."""
        rows = self._rows
        if np.isnan(rows.values[row]) or rows.values[row] == 0:
            return
        others = self._is_counted
        others[row] = False
        if rows.says_only(row, CASH_WORDS):  # cash can only be a total of cash
            others &= rows.speaks_of_cash
        is_likely = self._is_likely(row)
        for counted in (others & ~self._is_skipped, others):
            yield from parts_of(
                rows, row, counted, is_named=self.is_named(row), is_likely=is_likely
            )

    def suspicious_sum(self, row: int) -> Parts | None:
        """Return the rows that this one may total. Two equal holdings are mostly no such sign."""
        rows = self._rows
        if self._is_whole_already():
            return None
        value = rows.values[row]
        is_a_pair = (rows.values[self._is_counted] == value).sum() == 2
        is_an_odd_pair = (
            is_a_pair and not rows.is_known[row] and not _is_round(value, _ROUND_DIGITS)
        )
        for parts in self.sums(row):
            if self._is_shaped_as_a_total(row, parts) or self._lacks_a_price[row] or is_an_odd_pair:
                return parts
        return None

    def could_be_chance(self, row: int, parts: Parts) -> bool:
        """Tell whether a row might be a holding, although it equals the sum of these."""
        value = self._rows.values[row]
        if not self._is_shaped_as_a_total(row, parts):
            return True
        if self._declares_itself(row):
            return False
        is_a_section = parts.is_section and parts.rows.sum() > 1
        if _is_round(value, _ROUND_DIGITS if is_a_section else _ROUND_DIGITS_OF_A_RUN):
            return True
        return self.is_sum_of_round_amounts(row, parts) and not self._is_likely(row)

    def is_sum_of_round_amounts(self, row: int, parts: Parts) -> bool:
        """Tell whether the parts are round, while the row's label could be that of a holding."""
        rows = self._rows
        if self._declares_itself(row) or all(map(_ACCOUNT.is_all_of, words_of(rows.label(row)))):
            return False
        divisor = _common_divisor(rows.values[parts.rows])
        return bool(abs(rows.values[row]) <= _FEW_MULTIPLES * divisor)

    def ask_if_it_may_be_a_total(self, row: int) -> None:
        """Ask about a sum that could be chance, and about a row that is unlike a holding."""
        rows = self._rows
        label = rows.label(row)
        if self.suspicious_sum(row):
            doubt = f"{label!r} equals the sum of other rows, and could be their total"
            raise rows.question(row, doubt, SKIP, ASSET)
        if self._is_unlike_a_holding(row):
            doubt = f"{label!r} could be a total, but is no sum of other rows"
            raise rows.question(row, doubt, SKIP, ASSET)

    def ask_if_it_does_not_add_up(self, row: int) -> None:
        """Ask about a total that is no sum of the rows, of which one may be misread."""
        rows = self._rows
        value = rows.values[row]
        if np.isnan(value) or value == 0 or rows.amounts.unit == "shares":
            return
        if any((parts.rows & ~self._is_skipped).any() for parts in self.sums(row)):
            return
        if self._is_skipped[row - 1 : row].any():
            doubt = f"the total of {value:,.10g} counts rows that are skipped, which may be cash"
            raise rows.question(row, doubt, CASH, SKIP)
        doubt = f"the total is {value:,.10g}, but the other rows sum to {self._held:,.10g}"
        raise rows.question(row, doubt, SKIP)

    @property
    def _is_counted(self) -> Mask:
        return np.isfinite(self._rows.values) & ~self.is_total

    @property
    def _held(self) -> float:
        """The sum of the rows that are holdings so far."""
        return float(self._rows.values[self._is_counted & ~self._is_skipped].sum())

    def _kind(self, row: int) -> str:
        if self.is_named(row):
            return "named"
        return "of lots" if self._rows.is_known[row] else "unnamed"

    def _declares_itself(self, row: int) -> bool:
        """Tell whether a row has the word total, has no label, or is 1 or 100."""
        return self.is_named(row) or not self._rows.label(row) or _is_whole(self._rows.values[row])

    def _is_likely(self, row: int) -> bool:
        """Tell whether something other than its words and its amount suggests a total."""
        return bool(self._lacks_a_price[row]) or self._kind(row) in self._kinds_found

    def _is_whole_already(self) -> bool:
        """Tell whether the holdings sum to 1 or 100, so that none of them is counted twice."""
        if self._rows.amounts.unit not in ("weight", "percent"):
            return _is_whole(self._held)
        shares = self._held / np.array(_WHOLES)
        return bool(((shares >= _LEAST_OF_A_WHOLE) & (shares <= 1 + NAMED_TOLERANCE)).any())

    def _is_shaped_as_a_total(self, row: int, parts: Parts) -> bool:
        """Tell whether a row sums several; or one, under the word total or like other subtotals."""
        if parts.rows.sum() > 1 or self._kind(row) in self._kinds_found:
            return True
        return self.is_named(row) and parts.is_section

    def _is_unlike_a_holding(self, row: int) -> bool:
        """Tell whether a row that is no sum has two signs of a total, whose rows may be misread."""
        if self._rows.is_known[row] or np.isnan(self._rows.values[row]):
            return False
        lacks_a_price = self._lacks_a_price[row]
        follows_a_skipped_row = (self._is_skipped & ~self.is_total)[row - 1 : row].any()
        if self.is_named(row):
            return bool(lacks_a_price or follows_a_skipped_row or "named" in self._kinds_found)
        return bool(lacks_a_price and follows_a_skipped_row and not self._rows.speaks_of_cash[row])


def _common_divisor(values: Array) -> float:
    scale = 10.0**_DECIMALS
    return math.gcd(*(round(value * scale) for value in values.tolist())) / scale


def _is_whole(value: float) -> bool:
    return bool(np.isclose(value, _WHOLES).any())


def _is_round(value: float, digits: int) -> bool:
    return float(f"{value:.{digits}g}") == value
