"""How precise the values of a function are, measured from the values themselves.

A loss may be computed in float32, rounded, simulated, or carry a large constant. As in Moré and
Wild's "Estimating computational noise", its noise is what no polynomial fits along a short line.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON

# Where a line is sampled: at about twice as many points as the polynomial below has coefficients.
# Even spacing could fall in step with the rounding and hide it, which a power near 1 prevents.
_POSITIONS = np.linspace(0.0, 1.0, 12) ** 1.3

# The lengths of the lines, as shares of x. Shorter ones tell fine detail from noise, down to the
# rounding of x (5e-14). Longer ones, up to 2e10, find the steps of a function that is constant
# nearby. With a ratio of 30, each shorter line ends near the first sample of the last.
_SHORTER_LINES = 1e-3 / 30.0 ** np.arange(8)
_LONGER_LINES = 1e-3 * 30.0 ** np.arange(1, 10)

# Polynomials of these degrees fit noise about equally well, but the higher fits a curve far better.
_LOW_DEGREE = 4
_HIGH_DEGREE = 6

# Two estimates of one noise, from so few values, differ by less than this factor.
_SCATTER = 6.0

# Noise up to this share of the value is that of float32. A shorter line could miss it, and show
# only a part of the function that is computed in double precision.
_SINGLE_PRECISION = 1e-6

# The roundings within a function add up to no more than this many of its smallest jumps.
_MOST_JUMPS = 100.0

# Enough to narrow a line down to the rounding of its length.
_BISECTIONS = 52


def noise_level(fun: Callable[[Array], float], x: Array, lower: Array, upper: Array) -> float:
    """Return the standard error of the values of `fun` near x, sampled within the bounds."""
    value = fun(x)
    least = EPSILON * abs(value)
    shares = np.random.default_rng(0).uniform(0.5, 1.0, x.size)
    direction = np.where(upper - x >= x - lower, shares, -shares)

    def line(lengths: Array) -> Callable[[float], float]:
        move = np.clip(direction * lengths, lower - x, upper - x)
        return lambda position: fun(np.clip(x + position * move, lower, upper))

    misfits: list[float] = []
    for length in _SHORTER_LINES:
        along = line(length * np.where(x == 0, 1.0, np.abs(x)))
        rises = np.array([along(position) - value for position in _POSITIONS])
        if not np.isfinite(rises).all():
            continue
        misfit = _misfit(rises, _HIGH_DEGREE)
        if np.unique(rises).size < rises.size:
            # Values repeat, so they are rounded, or else the function is flat and has no noise.
            lines = [along, *(line(longer * np.maximum(np.abs(x), 1)) for longer in _LONGER_LINES)]
            jump = _first_jump(lines, value)
            return max(min(_typical(misfits or [misfit]), _MOST_JUMPS * jump), jump / 2, least)
        is_noise = _misfit(rises, _LOW_DEGREE) <= _SCATTER * misfit
        if is_noise and misfit <= _SINGLE_PRECISION * abs(value):
            return max(misfit, least)
        misfits.append(misfit)
    return max(_typical(misfits or [0.0]), least)


def _typical(misfits: list[float]) -> float:
    """Return the mean of the misfits near the least. Larger ones come from the function's shape."""
    return float(np.mean([misfit for misfit in misfits if misfit <= _SCATTER * min(misfits)]))


def _misfit(values: Array, degree: int) -> float:
    """Return the standard error of `values` about the polynomial that fits them best."""
    positions = 2 * _POSITIONS - 1
    fitted = chebyshev.chebval(positions, chebyshev.chebfit(positions, values, degree))
    return float(np.hypot.reduce(values - fitted) / np.sqrt(values.size - degree - 1))


def _first_jump(lines: list[Callable[[float], float]], value: float) -> float:
    """Return how far the function jumps where it leaves `value`: not at all, if it is smooth."""
    along = next((line for line in lines if line(1.0) != value), None)
    if along is None:
        return 0.0
    same = 0.0
    other = 1.0
    for _ in range(_BISECTIONS):
        middle = (same + other) / 2
        if along(middle) == value:
            same = middle
        else:
            other = middle
    jump = abs(along(other) - value)
    return jump if jump < np.inf else 0.0
