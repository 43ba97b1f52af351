"""Algorithm 3.1 on problem (13), compiled. _method.py holds the same loop in plain form.

H. Iiduka, "Nonsmooth convex optimisation with fixed point constraints". The step numbers in the
comments are those of the paper's box. As in its Section 4, the map (12) has omega_i = 1/3, the
relaxation is alpha_i = 1/2, and the weights start at zero.
"""

from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.ensemble.problem import WeightProblem, batches
from convexlab.ensemble.steps import StepRule, Visits
from convexlab.fixed_point import Armijo, Diminishing
from convexlab.fixed_point.steps import MAX_BACKTRACKS

# T_alpha makes a twelfth of each projection's move: omega_i = 1/3, the 1/2 in (12), and
# 1 - alpha_i = 1/2.
_MOVE_DIVISOR = 12.0


class _Constraints(NamedTuple):
    """What the compiled code needs of the feasible set."""

    gram: Array
    squares: Array
    l1_bound: float
    least_diversity: float
    radius: float  # of the bounding ball, or infinite


class _LineSearch(NamedTuple):
    """Armijo's rule, for the compiled code."""

    is_used: bool
    shrink: float = 0.0
    decrease: float = 0.0
    max_backtracks: int = 0


def fixed_point_path(
    problem: WeightProblem, step: StepRule, visits: Visits, *, bounded: bool = True
) -> Array:
    """Return the weights after each iteration, as an array of shape (iterations, members).

    Row n of `visits` lists the samples of iteration n. If `bounded`, every update ends in the
    Euclidean ball of radius t1, which holds the feasible set (the paper's footnote 6).
    """
    constraints = _Constraints(
        gram=problem.gram,
        squares=problem.squares,
        l1_bound=float(problem.l1_bound),
        least_diversity=float(problem.least_diversity),
        radius=float(problem.l1_bound) if bounded else np.inf,
    )
    steps = _scheduled_steps(step, len(visits))
    search = _line_search(step)

    w = np.zeros(problem.members)  # Step 1
    if isinstance(problem.outputs, np.ndarray):
        visits = np.ascontiguousarray(visits)
        return _iterate(w, problem.outputs, problem.targets, visits, steps, constraints, search)

    # Lazy outputs are encoded for a few iterations at a time, in the order of the visits.
    iterations, samples_each = visits.shape
    entries_each = samples_each * problem.targets.shape[1] * problem.members
    paths = []
    for batch in batches(iterations, entries_each):
        rows = visits[batch].ravel()
        outputs = problem.outputs[rows]
        targets = problem.targets[rows]
        in_turn = np.arange(rows.size).reshape(-1, samples_each)
        paths.append(_iterate(w, outputs, targets, in_turn, steps[batch], constraints, search))
    return np.vstack(paths)


def _scheduled_steps(step: StepRule, iterations: int) -> Array:
    """Return lambda_n for each iteration. For Armijo's rule it is the first step tried."""
    if isinstance(step, Diminishing):
        return step.initial / np.arange(1.0, iterations + 1) ** step.power
    if isinstance(step, Armijo):
        return np.full(iterations, step.initial)
    return np.full(iterations, float(step))


def _line_search(step: StepRule) -> _LineSearch:
    if not isinstance(step, Armijo):
        return _LineSearch(is_used=False)
    return _LineSearch(
        is_used=True,
        shrink=float(step.shrink),
        decrease=float(step.decrease),
        max_backtracks=MAX_BACKTRACKS,
    )


@compiled
def _iterate(
    w: Array,
    outputs: Array,
    targets: Array,
    visits: Visits,
    steps: Array,
    constraints: _Constraints,
    line_search: _LineSearch,
) -> Array:
    """Update `w` in place, and return a copy of it after each iteration."""
    gram, squares, l1_bound, least_diversity, radius = constraints
    members = squares.size
    path = np.empty((steps.size, members))
    gradient = np.empty(members)

    for n in range(steps.size):  # Steps 2 and 8
        for i in visits[n]:  # Step 3
            # Step 4: the gradient of f_i at T_alpha(w). Its array first serves as scratch space.
            _apply_relaxed_map(w, gram, squares, l1_bound, least_diversity, gradient)
            gradient[:] = 0.0
            for k in range(targets.shape[1]):
                residual = _dot(outputs[i, k], w) - targets[i, k]
                _add_multiple(gradient, residual, outputs[i, k])

            # Step 5
            step = steps[n]
            if line_search.is_used:
                step = _armijo_step(outputs[i], gradient, step, line_search)
            _add_multiple(w, -step, gradient)

            # Footnote 6
            length = np.sqrt(_dot(w, w))
            if length > radius:
                _add_multiple(w, radius / length - 1.0, w)

        # Step 7
        for j in range(members):
            path[n, j] = w[j]
    return path


@compiled
def _apply_relaxed_map(
    w: Array, gram: Array, squares: Array, l1_bound: float, least_diversity: float, normal: Array
) -> None:
    """Replace `w` by T_alpha(w). `normal` is overwritten by the gradient of g_2."""
    # One pass gives g_1 = |w|_1 - t1, g_2 = t2 - f_div(w), and their subgradients.
    l1_excess = -l1_bound
    shortfall = least_diversity
    nonzeros = 0.0  # the squared norm of sign(w)
    for j in range(w.size):
        gram_w = _dot(gram[j], w)
        shortfall += (gram_w - squares[j]) * w[j]
        normal[j] = 2.0 * gram_w - squares[j]
        l1_excess += abs(w[j])
        nonzeros += 1.0 if w[j] != 0.0 else 0.0

    # Where g > 0, a subgradient projection (2) moves by g / |u|^2 against the subgradient u.
    normal_squared = _dot(normal, normal)
    along_normal = shortfall / normal_squared if shortfall > 0 and normal_squared > 0 else 0.0
    along_signs = l1_excess / nonzeros if l1_excess > 0 else 0.0

    # The moves of P_+, T_1 and T_2
    for j in range(w.size):
        moves = min(w[j], 0.0) + along_signs * np.sign(w[j]) + along_normal * normal[j]
        w[j] -= moves / _MOVE_DIVISOR


@compiled
def _armijo_step(outputs: Array, gradient: Array, step: float, line_search: _LineSearch) -> float:
    """Backtrack from `step`, and return the first step that passes Armijo's test, or else 0.

    Along the gradient g, the quadratic f_i falls by ``t |g|^2 - t^2 |x_i g|^2 / 2``. So the test
    needs the slope and the curvature, and no value of f_i.
    """
    slope = _dot(gradient, gradient)
    curvature = 0.0
    for k in range(outputs.shape[0]):
        curvature += _dot(outputs[k], gradient) ** 2

    for _ in range(line_search.max_backtracks):
        if step * curvature / 2 <= (1.0 - line_search.decrease) * slope:
            return step
        step *= line_search.shrink
    return 0.0


@compiled
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for j in range(a.size):
        total += a[j] * b[j]
    return total


@compiled
def _add_multiple(target: Array, factor: float, source: Array) -> None:
    for j in range(target.size):
        target[j] += factor * source[j]
