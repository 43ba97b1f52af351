"""The answer of `convexlab optimize` from a response surface."""

import shlex
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from convexlab.cli._console import working_on
from convexlab.cli._output import Answer
from convexlab.cli.optimize.plot import draw
from convexlab.cli.optimize.request import Request
from convexlab.readers.reading import Notify, listed, quoted
from convexlab.surfaces.advice import Advice, Estimate, Goal
from convexlab.surfaces.measurements import (
    Measurements,
    note_on_mixture,
    require_searchable,
    without_outliers,
)
from convexlab.surfaces.selection import LOCAL, PROCESS, QUADRATIC
from convexlab.surfaces.uncertainty import LEVEL

_MODELS = {LOCAL: "local quadratic fits", QUADRATIC: "a quadratic", PROCESS: "a Gaussian process"}
_FORMATS = dict.fromkeys(("best", "low", "high", "plausible_low", "plausible_high"), ".5g")


def run(runs: Measurements, request: Request, notify: Notify) -> Answer:
    """Screen the runs, fit a surface, and return its advice."""
    runs = without_outliers(runs, notify)
    require_searchable(runs)
    runs = runs.without_unused_settings()

    goal = _goal(runs, request)
    with working_on("Fitting"):
        advice = Advice(runs.settings, runs.response, goal)
    if advice.space.mixture:
        notify(note_on_mixture(runs, advice.space.mixture))
    if counts := advice.space.short_counts():
        notify(
            f"{runs.source}: kept {quoted(counts)} whole. For numbers that only code levels, "
            f"--scale {shlex.quote(f'{counts[0]}=linear')} allows the values in between."
        )

    remarks = list(_remarks_on_estimate(advice, runs, request))
    if advice.is_conclusive:
        remarks += _remarks_on_doubts(advice)
    remarks += _remarks_on_extrapolation(advice)
    return Answer(
        table=_table(advice),
        summary=_summary(advice, runs, request),
        remarks=remarks,
        formats=_FORMATS,
        draw=partial(draw, runs, advice.best.setting, advice),
    )


def _goal(runs: Measurements, request: Request) -> Goal:
    numbers = runs.settings.drop(columns=runs.categories)
    low, high = request.bounds_for(numbers)
    method = None if request.method == "auto" else request.method
    return Goal(low, high, request.scales_for(numbers), maximize=request.maximize, method=method)


def _table(advice: Advice) -> pd.DataFrame:
    """Return a row for each setting that applies to the answer."""
    space = advice.space
    plausible = advice.plausible_ranges()
    names = pd.Index(advice.best.setting, name="setting")
    scales = [space.axes[name].scale if name in space.axes else "category" for name in names]
    columns = {
        "best": pd.Series(advice.best.setting),
        "low": space.low,
        "high": space.high,
        "plausible_low": plausible["min"],
        "plausible_high": plausible["max"],
        "scale": scales,
    }
    return pd.DataFrame(columns, index=names).reset_index()


def _summary(advice: Advice, runs: Measurements, request: Request) -> dict[str, Any]:
    return {
        "target": runs.response.name,
        "maximize": request.maximize,
        "method": advice.method,
        "estimate": advice.best.value,
        "interval": advice.best.interval,
        "samples": len(runs.settings),
        "n_neighbors": advice.rows_used,
        "extrapolated": advice.distance_outside > 0,
        "hull_distance": advice.distance_outside,
        "inside": None if advice.inside is None else advice.inside._asdict(),
        "explained": advice.explained,
        "prediction_error": advice.error,
        "plausible_levels": advice.plausible_levels(),
        "success": advice.is_conclusive,
    }


def _remarks_on_estimate(advice: Advice, runs: Measurements, request: Request) -> Iterator[str]:
    if not advice.is_conclusive:
        yield (
            "The data cannot tell which setting is best: no model predicts held-out rows clearly "
            "better than their mean does. The setting above is a guess; measure more."
        )
    measured = runs.best_response(maximize=request.maximize)
    yield (
        f"Estimated {runs.response.name} there: {_with_interval(advice.best)}. "
        f"The best measured is {measured:.6g}, noise included."
    )
    explained = max(advice.explained[advice.method], 0)
    yield (
        f"The model is {_MODELS[advice.method]}. On held-out rows it explains {explained:.1%} of "
        f"the variance, and misses by about {advice.error:.2g}."
    )


def _remarks_on_doubts(advice: Advice) -> Iterator[str]:
    if advice.explained[advice.method] < 1 / 2:
        yield "Caution: most of the variation is noise, or comes from something not logged."
    for name, levels in advice.plausible_levels().items():
        if len(levels) > 1:
            yield f"For {name}, the data cannot tell these apart: {listed(levels)}."


def _remarks_on_extrapolation(advice: Advice) -> Iterator[str]:
    if advice.distance_outside:
        yield (
            "Caution: this setting lies outside the sampled region, by "
            f"{advice.distance_outside:.2g} standard deviations. It is an extrapolation: measure "
            "there before relying on it."
        )
    if advice.inside is not None:
        setting = ", ".join(_named(name, value) for name, value in advice.inside.setting.items())
        yield f"The best setting inside it is {setting}, with {_with_interval(advice.inside)}."


def _named(name: str, value: str | float) -> str:
    return f"{name} {value}" if isinstance(value, str) else f"{name} {value:.5g}"


def _with_interval(estimate: Estimate) -> str:
    low, high = estimate.interval
    return f"{estimate.value:.5g} ({LEVEL:.0%} interval {low:.5g} to {high:.5g})"
