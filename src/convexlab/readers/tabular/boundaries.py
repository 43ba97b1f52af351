"""Where one table of a text ends and the next begins.

A table begins with a row of words below rows of values, after a gap, a title or a change of width.
One without a header begins below a title, with other kinds of cells in another width.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from convexlab.readers.tabular.cells import (
    Cells,
    cell_at,
    count_filled,
    is_row_of_words,
    is_value,
    is_word,
)
from convexlab.readers.tabular.records import Records

# The most rows above a header that are taken for its title. A longer block is data of its own.
MAX_TITLE_ROWS = 20

# Each candidate costs reads of the rows above it, and a ragged table of words has very many.
_MAX_CANDIDATES = 200
# A candidate is compared with these rows of the table above it.
_FIRST_ROWS = 5  # enough to hold a header of several rows
_LAST_ROWS = 4  # enough that a gap does not hide a column of values
_COMPARED_COLUMNS = 60  # bounds the time on wide tables
# A narrower row of words with no gap above it is a footnote, if it has no more cells than this.
_MAX_FOOTNOTE_CELLS = 3


def table_starts(records: Records) -> Iterator[int]:
    """Yield the position in the index at which each table but the first begins, with its title."""
    # Records of a single cell are titles or notes. The others are rows, and are counted as such.
    positions = np.flatnonzero(~records.index["single"])
    starts = records.index["start"][positions]
    ends = records.index["end"][positions]
    follows_a_gap = starts[1:] != ends[:-1]
    changes_width = np.diff(records.index["cells"][positions]) != 0
    breaks = np.flatnonzero(follows_a_gap | changes_width) + 1

    rows_at_breaks = zip(
        breaks.tolist(), records.rows(records.index[positions[breaks]]), strict=True
    )
    is_new_section = changes_width & (np.diff(positions) > 1)
    candidates = (
        (row, cells)
        for row, cells in rows_at_breaks
        if is_new_section[row - 1] or is_row_of_words(cells)
    )
    first_row = 0
    for row, cells in islice(candidates, _MAX_CANDIDATES):
        position = positions[row]
        previous = positions[row - 1]
        compared = positions[_outer_rows(first_row, row)]
        if _begins_a_table(
            cells,
            rows_above=list(records.rows(records.index[compared])),
            record=records.index[position],
            record_above=records.index[previous],
            has_title=position > previous + 1,
        ):
            first_row = row
            yield max(previous + 1, position - MAX_TITLE_ROWS)


def _outer_rows(start: int, end: int) -> list[int]:
    """Return the first few and the last few rows of a range."""
    rows = range(start, end)
    return sorted(set(rows[:_FIRST_ROWS]) | set(rows[-_LAST_ROWS:]))


def _begins_a_table(
    cells: Cells, *, rows_above: list[Cells], record: Any, record_above: Any, has_title: bool
) -> bool:
    """Decide whether a row after a gap, a title or a change of width is a new table's first."""
    if not is_row_of_words(cells):
        return _has_other_kinds(cells, rows_above[-1])
    if cells in rows_above and not has_title:
        return False  # the header, repeated on a new page

    follows_a_gap = record["start"] != record_above["end"]
    has_values = [any(map(is_value, row[:_COMPARED_COLUMNS])) for row in rows_above]
    if not has_values[-1] and not (follows_a_gap and sum(has_values) > 1):
        return False  # the lower row of a header

    if record["cells"] != record_above["cells"]:
        is_wider = record["width"] > record_above["width"]
        return follows_a_gap or is_wider or count_filled(cells) > _MAX_FOOTNOTE_CELLS

    # With as many cells, it takes words in columns of values. One alone could be a typing error,
    # unless a title or another width speaks for it too.
    value_columns = {
        column
        for row in rows_above[-_LAST_ROWS:]
        for column, cell in enumerate(row[:_COMPARED_COLUMNS])
        if is_value(cell)
    }
    words = sum(1 for column in value_columns if cell_at(cells, column))
    has_other_evidence = has_title or record["width"] != record_above["width"]
    return words >= (1 if has_other_evidence else 2)


def _has_other_kinds(cells: Cells, above: Cells) -> bool:
    """Tell whether a row has a value below a word of a row of data. The first is a label."""
    pairs = zip(cells[1:_COMPARED_COLUMNS], above[1:], strict=False)
    return not is_row_of_words(above) and any(is_value(own) and is_word(old) for own, old in pairs)
