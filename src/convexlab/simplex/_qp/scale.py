"""The sizes that `solve_qp` measures its gap and its steps by. All scale with the objective."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

FLOOR = 1e-6  # of an entry's size, for an optimum at which every term vanishes
PRICE_ROUNDING = 1e-14
_REACH = 100.0


@compiled
def natural_units(diagonal: Array, q: Array, slopes: Array) -> tuple[float, float]:
    """Return a stand-in for the tiny entries of diag(Q), and the data's magnitude."""
    n = q.size
    mean_q, magnitude, spread = q.sum() / n, 0.0, 0.0
    for i in range(n):
        magnitude = max(magnitude, diagonal[i], abs(q[i]))
        spread += abs(q[i] - mean_q) / n
    if magnitude == 0.0:
        for slope in slopes.flat:
            magnitude = max(magnitude, abs(slope))
    if magnitude == 0.0:
        magnitude = 1.0
    return max(1e-4 * spread, 1e-7 * magnitude), magnitude


@compiled
def smooth_terms(x: Array, gradient: Array, q: Array, diagonal: Array) -> tuple[float, float]:
    """Return x'Qx / 2 + q'x, and its size without cancellation."""
    quadratic = linear = size = 0.0
    for i in range(x.size):
        quadratic += x[i] * (gradient[i] - q[i]) / 2
        linear += q[i] * x[i]
        size += diagonal[i] * x[i] * x[i] / 2 + abs(q[i] * x[i])
    return quadratic + linear, abs(quadratic) + size


@compiled
def size_at_stake(
    x: Array,
    gradient: Array,
    q: Array,
    diagonal: Array,
    knots: Array,
    slopes: Array,
    multiplier: float,
    tol: float,
) -> float:
    """Cap the scale by the coordinates that are between knots, or would gain by moving.

    A penalty on a coordinate at rest, or a price common to all, adds a constant to the objective.
    However large it is, it must not excuse an error in the others.
    """
    curved, least_price, least_entry, mass = 0.0, np.inf, np.inf, 0.0
    for j in range(slopes.shape[0]):
        for i in range(x.size):
            start, end, slope = knots[j, i], knots[j + 1, i], slopes[j, i]
            excess = gradient[i] + slope - multiplier
            if start < end and ((excess >= 0 and x[i] > start) or (excess <= 0 and x[i] < end)):
                curved += (abs(gradient[i] - q[i]) + diagonal[i] * abs(x[i])) * abs(x[i])
                least_price = min(least_price, abs(gradient[i]) + abs(slope))
                entry = max(diagonal[i], abs(q[i] + slope))
                least_entry = min(least_entry, entry if entry > 0 else np.inf)
    if least_entry == np.inf:
        return np.inf  # nothing can gain, so the gap is zero
    for i in range(x.size):
        mass += abs(x[i])
    rounding = PRICE_ROUNDING * max(least_price, abs(multiplier)) * mass
    return max(_REACH * curved, FLOOR * least_entry, rounding / tol)
