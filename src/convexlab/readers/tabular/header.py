"""Which of a table's first rows are its header.

The evidence is contrast: a header has words where the rows further down have values.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from convexlab.readers.names import DATES, SYMBOLS, name_key
from convexlab.readers.reading import DataError
from convexlab.readers.tabular.cells import (
    PROBED_COLUMNS,
    Cells,
    cell_at,
    count_filled,
    is_row_of_units,
    is_row_of_words,
    is_value,
    is_word,
    mostly,
)
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.declarations import count_declarations, is_row_of_types
from convexlab.readers.tabular.numbers import is_missing, is_number, parse_number

# A column is judged by this many rows: enough for a clear majority, and few enough to be quick.
_PROBED_ROWS = 30

# A number is like the one below it within this factor, which few prices move by in a period.
_MAX_RATIO_IN_DATA = 1.25
# Whole numbers below this are as likely to count the columns as to be data.
_MIN_WHOLE_DATUM = 100
# In fewer rows, a value that does not come again is nothing unusual.
_MIN_ROWS_OF_CATEGORIES = 10

# Two numbers always go in even steps, so it takes this many to number the columns.
_MIN_NUMBERED_COLUMNS = 3

# What the first cell of a row of units may say.
_UNIT_LABELS = {"", "-", "unit", "units", "currency", "ccy", "単位"}
FRACTION = re.compile(r"-?\d*[.,]\d+")
_NUMERIC_CODE = re.compile(r"\d{4,}")
_DECIMAL_MARK = re.compile("[.,]")

# For each column that holds mostly values, its position and a sample of its cells.
ValueColumns = dict[int, list[str]]


class Header(NamedTuple):
    """The header is the rows from `start` up to `end`, of which `main` gives the names.

    Without a header, `main` is None, and `start` and `end` are both the first row of data.
    """

    start: int
    end: int
    main: int | None

    @classmethod
    def absent(cls, first_row: int) -> "Header":
        return cls(first_row, first_row, None)


def find_header(rows: Sequence[Cells], width: int, where: str, given: int | None = None) -> Header:
    """Find the header among a table's first rows, of which the usual one has `width` cells.

    `given` is the row that the user named, and `where` starts a message about the first row.
    """
    full_rows = _full_rows(rows, width)
    start = _first_row(rows, full_rows, width) if given is None else given
    values = _value_columns(rows, start, width)

    if count_declarations(rows[start + 1 :]) > 1:  # types and roles
        return Header(start, start + 3, start)

    # A table of words offers no contrast.
    if not values:
        below = rows[start + 1 :]
        if given is None and (
            _is_data_among_few_values(rows[start], below)
            or _is_data_among_words(rows[start], below, where)
        ):
            return Header.absent(start)
        is_described = len(below) > 1 and _describes_columns(below[0], below[1:], values)
        return Header(start, start + (2 if is_described else 1), start)

    if given is None:
        start = _after_titles(rows, start, full_rows, values, width)
        if not _is_header(rows[start], rows[start + 1 :], values):
            return Header.absent(start)

    end = start + 1
    while end < len(rows) - 1 and _continues_header(rows, end, values, width):
        end += 1
    main = _main_row(rows, start, end) if given is None else given
    if main == start and _has_merged_row_above(rows, main):
        start -= 1
    return Header(start, end, main)


def _full_rows(rows: Sequence[Cells], width: int) -> list[int]:
    """Return the rows that are no mere titles: over half filled, and at most one cell short."""
    over_half = max(map(count_filled, rows)) // 2 + 1
    enough = min(width, max(2, over_half))
    return [
        row
        for row, cells in enumerate(rows)
        if count_filled(cells) >= enough and len(cells) >= width - 1
    ]


def _first_row(rows: Sequence[Cells], full_rows: Sequence[int], width: int) -> int:
    """Return the table's first row. One that lacks its last cell is a title, unless it is data."""
    first = full_rows[0] if full_rows else 0
    if len(rows[first]) >= width:
        return first
    first_complete = next((row for row in full_rows if len(rows[row]) >= width), first)
    pairs = zip(rows[first], rows[len(rows) // 2], strict=False)
    is_like_data = all(is_value(own) == is_value(usual) for own, usual in pairs if own and usual)
    if is_like_data and not is_row_of_words(rows[first_complete]):
        return first
    return first_complete


def _value_columns(rows: Sequence[Cells], start: int, width: int) -> ValueColumns:
    """Find the columns that hold mostly values in the later half of the rows, which is data."""
    later = rows[(start + len(rows) + 1) // 2 :]
    without_notes = [cells for cells in later if count_filled(cells) > 1]
    probed_rows = (without_notes or later)[-_PROBED_ROWS:]
    probed_columns = sorted({*range(min(width, PROBED_COLUMNS)), width - 1})

    values = {}
    for column in probed_columns:
        cells = (cell_at(row, column) for row in probed_rows)
        sample = [cell for cell in cells if not is_missing(cell)]
        if mostly(is_value, sample):
            values[column] = sample
    return values


def _is_data_among_few_values(cells: Cells, below: Sequence[Cells]) -> bool:
    """Tell whether a row has values that head no words, as in a short block of "key, value"."""
    following = below[0] if below else cells
    columns = [column for column, cell in enumerate(cells[:PROBED_COLUMNS]) if is_value(cell)]
    have_values_below = all(is_value(cell_at(following, column)) for column in columns)
    return bool(columns) and have_values_below and not is_known_heading(cells[0])


def _is_data_among_words(cells: Cells, below: Sequence[Cells], where: str) -> bool:
    """Decide whether the first row of a table of words is data: its cells come again below.

    Only columns of few different values can tell. The user is asked if some of them have the cell
    again, but fewer than two thirds.
    """
    # A copy of the row is a repeated header, unless rows repeat all the time.
    rows_repeat = len(set(below)) < len(below) / 2
    others = [row for row in below if rows_repeat or row != cells]

    recurs = []
    for column, cell in enumerate(cells[:PROBED_COLUMNS]):
        keys = [name_key(cell_at(row, column)) for row in others]
        if 2 * len(set(keys)) <= len(keys):
            recurs.append(name_key(cell) in keys)
    if any(recurs) and 3 * sum(recurs) < 2 * len(recurs):
        raise DataError(
            f"{where} could be a header or data; set --header-line to its number, or to 0"
        )
    return any(recurs)


def _after_titles(
    rows: Sequence[Cells], start: int, full_rows: Sequence[int], values: ValueColumns, width: int
) -> int:
    """Pass over titles as wide as the table, such as "As of, 2024-05-06", to the names below."""
    for row in [row for row in full_rows if row > start]:
        cells = rows[row]
        above = rows[start]
        is_title = any(map(is_value, above)) and not DATES.is_all_of(above[0])
        if not (is_title and _could_be_names(cells, above)):
            break
        if not _continues_header(rows, row, values, width):
            break
        start = row
    return start


def _could_be_names(cells: Cells, above: Cells) -> bool:
    return is_row_of_words(cells) and not _gives_units_of(cells, above) and not _has_repeats(cells)


def _is_header(cells: Cells, below: Sequence[Cells], values: ValueColumns) -> bool:
    """Decide whether a table's first row holds names, by the first evidence that applies."""
    if _numbers_the_columns(cells, below, values) or _heads_an_index(cells, below):
        return True
    if is_known_heading(cells[0]):
        return not any(row[0] == cells[0] and row != cells for row in below)

    if _is_a_scale(cells, values) and _heads_categories(cells, below, values):
        return True
    if below and _has_numbers_like(cells, below[0], values):
        return False

    # Words above half of the columns of values, or above one that has nothing else.
    worded = _columns_with_new_words(cells, below, values)
    if 2 * len(worded) >= len(values):
        return True
    if any(all(map(is_value, values[column])) for column in worded):
        return True
    return _names_columns_by_values(cells, values)


def _has_numbers_like(cells: Cells, below: Cells, values: ValueColumns) -> bool:
    """Tell whether a row is data though a cell is odd: most numbers are near those just below."""
    columns = [column for column in values if column > 0]
    near = sum(_is_near(cell_at(cells, column), cell_at(below, column)) for column in columns)
    return 2 * near > len(columns)


def _is_near(cell: str, other: str) -> bool:
    if cell.isdecimal() and (float(cell) < _MIN_WHOLE_DATUM or not other.isdecimal()):
        return False
    for mark in ".,":
        number = parse_number(cell, mark)
        other_number = parse_number(other, mark)
        if number and other_number:
            return 1 / _MAX_RATIO_IN_DATA < number / other_number < _MAX_RATIO_IN_DATA
    return False


def is_known_heading(cell: str) -> bool:
    """Tell whether a cell is a usual heading for the column that labels the rows."""
    return DATES.is_all_of(cell) or SYMBOLS.is_all_of(cell)


def _numbers_the_columns(cells: Cells, below: Sequence[Cells], values: ValueColumns) -> bool:
    """Tell whether a row is names such as 0, 1, 2 (by pandas), 1, 2, 3 or 400, 450, 500, 550.

    All but the first could be data, so a number must be odd in its column, and most must be far
    from those just below.
    """
    if len(cells) < _MIN_NUMBERED_COLUMNS or not all(map(str.isdecimal, cells)):
        return False
    steps = {float(right) - float(left) for left, right in pairwise(cells)}
    if steps == {1} and cells[0] == "0":
        return True
    is_count = steps == {1} and cells[0] == "1"
    is_scale = len(steps) == 1 and steps != {0} and len(cells) > _MIN_NUMBERED_COLUMNS
    if not below or not (is_count or is_scale):
        return False
    is_odd = any(_is_odd_among(cell_at(cells, column), values[column]) for column in values)
    as_fractions = tuple(f"{cell}.0" for cell in cells)
    return is_odd and not _has_numbers_like(as_fractions, below[0], values)


def _is_odd_among(whole_number: str, sample: list[str]) -> bool:
    """Tell whether a column has only fractions, or only classes of which this number is none."""
    if len(sample) < _MIN_ROWS_OF_CATEGORIES:
        return False
    is_new_class = whole_number not in sample and min(Counter(sample).values()) > 1
    return is_new_class or all(map(FRACTION.fullmatch, sample))


def _is_a_scale(cells: Cells, columns: Iterable[int]) -> bool:
    """Tell whether a row's numbers go in even steps, as wavelengths and positions do."""
    parsed = (parse_number(cell_at(cells, c), ".") for c in columns if c < PROBED_COLUMNS)
    steps = [right - left for left, right in pairwise(n for n in parsed if n is not None)]
    if len(steps) < 2 or not steps[0]:
        return False
    return all(1 / _MAX_RATIO_IN_DATA < step / steps[0] < _MAX_RATIO_IN_DATA for step in steps)


def _heads_categories(cells: Cells, below: Sequence[Cells], values: ValueColumns) -> bool:
    """Tell whether a row has a word that does not come again, above few words that do."""
    texts = [column for column in range(len(cells)) if column not in values]
    ends = {*texts[:PROBED_COLUMNS], *texts[-1:]}
    for column in _columns_with_new_words(cells, below, ends):
        words = [word for row in below if (word := cell_at(row, column))]
        if 0 < 2 * len(set(words)) <= len(words):
            return True
    return False


def _heads_an_index(cells: Cells, below: Sequence[Cells]) -> bool:
    """Tell whether the first cell is empty above labels, which are never empty or fractions."""
    if cells[0]:
        return False
    labels = [row[0] for row in below[:_PROBED_ROWS] if not is_row_of_words(row)]
    return all(labels) and not any(map(FRACTION.fullmatch, labels))


def _columns_with_new_words(
    cells: Cells, below: Sequence[Cells], columns: Iterable[int]
) -> list[int]:
    """Return the columns in which the row has a word that does not come again.

    A word that comes again in its column, as "5plus" may among numbers, is data.
    """
    others = [row for row in below if row != cells]
    found = []
    for column in columns:
        cell = cell_at(cells, column)
        if is_word(cell) and not any(cell_at(row, column) == cell for row in others):
            found.append(column)
    return found


def _names_columns_by_values(cells: Cells, values: ValueColumns) -> bool:
    """Tell whether distinct dates, or codes such as 7203, stand out above columns of numbers."""
    names = [cell_at(cells, column) for column in values]
    if len(names) < 2 or len(set(names)) < len(names):
        return False
    if any(_is_only_a_date(sample[0]) for sample in values.values()):
        return False
    return all(map(_is_code_above, names, values.values())) or all(map(_is_only_a_date, names))


def _is_only_a_date(cell: str) -> bool:
    return is_date(cell) and not is_number(cell)


def _is_code_above(name: str, sample: list[str]) -> bool:
    """Tell whether a long whole number stands above fractions with fewer digits before the mark."""
    mostly_fractions = 2 * sum(map(str.isdecimal, sample)) < len(sample)
    whole_part = _DECIMAL_MARK.split(sample[0])[0]
    return bool(_NUMERIC_CODE.fullmatch(name)) and mostly_fractions and len(name) > len(whole_part)


def _continues_header(rows: Sequence[Cells], row: int, values: ValueColumns, width: int) -> bool:
    """Decide whether a row below a row of the header belongs to the header too."""
    cells = rows[row]
    above = rows[row - 1]
    if all(map(is_missing, cells)):
        return True  # dashes for units
    below = rows[row + 1 :]
    if _describes_columns(cells, below, values):
        return True
    if not _columns_with_new_words(cells, below, values):
        return False

    in_value_columns = [cell_at(cells, column) for column in values]
    filled = [cell for cell in in_value_columns if not is_missing(cell)]

    # A word labels the row, where the rows of data have a date or a number.
    has_label = width > 2 and 0 in values and is_word(cells[0])
    has_heading = SYMBOLS.is_all_of(cells[0])
    if has_label and not has_heading and _is_data_with_odd_label(cells, below[0], values):
        return False
    if has_label and (mostly(is_date, values[0]) or has_heading or mostly(is_word, filled)):
        return True

    # Otherwise it must have nothing but words. In a lone column, one could be a typing error.
    if not filled or not all(map(is_word, filled)):
        return False
    return (
        len(values) > 1
        or count_filled(cells) > count_filled(above)
        or _gives_units_of(cells, above)
        or has_heading
    )


def _describes_columns(cells: Cells, below: Sequence[Cells], values: ValueColumns) -> bool:
    """Tell whether a row below the names gives types, known ones or such as "enum,ordinal".

    Unknown types are words that do not come again, above categories that all do. As data, such a
    row would be the one sample of a class of its own.
    """
    if is_row_of_types(cells, below):
        return True
    filled = [column for column, cell in enumerate(cells) if not is_missing(cell)]
    if not is_row_of_words(cells) or len(below) < _MIN_ROWS_OF_CATEGORIES:
        return False
    if _columns_with_new_words(cells, below, filled) != filled:
        return False
    texts = [column for column in filled if column not in values]
    counts = (Counter(cell_at(row, column) for row in below) for column in texts)
    return bool(texts) and all(min(count.values()) > 1 and "" not in count for count in counts)


def _is_data_with_odd_label(cells: Cells, below: Cells, values: ValueColumns) -> bool:
    """Tell whether a row is data like "Today,82.8" or "16:00,82.8" above "2024-05-24,82.1"."""
    has_numbers = mostly(is_number, [cell_at(cells, column) for column in values if column > 0])
    return has_numbers and (cells[0][0].isdecimal() or _has_numbers_like(cells, below, values))


def _gives_units_of(cells: Cells, above: Cells) -> bool:
    """Tell whether a row gives units: it is labelled so, or most of its cells look like units."""
    if name_key(cells[0]) in _UNIT_LABELS and name_key(above[0]) not in _UNIT_LABELS:
        return True
    return is_row_of_units(cells)


def _has_repeats(cells: Cells) -> bool:
    counts = Counter(cell for cell in cells if cell)
    return any(count > 1 for count in counts.values())


def _main_row(rows: Sequence[Cells], start: int, end: int) -> int:
    """Choose the row of a header that best names the columns. A tie goes to the lowest."""
    most_filled = max(map(count_filled, rows[start:end]))

    def merits(row: int) -> tuple[bool, ...]:
        """Return what speaks for a row, the weightiest first."""
        cells = rows[row]
        describes = row > start and (
            _gives_units_of(cells, rows[row - 1]) or is_row_of_types(cells)
        )
        return (
            count_filled(cells) > 1 and not describes,
            not _has_repeats(cells),
            2 * count_filled(cells) > most_filled,
            is_known_heading(cells[0]),
            is_row_of_words(cells),
        )

    return max(reversed(range(start, end)), key=merits)


def _has_merged_row_above(rows: Sequence[Cells], main: int) -> bool:
    """Tell whether names repeat under merged cells, which leave their row too empty to be full."""
    return main > 0 and _has_repeats(rows[main]) and count_filled(rows[main - 1]) > 1
