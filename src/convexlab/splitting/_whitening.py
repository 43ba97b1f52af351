"""A basis that parts nearly dependent columns, and the weights from which it is made.

Each entry of A x and of x has a weight, which is its penalty in ADMM. The steps are fastest when
that is near the curvature of the function there: large at a kink or a bound, and small on a linear
piece. So the weights are revised after each stage, from what it met. The constants were chosen on
robust and constrained regressions on years, dates and Unix times.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from convexlab.core.checks import Array
from convexlab.splitting._separable import Terms

# After a stage, the weights of a side change together by at most this factor.
_COMMON_CHANGE = 100.0

# A row's weight stays within this factor of the common one, and changes by at most the second.
# With more freedom, the weights of a piecewise linear g chase its kinks and never settle.
_ROW_RANGE = 30.0
_ROW_CHANGE = 3.0

# A constraint may weigh this many times more, since only weight parts nearly parallel ones.
_CONSTRAINT_RANGE = 1e5

# A row that only stands in the way has this leverage, and its weight falls to this share a stage.
_LARGE_LEVERAGE = 0.3
_FAST_LIGHTENING = 0.03

# An entry of x weighs this many times the curvature that A gives it, if held and if free.
_HELD_WEIGHT = 3.0
_FREE_WEIGHT = 0.1

# The least weight of an entry of x is this share of the least curvature that A gives any direction.
_SHARE_OF_LEAST_CURVATURE = 0.01


class Travel(NamedTuple):
    """How far each entry has come in a stage."""

    move: Array
    pull: Array  # the change of its multiplier

    def of(self, part: slice) -> "Travel":
        return Travel(self.move[part], self.pull[part])


def whitened(A: Array, weights: Array) -> Array:
    """Return K = (A B, B), for the triangular B that makes its weighted columns orthonormal."""
    stacked = np.vstack([A, np.eye(A.shape[1])])
    triangle = np.linalg.qr(np.sqrt(weights)[:, None] * stacked, mode="r")
    return stacked @ _inverse(np.asarray(triangle))


def common_change(weights: Array, travel: Travel) -> float:
    """Return the factor that makes the weights equal to the mean curvature met."""
    pulled = travel.pull**2 @ (1 / weights)
    moved = travel.move**2 @ weights
    if not moved:
        return _COMMON_CHANGE if pulled else 1.0
    return float(np.clip(np.sqrt(pulled / moved), 1 / _COMMON_CHANGE, _COMMON_CHANGE))


def change_by_misfit(weights: Array, y: Array, misfit: Array) -> float | None:
    """Return the factor that makes the weights a typical slope over its misfit, if there are any.

    For a square that ratio is the curvature. Unlike a stage's travel, it cannot run away.
    """
    is_pulled = (y != 0) & (misfit > 0)
    if not is_pulled.any():
        return None
    ratio = np.median(np.abs(y[is_pulled]) / (weights * misfit)[is_pulled])
    return float(np.clip(ratio, 1 / _COMMON_CHANGE, _COMMON_CHANGE))


def revised_row_factors(
    terms: Terms, factors: Array, change: Array, leverages: Array, condition: float
) -> Array:
    """Return each row's factor on the common weight, after a limited share of its own `change`.

    A row with a large leverage holds back some direction alone, as a bound on the slope of dates
    does. If its function does not pull on it, it is lightened fast, and beyond the usual range.
    """
    is_in_the_way = (leverages > _LARGE_LEVERAGE) & (change < _FAST_LIGHTENING)
    usual = factors * change.clip(1 / _ROW_CHANGE, _ROW_CHANGE)
    largest = np.where(_is_constraint(terms), _CONSTRAINT_RANGE, _ROW_RANGE)
    usual = usual.clip(np.minimum(factors, 1 / _ROW_RANGE), largest)
    lightened = np.maximum(_FAST_LIGHTENING * factors, _SHARE_OF_LEAST_CURVATURE / condition**2)
    return np.where(terms.square_weight > 0, 1.0, np.where(is_in_the_way, lightened, usual))


def own_changes(weights: Array, travel: Travel) -> Array:
    """Return the factors that make each weight equal to the curvature that its entry met."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(travel.pull / (weights * travel.move), nan=1.0)


def curvatures(A: Array, row_weights: Array, column_scales: Array) -> Array:
    """Return each column's squared weighted length or, for an empty one, a typical value."""
    lengths = np.einsum("ij,ij,i->j", A, A, row_weights)
    return np.where(lengths > 0, lengths, 1 / column_scales)


def least_weights(curvature: Array, condition: float) -> Array:
    """Return weights for x that hold back no direction of A, yet bound its null space's steps."""
    return _SHARE_OF_LEAST_CURVATURE * curvature / condition**2


def weights_of_x(
    weighted: Array, terms: Terms, is_held: NDArray[np.bool_], previous: Array, least: Array
) -> Array:
    """Return weights near the curvature that each entry of x meets when the free ones follow it.

    That is its column's squared distance from the other free columns of the `weighted` A: for dates
    beside a free column of ones, their spread. The `previous` weights, lightened, stay on the free
    entries, so that no weight collapses at once.
    """
    is_plain = _is_constraint(terms) & (terms.lower == -np.inf) & (terms.upper == np.inf)
    is_free = is_plain | ~is_held
    damping = np.where(is_plain, least, _FREE_WEIGHT * previous)
    damping = np.where(terms.square_weight > 0, terms.square_weight, damping)

    weights = np.empty(previous.size)
    held = np.vstack([weighted[:, ~is_free], np.zeros((is_free.sum(), (~is_free).sum()))])
    if is_free.any():
        free = np.vstack([weighted[:, is_free], np.diag(np.sqrt(damping[is_free]))])
        basis, triangle = np.linalg.qr(free)
        weights[is_free] = _FREE_WEIGHT / (_inverse(triangle) ** 2).sum(axis=1)
        held -= basis @ (basis.T @ held)
    weights[~is_free] = _HELD_WEIGHT * (held**2).sum(axis=0)
    weights[is_plain] = 0.0
    return np.maximum(np.where(terms.square_weight > 0, terms.square_weight, weights), least)


def _is_constraint(terms: Terms) -> NDArray[np.bool_]:
    return terms.l1_weight + terms.square_weight + terms.poisson_weight == 0


def _inverse(triangle: Array) -> Array:
    return solve_triangular(triangle, np.eye(len(triangle)), check_finite=False)
