"""Headers with another number of names than the table has columns, and how they are made to fit."""

from collections.abc import Sequence
from itertools import takewhile

from convexlab.readers.tabular.cells import Cells, is_row_of_words, is_units, is_word, mostly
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


def rejoin_names(rows: list[Cells], width: int) -> None:
    """Mend the rows of words above the data, where that gives each column one name."""
    for row, cells in enumerate(takewhile(is_row_of_words, rows)):
        names = rejoined_names(cells)
        if len(cells) > len(names) == width:
            rows[row] = names


def name_row_labels(
    rows: list[Cells],
    counts: Sequence[int],
    width: int,
    where: str,
    given: int | None,
    *,
    is_spaced: bool,
) -> int | None:
    """Put a blank name in front of a header that is one short, and return its row if one is.

    `counts` has each row's number of cells, with the empty ones at its end. `where` starts a
    message about the first row, and `given` is the row that the user named.
    """
    if given is not None and set(counts[given + 1 :]) == {width} == {counts[given] + 1}:
        labels = [cells[0] for cells in rows[given + 1 :]]
        if len(set(labels)) == len(labels) and not mostly(FRACTION.fullmatch, labels):
            rows[given] = ("", *rows[given])
            return given

    # Spaces split a title too, so there a full row of words may precede the header.
    full_rows = (
        row
        for row, count in enumerate(counts)
        if count >= width and not (is_spaced and is_row_of_words(rows[row]))
    )
    first_row = next(full_rows, 0)
    if not first_row or width < _MIN_COLUMNS or is_row_of_words(rows[first_row]):
        return None

    start = first_row - 1
    if start and is_row_of_types(rows[start]):
        start -= 1
    is_short = all(count == width - 1 for count in counts[start:first_row])
    is_units_of_names = start > 0 and counts[start - 1] == width and is_units(rows[start])
    data = [cells for cells in rows[first_row:] if len(cells) == width]
    if not is_short or is_units_of_names or not _lacks_first_name(rows[start], data):
        return None
    if find_header(rows[first_row:], width, where).main is not None:
        return None  # a title, above names such as 7203
    for row in range(start, first_row):
        rows[row] = ("", *rows[row])
    return start


def _lacks_first_name(names: Cells, data: Sequence[Cells]) -> bool:
    """Tell whether a row of words names all columns but a first one of labels, as R writes it."""
    if len(data) < 2 or len(names) != len(data[0]) - 1:
        return False
    if not all(names) or not is_row_of_words(names):
        return False
    if is_known_heading(names[0]):  # it heads dates or symbols, which may follow a row's number
        return data[0][0].isdecimal() and not is_number(data[0][1])
    if COUNTERS.is_all_of(names[0]) and FRACTION.fullmatch(data[0][1]):
        return False
    labels = [cells[0] for cells in data]
    if len(set(labels)) == len(labels):
        return not mostly(FRACTION.fullmatch, labels)  # R labels a second copy of row 7 as 7.1
    # Labels that recur are classes, if the last column could not be.
    return all(map(is_word, labels)) and not any(is_word(cells[-1]) for cells in data)
