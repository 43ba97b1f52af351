"""`convexlab optimize --method frank-wolfe`: the paper's method, with linear fits."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from convexlab.cli._console import working_on
from convexlab.cli._output import Answer
from convexlab.cli.optimize.plot import draw
from convexlab.cli.optimize.request import Request, check, ranges, without_outliers
from convexlab.errors import ExplainedError
from convexlab.frank_wolfe import Box, Domain, Polytope, local_regression_frank_wolfe
from convexlab.readers.reading import DataError, Notify, listed
from convexlab.surfaces.space import mixture_total


def run(
    path: Path, settings: pd.DataFrame, response: pd.Series, goal: Request, notify: Notify
) -> Answer:
    """Each combination of categories is searched alone, and the best estimate wins."""
    kinds, sign = list(settings.select_dtypes(object)), -1 if goal.maximize else 1
    if len(kinds) == settings.shape[1]:
        raise DataError(f"{path.name} has no column of numeric settings beside {response.name!r}")
    answers = {}
    for levels, own in settings.groupby(kinds, dropna=False) if kinds else [((), settings)]:
        numbers = own.drop(columns=kinds).dropna(axis=1, how="all")
        if len(own) < numbers.shape[1] + 2 or numbers.empty:
            raise DataError(
                f"{path.name} has too few rows or numeric settings with {listed(levels)}; "
                f"--ignore can leave out {listed(map(repr, kinds))}"
            )
        answers[levels] = _search(path, numbers, response[own.index], goal, notify)
    levels = min(answers, key=lambda key: sign * answers[key].summary["estimate"])
    chosen = pd.DataFrame({"setting": kinds, "best": levels}).dropna()
    others = [
        f"With {listed(key)}, the estimate is {answer.summary['estimate']:.6g}."
        for key, answer in answers.items()
        if key != levels
    ]
    best = answers[levels]
    table = pd.concat([chosen, best.table], ignore_index=True) if kinds else best.table
    return replace(best, table=table, remarks=[*best.remarks, *others])


def _search(
    path: Path, settings: pd.DataFrame, response: pd.Series, goal: Request, notify: Notify
) -> Answer:
    check(path, settings, response)
    settings, response = without_outliers(path, settings, response, notify)
    if goal.neighbors is not None and not settings.shape[1] < goal.neighbors <= len(settings):
        raise ExplainedError(
            f"--neighbors must lie between {settings.shape[1] + 1} and {len(settings)}"
        )
    low, high = ranges(settings, goal.bounds)

    domain: Domain = Box(low, high)
    if whole := mixture_total(settings):
        notify(f"{path.name}: every row sums to {whole}, so the settings are kept a mixture.")
        settings = settings.div(settings.sum(axis=1) / whole, axis=0)
        domain = Polytope(A_eq=np.ones((1, low.size)), b_eq=[whole], lower=low, upper=high)

    sign = -1 if goal.maximize else 1
    with working_on("Searching"):
        result = local_regression_frank_wolfe(
            settings, sign * response, domain, n_neighbors=goal.neighbors
        )
    estimate, observed = sign * result.fun, sign * (sign * response).min()
    remarks = [
        f"Estimated {response.name} there: {estimate:.6g}. The best measured is {observed:.6g}, "
        "noise included.",
        f"The estimate is a linear fit to the nearest {result.n_neighbors:,} of "
        f"{len(settings):,} rows. "
        "It understates the gain at an interior optimum.",
    ]
    if result.extrapolated:
        remarks.append(
            f"Caution: this setting lies outside the sampled region, by {result.hull_distance:.2g} "
            "standard deviations. It is an extrapolation: measure there before relying on it."
        )
    if not result.success:
        remarks.append("Caution: the search had not settled when it stopped.")
    table = pd.DataFrame(
        {
            "setting": settings.columns,
            "best": result.x,
            "low": low.to_numpy(),
            "high": high.to_numpy(),
        }
    )
    summary = {
        "target": response.name,
        "maximize": goal.maximize,
        "method": "frank-wolfe",
        "estimate": estimate,
        "samples": len(settings),
    }
    summary |= {
        key: result[key] for key in ("n_neighbors", "extrapolated", "hull_distance", "success")
    }
    formats = dict.fromkeys(("best", "low", "high"), ".5g")
    best = dict(zip(settings, result.x, strict=True))
    return Answer(table, summary, remarks, formats, partial(draw, settings, response, best, None))
