"""The paper's iteration with quadratic fits: a fit's minimum takes the place of the vertex."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.frank_wolfe._classical import frank_wolfe
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._method import Tangent
from convexlab.frank_wolfe._quadratic import LocalQuadratic, Model

_INNER_STEPS, _INNER_GAP = 2000, 1e-8  # the gap is relative to the spread of y
_PILOT_STEPS = 5


class ModelSteps:
    """Once a fit's minimum is near where the fit was made, the run goes there and ends.

    `gap` then bounds how far the fit is from its minimum, and `neighbors` are that fit's.
    """

    def __init__(self, regression: LocalQuadratic, domain: Domain, count: int) -> None:
        self._regression, self._domain, self._count = regression, domain, count
        self.has_landed, self.gap = False, np.inf

    def tangent(self, x: Array) -> Tangent:
        self._model: Model = self._regression.model(x, self._count)
        self.neighbors = self._model.neighbors
        return Tangent(x, *self._fitted(x))

    def __call__(self, here: Tangent, _: Array, step: float) -> Tangent | None:
        if self.has_landed:
            return None
        lowest, coordinates = self._minimum(here.x), self._regression.coordinates
        distance = np.linalg.norm(coordinates(lowest) - coordinates(here.x))
        # Two sets of neighbours can send the run back and forth, so patience runs out.
        self.has_landed = bool(distance <= min(0.1 / step, 0.5) * self._model.radius)
        if self.has_landed:
            return Tangent(lowest, *self._fitted(lowest))
        return self.tangent(here.x + step * (lowest - here.x))

    def _fitted(self, x: Array) -> tuple[float, Array]:
        value, slope = self._model.at(self._regression.coordinates(x))
        return value, self._regression.to_hull @ slope

    def _minimum(self, x: Array) -> Array:
        regression, curvature = self._regression, self._model.curvature
        if np.linalg.matrix_rank(curvature, rtol=1e-9) == regression.rank:
            # From the fit's own origin, since a far x would round the answer away.
            point = self._model.origin - np.linalg.solve(curvature, self._model.slope)
            if self._domain.contains(free := regression.variables(point)):
                self.gap = 0.0
                return self._domain._pulled_in(free)
        start, tol = (
            self._domain.minimize_linear(self._fitted(x)[1]),
            _INNER_GAP * regression.y.std(),
        )
        result = frank_wolfe(
            self._fitted,
            True,
            self._domain,
            start,
            steps="pairwise",
            tol=tol,
            max_iter=_INNER_STEPS,
        )
        self.gap = result.gap
        return result.x


def choose_count(regression: LocalQuadratic, domain: Domain, x: Array) -> int:
    """Judge each number of neighbours where it matters: near the minimum."""
    count = regression.widest
    for _ in range(2):
        steps = ModelSteps(regression, domain, count)
        here = steps.tangent(x)
        for k in range(_PILOT_STEPS):
            here = steps(here, here.x, 2 / (k + 2)) or here
        x, previous, count = here.x, count, regression.best_count(here.x)
        if count == previous:
            break
    return count
