"""The Newton step of the limits' multipliers: a small QP, in which each inequality's has one sign.

It is solved by an active-set method. A limit is active while its multiplier may be non-zero, and
its `side` is then +1 at its upper end or -1 at its lower end; otherwise that is 0.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp import cholesky
from convexlab.simplex._qp.products import Indices

# Relative to its diagonal entry. It stands in for the zero pivot of a row that depends on others.
_LEAST_PIVOT = 1e-14

# A limit that is broken by less than this share of its value, a few roundings, counts as met.
_VALUE_NOISE = 1e-15

# A limit enters or leaves once or twice as a rule. This is only a guard against cycling.
_MOST_CHANGES_PER_LIMIT = 10


@compiled
def multiplier_step(
    curvature: Array, values: Array, multipliers: Array, low: Array, high: Array, step: Array
) -> None:
    """Set `step`, after which the values are predicted to be ``values - curvature @ step``.

    Each of those is then at `high` where its multiplier is positive, at `low` where that is
    negative, and between them where it is zero.
    """
    m = values.size
    side = np.zeros(m)
    active = np.empty(m, np.int64)
    size = int(np.int64(0))  # for a plain 0, Numba would compile each callee a second time
    factor = np.empty((m, m))
    work = np.empty(m)

    # Start with the equations, and the limits that have a multiplier.
    for r in range(m):
        step[r] = 0.0
        if low[r] == high[r] or multipliers[r] != 0:
            side[r] = -1.0 if multipliers[r] < 0 else 1.0
            size = _activate(curvature, factor, active, size, r, work)

    for _ in range(_MOST_CHANGES_PER_LIMIT * m):
        # Find the change of the step that puts each active limit at its end.
        for a in range(size):
            r = active[a]
            end = high[r] if side[r] > 0 else low[r]
            work[a] = _predicted(curvature, values, step, r) - end
        cholesky.solve_transposed(factor, size, work)
        cholesky.solve_upper(factor, size, work)

        # Take as much of it as changes the sign of no inequality's multiplier.
        share = 1.0
        blocker = -1
        for a in range(size):
            r = active[a]
            if low[r] < high[r] and side[r] * work[a] < 0:
                room = max(-(multipliers[r] + step[r]) / work[a], 0.0)
                if room < share:
                    share = room
                    blocker = a
        for a in range(size):
            step[active[a]] += share * work[a]

        # Drop a limit whose multiplier has reached zero.
        if blocker >= 0:
            r = active[blocker]
            step[r] = -multipliers[r]
            side[r] = 0.0
            cholesky.delete(factor, active, size, blocker)
            size -= 1
            continue

        # Otherwise add the broken limit whose multiplier promises the most, if there is one.
        worst = -1
        largest = 0.0
        broken_side = 0.0
        for r in range(m):
            if side[r] == 0:
                value = _predicted(curvature, values, step, r)
                excess = max(value - high[r], low[r] - value) - _VALUE_NOISE * abs(values[r])
                if excess > 0 and excess * excess / curvature[r, r] > largest:
                    worst = r
                    largest = excess * excess / curvature[r, r]
                    broken_side = 1.0 if value > high[r] else -1.0
        if worst < 0:
            return
        side[worst] = broken_side
        size = _activate(curvature, factor, active, size, worst, work)


@compiled
def _predicted(curvature: Array, values: Array, step: Array, r: int) -> float:
    """Return the value of limit r after the step."""
    fall = 0.0
    for s in range(step.size):
        fall += curvature[r, s] * step[s]
    return values[r] - fall


@compiled
def _activate(
    curvature: Array, factor: Array, active: Indices, size: int, r: int, work: Array
) -> int:
    """Add limit r to the active ones and to their factor. Return their new number."""
    for a in range(size):
        work[a] = curvature[r, active[a]]
    pivot = cholesky.append(factor, size, work, curvature[r, r], 0.0)
    # A negative pivot shows the size of the rounding, which a smaller one would amplify.
    factor[size, size] = np.sqrt(max(abs(pivot), _LEAST_PIVOT * curvature[r, r]))
    active[size] = r
    return size + 1
