"""Tables that are aligned by white space, in which an empty cell leaves no delimiter behind."""

import re
from collections.abc import Sequence

from convexlab.readers.tabular.cells import Cells, is_value, mostly
from convexlab.readers.tabular.numbers import is_number

# The delimiter of a table in which several tabs in a row count as one.
TAB_RUNS = "\t+"

_WORD = re.compile(r"\S+")
_WORD_OR_QUOTATION = re.compile(r'"[^"]*"|\S+')

# The positions at which a column starts and ends in each line.
Span = tuple[int, int]


def count_words(line: str) -> int:
    """Count the cells that white space makes of a line."""
    return len(_WORD_OR_QUOTATION.findall(line))


def has_spaced_numbers(line: str) -> bool:
    """Tell whether a line has several numbers with only spaces between, which are no one value."""
    cells = (cell.strip() for cell in line.split("\t"))
    return any(
        " " in cell and sum(map(is_number, cell.split())) > 1 and not is_value(cell)
        for cell in cells
    )


def aligned_rows(lines: Sequence[str]) -> dict[int, Cells]:
    """Return the cells of a printed table by the position of their line, if splitting would fail.

    Such a table has blank cells, or cells with spaces. Any other text gives no rows.
    """
    rows = {
        position: line
        for position, line in enumerate(lines)
        if line.lstrip()[:1] not in ("", "#", "%")
    }
    counts = [len(line.split()) for line in rows.values()]
    is_even = len(set(counts[1:])) == 1 and counts[0] <= counts[1]
    if len(rows) < 2 or is_even or any('"' in line for line in rows.values()):
        return {}
    return dict(zip(rows, _cut_where_blank(list(rows.values())), strict=False))


def _cut_where_blank(lines: Sequence[str]) -> list[Cells]:
    """Cut lines where all of them are blank, or return nothing if that gives no sound columns."""
    padded = [line.expandtabs() for line in lines]
    spans = _column_spans(padded)
    if len(spans) < max(2, min(map(count_words, lines[1:]))):
        return []
    rows = [tuple(line[start:end].strip() for start, end in spans) for line in padded]
    if not all(rows[0][1:]) or any(has_spaced_numbers("\t".join(cells)) for cells in rows):
        return []
    # A title that spans two columns joins them.
    if any(mostly(_ends_in_a_spaced_number, column) for column in zip(*rows[1:], strict=True)):
        return []
    return rows


def _ends_in_a_spaced_number(cell: str) -> bool:
    return " " in cell and is_number(cell.split()[-1]) and not is_value(cell)


def _column_spans(lines: Sequence[str]) -> list[Span]:
    """Return the stretches that the lines' words cover, of which the first line names each."""
    words = sorted({found.span() for line in lines for found in _WORD.finditer(line)})
    covered = [words[0]]
    for start, end in words[1:]:
        if start <= covered[-1][1]:
            covered[-1] = (covered[-1][0], max(end, covered[-1][1]))
        else:
            covered.append((start, end))

    # One space within a long name, or within a long label, parts no columns.
    spans = [covered[0]]
    for start, end in covered[1:]:
        left_start, left_end = spans[-1]
        left_has_data = any(line[left_start:left_end].strip() for line in lines[1:])
        has_name = bool(lines[0][start:end].strip())
        if start == left_end + 1 and not (left_has_data and has_name):
            spans[-1] = (left_start, end)
        else:
            spans.append((start, end))
    return spans
