"""Headers with another number of names than the table has columns, and how they are made to fit."""

from collections.abc import Sequence
from itertools import pairwise, takewhile

from convexlab.readers.tabular.cells import Cells, is_row_of_units, is_row_of_words, is_word, mostly
from convexlab.readers.tabular.counters import COUNTERS
from convexlab.readers.tabular.declarations import is_row_of_types
from convexlab.readers.tabular.header import FRACTION, find_header, is_known_heading
from convexlab.readers.tabular.numbers import is_number

# With fewer columns, a header that is one name short cannot be told from a title.
_MIN_COLUMNS = 3


def rejoined_names(cells: Cells) -> Cells:
    """Mend a header that spaces have split: drop a mark such as //, and join "time" and "(s)"."""
    names: list[str] = []
    for cell in cells:
        if names and cell.startswith(("(", "[")):
            names[-1] += f" {cell}"
        elif names or any(map(str.isalnum, cell)):
            names.append(cell)
    return tuple(names)


def with_rejoined_names(rows: Sequence[Cells], width: int) -> list[Cells]:
    """Return the rows with those of words at the top mended, where that fits them to the width."""
    mended = list(rows)
    for row, cells in enumerate(takewhile(is_row_of_words, rows)):
        names = rejoined_names(cells)
        if len(cells) > len(names) == width:
            mended[row] = names
    return mended


def is_one_name_short(rows: Sequence[Cells], counts: Sequence[int], width: int) -> bool:
    """Tell whether the header that the user named, the first row, lacks a name for row labels.

    `counts` has each row's number of cells, with the empty ones at its end.
    """
    has_one_less = set(counts[1:]) == {width} == {counts[0] + 1}
    return has_one_less and _are_row_labels([cells[0] for cells in rows[1:]])


def find_short_header(
    rows: Sequence[Cells], counts: Sequence[int], width: int, where: str, *, is_spaced: bool
) -> range:
    """Return the rows of a header that lacks a name for row labels, which is empty if none does.

    `counts` is as in `is_one_name_short`, and `where` starts a message about the first row.
    """
    # Spaces split a title too, so there a full row of words may precede the header.
    full_rows = (
        row
        for row, count in enumerate(counts)
        if count >= width and not (is_spaced and is_row_of_words(rows[row]))
    )
    first_row = next(full_rows, 0)
    if not first_row or width < _MIN_COLUMNS or is_row_of_words(rows[first_row]):
        return range(0)

    start = first_row - 1
    if start and is_row_of_types(rows[start]):
        start -= 1
    is_short = all(count == width - 1 for count in counts[start:first_row])
    is_units_of_names = start > 0 and counts[start - 1] == width and is_row_of_units(rows[start])
    data = [cells for cells in rows[first_row:] if len(cells) == width]
    if not is_short or is_units_of_names or not _lacks_first_name(rows[start], data):
        return range(0)
    if find_header(rows[first_row:], width, where).main is not None:
        return range(0)  # a title, above names such as 7203
    return range(start, first_row)


def could_be_measurements(labels: Sequence[str]) -> bool:
    """Tell whether row labels are whole numbers that do not count the rows, as data may be."""
    if not all(map(str.isdecimal, labels)):
        return False
    steps = [float(below) - float(above) for above, below in pairwise(labels)]
    return 2 * steps.count(1) <= len(steps)


def _lacks_first_name(names: Cells, data: Sequence[Cells]) -> bool:
    """Tell whether a row of words names all columns but a first one of labels.

    R writes the header "dose,heat" above rows such as "run1,1.5,2.5".
    """
    if len(data) < 2 or len(names) != len(data[0]) - 1:
        return False
    if not all(names) or not is_row_of_words(names):
        return False
    first, second, *_ = data[0]
    # "date,heat" is short above "1,2024-05-06,2.5", but not above "2024-05-06,2.5,3.5".
    if is_known_heading(names[0]):
        return first.isdecimal() and not is_number(second)
    # Above "1,2.5,oak", "id,heat" names the first column.
    if COUNTERS.is_all_of(names[0]) and FRACTION.fullmatch(second):
        return False
    labels = [cells[0] for cells in data]
    # Words that recur are classes, unless the last column holds words too.
    are_classes = all(map(is_word, labels)) and not any(is_word(cells[-1]) for cells in data)
    return _are_row_labels(labels) or are_classes


def _are_row_labels(labels: Sequence[str]) -> bool:
    """Tell whether cells are distinct, and few are fractions: R names a copy of row 7 as 7.1."""
    return len(set(labels)) == len(labels) and not mostly(FRACTION.fullmatch, labels)
