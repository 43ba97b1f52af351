"""The prox of the costs under all limits, by a damped Newton search for their multipliers.

    minimise  gradient'x + cost(x) + sum (x - anchor)^2 / (2 steps) + |L'x|^2 / 2

The exposures L'x to any factors join the limits as leading columns, each equal to its own
multiplier. Given the multipliers, every coordinate is then found alone. The dual function is
concave and piecewise quadratic, and a line search on its slope makes each step raise it.

The columns of `limits.matrix`, the values and the multipliers all have this order:

    | k factors | the budget | the linear rows | the turnover |
      [:factors]   [factors]                      [-1]

The line search stays inside `limited_prox`. As a function of its own it is vectorised differently,
which changes the last bits of the answers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp.limits import Limits
from convexlab.simplex._qp.multipliers import multiplier_step

# The damping ranges from the size of rounding, which gives Newton's step, to a short gradient step.
_LEAST_DAMPING = 1e-14
_MOST_DAMPING = 1e2
# It grows by this factor when a line search fails, and by at most this after one that succeeds.
_DAMPING_GROWTH_ON_FAILURE = 1e3
_MOST_DAMPING_GROWTH = 100.0

# The rounding in a limit's value, a long sum whose entries are about one.
_VALUE_NOISE = 1e-13

# The line search ends when the dual's slope is between these shares of its first value, or is
# above the lower one in a bracket this narrow. The slope jumps where a multiplier changes its
# sign, so it may never be small.
_LEAST_SLOPE_SHARE = -1e-3
_MOST_SLOPE_SHARE = 0.5
_NARROW_BRACKET = 0.05

# Each trial lies in this middle part of the bracket, which therefore shrinks by a tenth at least.
_EARLIEST_TRIAL = 0.1
_LATEST_TRIAL = 0.9
_MOST_TRIALS = 40


class Prox(NamedTuple):
    """The data of the subproblem, apart from the limits and the factors."""

    anchor: Array
    gradient: Array
    steps: Array
    knots: Array
    slopes: Array


class Newton(NamedTuple):
    """The settings of the search."""

    dual_scale: Array  # a typical curvature for the multiplier of each limit that is no factor
    damping: float  # this times that is added to the curvature
    accuracy: float  # it ends when a step promises under this times the squared move from anchor
    max_iter: int


class _Bracket(NamedTuple):
    """Two shares of a step, between which the slope of the dual function changes its sign."""

    short: float
    long: float
    slope_at_short: float
    slope_at_long: float


@compiled
def limited_prox(
    prox: Prox, limits: Limits, newton: Newton, multipliers: Array, x: Array
) -> tuple[bool, int, float]:
    """Set x to the prox, and advance the multipliers in place.

    Return whether the accuracy was reached, the number of steps, and the damping to go on with.
    """
    matrix, low, high, center, weight = limits
    n, m = matrix.shape
    factors = m - newton.dual_scale.size
    damping = newton.damping
    step = np.empty(m)
    trial = np.empty(n)
    moving = np.empty(n, np.int64)
    is_fixed = np.empty(n, np.bool_)

    gradient = _linear_terms(matrix, multipliers)
    for i in range(n):
        gradient[i] += prox.gradient[i]
    _minimise(prox, weight, gradient, np.zeros(n), 0.0, multipliers[-1], x)
    values = np.dot(x, matrix)

    for iteration in range(newton.max_iter):
        turnover = 0.0
        squared_move = 0.0
        for i in range(n):
            turnover += weight[i] * abs(x[i] - center[i])
            squared_move += (x[i] - prox.anchor[i]) ** 2 / prox.steps[i]
        values[-1] = turnover

        # Newton's step on the dual function. A factor's multiplier y adds -y^2 / 2 to that.
        curvature = _dual_curvature(prox, limits, x, is_fixed)
        dual_gradient = values.copy()
        for r in range(factors):
            curvature[r, r] += 1.0
            dual_gradient[r] -= multipliers[r]
        for r in range(factors, m):
            curvature[r, r] += damping * newton.dual_scale[r - factors]
        multiplier_step(curvature, dual_gradient, multipliers, low, high, step)

        # Stop if it promises little.
        first_slope = _slope_at_fixed_x(limits, factors, dual_gradient, multipliers, step, 0.0)
        noise = 0.0
        for r in range(m):
            noise += _VALUE_NOISE * abs(step[r])
        if not first_slope > newton.accuracy * squared_move + noise:
            return True, iteration, damping

        # Try the whole step. A coordinate at one knot at both its ends stays there all along.
        change = _linear_terms(matrix, step)
        turnover_step = step[-1]
        _minimise(prox, weight, gradient, change, 1.0, multipliers[-1] + turnover_step, trial)
        count = 0
        for i in range(n):
            moving[count] = i
            count += 1 if trial[i] != x[i] or not is_fixed[i] else 0

        # Search by regula falsi for the share of it at which the dual function stops rising.
        bracket = _Bracket(0.0, 1.0, first_slope, 0.0)
        share = 1.0
        for attempt in range(_MOST_TRIALS):
            slope = _slope_at_fixed_x(limits, factors, dual_gradient, multipliers, step, share)
            for i in moving[:count]:
                if attempt > 0:
                    own_gradient = gradient[i] + share * change[i]
                    rate = multipliers[-1] + share * turnover_step
                    trial[i] = _minimise_one(prox, i, own_gradient, rate * weight[i])
                further = abs(trial[i] - center[i]) - abs(x[i] - center[i])
                slope += change[i] * (trial[i] - x[i]) + turnover_step * weight[i] * further
            if _ends_line_search(bracket, share, slope, first_slope):
                break
            bracket, share = _narrowed(bracket, share, slope)
        else:
            return False, iteration + 1, min(_DAMPING_GROWTH_ON_FAILURE * damping, _MOST_DAMPING)

        # Take that share of the step.
        for r in range(m):
            multipliers[r] += share * step[r]
        for i in range(n):
            gradient[i] += share * change[i]
        for i in moving[:count]:
            move = trial[i] - x[i]
            x[i] = trial[i]
            for r in range(m):
                values[r] += move * matrix[i, r]
        damping = _next_damping(damping, share)
    return False, newton.max_iter, damping


@compiled
def _ends_line_search(bracket: _Bracket, share: float, slope: float, first_slope: float) -> bool:
    """Say if this share of the step is long enough, and has not passed the maximum by much."""
    is_narrow = bracket.long - bracket.short < _NARROW_BRACKET * bracket.long
    is_long_enough = share == 1 or slope <= _MOST_SLOPE_SHARE * first_slope or is_narrow
    return is_long_enough and slope >= _LEAST_SLOPE_SHARE * first_slope


@compiled
def _narrowed(bracket: _Bracket, share: float, slope: float) -> tuple[_Bracket, float]:
    """Return the bracket with this trial as one of its ends, and the next share to try."""
    short, long, slope_at_short, slope_at_long = bracket
    if slope > 0:
        short = share
        slope_at_short = slope
    else:
        long = share
        slope_at_long = slope
    root = slope_at_short / (slope_at_short - slope_at_long)
    next_share = short + (long - short) * min(max(root, _EARLIEST_TRIAL), _LATEST_TRIAL)
    return _Bracket(short, long, slope_at_short, slope_at_long), next_share


@compiled
def _next_damping(damping: float, share: float) -> float:
    """Return the damping after this share of a step was taken, as in Levenberg and Marquardt.

    It falls fast after most of a step and slowly after a fair part. After a small part, it grows
    so that about a third of the next step would be taken.
    """
    if share > 0.5:
        factor = 0.1
    elif share > 0.1:
        factor = 0.5
    else:
        factor = min(0.3 / share, _MOST_DAMPING_GROWTH)
    return min(max(damping * factor, _LEAST_DAMPING), _MOST_DAMPING)


@compiled
def _linear_terms(matrix: Array, multipliers: Array) -> Array:
    """Return what the multipliers add to the gradient. The turnover acts on the slopes instead."""
    linear = multipliers.copy()
    linear[-1] = 0.0
    return np.dot(matrix, linear)


@compiled
def _minimise(
    prox: Prox,
    turnover_weight: Array,
    gradient: Array,
    change: Array,
    share: float,
    turnover_multiplier: float,
    x: Array,
) -> None:
    """Set x to the minimiser of the Lagrangian whose gradient is gradient + share * change.

    As in `euclidean_prox`, it is the largest of the pieces' minimisers, each capped at its end.
    """
    anchor, _, steps, knots, slopes = prox
    pieces = slopes.shape[0]
    for i in range(x.size):
        x[i] = knots[0, i]
    for j in range(pieces):
        ends = knots[j + 1]
        slope = slopes[j]
        is_above_center = 2 * j >= pieces
        rate = turnover_multiplier if is_above_center else -turnover_multiplier
        for i in range(x.size):
            reduced_cost = gradient[i] + share * change[i] + slope[i] + rate * turnover_weight[i]
            minimiser = anchor[i] - steps[i] * reduced_cost
            capped = minimiser if minimiser < ends[i] else ends[i]
            x[i] = capped if capped > x[i] else x[i]


@compiled
def _minimise_one(prox: Prox, i: int, gradient: float, turnover_rate: float) -> float:
    """Return coordinate i of what `_minimise` sets."""
    pieces = prox.slopes.shape[0]
    x = prox.knots[0, i]
    for j in range(pieces):
        reduced_cost = gradient + prox.slopes[j, i]
        reduced_cost += turnover_rate if 2 * j >= pieces else -turnover_rate
        x = max(x, min(prox.anchor[i] - prox.steps[i] * reduced_cost, prox.knots[j + 1, i]))
    return x


@compiled
def _dual_curvature(prox: Prox, limits: Limits, x: Array, is_fixed: NDArray[np.bool_]) -> Array:
    """Return how fast each value falls with each multiplier, and mark the fixed coordinates.

    It is A' diag(steps) A, where A holds the gradients of the values in the free coordinates.
    """
    matrix = limits.matrix
    knots = prox.knots
    n, m = matrix.shape
    for i in range(n):
        is_fixed[i] = False
    for j in range(knots.shape[0]):
        for i in range(n):
            is_fixed[i] |= x[i] == knots[j, i]
    free_count = 0
    for i in range(n):
        free_count += 0 if is_fixed[i] else 1

    # If no coordinate is free, one row of zeros gives the product its shape.
    root = np.empty((max(free_count, 1), m))
    for r in range(m):
        root[0, r] = 0.0
    a = 0
    for i in range(n):
        if not is_fixed[i]:
            weight = np.sqrt(prox.steps[i])
            for r in range(m):
                root[a, r] = weight * matrix[i, r]
            # The turnover rises with a coordinate above its centre, and falls with one below.
            root[a, -1] *= 1.0 if x[i] > limits.center[i] else -1.0
            a += 1
    return np.dot(root.T, root)


@compiled
def _slope_at_fixed_x(
    limits: Limits,
    factors: int,
    dual_gradient: Array,
    multipliers: Array,
    step: Array,
    share: float,
) -> float:
    """Return the dual function's slope after this share of the step, if x were to stay."""
    total = 0.0
    for r in range(step.size):
        if step[r] != 0:
            # The multiplier's sign says which end it acts at. At zero, take its sign in the step.
            sign = multipliers[r] + share * step[r]
            if sign == 0:
                sign = step[r] if share == 0 else multipliers[r]
            end = limits.high[r] if sign > 0 else limits.low[r]
            total += step[r] * (dual_gradient[r] - end)
            total -= share * step[r] ** 2 if r < factors else 0.0
    return total
