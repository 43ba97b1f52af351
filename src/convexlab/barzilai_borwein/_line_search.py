"""Projected gradient steps under Grippo, Lampariello and Lucidi's non-monotone line search.

Barzilai-Borwein steps owe their speed to rises of the objective. So a trial point need only fall
sufficiently below the largest of the last few values.
"""

from collections import deque

import numpy as np
from scipy.linalg.blas import dnrm2

from convexlab.barzilai_borwein._objective import Objective
from convexlab.barzilai_borwein._regions import Region
from convexlab.barzilai_borwein._scipy_options import Options
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

# The number of values that a trial is compared with, and the share of the first-order decrease
# that it must achieve. Both are customary for spectral projected gradients.
_MEMORY = 10
_SUFFICIENT_DECREASE = 1e-4

# Each backtrack shortens the move by a factor within these limits, which guard the interpolation.
_LEAST_FACTOR = 0.1
_LARGEST_FACTOR = 0.5

# A step that was fitted to a steep direction can be too short to change x. It is lengthened by
# this factor, in at most so many tries, which together span about as much.
_LENGTHENING = 1e3
_MAX_LENGTHENINGS = 10

# Where no positive curvature shows, the next step is at least this many times the last.
_GROWTH_WITHOUT_CURVATURE = 4.0


class LineSearch:
    """Holds the iterate `x` with its `value` and `gradient`, and moves it.

    `largest_x` is the largest size that each entry has had.
    """

    def __init__(self, objective: Objective, region: Region, x: Array, options: Options) -> None:
        self.objective = objective
        self.region = region
        self.x = x
        self.value = objective.finite_start(x)
        self.gradient = objective.gradient(x)
        self.largest_x = np.abs(x)
        self._options = options
        self._recent_values = deque([self.value], _MEMORY)

    @property
    def is_out_of_evaluations(self) -> bool:
        return self.objective.nfev >= self._options.max_evaluations

    def optimality(self) -> float:
        """Return the largest entry of the projected gradient."""
        return self.region.optimality(self.x, self.gradient)

    def optimality_beyond_error(self) -> float:
        """Return the part of that which the error of the differences cannot explain."""
        return self.region.optimality(self.x, self.objective.beyond_error(self.gradient))

    def is_feasible(self, x: Array) -> bool:
        return self.region.contains(x, self.largest_x)

    def fit_differences(self) -> bool:
        """Fit any differences to x, unless that is done. Say whether the gradient is new."""
        differences = self.objective.differences
        if differences is None or np.array_equal(differences.fitted_at, self.x):
            return False
        differences.fit(self.x)
        gradient = self.objective.trial_gradient(self.x)
        if gradient is not None:
            self.gradient = gradient
        return True

    def jump_to(self, x: Array, *, must_fall: bool) -> bool:
        """Go to x and say so, unless the value rises, or stays where it `must_fall`."""
        value = self.objective.trial_value(x)
        rounding = self.objective.rounding(self.value)
        is_higher = value > self.value + rounding
        is_lower = value < self.value - rounding
        if is_higher or (must_fall and not is_lower) or np.array_equal(x, self.x):
            return False
        gradient = self.objective.trial_gradient(x)
        if gradient is None:
            return False
        self.x = x
        self.value = value
        self.gradient = gradient
        self.largest_x = np.maximum(self.largest_x, np.abs(x))
        # The higher values before the jump would let the next steps undo it.
        self._recent_values = deque([value], _MEMORY)
        return True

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
        if not ss + yy < np.inf:
            # The squares have overflowed. |y| / |s| lies between the two quotients.
            curvature = dnrm2(gradient - self.gradient) / dnrm2(x - self.x) or 1 / step
            quotients = (curvature, curvature)
        elif sy > 0 and yy > 0:
            quotients = (sy / ss, yy / sy)
        else:
            curvature = _stand_in_curvature(ss, yy, share * step)
            quotients = (curvature, curvature)

        self.x = x
        self.value = value
        self.gradient = gradient
        self._recent_values.append(value)
        return quotients

    def _backtrack(self, end: Array, slope: float) -> tuple[float, Array, float, Array] | None:
        """Return the share of the way to `end` that is accepted, its point, value and gradient."""
        reference = max(self._recent_values) + self.objective.rounding(self.value)
        share = 1.0
        trial = end
        for _ in range(self._options.max_trials):
            value = self.objective.trial_value(trial)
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
