"""Comparing two result folders, number by number."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.errors import ExplainedError
from convexlab.pipeline.results import read_about, read_result, result_names

# A row is named by this many of its first columns. More would name it better and read worse.
_KEY_COLUMNS = 4
# The line of a CSV file that holds row 0: lines count from 1, and the first is the header.
_FIRST_DATA_LINE = 2


class _Difference(NamedTuple):
    """Where two folders differ, and what each holds there. A whole file or column has no line."""

    line: int | None = None
    row: str = ""
    column: str = ""
    first: str = ""
    second: str = ""


def results_folder(path: Path) -> Path:
    """Return the folder of results that the path names: itself, or that of the run in it."""
    inside_a_run = path / "data" / "results"
    folder = inside_a_run if inside_a_run.is_dir() else path
    if not result_names(folder):
        raise ExplainedError(f"{path} holds no results")
    return folder


def differences(first: Path, second: Path, rtol: float = 0.0) -> Iterator[dict[str, object]]:
    """Yield a record for each file, column or value that differs between two result folders.

    Times are not compared, and real numbers may differ by the share ``rtol``. A record has the
    keys ``file``, ``line``, ``row``, ``column``, ``first`` and ``second``.
    """
    in_first = set(result_names(first))
    in_second = set(result_names(second))
    for name in sorted(in_first | in_second):
        if name in in_first and name in in_second:
            found = _table_differences(first, second, name, rtol)
        else:
            found = [_one_is_missing(is_in_first=name in in_first)]
        for difference in found:
            yield {"file": f"{name}.csv", **difference._asdict()}


def _table_differences(first: Path, second: Path, name: str, rtol: float) -> list[_Difference]:
    left = read_result(first, name)
    right = read_result(second, name)
    if len(left) != len(right):
        return [_Difference(first=_shape(left), second=_shape(right))]

    timed_columns = read_about(first, name)["timed_columns"]
    keys = [column for column in left if column not in timed_columns][:_KEY_COLUMNS]
    found = []
    for column in dict.fromkeys([*left, *right]):
        if column not in left or column not in right:
            found.append(_one_is_missing(is_in_first=column in left, column=column))
            continue
        differs = ~_same(left[column], right[column], rtol)
        if column in timed_columns:
            differs &= ~_rows_with_times(left)
        for row in np.flatnonzero(differs).tolist():
            found.append(_value_difference(left, right, row, column, keys))
    return found


def _one_is_missing(*, is_in_first: bool, column: str = "") -> _Difference:
    if is_in_first:
        return _Difference(column=column, first="present", second="missing")
    return _Difference(column=column, first="missing", second="present")


def _value_difference(
    left: pd.DataFrame, right: pd.DataFrame, row: int, column: str, keys: Sequence[str]
) -> _Difference:
    return _Difference(
        line=row + _FIRST_DATA_LINE,
        row=" ".join(f"{key}={left.at[row, key]}" for key in keys if key != column),
        column=column,
        first=str(left.at[row, column]),
        second=str(right.at[row, column]),
    )


def _shape(table: pd.DataFrame) -> str:
    return f"{len(table)} rows of {len(table.columns)} columns"


def _rows_with_times(table: pd.DataFrame) -> NDArray[np.bool_]:
    """Return the rows in which a timed column holds a time: all, unless ``timed`` says which."""
    if "timed" in table:
        return table["timed"].to_numpy()
    return np.ones(len(table), bool)


def _same(left: pd.Series, right: pd.Series, rtol: float) -> NDArray[np.bool_]:
    """Return where two columns agree. Two missing values agree."""
    if left.dtype.kind == right.dtype.kind == "f":
        return np.isclose(left, right, rtol=rtol, atol=0, equal_nan=True)
    both_missing = left.isna() & right.isna()
    return ((left == right) | both_missing).to_numpy()
