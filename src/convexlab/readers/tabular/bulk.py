"""A table's cells, parsed in bulk by pandas: as numbers where a sample shows plain ones.

A column whose later cells belie the sample is read again as text, which `Table` converts cell by
cell.
"""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.readers.reading import DataError, Notify, ReadOptions
from convexlab.readers.tabular.column import Column
from convexlab.readers.tabular.layout import Layout
from convexlab.readers.tabular.numbers import MISSING, decimal_shown, is_missing
from convexlab.readers.tabular.records import Records
from convexlab.readers.tabular.table import Table

# Before 3.1, pandas' default conversion can be off in the last bit.
_PANDAS_VERSION = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS_VERSION < (3, 1) else {}

# pandas compares gaps by case, so it gets each in its usual spellings.
_GAPS = sorted({form for gap in MISSING for form in (gap, gap.upper(), gap.title())} | {"NaN"})
# The size of the reads that pandas' parser asks for.
_PIECE_BYTES = 2**18


def _plain_lines(decimal: str) -> re.Pattern[str]:
    """Match lines that each hold a number that pandas reads as we would."""
    return re.compile(
        rf"""
        (?: [+-]? (?!0\d)\d*        # a leading zero rather marks a code
            (?:[{decimal}]\d*)?
            (?:[eE][+-]?\d+)? \n
        )*
        """,
        re.VERBOSE,
    )


def parse_table(
    records: Records, layout: Layout, options: ReadOptions, notify: Notify, *, place: str = ""
) -> Table:
    """Parse the table at `layout`. `place` says which of its file's tables it is."""
    if layout.fault:
        raise DataError(layout.fault)
    for note in layout.notes:
        notify(f"{records.name}: {note}")

    # Judge the decimal mark and the columns by the sample.
    samples = [_sample_of(layout, column) for column in range(layout.width)]
    marks_shown = {mark for mark in map(decimal_shown, samples) if mark}
    has_semicolons = records.written_delimiter == ";"
    decimal = options.decimal or _bulk_decimal(marks_shown, has_semicolons=has_semicolons)
    text_columns = _text_columns(samples, decimal)

    # Parse all rows, and then again as text where the sample misled.
    arrays = _read_typed(records, layout, text_columns, decimal)
    misread = _misread_columns(arrays, text_columns)
    if misread:
        for column, cells in zip(misread, _read_text(records, layout, misread), strict=True):
            arrays[column] = cells
    # A mark that the sample did not show is a guess, which any later cell may overturn.
    unsettled = misread if marks_shown or not decimal else {*misread, *text_columns}
    if not options.decimal and any(_shows_other_mark(arrays[each], decimal) for each in unsettled):
        arrays = _read_text(records, layout, range(layout.width))

    columns = []
    shown = decimal if marks_shown else None
    for column, (array, declared) in enumerate(zip(arrays, layout.declared, strict=True)):
        if array.dtype == object:
            columns.append(Column.of_text(array, declared))
        else:
            fetch_cells = partial(_read_one_as_text, records, layout, column)
            values = array.astype(float, copy=False)
            columns.append(Column(fetch_cells, values, decimal=shown, declared=declared))
    return Table(
        records.name,
        layout.titles,
        columns,
        layout.lines,
        options,
        notify,
        above=layout.above,
        place=place,
        has_semicolons=has_semicolons,
    )


def _sample_of(layout: Layout, column: int) -> list[str]:
    cells = (row[column] for row in layout.sample if column < len(row))
    return [cell for cell in cells if not is_missing(cell)]


def _bulk_decimal(marks_shown: set[str], *, has_semicolons: bool) -> str | None:
    """Return the one decimal mark that serves all columns, or None if it is not safe to pick one.

    Where no cell shows a mark it is the point, unless semicolons hint at decimal commas.
    """
    if len(marks_shown) == 1:
        return next(iter(marks_shown))
    if marks_shown or has_semicolons:
        return None
    return "."


def _text_columns(samples: list[list[str]], decimal: str | None) -> list[int]:
    """Return the columns that pandas is to leave as text."""
    if decimal is None:
        return list(range(len(samples)))
    plain_lines = _plain_lines(decimal)
    columns = []
    for column, sample in enumerate(samples):
        is_plain = plain_lines.fullmatch("\n".join([*sample, ""]))
        may_be_dates_or_codes = column == 0 and all(map(str.isdecimal, sample))
        if may_be_dates_or_codes or not is_plain:
            columns.append(column)
    return columns


def _misread_columns(arrays: list[NDArray[Any]], text_columns: list[int]) -> list[int]:
    """Return the columns of numbers that hold something else, and those of text that lost cells."""
    as_text = set(text_columns)
    misread = []
    for column, array in enumerate(arrays):
        if column in as_text:
            is_misread = pd.isna(array).any()
        else:
            is_misread = array.dtype.kind not in "fi" or np.isinf(array).any()
        if is_misread:
            misread.append(column)
    return misread


def _shows_other_mark(cells: NDArray[Any], decimal: str | None) -> bool:
    """Tell whether a column contradicts the decimal mark with which the others were parsed."""
    shown = decimal_shown(map(str.strip, dict.fromkeys(cells)))
    return shown is not None and shown != decimal


def _read_typed(
    records: Records, layout: Layout, text_columns: list[int], decimal: str | None
) -> list[NDArray[Any]]:
    # One list of gaps for all columns is faster than one for each. But it blanks cells of text
    # too, which must then be read again, so it is used only beside a lone column of text.
    gaps: list[str] | dict[int, list[str]] = _GAPS
    if len(text_columns) > 1:
        number_columns = sorted(set(range(layout.width)) - set(text_columns))
        gaps = dict.fromkeys(number_columns, _GAPS)
    frame = _read_csv(
        records,
        layout,
        usecols=range(layout.width) if layout.cells > layout.width else None,
        dtype=dict.fromkeys(text_columns, object),
        na_values=gaps,
        decimal=decimal or ".",
        **_EXACT_FLOATS,
    )
    return [series.to_numpy() for _, series in frame.items()]


def _read_text(records: Records, layout: Layout, columns: Sequence[int]) -> list[NDArray[Any]]:
    frame = _read_csv(records, layout, usecols=list(columns), dtype=object, na_filter=False)
    return [frame[column].to_numpy() for column in columns]


def _read_one_as_text(records: Records, layout: Layout, column: int) -> NDArray[Any]:
    return _read_text(records, layout, [column])[0]


def _read_csv(records: Records, layout: Layout, **settings: Any) -> pd.DataFrame:
    """Let pandas parse the records of data, into columns that are named by their position."""
    stream = io.BufferedReader(_JoinedStream(_pieces(records, layout)))
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        frame = pd.read_csv(
            stream,
            sep=records.delimiter,
            header=0,
            names=range(layout.cells),
            skipinitialspace=records.has_quotes,  # needed only there, and slow
            skip_blank_lines=False,
            keep_default_na=False,
            **settings,
        )
    if len(frame) != len(layout.spans):
        raise DataError(f"{records.name}: a quotation mark is out of place")
    return frame


def _pieces(records: Records, layout: Layout) -> Iterator[bytes]:
    """Yield a dummy header of the full width, and then the records of data alone."""
    yield records.delimiter.join(["x"] * layout.cells).encode() + b"\n"

    # Records that follow each other directly are read as one run.
    _, starts, ends = layout.spans.T
    breaks = np.flatnonzero(starts[1:] != ends[:-1])
    run_starts = starts[np.r_[0, breaks + 1]]
    run_ends = ends[np.r_[breaks, -1]]
    with records.opener() as stream:
        for start, end in zip(run_starts, run_ends, strict=True):
            stream.seek(start)
            for position in range(start, end, _PIECE_BYTES):
                yield stream.read(min(_PIECE_BYTES, end - position))


class _JoinedStream(io.RawIOBase):
    """Pieces of bytes as one readable stream, which holds only a piece at a time."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self._unread = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._unread:
            self._unread = memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(self._unread))
        buffer[:size] = self._unread[:size]
        self._unread = self._unread[size:]
        return size
