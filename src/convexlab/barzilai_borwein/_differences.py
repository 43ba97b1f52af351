"""Gradients by finite differences, with a step for each variable and a bound on their error.

A run begins with the customary steps. Fitting replaces each by one that suits the noise of the
function and the size of the variable.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from convexlab.barzilai_borwein._difference_step import SHORTEST_STEP, StepSearch, Window
from convexlab.barzilai_borwein._noise import noise_level
from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON

# The relative step that balances truncation and rounding, for a double-precision function.
_CUSTOMARY_STEP = EPSILON ** (1 / 3)

# Third differences of noise alone seldom exceed this many times its size.
_NOISES_IN_A_MISFIT = 10.0

# The error of a central difference, in units of noise / step, covers noise and truncation alike.
# A one-sided difference has larger coefficients.
_CENTRAL_ERROR = 4.0
_ONE_SIDED_ERROR = 12.0

# In a value this large, float32 loses a change of 1. So being constant proves nothing.
_SWAMPING_VALUE = 2.0**24


class Differences:
    """Estimates the gradient of `fun`, which is infinite outside its domain, within bounds.

    After `fit`, `noise` is the error of a value and `errors` that of each slope. `resolution` is
    how far each variable must move for its slope to change by its error.
    """

    def __init__(
        self, fun: Callable[[Array], float], lower: Array, upper: Array, first_steps: Array | None
    ) -> None:
        self._fun = fun
        self._lower = lower
        self._upper = upper
        self.steps = first_steps
        self.noise = 0.0
        self.errors = np.zeros(lower.size)
        self.resolution = np.zeros(lower.size)
        self.fitted_at = np.full(lower.size, np.nan)

    def gradient(self, x: Array) -> Array:
        """Return the estimate. A variable that its bounds fix gets a slope of zero."""
        slopes = self._slopes(x)
        if np.isfinite(slopes).all() or not np.isfinite(self._fun(x)):
            return slopes
        self.fit(x)  # a step has left the domain
        return self._slopes(x)

    def fit(self, x: Array) -> None:
        """Measure the noise at x, and choose each step to suit it."""
        value = self._fun(x)
        self.noise = noise_level(self._fun, x, self._lower, self._upper)
        self.fitted_at = x
        steps = np.minimum(self._steps_at(x), _customary_steps(x))
        self.errors = np.zeros(x.size)
        self.resolution = np.zeros(x.size)

        is_free = self._lower < self._upper
        is_constant = True
        for i in np.flatnonzero(is_free).tolist():
            search = StepSearch(partial(self._window, x, value, i), abs(x[i]), self.noise)
            window = search.longest_parabola(steps[i])
            if not np.isfinite(window.rises).all():
                self.errors[i] = np.inf
            elif window.rises.any():
                is_constant = False
                steps[i] = window.step
                self._note_error(i, window)
            elif search.has_seen_a_lower_value():
                self.errors[i] = np.inf  # x is on a plateau, which is no minimum
            else:
                steps[i] = min(steps[i], window.step)
        if is_constant and abs(value) > _SWAMPING_VALUE:
            self.errors[is_free] = np.inf
        self.steps = steps

    def _note_error(self, i: int, window: Window) -> None:
        factor = _CENTRAL_ERROR if window.is_central else _ONE_SIDED_ERROR
        # Noise can grow with the values, and then shows in the window's third differences.
        noise = max(self.noise, window.misfit / _NOISES_IN_A_MISFIT)
        self.errors[i] = factor * noise / window.step
        bend = abs(np.diff(window.rises, 2).mean())
        if bend > 0:
            self.resolution[i] = factor * noise / bend * window.step

    def _window(self, x: Array, value: float, i: int, step: float) -> Window:
        offsets = self._offsets(x, i, step, each_side=2)
        rises = [self._moved(x, i, offset)[1] - value if offset else 0.0 for offset in offsets]
        spacing = abs(offsets[1] - offsets[0])
        return Window(spacing, np.array(rises), offsets[0] != 0, is_cramped=spacing < step)

    def _slopes(self, x: Array) -> Array:
        slopes = np.zeros(x.size)
        value = None
        for i, step in enumerate(self._steps_at(x).tolist()):
            offsets = self._offsets(x, i, step, each_side=1)
            near, at_near = self._moved(x, i, offsets[0] or offsets[1])
            far, at_far = self._moved(x, i, offsets[2])
            if near == far or near == 0:
                continue
            if offsets[0]:
                slopes[i] = (at_far - at_near) / (far - near)
                continue
            # One-sided: the slope at x of the parabola through the three points.
            value = self._fun(x) if value is None else value
            near_slope = (at_near - value) / near
            far_slope = (at_far - value) / far
            slopes[i] = near_slope + (near_slope - far_slope) * near / (far - near)
        return slopes

    def _steps_at(self, x: Array) -> Array:
        if self.steps is None:
            return _customary_steps(x)
        return np.maximum(self.steps, SHORTEST_STEP * np.abs(x))

    def _offsets(self, x: Array, i: int, step: float, each_side: int) -> list[float]:
        """Return evenly spaced moves of x[i]: about zero, or else from zero to the roomier side."""
        below = float(x[i] - self._lower[i])
        above = float(self._upper[i] - x[i])
        if min(below, above) >= each_side * step:
            return [k * step for k in range(-each_side, each_side + 1)]
        step = min(step, max(below, above) / (2 * each_side))
        if below > above:
            step = -step
        return [k * step for k in range(2 * each_side + 1)]

    def _moved(self, x: Array, i: int, offset: float) -> tuple[float, float]:
        """Move x[i] by `offset`. Return the move as rounding leaves it, and the value there."""
        moved = x.copy()
        moved[i] = min(max(x[i] + offset, self._lower[i]), self._upper[i])
        return float(moved[i] - x[i]), self._fun(moved)


def _customary_steps(x: Array) -> Array:
    return _CUSTOMARY_STEP * np.maximum(np.abs(x), 1.0)
