"""The sizes that `solve_qp` measures its gap and its steps by.

All are proportional to the objective, so that rescaling it changes no decision.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

# The scale is at least this share of an entry of the data. Without a floor, no gap would be small
# enough at an optimum where every term vanishes.
SCALE_FLOOR = 1e-6

# The relative error of a computed gradient, some tens of roundings. No gap is asked for that is
# smaller than this error makes it.
GRADIENT_NOISE = 1e-14

# The scale may exceed the quadratic terms of the active coordinates by this factor. It is wide so
# that the cap binds only where constant terms dwarf the others.
_ACTIVE_HEADROOM = 100.0

# A coordinate without curvature is given the larger of these shares of the spread of q and of the
# data's magnitude. Small shares give it the long steps that carry it to a knot.
_CURVATURE_PER_SPREAD = 1e-4
_CURVATURE_PER_MAGNITUDE = 1e-7


@compiled
def natural_units(diagonal: Array, q: Array, slopes: Array) -> tuple[float, float]:
    """Return a stand-in for the tiny entries of diag(Q), and the data's magnitude."""
    n = q.size
    mean_q = q.sum() / n
    magnitude = 0.0
    spread = 0.0
    for i in range(n):
        magnitude = max(magnitude, diagonal[i], abs(q[i]))
        spread += abs(q[i] - mean_q) / n
    if magnitude == 0.0:
        for slope in slopes.flat:
            magnitude = max(magnitude, abs(slope))
    if magnitude == 0.0:
        magnitude = 1.0
    least_curvature = max(_CURVATURE_PER_SPREAD * spread, _CURVATURE_PER_MAGNITUDE * magnitude)
    return least_curvature, magnitude


@compiled
def smooth_terms(x: Array, gradient: Array, q: Array, diagonal: Array) -> tuple[float, float]:
    """Return x'Qx / 2 + q'x, and its size without cancellation."""
    quadratic = 0.0
    linear = 0.0
    size = 0.0
    for i in range(x.size):
        quadratic += x[i] * (gradient[i] - q[i]) / 2
        linear += q[i] * x[i]
        size += diagonal[i] * x[i] * x[i] / 2 + abs(q[i] * x[i])
    return quadratic + linear, abs(quadratic) + size


@compiled
def active_scale(
    x: Array,
    gradient: Array,
    q: Array,
    diagonal: Array,
    knots: Array,
    slopes: Array,
    multiplier: float,
    tol: float,
) -> float:
    """Return a cap on the scale, from the active coordinates: those free, or that gain by moving.

    A penalty on a fixed coordinate, or a slope common to all, adds a constant to the objective.
    However large it is, it must not excuse an error in the others. The cap is the largest of

    - 100 times the size of the active coordinates' quadratic terms;
    - a millionth of their least entry of diag(Q) or of the linear term, for a linear program;
    - the gap that rounding of the gradient alone can cause, over `tol`, to keep success possible.
    """
    quadratic_size = 0.0
    least_slope = np.inf
    least_entry = np.inf
    for j in range(slopes.shape[0]):
        for i in range(x.size):
            start = knots[j, i]
            end = knots[j + 1, i]
            slope = slopes[j, i]
            reduced_cost = gradient[i] + slope - multiplier
            gains_by_falling = reduced_cost >= 0 and x[i] > start
            gains_by_rising = reduced_cost <= 0 and x[i] < end
            if start < end and (gains_by_falling or gains_by_rising):
                quadratic_size += (abs(gradient[i] - q[i]) + diagonal[i] * abs(x[i])) * abs(x[i])
                least_slope = min(least_slope, abs(gradient[i]) + abs(slope))
                entry = max(diagonal[i], abs(q[i] + slope))
                least_entry = min(least_entry, entry if entry > 0 else np.inf)
    if least_entry == np.inf:
        return np.inf  # nothing can gain, so the gap is zero

    mass = 0.0
    for i in range(x.size):
        mass += abs(x[i])
    gap_noise = GRADIENT_NOISE * max(least_slope, abs(multiplier)) * mass
    return max(_ACTIVE_HEADROOM * quadratic_size, SCALE_FLOOR * least_entry, gap_noise / tol)
