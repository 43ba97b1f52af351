"""How far a point with a small gradient is from the minimum.

On the floor of a narrow valley, every slope is tiny beside the curvature of the walls, however far
the lowest point is. What is left of the walls' slopes even hides the floor's own. Conjugate
gradients remove the former, and then travel along the floor. They work on the projected gradient,
so that they follow the boundary of any region, and they take curvatures from nearby gradients.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING, TINY

# Curvatures are measured over a share of x within these limits: above rounding, and yet local.
_SHORTEST_PROBE = 1e-6
_LONGEST_PROBE = 1e-2

# A probe is shortened by this factor while the projection changes it by more than this share.
_SHORTENING = 10.0
_BENT = 1e-2

# A share that is far from every simple fraction, so that it falls in step with no pattern.
_GOLDEN_SECTION = 0.382

# A slope within this many times its sampled noise counts as zero.
_NOISES = 4.0

# The variation of a slope is a rough guide to its curvature. Only a variable that seems this many
# times softer than the stiffest gets a longer step, since uneven steps spoil an easy problem.
_MUCH_SOFTER = 100.0

# A descent ends once the slopes are within the first share of their variation, which shows valleys
# up to a condition number of about 1e10. For so many steps, it goes on to the second share.
_DEEP = 1e-12
_DEEPEST = 1e-14
_CHEAP_STEPS = 12

# A tilted descent ends once the slopes are within this share of the errors that tilt them.
_SHARE_OF_TILT = 0.1

# Without rounding, n steps would be enough. With it, ill-conditioned problems take many times more.
_STEPS_PER_VARIABLE = 20
_MAX_STEPS = 10_000

# A move that raises the value is shortened by this factor.
_BACKTRACKING = 4.0


class Descent(NamedTuple):
    """Where conjugate gradients lead."""

    x: Array
    has_settled: bool  # whether the projected gradient vanishes there


class _Point(NamedTuple):
    x: Array
    gradient: Array
    ceiling: float  # the last value that was computed on the way here


class Valley:
    """The surroundings of the iterate, whose gradient changes by `variation` over `sizes`.

    `reach` is the length by which a change of each entry is judged. It exceeds the size of an entry
    near zero whose slope depends on larger ones.
    """

    def __init__(self, search: LineSearch, sizes: Array, variation: Array) -> None:
        self._search = search
        self._objective = search.objective
        self._region = search.region
        self._variation = variation
        self._errors = search.objective.gradient_errors
        self._signs = _uneven_signs(sizes.size)

        curvature = self._largest_curvature(sizes)
        reach = np.maximum(sizes, variation / curvature)
        self.reach = np.where(reach > 0, reach, reach.max() or 1.0)
        own_steps = sizes / np.where(variation > 0, variation, np.inf)
        steps = np.maximum(own_steps / _MUCH_SOFTER, 1 / curvature)
        self._steps, rounding = self._region.usable_steps(
            search.x, search.gradient, steps, self.reach
        )

        noise = self._gradient_noise()
        self._noise = _NOISES * np.maximum(noise, self._mean_share(noise) * variation) + rounding
        balanced_probe = np.sqrt(self._mean_share(np.maximum(noise, self._errors)))
        self._probe = np.clip(balanced_probe, _SHORTEST_PROBE, _LONGEST_PROBE)

    def distance(self, x: Array) -> float:
        """Return the largest share of its reach by which an entry of x differs from the iterate."""
        return self._length(x - self._search.x)

    def descend(self, max_steps: int = _MAX_STEPS) -> Descent:
        """Look for the minimum, until each slope is lost in rounding or within its error."""
        noise = np.maximum(self._noise, self._errors)
        return self._descend(noise, np.zeros(noise.size), max_steps)

    def blur(self, is_coarse: NDArray[np.bool_]) -> float:
        """Return the distance that the minimum moves if these slopes are off by their errors."""
        noise = np.where(is_coarse, _SHARE_OF_TILT * self._errors, self._noise + self._errors)
        tilt = is_coarse * self._signs * self._errors
        # One tilt may happen to run across a valley, so a second changes every other sign.
        distances = []
        for flips in (1.0, (-1.0) ** np.arange(tilt.size)):
            descent = self._descend(noise, flips * tilt, _MAX_STEPS)
            if not descent.has_settled:
                return np.inf
            distances.append(self.distance(descent.x))
        return max(distances)

    def _descend(self, noise: Array, tilt: Array, max_steps: int) -> Descent:
        """Run Polak and Ribière's method on the objective plus tilt'x."""
        search = self._search
        point = _Point(search.x, search.gradient, search.value)
        direction = np.zeros(tilt.size)
        last_move = direction
        for count in range(min(_STEPS_PER_VARIABLE * (tilt.size + 1), max_steps)):
            move = self._region.gradient_move(point.x, point.gradient + tilt, self._steps)
            downhill = move / self._steps
            depth = _DEEPEST if count < _CHEAP_STEPS else _DEEP
            if (np.abs(downhill) <= noise + depth * self._variation).all():
                return Descent(point.x, True)
            if search.is_out_of_evaluations:
                break

            last_square = float(last_move @ (last_move / self._steps))
            gain = max(float(downhill @ (move - last_move)), 0.0)
            weight = gain / last_square if last_square else 0.0
            direction = move + weight * direction
            if downhill @ direction <= 0:
                direction = move
            last_move = move
            point, direction = self._minimum_along(point, direction, downhill, tilt)
        return Descent(point.x, False)

    def _minimum_along(
        self, point: _Point, direction: Array, downhill: Array, tilt: Array
    ) -> tuple[_Point, Array]:
        """Return the point where the slope along `direction` vanishes, and the direction taken."""
        probe_x, scale = self._probe_along(point.x, direction)
        probe = probe_x - point.x
        probe_gradient = self._objective.trial_gradient(probe_x)
        descent = float(downhill @ probe)
        if probe_gradient is None or descent <= 0:
            return point, np.zeros(probe.size)
        move = self._region.gradient_move(probe_x, probe_gradient + tilt, self._steps)
        curvature = descent - float((move / self._steps) @ probe)
        multiple = descent / max(curvature, descent * self._length(probe), TINY)

        # Beyond the probe, the function itself must confirm the move.
        while multiple > 1:
            x = self._region.project(point.x + multiple * probe)
            value = self._objective.trial_value(x)
            tilted = value + float(tilt @ (x - self._search.x))
            if tilted <= point.ceiling + self._objective.rounding(point.ceiling):
                gradient = self._objective.trial_gradient(x)
                if gradient is not None:
                    return _Point(x, gradient, tilted), probe / scale
            multiple /= _BACKTRACKING

        x = self._region.project(point.x + multiple * probe)
        gradient = point.gradient + multiple * (probe_gradient - point.gradient)
        return _Point(x, gradient, point.ceiling), probe / scale

    def _probe_along(self, x: Array, direction: Array) -> tuple[Array, float]:
        """Return a point of the region along `direction`, and the multiple that leads there."""
        scale = self._probe / self._length(direction)
        while True:
            straight = x + scale * direction
            end = self._region.project(straight)
            if scale <= 1 or self._length(end - straight) <= _BENT * self._length(straight - x):
                return end, scale
            scale = max(scale / _SHORTENING, 1.0)

    def _largest_curvature(self, sizes: Array) -> float:
        """Estimate it along the slopes that vary most. Without any, return a gentle one."""
        size = sizes.max() or 1.0
        if not self._variation.any():
            return max(np.abs(self._search.gradient).max() / size, TINY / ROUNDING)
        least = self._variation.max() / size / np.sqrt(sizes.size)
        weights = self._variation / self._variation.max()
        length = _LONGEST_PROBE * (sizes @ weights) / weights.sum()
        move, change = self._change_over(length * weights * self._signs)
        return max(least, np.hypot.reduce(change) / max(np.hypot.reduce(move), TINY))

    def _gradient_noise(self) -> Array:
        """Return how far each slope strays from a straight line over the shortest probe."""
        move, change = self._change_over(_SHORTEST_PROBE * self.reach * self._signs)
        _, part = self._change_over(_GOLDEN_SECTION * move)
        return np.abs(part - _GOLDEN_SECTION * change)

    def _change_over(self, move: Array) -> tuple[Array, Array]:
        """Return what the region allows of `move` or its opposite, and the gradient's change."""
        search = self._search
        x = self._region.project(search.x + move)
        if np.hypot.reduce(x - search.x) < _BENT * np.hypot.reduce(move):
            x = self._region.project(search.x - move)
        gradient = self._objective.trial_gradient(x)
        if gradient is None or (x == search.x).all():
            return x - search.x, np.zeros(x.size)
        return x - search.x, gradient - search.gradient

    def _mean_share(self, noise: Array) -> float:
        """Return the mean noise of the slopes that vary, as a share of their variation."""
        varies = self._variation > 0
        return float(np.mean(noise[varies] / self._variation[varies])) if varies.any() else 0.0

    def _length(self, move: Array) -> float:
        return float(np.abs(move / self.reach).max())


def _uneven_signs(n: int) -> Array:
    """Return random signs with sizes from 0.5 to 1. Equal sizes would often follow a valley."""
    sizes = 1 - (_GOLDEN_SECTION * np.arange(n)) % 1 / 2
    return sizes * np.random.default_rng(0).choice([-1.0, 1.0], n)
