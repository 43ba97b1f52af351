"""The subproblem of Kadomoto's proximal gradient method, solved exactly in O(n log n).

T. Kadomoto, "Proximal gradient method for convex programs with a simplex constraint and an L1
term", section 3.2. With a = log x - t grad, the minimiser of (11) is

    log y_i = clip(log c_i, a_i + s - t, a_i + s + t),

where the shift s (the paper's t lambda) makes y sum to 1. Working in logarithms keeps
coordinates alive that would underflow.
"""

import numpy as np
from numpy.typing import ArrayLike

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

_LARGEST_EXPONENT = 600.0  # up to here, whatever has underflowed beside it is negligible


def entropic_prox(x: ArrayLike, grad: ArrayLike, step: float, center: ArrayLike) -> Array:
    """Minimise ``grad @ y + KL(y, x) / step + sum(abs(y - center))`` over the simplex.

    Parameters
    ----------
    x : array_like, shape (n,)
        The current point x^k, non-negative. A coordinate that is zero stays zero.
    grad : array_like, shape (n,)
        The gradient of the smooth term at `x`.
    step : float
        The step t_k > 0.
    center : array_like, shape (n,)
        The centre c of the L1 term; any real values.

    Returns
    -------
    ndarray, shape (n,)
        The minimiser of the paper's (11). Coordinates at their centre equal it exactly.
    """
    x = checks.vector("x", x)
    grad = checks.vector("grad", grad, x.size)
    center = checks.vector("center", center, x.size)
    step = checks.positive("step", step)
    if x.min() < 0 or x.max() == 0:
        raise ValueError("x must be non-negative with at least one positive entry")
    return prox_in_logs(log_or_minus_inf(x), grad, step, center, log_or_minus_inf(center))[0]


def log_or_minus_inf(values: Array) -> Array:
    return np.log(values, out=np.full(values.size, -np.inf), where=values > 0)


def prox_in_logs(
    log_x: Array, grad: Array, step: float, center: Array, log_center: Array
) -> tuple[Array, Array]:
    """Return the minimiser and its logarithm."""
    exponent, kink, breakpoints = _breakpoints(log_x, grad, step, log_center)
    breakpoints.sort()  # NumPy's vectorised sort is several times faster than Numba's
    low, high = _bisect(breakpoints, exponent, kink, step, center)
    return _solve_between(low, high, exponent, kink, step, center, log_center)


@compiled
def _breakpoints(
    log_x: Array, grad: Array, step: float, log_center: Array
) -> tuple[Array, Array, Array]:
    """(24), (25): coordinate i sits at its centre while s is within `step` of kink[i]."""
    n = log_x.size
    exponent, kink, breakpoints = np.empty(n), np.empty(n), np.empty(2 * n)
    for i in range(n):
        exponent[i] = log_x[i] - step * grad[i]
        kink[i] = -np.inf if log_center[i] == -np.inf else log_center[i] - exponent[i]
        breakpoints[2 * i] = kink[i] - step
        breakpoints[2 * i + 1] = kink[i] + step
    return exponent, kink, breakpoints


@compiled
def _bisect(
    breakpoints: Array, exponent: Array, kink: Array, step: float, center: Array
) -> tuple[float, float]:
    """Return the two neighbouring breakpoints between which the total (28) passes 1."""
    top = -np.inf
    for value in exponent:
        top = max(top, value)
    scaled = np.empty(exponent.size)
    for i in range(exponent.size):
        scaled[i] = np.exp(exponent[i] - top)

    left, right = -1, breakpoints.size
    while right - left > 1:
        middle = (left + right) // 2
        shift = breakpoints[middle]
        if abs(shift) == np.inf:
            total = shift
        elif shift + top + step < _LARGEST_EXPONENT:
            total = _total_by_scaling(shift, scaled, top, kink, step, center)
        else:
            total = _total(shift, exponent, kink, step, center)
        if total < 1.0:
            left = middle
        else:
            right = middle
    low = breakpoints[left] if left >= 0 else -np.inf
    high = breakpoints[right] if right < breakpoints.size else np.inf
    return low, high


@compiled
def _total(shift: float, exponent: Array, kink: Array, step: float, center: Array) -> float:
    total = 0.0
    for i in range(kink.size):
        if shift < kink[i] - step:
            total += np.exp(exponent[i] + shift + step)
        elif shift > kink[i] + step:
            total += np.exp(exponent[i] + shift - step)
        else:
            total += center[i]
    return total


@compiled
def _total_by_scaling(
    shift: float, scaled: Array, top: float, kink: Array, step: float, center: Array
) -> float:
    """The same sum from two exponentials instead of n, given scaled = exp(exponent - top)."""
    below = above = resting = 0.0
    for i in range(kink.size):
        is_below, is_above = shift < kink[i] - step, shift > kink[i] + step
        below += scaled[i] if is_below else 0.0
        above += scaled[i] if is_above else 0.0
        resting += 0.0 if is_below | is_above else center[i]
    return below * np.exp(shift + top + step) + above * np.exp(shift + top - step) + resting


@compiled
def _solve_between(
    low: float,
    high: float,
    exponent: Array,
    kink: Array,
    step: float,
    center: Array,
    log_center: Array,
) -> tuple[Array, Array]:
    """(29): the coordinates off their centres share what the others leave of the unit mass."""
    n = kink.size
    y, log_y = center.copy(), log_center.copy()
    moving = np.ones(n, np.bool_)
    left_over, largest = 1.0, -np.inf
    for i in range(n):
        if kink[i] - step >= high:
            log_y[i] = exponent[i] + step
        elif kink[i] + step <= low:
            log_y[i] = exponent[i] - step
        else:
            moving[i] = False
            left_over -= center[i]
            continue
        largest = max(largest, log_y[i])

    shift = 0.0  # (29) is undefined when nothing moves, and then any shift serves
    if largest > -np.inf:
        mass = 0.0
        for i in range(n):
            if moving[i]:
                log_y[i] -= largest
                mass += np.exp(log_y[i])
        shift = np.log(max(left_over, 0.0) / mass)
        if left_over < 1e-14:  # what is left over is rounding; the bracket knows better
            shift = min(max(shift, low + largest), high + largest)
    for i in range(n):
        if moving[i]:
            log_y[i] += shift
            y[i] = np.exp(log_y[i])
    return y, log_y
