"""Proximal gradient with Barzilai-Borwein steps and a non-monotone safeguard.

The prox's optimality condition gives, for its direction d and any 0 < t <= 1,

    F(x + t d) - F(x) <= -t sum(d^2 / steps) + t^2 d'Qd / 2.

The running total of these bounds must fall sufficiently below its maximum over the last few
steps (Grippo, Lampariello and Lucidi); otherwise t minimises the bound. Since F is bounded below,
the residual tends to zero for any steps kept within fixed limits.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp.products import Indices, Parts, multiply
from convexlab.simplex.euclidean_prox import budgeted_prox

CONVERGED, SHRINKABLE, SLOW, EXHAUSTED, NEGATIVE_CURVATURE = range(5)

# Above this many coordinates a sparse or factor Q is never expanded, and its finish is cheap.
LARGEST_EXPANDED, _STEPS_PER_FINISH = 3000, 300.0
FEWEST_FOR_BLOCKS = 300  # below this, one exchange at a time is as fast
_MEMORY = 10
_SUFFICIENT_DECREASE = 1e-4
_LONGEST_STEP = 1e6  # in units of the inverse diagonal, as are all steps here
_CURVATURE_ROUNDING = 1e-9
_SHRINK_TO = 0.7  # a smaller working set pays for its copy once it is this share of the present
_SMALL_ENOUGH = 128  # below this, a copy costs more than the steps that it would shorten
_REVIEW_EVERY = 2
# A step's cost beside its product, in matrix entries read.
_WORK_PER_STEP, _WORK_PER_COORDINATE = 2000.0, 60.0


@compiled
def spectral_steps(
    parts: Parts,
    metric: Array,
    knots: Array,
    slopes: Array,
    x: Array,
    gradient: Array,
    step: float,
    multiplier: float,
    target: float,
    patience: float,
    cold_start: bool,
    max_iter: int,
) -> tuple[int, int, float, float, float]:
    """Advance x and its gradient in place, until the residual is below `target`.

    Stops early when most coordinates have come to rest, or when the work done exceeds `patience`
    times that of an exact finish. Returns the status, the steps taken, the last step and
    multiplier, and the margin within which a coordinate may still move.
    """
    n = x.size
    y, direction, change, steps = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    inverse_metric = 1.0 / metric
    # The first steps from a cold start go unchecked: whole steps reach the knots soonest.
    recent_levels = np.full(_MEMORY, np.inf if cold_start else 0.0)
    recent_short_steps = np.full(4, np.inf)
    first_residual = 0.0
    budget, level, work, residual, threshold = x.sum(), 0.0, 0.0, np.inf, 0.5

    for iteration in range(1, max_iter + 1):
        for i in range(n):
            steps[i] = step * inverse_metric[i]
        multiplier = budgeted_prox(x, gradient, steps, knots, slopes, budget, multiplier, y)
        for i in range(n):
            direction[i] = y[i] - x[i]
        work += multiply(parts, direction, change) + _WORK_PER_STEP + _WORK_PER_COORDINATE * n
        length, curvature, bend, moved = _moments(direction, change, metric, inverse_metric)
        if moved == 0:
            return CONVERGED, iteration, step, multiplier, 0.0
        if curvature < -_CURVATURE_ROUNDING * length:
            return NEGATIVE_CURVATURE, iteration, step, multiplier, residual

        descent = length / step
        allowed = recent_levels.max() - _SUFFICIENT_DECREASE * descent
        full_step = level - descent + curvature / 2 <= allowed
        share = 1.0 if full_step else min(1.0, descent / curvature)
        level += share * (share * curvature / 2 - descent)
        recent_levels[iteration % _MEMORY] = level
        for i in range(n):
            gradient[i] += share * change[i]
            x[i] = y[i] if full_step else x[i] + share * direction[i]
        if full_step:
            residual = _residual(direction, change, metric, step)
            first_residual = first_residual or residual

        # Adaptive choice between the two Barzilai-Borwein steps (Frassoldati, Zanni, Zanghirati).
        long_step = length / max(curvature, length / _LONGEST_STEP)
        short_step = min(curvature / bend, long_step) if curvature > 0 < bend else long_step
        recent_short_steps[iteration % recent_short_steps.size] = short_step
        if short_step < threshold * long_step:
            step, threshold = max(recent_short_steps.min(), 1.0 / n), threshold * 0.9
        else:
            step, threshold = long_step, threshold * 1.1

        if full_step and residual <= target:
            return CONVERGED, iteration, step, multiplier, residual
        is_large = n > LARGEST_EXPANDED and parts[0].size == 0
        finish = (
            _STEPS_PER_FINISH * work / iteration if is_large else _cost_of_exact_finish(moved, n)
        )
        affordable = patience * finish
        if work > affordable:
            nearly_there = np.log(residual / target) < 0.7 * np.log(first_residual / residual)
            if work > 2 * affordable or not nearly_there:
                return SLOW, iteration, step, multiplier, residual
        worth_a_look = n > _SMALL_ENOUGH and iteration % _REVIEW_EVERY == 0
        if worth_a_look and full_step and moved < _SHRINK_TO * n:
            # Dropping a coordinate wrongly costs another round, which is cheap if few move.
            margin = residual * (0.25 if moved < 0.3 * n else 1.0)
            if unsettled(x, gradient, knots, slopes, multiplier, margin).size < _SHRINK_TO * n:
                return SHRINKABLE, iteration, step, multiplier, margin
    return EXHAUSTED, max_iter, step, multiplier, residual


@compiled
def _moments(
    direction: Array, change: Array, metric: Array, inverse_metric: Array
) -> tuple[float, float, float, float]:
    """Return d'Md, d'Qd, the squared size of Qd along the current face, and the count moved."""
    length = curvature = square = total = mass = moved = 0.0
    for i in range(direction.size):
        length += metric[i] * direction[i] * direction[i]
        curvature += direction[i] * change[i]
        weight = inverse_metric[i] if direction[i] != 0.0 else 0.0
        square += weight * change[i] * change[i]
        total += weight * change[i]
        mass += weight
        moved += 1.0 if direction[i] != 0.0 else 0.0
    return length, curvature, square - total * (total / mass), moved


@compiled
def _residual(direction: Array, change: Array, metric: Array, step: float) -> float:
    """The largest entry of a subgradient of the Lagrangian at the new point."""
    largest, inverse_step = 0.0, 1.0 / step
    for i in range(direction.size):
        largest = max(largest, abs(change[i] - direction[i] * metric[i] * inverse_step))
    return largest


@compiled
def _cost_of_exact_finish(free: float, n: int) -> float:
    """A factorisation and the exchanges after it, in entries read; fitted to the benchmarks."""
    one_at_a_time = 0.7 * free**3 + 100.0 * free * n + 5e5
    by_blocks = 0.04 * free**3 + 20.0 * free * n + 1e7
    return min(one_at_a_time, by_blocks) if n > FEWEST_FOR_BLOCKS else one_at_a_time


@compiled
def unsettled(
    x: Array, gradient: Array, knots: Array, slopes: Array, multiplier: float, margin: float
) -> Indices:
    """Return the coordinates that could move if their gradient changed by `margin`."""
    loose = np.zeros(x.size, np.bool_)
    for j in range(slopes.shape[0]):
        starts, ends, slope = knots[j], knots[j + 1], slopes[j]
        for i in range(x.size):
            excess = gradient[i] + slope[i] - multiplier
            may_rise = (x[i] < ends[i]) & (excess <= margin)
            may_fall = (x[i] > starts[i]) & (excess >= -margin)
            loose[i] |= (starts[i] < ends[i]) & (may_rise | may_fall)
    return np.flatnonzero(loose)
