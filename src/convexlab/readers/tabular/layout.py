"""Where the tables of a text begin and end."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from convexlab.readers.reading import DataError, lines
from convexlab.readers.tabular.header import (
    all_words,
    column_titles,
    find_header,
    is_value,
    is_word,
)
from convexlab.readers.tabular.records import Cells, Index, Records

_HEAD_ROWS, _HEAD_CELLS, _TITLE_ROWS, _MOST_TABLES = 200, 6000, 20, 200


@dataclass(frozen=True)
class Layout:
    """One table. `spans` has a row for each record of data: its line, start and end.

    `sample` holds the cells of the first few, and `cells` is the most that any record has.
    """

    titles: list[tuple[str, ...]]
    spans: NDArray[np.int64]
    width: int
    cells: int
    sample: list[Cells]
    above: str
    notes: list[str]
    fault: str | None = None

    def joined(self, other: "Layout") -> "Layout":
        return replace(
            self,
            spans=np.vstack([self.spans, other.spans]),
            cells=max(self.cells, other.cells),
            notes=self.notes + other.notes,
            fault=self.fault or other.fault,
        )


def find_tables(records: Records, header_line: int | None) -> list[Layout]:
    if not records.index.size:
        raise DataError(f"{records.name} is empty")
    blocks = np.split(records.index, list(_boundaries(records)))
    if header_line:
        blocks = [block for block in blocks if header_line in block["line"]]
        if not blocks:
            raise DataError(
                f"{records.name} has nothing on line {header_line}, which --header-line names"
            )
    tables = [_layout(records, block, header_line) for block in blocks]
    # A few lines of "key, value" above a table are part of its title.
    while (
        tables[1:]
        and not tables[0].titles
        and len(tables[0].spans) <= _TITLE_ROWS
        and header_line is None
    ):
        title, table, *rest = tables
        skipped = (
            f"skipped {lines(title.spans[:, 0].tolist())} above the table (see --header-line)."
        )
        words = " ".join(chain(*title.sample))
        tables = [
            replace(table, notes=[skipped, *table.notes], above=f"{words} {table.above}"),
            *rest,
        ]
    if not (found := [table for table in tables if len(table.spans)]):
        raise DataError(f"{records.name} has no rows of data")
    return found


def _boundaries(records: Records) -> Iterator[int]:
    """A table begins with a row of words, after a gap, a title or a change of width."""
    index = records.index
    wide = np.flatnonzero(~index["thin"])
    apart = index["start"][wide[1:]] != index["end"][wide[:-1]]
    places = np.flatnonzero(apart | (np.diff(index["cells"][wide]) != 0)) + 1
    heads = zip(places.tolist(), records.rows(index[wide[places]]), strict=True)
    start = 0
    for place, cells in islice(((p, c) for p, c in heads if all_words(c)), _MOST_TABLES):
        record, before = index[wide[place]], index[wide[place - 1]]
        titled = wide[place] > wide[place - 1] + 1
        nearby = wide[
            sorted({*range(start, min(start + 5, place)), *range(max(start, place - 4), place)})
        ]
        above = list(records.rows(index[nearby]))
        if (cells in above and not titled) or not any(map(is_value, above[-1][:60])):
            continue  # a repeated header, or the lower row of one
        if record["cells"] != before["cells"]:
            begins = (
                apart[place - 1] or record["width"] > before["width"] or sum(map(bool, cells)) > 3
            )
        else:
            values = {j for row in above[-4:] for j, cell in enumerate(row[:60]) if is_value(cell)}
            clear = titled or record["width"] != before["width"]
            begins = sum(j < len(cells) and bool(cells[j]) for j in values) >= 2 - clear
        if begins:
            start = place
            yield max(wide[place - 1] + 1, wide[place] - _TITLE_ROWS)


def _layout(records: Records, index: Index, header_line: int | None) -> Layout:
    name, widths = records.name, np.bincount(index["width"][:2000])
    width = int(np.flatnonzero(widths[2:] == widths[2:].max())[-1]) + 2 if widths[2:].any() else 1
    title = np.searchsorted(index["line"], header_line) if header_line else np.argmin(index["thin"])
    offset = max(int(title) - _TITLE_ROWS, 0)
    head = index[offset : title + np.clip(_HEAD_CELLS // width, 12, _HEAD_ROWS)]
    rows, numbers = list(records.rows(head)), head["line"].tolist()
    if header_line == 0:
        start, end, main = 0, 0, None
    else:
        given = numbers.index(header_line) if header_line else None
        start, end, main = find_header(rows, width, f"{name}: the first row", given)
    notes = []
    if start + offset:
        above = lines(index["line"][: start + offset].tolist())
        notes.append(f"skipped {above} above the table (see --header-line).")
    if main is None and header_line is None:
        notes.append(f"found no header, so line {numbers[start]} is data (see --header-line).")
    if main is not None and end - start > 1:
        spanned = lines(numbers[start:end])
        notes.append(f"took {spanned} as a header of names and units (see --header-line).")

    body = np.arange(len(index["line"])) >= end + offset
    if main is None:
        width = max(
            width,
            int(
                index["width"][body & (index["cells"] <= np.median(index["cells"]))].max(initial=0)
            ),
        )
    else:
        # Trailing delimiters in the header stand for unnamed columns, if all rows have as many.
        unnamed = head["cells"][main] if (index["cells"][body] >= head["cells"][main]).all() else 0
        width = max(*map(len, rows[start:end]), min(unnamed, width))
    asides = body & index["commented"] & (index["width"] < width)
    if main is not None:
        leads = np.isin(index["lead"], head["lead"][start:end])
        alike = np.flatnonzero(body & leads & np.isin(index["width"], head["width"][start:end]))
        asides[alike] |= np.array(
            [row in rows[start:end] for row in records.rows(index[alike])], bool
        )
    narrow = np.flatnonzero(~body | (index["width"] >= width) & ~index["thin"]).max(initial=-1) + 1
    last = range(max(narrow, len(body) - 200), len(body))
    for position, cells in reversed(
        list(zip(last, records.rows(index[last.start :]), strict=True))
    ):
        if not _is_footnote(cells, width):
            break
        asides[position] = True
    if asides.any():
        notes.append(
            f"skipped notes or a repeated header on {lines(index['line'][asides].tolist())}."
        )
    body &= ~asides

    fault = None
    if (too_wide := np.flatnonzero(body & (index["width"] > width))).size:
        fault = (
            f"{name}, line {index['line'][too_wide[0]]}: {index['width'][too_wide[0]]} cells, but "
            f"the table has {width} columns; check --delimiter and --header-line"
        )
    return Layout(
        [] if main is None else column_titles(rows[start:end], main - start, width),
        np.column_stack([index[field][body] for field in ("line", "start", "end")]),
        width,
        int(index["cells"][body].max(initial=width)),
        [cells for cells, kept in zip(rows, body[offset:], strict=False) if kept],
        " ".join(chain(*rows[:start])),
        notes,
        fault,
    )


def _is_footnote(cells: Cells, width: int) -> bool:
    """In a table of two columns, a lone name is rather a row that lacks its value."""
    is_prose = ":" in cells[0] or cells[0].count(" ") >= 3
    if len(cells) > 1:
        return is_prose and len(cells) < width and all_words(cells) and cells[0].count(" ") >= 3
    return is_word(cells[0]) and width > (1 if is_prose else 2)
