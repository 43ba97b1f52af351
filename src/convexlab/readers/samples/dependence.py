"""How far one column of a log follows from the others, beyond what chance would give."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from convexlab.core.checks import Array
from convexlab.readers.tabular.column import Mask

# A fit counts if unrelated columns would give as good a one this seldom. Each column is fitted in
# several forms, so that 30 fits in a log make a false finding about once in 100 logs.
_SIGNIFICANCE = 3e-4
# Formulas and trends have few terms, and each further one costs time.
_MAX_TERMS = 12
# From this many rows on, a first term that explains less than this fraction leads nowhere.
_MANY_ROWS = 100
_MIN_FIRST_GAIN = 0.05
# Each column is fitted to all others, so past this many the curved terms would take too long.
_MAX_COLUMNS_FOR_CURVES = 25
# With fewer residual degrees of freedom, round numbers fit exactly by coincidence.
_MIN_SPARE_ROWS = 3
# A value stands for one run if it nearly always recurs with the same value of another column. The
# excess over 1 lets about one rounded value in seven be that of two different runs.
_MAX_RUNS_PER_VALUE = 1.15
# With fewer different runs, only their repeats can show a formula.
_MIN_DISTINCT_RUNS = 8
# What is left of a standardised vector's variance below this is rounding in our own sums.
_NEGLIGIBLE = 1e-12


class Fit(NamedTuple):
    """The adjusted R² of a regression, and the names of the columns that it uses."""

    adjusted_r2: float = 0.0
    sources: tuple[str, ...] = ()


class _Terms(NamedTuple):
    values: Array  # a standardised column for each term
    sources: list[tuple[str, ...]]


def explain(column: pd.Series, others: pd.DataFrame, *, products: bool = True) -> Fit:
    """Regress a column on a few of the others, their logarithms, squares and products.

    Terms are added greedily. Of the fits on the way, that one wins which is least likely by
    chance, with Bonferroni's allowance for all the terms that could have been picked.
    """
    y = column.to_numpy(float)
    numbers = others.to_numpy(float)
    rows = _independent_rows(y, numbers)
    y = y[rows]
    if y.size <= _MIN_SPARE_ROWS or not np.ptp(y):
        return Fit()

    numbers = numbers[rows]
    varies = np.fmax.reduce(numbers) > np.fmin.reduce(numbers)
    if not varies.any():
        return Fit()
    numbers = numbers[:, varies]
    numbers = np.where(np.isnan(numbers), np.nanmean(numbers, axis=0), numbers)

    plain = _Terms(_standardised(numbers), [(name,) for name in others.columns[varies].tolist()])
    fits = list(_greedy_fits(y, plain))
    if varies.sum() <= _MAX_COLUMNS_FOR_CURVES:
        fits += _greedy_fits(y, _with_curves(plain, numbers, products=products))
    log_p_value, best = min(fits, default=(0.0, Fit()))
    return best if log_p_value < np.log(_SIGNIFICANCE) else Fit()


def _independent_rows(column: Array, others: Array) -> Mask:
    """Mark the rows with a value. Repeats of one run, as with several seeds, count once."""
    is_known = ~np.isnan(column)
    runs = np.column_stack([column, others[:, :_MAX_COLUMNS_FOR_CURVES]])  # enough to tell apart
    runs = np.nan_to_num(runs, nan=np.finfo(float).max)  # a gap counts as a value
    is_first = ~pd.Index(runs[:, 0]).duplicated()
    if is_first.all():
        return is_known
    # A complex number holds a pair, so that one sort counts the pairs with every other column.
    pairs = np.sort(runs[:, :1] + 1j * runs[:, 1:], axis=0)
    different_pairs = 1 + (pairs[1:] != pairs[:-1]).sum(axis=0)
    if (different_pairs <= _MAX_RUNS_PER_VALUE * is_first.sum()).any():
        return is_known & is_first
    is_new = is_known & ~pd.Series(map(tuple, runs.tolist())).duplicated().to_numpy()
    return is_new if is_new.sum() >= _MIN_DISTINCT_RUNS else is_known


def _with_curves(plain: _Terms, numbers: Array, *, products: bool) -> _Terms:
    """Add the logarithms of the positive numbers, the squares, and perhaps the products."""
    count = len(plain.sources)
    (positive,) = np.nonzero(numbers.min(axis=0) > 0)
    first, second = np.triu_indices(count) if products else np.diag_indices(count)
    curves = np.hstack(
        [np.log(numbers[:, positive]), plain.values[:, first] * plain.values[:, second]]
    )
    sources = [plain.sources[i] for i in positive]
    sources += [plain.sources[i] + plain.sources[j] for i, j in zip(first, second, strict=True)]

    (varying,) = np.nonzero(curves.var(axis=0) > _NEGLIGIBLE)
    values = np.hstack([plain.values, _standardised(curves[:, varying])])
    return _Terms(values, plain.sources + [sources[i] for i in varying])


def _greedy_fits(y: Array, terms: _Terms) -> Iterator[tuple[float, Fit]]:
    """Yield the fit after each step of forward selection, with the logarithm of its p-value."""
    rows = y.size
    residual = _standardised(y)
    unused = terms.values.copy()
    sources: dict[str, None] = {}
    for count in range(1, min(_MAX_TERMS, len(terms.sources), rows - 1 - _MIN_SPARE_ROWS) + 1):
        # Take the term that lowers the residual most, and remove its direction from everything.
        squares = np.einsum("ij,ij->j", unused, unused)
        squares[squares < _NEGLIGIBLE * rows] = np.inf
        gains = (residual @ unused) ** 2 / squares
        best = gains.argmax()
        least_gain = _MIN_FIRST_GAIN if count == 1 and rows >= _MANY_ROWS else _NEGLIGIBLE
        if gains[best] < least_gain * rows:
            return
        direction = unused[:, best] / np.sqrt(squares[best])
        residual = residual - (direction @ residual) * direction
        unused -= np.outer(direction, direction @ unused)
        sources.update(dict.fromkeys(terms.sources[best]))

        # The F test of all terms so far, in the form of a beta distribution.
        unexplained = np.clip(residual.var(), _NEGLIGIBLE, 1)
        spare = rows - 1 - count
        log_p_value = _log_beta_tail(spare / 2, count / 2, unexplained)
        log_p_value += np.log(special.binom(len(terms.sources), count))
        yield log_p_value, Fit(1 - unexplained * (rows - 1) / spare, tuple(sources))


def _log_beta_tail(a: float, b: float, x: float) -> float:
    """Return log P(Beta(a, b) <= x), by the leading term of its series where that underflows."""
    if tail := special.betainc(a, b, x):
        return np.log(tail)
    return a * np.log(x) + b * np.log1p(-x) - np.log(a) - special.betaln(a, b)


def _standardised(values: Array) -> Array:
    scaled = (values - values.mean(axis=0)) / np.ptp(values, axis=0)  # squares cannot overflow
    return scaled / scaled.std(axis=0)
