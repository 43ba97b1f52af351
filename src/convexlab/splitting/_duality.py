"""A lower bound on min f(x) + g(Ax): the dual value -f*(-A'y) - g*(y), at a y made feasible.

Any y gives a bound, but a finite one only if y lies in the domain of g* and the slope -A'y in that
of f*. A computed multiplier misses these by a little, and is repaired in three steps. It is clipped
to the domain of g*, moved until no slope has a sign that f* forbids, and scaled towards zero until
every slope lies in the domain of f*.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, lsqr

from convexlab.core.checks import Array
from convexlab.splitting._functions import Simplex
from convexlab.splitting._separable import Terms, conjugate, conjugate_domain

# y is moved this share further than needed, so that the rounding of A'y cannot undo the move.
_MARGIN = 1e-12

# The search for a direction that turns the slopes. Only its signs count, so it may be rough.
_LSQR_OPTIONS = {"atol": 1e-8, "btol": 1e-4, "iter_lim": 500}


def lower_bound(
    f: Any,
    f_terms: Terms | None,
    g_terms: Terms | None,
    A: Any,
    y: Array,
    column_scales: Array | None,
) -> float:
    """Return the dual value near y, or minus infinity if a conjugate is unknown.

    Given `column_scales`, a linear solve may be spent on slopes of the wrong sign.
    """
    if g_terms is None or (f_terms is None and type(f) is not Simplex):
        return -np.inf
    y_low, y_high = conjugate_domain(g_terms)
    y = y.clip(y_low, y_high)
    slope = -(A.T @ y)
    if f_terms is None:  # a simplex, whose conjugate is the largest entry
        return -float(slope.max()) - conjugate(g_terms, y)

    # Where the domain of f* ends at zero, no shrinking can mend a slope of the wrong sign.
    low, high = conjugate_domain(f_terms)
    wanted_signs = np.where(low == 0, 1.0, 0.0) - np.where(high == 0, 1.0, 0.0)
    if column_scales is not None and (slope * wanted_signs < 0).any():
        is_free = (y_low < y) & (y < y_high)
        y = _with_signs_mended(A, y, slope, wanted_signs, is_free, column_scales)
        y = y.clip(y_low, y_high)
        slope = -(A.T @ y)

    # Zero lies in both domains, so shrinking y reaches any interval that has room on that side.
    is_outside = (slope < low) | (slope > high)
    shares = slope.clip(low, high)[is_outside] / slope[is_outside]
    share = (1 - _MARGIN) * shares.min(initial=1.0)
    return -conjugate(f_terms, share * slope) - conjugate(g_terms, share * y)


def _with_signs_mended(
    A: Any,
    y: Array,
    slope: Array,
    wanted_signs: Array,
    is_free: NDArray[np.bool_],
    column_scales: Array,
) -> Array:
    """Move the free entries of y until each slope has its wanted sign, where that is not zero.

    Least squares looks for a direction that turns all those slopes the right way. If it finds
    none, y is returned as it is.
    """
    scales = np.abs(wanted_signs) * column_scales
    change_of_slopes = LinearOperator(
        A.shape[::-1],
        matvec=lambda direction: -scales * (A.T @ np.where(is_free, direction, 0.0)),
        rmatvec=lambda v: np.where(is_free, -(A @ (scales * v)), 0.0),
        dtype=float,
    )
    direction = lsqr(change_of_slopes, wanted_signs, **_LSQR_OPTIONS)[0]

    violation = -slope * wanted_signs
    is_wrong = violation > 0
    rate = -(A.T @ direction) * wanted_signs
    if not (rate[is_wrong] > 0).all():
        return y
    needed = (violation[is_wrong] / rate[is_wrong]).max()
    margin = _MARGIN * np.abs(y).max() / np.abs(direction).max()
    return y + (2 * needed + margin) * direction
