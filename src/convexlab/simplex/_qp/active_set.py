"""An exact finish for ill-conditioned problems: a primal active-set method.

It takes Newton steps on a face. A coordinate that blocks a step is fixed at its knot, and at the
face's minimum the fixed coordinate that gains most is freed. Each change updates a Cholesky factor.

The steps solve with Q + penalty 11' + a tiny ridge. The penalty changes nothing along the budget,
and makes the matrix definite wherever the face's problem is. Where that is singular, the ridge
turns the step into a long one along the flat direction, which ends at a knot.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp import cholesky
from convexlab.simplex._qp.faces import FIXED, face_of, gains_by_entering
from convexlab.simplex._qp.hessian import DenseHessian, NegativeCurvatureError
from convexlab.simplex._qp.products import Indices, gather_block, multiply
from convexlab.simplex._qp.working_set import Arrays, Progress, WorkingSet

# Relative to the diagonal, and tried in turn: the least that allows a factorisation distorts least.
_RIDGES = (1e-12, 1e-10, 1e-8)

# A coordinate changes its state a few times as a rule. This limit is only a guard against cycling.
_MOST_STEPS_PER_COORDINATE = 20

# After this many steps in a row without a move, the corner is degenerate. The method then returns,
# since gradient steps get past such corners.
_MOST_STALLED_STEPS = 20

# A pivot that is negative by this share of its diagonal entry is too large to be rounding.
_NEGATIVE_PIVOT = 1e-3

# Returned in place of a number of steps.
_INDEFINITE = -1


class _Face(NamedTuple):
    """A face, and the Cholesky factor of its matrix in an array with room for all coordinates."""

    piece: Indices
    free: Indices
    factor: Array
    penalty: float
    ridges: Array


def finish(part: WorkingSet, progress: Progress) -> None:
    """Advance `part.x` and its gradient towards the exact minimum, never raising F."""
    dense = part.hessian.to_dense()
    piece = face_of(part.x, part.knots)
    free = np.flatnonzero(piece != FIXED)
    if free.size == 0:
        return
    face = _factorised_face(dense, part.metric, piece, free)
    max_iter = min(_MOST_STEPS_PER_COORDINATE * part.x.size, progress.steps_left)
    taken = _exchange(part.arrays(DenseHessian(dense)), face, progress.target, max_iter)
    if taken == _INDEFINITE:
        raise NegativeCurvatureError
    progress.nit += taken


def _factorised_face(dense: Array, metric: Array, piece: Indices, free: Indices) -> _Face:
    """Factorise the face's matrix with the least ridge that allows it."""
    size = free.size
    penalty = 1 / np.mean(1 / metric[free])  # no huge entry sways the harmonic mean
    matrix = np.empty((size, size))
    for ridge in _RIDGES:
        gather_block(dense, free, matrix)
        matrix += penalty
        matrix.flat[:: size + 1] += ridge * (metric[free] + penalty)
        lower, failed = dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        if not failed:
            break
    else:
        raise NegativeCurvatureError

    factor = np.empty(dense.shape)
    factor[:size, :size] = lower.T
    return _Face(piece, free, factor, penalty, ridge * (metric + penalty))


@compiled
def _exchange(arrays: Arrays, face: _Face, target: float, max_iter: int) -> int:
    """Change the face until no fixed coordinate gains more than `target`. Return the steps."""
    parts, _, knots, slopes, x, gradient = arrays
    piece, first_free, factor, penalty, ridges = face
    dense = parts[0]
    n = x.size
    direction = np.empty(n)
    change = np.empty(n)
    column = np.empty(n)
    stalled = 0

    # The first `size` entries of `free` list the free coordinates, in the order of the factor.
    size = first_free.size
    free = np.empty(n, np.int64)
    for a in range(size):
        free[a] = first_free[a]

    for iteration in range(1, max_iter + 1):
        # Take as much of Newton's step as keeps every free coordinate within its piece.
        members = free[:size]
        _newton_direction(factor, members, piece, slopes, gradient, direction)
        share, blocker = _ratio_test(members, piece, knots, x, direction)
        if share > 0:
            multiply(parts, direction, change)
            for i in range(n):
                gradient[i] += share * change[i]
            for i in members:
                start = knots[piece[i], i]
                end = knots[piece[i] + 1, i]
                x[i] = min(max(x[i] + share * direction[i], start), end)
        stalled = stalled + 1 if share == 0 or size == 1 else 0

        # If a coordinate blocked the step, fix it at the knot that it reached.
        if blocker >= 0:
            i = members[blocker]
            knot = piece[i] + 1 if direction[i] > 0 else piece[i]
            x[i] = knots[knot, i]
            piece[i] = FIXED
            cholesky.delete(factor, free, size, blocker)
            size -= 1
            continue

        # Otherwise x is the face's minimum, where all free coordinates have one marginal cost.
        multiplier = 0.0
        for i in members:
            multiplier += (gradient[i] + slopes[piece[i], i]) / size
        i, entered, gain = _most_gaining(x, gradient, knots, slopes, piece, multiplier)
        if gain <= target or stalled > _MOST_STALLED_STEPS:
            return iteration

        # Free the coordinate that gains most.
        for a in range(size):
            column[a] = dense[i, free[a]] + penalty
        corner = dense[i, i] + penalty + ridges[i]
        pivot = cholesky.append(factor, size, column, corner, ridges[i])
        if pivot < -_NEGATIVE_PIVOT * corner:
            return _INDEFINITE
        free[size] = i
        piece[i] = entered
        size += 1
    return max_iter


@compiled
def _newton_direction(
    factor: Array, free: Indices, piece: Indices, slopes: Array, gradient: Array, direction: Array
) -> None:
    """Set `direction` to the step to the face's minimum that keeps the sum of x.

    With the matrix R'R and the marginal costs g, let u = R'^-1 g and e = R'^-1 1. The step is
    R^-1 (e e'u / e'e - u).
    """
    size = free.size
    u = np.empty(size)
    e = np.ones(size)
    for a in range(size):
        i = free[a]
        u[a] = gradient[i] + slopes[piece[i], i]
    # A cost common to all does not change the step, but would add to its rounding.
    mean = u.sum() / size
    for a in range(size):
        u[a] -= mean

    cholesky.solve_transposed(factor, size, u)
    cholesky.solve_transposed(factor, size, e)
    overlap = 0.0
    length = 0.0
    for a in range(size):
        overlap += e[a] * u[a]
        length += e[a] * e[a]
    for a in range(size):
        u[a] = overlap / length * e[a] - u[a]
    cholesky.solve_upper(factor, size, u)

    # Take out what rounding has added to the step's sum.
    drift = u.sum() / size
    for i in range(direction.size):
        direction[i] = 0.0
    for a in range(size):
        direction[free[a]] = u[a] - drift


@compiled
def _ratio_test(
    free: Indices, piece: Indices, knots: Array, x: Array, direction: Array
) -> tuple[float, int]:
    """Return the share of the step that fits, and the place in `free` of what blocks it, or -1."""
    share = 1.0
    blocker = -1
    for a in range(free.size):
        i = free[a]
        if direction[i] != 0.0:
            knot = piece[i] + 1 if direction[i] > 0 else piece[i]
            room = (knots[knot, i] - x[i]) / direction[i]
            if room < share:
                share = max(room, 0.0)
                blocker = a
    return share, blocker


@compiled
def _most_gaining(
    x: Array, gradient: Array, knots: Array, slopes: Array, piece: Indices, multiplier: float
) -> tuple[int, int, float]:
    """Return the fixed coordinate that gains most by moving, the piece it enters, and the gain."""
    best = -1
    best_piece = -1
    largest = 0.0
    for j in range(slopes.shape[0]):
        for i in range(x.size):
            reduced_cost = gradient[i] + slopes[j, i] - multiplier
            gains = gains_by_entering(x[i], knots[j, i], knots[j + 1, i], reduced_cost)
            if gains and abs(reduced_cost) > largest and piece[i] == FIXED:
                best = i
                best_piece = j
                largest = abs(reduced_cost)
    return best, best_piece, largest
