"""The best setting by the Frank-Wolfe paper's method, which follows local linear fits.

The method knows numbers only. So each combination of levels is searched alone, and the best
estimate wins.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.errors import ExplainedError
from convexlab.frank_wolfe import Box, Domain, Polytope, local_regression_frank_wolfe
from convexlab.readers.reading import DataError, Notify, listed
from convexlab.readers.samples.mixtures import find_mixture
from convexlab.surfaces.measurements import (
    Measurements,
    has_rows_for_a_plane,
    note_on_mixture,
    require_searchable,
    without_outliers,
)
from convexlab.surfaces.space import require_possible_mixture, with_exact_total

# Gives the lower and the upper bounds of the search, for a table of numeric settings.
BoundsFor = Callable[[pd.DataFrame], tuple[pd.Series, pd.Series]]


class Case(NamedTuple):
    """The screened runs of one combination of levels, and the domain to search for it."""

    levels: tuple[Any, ...]
    runs: Measurements
    low: pd.Series
    high: pd.Series
    domain: Domain


class Finding(NamedTuple):
    """Where the search of a case has ended."""

    case: Case
    estimate: float  # of the response there
    result: OptimizeResult  # that of `local_regression_frank_wolfe`


def cases(
    runs: Measurements, bounds_for: BoundsFor, neighbors: int | None, notify: Notify
) -> Iterator[Case]:
    """Yield each combination of levels that was tried, checked and ready to be searched."""
    if len(runs.categories) == runs.settings.shape[1]:
        raise DataError(
            f"{runs.source} has no column of numeric settings beside {runs.response.name!r}"
        )
    screened = []
    for levels, own in runs.by_category():
        own = own.without_unused_settings()
        if own.settings.empty or not has_rows_for_a_plane(own.settings):
            raise DataError(
                f"{runs.source} has too few rows or numeric settings with {listed(levels)} to "
                "search them alone; without --method and --neighbors, one model fits all rows"
            )
        require_searchable(own)
        screened.append((levels, without_outliers(own, notify)))
    _require_possible_neighbors(neighbors, [own.settings for _, own in screened])

    numeric = runs.settings.columns.drop(runs.categories)
    for levels, own in screened:
        # The user may bound a setting that only other levels have.
        low, high = bounds_for(own.settings.reindex(columns=numeric))
        used = own.settings.columns
        yield _with_domain(levels, own, low[used], high[used], notify)


def search(case: Case, *, maximize: bool, neighbors: int | None) -> Finding:
    """Run the paper's method, with `neighbors` rows in each fit or else as many as it chooses."""
    sign = -1 if maximize else 1
    result = local_regression_frank_wolfe(
        case.runs.settings, sign * case.runs.response, case.domain, n_neighbors=neighbors
    )
    return Finding(case, sign * result.fun, result)


def best_of(findings: Sequence[Finding]) -> Finding:
    return min(findings, key=lambda finding: finding.result.fun)


def _require_possible_neighbors(neighbors: int | None, tables: list[pd.DataFrame]) -> None:
    """Raise an error unless the number suits the numeric settings of every case."""
    fewest = max(numbers.shape[1] for numbers in tables) + 1
    most = min(len(numbers) for numbers in tables)
    if neighbors is None or fewest <= neighbors <= most:
        return
    if fewest > most:
        raise ExplainedError("no one number suits all categories, so leave out --neighbors")
    raise ExplainedError(f"--neighbors must lie between {fewest} and {most}")


def _with_domain(
    levels: tuple[Any, ...], runs: Measurements, low: pd.Series, high: pd.Series, notify: Notify
) -> Case:
    """Return the case with the box of its bounds, cut for a mixture by the plane of its total."""
    domain: Domain = Box(low, high)
    if mixture := find_mixture(runs.settings):
        require_possible_mixture(mixture, low, high)
        notify(note_on_mixture(runs, mixture))
        runs = runs.with_settings(with_exact_total(runs.settings, mixture))
        is_share = low.index.isin(mixture.shares)
        domain = Polytope(
            A_eq=[is_share.astype(float)], b_eq=[mixture.total], lower=low, upper=high
        )
    return Case(levels, runs, low, high, domain)
