"""Steps that follow the curvature met, and that can take weight away from a vertex again.

Away and pairwise steps are Lacoste-Julien and Jaggi's: on a polytope they converge linearly for a
strongly convex objective, also where the optimum lies on a face. All three rules share one line
search, whose constants trade its number of trials against the length of its steps.
"""

from collections.abc import Callable

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.core.smooth import SmoothObjective
from convexlab.frank_wolfe._active_set import ActiveSet
from convexlab.frank_wolfe._tangents import Iterate, Tangent, is_at_a_pole, tangent_at

# The trials of one search. Even the mildest cuts then shrink a step to 3e-16 of its first length.
_MAX_TRIALS = 100
# A step may pass the minimum until the slope uphill is this share of the first slope downhill.
_MAX_OVERSHOOT = 0.7
# A rejected step is multiplied by a factor between these two, whatever the secant suggests.
_MIN_SHRINK = 0.01
_MAX_SHRINK = 0.7
# The estimate of the curvature falls at most this many times in a trial, so that one flat stretch
# does not send the next step far past its minimum.
_MAX_CURVATURE_FALL = 10


class BacktrackingSteps:
    """Steps towards the lowest vertex, as far as the line search goes."""

    def __init__(self, smooth: SmoothObjective) -> None:
        self._line_search = _LineSearch(smooth)

    def next_tangent(self, current: Iterate) -> Tangent | None:
        here = current.tangent
        direction = current.direction
        there, _ = self._line_search.search(
            here, direction, max_step=1.0, point_at=lambda step: here.x + step * direction
        )
        return there


class ActiveSetSteps:
    """Away or pairwise steps, for which x is a mixture of its start and the vertices met.

    An away step leads away from the worst of them, if that promises more than a step towards the
    lowest vertex. A pairwise step moves weight from the worst straight to the lowest vertex.
    """

    def __init__(self, smooth: SmoothObjective, start: Array, *, pairwise: bool) -> None:
        self._line_search = _LineSearch(smooth)
        self._active_set = ActiveSet(start, pairwise=pairwise)

    def next_tangent(self, current: Iterate) -> Tangent | None:
        here = current.tangent
        direction, max_step = self._active_set.plan(here, current.vertex)
        there, step = self._line_search.search(here, direction, max_step, self._active_set.try_step)
        if there is not None:
            self._active_set.accept(step)
        return there


class _LineSearch:
    """Tries the minimum of a parabola with the last curvature met, and backtracks by secants.

    Slopes decide, since near the optimum values are too close to compare.
    """

    def __init__(self, smooth: SmoothObjective) -> None:
        self._smooth = smooth
        self._curvature = 0.0

    def search(
        self, here: Tangent, direction: Array, max_step: float, point_at: Callable[[float], Array]
    ) -> tuple[Tangent | None, float]:
        """Return the tangent at ``point_at(step)`` and the step, or None if none descends."""
        # `dot` has less overhead than `@`, which shows on small problems.
        descent = -float(here.slope.dot(direction))
        squared_length = float(direction.dot(direction))
        if not descent > 0:
            return None, 0.0
        step = max_step
        if self._curvature > 0:
            step = min(descent / (self._curvature * squared_length), max_step)

        for _ in range(_MAX_TRIALS):
            there = tangent_at(self._smooth, point_at(step))
            if there is None or (step == max_step and is_at_a_pole(there, here, direction)):
                step /= 2
                continue

            ascent = float(there.slope.dot(direction))
            measured_curvature = (ascent + descent) / (step * squared_length)
            self._curvature = max(measured_curvature, self._curvature / _MAX_CURVATURE_FALL)
            is_lower = there.value <= here.value + ROUNDING * abs(here.value)
            if ascent <= 0 or (ascent <= _MAX_OVERSHOOT * descent and is_lower):
                return there, step

            secant_shrink = descent / (ascent + descent)
            step *= min(max(secant_shrink, _MIN_SHRINK), _MAX_SHRINK)
        return None, 0.0
