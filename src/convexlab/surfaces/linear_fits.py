"""The best setting by the Frank-Wolfe paper's method, which follows local linear fits.

The method knows numbers only. So each combination of levels is searched alone, and the best
estimate wins.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.errors import ExplainedError
from convexlab.frank_wolfe import Box, Domain, Polytope, local_regression_frank_wolfe
from convexlab.readers.reading import DataError, Notify, listed
from convexlab.surfaces.measurements import (
    Measurements,
    has_rows_for_a_plane,
    note_on_mixture,
    require_searchable,
    without_outliers,
)
from convexlab.surfaces.space import mixture_total, summing_to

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
    for levels, own in runs.by_category():
        own = own.without_unused_settings()
        if own.settings.empty or not has_rows_for_a_plane(own.settings):
            raise DataError(
                f"{runs.source} has too few rows or numeric settings with {listed(levels)}; "
                f"--ignore can leave out {listed(map(repr, runs.categories))}"
            )
        require_searchable(own)
        own = without_outliers(own, notify)
        _require_possible_neighbors(neighbors, own.settings)
        low, high = bounds_for(own.settings)
        yield _with_domain(levels, own, low, high, notify)


def search(case: Case, *, maximize: bool, neighbors: int | None) -> Finding:
    """Run the paper's method, with `neighbors` rows in each fit or else as many as it chooses."""
    sign = -1 if maximize else 1
    result = local_regression_frank_wolfe(
        case.runs.settings, sign * case.runs.response, case.domain, n_neighbors=neighbors
    )
    return Finding(case, sign * result.fun, result)


def best_of(findings: Sequence[Finding]) -> Finding:
    return min(findings, key=lambda finding: finding.result.fun)


def _require_possible_neighbors(neighbors: int | None, numbers: pd.DataFrame) -> None:
    rows, columns = numbers.shape
    if neighbors is not None and not columns < neighbors <= rows:
        raise ExplainedError(f"--neighbors must lie between {columns + 1} and {rows}")


def _with_domain(
    levels: tuple[Any, ...], runs: Measurements, low: pd.Series, high: pd.Series, notify: Notify
) -> Case:
    """Return the case with the box of its bounds, cut for a mixture by the plane of its total."""
    domain: Domain = Box(low, high)
    total = mixture_total(runs.settings)
    if total:
        notify(note_on_mixture(runs.source, total))
        runs = runs.with_settings(summing_to(total, runs.settings))
        domain = Polytope(A_eq=np.ones((1, low.size)), b_eq=[total], lower=low, upper=high)
    return Case(levels, runs, low, high, domain)
