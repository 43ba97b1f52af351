"""Columns that only number the rows."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.names import Vocabulary
from convexlab.readers.tabular.table import Table

COUNTERS = Vocabulary(
    "# id idx index no nr n° row run trial entry obs observation sample case record serial "
    "unnamed0 level0 runorder stdorder 番号"
)
# Fewer values than this run from 1 to n as easily by design.
MIN_COUNTED_ROWS = 8
# A counter has a value in nearly every row. This share allows for a few notes among them.
_MIN_FILLED_SHARE = 0.9


def whole_numbers(table: Table, column: str) -> Array | None:
    """Return a column's values without its gaps, if all are whole numbers and gaps are few."""
    values = table.numbers_or_none(column)
    if values is None or values[-1] % 1 > 0:  # one fraction spares a pass over all
        return None
    known = values[~np.isnan(values)]
    if known.size < _MIN_FILLED_SHARE * values.size or (known % 1).any():
        return None
    return known


def counts_rows(table: Table, column: str) -> bool:
    """Decide whether a column is a row number, or an index that a program wrote.

    Under a counter's name, or a blank one, distinct whole numbers are enough. Under any other
    they must rise or fall in steps of one.
    """
    values = whole_numbers(table, column)
    if values is None or values.min() < 0:
        return False
    has_blank_name = table.has_header and column in table.unnamed
    if (COUNTERS.is_all_of(column) or has_blank_name) and np.unique(values).size == values.size:
        return True
    return values.size >= MIN_COUNTED_ROWS and set(np.diff(values)) in ({1}, {-1})
