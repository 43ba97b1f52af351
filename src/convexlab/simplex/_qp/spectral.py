"""Proximal gradient with Barzilai-Borwein steps and a non-monotone safeguard.

Coordinate i takes the step ``step / metric[i]``, where the metric M is about diag(Q). The prox's
optimality condition gives, for its direction d and any 0 < t <= 1,

    F(x + t d) - F(x) <= -t d'Md / step + t^2 d'Qd / 2.

The running total of these bounds must fall sufficiently below its maximum over the last few
steps (Grippo, Lampariello and Lucidi); otherwise t minimises the bound. Since F is bounded below,
the residual tends to zero for any steps kept within fixed limits.
"""

from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.spectral_step import adaptive_step, are_aligned, short_step_memory
from convexlab.simplex._qp.finish_cost import (
    WORK_PER_COORDINATE,
    WORK_PER_STEP,
    cost_of_finish,
    is_too_slow,
)
from convexlab.simplex._qp.grading import Graded
from convexlab.simplex._qp.hessian import CURVATURE_NOISE, NegativeCurvatureError
from convexlab.simplex._qp.problem import Problem
from convexlab.simplex._qp.products import multiply
from convexlab.simplex._qp.working_set import Arrays, Progress, WorkingSet, could_move
from convexlab.simplex.euclidean_prox import budgeted_prox

# Why the steps ended.
CONVERGED = 0  # the residual is within the round's target
SHRINKABLE = 1  # so many coordinates have come to rest that a smaller working set pays
SLOW = 2  # an exact finish would be cheaper than going on
OUT_OF_STEPS = 3
_NEGATIVE_CURVATURE = 4

# The first round aims at a residual of this share of the gap that counts as success, as on the
# simplex the gap is at most twice the residual. Each round that falls short tightens the share,
# down to a floor.
_FIRST_TARGET_SHARE = 0.25
_TARGET_TIGHTENING = 3
_LEAST_TARGET_SHARE = 1e-4

# A later round works on the coordinates whose reduced cost is within this many gaps of a move.
_MARGIN_IN_GAPS = 4.0

# The metric's floor is at most this share of the gap or the scale, so that one huge entry of the
# data does not shorten the steps of all coordinates.
_LARGEST_FLOOR_SHARE = 0.01

# The gradient is updated step by step. This many steps on one working set end the round, after
# which it is computed afresh, to shed its error.
_MOST_STEPS_PER_SET = 2000

# The usual memory and sufficient decrease of a non-monotone line search.
_LINE_SEARCH_MEMORY = 10
_SUFFICIENT_DECREASE = 1e-4

# The step along a direction without curvature: long enough to reach a knot, but finite.
_LONGEST_STEP = 1e6

# The adaptive rule remembers this many short steps. Its threshold starts in the middle, and moves
# against the kind of step just taken, so that neither kind is taken for ever.
_SHORT_STEP_MEMORY = 4
_FIRST_THRESHOLD = 0.5
_THRESHOLD_AFTER_SHORT = 0.9
_THRESHOLD_AFTER_LONG = 1.1

# A smaller working set pays for its copy once it is this share of the present one, unless that is
# small already. Looking for it costs a pass, so it is not done after every step.
_SHRINK_TO = 0.7
_SMALL_ENOUGH = 128
_STEPS_PER_LOOK = 2

# Dropping a coordinate wrongly costs another round. That is cheap if under this share of them
# move, and the margin is then cut to this share of the residual.
_FEW_MOVING = 0.3
_BOLD_MARGIN = 0.25


class _Settings(NamedTuple):
    target: float  # for the residual
    work_ratio: float  # the work allowed, as a multiple of the cost of a finish
    finish: int  # the kind of that finish
    is_cold_start: bool
    max_iter: int


class _Outcome(NamedTuple):
    status: int
    steps_taken: int
    step: float  # the next steps start from this and the following two
    multiplier: float
    margin: float  # the last residual or a share of it: how far a gradient may still change


def begin_round(
    problem: Problem, x: Array, gradient: Array, latest: Graded, progress: Progress
) -> WorkingSet:
    """Set the round's aims from the certificate of x, and return all coordinates as a set."""
    if progress.target_share is None:
        progress.target_share = _FIRST_TARGET_SHARE
    else:
        progress.target_share = max(progress.target_share / _TARGET_TIGHTENING, _LEAST_TARGET_SHARE)
    progress.target = progress.target_share * problem.tol * latest.scale
    progress.multiplier = latest.budget_multiplier
    progress.margin = _MARGIN_IN_GAPS * latest.gap if progress.nit > 0 else np.inf

    floor = min(problem.least_curvature, _LARGEST_FLOOR_SHARE * max(latest.gap, latest.scale))
    metric = np.maximum(problem.diagonal, floor)
    return WorkingSet(problem.hessian, metric, *problem.pieces, x, gradient)


def descend(part: WorkingSet, progress: Progress, finish: int) -> int:
    """Take gradient steps on the working set, and return why they ended.

    `finish` is the kind of finish, from `finish_cost`, whose cost decides when they are slow.
    """
    is_cold_start = progress.nit == 0 and not progress.is_warm
    max_iter = min(_MOST_STEPS_PER_SET, progress.steps_left)
    settings = _Settings(progress.target, progress.work_ratio, finish, is_cold_start, max_iter)
    outcome = _spectral_steps(
        part.arrays(part.hessian), settings, progress.step, progress.multiplier
    )
    progress.nit += outcome.steps_taken
    progress.step = outcome.step
    progress.multiplier = outcome.multiplier
    progress.margin = outcome.margin
    if outcome.status == _NEGATIVE_CURVATURE:
        raise NegativeCurvatureError
    return outcome.status


@compiled
def _spectral_steps(
    arrays: Arrays, settings: _Settings, step: float, multiplier: float
) -> _Outcome:
    """Advance x and its gradient in place, until there is a reason to stop."""
    parts, metric, knots, slopes, x, gradient = arrays
    n = x.size
    y = np.empty(n)
    direction = np.empty(n)
    change = np.empty(n)  # Q times the direction
    steps = np.empty(n)
    inverse_metric = 1.0 / metric
    budget = x.sum()

    # `level` bounds the change of F so far. The first steps from a cold start go unchecked,
    # because whole steps reach the knots soonest.
    level = 0.0
    recent_levels = np.full(_LINE_SEARCH_MEMORY, np.inf if settings.is_cold_start else 0.0)
    short_steps = short_step_memory(_SHORT_STEP_MEMORY)
    threshold = _FIRST_THRESHOLD
    first_residual = 0.0
    residual = np.inf
    work = 0.0

    for iteration in range(1, settings.max_iter + 1):
        # The direction is the move to the prox.
        for i in range(n):
            steps[i] = step * inverse_metric[i]
        multiplier = budgeted_prox(x, gradient, steps, knots, slopes, budget, multiplier, y)
        for i in range(n):
            direction[i] = y[i] - x[i]
        work += multiply(parts, direction, change) + WORK_PER_STEP + WORK_PER_COORDINATE * n
        squared_length, curvature, change_size, moved = _moments(
            direction, change, metric, inverse_metric
        )
        if moved == 0:
            return _Outcome(CONVERGED, iteration, step, multiplier, 0.0)
        if curvature < -CURVATURE_NOISE * squared_length:
            return _Outcome(_NEGATIVE_CURVATURE, iteration, step, multiplier, residual)

        # Go all the way if the line search allows it, and else to the minimum of the bound.
        descent = squared_length / step
        allowed = recent_levels.max() - _SUFFICIENT_DECREASE * descent
        is_whole_step = level - descent + curvature / 2 <= allowed
        share = 1.0 if is_whole_step else min(1.0, descent / curvature)
        level += share * (share * curvature / 2 - descent)
        recent_levels[iteration % _LINE_SEARCH_MEMORY] = level
        for i in range(n):
            gradient[i] += share * change[i]
            x[i] = y[i] if is_whole_step else x[i] + share * direction[i]
        if is_whole_step:
            residual = _residual(direction, change, metric, step)
            first_residual = first_residual or residual

        step, threshold = _next_step(
            squared_length, curvature, change_size, short_steps, threshold, n
        )

        # Stop if the target is met, or if a finish or a smaller working set would get there sooner.
        if is_whole_step and residual <= settings.target:
            return _Outcome(CONVERGED, iteration, step, multiplier, residual)
        allowance = settings.work_ratio * cost_of_finish(settings.finish, moved, n, work, iteration)
        if is_too_slow(work, allowance, first_residual, residual, settings.target):
            return _Outcome(SLOW, iteration, step, multiplier, residual)
        is_time_to_look = n > _SMALL_ENOUGH and iteration % _STEPS_PER_LOOK == 0
        if is_time_to_look and is_whole_step and moved < _SHRINK_TO * n:
            margin = residual * (_BOLD_MARGIN if moved < _FEW_MOVING * n else 1.0)
            if could_move(x, gradient, knots, slopes, multiplier, margin).size < _SHRINK_TO * n:
                return _Outcome(SHRINKABLE, iteration, step, multiplier, margin)
    return _Outcome(OUT_OF_STEPS, settings.max_iter, step, multiplier, residual)


@compiled
def _next_step(
    squared_length: float,
    curvature: float,
    change_size: float,
    short_steps: Array,
    threshold: float,
    n: int,
) -> tuple[float, float]:
    """Return the next Barzilai-Borwein step, and the next threshold between the long and short."""
    long_step = squared_length / max(curvature, squared_length / _LONGEST_STEP)
    short_step = long_step
    if curvature > 0 and change_size > 0:
        short_step = min(curvature / change_size, long_step)

    aligned = are_aligned(short_step, long_step, threshold)
    step = adaptive_step(long_step, short_step, short_steps, aligned)
    if aligned:
        return step, threshold * _THRESHOLD_AFTER_LONG
    # In the metric, no eigenvalue of Q exceeds its trace, n. So no step need be shorter than 1 / n.
    return max(step, 1.0 / n), threshold * _THRESHOLD_AFTER_SHORT


@compiled
def _moments(
    direction: Array, change: Array, metric: Array, inverse_metric: Array
) -> tuple[float, float, float, float]:
    """Return d'Md, d'Qd, the squared size of Qd along the face, and how many coordinates moved.

    Along the face, only those that moved count, and the mean that the budget absorbs is taken out.
    """
    squared_length = 0.0
    curvature = 0.0
    square = 0.0
    total = 0.0
    mass = 0.0
    moved = 0.0
    for i in range(direction.size):
        squared_length += metric[i] * direction[i] * direction[i]
        curvature += direction[i] * change[i]
        weight = inverse_metric[i] if direction[i] != 0.0 else 0.0
        square += weight * change[i] * change[i]
        total += weight * change[i]
        mass += weight
        moved += 1.0 if direction[i] != 0.0 else 0.0
    return squared_length, curvature, square - total * (total / mass), moved


@compiled
def _residual(direction: Array, change: Array, metric: Array, step: float) -> float:
    """Return the largest entry of a subgradient of the Lagrangian after a whole step."""
    largest = 0.0
    inverse_step = 1.0 / step
    for i in range(direction.size):
        largest = max(largest, abs(change[i] - direction[i] * metric[i] * inverse_step))
    return largest
