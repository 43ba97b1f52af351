"""Gradients by finite differences, with a step for each variable and a bound on their error.

A run begins with the customary steps. Fitting replaces each by the longest over which the function
is a parabola, to within its noise. Differences are exact on a parabola, and noise harms a long step
least. The rule needs no knowledge of the variable's units.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexlab.barzilai_borwein._noise import noise_level
from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON, ROUNDING

# The relative step that balances truncation and rounding, for a double-precision function.
_CUSTOMARY_STEP = EPSILON ** (1 / 3)

# Values lie on a parabola if their third differences are within so many times the noise, of which
# noise alone gives 4.5, plus this share of their range.
_NOISES_OFF_A_PARABOLA = 20.0
_SHARE_OFF_A_PARABOLA = 1e-6

# Third differences of noise alone seldom exceed this many times its size.
_NOISES_IN_A_MISFIT = 10.0

# The noise may be this many times what was measured.
_UNDERRATED = 4.0

# A step need not grow once the values range over this many times the noise.
_AMPLE_RANGE = 1e10

# Over this many times the noise, the rounding of the values themselves swamps the slope at x.
_SWAMPING_RANGE = 1e28

# A step grows or shrinks by the first factor, and grows by the second while nothing changes. The
# search ends when a good step and one that is too long are within the third.
_FACTOR = 10.0
_FACTOR_WHILE_FLAT = 1e3
_CLOSE_ENOUGH = 4.0

# Steps stay between these multiples of the variable (or of 1, for the longest), so that they do
# change it and the function does not overflow. At zero, the number of tries sets the limit.
_SHORTEST_STEP = 100 * ROUNDING
_LONGEST_STEP = 1e18
_MAX_TRIES = 40

# The error of a central difference, in units of noise / step, covers noise and truncation alike.
# A one-sided difference has larger coefficients.
_CENTRAL_ERROR = 4.0
_ONE_SIDED_ERROR = 12.0

# In a value this large, float32 loses a change of 1. So being constant proves nothing.
_SWAMPING_VALUE = 2.0**24


class _Window(NamedTuple):
    """Five values of the function, `step` apart along one variable, less the value at x."""

    step: float
    rises: Array
    is_central: bool

    @property
    def misfit(self) -> float:
        return float(np.abs(np.diff(self.rises, 3)).max())

    def is_parabola(self, noise: float) -> bool:
        if not np.isfinite(self.rises).all():
            return False
        allowed = _NOISES_OFF_A_PARABOLA * noise + _SHARE_OFF_A_PARABOLA * np.ptp(self.rises)
        return bool(self.misfit <= allowed)


class Differences:
    """Estimates the gradient of `fun`, which is infinite outside its domain, within bounds.

    After `fit`, `noise` is the error of a value and `errors` that of each slope. `blur` is how far
    each variable must move for its slope to change by its error.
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
        self.blur = np.zeros(lower.size)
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
        self.blur = np.zeros(x.size)

        is_free = self._lower < self._upper
        is_constant = True
        for i in np.flatnonzero(is_free).tolist():
            window, lowest = self._longest_parabola(x, value, i, steps[i])
            if not np.isfinite(window.rises).all():
                self.errors[i] = np.inf
            elif window.rises.any():
                is_constant = False
                steps[i] = window.step
                self._note_error(i, window)
            elif lowest < -_NOISES_OFF_A_PARABOLA * self.noise:
                self.errors[i] = np.inf  # a plateau, with lower ground beyond it
            else:
                steps[i] = min(steps[i], window.step)
        if is_constant and abs(value) > _SWAMPING_VALUE:
            self.errors[is_free] = np.inf
        self.steps = steps

    def _note_error(self, i: int, window: _Window) -> None:
        factor = _CENTRAL_ERROR if window.is_central else _ONE_SIDED_ERROR
        # Noise can grow with the values, and then shows in the window's third differences.
        noise = max(self.noise, window.misfit / _NOISES_IN_A_MISFIT)
        self.errors[i] = factor * noise / window.step
        bend = abs(np.diff(window.rises, 2).mean())
        if bend > 0:
            self.blur[i] = factor * noise / bend * window.step

    def _longest_parabola(
        self, x: Array, value: float, i: int, step: float
    ) -> tuple[_Window, float]:
        """Return the window that suits variable i, and the lowest rise in any that was tried."""
        shortest = _SHORTEST_STEP * abs(x[i])
        good = None
        too_long = np.inf
        lowest = 0.0
        for _ in range(_MAX_TRIES):
            window = self._window(x, value, i, step)
            lowest = min(lowest, window.rises.min())
            has_room = window.step >= step and step < _LONGEST_STEP * max(abs(x[i]), 1.0)
            if window.is_parabola(self.noise):
                span = np.ptp(window.rises)
                is_swamped = good is None and span / _SWAMPING_RANGE > self.noise > 0
                if is_swamped and window.step > shortest:
                    shortening = np.sqrt(_AMPLE_RANGE * self.noise) / np.sqrt(span)
                    step = max(shortening * window.step, shortest)
                    continue
                good = window
                if not has_room or span > _AMPLE_RANGE * self.noise:
                    break
            elif too_long == np.inf and has_room and window.is_parabola(_UNDERRATED * self.noise):
                # Noise may have done that by chance. If the shape did, a longer step will show it.
                step *= _FACTOR
                continue
            else:
                too_long = window.step

            if good is None:
                step = too_long / _FACTOR
                if step < shortest:
                    break
            elif too_long == np.inf:
                step *= _FACTOR if good.rises.any() else _FACTOR_WHILE_FLAT
            elif too_long > _CLOSE_ENOUGH * good.step:
                step = np.sqrt(good.step * too_long)
            else:
                break
        return good or window, lowest

    def _window(self, x: Array, value: float, i: int, step: float) -> _Window:
        offsets = self._offsets(x, i, step, each_side=2)
        rises = [self._moved(x, i, offset)[1] - value if offset else 0.0 for offset in offsets]
        return _Window(abs(offsets[1] - offsets[0]), np.array(rises), offsets[0] != 0)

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
        return np.maximum(self.steps, _SHORTEST_STEP * np.abs(x))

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
