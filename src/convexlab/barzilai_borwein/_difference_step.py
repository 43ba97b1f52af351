"""The step of the differences for one variable: the longest over which f is a parabola.

Differences are exact on a parabola, and noise harms a long step least. The rule needs no knowledge
of the variable's units.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING

# Values lie on a parabola if their third differences are within so many times the noise, of which
# noise alone gives 4.5, plus this share of their range.
_NOISES_OFF_A_PARABOLA = 20.0
_SHARE_OFF_A_PARABOLA = 1e-6

# A step need not grow once the values range over this many times the noise. The slope then has ten
# digits, as many as central differences give in double precision.
_AMPLE_RANGE = 1e10

# Over this many times the noise at x, the window's own values are rounded 1e12 times more coarsely.
# That happens where the variable is tiny beside the customary step.
_SWAMPING_RANGE = 1e28

# A step grows or shrinks by the first factor, or by the second while nothing changes, so that the
# tries span any usual units. Bisection ends at the third, which costs under one digit of the slope.
_FACTOR = 10.0
_FACTOR_WHILE_FLAT = 1e3
_CLOSE_ENOUGH = 4.0

# Steps stay between these multiples of the variable (or of 1, for the longest), so that they do
# change it and the function does not overflow. At zero, the number of tries sets the limit.
SHORTEST_STEP = 100 * ROUNDING
_LONGEST_STEP = 1e18
_MAX_TRIES = 40


class Window(NamedTuple):
    """Five values of the function, `step` apart along one variable, less the value at x."""

    step: float
    rises: Array
    is_central: bool
    is_cramped: bool  # whether the bounds have shortened the step

    @property
    def span(self) -> float:
        return float(np.ptp(self.rises))

    @property
    def misfit(self) -> float:
        return float(np.abs(np.diff(self.rises, 3)).max())

    def is_parabola(self, noise: float) -> bool:
        if not np.isfinite(self.rises).all():
            return False
        allowed = _NOISES_OFF_A_PARABOLA * noise + _SHARE_OFF_A_PARABOLA * self.span
        return bool(self.misfit <= allowed)


class StepSearch:
    """Tries the windows that `window_of(step)` gives, for a variable of this `size`."""

    def __init__(self, window_of: Callable[[float], Window], size: float, noise: float) -> None:
        self._window_of = window_of
        self._noise = noise
        self._shortest = SHORTEST_STEP * size
        self._longest = _LONGEST_STEP * max(size, 1.0)
        self._too_long = np.inf  # the last step that gave no parabola
        self._tried: list[Window] = []

    def longest_parabola(self, first_step: float) -> Window:
        """Shrink the step until it gives a parabola, then grow it. Without one, return the last."""
        window = self._shrink(first_step)
        return self._grow(window) if window.is_parabola(self._noise) else window

    def has_seen_a_lower_value(self) -> bool:
        lowest = min(window.rises.min() for window in self._tried)
        return bool(lowest < -_NOISES_OFF_A_PARABOLA * self._noise)

    def _shrink(self, step: float) -> Window:
        while True:
            window = self._try(step)
            if not window.is_parabola(self._noise):
                step = window.step / _FACTOR
            elif window.span / _SWAMPING_RANGE > self._noise > 0 and window.step > self._shortest:
                # The span of a parabola falls with the square of the step.
                shortening = np.sqrt(_AMPLE_RANGE * self._noise) / np.sqrt(window.span)
                step = max(shortening * window.step, self._shortest)
            else:
                return window
            if step < self._shortest or len(self._tried) == _MAX_TRIES:
                return window

    def _grow(self, parabola: Window) -> Window:
        """Lengthen the step until one is too long, and then bisect between the two."""
        while self._can_grow(parabola) and parabola.span <= _AMPLE_RANGE * self._noise:
            if self._too_long == np.inf:
                step = parabola.step * (_FACTOR if parabola.rises.any() else _FACTOR_WHILE_FLAT)
            elif self._too_long > _CLOSE_ENOUGH * parabola.step:
                step = np.sqrt(parabola.step * self._too_long)
            else:
                break
            window = self._try(step)
            if window.is_parabola(self._noise):
                parabola = window
        return parabola

    def _try(self, step: float) -> Window:
        window = self._window_of(step)
        self._tried.append(window)
        if not window.is_parabola(self._noise):
            self._too_long = window.step
        return window

    def _can_grow(self, window: Window) -> bool:
        has_room = not window.is_cramped and window.step < self._longest
        return has_room and len(self._tried) < _MAX_TRIES
