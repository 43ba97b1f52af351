"""How far a point's entries stand above the detail that decides the objective.

A signal on a level of 1e9 has entries of that size, but what counts is how far each lies from its
datum, its kink or its bound. That distance is its *detail*, which a shift of the data leaves as it
is. The *level* is the size over the detail: 1e11 for a signal near 1e9 that is fitted to 0.01.
"""

from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.splitting._functions import Function
from convexlab.splitting._separable import Terms
from convexlab.splitting._smooth import Smooth

# A smooth function's curvature is probed on this share of the sizes, as it may change within them.
_FINE_SHARE = 1e-6


class Detail(NamedTuple):
    """What one function sees in a point."""

    level: float  # how many times the entries exceed their detail
    to_minimiser: Array  # from the point to the function's own minimiser, such as its data

    @property
    def misfit(self) -> Array:
        return np.abs(self.to_minimiser)


def detail_of(
    function: Function | Smooth, terms: Terms | None, v: Array, sizes: Array, long_step: float
) -> Detail:
    """Return the detail of v, whose terms have these `sizes`."""
    to_minimiser = _to_minimiser(function, v, sizes, long_step)
    misfit = np.abs(to_minimiser)
    candidates = [misfit] if terms is None else [misfit, v - terms.lower, terms.upper - v]
    distances = np.array(candidates)
    distances[~(distances > ROUNDING * sizes)] = np.inf
    nearest = distances.min(axis=0)

    # The upper quartile ignores the few entries that lie near a kink by chance.
    levels = np.sort((sizes / nearest)[nearest < np.inf])
    level = levels[3 * levels.size // 4] if levels.size else 1.0
    return Detail(max(float(level), 1.0), to_minimiser)


def _to_minimiser(function: Function | Smooth, v: Array, sizes: Array, long_step: float) -> Array:
    """Return the move of a long proximal step from v or, if smooth, of a step of Newton's."""
    if isinstance(function, Function):
        return function.prox(v, long_step) - v
    tangent = function._tangent(v, _FINE_SHARE * sizes)
    if tangent is None or not tangent[1].any():
        return sizes
    gradient, variation = tangent
    slope_times_size = -_FINE_SHARE * sizes * gradient
    return np.divide(slope_times_size, variation, out=np.zeros(v.size), where=variation > 0)
