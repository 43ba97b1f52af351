"""Steps of 2 / (k + 2), and searched ones for objectives that are infinite at the domain's edge.

The searched steps are blended pairwise steps: x is kept as a mixture of its start and the vertices
met, and weight moves between two of those whenever that promises about as much as a new vertex.
Plain steps would crawl towards an optimum on a face.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.smooth import SmoothObjective
from convexlab.frank_wolfe._method import Tangent

_TRIALS = 200
# A slope that grows by this factor in one step belongs to a pole, which only rounding kept finite.
_POLE = 1e7


class GuardedSteps:
    """The fixed steps serve until one meets a pole, as a likelihood has at a vertex."""

    def __init__(self, smooth: SmoothObjective) -> None:
        self._smooth = smooth
        self._pairwise: PairwiseSteps | None = None

    def __call__(self, here: Tangent, vertex: Array, step: float) -> Tangent | None:
        direction = vertex - here.x
        if self._pairwise is None:
            there = tangent_at(self._smooth, here.x + step * direction)
            if there is not None and (step < 1 or not is_at_a_pole(there, here, direction)):
                return there
            self._pairwise = PairwiseSteps(self._smooth, here.x)
        return self._pairwise(here, direction)


class PairwiseSteps:
    def __init__(self, smooth: SmoothObjective, start: Array) -> None:
        self._smooth, self._atoms, self._weights = smooth, start[None, :], np.ones(1)
        self._last_step = 0.25

    def __call__(self, here: Tangent, to_vertex: Array) -> Tangent | None:
        heights = self._atoms @ here.slope
        high, low = heights.argmax(), heights.argmin()
        # With the half, rounding cannot bring in a vertex that is there already.
        if heights[high] - heights[low] >= -(here.slope @ to_vertex) / 2 and high != low:
            change = np.zeros(heights.size)
            change[[high, low]] = -1.0, 1.0
            return self._search(here, change, self._weights[high])
        self._atoms = np.vstack([self._atoms, here.x + to_vertex])
        self._weights = np.r_[self._weights, 0.0]
        return self._search(here, np.r_[-self._weights[:-1], 1.0], 1.0)

    def _search(self, here: Tangent, change: Array, largest: float) -> Tangent | None:
        """Stop where half the slope is spent. Near the optimum, values are too close to compare."""
        direction = change @ self._atoms
        rate, step = float(here.slope @ direction), min(2 * self._last_step, largest)
        short, long, found = 0.0, np.inf, None
        for _ in range(_TRIALS if rate < 0 else 0):
            there = tangent_at(
                self._smooth, np.maximum(self._weights + step * change, 0) @ self._atoms
            )
            if there is None or is_at_a_pole(there, here, direction) or there.slope @ direction > 0:
                long = step
            else:
                short, found = step, there
                if step == largest or there.slope @ direction >= rate / 2:
                    break
            step = min(4 * step, largest) if long == np.inf else (short + long) / 2
        if found is None or (short < largest and np.array_equal(found.x, here.x)):
            return None
        self._last_step = short if short < largest else max(short, self._last_step)
        self._weights = self._weights + short * change
        if not (kept := self._weights > 0).all():
            self._atoms, self._weights = self._atoms[kept], self._weights[kept]
        return found


def tangent_at(smooth: SmoothObjective, x: Array) -> Tangent | None:
    value = smooth.trial_value(x)
    slope = smooth.trial_gradient(x) if value < np.inf else None
    return None if slope is None else Tangent(x, value, slope)


def is_at_a_pole(there: Tangent, here: Tangent, direction: Array) -> bool:
    reach = np.abs(direction) + np.abs(there.x)
    return bool(np.abs(there.slope) @ reach > _POLE * (np.abs(here.slope) @ reach))
