"""The layout of each table in a text: which records are its title, header, data and notes."""

from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.readers.reading import DataError, lines
from convexlab.readers.tabular.boundaries import MAX_TITLE_ROWS, table_starts
from convexlab.readers.tabular.cells import Cells, is_row_of_words, is_word
from convexlab.readers.tabular.column import UNDECLARED, Declared, Mask
from convexlab.readers.tabular.comments import sort_out_comments
from convexlab.readers.tabular.declarations import declared_columns
from convexlab.readers.tabular.delimiter import is_row_by_another_delimiter
from convexlab.readers.tabular.header import Header, find_header
from convexlab.readers.tabular.misfit_names import (
    could_be_measurements,
    find_short_header,
    is_one_name_short,
    with_rejoined_names,
)
from convexlab.readers.tabular.records import Index, Records
from convexlab.readers.tabular.titles import Title, column_titles

# The head of a table is split in Python, which is slow, so a wide table has fewer rows in it.
_HEAD_CELLS = 6000
_MIN_HEAD_ROWS = 12  # room for a header of several rows, and as many of data
_MAX_HEAD_ROWS = 200  # more would tell nothing new
# The usual width is taken from this many records, among which titles are a small minority.
_WIDTH_SAMPLE_ROWS = 2000
# Footnotes are sought this far from the end, as each costs a split in Python.
_MAX_FOOTNOTES = 200
# So many short records are searched for another delimiter, for the same reason.
_MAX_SHORT_ROWS = 200
# A cell with this many spaces is a sentence. Names have up to three words.
_SENTENCE_SPACES = 3


@dataclass(frozen=True)
class Layout:
    """Where one table lies in its text, and what was learnt on the way."""

    titles: list[Title]  # empty if there is no header
    declared: list[Declared]  # for each column
    spans: NDArray[np.int64]  # a row for each record of data: its line, start and end
    width: int  # the number of columns
    cells: int  # the most cells in a record, with the empty ones at its end
    sample: list[Cells]  # the first few records of data
    above: str  # the text above the header
    notes: list[str]  # for the user, if this table is read
    fault: str | None = None  # an error, if this table is read

    @property
    def lines(self) -> NDArray[np.int64]:
        """The line of each record of data."""
        return self.spans[:, 0]

    def joined(self, other: "Layout") -> "Layout":
        """Return this table with the rows of another that has the same header."""
        return replace(
            self,
            spans=np.vstack([self.spans, other.spans]),
            cells=max(self.cells, other.cells),
            notes=self.notes + other.notes,
            fault=self.fault or other.fault,
        )


class _Head(NamedTuple):
    """A table's first records, split into `rows`. They begin `offset` records into its block."""

    offset: int
    entries: Index
    rows: list[Cells]


def find_tables(records: Records, header_line: int | None) -> list[Layout]:
    """Return the layout of each table with data; or only of that whose header the user named."""
    if not records.index.size:
        raise DataError(f"{records.name} is empty")
    records = sort_out_comments(records, header_line)
    blocks = np.split(records.index, list(table_starts(records)))
    if header_line:
        blocks = [block for block in blocks if header_line in block["line"]]
        if not blocks:
            raise DataError(
                f"{records.name} has nothing on line {header_line}, which --header-line names"
            )

    tables = [_layout(records, block, header_line) for block in blocks]
    while header_line is None and len(tables) > 1 and _is_title_block(tables[0]):
        title = tables.pop(0)
        tables[0] = _under_title(tables[0], title)

    tables = [table for table in tables if len(table.spans)]
    if not tables:
        raise DataError(f"{records.name} has no rows of data")
    return tables


def _is_title_block(block: Layout) -> bool:
    """Tell whether a block above a table is a few lines of "key, value", without a header."""
    return not block.titles and len(block.spans) <= MAX_TITLE_ROWS


def _under_title(table: Layout, title: Layout) -> Layout:
    words = " ".join(chain.from_iterable(title.sample))
    notes = [_skipped_above(title.lines), *table.notes]
    return replace(table, notes=notes, above=f"{words} {table.above}")


def _skipped_above(numbers: NDArray[np.int64]) -> str:
    return f"skipped {lines(numbers.tolist())} above the table (see --header-line)."


def _layout(records: Records, block: Index, header_line: int | None) -> Layout:
    """Lay out one block of records, which holds a table with its title and its notes."""
    # The header.
    usual_width = _usual_width(block)
    head = _read_head(records, block, usual_width, header_line)
    head, header, notes = _decide_header(records, block, head, usual_width, header_line)
    notes += _notes_on_header(block, head, header, header_line)
    is_below = np.arange(len(block)) >= head.offset + header.end

    # The columns.
    if header.main is None:
        width = _width_without_header(block, is_below, usual_width)
        titles = []
        declared = [UNDECLARED] * width
    else:
        header_rows = head.rows[header.start : header.end]
        header_cells = head.entries["cells"][header.main]
        width = _width_under_header(
            header_rows, header_cells, block["cells"][is_below], usual_width
        )
        titles = column_titles(header_rows, header.main - header.start, width)
        declared = declared_columns(head.rows[header.main + 1 :], width)

    # The data: all below the header, but for comments, repeated headers and footnotes.
    is_note = is_below & block["commented"]
    if header.main is not None:
        is_note[_repeated_headers(records, block, is_below, head, header)] = True
    is_note[_first_footnote(records, block, is_below, width) :] = True
    if is_note.any():
        notes.append(
            f"skipped notes or a repeated header on {lines(block['line'][is_note].tolist())}."
        )
    is_data = is_below & ~is_note
    notes += _cautions_on_rows(block, is_data, min(width, usual_width), records)

    sample = [row for row, kept in zip(head.rows, is_data[head.offset :], strict=False) if kept]
    not_passed_over = block[is_below] if header_line else block
    return Layout(
        titles=titles,
        declared=declared,
        spans=np.column_stack([block[field][is_data] for field in ("line", "start", "end")]),
        width=width,
        cells=int(block["cells"][is_data].max(initial=width)),
        sample=sample,
        above=" ".join(chain.from_iterable(head.rows[: header.start])),
        notes=notes,
        fault=_too_wide_fault(block, is_data, width, records.name)
        or _mixed_delimiters_fault(records, not_passed_over, max(sample, key=len, default=())),
    )


def _usual_width(block: Index) -> int:
    """Return the commonest width above 1, and the larger in a tie. Width 1 is that of titles."""
    counts = np.bincount(block["width"][~block["commented"]][:_WIDTH_SAMPLE_ROWS])
    counts[:2] = 0
    if not counts.any():
        return 1
    return int(np.flatnonzero(counts == counts.max())[-1])


def _read_head(records: Records, block: Index, width: int, header_line: int | None) -> _Head:
    """Split the records around the named line, or else around the first with several cells."""
    if header_line:
        first = int(np.searchsorted(block["line"], header_line))
    else:
        first = int(np.argmin(block["single"]))
    offset = max(first - MAX_TITLE_ROWS, 0)
    count = np.clip(_HEAD_CELLS // width, _MIN_HEAD_ROWS, _MAX_HEAD_ROWS)
    index = block[offset : first + count]
    return _Head(offset, index, list(records.rows(index)))


def _decide_header(
    records: Records, block: Index, head: _Head, width: int, header_line: int | None
) -> tuple[_Head, Header, list[str]]:
    """Return the head with its names fitted to the columns, its header, and notes on misfits."""
    if header_line == 0:
        return head, Header.absent(0), []
    numbers = head.entries["line"].tolist()
    counts = head.entries["cells"].tolist()
    where = f"{records.name}: the first row"
    named_row = numbers.index(header_line) if header_line else None

    # Join the names that spaces have split.
    rows = with_rejoined_names(head.rows, width) if records.is_spaced else head.rows

    # Give a blank name to a first column of labels that has none.
    if named_row is not None and is_one_name_short(rows[named_row:], counts[named_row:], width):
        short = range(named_row, named_row + 1)
    else:
        short = find_short_header(rows, counts, width, where, is_spaced=records.is_spaced)
    rows = [("", *cells) if row in short else cells for row, cells in enumerate(rows)]
    notes = []
    if short:
        labels = [cells[0] for cells in rows[short.stop :] if len(cells) > 1]
        line = numbers[short.start]
        notes.append(_note_on_short_header(line, labels, has_quotes=records.has_quotes))

    known_row = short.start if short and named_row is None else named_row
    header = find_header(rows, width, where, known_row)

    # If no row is as wide as the header, spaces have split its names in an unknown way.
    widths = block["width"][head.offset + header.end :]
    names = () if header.main is None else rows[header.main]
    if records.is_spaced and named_row is None and 0 < widths.max(initial=0) < len(names):
        header = Header.absent(header.end)
        notes.append(
            "caution: the header has more words than there are columns, so it is not used."
        )
    return head._replace(rows=rows), header, notes


def _note_on_short_header(line: int, labels: list[str], *, has_quotes: bool) -> str:
    """Say that the first column has no name, with a caution if it could as well be the last."""
    note = f"line {line} is one name short, so the first column has none"
    if has_quotes or not could_be_measurements(labels):  # R quotes its names and labels
        return f"{note}."
    return f"caution: {note}; if it is the last that has none, add a name to that line."


def _notes_on_header(
    block: Index, head: _Head, header: Header, header_line: int | None
) -> list[str]:
    """Tell the user of skipped titles, of a missing header, and of one with several rows."""
    notes = []
    numbers = head.entries["line"].tolist()
    if title_rows := head.offset + header.start:
        notes.append(_skipped_above(block["line"][:title_rows]))
    if header.main is None and header_line is None:
        first_line = numbers[header.start]
        notes.append(f"found no header, so line {first_line} is data (see --header-line).")
    if header.end - header.start > 1:
        spanned = lines(numbers[header.start : header.end])
        notes.append(f"took {spanned} as a header of names and units (see --header-line).")
    return notes


def _cautions_on_rows(block: Index, is_data: Mask, width: int, records: Records) -> list[str]:
    """Point to rows whose gaps cannot be placed, and to rows that may have been commented out."""
    cautions = []
    short = block["line"][is_data & (block["cells"] < width)]
    if records.is_spaced and short.size:
        cautions.append(
            f"caution: cells are missing on {lines(short.tolist())}, and spaces do not show which; "
            "the last ones are taken for gaps."
        )
    doubtful = block["line"][is_data & block["doubtful"]]
    if doubtful.size:
        cautions.append(
            f"caution: took the # or % on {lines(doubtful.tolist())} for part of a label; "
            "a space after it makes a comment."
        )
    return cautions


def _width_without_header(block: Index, is_below: Mask, usual_width: int) -> int:
    """Count the columns by the widest row, among those without more delimiters than is usual."""
    is_regular = is_below & (block["cells"] <= np.median(block["cells"]))
    return int(block["width"][is_regular].max(initial=usual_width))


def _width_under_header(
    header_rows: list[Cells], header_cells: int, cells_below: NDArray[np.int32], usual_width: int
) -> int:
    """Count the columns by the header.

    Its trailing delimiters stand for unnamed columns, if all rows have as many and fill them.
    """
    named = max(map(len, header_rows))
    if (cells_below >= header_cells).all():
        return max(named, min(header_cells, usual_width))
    return named


def _repeated_headers(
    records: Records, block: Index, is_below: Mask, head: _Head, header: Header
) -> NDArray[np.intp]:
    """Find the records that repeat a row of the header. Only those that begin alike are split."""
    header_entries = head.entries[header.start : header.end]
    header_rows = head.rows[header.start : header.end]
    has_its_prefix = np.isin(block["prefix"], header_entries["prefix"])
    has_its_width = np.isin(block["width"], header_entries["width"])
    alike = np.flatnonzero(is_below & has_its_prefix & has_its_width)
    is_repeat = np.array([row in header_rows for row in records.rows(block[alike])], bool)
    return alike[is_repeat]


def _first_footnote(records: Records, block: Index, is_below: Mask, width: int) -> int:
    """Return the position from which all records are footnotes; the block's length if none is."""
    is_complete = (block["width"] >= width) & ~block["single"]
    after_complete_rows = np.flatnonzero(~is_below | is_complete).max(initial=-1) + 1
    tail = list(records.rows(block[max(after_complete_rows, len(block) - _MAX_FOOTNOTES) :]))
    position = len(block)
    for cells in reversed(tail):
        if not _is_footnote(cells, width):
            break
        position -= 1
    return position


def _is_footnote(cells: Cells, width: int) -> bool:
    """Decide whether a short row at a table's end is a note, by how much it looks like prose."""
    first = cells[0]
    is_sentence = first.count(" ") >= _SENTENCE_SPACES
    if len(cells) > 1:
        return is_sentence and len(cells) < width and is_row_of_words(cells)
    if not is_word(first):
        return False
    if is_sentence or ":" in first:
        return width > 1
    # In a table of two columns, a lone name is rather a row that lacks its value.
    return width > 2


def _mixed_delimiters_fault(records: Records, block: Index, usual: Cells) -> str | None:
    """Return the message for short records that are whole rows, but with another delimiter.

    The delimiter is chosen from a sample. This holds the choice against the rest of the table.
    """
    short = block[(block["cells"] < len(usual)) & ~block["commented"]]
    probed = short[:: len(short) // _MAX_SHORT_ROWS + 1]
    found = [
        line
        for line, cells in zip(probed["line"].tolist(), records.rows(probed), strict=True)
        if is_row_by_another_delimiter(records.delimiter.join(cells), usual)
    ]
    if len(found) < 2:  # one alone may be a title or a note
        return None
    return (
        f"{records.name}, line {found[0]}: this row and others have another delimiter than the "
        "rest; save the file with one, or set --header-line if they are above the table"
    )


def _too_wide_fault(block: Index, is_data: Mask, width: int, name: str) -> str | None:
    """Return the message for the first record with more cells than the table has columns."""
    too_wide = block[is_data & (block["width"] > width)]
    if not too_wide.size:
        return None
    record = too_wide[0]
    return (
        f"{name}, line {record['line']}: {record['width']} cells, but the table has {width} "
        "columns; check --delimiter and --header-line"
    )
