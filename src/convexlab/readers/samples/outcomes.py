"""Columns that were measured beside the target, and so are no settings.

Settings are chosen independently of each other, and outcomes depend on them. But an adaptive
search or a careful hand also moves settings together. So it takes two signs to leave a column out:
one in its values, and one in its label, which is a name like "val_loss" or a place after the
target. One sign alone leads at most to a question.
"""

import math
from functools import partial

import pandas as pd

from convexlab.readers.names import Vocabulary, words_of
from convexlab.readers.reading import quoted
from convexlab.readers.samples.candidates import Candidates
from convexlab.readers.samples.dependence import Fit, explain
from convexlab.readers.samples.design import (
    has_levels,
    has_regular_levels,
    is_evenly_spread,
    planned_factors,
)

OUTCOME = "outcome"

# The last word of a name that says "result".
_RESULT_WORDS = Vocabulary(
    "loss acc accuracy error err score f1 auc precision recall mse rmse mae mape r2 perplexity "
    "reward pred predicted prediction fit fits fitted resid residual residuals"
)
# Time is a usual factor too, so these say "result" only after the target.
_TIME_WORDS = Vocabulary("time duration seconds secs sec ms latency")

# The R² at which a column depends on others, and does so closely. Bounds between settings, such as
# a + b < 1, give about a third.
_MODERATE_R2 = 0.5
_HIGH_R2 = 0.8

# Rank correlations with the target. Any setting that matters can have a moderate one, and only a
# dominant one has a strong one.
_MODERATE_CORRELATION = 0.5
_STRONG_CORRELATION = 0.9
_PERFECT_CORRELATION = 1 - 1e-12
# In fewer rows, a correlation says nothing.
_MIN_CORRELATED_ROWS = 8
# With fewer different responses, a real setting can have the same ranks by chance.
_MIN_RANKED_RESPONSES = 10

# With this many runs at each point of a grid, a further setting may be drawn at random in each.
_MIN_DRAWS_PER_POINT = 4
# In a search that moves step by step, a setting's rank has at least this correlation with its last.
_MIN_AUTOCORRELATION = 0.4
# A value this many standard deviations from the mean can make a fit look good all by itself.
_OUTLIER_Z_SCORE = 3.5
# The mean of printed residuals, and their slope against the target, are right within this.
_RESIDUAL_TOLERANCE = 0.02
# Aliased factors have at most this many levels.
_FEW_LEVELS = 3
# A setting is seldom missing in more than this fraction of the runs, unless a category lacks it.
_MAX_FRACTION_MISSING = 0.25
# Text such as "62ms" is a measurement if it has more different values than a factor has levels.
_MAX_LEVELS_WITH_UNITS = 10


def remove_outcomes(candidates: Candidates) -> None:
    """Take out the outcomes and the doubtful columns.

    The surest tests come first, since an outcome that is still among the columns makes the
    settings that cause it look dependent. The last test needs the findings of all others.
    """
    _judge_same_ranks(candidates)
    _judge_unplanned(candidates)
    _judge_dependent(candidates)
    _doubt_lookalikes(candidates)
    _doubt_categories(candidates)
    _doubt_neighbours(candidates)


def _judge_same_ranks(candidates: Candidates) -> None:
    """Find what orders the runs as the target does: its rank, another unit, a dominant setting."""
    for name in _by_suspicion(candidates):
        if candidates.numbers.shape[1] == 1:
            return  # a lone setting may well have the response rise with it
        has_many_values = candidates.numbers[name].nunique() >= _MIN_RANKED_RESPONSES
        if has_many_values and _rank_correlation(candidates, name) > _PERFECT_CORRELATION:
            if _is_labelled_as_a_result(candidates, name):
                candidates.leave_out(name, OUTCOME)
            else:
                candidates.doubt(name, "ranks the runs as the target does")


def _judge_unplanned(candidates: Candidates) -> None:
    """Beside the factors of a planned design, take out the columns that follow no plan."""
    numbers = candidates.numbers
    factors = planned_factors(numbers)
    shares = candidates.shares()
    if not factors and all(candidates.has_levels(share) for share in shares):
        factors = shares
    if not factors:
        return

    runs_per_point = len(numbers) / len(numbers[factors].drop_duplicates())
    has_room_for_draws = runs_per_point >= _MIN_DRAWS_PER_POINT
    for name in candidates.undecided():
        if name in factors or (has_room_for_draws and candidates.looks_chosen(name)):
            continue
        if name in candidates.trailing and candidates.trailing.isdisjoint(factors):
            candidates.leave_out(name, OUTCOME)
        elif candidates.has_levels(name):
            continue  # it may be a factor outside the plan
        elif _has_name_of_a_result(candidates, name):
            candidates.leave_out(name, OUTCOME)
        else:
            candidates.doubt(name, f"has no levels, as {quoted(factors)} have")


def _judge_dependent(candidates: Candidates) -> None:
    """Find the columns that depend on the others, unless a search may have moved them so."""
    dependent = _dependent_columns(candidates)
    settings = [name for name in candidates.numbers if name not in dependent]
    is_local_search = _is_local_search(candidates, settings)
    # Only where the settings were laid out beforehand is dependence a sure sign.
    is_adaptive = is_local_search or not all(map(candidates.looks_chosen, settings))
    for name, fit in dependent.items():
        is_labelled = _is_labelled_as_a_result(candidates, name)
        if is_labelled and not is_adaptive:
            candidates.leave_out(name, OUTCOME)
        elif is_labelled or _depends_strongly(candidates, name, fit, is_local=is_local_search):
            candidates.doubt(name, f"varies with {quoted(fit.sources)}")


def _depends_strongly(candidates: Candidates, name: str, fit: Fit, *, is_local: bool) -> bool:
    """Tell whether a column's dependence is worth a question although its label is no sign."""
    # Levels speak for a setting, but too weakly to recommend it if there is a question anyway.
    is_excused = candidates.has_levels(name) and not candidates.doubts
    is_explained = fit.adjusted_r2 >= _HIGH_R2 and not is_excused
    if is_local:  # everything drifts together, so only the steps from run to run can tell
        steps = candidates.numbers[name].diff()
        return is_explained and abs(steps.corr(candidates.response.diff())) >= _STRONG_CORRELATION
    return is_explained or _rank_correlation(candidates, name) >= _STRONG_CORRELATION


def _dependent_columns(candidates: Candidates) -> dict[str, Fit]:
    """Return the columns that the others explain, each with its fit, by backward elimination.

    Outcomes also explain the settings. So the likeliest outcome is set aside first, and a fit that
    used it is made again without it.
    """
    rest = _predictors(candidates)
    ranks = rest.rank()
    fits = {name: _fit(name, rest, ranks) for name in candidates.undecided()}
    signs = {name: _signs_of_a_result(candidates, name) for name in fits}
    suspects: dict[str, Fit] = {}
    while fits := {name: fit for name, fit in fits.items() if fit.adjusted_r2 >= _MODERATE_R2}:
        name = max(reversed(fits), key=lambda name: (signs[name], round(fits[name].adjusted_r2, 1)))
        if suspects.keys().isdisjoint(fits[name].sources):
            suspects[name] = fits.pop(name)
            rest = rest.drop(columns=name)
        else:
            fits[name] = _fit(name, rest, ranks)
    return suspects


def _doubt_lookalikes(candidates: Candidates) -> None:
    """Ask about what resembles an outcome, although the other columns do not explain it."""
    for name in _by_suspicion(candidates):
        if len(candidates.remaining()) == 1:
            return
        if reason := _resemblance(candidates, name):
            candidates.doubt(name, reason)


def _resemblance(candidates: Candidates, name: str) -> str | None:
    """Return in what a column resembles an outcome, if it does."""
    correlation = _rank_correlation(candidates, name)
    is_named = _has_name_of_a_result(candidates, name)
    is_trailing = name in candidates.trailing
    is_sparse = candidates.numbers[name].isna().mean() > _MAX_FRACTION_MISSING
    if is_named and is_trailing and not candidates.has_levels(name):
        return "is named and placed like a result"
    if is_named and correlation >= _MODERATE_CORRELATION:
        return "moves with the target"
    if is_trailing and correlation >= _STRONG_CORRELATION:
        return "moves with the target"
    if is_sparse and correlation >= _MODERATE_CORRELATION and candidates.categories.empty:
        return "moves with the target, and is often missing"
    if _is_residual(candidates, name):
        return "looks like the residuals of a fit"

    # An adaptive search makes all its settings uneven, so only the odd one out is suspect.
    others = candidates.numbers.columns.drop(name).difference(list(candidates.trailing))
    is_odd = not candidates.looks_chosen(name) and all(map(candidates.looks_chosen, others))
    if is_odd and is_trailing:
        return "is spread like a measurement"
    return None


def _doubt_neighbours(candidates: Candidates) -> None:
    """Where there are outcomes, ask about the columns that are named or placed like them."""
    outcomes = [name for name, role in candidates.left_out.items() if role == OUTCOME]
    outcomes += candidates.doubts
    if not outcomes:
        return

    # Results are written together: between an outcome and the target, or from there to the end.
    header = candidates.header
    places = [header.index(name) for name in [candidates.response.name, *outcomes]]
    end = None if candidates.trailing.intersection(outcomes) else max(places)
    block = set(header[min(places) : end])
    if candidates.is_alphabetical or block.issuperset(candidates.remaining()):
        block = set()
    for name in candidates.undecided():
        is_alike = name in block or _has_name_of_a_result(candidates, name)
        if is_alike and not candidates.has_levels(name) and len(candidates.remaining()) > 1:
            candidates.doubt(name, "stands among the results")


def _doubt_categories(candidates: Candidates) -> None:
    """Ask about measurements with units, and about verdicts such as "passed" after the target."""
    for name, column in candidates.categories.items():
        if name in candidates.certain:
            continue
        levels = column.dropna().unique()
        if len(levels) > _MAX_LEVELS_WITH_UNITS and all(level[:1].isdigit() for level in levels):
            if column.value_counts().min() == 1:
                candidates.doubt(name, "holds many different amounts")
        elif name in candidates.trailing:
            mean_ranks = candidates.response.rank().groupby(column).transform("mean")
            if sources := explain(mean_ranks, candidates.numbers, products=False).sources:
                candidates.doubt(name, f"varies with {quoted(sources)}")


# The signs


def _by_suspicion(candidates: Candidates) -> list[str]:
    """Return the undecided columns, with the likeliest outcome first, or of equals the latest."""
    return sorted(candidates.undecided(), key=partial(_signs_of_a_result, candidates))[::-1]


def _signs_of_a_result(candidates: Candidates, name: str) -> tuple[float, ...]:
    """Return a key that sorts by name, then place, then number of levels, then uneven spread."""
    column = candidates.numbers[name]
    return (
        _has_name_of_a_result(candidates, name),
        name in candidates.trailing,
        column.nunique() if has_levels(column) else math.inf,
        not is_evenly_spread(column),
    )


def _is_labelled_as_a_result(candidates: Candidates, name: str) -> bool:
    return name in candidates.trailing or _has_name_of_a_result(candidates, name)


def _has_name_of_a_result(candidates: Candidates, name: str) -> bool:
    """Tell whether a name ends like "val_loss", or extends the target's as "yield_sd" does."""
    if name in candidates.trailing and _TIME_WORDS.occurs_in(name):
        return True
    words = words_of(name)
    target = words_of(candidates.response.name)
    extends_target = words[:-1] == target and bool(target)
    return extends_target or any(map(_RESULT_WORDS.is_all_of, words[-1:]))


def _rank_correlation(candidates: Candidates, name: str) -> float:
    """Return the size of a column's rank correlation with the target."""
    pair = pd.DataFrame({"column": candidates.numbers[name], "response": candidates.response})
    return abs(pair.corr("spearman", _MIN_CORRELATED_ROWS).fillna(0).iloc[0, 1])


def _is_residual(candidates: Candidates, name: str) -> bool:
    """Tell whether a column is what a fit to the other columns leaves of the target."""
    column = candidates.numbers[name]
    slope = column.cov(candidates.response) / column.var()
    miss = max(abs(column.mean() / column.std()), abs(abs(slope) - 1))
    if miss > _RESIDUAL_TOLERANCE or has_levels(column):
        return False
    # A centred setting can have a slope of 1 too, but is seldom so uncorrelated with the others.
    correlations = candidates.numbers.drop(columns=name).corrwith(column).abs()
    has_other_results = bool(candidates.left_out or candidates.doubts)
    return has_other_results or bool(correlations.max() < _RESIDUAL_TOLERANCE)


def _predictors(candidates: Candidates) -> pd.DataFrame:
    """Return the numbers, and an indicator of each level of each category."""
    indicators = [
        pd.get_dummies(column, prefix=name, prefix_sep="=", dtype=float)
        for name, column in candidates.categories.items()
    ]
    return pd.concat([candidates.numbers, *indicators], axis=1)


def _fit(name: str, columns: pd.DataFrame, ranks: pd.DataFrame) -> Fit:
    """Explain a column by the others: by ranks, which resist outliers, or as it is."""
    column = columns[name]
    others = columns.drop(columns=name)
    forms = [(ranks[name], others), (ranks[name], ranks[others.columns])]
    if (column - column.mean()).abs().max() < _OUTLIER_Z_SCORE * column.std():
        forms.append((column, others))
    # A fractional factorial sets a real factor of two or three levels to a product of others.
    products = column.nunique() > _FEW_LEVELS
    return max(explain(values, sources, products=products) for values, sources in forms)


def _is_local_search(candidates: Candidates, settings: list[str]) -> bool:
    """Tell whether each run lies near the one before, which makes all settings drift together."""
    response = candidates.response
    is_sorted = response.is_monotonic_increasing or response.is_monotonic_decreasing
    numbers = candidates.numbers
    is_planned = numbers.apply(lambda column: has_levels(column) or has_regular_levels(column))
    ranks = numbers.loc[:, ~is_planned.astype(bool)].rank()
    if is_sorted or not any(name in ranks for name in settings):
        return False  # the order of a ranking or a grid makes the outcomes drift too
    return bool(ranks.corrwith(ranks.shift()).mean() >= _MIN_AUTOCORRELATION)
