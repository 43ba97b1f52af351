"""Steps for an objective that is infinite at the domain's edge, as a likelihood is at a vertex.

The steps 2 / (k + 2) serve until one meets such a pole. Blended pairwise steps then take over: x is
kept as a mixture of atoms, which are its start and the vertices met, and weight moves between two
of those whenever that promises about as much as a new vertex. Plain steps with a line search would
crawl towards an optimum on a face.
"""

from collections.abc import Iterator

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.smooth import SmoothObjective
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._method import frank_wolfe_iterates, searched_iterates
from convexlab.frank_wolfe._tangents import Iterate, Tangent, is_at_a_pole, tangent_at

# The trials of one line search. That many bisections come within 1e-60 of a pole.
_MAX_TRIALS = 200
# A search begins at twice the last step. With this in its place, the first tries half the way.
_FIRST_STEP = 0.25
# The factor by which a trial grows until one is too long. A larger one leaves more to bisect.
_GROWTH = 4


def guarded_iterates(smooth: SmoothObjective, domain: Domain, start: Tangent) -> Iterator[Iterate]:
    """Yield the classical iterates, and if they meet a pole, go on from the last of them."""
    for current in frank_wolfe_iterates(smooth, domain, start):
        yield current
    rule = BlendedPairwiseSteps(smooth, current.tangent.x)
    yield from searched_iterates(rule, domain, rule.next_tangent(current))


class BlendedPairwiseSteps:
    """A step rule whose line search takes a point without a finite value for a step too long."""

    def __init__(self, smooth: SmoothObjective, start: Array) -> None:
        self._smooth = smooth
        self._atoms = start[None, :]
        self._weights = np.ones(1)
        self._last_step = _FIRST_STEP

    def next_tangent(self, current: Iterate) -> Tangent | None:
        here = current.tangent
        heights = self._atoms @ here.slope
        highest = heights.argmax()
        lowest = heights.argmin()

        # Move weight between two atoms if their heights differ by half the gap. With the half,
        # rounding cannot bring in a vertex that is an atom already.
        if highest != lowest and heights[highest] - heights[lowest] >= current.gap / 2:
            change = np.zeros(heights.size)
            change[highest] = -1.0
            change[lowest] = 1.0
            return self._step(here, change, max_step=self._weights[highest])

        # Otherwise make the vertex an atom, and move weight to it from all the others.
        change = np.append(-self._weights, 1.0)
        self._atoms = np.vstack([self._atoms, here.x + current.direction])
        self._weights = np.append(self._weights, 0.0)
        return self._step(here, change, max_step=1.0)

    def _step(self, here: Tangent, change: Array, max_step: float) -> Tangent | None:
        """Add a searched multiple of `change` to the weights, and drop the emptied atoms."""
        there, step = self._search(here, change, max_step)
        if there is None:
            return None
        if step < max_step:
            if np.array_equal(there.x, here.x):
                return None
            self._last_step = step
        else:
            # A step that was cut short by its limit is no reason to try shorter ones.
            self._last_step = max(step, self._last_step)

        self._weights = self._weights + step * change
        kept = self._weights > 0
        if not kept.all():
            self._atoms = self._atoms[kept]
            self._weights = self._weights[kept]
        return there

    def _search(
        self, here: Tangent, change: Array, max_step: float
    ) -> tuple[Tangent | None, float]:
        """Return a tangent at which the slope is still downhill but half spent, and its step.

        Slopes decide, since near the optimum values are too close to compare.
        """
        direction = change @ self._atoms
        first_derivative = float(here.slope @ direction)
        if not first_derivative < 0:
            return None, 0.0

        # The minimum along the line lies between the steps `low` and `high`.
        low = 0.0
        high = np.inf
        found = None
        step = min(2 * self._last_step, max_step)
        for _ in range(_MAX_TRIALS):
            weights = np.maximum(self._weights + step * change, 0)
            there = tangent_at(self._smooth, weights @ self._atoms)
            if there is None or is_at_a_pole(there, here, direction) or there.slope @ direction > 0:
                high = step
            else:
                low = step
                found = there
                if step == max_step or there.slope @ direction >= first_derivative / 2:
                    break
            step = min(_GROWTH * step, max_step) if high == np.inf else (low + high) / 2
        return found, low
