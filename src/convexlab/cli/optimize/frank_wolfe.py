"""The answer of `convexlab optimize --method frank-wolfe`: the paper's method, with linear fits."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from convexlab.cli._console import working_on
from convexlab.cli._output import Answer
from convexlab.cli.optimize.plot import draw
from convexlab.cli.optimize.request import Request
from convexlab.readers.reading import Notify, listed
from convexlab.surfaces.linear_fits import Finding, best_of, cases, search
from convexlab.surfaces.measurements import Measurements

_FORMATS = dict.fromkeys(("best", "low", "high"), ".5g")


def run(runs: Measurements, request: Request, notify: Notify) -> Answer:
    """Search each combination of levels, and return the best with the estimates of the others."""
    findings = []
    for case in cases(runs, request.bounds_for, request.neighbors, notify):
        with working_on("Searching"):
            findings.append(search(case, maximize=request.maximize, neighbors=request.neighbors))
    best = best_of(findings)

    remarks = list(_remarks(best, request))
    remarks += [
        f"With {listed(other.case.levels)}, the estimate is {other.estimate:.6g}."
        for other in findings
        if other is not best
    ]
    setting = dict(zip(best.case.runs.settings, best.result.x, strict=True))
    return Answer(
        table=_table(best, runs.categories),
        summary=_summary(best, request),
        remarks=remarks,
        formats=_FORMATS,
        draw=partial(draw, best.case.runs, setting, None),
    )


def _table(best: Finding, categories: list[str]) -> pd.DataFrame:
    """Return a row for each setting that applies to the answer, the categories first."""
    case = best.case
    numbers = pd.DataFrame(
        {
            "setting": case.runs.settings.columns,
            "best": best.result.x,
            "low": case.low.to_numpy(),
            "high": case.high.to_numpy(),
        }
    )
    if not categories:
        return numbers
    levels = pd.DataFrame({"setting": categories, "best": case.levels}).dropna()
    return pd.concat([levels, numbers], ignore_index=True)


def _summary(best: Finding, request: Request) -> dict[str, Any]:
    runs = best.case.runs
    return {
        "target": runs.response.name,
        "maximize": request.maximize,
        "method": "frank-wolfe",
        "estimate": best.estimate,
        "samples": len(runs.settings),
        "n_neighbors": best.result.n_neighbors,
        "extrapolated": best.result.extrapolated,
        "hull_distance": best.result.hull_distance,
        "success": best.result.success,
    }


def _remarks(best: Finding, request: Request) -> Iterator[str]:
    runs = best.case.runs
    result = best.result
    measured = runs.best_response(maximize=request.maximize)
    yield (
        f"Estimated {runs.response.name} there: {best.estimate:.6g}. "
        f"The best measured is {measured:.6g}, noise included."
    )
    yield (
        f"The estimate is a linear fit to the nearest {result.n_neighbors:,} of "
        f"{len(runs.settings):,} rows. It understates the gain at an interior optimum."
    )
    if result.extrapolated:
        yield (
            f"Caution: this setting lies outside the sampled region, by {result.hull_distance:.2g} "
            "standard deviations. It is an extrapolation: measure there before relying on it."
        )
    if not result.success:
        yield "Caution: the search had not settled when it stopped."
