"""What each line behind # or % is: a comment, the header, or a row whose label begins so."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.readers.tabular.cells import Cells, is_row_of_words, is_units, is_value, is_word
from convexlab.readers.tabular.declarations import is_row_of_types
from convexlab.readers.tabular.misfit_names import rejoined_names
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.records import Index, Records

# In "# of rooms" and "% of total", the mark is a word of the name.
_MARK = re.compile(r"^[#%]+(?!\s*of\s)\s*")


class _Table(NamedTuple):
    """What the unmarked records around some marked lines show of their table."""

    row: Cells  # the next one, or else the last one
    widths: set[int]  # the numbers of cells that a row of it may have
    has_values: bool
    is_spaced: bool
    continues: bool  # it has a row just above the marked lines too


def sort_out_comments(records: Records, header_line: int | None) -> None:
    """Leave only comments flagged in the index, each as one cell, and unmark the headers."""
    index = records.index
    if _marks_are_labels(index):
        index["commented"] &= index["single"]
    marked = np.flatnonzero(index["commented"])
    plain = np.flatnonzero(~index["commented"])
    if not marked.size or not plain.size:
        return

    # Each run of marked lines is judged by the record that follows it.
    runs = np.split(marked, np.flatnonzero(np.diff(marked) > 1) + 1)
    neighbours = index[[min(run[-1] + 1, plain[-1]) for run in runs]]
    usual_width = int(np.bincount(index["width"][plain]).argmax())
    has_values = not all(map(is_row_of_words, records.rows(index[plain[[plain.size // 2, -1]]])))
    rows = records.rows(index[marked])
    has_marked_header = False
    for run, entry, cells in zip(runs, neighbours, records.rows(neighbours), strict=True):
        widths = {int(entry["width"]), int(entry["cells"]), usual_width}
        lines = {int(line): next(rows) for line in index["line"][run]}
        is_amid_rows = run[0] > 0 and index["width"][run[0] - 1] == entry["width"]
        table = _Table(cells, widths, has_values, records.is_spaced, is_amid_rows)

        header = {}
        if header_line in lines:
            header = {header_line: _given_names(lines[header_line], table)}
        elif (
            header_line is None and run[-1] < plain[-1] and (has_marked_header or not is_amid_rows)
        ):
            header = _header_among(lines, table)
        has_marked_header |= bool(header)
        _settle(records, run, lines, header, table)


def _settle(
    records: Records,
    positions: NDArray[np.intp],
    lines: dict[int, Cells],
    header: dict[int, Cells],
    table: _Table,
) -> None:
    """Enter each marked line in the index as a row of the header, a row of data or a comment."""
    for position, (line, cells) in zip(positions.tolist(), lines.items(), strict=True):
        if line in header:
            records.replace(position, header[line], is_comment=False)
        elif _is_row(cells, int(records.index["cells"][position]), table):
            records.index["commented"][position] = False
        else:
            records.replace(position, (" ".join(cells),), is_comment=True)


def _marks_are_labels(index: Index) -> bool:
    """Tell whether most records begin with a label such as #1001, with no space after the mark."""
    second_bytes = index["prefix"] >> 8 & 0xFF
    is_labelled = index["commented"] & ~index["single"] & (second_bytes >= ord("0"))
    return 2 * int(is_labelled.sum()) > len(index)


def _header_among(lines: dict[int, Cells], table: _Table) -> dict[int, Cells]:
    """Return the last line that has a name for each column, with any units and types below it."""
    has_distinct_words = is_row_of_words(table.row) and len(set(table.row)) == len(table.row) > 1
    has_its_own = table.has_values and has_distinct_words
    if has_its_own and not _describes_columns(table.row):
        return {}
    header: dict[int, Cells] = {}
    for line, cells in reversed(lines.items()):
        names = _names(cells, table)
        if names and is_row_of_words(names) and any(map(str.isalpha, "".join(names))):
            header[line] = names
            if not _describes_columns(names):
                break
    return header


def _describes_columns(cells: Cells) -> bool:
    return is_units(cells) or is_row_of_types(cells)


def _names(cells: Cells, table: _Table, *, is_given: bool = False) -> Cells | None:
    """Return a line's cells without its mark, if the table has as many.

    The header of a saved matrix is free text, so it may have another delimiter than the numbers.
    """
    if len(cells) in table.widths and _is_mark_a_name(cells, table):
        return cells
    bare = _without_mark(cells)
    splits = [bare]
    if is_given or table.is_spaced or all(map(is_number, table.row)):
        text = " ".join(bare)
        splits.append(rejoined_names(tuple(text.split())))
        if "," in text:
            splits.insert(0, tuple(map(str.strip, text.split(","))))
    return next((names for names in splits if len(names) in table.widths), None)


def _given_names(cells: Cells, table: _Table) -> Cells:
    """Return the names on the line that the user gave, whether or not they fit."""
    return _names(cells, table, is_given=True) or _without_mark(cells) or cells


def _without_mark(cells: Cells) -> Cells:
    first = _MARK.sub("", cells[0])
    return (first, *cells[1:]) if first else cells[1:]


def _is_mark_a_name(cells: Cells, table: _Table) -> bool:
    """Tell whether the mark heads a column of labels, or begins a name like "% Weight"."""
    if not _MARK.sub("", cells[0]):
        return not table.is_spaced or table.row[0].isdecimal() or not is_number(table.row[0])
    return cells[0].startswith("%") and not table.is_spaced and any(map(is_word, table.row))


def _is_row(cells: Cells, count: int, table: _Table) -> bool:
    """Tell whether a marked line is a row like any other, and no remark or row commented out."""
    first = _MARK.sub("", cells[0])
    if len(cells) == 1 or table.widths.isdisjoint([len(cells), count]):
        return False
    if not first:
        has_same_kinds = list(map(is_value, cells)) == list(map(is_value, table.row))
        return not table.is_spaced or (table.continues and table.has_values and has_same_kinds)
    if table.has_values and is_row_of_words(cells):
        return False
    return not (is_value(first) and is_value(table.row[0]))
