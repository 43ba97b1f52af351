"""From a path to its tables: which format a file has, and which of its tables is read."""

import io
from collections.abc import Callable
from enum import Enum, auto
from functools import partial, reduce
from pathlib import Path
from typing import NamedTuple

from convexlab.readers.reading import DataError, Notify, ReadOptions, listed
from convexlab.readers.tabular.arff import arff_table, is_arff
from convexlab.readers.tabular.bulk import parse_table
from convexlab.readers.tabular.delimiter import split_into_records
from convexlab.readers.tabular.encoding import as_utf8, decode
from convexlab.readers.tabular.layout import Layout, find_tables
from convexlab.readers.tabular.parquet import parquet_table
from convexlab.readers.tabular.streams import (
    Opener,
    content_of,
    first_chunk,
    text_below_comments,
    unpacked,
)
from convexlab.readers.tabular.summaries import without_summaries
from convexlab.readers.tabular.table import Table
from convexlab.readers.tabular.workbook import sheet_as_csv

_OLD_WORKBOOK_SIGNATURE = b"\xd0\xcf\x11\xe0"
_PARQUET_SIGNATURE = b"PAR1"
_ZIP_SIGNATURE = b"PK\x03\x04"

# A block of settings above the data is short, and also far shorter than the data.
_MAIN_TABLE_ROWS = 12  # a table with this many rows is data, however long another is
_MAIN_TABLE_RATIO = 5  # so is one that no other exceeds by more than this factor


class Format(Enum):
    TEXT = auto()
    SHEET = auto()
    ARFF = auto()
    PARQUET = auto()


class Source(NamedTuple):
    """An opened file. `opener` gives UTF-8 unless it is Parquet, and `start` samples a text."""

    name: str
    format: Format
    opener: Opener
    start: str = ""

    def text(self) -> str:
        """Return the whole text, with every line ending in a line feed."""
        content = content_of(self.opener, self.name)
        return decode(content, self.name, "utf-8", notify=lambda _: None)


class Found(NamedTuple):
    """A table that has not been parsed yet. `layout` is None outside delimited text."""

    parse: Callable[[Notify], Table]
    layout: Layout | None = None


# Given the layout of the table that would be read and that of another with the same header, it
# tells whether the other holds more of the same data.
Continues = Callable[[Layout, Layout], bool]


def read_table(
    path: Path, options: ReadOptions, notify: Notify, continues: Continues | None = None
) -> Table:
    """Return the main table of a file; see `main_table`."""
    tables = tables_in(open_file(path, options, notify), options)
    return main_table(tables, path.name, notify, continues)


def open_file(path: Path, options: ReadOptions, notify: Notify) -> Source:
    """Unpack a file and tell its format, by its first bytes and never by its name."""
    name = path.name
    opener = unpacked(path)
    start = first_chunk(opener, name)
    if start.startswith(_OLD_WORKBOOK_SIGNATURE):
        raise DataError(f"{name} is an old or password-protected workbook: save it as xlsx or CSV")
    if start.startswith(_PARQUET_SIGNATURE) and b"\x00" in start:  # PAR1 could name a column
        return Source(name, Format.PARQUET, opener)
    if start.startswith(_ZIP_SIGNATURE):
        sheet = sheet_as_csv(content_of(opener, name), name, options.sheet, notify)
        return Source(name, Format.SHEET, partial(io.BytesIO, sheet))

    opener = as_utf8(opener, name, options.encoding, notify)
    text = text_below_comments(opener) or first_chunk(opener, name).decode("utf-8-sig", "ignore")
    return Source(name, Format.ARFF if is_arff(text) else Format.TEXT, opener, text)


def tables_in(source: Source, options: ReadOptions) -> list[Found]:
    """Return every table of a file, or the one that --table names."""
    name = source.name
    if source.format is Format.PARQUET:
        return [Found(partial(parquet_table, content_of(source.opener, name), name, options))]
    if source.format is Format.ARFF:
        return [Found(partial(arff_table, source.text(), name, options))]

    delimiter = "," if source.format is Format.SHEET else options.delimiter
    records = split_into_records(source.opener, name, delimiter)
    layouts = find_tables(records, options.header_line)

    def unparsed(layout: Layout, place: str) -> Found:
        place = place if len(layouts) > 1 else ""
        return Found(partial(parse_table, records, layout, options, place=place), layout)

    if options.table == "all":
        main = layouts[_main_position(layouts)]
        alike = [layout for layout in layouts if layout.titles == main.titles]
        return [unparsed(reduce(Layout.joined, alike), f"{len(alike)} tables joined")]

    tables = {
        str(number): unparsed(layout, f"table {number} of {len(layouts)}")
        for number, layout in enumerate(layouts, 1)
    }
    if options.table is None:
        return list(tables.values())
    if options.table not in tables:
        raise DataError(
            f"{name} has {len(tables)} tables, so --table {options.table} names none: "
            f"{described(layouts)}"
        )
    return [tables[options.table]]


def main_table(
    tables: list[Found], name: str, notify: Notify, continues: Continues | None = None
) -> Table:
    """Parse the first table of a fair size, and drop its summary rows.

    If another table has the same header, the user is asked which to read, unless `continues` says
    that the other holds different data.
    """
    position = 0
    if len(tables) > 1:
        layouts = layouts_of(tables)
        position = _main_position(layouts)
        if _is_continued(layouts[position], layouts, continues):
            raise DataError(
                f"{name} has several tables with one header: {described(layouts)}; "
                "set --table to one's number, or to all"
            )
        notify(
            f"{name}: read only table {position + 1} of these: {described(layouts)} (see --table)."
        )
    return without_summaries(tables[position].parse(notify), notify)


def layouts_of(tables: list[Found]) -> list[Layout]:
    """Return the layouts of several tables. Each has one, as only delimited text holds several."""
    return [table.layout for table in tables if table.layout]


def described(layouts: list[Layout]) -> str:
    """List the tables' numbers and lines for a message."""
    return listed(
        f"{number} (lines {layout.lines[0]}-{layout.lines[-1]})"
        for number, layout in enumerate(layouts, 1)
    )


def _main_position(layouts: list[Layout]) -> int:
    """Find the first table that is not tiny beside the largest, as a block of settings is."""
    sizes = [len(layout.lines) for layout in layouts]
    enough = min(max(sizes) / _MAIN_TABLE_RATIO, _MAIN_TABLE_ROWS)
    return next(position for position, size in enumerate(sizes) if size >= enough)


def _is_continued(main: Layout, layouts: list[Layout], continues: Continues | None) -> bool:
    alike = [other for other in layouts if other is not main and other.titles == main.titles]
    if continues is None:
        return bool(alike)
    return any(continues(main, other) for other in alike)
