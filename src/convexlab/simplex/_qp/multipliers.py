"""The Newton step of the multipliers: a small QP, in which each inequality's has one sign."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp import cholesky as _cholesky
from convexlab.simplex._qp.products import Indices

_PIVOT = 1e-14  # relative; it stands in where rows depend on one another
_ROUNDING = 1e-15


@compiled
def multiplier_step(
    curvature: Array, values: Array, multipliers: Array, low: Array, high: Array, step: Array
) -> None:
    """Set `step`, after which the values are predicted to be ``values - curvature @ step``.

    Each of those is then at `high` where its multiplier is positive, at `low` where that is
    negative, and between them where it is zero. This is an active-set method.
    """
    m = values.size
    side, active, size = np.zeros(m), np.empty(m, np.int64), 0
    factor, work = np.empty((m, m)), np.empty(m)
    for r in range(m):
        step[r] = 0.0
        if low[r] == high[r] or multipliers[r] != 0:
            side[r] = -1.0 if multipliers[r] < 0 else 1.0
            size = _activate(curvature, factor, active, size, r, work)

    for _ in range(10 * m):
        for a in range(size):
            r = active[a]
            work[a] = _predicted(curvature, values, step, r) - (high[r] if side[r] > 0 else low[r])
        _cholesky.solve_transposed(factor, size, work)
        _cholesky.solve_upper(factor, size, work)
        share, blocker = 1.0, -1
        for a in range(size):
            r = active[a]
            if low[r] < high[r] and side[r] * work[a] < 0:
                room = max(-(multipliers[r] + step[r]) / work[a], 0.0)
                if room < share:
                    share, blocker = room, a
        for a in range(size):
            step[active[a]] += share * work[a]
        if blocker >= 0:
            r = active[blocker]
            step[r], side[r] = -multipliers[r], 0.0
            _cholesky.delete(factor, size, blocker)
            size -= 1
            for a in range(blocker, size):
                active[a] = active[a + 1]
            continue

        worst, largest, direction = -1, 0.0, 0.0
        for r in range(m):
            if side[r] == 0:
                value = _predicted(curvature, values, step, r)
                excess = max(value - high[r], low[r] - value) - _ROUNDING * abs(values[r])
                if excess > 0 and excess * excess / curvature[r, r] > largest:
                    worst, largest = r, excess * excess / curvature[r, r]
                    direction = 1.0 if value > high[r] else -1.0
        if worst < 0:
            return
        side[worst] = direction
        size = _activate(curvature, factor, active, size, worst, work)


@compiled
def _predicted(curvature: Array, values: Array, step: Array, r: int) -> float:
    fall = 0.0
    for s in range(step.size):
        fall += curvature[r, s] * step[s]
    return values[r] - fall


@compiled
def _activate(
    curvature: Array, factor: Array, active: Indices, size: int, r: int, work: Array
) -> int:
    for a in range(size):
        work[a] = curvature[r, active[a]]
    pivot = _cholesky.append(factor, size, work, curvature[r, r], 0.0)
    # A negative pivot shows the size of the rounding, which a smaller one would amplify.
    factor[size, size] = np.sqrt(max(abs(pivot), _PIVOT * curvature[r, r]))
    active[size] = r
    return size + 1
