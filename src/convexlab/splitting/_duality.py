"""The gap: the objective less the dual value -f*(-A'y) - g*(y), at a y made feasible.

Any y gives a bound, but a finite one only if y lies in the domain of g* and the slope -A'y in that
of f*. A computed multiplier misses these by a little. So it is clipped to the domain of g*, and
scaled towards zero until every slope lies in that of f*. That is too crude where an entry of x is
free or its bounds are far, and y is then first moved until the slopes are subgradients of f. The
conjugates are taken with x and A x as their origins, so that no level in the data has to cancel.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import lsqr

from convexlab.core.checks import Array
from convexlab.core.gates import Gap
from convexlab.core.rounding import EPSILON, ROUNDING
from convexlab.splitting._functions import Simplex
from convexlab.splitting._matrix import scaled_operator
from convexlab.splitting._optimality import Point, slope_rounding, term_sizes
from convexlab.splitting._separable import conjugate, conjugate_domain, shifted, subgradients
from convexlab.splitting._stage import Problem

# The gap of a success may be this share of the objective, or the root of tol if that is more. It
# is first order in errors of which the objective may see only the square.
_AGREEMENT = 1e-4

# A gap within this many times tol of the objective is not worth a linear solve.
_TIGHT = 100.0

# A slope within this share of its terms from the end of its interval is taken to belong there.
_NEAR_THE_END = 1e-6

# Such a slope is aimed inside its domain by this many times the largest miss.
_INWARD_MARGIN = 2.0

# The search for the move of y, which must take slopes from the tolerance down to rounding.
_LSQR_OPTIONS = {"atol": 0.0, "conlim": 0.0, "iter_lim": 500}

# The rounding of A x is sampled once, and allowed this many times over.
_ROUNDING_MARGIN = 4.0

# Multiplying by this splits a double into two halves of 26 bits (Veltkamp).
_SPLITTER = 2.0**27 + 1

_UNKNOWN = Gap(np.inf, 0.0)


class _Bound(NamedTuple):
    """The gap at a clipped and scaled multiplier, with what a tighter one needs."""

    gap: float
    value: float  # the objective
    rounding: float  # of that value
    image: Array  # A x
    y: Array  # clipped to the domain of g*
    slope: Array  # -A'y


def gap_at(problem: Problem, point: Point) -> Gap:
    """Return the gap at any point. It is infinite if a conjugate is unknown or A x infeasible."""
    bound = _first_bound(problem, point)
    return _UNKNOWN if bound is None else Gap(bound.gap, bound.value)


def certified_gap(problem: Problem, point: Point, tol: float) -> Gap:
    """Return the gap of a candidate for success, with the limit that it must meet.

    A linear solve is spent on the multiplier. If that fails, a large gap says nothing against the
    point, and the gap is unknown.
    """
    f, g, A, _ = problem
    bound = _first_bound(problem, point)
    if bound is None or g.terms is None:
        return _UNKNOWN
    gap, value, rounding, image, y, slope = bound

    # No relative limit can hold for an exact fit, whose gap is all that is left of its objective.
    # Its y is zero, which `Optimality` has tested more strictly, or its value is only rounding.
    steepness = np.maximum(np.abs(y), g.terms.l1_weight)
    if not y.any() or value <= 2 * EPSILON * steepness @ term_sizes(A, point.x):
        return Gap(gap, value)

    allowed = max(_AGREEMENT, np.sqrt(tol)) * value + 2 * rounding
    if f.terms is None or gap <= min(_TIGHT * tol * value + 2 * rounding, allowed):
        return Gap(gap, value, allowed)
    repaired = _with_subgradients(problem, point.x, y, slope)
    if repaired is None:
        return Gap(gap, value, allowed) if gap <= allowed else _UNKNOWN
    tighter = max(value - _dual_value(problem, point.x, image, *repaired), 0.0) + rounding
    return Gap(min(gap, tighter), value, allowed)


def _first_bound(problem: Problem, point: Point) -> _Bound | None:
    f, g, A, _ = problem
    x = point.x
    if g.terms is None or (f.terms is None and type(f.function) is not Simplex):
        return None
    image = A @ x
    value = f.function.value(x) + g.function.value(image)
    if not value < np.inf:
        return None

    y = point.y.clip(*conjugate_domain(g.terms))
    slope = -(A.T @ y)
    rounding = _rounding_of_value(problem, x, image, y) + ROUNDING * value
    # No built-in function is negative, so the objective is a bound itself.
    gap = min(max(value - _dual_value(problem, x, image, y, slope), 0.0) + rounding, value)
    return _Bound(gap, value, rounding, image, y, slope)


def _dual_value(problem: Problem, x: Array, image: Array, y: Array, slope: Array) -> float:
    """Return the dual value at the largest share of y whose slope is in the domain of f*."""
    f, g, _, _ = problem
    assert g.terms is not None
    if f.terms is None:  # a simplex, whose conjugate is the largest entry
        of_f = slope.max() - slope @ x + ROUNDING * np.abs(slope).max()
        return -of_f - conjugate(shifted(g.terms, image), y)

    # Zero lies in both domains, so shrinking y reaches any interval that has room on that side.
    low, high = conjugate_domain(f.terms)
    is_outside = (slope < low) | (slope > high)
    share = (slope.clip(low, high)[is_outside] / slope[is_outside]).min(initial=1.0)
    of_f = conjugate(shifted(f.terms, x), (share * slope).clip(low, high))
    return -of_f - conjugate(shifted(g.terms, image), share * y)


def _with_subgradients(
    problem: Problem, x: Array, y: Array, slope: Array
) -> tuple[Array, Array] | None:
    """Return the nearest y whose slope is a subgradient of f to rounding, and that subgradient.

    Only the entries of y inside the domain of g* may move. If they do not suffice, return None.
    """
    f, _, A, _ = problem
    assert f.terms is not None
    least, largest = subgradients(f.terms, x)
    sizes = term_sizes(A.T, y) + np.abs(slope)
    noise = slope_rounding(y.size) * sizes
    is_tight = np.minimum(slope - least, largest - slope) <= _NEAR_THE_END * sizes
    miss = slope - slope.clip(least, largest)

    # With one bound on an entry, any slope just inside the domain of f* will do, which is easier.
    low, high = conjugate_domain(f.terms)
    inward = is_tight * (np.isinf(high).astype(float) - np.isinf(low))
    if (np.abs(miss) > noise).any():
        units = np.sqrt(problem.scales.columns)
        margin = _INWARD_MARGIN * np.abs(units * miss).max() / units
        fall = miss - inward * margin
        accuracy = np.where(inward != 0, margin, noise)
        y = _with_slopes_lowered(problem, y, fall, accuracy, is_tight)
        slope = -(A.T @ y)

    wanted = np.where(inward != 0, slope.clip(low, high), slope.clip(least, largest))
    return (y, wanted) if (np.abs(slope - wanted) <= noise).all() else None


def _with_slopes_lowered(
    problem: Problem, y: Array, fall: Array, accuracy: Array, is_chosen: NDArray[np.bool_]
) -> Array:
    """Move the entries of y inside the domain of g* until the chosen slopes have fallen so far."""
    _, g, A, scales = problem
    assert g.terms is not None
    low, high = conjugate_domain(g.terms)
    rows = np.sqrt(scales.rows) * ((low < y) & (y < high))
    columns = np.sqrt(scales.columns) * is_chosen
    fall_of_slopes = scaled_operator(A.T, columns, rows)
    residual = (columns * accuracy)[is_chosen].min() / 2
    share = residual / np.linalg.norm(columns * fall)
    move = lsqr(fall_of_slopes, columns * fall, btol=share, **_LSQR_OPTIONS)[0]
    return (y + rows * move).clip(low, high)


def _rounding_of_value(problem: Problem, x: Array, image: Array, y: Array) -> float:
    """Estimate how far the rounding of A x moves g, from a second way to compute that product."""
    _, g, A, _ = problem
    assert g.terms is not None
    spread = _SPLITTER * x
    leading = spread - (spread - x)
    noise = (image - A @ leading) - A @ (x - leading)
    # The Kullback-Leibler term is a difference of numbers as large as its counts.
    of_counts = ROUNDING * g.terms.poisson_weight @ g.terms.center
    return float(_ROUNDING_MARGIN * np.abs(y) @ np.abs(noise) + of_counts)
