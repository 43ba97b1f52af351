"""How far one column of a log follows from the others, beyond what chance would give."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from convexlab.core.checks import Array
from convexlab.readers.tabular.column import Mask

# A fit counts if unrelated columns would give as good a one this seldom. A log has many columns.
_SIGNIFICANCE = 3e-4
# Formulas and trends have few terms, and each further one costs time.
_MAX_TERMS = 12
# The number of products grows with the square of the columns, and past this they are not tried.
_MAX_COLUMNS_FOR_PRODUCTS = 20
# With fewer residual degrees of freedom, round numbers fit exactly by coincidence.
_MIN_SPARE_ROWS = 3
# A value stands for one run if it nearly always recurs with the same value of another column.
_MAX_RUNS_PER_VALUE = 1.15
# With fewer different runs, only their repeats can show a formula.
_MIN_DISTINCT_RUNS = 8
# What is left of a standardised vector's variance below this is rounding in our own sums.
_NEGLIGIBLE = 1e-12


class Fit(NamedTuple):
    """The share of a column's variance that some others explain, and their names."""

    share: float = 0.0
    sources: tuple[str, ...] = ()


class _Term(NamedTuple):
    values: Array
    sources: tuple[str, ...]


def explain(column: pd.Series, others: pd.DataFrame, *, products: bool = True) -> Fit:
    """Regress a column on a few of the others, their logarithms, squares and products.

    Terms are added greedily. Of the fits on the way, that one wins which is least likely by
    chance, with Bonferroni's allowance for all the terms that could have been picked.
    """
    rows = _independent_rows(column, others)
    y = column.to_numpy(float)[rows]
    if y.size <= _MIN_SPARE_ROWS or not np.ptp(y):
        return Fit()

    plain = list(_plain_terms(others, rows))
    dictionaries = [plain, [*plain, *_curved_terms(plain, products=products)]]
    fits = [fit for terms in dictionaries if terms for fit in _greedy_fits(y, terms)]
    log_chance, best = min(fits, default=(0.0, Fit()))
    return best if log_chance < np.log(_SIGNIFICANCE) else Fit()


def count_pairs(first: pd.Series, second: pd.Series) -> int:
    """Count the different pairs of values in two columns. A gap counts as a value."""
    first_codes, _ = pd.factorize(first, use_na_sentinel=False)
    second_codes, second_values = pd.factorize(second, use_na_sentinel=False)
    return np.unique(first_codes * len(second_values) + second_codes).size


def _independent_rows(column: pd.Series, others: pd.DataFrame) -> Mask:
    """Mark the rows with a value. Repeats of one run, as with several seeds, count once."""
    is_known = column.notna().to_numpy()
    is_first = ~column.duplicated().to_numpy()
    if is_first.all():
        return is_known
    most_pairs = _MAX_RUNS_PER_VALUE * is_first.sum()
    if any(count_pairs(column, others[name]) <= most_pairs for name in others):
        return is_known & is_first
    is_new = is_known & ~pd.DataFrame(np.column_stack([column, others])).duplicated().to_numpy()
    return is_new if is_new.sum() >= _MIN_DISTINCT_RUNS else is_known


def _plain_terms(others: pd.DataFrame, rows: Mask) -> Iterator[_Term]:
    """Yield each column that varies in these rows, with its mean in the gaps."""
    for name, values in zip(others, others.to_numpy(float)[rows].T, strict=True):
        known = values[~np.isnan(values)]
        if known.size and np.ptp(known):
            yield _Term(np.nan_to_num(values, nan=known.mean()), (name,))


def _curved_terms(plain: list[_Term], *, products: bool) -> Iterator[_Term]:
    for term in plain:
        if term.values.min() > 0:
            yield _Term(np.log(term.values), term.sources)

    centred = [_Term(_standardised(term.values), term.sources) for term in plain]
    if products and len(plain) <= _MAX_COLUMNS_FOR_PRODUCTS:
        pairs = list(combinations_with_replacement(centred, 2))
    else:
        pairs = [(term, term) for term in centred]
    for first, second in pairs:
        product = first.values * second.values
        if product.var() > _NEGLIGIBLE:
            yield _Term(product, first.sources + second.sources)


def _greedy_fits(y: Array, terms: list[_Term]) -> Iterator[tuple[float, Fit]]:
    """Yield the fit after each step of forward selection, with the logarithm of its chance."""
    rows = y.size
    residual = _standardised(y)
    unused = _standardised(np.column_stack([term.values for term in terms]))
    sources: dict[str, None] = {}
    for count in range(1, min(_MAX_TERMS, len(terms), rows - 1 - _MIN_SPARE_ROWS) + 1):
        # Take the term that lowers the residual most, and remove its direction from everything.
        squares = np.einsum("ij,ij->j", unused, unused)
        squares[squares < _NEGLIGIBLE * rows] = np.inf
        gains = (residual @ unused) ** 2 / squares
        best = gains.argmax()
        if gains[best] < _NEGLIGIBLE * rows:
            return
        direction = unused[:, best] / np.sqrt(squares[best])
        residual = residual - (direction @ residual) * direction
        unused -= np.outer(direction, direction @ unused)
        sources.update(dict.fromkeys(terms[best].sources))

        # The F test of all terms so far, in the form of a beta distribution.
        unexplained = np.clip(residual.var(), _NEGLIGIBLE, 1)
        spare = rows - 1 - count
        log_chance = _log_beta_tail(spare / 2, count / 2, unexplained)
        log_chance += np.log(special.binom(len(terms), count))
        yield log_chance, Fit(1 - unexplained * (rows - 1) / spare, tuple(sources))


def _log_beta_tail(a: float, b: float, x: float) -> float:
    """Return log P(Beta(a, b) <= x), by the leading term of its series where that underflows."""
    if tail := special.betainc(a, b, x):
        return np.log(tail)
    return a * np.log(x) + b * np.log1p(-x) - np.log(a) - special.betaln(a, b)


def _standardised(values: Array) -> Array:
    scaled = (values - values.mean(axis=0)) / np.ptp(values, axis=0)  # squares cannot overflow
    return scaled / scaled.std(axis=0)
