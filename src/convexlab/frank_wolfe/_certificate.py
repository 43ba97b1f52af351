"""The best iterate of a run with exact gradients, and a bound on its error.

Every tangent of a convex f lies below f. So its lowest value over the domain, ``f(x) - gap``, is a
lower bound on the optimum, and the best of those bounds serves every iterate.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.core.smooth import SmoothObjective
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._tangents import Iterate, Tangent


class Certificate:
    """Keeps the `best` tangent, and the `gap` that bounds ``best.value - optimum``.

    If a lower bound exceeds a value, convexity `is_disproved`, and `gap` says by how much.
    """

    def __init__(self, smooth: SmoothObjective, domain: Domain, start: Tangent) -> None:
        self._smooth = smooth
        self._domain = domain
        self._lower_bound = -np.inf
        # The best iterate's own gap, and the direction to its vertex.
        self._best_gap = np.inf
        self._best_direction = np.zeros(start.x.size)
        self.best = start
        self.gap = np.inf
        self.is_disproved = False

    def update(self, current: Iterate) -> None:
        """Take account of one more iterate."""
        here = current.tangent
        # Far from the optimum, value and gap are large and their difference is mostly rounding.
        terms = np.abs(here.slope) @ (np.abs(here.x) + np.abs(current.direction))
        rounding = ROUNDING * (abs(here.value) + float(terms))

        # Between values that rounding cannot tell apart, the smaller gap decides.
        wins_a_tie = current.gap < self.gap and here.value <= self.best.value + rounding
        if here.value <= self.best.value or wins_a_tie:
            self.best = here
            self._best_gap = current.gap
            self._best_direction = current.direction

        self._lower_bound = max(self._lower_bound, here.value - current.gap - rounding)
        gap = self.best.value - self._lower_bound
        self.is_disproved = gap < 0
        self.gap = -gap if self.is_disproved else min(gap, self._best_gap)

    def is_within(self, rtol: float) -> bool:
        """Say whether the gap is at most `rtol` times the objective's variation over the domain."""
        best = self.best
        excess = self.gap - ROUNDING * float(np.abs(best.slope) @ np.abs(best.x))
        if excess <= rtol * _linear_variation(best, self._best_direction, self._domain):
            return True
        # At an inner optimum the tangent is flat, so look at the rise halfway to the vertex.
        rise = self._smooth.trial_value(best.x + self._best_direction / 2) - best.value
        return excess <= rtol * rise < np.inf


def _linear_variation(here: Tangent, direction: Array, domain: Domain) -> float:
    """Return the tangent's variation between x and the centre, without the coordinates at rest."""
    moving = direction != 0
    if not moving.any():
        return 0.0
    slope = here.slope[moving]
    keeps_the_sum = abs(direction.sum()) <= ROUNDING * np.abs(here.x).sum()
    if keeps_the_sum:
        # As on a simplex: a slope that is common to all coordinates only adds a constant.
        slope = slope - np.median(slope)
    return float(np.abs(slope) @ np.abs(here.x - domain.center)[moving])
