"""A table's cells, parsed in bulk by pandas: as numbers where a sample shows plain ones."""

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
from convexlab.readers.tabular.layout import Layout
from convexlab.readers.tabular.numbers import MISSING, decimal_shown, is_missing
from convexlab.readers.tabular.records import Records
from convexlab.readers.tabular.table import Column, Table

# Before 3.1, pandas' default conversion can be off in the last bit.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACTLY = {"float_precision": "round_trip"} if _IS_OLD else {}
_GAPS = sorted({form for gap in MISSING for form in (gap, gap.upper(), gap.title())} | {"NaN"})


def parse_table(records: Records, layout: Layout, options: ReadOptions, notify: Notify) -> Table:
    if layout.fault:
        raise DataError(layout.fault)
    for note in layout.notes:
        notify(f"{records.name}: {note}")
    samples = [
        [cells[j] for cells in layout.sample if j < len(cells) and not is_missing(cells[j])]
        for j in range(layout.width)
    ]
    shown = {decimal_shown(sample) for sample in samples} - {None}
    marks = (
        {options.decimal}
        if options.decimal
        else shown or {"."} - {"." if records.as_written == ";" else ""}
    )
    decimal = str(next(iter(marks))) if len(marks) == 1 else ""
    plain = (
        re.compile(rf"(?:[+-]?(?!0\d)\d*(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?\n)*")
        if decimal
        else None
    )
    as_text = [
        j
        for j, sample in enumerate(samples)
        if plain is None
        or not plain.fullmatch("\n".join([*sample, ""]))
        or (j == 0 and all(map(str.isdecimal, sample)))  # perhaps dates or codes
    ]

    def text_of(columns: Sequence[int]) -> list[NDArray[Any]]:
        frame = _read(records, layout, usecols=list(columns), dtype=object, na_filter=False)
        return [frame[j].to_numpy() for j in columns]

    def cells_of(column: int) -> NDArray[Any]:
        return text_of([column])[0]

    of_numbers = sorted(set(range(layout.width)) - set(as_text))
    frame = _read(
        records,
        layout,
        usecols=range(layout.width) if layout.cells > layout.width else None,
        dtype=dict.fromkeys(as_text, object),
        na_values=dict.fromkeys(of_numbers, _GAPS) if len(as_text) > 1 else _GAPS,
        decimal=decimal or ".",
        **_EXACTLY,
    )
    arrays = [values.to_numpy() for _, values in frame.items()]
    del frame
    failed = [
        j for j in of_numbers if arrays[j].dtype.kind not in "fi" or np.isinf(arrays[j]).any()
    ]
    failed += [j for j in as_text if pd.isna(arrays[j]).any()]
    for j, cells in zip(failed, text_of(failed) if failed else (), strict=True):
        arrays[j] = cells
    if not options.decimal and {
        decimal_shown(list(map(str.strip, set(arrays[j])))) for j in failed
    } - {None, decimal}:
        arrays = text_of(range(layout.width))  # the sample misled
    columns = [
        Column(cells=array)
        if array.dtype == object
        else Column(
            array.astype(float, copy=False),
            decimal=decimal if shown else None,
            fetch=partial(cells_of, j),
        )
        for j, array in enumerate(arrays)
    ]
    return Table(
        records.name,
        layout.titles,
        columns,
        layout.spans[:, 0],
        options,
        notify,
        above=layout.above,
        semicolons=records.as_written == ";",
    )


def _read(records: Records, layout: Layout, **how: Any) -> pd.DataFrame:
    source = io.BufferedReader(_Spans(_pieces(records, layout)))
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        frame = pd.read_csv(
            source,
            sep=records.delimiter,
            header=0,
            names=range(layout.cells),
            skipinitialspace=records.has_quotes,  # needed only there, and slow
            skip_blank_lines=False,
            keep_default_na=False,
            **how,
        )
    if len(frame) != len(layout.spans):
        raise DataError(f"{records.name}: a quotation mark is out of place")
    return frame


def _pieces(records: Records, layout: Layout) -> Iterator[bytes]:
    """A header of the full width, and then the records of data alone."""
    yield records.delimiter.join(["x"] * layout.cells).encode() + b"\n"
    _, starts, ends = layout.spans.T
    breaks = np.flatnonzero(starts[1:] != ends[:-1])
    with records.opener() as stream:
        for start, end in zip(starts[np.r_[0, breaks + 1]], ends[np.r_[breaks, -1]], strict=True):
            stream.seek(start)
            for at in range(start, end, 2**18):
                yield stream.read(min(2**18, end - at))


class _Spans(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest = pieces, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size
