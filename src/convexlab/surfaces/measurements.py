"""Logged runs, and their screening before any search: limits on their size, and outliers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from convexlab.frank_wolfe import Box, local_regression_frank_wolfe
from convexlab.readers.reading import DataError, Notify, lines, listed
from convexlab.readers.samples.measurements import rows_for_a_plane
from convexlab.readers.samples.mixtures import Mixture
from convexlab.readers.samples.settings import MAX_SETTINGS
from convexlab.surfaces.axis import Axis

# Each level is a coordinate, and the time of a fit grows faster than their number.
_MAX_LEVELS = 200


class Measurements(NamedTuple):
    """Runs, indexed by their lines in the file. A setting of dtype object is a category."""

    source: str  # the name of the file, for messages
    settings: pd.DataFrame
    response: pd.Series

    @property
    def categories(self) -> list[str]:
        return list(self.settings.select_dtypes(object))

    def best_response(self, *, maximize: bool) -> float:
        return self.response.max() if maximize else self.response.min()

    def with_settings(self, settings: pd.DataFrame) -> "Measurements":
        return self._replace(settings=settings)

    def without_unused_settings(self) -> "Measurements":
        """Return the runs without the settings that apply to none of them."""
        return self.with_settings(self.settings.dropna(axis=1, how="all"))

    def by_category(self) -> Iterator[tuple[tuple[Any, ...], "Measurements"]]:
        """Yield each combination of levels that was tried, and its runs with their numbers only."""
        categories = self.categories
        if not categories:
            yield (), self
            return
        for levels, settings in self.settings.groupby(categories, dropna=False):
            numbers = settings.drop(columns=categories)
            yield levels, Measurements(self.source, numbers, self.response[numbers.index])


def has_rows_for_a_plane(numbers: pd.DataFrame) -> bool:
    """Tell whether a linear fit to the settings would leave a residual."""
    return len(numbers) >= rows_for_a_plane(numbers)


def require_searchable(runs: Measurements) -> None:
    """Raise a DataError if the runs have too many settings, or do not vary."""
    count = runs.settings.shape[1]
    if count > MAX_SETTINGS:
        raise DataError(f"{runs.source} has {count} settings, past the limit of {MAX_SETTINGS}")

    levels = runs.settings.select_dtypes(object).nunique()
    if levels.sum() > _MAX_LEVELS:
        raise DataError(
            f"{runs.source}: the categories have {levels.sum()} values, past the limit of "
            f"{_MAX_LEVELS}; --ignore can leave out {levels.idxmax()!r}"
        )

    if runs.response.nunique() == 1 or (runs.settings.nunique() == 1).all():
        raise DataError(
            f"{runs.source}: {runs.response.name!r} or every setting is the same in all rows"
        )


def without_outliers(runs: Measurements, notify: Notify) -> Measurements:
    """Return the runs without those that hold a value far from all others, and name their lines.

    Each combination of levels is judged alone, since the best one may well stand far apart.
    """
    outliers: list[int] = []
    for _, own in runs.by_category():
        numbers = own.settings.dropna(axis=1)
        if has_rows_for_a_plane(numbers) and (numbers.nunique() > 1).any():
            outliers.extend(_outliers(numbers.apply(_on_own_scale), own.response))
    if outliers:
        where = lines(sorted(outliers))
        notify(f"{runs.source}: left out {where}, with a value far from all the others.")
    return Measurements(runs.source, runs.settings.drop(outliers), runs.response.drop(outliers))


def note_on_mixture(runs: Measurements, mixture: Mixture) -> str:
    is_all = len(mixture.shares) == runs.settings.shape[1]
    shares = "the settings" if is_all else listed(mixture.shares)
    return f"{runs.source}: every row sums to {mixture.total:g}, so {shares} are kept a mixture."


def _on_own_scale(column: pd.Series) -> pd.Series:
    """Return logarithms of a column that spans decades, so that its top is no outlier."""
    return Axis.of(column, None, column.min()).straightened(column)


def _outliers(numbers: pd.DataFrame, response: pd.Series) -> pd.Index:
    """Return the rows that the Frank-Wolfe search would leave out, by running it for no steps."""
    sampled = Box(numbers.min(), numbers.max())
    result = local_regression_frank_wolfe(
        numbers, response, sampled, n_neighbors=len(numbers), max_iter=0
    )
    return numbers.index[result.outliers]
