"""Columns that follow exactly from others, and so are not free to move.

They are copies of a factor in another code, labels of the runs, and formulas such as a total.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.names import Vocabulary, name_key
from convexlab.readers.reading import quoted
from convexlab.readers.samples.candidates import Candidates
from convexlab.readers.samples.dependence import explain
from convexlab.readers.samples.design import has_levels, has_regular_levels, levels_of
from convexlab.readers.samples.mixtures import find_mixture

DERIVED = "derived"

_LEVEL_WORDS = Vocabulary("low high lo hi l h min max small large short long cold hot slow fast")

# Printing leaves an error of up to this fraction of a column's spread, if its sources were rounded.
_ROUNDING_OF_SOURCES = 0.01
# Its own last digit may leave more, but a miss past this fraction is no longer taken for rounding.
_MAX_ROUNDING = 0.1
# Such rounding leaves a correlation of sqrt(1 - 0.1²) = 0.995, or a little less between ranks.
_MIN_CORRELATION_OF_COPIES = 0.98
# Fewer rows than this lie on a line, or rise together, by coincidence.
_MIN_ROWS = 4
# Coded factors and standard scores stay this near to zero, and their mean this near for their size.
_MAX_CODE = 4
_MAX_OFF_CENTRE = 0.25
# A factor that was scaled to run from 0 to 1 covers at least this much of that range.
_MIN_UNIT_RANGE = 0.8
# Names such as A or x12 are those of codes.
_MAX_LETTERS_OF_CODE = 3
# A copy with less than this fraction of its original's different values was rounded.
_MAX_VALUES_OF_ROUNDED_COPY = 0.7
# A formula keeps this fraction of each source's different values. A square merges two into one.
_MIN_VALUES_OF_FORMULA = 0.5
# People choose levels with up to this many significant digits.
_ROUND_DIGITS = 3
# Past this many decimals, the last digit is taken to be too fine to matter.
_MAX_DECIMALS = 3


def remove_derived(candidates: Candidates) -> None:
    """Take out the columns that follow from others, so that each factor stays in its own units."""
    remove_copies(candidates)  # first, as a copy would make a formula of its original
    _remove_labels(candidates)
    _remove_point_types(candidates)
    remove_formulas(candidates)


# Copies


def remove_copies(candidates: Candidates) -> None:
    """Of two columns that hold one factor, take out the one that is the code."""
    numbers = candidates.numbers
    # A copy is correlated with its original, which spares the test of most pairs.
    correlations = [numbers.corr(kind, _MIN_ROWS).abs() for kind in ("pearson", "spearman")]
    is_alike = np.fmax(*correlations) > _MIN_CORRELATION_OF_COPIES
    for first, second in np.argwhere(np.triu(is_alike, 1)):
        names = numbers.columns[[first, second]]
        if not all(name in candidates.numbers for name in names):
            continue
        pair = numbers[names].dropna()
        if not _are_copies(pair) or _are_two_shares(pair):
            continue
        copy = _copy_in(pair, candidates)
        (original,) = pair.columns.drop(copy)
        if copy in candidates.certain:
            continue
        # 1, 2, 3 under a real name may as well be a count, from which the other column follows.
        may_be_count = _numbers_the_levels(pair[copy]) and len(copy) > _MAX_LETTERS_OF_CODE
        if may_be_count and copy == pair.columns[0] and pair[copy].nunique() > 2:
            candidates.doubt(copy, f"changes only together with {original!r}")
        else:
            candidates.leave_out(copy, DERIVED)


def _are_two_shares(pair: pd.DataFrame) -> bool:
    return pair.corr().iloc[0, 1] < 0 and find_mixture(pair) is not None


def _are_copies(pair: pd.DataFrame) -> bool:
    """Tell whether two columns have matching levels, or lie on a line or a logarithmic curve."""
    first, second = (pair[name] for name in pair)
    if has_levels(first) and first.nunique() == second.nunique() and _determines(first, second):
        ordered = second.iloc[np.argsort(first.to_numpy())]
        return ordered.is_monotonic_increasing or ordered.is_monotonic_decreasing
    return _is_affine(first, second) or _is_log_of(first, second) or _is_log_of(second, first)


def _copy_in(pair: pd.DataFrame, candidates: Candidates) -> str:
    """Return the one of two columns that is the copy. The first test that parts them decides."""
    first, second = pair
    tests: list[Callable[[str, str], bool]] = [
        lambda _, other: other in candidates.certain,
        lambda name, other: _is_centred_code(pair[name], pair[other]),
        lambda name, _: name in candidates.trailing,
        lambda name, other: _is_other_code(pair[name], pair[other]),
        lambda name, other: _is_coarser(pair[name], pair[other]),
    ]
    for is_copy in tests:
        if is_copy(first, second) != is_copy(second, first):
            return first if is_copy(first, second) else second
    return second


def _is_centred_code(column: pd.Series, other: pd.Series) -> bool:
    """Tell whether a column codes the other around zero, as -1, 0, 1 do 110, 120, 130."""
    size = column.abs().max()
    if column.min() >= 0 or size > _MAX_CODE or abs(column.mean()) > _MAX_OFF_CENTRE * size:
        return False
    is_rescaled = _is_affine(column, other) or _is_log_of(column, other)
    return is_rescaled or has_regular_levels(other) or _is_round(other)


def _is_other_code(column: pd.Series, other: pd.Series) -> bool:
    """Tell whether a column numbers the other's levels, scales it to 0..1, or is its logarithm."""
    is_numbering = _numbers_the_levels(column)
    if is_numbering and _is_round(other):
        return True
    if _is_affine(column, other):
        return _is_scaled_to_unit_range(column, other)
    # 1, 2, 3 may as well be a count, with which the other column grows exponentially.
    return _is_log_of(column, other) and not (is_numbering and column.min() > 0)


def _is_coarser(column: pd.Series, other: pd.Series) -> bool:
    return bool(column.nunique() < _MAX_VALUES_OF_ROUNDED_COPY * other.nunique())


def _is_affine(first: pd.Series, second: pd.Series) -> bool:
    r2 = np.corrcoef(first.to_numpy(), second.to_numpy())[0, 1] ** 2
    return _is_rounding(r2, first) or _is_rounding(r2, second)


def _is_log_of(column: pd.Series, other: pd.Series) -> bool:
    return bool(other.min() > 0) and _is_affine(column, np.log(other))


def _is_scaled_to_unit_range(column: pd.Series, other: pd.Series) -> bool:
    """Tell whether a column is the other, stretched or shrunk to run from 0 to 1."""
    is_per_cent = np.allclose(100 * column, other, atol=1)
    if is_per_cent or not column.between(0, 1).all():
        return False
    least_range = np.ptp(other) if other.between(0, 1).all() else _MIN_UNIT_RANGE
    return bool(np.ptp(column) > least_range)


def _numbers_the_levels(column: pd.Series) -> bool:
    levels = levels_of(column)
    return bool(levels[0] in (0, 1) and (np.diff(levels) == 1).all())


def _is_round(column: pd.Series) -> bool:
    return all(float(f"{level:.{_ROUND_DIGITS}g}") == level for level in levels_of(column))


# Labels


def _remove_labels(candidates: Candidates) -> None:
    """Take out each category that names the levels of numbers, as "low" and "high" do.

    The numbers may instead describe the category, as a boiling point does a solvent.
    """
    numbers = candidates.numbers
    for name, label in candidates.categories.items():
        if not has_levels(label):
            continue
        named = [column for column in numbers if _determines(label, numbers[column])]
        if not named or not _determines(_combinations_of(numbers[named]), label):
            continue
        if name in candidates.certain or candidates.trailing.issuperset(named):
            if name not in candidates.trailing:
                for column in set(named) - candidates.certain:
                    candidates.leave_out(column, DERIVED)
        elif len(named) == numbers.shape[1] > 1 or _names_levels(label, numbers[named]):
            candidates.leave_out(name, DERIVED)
        else:
            candidates.doubt(name, f"changes only together with {quoted(named)}")


def _names_levels(label: pd.Series, numbers: pd.DataFrame) -> bool:
    """Tell whether the numbers are spaced as levels are. Any two are, so then the label tells."""
    if label.nunique() == 2:
        return all(_LEVEL_WORDS.is_all_of(word) or word in ("-", "+") for word in label.dropna())
    return bool(numbers.apply(has_regular_levels).all())


def _remove_point_types(candidates: Candidates) -> None:
    """Take out a column that tells centre, axial and corner runs apart, by any name or code."""
    numbers = candidates.numbers
    factors = numbers[[name for name in numbers if _has_centre_level(numbers[name])]]
    is_off_centre = factors != [np.median(levels_of(factors[name])) for name in factors]
    for name, column in [*numbers.items(), *candidates.categories.items()]:
        others = is_off_centre.drop(columns=name, errors="ignore")
        distances = others.sum(axis=1)
        has_centre = others.shape[1] > 1 and distances.min() == 0
        if has_centre and name not in candidates.certain and _determines(distances, column):
            candidates.leave_out(name, DERIVED)


def _has_centre_level(column: pd.Series) -> bool:
    return has_levels(column) and column.nunique() % 2 == 1 and has_regular_levels(column)


def _determines(key: pd.Series, column: pd.Series) -> bool:
    """Tell whether rows that agree in `key` agree in `column`."""
    key_codes, keys = pd.factorize(key, use_na_sentinel=False)
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return np.unique(key_codes * len(values) + codes).size == len(keys)


def _combinations_of(columns: pd.DataFrame) -> pd.Series:
    return columns.groupby(list(columns), dropna=False).ngroup()


# Formulas


class _Formula(NamedTuple):
    """The signs that a column was computed from others, not they from it, the strongest first."""

    is_trailing: bool
    is_named_after_sources: bool
    lacks_levels: bool
    # A total is correlated with each of its parts, and they are not with one another.
    least_correlation: float
    position: int
    name: str


def remove_formulas(candidates: Candidates) -> None:
    """Take out totals, products, ratios and squares, one at a time.

    If c = a + b, then also a = c - b. So of all that follow from others, the likeliest goes first.
    """
    suspects = set(candidates.numbers)
    while formulas := _formulas_among(suspects, candidates):
        candidates.leave_out(max(formulas).name, DERIVED)
        suspects = {formula.name for formula in formulas}


def _formulas_among(suspects: set[str], candidates: Candidates) -> list[_Formula]:
    numbers = candidates.numbers
    counts = numbers.nunique()
    formulas = []
    for name in sorted(suspects.intersection(candidates.undecided())):
        # Outcomes have so many values that a few of them can reproduce a factor's levels.
        coarse = numbers.loc[:, _MIN_VALUES_OF_FORMULA * counts <= counts[name]]
        if sources := _sources_of_formula(name, coarse):
            formula = _Formula(
                is_trailing=name in candidates.trailing,
                is_named_after_sources=_is_named_after(name, sources),
                lacks_levels=not candidates.has_levels(name),
                least_correlation=round(numbers[sources].corrwith(numbers[name]).abs().min(), 1),
                position=numbers.columns.get_loc(name),
                name=name,
            )
            formulas.append(formula)
    return formulas


def _sources_of_formula(name: str, numbers: pd.DataFrame) -> list[str]:
    """Return the columns from which one can be computed, as it is or in logarithms."""
    column = numbers[name]
    others = numbers.drop(columns=name)
    for values in [column, np.log(column)] if column.min() > 0 else [column]:
        fit = explain(values, others)
        if fit.sources and _is_rounding(fit.adjusted_r2, values):
            sources = list(fit.sources)
            # A fractional factorial sets a real factor to the product of two others.
            if _has_two_levels(numbers[[name, *sources]]) and not _is_named_after(name, sources):
                return []
            return sources
    return []


def _has_two_levels(factors: pd.DataFrame) -> bool:
    """Tell whether each factor has two levels, but for runs at the centre of all of them."""
    is_inside = (factors > factors.min()) & (factors < factors.max())
    return bool((factors[~is_inside.all(axis=1)].nunique() == 2).all())


def _is_named_after(name: str, sources: list[str]) -> bool:
    return all(name_key(source) in name_key(name) for source in sources)


def _is_rounding(r2: float, column: pd.Series) -> bool:
    """Tell whether a fit with this R² misses a column by no more than rounding."""
    if r2 < 1 - _MAX_ROUNDING**2:
        return False
    values = column.dropna().to_numpy()
    miss = np.sqrt(max(1 - r2, 0)) * values.std()
    # One wild value must not make every other miss look small.
    spread = min(values.std(), np.ptp(np.quantile(values, [0.1, 0.9])) or np.inf)
    last_digit = 0.0 if has_levels(column) else _last_digit(values)
    allowed = np.clip(last_digit / 2, _ROUNDING_OF_SOURCES * spread, _MAX_ROUNDING * spread)
    return bool(miss <= allowed)


def _last_digit(values: Array) -> float:
    """Return the unit of the last decimal that is printed, or 0 if there are many."""
    for decimals in range(_MAX_DECIMALS + 1):
        if np.array_equal(values, values.round(decimals)):
            return 10.0**-decimals
    return 0.0
