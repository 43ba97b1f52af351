"""The marks that choosing leaves on a column of numbers: levels, an even spread, a fixed total.

A measurement has none of them. Gaps are NaN throughout.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array

# Levels recur. The smallest usual designs have 3 of them in 5 runs, or 5 in 9.
_MAX_LEVELS_PER_ROW = 0.6
# Levels may miss their mirror images by this share of their range, as rounded axial points do.
_SYMMETRY_TOLERANCE = 0.02
# A plan makes its factors uncorrelated but for rounding. Random draws seldom come this near.
_MAX_PLANNED_CORRELATION = 0.005
# Response-surface designs repeat their centre at least this often.
_MIN_CENTRE_RUNS = 3
# Kolmogorov's statistic, times the root of the count, exceeds this in 1 of 1000 uniform samples.
_MAX_UNEVENNESS = 1.95
# Whole numbers that go no further from zero than this, on both sides of it, are coded levels.
_MAX_CODED_LEVEL = 2
# So are this many levels at any distance, if they mirror each other.
_MAX_MIRRORED_LEVELS = 7

# Shares may miss a usual total by this share of it, which lets three be rounded to whole per cent.
_USUAL_TOTALS = (1, 100)
_TOTAL_TOLERANCE = 0.015
# Without such a total, or beside other settings, the sum must vary this much less than any share,
# in so many more distinct rows than there are shares.
_MAX_VARIATION_OF_SUM = 0.06
_SPARE_MIXTURE_ROWS = 3
# Two columns with any other fixed sum are rather one quantity, counted from both ends.
_MIN_SHARES_OF_UNUSUAL_TOTAL = 3


class Mixture(NamedTuple):
    """Columns that have the same sum in every row."""

    shares: list[str]
    total: float


def levels_of(column: pd.Series) -> Array:
    """Return the distinct values in ascending order."""
    return np.unique(column.dropna())


def has_levels(column: pd.Series) -> bool:
    """Tell whether a column keeps returning to a few values."""
    return bool(column.nunique() <= _MAX_LEVELS_PER_ROW * column.count())


def has_regular_levels(column: pd.Series) -> bool:
    """Tell whether the levels lie symmetrically about their middle, or their logarithms do."""
    return any(_is_symmetric(levels) for levels in _on_both_scales(levels_of(column)))


def is_evenly_spread(column: pd.Series) -> bool:
    """Tell whether the values could be uniform draws, or their logarithms could."""
    for values in _on_both_scales(np.sort(column.dropna())):
        positions = (values - values[0]) / np.ptp(values)
        distance = np.abs(positions - np.linspace(0, 1, values.size)).max()
        if distance * np.sqrt(values.size) <= _MAX_UNEVENNESS:
            return True
    return False


def are_coded_levels(levels: Array) -> bool:
    """Tell whether sorted levels stand for steps down and up from a centre, as -1, 0 and 1 do."""
    if levels[0] >= 0 or levels.size > _MAX_MIRRORED_LEVELS:
        return False
    if np.array_equal(levels, -levels[::-1]):
        return True
    return bool(0 in levels and np.abs(levels).max() <= _MAX_CODED_LEVEL)


def planned_factors(numbers: pd.DataFrame) -> list[str]:
    """Return the factors of a grid or a classical design: balanced, and mutually uncorrelated."""
    factors: list[str] = []
    for name, column in numbers.items():
        if has_levels(column) and _is_balanced(column):
            correlations = [abs(column.corr(numbers[factor])) for factor in factors]
            if max(correlations, default=0) <= _MAX_PLANNED_CORRELATION:
                factors.append(name)
    return factors if len(factors) > 1 else _factors_round_a_centre(numbers)


def _factors_round_a_centre(numbers: pd.DataFrame) -> list[str]:
    """Return the factors of a design that has lost a run, if only its centre was replicated."""
    factors = [
        name
        for name, column in numbers.items()
        if has_levels(column) and column.min() < column.mode().iloc[0] < column.max()
    ]
    if len(factors) < 2:
        return []
    runs = numbers[factors].value_counts()
    return factors if (runs > 1).sum() == 1 and runs.max() >= _MIN_CENTRE_RUNS else []


def find_mixture(numbers: pd.DataFrame) -> Mixture | None:
    """Return the columns that are the shares of a mixture, if there are such."""
    amounts = numbers.loc[:, (numbers >= 0).all()]
    if amounts.shape[1] < 2:
        return None
    if amounts.shape == numbers.shape and (total := _usual_total(amounts)):
        return Mixture(list(amounts), total)

    shares = _with_steadiest_sum(amounts.loc[:, amounts.nunique() > 1])
    if shares.shape[1] < 2 or len(shares.drop_duplicates()) < shares.shape[1] + _SPARE_MIXTURE_ROWS:
        return None
    sums = shares.sum(axis=1)
    if sums.std() > _MAX_VARIATION_OF_SUM * shares.std().min():
        return None
    if total := _usual_total(shares):
        return Mixture(list(shares), total)
    if shares.shape[1] < _MIN_SHARES_OF_UNUSUAL_TOTAL:
        return None
    return Mixture(list(shares), float(sums.median()))


def _usual_total(shares: pd.DataFrame) -> float | None:
    sums = shares.sum(axis=1)
    for total in _USUAL_TOTALS:
        if np.allclose(sums, total, rtol=_TOTAL_TOLERANCE):
            return total
    return None


def _with_steadiest_sum(amounts: pd.DataFrame) -> pd.DataFrame:
    """Return the columns whose sum varies least, as far as a search by regression finds them.

    In a mixture, each share is the total less the others. So regressed on all other columns, it
    has the coefficient -1 on those, and 0 on the rest.
    """
    if amounts.shape[1] < 2:
        return amounts
    deviations = amounts.std().to_numpy()
    ridge = _MAX_VARIATION_OF_SUM**4 * np.eye(amounts.shape[1])  # far below any rounding allowed
    precision = np.linalg.inv(np.corrcoef(amounts, rowvar=False) + ridge)
    precision /= np.outer(deviations, deviations)
    is_fellow = (precision / precision.diagonal()[:, None]).round() == 1

    groups = [amounts.loc[:, row] for row in is_fellow if row.sum() > 1]
    return min(
        groups,
        key=lambda shares: shares.sum(axis=1).std() / shares.std().min(),
        default=amounts.iloc[:, :0],
    )


def _on_both_scales(ascending: Array) -> list[Array]:
    return [ascending, np.log(ascending)] if ascending[0] > 0 else [ascending]


def _is_symmetric(levels: Array) -> bool:
    return bool(np.ptp(levels + levels[::-1]) <= _SYMMETRY_TOLERANCE * np.ptp(levels))


def _is_balanced(column: pd.Series) -> bool:
    """Tell whether the k-th lowest level was run as often as the k-th highest, for every k."""
    _, counts = np.unique(column.dropna(), return_counts=True)
    return not column.hasnans and np.array_equal(counts, counts[::-1])
