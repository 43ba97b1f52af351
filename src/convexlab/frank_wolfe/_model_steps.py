"""Algorithm 1 with quadratic fits: a fit's minimum takes the place of the vertex.

Once that minimum is near the point around which the fit was made, the fit can be trusted there.
The run then goes all the way to it, and ends.
"""

from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import count, islice

import numpy as np

from convexlab.core.checks import Array
from convexlab.frank_wolfe._classical import frank_wolfe
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._quadratic import LocalQuadratic, Model
from convexlab.frank_wolfe._tangents import Tangent

# "Near" is a share of the neighbours' radius, which begins at the first of these and grows as the
# steps shrink, up to the second. Otherwise two sets of neighbours could alternate for ever.
_FIRST_TRUST = 0.1
_MAX_TRUST = 0.5
# The steps and the gap, in standard deviations of y, of the search for a fit's minimum. That gap
# leaves x about 1e-4 of its own from the minimum, well within the default tol.
_INNER_MAX_ITER = 2000
_INNER_GAP = 1e-8
# A Hessian whose eigenvalues span more than the inverse of this is singular.
_RANK_TOLERANCE = 1e-9
# The rounds of choosing the neighbours, and the steps towards the minimum before each choice.
# Few suffice, since the choice needs only the minimum's neighbourhood.
_PILOT_ROUNDS = 2
_PILOT_STEPS = 5


class ModelSteps:
    """One run with quadratic fits. Its attributes describe the tangent that was yielded last.

    Attributes
    ----------
    model : Model
        The fit of which it is a tangent.
    final_gap : float or None
        If the run has ended at that fit's minimum, a bound on how far the fit's value is above it.
    """

    def __init__(
        self, regression: LocalQuadratic, n_neighbors: int, domain: Domain, start: Array
    ) -> None:
        self._regression = regression
        self._n_neighbors = n_neighbors
        self._domain = domain
        self._start = start
        self.model: Model = regression.model(start, n_neighbors)
        self.final_gap: float | None = None

    def __iter__(self) -> Iterator[Tangent]:
        """Yield the fit's tangent at each iterate."""
        x = self._start
        for k in count():
            yield self._tangent(x)
            minimum, gap = _minimize(self._regression, self.model, self._domain, x)
            step = 2 / (k + 2)
            if self._is_trusted(minimum, x, step):
                self.final_gap = gap
                yield self._tangent(minimum)
                return
            x = x + step * (minimum - x)
            self.model = self._regression.model(x, self._n_neighbors)

    def _tangent(self, x: Array) -> Tangent:
        value, slope = _evaluate(self._regression, self.model, x)
        return Tangent(x, value, slope)

    def _is_trusted(self, minimum: Array, x: Array, step: float) -> bool:
        """Say whether the fit, which was made around x, can be trusted at its minimum."""
        coordinates = self._regression.coordinates
        distance = np.linalg.norm(coordinates(minimum) - coordinates(x))
        return bool(distance <= min(_FIRST_TRUST / step, _MAX_TRUST) * self.model.radius)


def choose_quadratic_neighbors(regression: LocalQuadratic, domain: Domain, x: Array) -> int:
    """Return the best number of neighbours where it matters: near the minimum."""
    n_neighbors = regression.max_neighbors
    for _ in range(_PILOT_ROUNDS):
        pilot_run = islice(ModelSteps(regression, n_neighbors, domain, x), _PILOT_STEPS + 1)
        x = deque(pilot_run, maxlen=1).pop().x
        best = regression.best_count(x)
        if best == n_neighbors:
            break
        n_neighbors = best
    return n_neighbors


def _evaluate(regression: LocalQuadratic, model: Model, x: Array) -> tuple[float, Array]:
    """Return the model's value and gradient at x, in the user's variables."""
    value, slope = model.at(regression.coordinates(x))
    return value, regression.to_hull @ slope


def _minimize(
    regression: LocalQuadratic, model: Model, domain: Domain, x: Array
) -> tuple[Array, float]:
    """Return the model's minimiser over the domain, and a bound on the error of its value."""
    # Try the unconstrained minimum. Solve from the fit's origin: a far x would round it away.
    if np.linalg.matrix_rank(model.curvature, rtol=_RANK_TOLERANCE) == regression.rank:
        stationary = model.origin - np.linalg.solve(model.curvature, model.slope)
        unconstrained = regression.variables(stationary)
        if domain.contains(unconstrained):
            return domain._pulled_in(unconstrained), 0.0

    # The minimum is on the boundary, where pairwise steps from a vertex converge fast.
    fitted = partial(_evaluate, regression, model)
    _, slope = fitted(x)
    result = frank_wolfe(
        fitted,
        jac=True,
        domain=domain,
        x0=domain.minimize_linear(slope),
        steps="pairwise",
        tol=_INNER_GAP * regression.y.std(),
        max_iter=_INNER_MAX_ITER,
    )
    return result.x, result.gap
