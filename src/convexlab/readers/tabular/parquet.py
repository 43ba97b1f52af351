"""Parquet files, through the optional package pyarrow."""

import io
from typing import Any

import numpy as np
import pandas as pd

from convexlab.readers.reading import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_COLUMNS,
    DataError,
    Notify,
    ReadOptions,
    too_many_cells,
    unpacks_too_large,
)
from convexlab.readers.tabular.frames import table_from_frame
from convexlab.readers.tabular.table import Table


def parquet_table(content: bytes, name: str, options: ReadOptions, notify: Notify) -> Table:
    """Return the file's table. A stored index becomes its first columns, and rows count from 1."""
    frame = _read_frame(content, name)
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name:
        levels = [level or "" for level in frame.index.names]
        frame = frame.rename_axis(index=levels).reset_index(allow_duplicates=True)
    return table_from_frame(
        frame,
        name,
        options,
        notify,
        line_numbers=np.arange(1, len(frame) + 1),
        categorical=[label for label, kind in frame.dtypes.items() if kind == "category"],
    )


def _read_frame(content: bytes, name: str) -> pd.DataFrame:
    try:
        from pyarrow import parquet
    except ImportError:
        raise DataError(
            f"{name} is a Parquet file, which needs pyarrow: install convexlab with the extra "
            '[parquet], as in pip install ".[parquet]"'
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        _require_within_limits(file.metadata, name)
        return file.read(use_threads=False).to_pandas()
    except DataError:
        raise
    except Exception as error:  # pyarrow raises many types for a damaged file
        raise DataError(f"{name} is not a readable Parquet file: {error}") from None


def _require_within_limits(metadata: Any, name: str) -> None:
    """Refuse a file by the sizes that it declares, before anything is unpacked."""
    if metadata.num_rows * metadata.num_columns > MAX_CELLS or metadata.num_columns > MAX_COLUMNS:
        raise too_many_cells(name)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    if sum(group.total_byte_size for group in groups) > MAX_BYTES:
        raise unpacks_too_large(name)
