"""A step for each coordinate, so that the units of A's rows and columns do not matter."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from convexlab.core.checks import Array
from convexlab.splitting._separable import Terms

# Rows and columns are scaled in turn, for at most so many rounds, until no row's squared scale
# changes by this share. Steps need only be right to within a small factor.
_MAX_ROUNDS = 12
_SETTLED = 0.5

# Products with random signs in an estimate of an operator's squared row or column lengths. Its
# logarithm then has a variance of at most 2 / _PROBES, and hardly ever errs by the factor below.
_PROBES = 32
_BEYOND_NOISE = 5.0

WeightedSums = Callable[[Array], Array]


class SquaredScales(NamedTuple):
    """The equilibrated matrix is diag(sqrt(rows)) A diag(sqrt(columns))."""

    columns: Array
    rows: Array


def squared_scales(A: Any, f: Terms | None, g: Terms | None) -> SquaredScales:
    """Equilibrate A. The side of a function that is not separable, given as None, stays as it is.

    A row on which g is a square keeps the scale that its weight gives it. The other rows are
    brought to the mean length of those.
    """
    m, n = A.shape
    cleaned = _without_noise if isinstance(A, LinearOperator) else _as_they_are
    row_sums, column_sums = _sums_of_squares(A)
    weights = np.zeros(m) if g is None else g.square_weight
    is_fixed = weights > 0
    # Beside fixed rows, the first round must not depend on the units of the others.
    rows = weights.copy() if is_fixed.any() else np.ones(m)
    columns = np.ones(n)
    units = _units_of(f)
    if g is not None and not is_fixed.any() and units is not None:
        # Nor need it here. Along a chain of differences, the rounds would never undo their units.
        rows = _reciprocal(cleaned(row_sums(units), rows))

    for round_number in range(_MAX_ROUNDS):
        # Give each column a length of 1. An empty one takes its scale from f, if it can.
        if f is not None:
            lengths = cleaned(column_sums(rows), columns)
            columns = _reciprocal(np.where(lengths == 0, f.square_weight, lengths))
        if g is None or is_fixed.all():
            break

        # Give the rows that are not fixed one length.
        lengths = row_sums(columns)
        lengths[~is_fixed] = cleaned(lengths[~is_fixed], rows[~is_fixed])
        target = (rows * lengths)[is_fixed].mean() if is_fixed.any() else n / m
        previous = rows
        rows = np.where(is_fixed, rows, (target or 1.0) * _reciprocal(lengths))
        if round_number > 0 and np.abs(previous / rows - 1).max() < _SETTLED:
            break
    return SquaredScales(columns, rows)


def _units_of(f: Terms | None) -> Array | None:
    """Return squared scales for the columns from the weights of f, if every entry has one."""
    if f is None:
        return None
    weights = f.square_weight + f.l1_weight**2
    return 1 / weights if weights.all() else None


def _reciprocal(lengths: Array) -> Array:
    """Return 1 / lengths. An empty row or column may take any step, and gets a typical one."""
    if lengths.all():
        return 1 / lengths
    typical = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    return 1 / np.where(lengths > 0, lengths, typical)


def _sums_of_squares(A: Any) -> tuple[WeightedSums, WeightedSums]:
    """Return the maps from weights w to (A * A) w and to (A * A)'w, with * entry by entry."""
    if isinstance(A, np.ndarray):
        return partial(np.einsum, "ij,ij,j->i", A, A), partial(np.einsum, "ij,ij,i->j", A, A)
    if sparse.issparse(A):
        squares = sparse.csr_array((A.data**2, A.indices, A.indptr), A.shape)
        return squares.__matmul__, squares.T.__matmul__
    return _sampled_row_sums(A), _sampled_row_sums(A.T)


def _sampled_row_sums(operator: Any) -> WeightedSums:
    generator = np.random.default_rng(0)

    def row_sums(weights: Array) -> Array:
        roots = np.sqrt(weights)
        sums = np.zeros(operator.shape[0])
        for _ in range(_PROBES):
            sums += (operator @ np.copysign(roots, generator.random(roots.size) - 0.5)) ** 2
        return sums / _PROBES

    return row_sums


def _as_they_are(lengths: Array, scales: Array) -> Array:
    return lengths


def _without_noise(lengths: Array, scales: Array) -> Array:
    """Shrink sampled squared lengths towards those that the present `scales` would make equal.

    Scales that followed the noise would drift from round to round, without bound along a chain of
    differences. So only the share of the variance that the noise cannot explain is kept.
    """
    scales = scales if scales.all() else np.ones(scales.size)
    is_filled = lengths > 0
    if not is_filled.any():
        return lengths
    logs = np.log((lengths * scales)[is_filled])
    deviations = logs - np.median(logs)
    is_ordinary = np.abs(deviations) < np.log(_BEYOND_NOISE)
    if not is_ordinary.any():
        return lengths
    noise = 2 / _PROBES
    share_of_noise = noise / max(np.mean(deviations[is_ordinary] ** 2), noise)
    cleaned = lengths.copy()
    cleaned[is_filled] *= np.exp(-share_of_noise * deviations * is_ordinary)
    return cleaned


def first_balance(f: Terms | None, g: Terms | None, scales: SquaredScales) -> float:
    """Guess the multipliers' size over the variables', both in their equilibrated units.

    A square term in g has fixed the scales already, and then the guess is 1.
    """
    if g is None or g.square_weight.any():
        return 1.0
    squared_slopes = 0.0
    squared_sizes = 0.0
    for terms, squares in ((f, scales.columns), (g, 1 / scales.rows)):
        if terms is not None:
            sizes = _typical_sizes(terms)
            slopes = terms.l1_weight + terms.poisson_weight + terms.square_weight * np.abs(sizes)
            squared_slopes += float(slopes**2 @ squares)
            squared_sizes += float(sizes**2 @ (1 / squares))
    if squared_slopes and squared_sizes:
        return float(np.sqrt(squared_slopes / squared_sizes))
    return 1.0


def _typical_sizes(terms: Terms) -> Array:
    """Return each coordinate's minimiser or, where that is zero, the distance to a finite bound."""
    minimiser = terms.center.clip(terms.lower, terms.upper)
    nearest_bound = np.minimum(np.abs(terms.lower), np.abs(terms.upper))
    return np.where((minimiser == 0) & (nearest_bound < np.inf), nearest_bound, minimiser)
