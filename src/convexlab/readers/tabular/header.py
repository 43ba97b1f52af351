"""Finding the header among a table's first rows, and the names of its columns."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from convexlab.readers.names import DATES, SYMBOLS, name_key, tidy_name
from convexlab.readers.reading import DataError
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.numbers import is_missing, is_number
from convexlab.readers.tabular.records import Cells

_PROBED_COLUMNS, _PROBED_ROWS = 24, 30
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-%$€£¥]|°.|(?:[kcmµμn]?(?:m|g|s|l|L|Pa|Hz|W|V|A|J|N|mol)|min|h|K|bar|ppm|rpm)(?:/.+)?"
)
_UNIT_ROWS = {"", "-", "unit", "units", "currency", "ccy", "単位"}


class Header(NamedTuple):
    """Indices of rows: the header is `start` up to `end`, and `main` gives the names."""

    start: int
    end: int
    main: int | None


@lru_cache(1024)
def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_value(cell)


def _at(cells: Cells, column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _filled(cells: Cells) -> int:
    return len(cells) - cells.count("")


def all_words(cells: Cells) -> bool:
    """NA is a ticker too, but a row of gaps is no row of words."""
    own = [cell for cell in cells[:_PROBED_COLUMNS] if cell]
    return not any(map(is_value, own)) and 2 * sum(map(is_missing, own)) <= len(own)


def find_header(rows: Sequence[Cells], width: int, where: str, given: int | None = None) -> Header:
    """`given` is the row that the user named. `where` starts a message about the first row."""
    enough = min(width, max(2, max(map(_filled, rows)) // 2 + 1))
    wide = [
        i for i, cells in enumerate(rows) if _filled(cells) >= enough and len(cells) >= width - 1
    ]
    first = given if given is not None else (wide or [0])[0]
    if given is None and len(rows[first]) < width:
        first = _first_of_ragged(rows, wide or [0], width)
    later = rows[(first + len(rows) + 1) // 2 :]
    later = ([row for row in later if _filled(row) > 1] or later)[-_PROBED_ROWS:]
    probed = sorted({*range(min(width, _PROBED_COLUMNS)), width - 1})
    columns = {j: [cell for row in later if not is_missing(cell := _at(row, j))] for j in probed}
    of_values = {j: own for j, own in columns.items() if 2 * sum(map(is_value, own)) > len(own)}
    if not of_values:
        is_data = given is None and _recurs(rows[first], rows[first + 1 :], where)
        return Header(first, first + (not is_data), None if is_data else first)

    def continues(index: int) -> bool:
        """A further row of a header: with one column of values, it could be a typing error."""
        cells, above = rows[index], rows[index - 1]
        if all(map(is_missing, cells)):
            return True  # dashes for units
        if not _new_words(cells, rows[index + 1 :], of_values):
            return False
        own = [cell for j in of_values if not is_missing(cell := _at(cells, j))]
        words = [cell for cell in own if is_word(cell)]
        if 0 in of_values and is_word(cells[0]) and width > 2:
            dated = 2 * sum(map(is_date, of_values[0])) > len(of_values[0])
            if dated or SYMBOLS.is_all_of(cells[0]) or 2 * len(words) > len(own):
                return True
        enough = (
            len(of_values) > 1
            or _filled(cells) > _filled(above)
            or _is_units(cells, above)
            or SYMBOLS.is_all_of(cells[0])
        )
        return bool(words) and len(words) == len(own) and enough

    if given is None:
        for following in [index for index in wide if index > first]:
            cells, above = rows[following], rows[first]
            is_title = any(map(is_value, above)) and not DATES.is_all_of(above[0])
            if not is_title or not all_words(cells) or _is_units(cells, above) or _repeats(cells):
                break
            if not continues(following):
                break
            first = following
        if not _is_header(rows[first], rows[first + 1 :], of_values):
            return Header(first, first, None)
    end = first + 1
    while end < len(rows) - 1 and continues(end):
        end += 1
    main = _main_row(rows, first, end) if given is None else given
    if main == first > 0 and _repeats(rows[main]) and _filled(rows[first - 1]) > 1:
        first -= 1  # merged cells leave most of the upper row empty
    return Header(first, end, main)


def _first_of_ragged(rows: Sequence[Cells], wide: Sequence[int], width: int) -> int:
    """A row that lacks its last cell is a title, unless it is data or heads an unnamed column."""
    short, usual = rows[wide[0]], rows[len(rows) // 2]
    is_data = all(is_value(a) == is_value(b) for a, b in zip(short, usual, strict=False) if a and b)
    full = next((i for i in wide if len(rows[i]) >= width), wide[0])
    return wide[0] if is_data and not all_words(rows[full]) else full


def _new_words(cells: Cells, below: Sequence[Cells], columns: Iterable[int]) -> list[int]:
    """A word that comes again in its column, as "5plus" may among numbers, is data."""
    others = [row for row in below if row != cells]
    return [
        j
        for j in columns
        if is_word(cell := _at(cells, j)) and not any(_at(row, j) == cell for row in others)
    ]


def _is_header(cells: Cells, below: Sequence[Cells], of_values: dict[int, list[str]]) -> bool:
    if cells == tuple(map(str, range(len(cells)))) and len(cells) > 2:
        return True  # pandas' own labels
    labels = [row[0] for row in below[:_PROBED_ROWS] if not all_words(row)]
    if (
        not cells[0]
        and all(labels)
        and not any(re.fullmatch(r"-?\d*[.,]\d+", cell) for cell in labels)
    ):
        return True  # above an index
    if DATES.is_all_of(cells[0]) or SYMBOLS.is_all_of(cells[0]):
        return not any(row[0] == cells[0] and row != cells for row in below)
    words = _new_words(cells, below, of_values)
    if 2 * len(words) >= len(of_values) or any(all(map(is_value, of_values[j])) for j in words):
        return True
    # Dates or numeric codes as names stand out from the numbers below them.
    numbers = {j: own for j, own in of_values.items() if not is_date(own[0]) or is_number(own[0])}
    names = [_at(cells, j) for j in numbers]
    if len(set(names)) != len(names) or len(names) < 2 or len(numbers) < len(of_values):
        return False
    codes = all(re.fullmatch(r"\d{4,}", name) for name in names)
    fractions = all(2 * sum(map(str.isdecimal, own)) < len(own) for own in numbers.values())
    longer = all(
        len(_at(cells, j)) > len(re.split("[.,]", own[0])[0]) for j, own in numbers.items()
    )
    return (codes and fractions and longer) or all(is_date(n) and not is_number(n) for n in names)


def _recurs(cells: Cells, below: Sequence[Cells], where: str) -> bool:
    """Among words alone, a row is data if its cells come again in their columns."""
    rows = [row for row in below if row != cells or len(set(below)) < len(below) / 2]
    columns = [
        [name_key(_at(row, j)) for row in rows] for j in range(min(len(cells), _PROBED_COLUMNS))
    ]
    seen = [
        name_key(cell) in own
        for cell, own in zip(cells, columns, strict=False)
        if 2 * len(set(own)) <= len(own)
    ]
    if any(seen) and 3 * sum(seen) < 2 * len(seen):
        raise DataError(
            f"{where} could be a header or data; set --header-line to its number, or to 0"
        )
    return any(seen)


def _repeats(cells: Cells) -> bool:
    return max(Counter(name_key(cell) for cell in cells if cell).values(), default=0) > 1


def _is_units(cells: Cells, above: Cells) -> bool:
    own = [cell for cell in cells[1:] if cell]
    labelled = name_key(cells[0]) in _UNIT_ROWS and name_key(above[0]) not in _UNIT_ROWS
    return labelled or 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in own) > len(own)


def _main_row(rows: Sequence[Cells], start: int, end: int) -> int:
    def merit(index: int) -> tuple[bool, ...]:
        cells = rows[index]
        units = index > start and _is_units(cells, rows[index - 1])
        label = cells[0]
        return (
            _filled(cells) > 1 and not units,
            not _repeats(cells),
            2 * _filled(cells) > max(map(_filled, rows[start:end])),
            SYMBOLS.is_all_of(label) or DATES.is_all_of(label),
            all_words(cells),
        )

    return max(range(end - 1, start - 1, -1), key=merit)


def _or_left(left: str, cell: str) -> str:
    return cell or left


def column_titles(rows: Sequence[Cells], main: int, width: int) -> list[tuple[str, ...]]:
    """For each column, its name and then what the other rows of the header say of it."""

    def padded(cells: Cells) -> list[str]:
        return [tidy_name(_at(cells, j)) for j in range(width)]

    names, others = padded(rows[main]), []
    for index, cells in enumerate(rows):
        if _filled(cells) == 1 and cells[0]:
            names[0] = tidy_name(cells[0]) if DATES.occurs_in(cells[0]) else names[0]
        elif index != main:
            level = padded(cells)
            merged = accumulate(level[1:], _or_left) if index < main else level[1:]
            others.append(["", *merged])
    return list(zip(names, *others, strict=True))
