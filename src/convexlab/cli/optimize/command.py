"""`convexlab optimize`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from convexlab.cli._console import working_on
from convexlab.cli._output import Answer
from convexlab.cli.optimize import frank_wolfe as _optimize_frank_wolfe
from convexlab.cli.optimize.plot import draw
from convexlab.cli.optimize.request import Request, check, ranges, scales, without_outliers
from convexlab.errors import ExplainedError
from convexlab.readers.reading import Notify, ReadOptions, SampleRoles, listed
from convexlab.readers.samples.measurements import read_measurements
from convexlab.surfaces.advice import Advice, Estimate, Goal
from convexlab.surfaces.selection import LOCAL, PROCESS, QUADRATIC
from convexlab.surfaces.uncertainty import LEVEL

_MODELS = {LOCAL: "local quadratic fits", QUADRATIC: "a quadratic", PROCESS: "a Gaussian process"}
_NUMBERS = ("best", "low", "high", "plausible_low", "plausible_high")
_POOR = 0.5


def run(
    path: Path, roles: SampleRoles, request: Request, options: ReadOptions, notify: Notify
) -> Answer:
    as_in_the_paper = request.method == "frank-wolfe" or request.neighbors is not None
    if as_in_the_paper and (request.scales or request.method in _MODELS):
        raise ExplainedError("--neighbors is for --method frank-wolfe, and --scale for the others")
    settings, response, reading = read_measurements(path, roles, options, notify)
    search = _optimize_frank_wolfe.run if as_in_the_paper else _with_a_surface
    return replace(search(path, settings, response, request, notify), readings=[reading])


def _with_a_surface(
    path: Path, settings: pd.DataFrame, response: pd.Series, request: Request, notify: Notify
) -> Answer:
    settings, response = without_outliers(path, settings, response, notify)
    check(path, settings, response)
    numbers = settings.select_dtypes(exclude=object).dropna(axis=1, how="all")
    settings = settings.dropna(axis=1, how="all")
    method = request.method if request.method in _MODELS else None
    goal = Goal(
        *ranges(numbers, request.bounds), scales(numbers, request.scales), request.maximize, method
    )
    with working_on("Fitting"):
        advice = Advice(settings, response, goal)
    if total := advice.space.total:
        notify(f"{path.name}: every row sums to {total}, so the settings are kept a mixture.")

    summary = {
        "target": response.name,
        "maximize": request.maximize,
        "method": advice.method,
        "estimate": advice.best.value,
        "interval": advice.best.interval,
        "samples": len(settings),
        "n_neighbors": advice.rows_used,
        "extrapolated": advice.distance_outside > 0,
        "hull_distance": advice.distance_outside,
        "inside": advice.inside and advice.inside._asdict(),
        "explained": advice.explained,
        "prediction_error": advice.error,
        "plausible_levels": advice.plausible_levels(),
        "success": advice.is_conclusive,
    }
    remarks = list(_remarks(advice, response, request.maximize))
    picture = partial(draw, settings, response, advice.best.setting, advice)
    return Answer(_table(advice), summary, remarks, dict.fromkeys(_NUMBERS, ".5g"), picture)


def _table(advice: Advice) -> pd.DataFrame:
    space, plausible = advice.space, advice.plausible_ranges()
    columns = {
        "best": pd.Series(advice.best.setting),
        "low": space.low,
        "high": space.high,
        "plausible_low": plausible["min"],
        "plausible_high": plausible["max"],
        "scale": pd.Series({name: axis.scale for name, axis in space.axes.items()}),
    }
    table = pd.DataFrame(columns, index=pd.Index(advice.best.setting, name="setting"))
    return table.assign(
        scale=table["scale"].astype(object).where(table["scale"].notna(), "category")
    ).reset_index()


def _in_words(estimate: Estimate) -> str:
    low, high = estimate.interval
    return f"{estimate.value:.5g} ({LEVEL:.0%} interval {low:.5g} to {high:.5g})"


def _remarks(advice: Advice, response: pd.Series, maximize: bool) -> Iterator[str]:
    explained, measured = (
        advice.explained[advice.method],
        response.max() if maximize else response.min(),
    )
    if not advice.is_conclusive:
        yield (
            "The data cannot tell which setting is best: no model predicts held-out rows clearly "
            "better than their mean does. The setting above is a guess; measure more."
        )
    yield (
        f"Estimated {response.name} there: {_in_words(advice.best)}. The best measured is "
        f"{measured:.6g}, noise included."
    )
    yield (
        f"The model is {_MODELS[advice.method]}. On held-out rows it explains "
        f"{max(explained, 0):.1%} of the variance, and misses by about {advice.error:.2g}."
    )
    if advice.is_conclusive and explained < _POOR:
        yield "Caution: most of the variation is noise, or comes from something not logged."
    for name, levels in advice.plausible_levels().items():
        if advice.is_conclusive and levels[1:]:
            yield f"For {name}, the data cannot tell these apart: {listed(levels)}."
    if advice.distance_outside:
        yield (
            "Caution: this setting lies outside the sampled region, by "
            f"{advice.distance_outside:.2g} standard deviations. It is an extrapolation: measure "
            "there before relying on it."
        )
    if advice.inside:
        setting = ", ".join(
            f"{name} {value if isinstance(value, str) else format(value, '.5g')}"
            for name, value in advice.inside.setting.items()
        )
        yield f"The best setting inside it is {setting}, with {_in_words(advice.inside)}."
