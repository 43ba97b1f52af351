"""An exact finish that exchanges many coordinates for each factorisation.

Each round solves the problem on a face, as if its pieces had no ends. All coordinates that left
their piece are then fixed at a knot, and all that gain by moving are freed. Near the answer this
ends in a few rounds. Far from it, flat directions would throw x about, so a ridge damps them until
the exchanges are few. It can still cycle, and gives up when they stop getting fewer.
"""

from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._hessian import Hessian
from convexlab.simplex._qp.limits import Limits
from convexlab.simplex._qp.multipliers import multiplier_step
from convexlab.simplex._qp.products import Indices

_RIDGE, _DAMPING, _REFINEMENTS = 1e-11, 1e-13, 2
_FIRST_RIDGE = 1e-2  # from a rough start
_CALM = 0.45  # the ridge falls if less than this share of the face is exchanged
_MOST_DAMPED, _FIXED = 30, -1


class Finish(NamedTuple):
    is_optimal: bool
    rounds: int
    x: Array
    multipliers: Array


def exchange_blocks(
    hessian: Hessian,
    metric: Array,
    pieces: tuple[Array, Array],
    limits: Limits,
    start: tuple[Array, Array, Array],
    target: float,
    max_rounds: int,
    is_rough: bool,
) -> Finish:
    """`start` is x, its gradient and the multipliers. A gain below `target` frees no coordinate."""
    (knots, slopes), (x, gradient, multipliers) = pieces, (each.copy() for each in start)
    inside = (knots[:-1] < x) & (x < knots[1:])
    piece = np.where(inside.any(axis=0), inside.argmax(axis=0), _FIXED)
    fewest, rounds, idle, step = np.inf, 0, 0, np.empty(multipliers.size)
    previous, (ridge, patience) = x.copy(), (_FIRST_RIDGE, 3) if is_rough else (_RIDGE, 0)
    while idle <= patience and rounds < max_rounds:
        rounds, free = rounds + 1, np.flatnonzero(piece != _FIXED)
        rows, own_slopes = limits.matrix[free], slopes[piece[free], free]
        rows[:, -1] *= np.where(2 * piece[free] >= len(slopes), 1.0, -1.0)
        solve = hessian.face_solver(free, ridge * metric[free])
        solved = solve(np.column_stack([rows, gradient[free] + own_slopes + rows @ multipliers]))
        responses, descent = solved[:, :-1], solved[:, -1]
        curvature = rows.T @ responses
        own = curvature.diagonal()
        curvature += np.diag(_DAMPING * np.where(own > 0, own, 1 / metric.min()))
        values = limits.values(x)
        for refinement in range(1 + _REFINEMENTS * (ridge == _RIDGE)):
            if refinement:
                descent = solve((gradient[free] + own_slopes + rows @ multipliers)[:, None])[:, 0]
                values = limits.values(x)
            multiplier_step(
                curvature, values - descent @ rows, multipliers, limits.low, limits.high, step
            )
            multipliers += step
            x[free] -= descent + responses @ step
            gradient += hessian.times(x - previous)
            previous[:] = x
            prices = gradient + limits.prices(multipliers) + multipliers[0]
            charged = limits.slopes(slopes, multipliers)
            if exchanged := _exchange(knots, charged, limits.turn, prices, target, piece, x):
                break
        if not (np.isfinite(x).all() and np.isfinite(multipliers).all()):
            break
        if not exchanged and ridge == _RIDGE:
            return Finish(True, rounds, x, multipliers)
        gradient += hessian.times(x - previous)
        previous[:] = x
        if ridge > _RIDGE and rounds < _MOST_DAMPED:
            ridge = max(ridge * min((exchanged / (_CALM * free.size + 1)) ** 2, 3.0), _RIDGE)
        else:
            idle, fewest = (0, exchanged) if exchanged < fewest else (idle + 1, fewest)
    return Finish(False, rounds, x, multipliers)


@compiled
def _exchange(
    knots: Array, slopes: Array, turn: Array, prices: Array, target: float, piece: Indices, x: Array
) -> int:
    """Update `piece`, and bring x back to its knots. Return the number of changes."""
    count, last = 0, slopes.shape[0] - 1
    for i in range(x.size):
        j = piece[i]
        if j == _FIXED:
            for k in range(last + 1):
                start, end, excess = knots[k, i], knots[k + 1, i], prices[i] + slopes[k, i]
                if start < end and abs(excess) > target and x[i] == (end if excess > 0 else start):
                    piece[i] = k
            count += piece[i] != _FIXED
            continue
        # A knot at which the slope does not change is no obstacle.
        while (
            j < last and x[i] > knots[j + 1, i] and slopes[j + 1, i] == slopes[j, i] and not turn[i]
        ):
            j += 1
        while j > 0 and x[i] < knots[j, i] and slopes[j - 1, i] == slopes[j, i] and not turn[i]:
            j -= 1
        within = min(max(x[i], knots[j, i]), knots[j + 1, i])
        has_left = abs(within - x[i]) > 1e-15
        piece[i], x[i] = _FIXED if has_left else j, within
        count += has_left
    return count
