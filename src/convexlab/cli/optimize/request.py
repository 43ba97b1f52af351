"""The options and the rows of `convexlab optimize`, checked."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.errors import ExplainedError
from convexlab.frank_wolfe import Box, local_regression_frank_wolfe
from convexlab.readers.names import name_key
from convexlab.readers.reading import DataError, Notify, lines, listed
from convexlab.surfaces.space import SCALES, Axis

_MOST_SETTINGS, _MOST_LEVELS = 200, 200


class Request(NamedTuple):
    maximize: bool
    bounds: Sequence[str]
    neighbors: int | None
    method: str
    scales: Sequence[str]


def check(path: Path, settings: pd.DataFrame, response: pd.Series) -> None:
    if settings.shape[1] > _MOST_SETTINGS:
        raise DataError(
            f"{path.name} has {settings.shape[1]} settings, past the limit of {_MOST_SETTINGS}"
        )
    if (levels := settings.select_dtypes(object).nunique()).sum() > _MOST_LEVELS:
        raise DataError(
            f"{path.name}: the categories have {levels.sum()} values, past the limit of "
            f"{_MOST_LEVELS}; --ignore can leave out {levels.idxmax()!r}"
        )
    if response.nunique() == 1 or (settings.nunique() == 1).all():
        raise DataError(f"{path.name}: {response.name!r} or every setting is the same in all rows")


def without_outliers(
    path: Path, settings: pd.DataFrame, response: pd.Series, notify: Notify
) -> tuple[pd.DataFrame, pd.Series]:
    """Judged within each category, since the best one may well stand far from the others."""
    kinds, found = list(settings.select_dtypes(object)), []
    for _, own in settings.groupby(kinds, dropna=False) if kinds else [((), settings)]:
        numbers = own.drop(columns=kinds).dropna(axis=1)
        if len(own) >= numbers.shape[1] + 2 and (numbers.nunique() > 1).any():
            found += list(_outliers(numbers.apply(_evened), response[own.index]))
    if found:
        where = lines(np.sort(found))
        notify(f"{path.name}: left out {where}, with a value far from all the others.")
    return settings.drop(found), response.drop(found)


def _evened(column: pd.Series) -> pd.Series:
    """The top of a range of decades is no outlier."""
    axis = Axis.of(column, None, column.min())
    return np.log(column + axis.shift) if axis.is_log else column


def _outliers(numbers: pd.DataFrame, response: pd.Series) -> pd.Index:
    sampled = Box(numbers.min(), numbers.max())
    unmoved = local_regression_frank_wolfe(
        numbers, response, sampled, n_neighbors=len(numbers), max_iter=0
    )
    return numbers.index[unmoved.outliers]


def _column(option: str, name: str, numbers: pd.DataFrame) -> str:
    columns = {name_key(column): column for column in numbers}
    if name_key(name) not in columns:
        raise ExplainedError(f"{option}: {name!r} is not among the settings {listed(numbers)}")
    return columns[name_key(name)]


def ranges(numbers: pd.DataFrame, bounds: Sequence[str]) -> tuple[pd.Series, pd.Series]:
    low, high = numbers.min().astype(float), numbers.max().astype(float)
    for bound in bounds:
        name, _, span = bound.rpartition("=")
        try:
            start, end = map(float, span.split(":"))
        except ValueError:
            start = end = np.nan
        if not -np.inf < start <= end < np.inf:
            raise ExplainedError(
                f"--bounds must read COLUMN=LOW:HIGH with LOW <= HIGH, got {bound!r}"
            )
        column = _column("--bounds", name, numbers)
        low[column], high[column] = start, end
    return low, high


def scales(numbers: pd.DataFrame, given: Sequence[str]) -> dict[str, str]:
    found = {}
    for text in given:
        name, _, scale = text.rpartition("=")
        if scale not in SCALES:
            raise ExplainedError(f"--scale must read COLUMN={'|'.join(SCALES)}, got {text!r}")
        found[_column("--scale", name, numbers)] = scale
    return found
