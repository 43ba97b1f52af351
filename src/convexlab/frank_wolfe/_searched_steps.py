"""Steps that follow the curvature met, and that can take weight away from a vertex again.

Away and pairwise steps are Lacoste-Julien and Jaggi's: on a polytope they converge linearly for a
strongly convex objective, also where the optimum lies on a face.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.smooth import SmoothObjective
from convexlab.frank_wolfe._method import Tangent
from convexlab.frank_wolfe._poles import is_at_a_pole, tangent_at

_TRIALS = 100
_ROUNDING = 8 * float(np.finfo(float).eps)


class Backtracking:
    """Towards the lowest vertex, to the minimum of a parabola with the last curvature."""

    def __init__(self, smooth: SmoothObjective, start: Array) -> None:
        self._smooth, self._curvature = smooth, 0.0

    def __call__(self, here: Tangent, vertex: Array, _: float) -> Tangent | None:
        return self._search(here, vertex - here.x, 1.0)[0]

    def _point(self, here: Tangent, direction: Array, step: float, is_longest: bool) -> Array:
        return here.x + step * direction

    def _search(
        self, here: Tangent, direction: Array, longest: float
    ) -> tuple[Tangent | None, float]:
        """Slopes decide, since near the optimum values are too close to compare."""
        rate, square = -float(here.slope @ direction), float(direction @ direction)
        if not rate > 0:
            return None, 0.0
        step = min(rate / (self._curvature * square), longest) if self._curvature > 0 else longest
        for _ in range(_TRIALS):
            there = tangent_at(self._smooth, self._point(here, direction, step, step == longest))
            if there is None or (step == longest and is_at_a_pole(there, here, direction)):
                step /= 2
                continue
            climb = float(there.slope @ direction)
            self._curvature = max((climb + rate) / (step * square), self._curvature / 10)
            lower = there.value <= here.value + _ROUNDING * abs(here.value)
            if climb <= 0 or (climb <= 0.7 * rate and lower):
                return there, step
            step *= min(max(rate / (climb + rate), 0.01), 0.7)
        return None, 0.0


class AwaySteps(Backtracking):
    """x is a mixture of its start and the vertices met. A step may lead away from the worst."""

    _pairwise = False

    def __init__(self, smooth: SmoothObjective, start: Array) -> None:
        super().__init__(smooth, start)
        self._atoms, self._count = np.array([start, start]), 1
        self._weights, self._change, self._tried = np.array([[1.0, 0.0]] * 3)

    def __call__(self, here: Tangent, vertex: Array, _: float) -> Tangent | None:
        if self._count == len(self._atoms):
            self._atoms = np.tile(self._atoms, (2, 1))
            self._weights, self._change, self._tried = np.tile(self._weights, (3, 2))
        direction = np.empty(vertex.size)
        self._count, longest, self._emptied = _plan(
            self._atoms,
            self._weights,
            self._count,
            here.x,
            here.slope,
            vertex,
            self._pairwise,
            self._change,
            direction,
        )
        there, step = self._search(here, direction, longest)
        if there is not None:
            self._weights, self._tried = self._tried, self._weights
            if step == longest:
                kept = np.flatnonzero(self._weights[: self._count] > 0)
                self._count = kept.size
                self._atoms[: kept.size] = self._atoms[kept]
                self._weights[: kept.size] = self._weights[kept]
        return there

    def _point(self, here: Tangent, direction: Array, step: float, is_longest: bool) -> Array:
        """From the weights, so that no rounding gathers or leaves the domain."""
        emptied, tried = self._emptied if is_longest else -1, self._tried[: self._count]
        _reweigh(self._weights, self._change, step, emptied, tried)
        return tried @ self._atoms[: self._count]


class Pairwise(AwaySteps):
    """Weight moves from the worst vertex straight to the best."""

    _pairwise = True


STEPS = {"backtracking": Backtracking, "away": AwaySteps, "pairwise": Pairwise}


@compiled
def _plan(
    atoms: Array,
    weights: Array,
    count: int,
    x: Array,
    slope: Array,
    vertex: Array,
    pairwise: bool,
    change: Array,
    direction: Array,
) -> tuple[int, float, int]:
    """Add the vertex if it is new, and set the `change` of the weights and the `direction` of x.

    Return the number of atoms, the longest step, and the atom that this would empty or -1.
    """
    best, worst, highest, gap = count, 0, -np.inf, 0.0
    for a in range(count):
        height = distance = 0.0
        for i in range(x.size):
            height += slope[i] * (atoms[a, i] - x[i])
            distance += abs(atoms[a, i] - vertex[i])
        best = a if distance == 0 else best
        if height > highest and weights[a] > 0:
            worst, highest = a, height
    for i in range(x.size):
        atoms[best, i] = vertex[i]
        gap += slope[i] * (x[i] - vertex[i])
    if best == count:
        weights[best], count = 0.0, count + 1

    away = not pairwise and highest > gap and weights[worst] < 1
    for a in range(count):
        change[a] = 0.0 if pairwise else weights[a] if away else -weights[a]
    change[best] += not away
    change[worst] -= pairwise or away
    for i in range(x.size):
        direction[i] = (x[i] if away else vertex[i]) - (
            atoms[worst, i] if pairwise or away else x[i]
        )
    if pairwise or away:
        return count, weights[worst] / (1 - weights[worst]) if away else weights[worst], worst
    return count, 1.0, -1


@compiled
def _reweigh(weights: Array, change: Array, step: float, emptied: int, out: Array) -> None:
    total = 0.0
    for a in range(out.size):
        out[a] = 0.0 if a == emptied else max(weights[a] + step * change[a], 0.0)
        total += out[a]
    for a in range(out.size):
        out[a] /= total
