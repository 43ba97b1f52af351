"""An exact finish for ill-conditioned problems: a primal active-set method.

Newton steps on the face solve with Q + penalty 11' + a tiny ridge. The penalty changes nothing
along the budget, and makes the matrix definite wherever the face's problem is. Where that is
singular, the ridge turns the step into a long one along the flat direction, which ends at a knot.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpotrf

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._hessian import DenseHessian, NegativeCurvatureError
from convexlab.simplex._qp import cholesky as _cholesky
from convexlab.simplex._qp.products import Indices, Parts, gather_block, multiply

_RIDGES = (1e-12, 1e-10, 1e-8)  # tried in turn, relative to the diagonal
_INDEFINITE = -1


def finish_exactly(
    dense: Array,
    metric: Array,
    knots: Array,
    slopes: Array,
    x: Array,
    gradient: Array,
    target: float,
    max_iter: int,
) -> int:
    """Advance x and its gradient in place, never raising F. Return the steps taken."""
    inside = (knots[:-1] < x) & (x < knots[1:])
    free = np.flatnonzero(inside.any(axis=0))
    if free.size == 0:
        return 0
    piece = inside.argmax(axis=0)
    penalty = 1 / np.mean(1 / metric[free])
    face = np.empty((free.size, free.size))
    for ridge in _RIDGES:
        gather_block(dense, free, face)
        face += penalty
        face.flat[:: free.size + 1] += ridge * (metric[free] + penalty)
        lower, failed = dpotrf(face.T, lower=True, overwrite_a=True, clean=False)
        if not failed:
            break
    else:
        raise NegativeCurvatureError
    factor = np.empty(dense.shape)
    factor[: free.size, : free.size] = lower.T
    parts, ridges = DenseHessian(dense).parts, ridge * (metric + penalty)
    taken = _exchange(
        parts, factor, penalty, ridges, knots, slopes, free, piece, x, gradient, target, max_iter
    )
    if taken == _INDEFINITE:
        raise NegativeCurvatureError
    return taken


@compiled
def _exchange(
    parts: Parts,
    factor: Array,
    penalty: float,
    ridges: Array,
    knots: Array,
    slopes: Array,
    initially_free: Indices,
    piece: Indices,
    x: Array,
    gradient: Array,
    target: float,
    max_iter: int,
) -> int:
    """Fix the coordinate that blocks each Newton step; at a face's minimum, release another."""
    n, size, dense = x.size, initially_free.size, parts[0]
    free, is_free = np.empty(n, np.int64), np.zeros(n, np.bool_)
    for a in range(size):
        free[a] = initially_free[a]
        is_free[free[a]] = True
    direction, change, column = np.empty(n), np.empty(n), np.empty(n)
    idle = 0

    for iteration in range(1, max_iter + 1):
        face = free[:size]
        _newton_direction(factor, face, piece, slopes, gradient, direction)
        share, blocker = _ratio_test(face, piece, knots, x, direction)
        if share > 0:
            multiply(parts, direction, change)
            for i in range(n):
                gradient[i] += share * change[i]
            for i in face:
                start, end = knots[piece[i], i], knots[piece[i] + 1, i]
                x[i] = min(max(x[i] + share * direction[i], start), end)
        idle = idle + 1 if share == 0 or size == 1 else 0

        if blocker >= 0:
            i = face[blocker]
            x[i] = knots[piece[i] + (direction[i] > 0), i]
            is_free[i] = False
            _cholesky.delete(factor, size, blocker)
            size -= 1
            for a in range(blocker, size):
                free[a] = free[a + 1]
            continue

        multiplier = 0.0
        for i in face:
            multiplier += (gradient[i] + slopes[piece[i], i]) / size
        i, j, violation = _most_violated(x, gradient, knots, slopes, is_free, multiplier)
        if violation <= target or idle > 20:  # the gradient steps get past degenerate corners
            return iteration
        for a in range(size):
            column[a] = dense[i, free[a]] + penalty
        corner = dense[i, i] + penalty + ridges[i]
        if _cholesky.append(factor, size, column, corner, ridges[i]) < -1e-3 * corner:
            return _INDEFINITE
        free[size], is_free[i], piece[i] = i, True, j
        size += 1
    return max_iter


@compiled
def _newton_direction(
    factor: Array, face: Indices, piece: Indices, slopes: Array, gradient: Array, direction: Array
) -> None:
    size = face.size
    residual, ones = np.empty(size), np.ones(size)
    for a in range(size):
        residual[a] = gradient[face[a]] + slopes[piece[face[a]], face[a]]
    mean = residual.sum() / size
    for a in range(size):
        residual[a] -= mean
    _cholesky.solve_transposed(factor, size, residual)
    _cholesky.solve_transposed(factor, size, ones)
    overlap = length = 0.0
    for a in range(size):
        overlap += ones[a] * residual[a]
        length += ones[a] * ones[a]
    for a in range(size):
        residual[a] = overlap / length * ones[a] - residual[a]
    _cholesky.solve_upper(factor, size, residual)
    drift = residual.sum() / size
    direction[:] = 0.0
    for a in range(size):
        direction[face[a]] = residual[a] - drift


@compiled
def _ratio_test(
    face: Indices, piece: Indices, knots: Array, x: Array, direction: Array
) -> tuple[float, int]:
    share, blocker = 1.0, -1
    for a in range(face.size):
        i = face[a]
        if direction[i] != 0.0:
            room = (knots[piece[i] + (direction[i] > 0), i] - x[i]) / direction[i]
            if room < share:
                share, blocker = max(room, 0.0), a
    return share, blocker


@compiled
def _most_violated(
    x: Array,
    gradient: Array,
    knots: Array,
    slopes: Array,
    is_free: NDArray[np.bool_],
    multiplier: float,
) -> tuple[int, int, float]:
    """Return the fixed coordinate that gains most by moving, its piece, and the gain."""
    best, best_piece, largest = -1, -1, 0.0
    for j in range(slopes.shape[0]):
        for i in range(x.size):
            start, end = knots[j, i], knots[j + 1, i]
            excess = gradient[i] + slopes[j, i] - multiplier
            at_entry = start < end and x[i] == (end if excess > 0 else start)
            if at_entry and abs(excess) > largest and not is_free[i]:
                best, best_piece, largest = i, j, abs(excess)
    return best, best_piece, largest
