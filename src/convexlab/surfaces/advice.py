"""From settings and a response to the best setting, with what the data can say about it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from convexlab.core.checks import Array
from convexlab.surfaces import extrapolation, uncertainty
from convexlab.surfaces.search import Candidate, lowest_of_each_case
from convexlab.surfaces.selection import cross_validate
from convexlab.surfaces.space import Space

_POINTS_PER_SECTION = 80  # enough for a curve to look smooth


@dataclass
class Goal:
    """Where to search, and for what."""

    low: pd.Series  # the bounds of each numeric setting
    high: pd.Series
    scales: Mapping[str, str]  # of the settings whose scale is not to be told from their values
    maximize: bool = False
    method: str | None = None  # None leaves the choice to cross-validation


class Estimate(NamedTuple):
    """A setting, with the estimated response there and an interval for the true one."""

    setting: dict[str, Any]  # without what does not apply to it
    value: float
    interval: tuple[float, float]


class Advice:
    """A surface that was fitted to the runs, with its best setting.

    Inside, the response is standardised, and its sign is such that less is better. Whatever is
    public is in the user's units.

    Attributes
    ----------
    space : Space
        The coding and the bounds of the settings.
    method : str
        The kind of model that was chosen.
    is_conclusive : bool
        Whether it predicts held-out rows clearly better than their mean. If not, `best` is a guess.
    explained : dict
        The share of the held-out variance that each kind of model explains.
    error : float
        The chosen model's root mean squared error on held-out rows.
    rows_used : int
        How many runs an estimate rests on.
    best : Estimate
        The best setting within the bounds.
    distance_outside : float
        Its distance from the sampled region, in standard deviations.
    inside : Estimate or None
        If that is positive, the best setting inside the region, provided that a run is in bounds.
    """

    @threadpool_limits.wrap(limits=1)  # threads cost small matrices many times what they save
    def __init__(self, settings: pd.DataFrame, response: pd.Series, goal: Goal) -> None:
        # Shuffle the runs, code their settings, and standardise the response.
        order = np.random.default_rng(0).permutation(len(response))
        self.space = Space(settings.iloc[order], goal.low, goal.high, goal.scales)
        self._level = response.mean()
        self._unit = -response.std() if goal.maximize else response.std()
        points = self.space.points
        y = (response.to_numpy()[order] - self._level) / self._unit

        # Choose a model.
        ranking = cross_validate(points, y, goal.method)
        self.method = ranking.best.method
        self.is_conclusive = ranking.is_conclusive
        self.explained = ranking.explained_variance()
        self.error = np.sqrt(ranking.best.error) * abs(self._unit)
        self._residuals = ranking.best.residuals

        # Fit it to all runs, and likewise the models that may be as good.
        self._surface = ranking.best.fit(points, y)
        self._other_surfaces = [model.fit(points, y) for model in ranking.runners_up]
        self._estimator = self._surface
        if not self.is_conclusive:  # then no estimate is better than the mean
            self._estimator = ranking.baseline.fit(points, y)
            self._other_surfaces.append(self._estimator)
        self.rows_used = self._surface.rows_used

        # Find its minimum, and the points that the data cannot tell from that.
        self._minima = lowest_of_each_case(self._surface, self.space)
        self._plausible = uncertainty.alternatives(self.space, self._minima)
        if self.is_conclusive:
            self._plausible = uncertainty.plausible(self._surface, self._plausible)
        self.best = self._estimate(self._minima[0])

        # If the minimum is an extrapolation, offer one that is not.
        self.distance_outside = extrapolation.distance_outside(self.space, self._minima[0])
        self.inside = self._best_inside() if self.distance_outside else None

    def plausible_ranges(self) -> pd.DataFrame:
        """Return the min and max of each numeric setting, over those that may be the best."""
        points, rows = self._plausible
        values = np.where(self.space.applies[rows], self.space.decode(points), np.nan)
        table = pd.DataFrame(values, columns=list(self.space.axes))
        return pd.DataFrame({"min": table.min(), "max": table.max()})

    def plausible_levels(self) -> dict[str, list[str]]:
        """Return the levels of each category that may be the best."""
        levels = self.space.categories.iloc[self._plausible.rows]
        return {name: list(levels[name].dropna().unique()) for name in levels}

    def section(self, name: str) -> pd.DataFrame:
        """Return the fit and the two ends of its band, by the value of one setting.

        For a number, the other settings stay at the answer. For a category, they are the best
        that each of its levels allows.
        """
        if name in self.space.axes:
            values, points = self._along_number(name)
        else:
            values, points = self._along_category(name)
        ends = self._in_own_units(np.array(uncertainty.pointwise_band(self._surface, points)))
        low, high = np.sort(ends, axis=0)  # maximising has turned the band over
        return pd.DataFrame({"fit": (low + high) / 2, "low": low, "high": high}, values)

    def _along_number(self, name: str) -> tuple[Array, Array]:
        best = self._minima[0]
        coordinate = list(self.space.axes).index(name)
        points = self.space.line_through(best.point, best.row, coordinate, _POINTS_PER_SECTION)
        return self.space.decode(points)[:, coordinate], points

    def _along_category(self, name: str) -> tuple[Array, Array]:
        rows = [minimum.row for minimum in self._minima]
        levels = self.space.categories[name].iloc[rows].reset_index(drop=True)
        levels = levels.dropna().drop_duplicates()  # keeps the lowest minimum of each level
        return levels.to_numpy(), np.array([self._minima[i].point for i in levels.index])

    def _best_inside(self) -> Estimate | None:
        inside = extrapolation.lowest_inside(self._surface, self.space, self._minima[0])
        return None if inside is None else self._estimate(inside)

    def _estimate(self, candidate: Candidate) -> Estimate:
        """Return the estimate, with an interval that allows for three sources of error."""
        point = candidate.point
        (value,) = self._estimator.mean(point[None])

        # The noise, with the luck of having picked a minimum.
        intervals = [
            uncertainty.interval_after_selection(self._surface, point, self._plausible.points)
        ]

        # The choice of the model.
        intervals += [
            uncertainty.pointwise_interval(surface, point) for surface in self._other_surfaces
        ]
        ends = np.array([np.min(intervals), np.max(intervals)])

        # The model's own lack of fit.
        variance = uncertainty.lack_of_fit(self.space.points, self._residuals, point)
        ends = uncertainty.widened(ends, value, variance)

        low, high = sorted(self._in_own_units(ends).tolist())
        return Estimate(self._setting(candidate), float(self._in_own_units(value)), (low, high))

    def _setting(self, candidate: Candidate) -> dict[str, Any]:
        setting = self.space.categories.iloc[candidate.row].dropna().to_dict()
        (values,) = self.space.decode(candidate.point[None])
        for j, name in enumerate(self.space.axes):
            if self.space.applies[candidate.row, j]:
                setting[name] = float(values[j])
        return setting

    def _in_own_units(self, standardised: Array) -> Array:
        return self._level + self._unit * standardised
