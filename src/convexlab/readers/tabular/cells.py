"""Words and values in a row of cells: the evidence on which a layout is judged."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.numbers import is_missing, is_number

# A row's cells, stripped, and without the empty ones at its end.
Cells = tuple[str, ...]

# A row is judged by this many cells at most. More would cost time on wide tables and tell little.
PROBED_COLUMNS = 24
# The same cells are probed by several tests in turn. This many covers a table's probed corner.
_CACHED_CELLS = 1024
# A message quotes this much of a cell, which is enough to find it.
_QUOTED_CHARACTERS = 40

_UNIT = re.compile(
    r"""
    [(\[].*[)\]]                                    # anything in brackets
    | [-%$€£¥] | °.                                 # a sign
    | (?: [kcmµμn]? (?:m|g|s|l|L|Pa|Hz|W|V|A|J|N|mol)   # a metric unit with its prefix,
        | min|h|K|bar|ppm|rpm                           # or another usual one,
      ) (?:/.+)?                                        # perhaps per something
    """,
    re.VERBOSE,
)


@lru_cache(_CACHED_CELLS)
def is_value(cell: str) -> bool:
    """Tell whether a cell is a number or a date."""
    return is_number(cell) or is_date(cell)


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a value nor a gap."""
    return not is_missing(cell) and not is_value(cell)


def is_row_of_words(cells: Cells) -> bool:
    """Tell whether a row has no values. NA can be a name, but a row of mostly gaps is no words."""
    filled = [cell for cell in cells[:PROBED_COLUMNS] if cell]
    return not any(map(is_value, filled)) and not mostly(is_missing, filled)


def is_row_of_units(cells: Cells) -> bool:
    """Tell whether most of a row's cells look like units. The first may label the row."""
    return mostly(_UNIT.fullmatch, [cell for cell in cells[1:] if cell])


def mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    """Tell whether more than half of the cells pass the test."""
    passed = sum(1 for cell in cells if test(cell))
    return 2 * passed > len(cells)


def cell_at(cells: Cells, column: int) -> str:
    """Return a row's cell, which is empty past the row's end."""
    return cells[column] if column < len(cells) else ""


def count_filled(cells: Cells) -> int:
    return len(cells) - cells.count("")


def excerpt(cell: str) -> str:
    """Return the start of a cell in quotation marks, for a message."""
    return repr(cell[:_QUOTED_CHARACTERS])
