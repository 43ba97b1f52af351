"""Proximal gradient with Barzilai-Borwein steps, where the prox keeps all the limits.

These steps only have to come near the answer's face. They need no line search, because block
pivoting finishes them and the proximal point method follows if it cannot. `spectral.py` shares the
adaptive rule, `core.spectral_step`, but has to converge by itself. It therefore adds a line search
and a moving threshold, and is compiled, whereas here the prox takes nearly all the time.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.spectral_step import adaptive_step, short_step_memory
from convexlab.simplex._qp.hessian import CURVATURE_NOISE, NegativeCurvatureError
from convexlab.simplex._qp.limited_prox import Prox
from convexlab.simplex._qp.limited_search import LimitedSearch
from convexlab.simplex._qp.products import Indices

# The accuracy of each prox, relative to its move. A face does not need more to show.
_PROX_ACCURACY = 1e-4

# A step that is more than this many times the best along its direction is cut back to the best.
# Barzilai-Borwein steps owe their speed to overshooting, so a milder one is left alone.
_MOST_OVERSHOOT = 20.0

# Along a direction that has no curvature to speak of, the step grows by this factor up to a limit.
_STEP_GROWTH = 10
_LONGEST_STEP = 1e8
_LEAST_CURVATURE = 1e-8

# The adaptive rule takes the shortest of this many short steps when the latest is under this share
# of the long step.
_SHORT_STEP_MEMORY = 3
_SHORT_STEP_THRESHOLD = 0.5


def gradient_steps(search: LimitedSearch, x: Array) -> Iterator[tuple[Array, int]]:
    """Yield each step's prox, and in how many coordinates its face differs from the last one's."""
    problem = search.problem
    metric = search.metric
    gradient = problem.gradient(x)
    step = 1.0
    short_steps = short_step_memory(_SHORT_STEP_MEMORY)
    last_places = np.full(x.size, -1)

    for k in count(1):
        prox = Prox(x, gradient, step / metric, *problem.pieces)
        y, _ = search.solve_prox(prox, search.limits, search.multipliers, _PROX_ACCURACY)
        direction = y - x
        change = problem.hessian.times(direction)
        squared_length = float(metric @ direction**2)
        curvature = float(direction @ change)
        if curvature < -CURVATURE_NOISE * squared_length and not problem.is_proven_convex:
            raise NegativeCurvatureError

        # The first step is always whole, since it is the one that reaches the limits.
        overshoot = step * curvature / (squared_length or 1.0)
        if k == 1 or overshoot <= _MOST_OVERSHOOT:
            x = y
            gradient = gradient + change
        else:
            share = 1 / overshoot
            x = x + share * direction
            gradient = gradient + share * change

        places = _places_among_knots(y, problem.pieces.knots)
        yield y, int(np.count_nonzero(places != last_places))
        last_places = places

        if curvature > _LEAST_CURVATURE * squared_length:
            change_size = _size_along_face(change, direction, metric)
            step = _spectral_step(squared_length, curvature, change_size, short_steps)
        else:
            step = min(_STEP_GROWTH * step, _LONGEST_STEP)


def _places_among_knots(x: Array, knots: Array) -> Indices:
    """Return a number for each coordinate that differs for each knot and each piece."""
    return (x >= knots).sum(axis=0) + (x > knots).sum(axis=0)


def _size_along_face(change: Array, direction: Array, metric: Array) -> float:
    """Return the squared size of the gradient's change on the coordinates that moved.

    Their mean change is taken out, since the budget's multiplier absorbs it.
    """
    weights = (direction != 0) / metric
    mean = weights @ change / weights.sum()
    return float(weights @ (change - mean) ** 2)


def _spectral_step(
    squared_length: float, curvature: float, change_size: float, short_steps: Array
) -> float:
    """Return the long Barzilai-Borwein step, or a recent short one if the two differ much."""
    long_step = squared_length / curvature
    short_step = min(curvature / change_size, long_step) if change_size else long_step
    aligned = short_step >= _SHORT_STEP_THRESHOLD * long_step
    return float(adaptive_step(long_step, short_step, short_steps, aligned))
