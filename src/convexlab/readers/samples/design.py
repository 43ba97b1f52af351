"""The marks that choosing leaves on a column of numbers: levels, an even spread, a plan.

A measurement has none of them. Gaps are NaN throughout.
"""

import numpy as np
import pandas as pd

from convexlab.core.checks import Array

# Levels recur. The smallest usual designs have 3 of them in 5 runs, or 5 in 9.
_MAX_LEVELS_PER_ROW = 0.6
# Levels may miss their mirror images by this fraction of their range, as rounded axial points do.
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


def _on_both_scales(ascending: Array) -> list[Array]:
    return [ascending, np.log(ascending)] if ascending[0] > 0 else [ascending]


def _is_symmetric(levels: Array) -> bool:
    return bool(np.ptp(levels + levels[::-1]) <= _SYMMETRY_TOLERANCE * np.ptp(levels))


def _is_balanced(column: pd.Series) -> bool:
    """Tell whether the k-th lowest level was run as often as the k-th highest, for every k."""
    _, counts = np.unique(column.dropna(), return_counts=True)
    return not column.hasnans and np.array_equal(counts, counts[::-1])
