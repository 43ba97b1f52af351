"""Files that are not delimited text: xlsx workbooks, Parquet and ARFF."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.readers.names import tidy_name
from convexlab.readers.reading import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_COLUMNS,
    DataError,
    Notify,
    ReadOptions,
    listed,
    too_many_cells,
)
from convexlab.readers.tabular.table import Column, Table

_ARFF_START = re.compile(r"(?:\s*+%.*+)*+\s*+@relation\s", re.I)
_ARFF_DATE = re.compile(r"""^(\s*@attribute\s+(?:'[^']*'|"[^"]*"|\S+)\s+)date\b.*""", re.I | re.M)


def sheet_as_csv(content: bytes, name: str, sheet: str | None, notify: Notify) -> bytes:
    """A line for each row, so that a sheet's layout is found as a text's is."""
    import openpyxl  # a tenth of a second that text files need not pay

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MAX_BYTES
        ):
            raise DataError(f"{name} unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            titles = [page.title for page in book.worksheets]
            if sheet is not None and sheet not in titles:
                raise DataError(f"{name} has no sheet {sheet!r}; --sheet takes {listed(titles)}")
            for title in titles if sheet is None else [sheet]:
                text, filled = _rows_as_csv(book[title], name)
                if filled > 1:
                    break
    except DataError:
        raise
    except Exception as error:  # openpyxl raises a dozen types for a damaged file
        raise DataError(f"{name} is not a readable xlsx workbook: {error}") from None
    if sheet is None and len(titles) > 1:
        notify(f"{name}: read sheet {title!r} of {len(titles)} (see --sheet).")
    return text.encode()


def _rows_as_csv(page: Any, name: str) -> tuple[str, int]:
    page.reset_dimensions()  # some programs record a wrong size
    text, cells, filled = io.StringIO(), 0, 0
    writer = csv.writer(text, lineterminator="\n")
    for row in page.iter_rows(values_only=True):
        if (cells := cells + len(row) + 1) > MAX_CELLS:
            raise too_many_cells(name)
        writer.writerow(texts := list(map(_cell_text, row)))
        filled += any(texts)
    return text.getvalue(), filled


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float):
        # A trailing zero keeps 1.234 from ever being taken for a number of thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(float(value))).removesuffix(".0")
    return "" if value is None else re.sub(r"[\r\n\x00]", " ", str(value))


def parquet_table(content: bytes, name: str, options: ReadOptions, notify: Notify) -> Table:
    try:
        from pyarrow import parquet
    except ImportError:
        raise DataError(
            f"{name} is a Parquet file, which needs pyarrow: install convexlab with the extra "
            '[parquet], as in pip install ".[parquet]"'
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        if about.num_rows * about.num_columns > MAX_CELLS or about.num_columns > MAX_COLUMNS:
            raise too_many_cells(name)
        if sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)) > MAX_BYTES:
            raise DataError(f"{name} unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")
        frame = file.read(use_threads=False).to_pandas()
    except DataError:
        raise
    except Exception as error:  # pyarrow raises as many types as openpyxl
        raise DataError(f"{name} is not a readable Parquet file: {error}") from None
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name:
        names = [level or "" for level in frame.index.names]
        frame = frame.rename_axis(index=names).reset_index(allow_duplicates=True)
    declared = [label for label, kind in frame.dtypes.items() if kind == "category"]
    return _from_frame(frame, name, np.arange(1, len(frame) + 1), declared, options, notify)


def is_arff(start: str) -> bool:
    return _ARFF_START.match(start.removeprefix("\ufeff")) is not None


def arff_table(text: str, name: str, options: ReadOptions, notify: Notify) -> Table:
    # SciPy's reader takes no strings, sparse rows or accents. scikit-learn keeps one that does.
    from sklearn.externals import _arff

    rows = [line.strip() for line in text.split("\n")]
    start = next((i for i, row in enumerate(rows, 1) if row.lower().startswith("@data")), len(rows))
    numbers = [i for i, row in enumerate(rows[start:], start + 1) if row and row[0] != "%"]
    if len(numbers) * sum(row.lower().startswith("@attribute") for row in rows[:start]) > MAX_CELLS:
        raise too_many_cells(name)
    header = _ARFF_DATE.sub(r"\1string", "\n".join(rows[:start]).replace("\t", " "))
    try:
        found = _arff.loads("\n".join([header, *rows[start:]]))
    except (_arff.ArffException, ValueError) as error:
        raise DataError(f"{name} is not a readable ARFF file: {str(error)[:200]}") from None
    frame = pd.DataFrame(found["data"], columns=[label for label, _ in found["attributes"]])
    declared = [label for label, kind in found["attributes"] if isinstance(kind, list)]
    return _from_frame(frame, name, np.array(numbers), declared, options, notify)


def _from_frame(
    frame: pd.DataFrame,
    name: str,
    line_numbers: NDArray[np.int64],
    categorical: Collection[Any],
    options: ReadOptions,
    notify: Notify,
) -> Table:
    if frame.empty:
        raise DataError(f"{name} has no rows of data")
    titles, columns = [], []
    for label, series in frame.items():
        parts = label if isinstance(label, tuple) else (label,)
        titles.append(tuple(tidy_name(_cell_text(part)) for part in parts))
        values = series.to_numpy(float, na_value=np.nan) if series.dtype.kind in "fiu" else None
        plain = None if values is None or np.isinf(values).any() else values
        columns.append(
            Column(plain, fetch=partial(_texts, series), categorical=label in categorical)
        )
    return Table(name, titles, columns, line_numbers, options, notify)


def _texts(series: pd.Series) -> NDArray[Any]:
    cells = series.astype(object).where(series.notna(), None)
    return np.array(list(map(_cell_text, cells)), object)
