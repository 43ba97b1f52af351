"""Projected gradient steps under Grippo, Lampariello and Lucidi's non-monotone line search.

Barzilai-Borwein steps owe their speed to rises of the objective. So a trial point need only fall
sufficiently below the largest of the last few values.
"""

from collections import deque

import numpy as np

from convexlab.barzilai_borwein._regions import Region
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.rounding import ROUNDING
from convexlab.core.smooth import SmoothObjective

# The number of values that a trial is compared with, and the share of the first-order decrease
# that it must achieve. Both are customary for spectral projected gradients.
_MEMORY = 10
_SUFFICIENT_DECREASE = 1e-4

# Each backtrack shortens the move by a factor within these limits, which guard the interpolation.
_LEAST_FACTOR = 0.1
_LARGEST_FACTOR = 0.5

# Trials before the search gives up. By then the move has shrunk by 30 powers of ten or more.
_MAX_TRIALS = 100

# A step that was fitted to a steep direction can be too short to change x. It is lengthened by
# this factor, in at most so many tries, which together span about as much.
_LENGTHENING = 1e3
_MAX_LENGTHENINGS = 10

# Where no positive curvature shows, the next step is at least this many times the last.
_GROWTH_WITHOUT_CURVATURE = 4.0


class LineSearch:
    """Holds the iterate `x` with its `value` and `gradient`, and moves it.

    `nfev` counts the points evaluated, and `largest_x` is the largest size each entry has had.
    """

    def __init__(self, objective: SmoothObjective, region: Region, x: Array) -> None:
        self.objective = objective
        self.region = region
        self.x = x
        self.value = objective.finite_start(x)
        self.gradient = objective.gradient(x)
        self.nfev = 1
        self.largest_x = np.abs(x)
        self._recent_values = deque([self.value], _MEMORY)

    def advance(self, step: float) -> tuple[float, float] | None:
        """Move towards project(x - step * gradient). Return None if no move can be made.

        Otherwise return the quotients of powers 0 and 1, which for the move s and the change y of
        the gradient are s'y / s's and y'y / s'y.
        """
        # Find a direction of descent.
        for _ in range(_MAX_LENGTHENINGS):
            end, slope = self.region.descend(self.x, self.gradient, step)
            if slope < 0:
                break
            step *= _LENGTHENING
        else:
            return None

        accepted = self._backtrack(end, slope)
        if accepted is None:
            return None
        share, x, value, gradient = accepted
        ss, sy, yy = _secant_products(self.x, x, self.gradient, gradient, self.largest_x)
        if ss == 0:
            return None

        self.x = x
        self.value = value
        self.gradient = gradient
        self._recent_values.append(value)
        if sy > 0 and yy > 0:
            return sy / ss, yy / sy
        curvature = _stand_in_curvature(ss, yy, share * step)
        return curvature, curvature

    def _backtrack(self, end: Array, slope: float) -> tuple[float, Array, float, Array] | None:
        """Return the share of the way to `end` that is accepted, its point, value and gradient."""
        reference = max(self._recent_values) + ROUNDING * abs(self.value)
        share = 1.0
        trial = end
        for _ in range(_MAX_TRIALS):
            value = self.objective.trial_value(trial)
            self.nfev += 1
            if value <= reference + _SUFFICIENT_DECREASE * share * slope:
                gradient = self.objective.trial_gradient(trial)
                if gradient is not None:
                    return share, trial, value, gradient
            share *= _backtracking_factor(value - self.value, share * slope)
            trial = self.x + share * (end - self.x)
        return None


def _backtracking_factor(change: float, linear_change: float) -> float:
    """Return the minimiser of the parabola through a rejected trial, as a share of its move."""
    quadratic_change = change - linear_change
    if not 0 < quadratic_change < np.inf:
        return _LEAST_FACTOR
    return min(max(-linear_change / (2 * quadratic_change), _LEAST_FACTOR), _LARGEST_FACTOR)


def _stand_in_curvature(ss: float, yy: float, last_step: float) -> float:
    """Return a quotient for a move without positive curvature: |y| / |s|, if that is small."""
    gradient_change = np.sqrt(yy / ss) or np.inf
    return min(gradient_change, 1 / _GROWTH_WITHOUT_CURVATURE / last_step)


@compiled
def _secant_products(
    x: Array, new_x: Array, gradient: Array, new_gradient: Array, largest_x: Array
) -> tuple[float, float, float]:
    """Return s's, s'y and y'y over the coordinates that moved, and update `largest_x` in place."""
    ss = 0.0
    sy = 0.0
    yy = 0.0
    for i in range(x.size):
        s = new_x[i] - x[i]
        y = new_gradient[i] - gradient[i]
        ss += s * s
        sy += s * y
        yy += y * y if s != 0 else 0.0
        largest_x[i] = max(largest_x[i], abs(new_x[i]))
    return ss, sy, yy
