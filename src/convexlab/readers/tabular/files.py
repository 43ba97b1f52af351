"""From a path to its tables."""

import io
from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path
from typing import NamedTuple

from convexlab.readers.reading import DataError, Notify, ReadOptions, listed
from convexlab.readers.samples.libsvm import looks_like_libsvm
from convexlab.readers.tabular import containers, text
from convexlab.readers.tabular.bulk import parse_table
from convexlab.readers.tabular.layout import Layout, find_tables
from convexlab.readers.tabular.records import Records
from convexlab.readers.tabular.table import Table


class Found(NamedTuple):
    """A table that has not been parsed yet. `layout` is None outside delimited text."""

    parse: Callable[[Notify], Table]
    layout: Layout | None = None


def open_file(
    path: Path, options: ReadOptions, notify: Notify, libsvm: bool = False
) -> list[Found] | str:
    """Return every table, or the one that --table names. With `libsvm`, such a file's text."""
    name, opener = path.name, text.unpacked(path)
    start, delimiter = next(text.chunks(opener, name), b""), options.delimiter
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(f"{name} is an old or password-protected workbook: save it as xlsx or CSV")
    if start.startswith(b"PAR1") and b"\x00" in start:
        return [
            Found(partial(containers.parquet_table, text.content_of(opener, name), name, options))
        ]
    if start.startswith(b"PK\x03\x04"):
        sheet = containers.sheet_as_csv(text.content_of(opener, name), name, options.sheet, notify)
        opener, delimiter = partial(io.BytesIO, sheet), ","
    else:
        opener = text.as_utf8(opener, name, options.encoding, notify)
        sample = next(text.chunks(opener, name), b"").decode("utf-8-sig", "ignore")
        is_arff = containers.is_arff(sample)
        if is_arff or (libsvm and not delimiter and looks_like_libsvm(sample)):
            whole = text.decode(text.content_of(opener, name), name, "utf-8", notify)
            return (
                [Found(partial(containers.arff_table, whole, name, options))] if is_arff else whole
            )
    records = Records(opener, name, delimiter)
    layouts = find_tables(records, options.header_line)

    def parse(layout: Layout, place: str, notify: Notify) -> Table:
        table = parse_table(records, layout, options, notify)
        table.place = place if layouts[1:] else ""
        return table

    found = [
        Found(partial(parse, layout, f"table {number} of {len(layouts)}"), layout)
        for number, layout in enumerate(layouts, 1)
    ]
    if options.table == "all":
        main = _main(found).layout
        alike = [each for each in layouts if main and each.titles == main.titles]
        whole_table = reduce(Layout.joined, alike)
        return [Found(partial(parse, whole_table, f"{len(alike)} tables joined"), whole_table)]
    if options.table is not None:
        if options.table not in map(str, range(1, len(found) + 1)):
            raise DataError(
                f"{name} has {len(found)} tables, so --table {options.table} names none: "
                f"{described(found)}"
            )
        return [found[int(options.table) - 1]]
    return found


def described(tables: list[Found]) -> str:
    spans = (each.layout.spans[:, 0] for each in tables if each.layout)
    return listed(f"{number} (lines {own[0]}-{own[-1]})" for number, own in enumerate(spans, 1))


def _main(tables: list[Found]) -> Found:
    """The first that is not tiny beside the largest, as a block of settings is."""
    sizes = [len(each.layout.spans) if each.layout else 1 for each in tables]
    return next(
        each for each, size in zip(tables, sizes, strict=True) if size >= min(max(sizes) / 5, 12)
    )


def main_table(
    tables: list[Found], name: str, notify: Notify, continues: Callable[[Layout, Layout], bool]
) -> Table:
    """Ask if another table with the same header `continues` the one that would be read."""
    chosen = _main(tables)
    if tables[1:] and (layout := chosen.layout):
        others = [each.layout for each in tables if each is not chosen and each.layout]
        if any(other.titles == layout.titles and continues(layout, other) for other in others):
            raise DataError(
                f"{name} has several tables with one header: {described(tables)}; "
                "set --table to one's number, or to all"
            )
        number = [each is chosen for each in tables].index(True) + 1
        notify(f"{name}: read only table {number} of these: {described(tables)} (see --table).")
    return chosen.parse(notify).without_summaries(notify)


def tables_of(path: Path, options: ReadOptions, notify: Notify) -> list[Found]:
    found = open_file(path, options, notify)
    assert not isinstance(found, str)
    return found
