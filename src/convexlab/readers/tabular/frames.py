"""A `Table` from a pandas frame, for the formats that declare their own columns."""

import datetime
import re
from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.names import tidy_name
from convexlab.readers.reading import DataError, Notify, ReadOptions
from convexlab.readers.tabular.column import Column, Declared
from convexlab.readers.tabular.table import Table

_THREE_DECIMALS = re.compile(r"(\.\d{3})$")
_LINE_BREAK_OR_NUL = re.compile(r"[\r\n\x00]")


def table_from_frame(
    frame: pd.DataFrame,
    name: str,
    options: ReadOptions,
    notify: Notify,
    *,
    line_numbers: NDArray[np.int64],
    categorical: Collection[Any],
) -> Table:
    """Return the frame as a table. `categorical` holds the columns that the file declares so."""
    if frame.empty:
        raise DataError(f"{name} has no rows of data")
    titles = []
    columns = []
    for label, series in frame.items():
        levels = label if isinstance(label, tuple) else (label,)
        titles.append(tuple(tidy_name(cell_text(level)) for level in levels))
        is_categorical = label in categorical
        declared = Declared(is_categorical=is_categorical, is_literal=is_categorical)
        values = _finite_numbers(series)
        columns.append(Column(partial(cells_of, series), values, declared=declared))
    return Table(name, titles, columns, line_numbers, options, notify)


def cell_text(value: Any) -> str:
    """Return a typed value as one line of text that reads back as the same value."""
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float):
        # A trailing zero keeps 1.234 from ever being taken for a number of thousands.
        return _THREE_DECIMALS.sub(r"\g<1>0", repr(float(value))).removesuffix(".0")
    return _LINE_BREAK_OR_NUL.sub(" ", str(value))


def _finite_numbers(series: pd.Series) -> Array | None:
    """Return a numeric column's values. One with an infinity stays text, so its line is named."""
    if series.dtype.kind not in "fiu":
        return None
    values = series.to_numpy(float, na_value=np.nan)
    return None if np.isinf(values).any() else values


def cells_of(series: pd.Series) -> NDArray[Any]:
    """Return a column's values as text, which is empty at gaps."""
    values = series.astype(object).where(series.notna(), None)
    return np.array(list(map(cell_text, values)), object)
