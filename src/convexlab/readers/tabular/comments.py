"""Which lines behind # or % are comments, which are the header, and which are data.

For example:
    # dose heat loss    the header: the last such line above the data with a name for each column
    # Birch,200         a comment, as a space follows the mark
    #1.5,2.5            a comment, if the first column holds numbers
    #1001,2.5           data, if the first column's other labels are words or are marked too
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.readers.tabular.cells import (
    Cells,
    is_row_of_units,
    is_row_of_words,
    is_value,
    is_word,
)
from convexlab.readers.tabular.declarations import is_row_of_types
from convexlab.readers.tabular.misfit_names import rejoined_names
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.records import Records

# In "# of rooms" and "% of total", the mark is a word of the name.
_MARK = re.compile(r"^[#%]+(?!\s*of\s)(?P<space>\s*)")
_MARKED_LABEL = re.compile(r"[#%]\w")
_MARKED_NAME = re.compile(r"[#%]+[^\W\d_]")
# So many records from all over a file give a clear majority.
_SAMPLE_ROWS = 200

# Places in the index of records.
Positions = NDArray[np.intp]


class _Context(NamedTuple):
    """What the unmarked records show of the table in which a run of marked lines stands."""

    row: Cells  # the record below the run, or the last record if none is
    widths: set[int]  # the numbers of cells that a row of the table may have
    has_values: bool  # the table has numbers or dates
    is_spaced: bool  # white space parts its cells
    has_row_above: bool  # the run interrupts the table


def sort_out_comments(records: Records, header_line: int | None) -> Records:
    """Return the records with only comments flagged, each as one cell, and headers unmarked."""
    if not records.index["commented"].any():
        return records
    index = records.index.copy()
    if _are_most_rows_labelled(records):
        index["commented"] &= index["single"]
    marked = np.flatnonzero(index["commented"])
    plain = np.flatnonzero(~index["commented"])
    if not marked.size or not plain.size:
        return records.revised(index, {})

    rewritten: dict[int, Cells] = {}
    has_marked_header = False
    for run, lines, context in _runs(records, marked, plain):
        # A file that marks its first header marks those of its later tables too.
        is_at_a_start = has_marked_header or not context.has_row_above
        header = {}
        if header_line in lines:
            header = {header_line: _given_names(lines[header_line], context)}
        elif header_line is None and is_at_a_start and run[-1] < plain[-1]:
            header = _header_among(lines, context)
        has_marked_header |= bool(header)

        for position, (line, cells) in zip(run, lines.items(), strict=True):
            entry = index[position]
            if line not in header and _is_data(cells, entry["cells"], context):
                entry["commented"] = False
                entry["doubtful"] = _MARKED_NAME.match(cells[0]) is not None
            else:
                rewritten[line] = header.get(line, (" ".join(cells),))
                entry["commented"] = line not in header
    return records.revised(index, rewritten)


def _runs(
    records: Records, marked: Positions, plain: Positions
) -> Iterator[tuple[Positions, dict[int, Cells], _Context]]:
    """Yield each run of marked records: its positions, the cells on each line, and its context."""
    index = records.index
    runs = np.split(marked, np.flatnonzero(np.diff(marked) > 1) + 1)
    neighbours = index[[min(run[-1] + 1, plain[-1]) for run in runs]]
    usual_width = int(np.bincount(index["width"][plain]).argmax())
    middle_and_last = index[plain[[plain.size // 2, -1]]]
    has_values = not all(map(is_row_of_words, records.rows(middle_and_last)))
    marked_rows = records.rows(index[marked])
    for run, neighbour, row in zip(runs, neighbours, records.rows(neighbours), strict=True):
        widths = {int(neighbour["width"]), int(neighbour["cells"]), usual_width}
        has_row_above = run[0] > 0 and index["width"][run[0] - 1] == neighbour["width"]
        lines = {int(line): next(marked_rows) for line in index["line"][run]}
        yield run, lines, _Context(row, widths, has_values, records.is_spaced, has_row_above)


def _are_most_rows_labelled(records: Records) -> bool:
    """Tell whether most records begin with a label such as #1001."""
    index = records.index
    if 2 * np.count_nonzero(index["commented"] & ~index["single"]) <= len(index):
        return False
    sample = list(records.rows(index[:: len(index) // _SAMPLE_ROWS + 1]))
    labelled = [cells for cells in sample if len(cells) > 1 and _MARKED_LABEL.match(cells[0])]
    return 2 * len(labelled) > len(sample)


def _header_among(lines: dict[int, Cells], context: _Context) -> dict[int, Cells]:
    """Return the last line that has a name for each column, with any units and types below it."""
    below = context.row
    has_distinct_words = is_row_of_words(below) and len(set(below)) == len(below) > 1
    if context.has_values and has_distinct_words and not _has_units_or_types(below):
        return {}  # the unmarked row below is the header
    header: dict[int, Cells] = {}
    for line, cells in reversed(lines.items()):
        names = _fitting_names(cells, context)
        if names and is_row_of_words(names) and any(map(str.isalpha, "".join(names))):
            header[line] = names
            if not _has_units_or_types(names):
                break
    return header


def _has_units_or_types(cells: Cells) -> bool:
    return is_row_of_units(cells) or is_row_of_types(cells)


def _given_names(cells: Cells, context: _Context) -> Cells:
    """Return the names on the line that the user gave, whether or not they fit."""
    return _fitting_names(cells, context, is_given=True) or _without_mark(cells) or cells


def _fitting_names(cells: Cells, context: _Context, *, is_given: bool = False) -> Cells | None:
    """Return a marked line's names, or None if no way to split it gives one for each column.

    The header of a saved matrix is free text, so it may have another delimiter than the numbers.
    """
    if len(cells) in context.widths and _first_name_includes_mark(cells, context):
        return cells
    unmarked = _without_mark(cells)
    splits = [unmarked]
    if is_given or context.is_spaced or all(map(is_number, context.row)):
        text = " ".join(unmarked)
        splits.append(rejoined_names(tuple(text.split())))
        if "," in text:
            splits.insert(0, tuple(map(str.strip, text.split(","))))
    return next((names for names in splits if len(names) in context.widths), None)


def _without_mark(cells: Cells) -> Cells:
    first = _MARK.sub("", cells[0])
    return (first, *cells[1:]) if first else cells[1:]


def _first_name_includes_mark(cells: Cells, context: _Context) -> bool:
    """Tell whether the mark names the first column, as in "#,size" and "% Weight,size"."""
    if not _MARK.fullmatch(cells[0]):
        return cells[0][0] == "%" and not context.is_spaced and any(map(is_word, context.row))
    # In "# size kind", the mark is a name only above labels or row numbers.
    label = context.row[0]
    return not context.is_spaced or label.isdecimal() or not is_number(label)


def _is_data(cells: Cells, count: int, context: _Context) -> bool:
    """Tell whether a marked line is a row like any other. `count` includes its empty last cells."""
    if len(cells) == 1 or context.widths.isdisjoint([len(cells), count]):
        return False
    if _MARK.fullmatch(cells[0]):
        # The mark is a cell of its own, as in "#,2.5". With spaces, any comment begins so.
        is_like_the_rows = list(map(is_value, cells)) == list(map(is_value, context.row))
        is_amid_like_rows = context.has_row_above and context.has_values and is_like_the_rows
        return not context.is_spaced or is_amid_like_rows

    mark = _MARK.match(cells[0])
    if mark and mark["space"]:
        # Only if no other line has values are these the rows, with labels such as "# 1".
        return not context.has_values and not is_row_of_words(cells)
    if context.has_values and is_row_of_words(cells):
        return False
    return not (is_value(_without_mark(cells)[0]) and is_value(context.row[0]))
