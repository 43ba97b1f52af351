"""A basis that parts nearly dependent columns, and the penalties from which it is made.

The whitened steps are ADMM with a penalty for each entry of A x and of x. They are fastest when
that is near the function's curvature there: large where a kink or a bound is active, and small on a
linear piece. So after each stage a penalty moves towards |dual change| / |primal change|. This is a
form of residual balancing (Boyd et al., "Distributed optimization and statistical learning via the
alternating direction method of multipliers", Section 3.4.1), over a whole stage.

The constants were chosen for speed on robust and constrained regressions on years, dates and Unix
times, like those of tests/splitting/test_levels.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from convexlab.core.checks import Array
from convexlab.splitting._separable import Terms

# After a stage, the penalties of a side change together by at most this factor.
_COMMON_CHANGE = 100.0

# A row's penalty stays within this factor of the common one, and changes by at most the second.
# With more freedom, the penalties of a piecewise linear g chase its kinks and never settle.
_ROW_RANGE = 30.0
_ROW_CHANGE = 3.0

# A constraint's penalty may rise this far, as nothing else parts nearly parallel constraints.
_CONSTRAINT_RANGE = 1e5

# An inactive row with this leverage slows some direction alone. Its penalty falls to this share a
# stage.
_LARGE_LEVERAGE = 0.3
_FAST_DECREASE = 0.03

# An entry of x has this many times the curvature that A gives it as its penalty, if active or free.
_ACTIVE_PENALTY = 3.0
_FREE_PENALTY = 0.1

# An entry of x has at least this share of the least curvature that A gives any direction.
_SHARE_OF_LEAST_CURVATURE = 0.01


class Changes(NamedTuple):
    """How far each entry and its multiplier have changed in a stage."""

    primal: Array
    dual: Array

    def of(self, part: slice) -> "Changes":
        return Changes(self.primal[part], self.dual[part])


def whitened(A: Array, penalties: Array) -> Array:
    """Return K = (A B, B), for the triangular B that makes its weighted columns orthonormal."""
    stacked = np.vstack([A, np.eye(A.shape[1])])
    triangle = np.linalg.qr(np.sqrt(penalties)[:, None] * stacked, mode="r")
    return stacked @ _inverse(np.asarray(triangle))


def common_factor(penalties: Array, changes: Changes) -> float:
    """Return the factor that makes the penalties equal to the mean curvature met."""
    squared_dual = changes.dual**2 @ (1 / penalties)
    squared_primal = changes.primal**2 @ penalties
    if not squared_primal:
        return _COMMON_CHANGE if squared_dual else 1.0
    ratio = np.sqrt(squared_dual / squared_primal)
    return float(np.clip(ratio, 1 / _COMMON_CHANGE, _COMMON_CHANGE))


def factor_by_misfit(penalties: Array, y: Array, misfit: Array) -> float | None:
    """Return the factor that makes the penalties a typical slope over its misfit, if there are any.

    For a square that ratio is the curvature. Unlike a stage's changes, it cannot run away.
    """
    has_slope = (y != 0) & (misfit > 0)
    if not has_slope.any():
        return None
    ratio = np.median(np.abs(y[has_slope]) / (penalties * misfit)[has_slope])
    return float(np.clip(ratio, 1 / _COMMON_CHANGE, _COMMON_CHANGE))


def revised_row_factors(
    terms: Terms, factors: Array, wanted: Array, leverages: Array, collinearity: float
) -> Array:
    """Return each row's factor on the common penalty, moved a limited way by the `wanted` one.

    A row with a large leverage holds back some direction alone, as a bound on the slope of dates
    does. If its multiplier hardly changes, its penalty falls fast, and beyond the usual range.
    """
    is_inactive = (leverages > _LARGE_LEVERAGE) & (wanted < _FAST_DECREASE)
    usual = factors * wanted.clip(1 / _ROW_CHANGE, _ROW_CHANGE)
    largest = np.where(_is_constraint(terms), _CONSTRAINT_RANGE, _ROW_RANGE)
    usual = usual.clip(np.minimum(factors, 1 / _ROW_RANGE), largest)
    reduced = np.maximum(_FAST_DECREASE * factors, _SHARE_OF_LEAST_CURVATURE / collinearity**2)
    return np.where(terms.square_weight > 0, 1.0, np.where(is_inactive, reduced, usual))


def own_factors(penalties: Array, changes: Changes) -> Array:
    """Return the factors that make each penalty equal to the curvature that its entry met."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(changes.dual / (penalties * changes.primal), nan=1.0)


def curvatures(A: Array, row_penalties: Array, column_scales: Array) -> Array:
    """Return each column's squared weighted length or, for an empty one, a typical value."""
    lengths = np.einsum("ij,ij,i->j", A, A, row_penalties)
    return np.where(lengths > 0, lengths, 1 / column_scales)


def least_penalties(curvature: Array, collinearity: float) -> Array:
    """Return penalties for x that hold back no direction of A, yet bound its null space's steps."""
    return _SHARE_OF_LEAST_CURVATURE * curvature / collinearity**2


def penalties_of_x(
    weighted: Array, terms: Terms, is_active: NDArray[np.bool_], previous: Array, least: Array
) -> Array:
    """Return penalties near the curvature that each entry of x meets when the free ones follow it.

    That is its column's squared distance from the other free columns of the `weighted` A: for dates
    beside a free column of ones, their spread. The `previous` penalties, reduced, stay on the free
    entries, so that no penalty collapses at once.
    """
    is_unbounded = _is_constraint(terms) & (terms.lower == -np.inf) & (terms.upper == np.inf)
    is_free = is_unbounded | ~is_active
    damping = np.where(is_unbounded, least, _FREE_PENALTY * previous)
    damping = np.where(terms.square_weight > 0, terms.square_weight, damping)

    penalties = np.empty(previous.size)
    active = np.vstack([weighted[:, ~is_free], np.zeros((is_free.sum(), (~is_free).sum()))])
    if is_free.any():
        free = np.vstack([weighted[:, is_free], np.diag(np.sqrt(damping[is_free]))])
        basis, triangle = np.linalg.qr(free)
        penalties[is_free] = _FREE_PENALTY / (_inverse(triangle) ** 2).sum(axis=1)
        active -= basis @ (basis.T @ active)
    penalties[~is_free] = _ACTIVE_PENALTY * (active**2).sum(axis=0)
    penalties[is_unbounded] = 0.0
    return np.maximum(np.where(terms.square_weight > 0, terms.square_weight, penalties), least)


def _is_constraint(terms: Terms) -> NDArray[np.bool_]:
    return terms.l1_weight + terms.square_weight + terms.poisson_weight == 0


def _inverse(triangle: Array) -> Array:
    return solve_triangular(triangle, np.eye(len(triangle)), check_finite=False)
