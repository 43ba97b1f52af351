"""Columns of numbers that only tell rows apart."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.names import Vocabulary, words_of
from convexlab.readers.tabular.table import Table

_COUNTERS = Vocabulary(
    "# id idx index no nr n° row run trial entry obs observation sample case record serial "
    "unnamed0 level0 runorder stdorder 番号"
)
_ENDINGS = {"id", "no", "nr", "number", "index", "key", "code", "#"}
# Fewer rows than this run from 1 to n as easily by design.
_LEAST_ROWS = 8


def _whole_numbers(table: Table, column: str) -> Array | None:
    """Those of a column that has no others, and few gaps."""
    values = table.numbers_or_none(column)
    if values is None or values[-1] % 1 > 0:
        return None
    known = values[~np.isnan(values)]
    return None if known.size < 0.9 * values.size or (known % 1).any() else known


def is_named_as_a_counter(table: Table, column: str) -> bool:
    if column in table.unnamed:
        return table.has_header
    return (
        _COUNTERS.is_all_of(column)
        or column.startswith("番号")
        or (words_of(column) or [""])[-1] in _ENDINGS
    )


def counts_rows(table: Table, column: str) -> bool:
    """A row number or an index that a program wrote, under any name."""
    if (values := _whole_numbers(table, column)) is None or values.min() < 0:
        return False
    named = _COUNTERS.is_all_of(column) or (column in table.unnamed and table.has_header)
    if named and np.unique(values).size == values.size:
        return True
    return values.size >= _LEAST_ROWS and set(np.diff(values)) in ({1}, {-1})


def is_shuffled_count(table: Table, column: str) -> bool:
    values = _whole_numbers(table, column)
    return (
        values is not None
        and _LEAST_ROWS <= values.size == np.unique(values).size == np.ptp(values) + 1
    )


def identifies_rows(table: Table, column: str, designed: bool) -> bool:
    """A counter, perhaps with rows taken out, or a code that nearly every row has to itself.

    In a `designed` experiment a setting may rise from row to row, so more is asked.
    """
    if counts_rows(table, column):
        return True
    if (values := _whole_numbers(table, column)) is None:
        return False
    distinct, rows = np.unique(values).size, values.size
    if is_named_as_a_counter(table, column) and distinct >= 0.9 * rows and rows > 3:
        return True
    steps = np.diff(values)
    if rows >= _LEAST_ROWS and (steps > 0).all() and (steps == 1).mean() > 0.5:
        return True
    if designed or rows < 2.5 * _LEAST_ROWS:
        return False
    leading = column == table.columns[0]
    long_codes = column in table.unnamed and distinct >= 0.9 * rows and np.median(values) >= 1e4
    return is_shuffled_count(table, column) or (leading and bool((steps > 0).all() or long_codes))
