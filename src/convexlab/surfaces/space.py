"""The settings as points, and the points that can really be run."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.errors import ExplainedError
from convexlab.readers.samples.mixtures import Mixture, find_mixture
from convexlab.surfaces.axis import Axis

# A code this near to that of a bound is at the bound. Coding and decoding round far less.
CODE_TOLERANCE = 1e-9

# Whole numbers that span at most this many steps could as well be codes for levels.
_MAX_STEPS_OF_CODES = 4

# The share of the total by which rounding may move the sum of a mixture's bounds.
_BOUND_SUM_TOLERANCE = 1e-9

# Stands in for a divisor of zero, where the dividend is zero too.
_NO_ROOM = 1e-300


def with_exact_total(numbers: pd.DataFrame, mixture: Mixture) -> pd.DataFrame:
    """Return the numbers, with the shares of each row scaled to sum to the total exactly."""
    shares = numbers[mixture.shares]
    scaled = numbers.copy()
    scaled[mixture.shares] = shares.div(shares.sum(axis=1) / mixture.total, axis=0)
    return scaled


def require_possible_mixture(mixture: Mixture, low: pd.Series, high: pd.Series) -> None:
    padded_total = mixture.total * (1 + _BOUND_SUM_TOLERANCE)
    least = low[mixture.shares].sum()
    most = high[mixture.shares].sum()
    if not least <= padded_total <= most * (1 + 2 * _BOUND_SUM_TOLERANCE):
        raise ExplainedError(f"--bounds leave no mixture that sums to {mixture.total:g}")


class Space:
    """The sampled settings as points, with the bounds of a search among them.

    A point has a coordinate for each numeric setting, coded by its `Axis`, and then one of 0 or 1
    for each level of each category. A *case* is a combination of levels that was tried, with the
    numeric settings that apply to it. A number that does not apply is coded as 0 and stays there.

    Parameters
    ----------
    settings : DataFrame
        A row for each run, with NaN where a setting does not apply.
    low, high : Series
        The bounds of each numeric setting. Every other column is a category.
    scales : dict
        The scale of those numeric settings for which it is not to be told from the values.

    Attributes
    ----------
    categories : DataFrame
        The columns of `settings` that are not numeric.
    axes : dict
        The axis of each numeric setting. There are `size` of them.
    is_whole : ndarray of shape (size,)
        Whether each of them takes whole numbers only.
    low, high : Series
        The bounds, rounded inwards for whole numbers. `lower` and `upper` are their codes.
    mixture : Mixture or None
        The numeric settings that have a fixed total. `is_share` marks them among the axes.
    points : ndarray of shape (rows, coordinates)
        The point of each run.
    applies : ndarray of shape (rows, size)
        Whether each numeric setting applies to each run.
    case_of : ndarray of shape (rows,)
        The number of each run's case.
    """

    def __init__(
        self, settings: pd.DataFrame, low: pd.Series, high: pd.Series, scales: Mapping[str, str]
    ) -> None:
        numbers = settings[low.index]
        self.categories = settings.drop(columns=low.index)

        # A mixture keeps its total, so its shares are linear and need not be whole.
        self.mixture = find_mixture(numbers)
        shares = self.mixture.shares if self.mixture else []
        self.is_share = numbers.columns.isin(shares)
        if self.mixture:
            if any(scales.get(share, "linear") != "linear" for share in shares):
                raise ExplainedError("--scale: the shares of a mixture are linear")
            require_possible_mixture(self.mixture, low, high)
            numbers = with_exact_total(numbers, self.mixture)
            scales = {**scales, **dict.fromkeys(shares, "linear")}
        self._given_scales = scales

        # A setting stays whole only if its bounds hold a whole number.
        self.axes: dict[str, Axis] = {}
        self.low = low.astype(float)
        self.high = high.astype(float)
        for name in numbers:
            axis = Axis.of(numbers[name], scales.get(name), low[name])
            if axis.is_whole and np.ceil(low[name]) <= high[name]:
                self.low[name] = np.ceil(low[name])
                self.high[name] = np.floor(high[name])
            else:
                axis = axis._replace(is_whole=False)
            self.axes[name] = axis
        self.size = len(self.axes)
        self.is_whole = np.array([axis.is_whole for axis in self.axes.values()], bool)
        self.lower, self.upper = self.encode(np.array([self.low, self.high]))

        # The runs as points, and their cases.
        codes = self.encode(numbers.to_numpy(float))
        levels = [pd.get_dummies(column).to_numpy(float) for _, column in self.categories.items()]
        self.points = np.column_stack([np.nan_to_num(codes), *levels])
        self.applies = ~np.isnan(codes)
        self.case_of = _number_distinct_rows(np.column_stack([self.applies, *levels]))

    def encode(self, values: Array) -> Array:
        """Return the codes of numeric settings, which are given with a row for each point."""
        columns = [axis.encode(values[:, j]) for j, axis in enumerate(self.axes.values())]
        return np.array(columns).reshape(self.size, len(values)).T

    def decode(self, points: Array) -> Array:
        """Return the numeric settings in their own units, within bounds and whole where need be."""
        codes = points[:, : self.size]
        columns = [axis.decode(codes[:, j]) for j, axis in enumerate(self.axes.values())]
        values = np.array(columns).reshape(self.size, len(points)).T

        low = self.low.to_numpy()
        high = self.high.to_numpy()
        values = np.where(np.abs(codes - self.lower) < CODE_TOLERANCE, low, values)
        values = np.where(np.abs(codes - self.upper) < CODE_TOLERANCE, high, values)
        return np.where(self.is_whole, values.round(), values).clip(low, high)

    def feasible(self, points: Array, row: int) -> Array:
        """Return the points moved to settings that can be run, in the case of the run `row`."""
        values = self.decode(points)
        if self.mixture:
            values = self._as_mixtures(values, self.mixture.total)
        moved = np.tile(self.points[row], (len(points), 1))
        moved[:, : self.size] = self.encode(values) * self.applies[row]
        return moved

    def random_points(self, row: int, count: int) -> Array:
        """Return feasible points from all over the bounds, the same ones on every call."""
        draws = np.random.default_rng(0).uniform(self.lower, self.upper, (count, self.size))
        return self.feasible(draws, row)

    def line_through(self, point: Array, row: int, coordinate: int, count: int) -> Array:
        """Return feasible points at which one numeric setting runs through its range.

        The others stay as in `point`, but in a mixture they make room in proportion.
        """
        points = np.tile(point, (count, 1))
        points[:, coordinate] = np.linspace(self.lower[coordinate], self.upper[coordinate], count)
        if self.mixture and self.is_share[coordinate]:
            values = self.decode(points)
            makes_room = self.is_share & (np.arange(self.size) != coordinate)
            # If the others are all zero, their upper bounds give the proportions.
            proportions = values[0] if values[0, makes_room].any() else self.high.to_numpy()
            proportions = proportions * makes_room
            remainder = self.mixture.total - values[:, [coordinate]]
            others = remainder * proportions / (proportions.sum() or 1.0)
            points[:, : self.size] = self.encode(np.where(makes_room, others, values))
        return self.feasible(points, row)

    def points_of_case(self, row: int) -> Array:
        """Return the points of all runs that are of the same case as the run `row`."""
        return self.points[self.case_of == self.case_of[row]]

    def short_counts(self) -> list[str]:
        """Return the settings that were guessed to be whole, and take only a few such values."""
        steps = self.high - self.low
        return [
            name
            for name, axis in self.axes.items()
            if axis.is_whole
            and name not in self._given_scales
            and 1 < steps[name] <= _MAX_STEPS_OF_CODES
        ]

    def _as_mixtures(self, values: Array, total: float) -> Array:
        """Return rows that sum to the total. Each share moves in proportion to its room."""
        shortfall = total - values[:, self.is_share].sum(axis=1, keepdims=True)
        room = np.where(shortfall > 0, self.high.to_numpy() - values, values - self.low.to_numpy())
        room *= self.is_share
        return values + shortfall * room / np.maximum(room.sum(axis=1, keepdims=True), _NO_ROOM)


def _number_distinct_rows(matrix: Array) -> NDArray[np.intp]:
    """Return a number for each row, which equal rows share."""
    table = pd.DataFrame(matrix)
    return table.groupby(list(table.columns)).ngroup().to_numpy()
