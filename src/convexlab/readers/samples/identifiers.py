"""Columns of numbers that only tell rows apart, and would mislead a model as features."""

import numpy as np

from convexlab.readers.names import words_of
from convexlab.readers.tabular.cells import mostly
from convexlab.readers.tabular.counters import (
    COUNTERS,
    MIN_COUNTED_ROWS,
    counts_rows,
    whole_numbers,
)
from convexlab.readers.tabular.table import Table

# The last word of a name such as GuestId or "Order no".
_ENDINGS = {"id", "no", "nr", "number", "index", "key", "code", "#"}

# Nearly every row has an identifier to itself. This share allows for some that were entered twice.
_MIN_DISTINCT_SHARE = 0.9
# The less a column's name says, the more rows it takes before a pattern is no chance.
_MIN_NAMED_ROWS = 4
_MIN_UNNAMED_ROWS = 20
# Whole numbers this large are codes rather than counts or ages.
_MIN_LONG_CODE = 10_000
# Whole numbers of this many digits, as on a credit card, are beyond any count or sum of money.
_CERTAIN_CODE_DIGITS = 15
# From eight digits on, as in telephone numbers, they may be codes if all have one length.
_LEAST_POSSIBLE_CODE = 10_000_000


def identifies_rows(table: Table, column: str, *, is_designed: bool) -> bool:
    """Decide whether a column is a counter, or a code that nearly every row has to itself.

    In a designed experiment a setting may rise or be shuffled by design, so more is asked there.
    """
    if counts_rows(table, column) or _has_row_names(table, column):
        return True
    lengths = [] if is_designed else _lengths_of_long_numbers(table, column)
    if lengths and np.median(lengths) >= _CERTAIN_CODE_DIGITS:
        return True
    values = whole_numbers(table, column)
    if values is None:
        return False
    rows = values.size
    is_distinct = np.unique(values).size >= _MIN_DISTINCT_SHARE * rows
    if is_distinct and rows >= _MIN_NAMED_ROWS and is_named_as_a_counter(table, column):
        return True

    # A counter from which some rows were taken out.
    steps = np.diff(values)
    rises = bool((steps > 0).all())
    if rows >= MIN_COUNTED_ROWS and rises and (steps == 1).mean() > 0.5:
        return True

    if is_designed or rows < _MIN_UNNAMED_ROWS:
        return False
    if is_shuffled_count(table, column):
        return True
    # The first column is the usual place of an identifier, so weaker signs count there.
    if column != table.columns[0]:
        return False
    has_long_codes = is_distinct and bool(np.median(values) >= _MIN_LONG_CODE)
    return rises or (has_long_codes and column in table.unnamed)


def may_be_codes(table: Table, column: str) -> bool:
    """Tell whether a column has long whole numbers of one length, nearly all of them distinct."""
    return len(set(_lengths_of_long_numbers(table, column))) == 1


def _lengths_of_long_numbers(table: Table, column: str) -> list[int]:
    """Return the cells' lengths if they are long runs of digits, and nearly all distinct.

    Any other column gives none. Gaps do not count, however many there are.
    """
    values = table.numbers_or_none(column)
    # The numbers settle most columns, and spare the pass over the file that text takes.
    if values is None or not (values >= _LEAST_POSSIBLE_CODE).any() or (values % 1 > 0).any():
        return []
    cells = [cell for cell in table.text(column) if cell]
    is_distinct = len(set(cells)) >= _MIN_DISTINCT_SHARE * len(cells)
    if len(cells) < _MIN_UNNAMED_ROWS or not is_distinct or not all(map(str.isdecimal, cells)):
        return []
    return list(map(len, cells))


def _has_row_names(table: Table, column: str) -> bool:
    """Tell whether a header leaves a column of distinct numbers blank, most of them whole.

    R names the rows of a resample so, with 7.1 for a second copy of row 7.
    """
    if not table.has_header or column not in table.unnamed:
        return False
    labels = table.distinct(column)
    return len(labels) == len(table) and mostly(str.isdecimal, labels)


def is_named_as_a_counter(table: Table, column: str) -> bool:
    """Tell whether a column has a name such as "run" or "GuestId", or a blank one in a header."""
    if column in table.unnamed:
        return table.has_header
    if COUNTERS.is_all_of(column) or column.startswith("番号"):
        return True
    words = words_of(column)
    return bool(words) and words[-1] in _ENDINGS


def is_shuffled_count(table: Table, column: str) -> bool:
    """Tell whether a column has each whole number of a range exactly once, in any order."""
    values = whole_numbers(table, column)
    if values is None or values.size < MIN_COUNTED_ROWS:
        return False
    return bool(values.size == np.unique(values).size == np.ptp(values) + 1)
