"""The picture of `convexlab optimize`: a panel for each setting."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from convexlab.palette import BLUE, GREY, SKY, VERMILION
from convexlab.surfaces.advice import Advice
from convexlab.surfaces.axis import Axis
from convexlab.surfaces.measurements import Measurements
from convexlab.surfaces.uncertainty import LEVEL

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Four rows of three panels fill a page.
_MAX_PANELS = 12
_PANELS_PER_ROW = 3

# Longer logs are thinned to about this many dots, since more would only hide one another.
_DOTS_PER_PANEL = 5000

_FIT_LABEL = "fit through the answer"
_BAND_LABEL = f"{LEVEL:.0%} band of the fit"


def draw(
    runs: Measurements, best: Mapping[str, Any], advice: Advice | None, figure: "Figure"
) -> None:
    """Draw the response against each setting, with the best value and, if there is one, the fit."""
    names = list(best)[:_MAX_PANELS]
    columns = min(len(names), _PANELS_PER_ROW)
    rows = math.ceil(len(names) / columns)
    figure.set_size_inches(max(1 + 3 * columns, 6), 0.9 + 2.6 * rows)

    legend: dict[str, Any] = {}
    for position, name in enumerate(names, 1):
        axes = figure.add_subplot(rows, columns, position)
        _draw_runs(axes, runs, name)
        if advice is not None and name in advice.space.axes:
            _draw_curve(axes, advice.section(name), advice.space.axes[name])
        elif advice is not None:
            _draw_levels(axes, advice.section(name))
        _mark_best(axes, best[name])
        axes.set(xlabel=name, ylabel=runs.response.name)
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))

    if advice is not None and not advice.is_conclusive:
        figure.suptitle("The data cannot tell which setting is best")
    figure.legend(
        legend.values(),
        legend.keys(),
        loc="outside lower center",
        ncols=4 if columns == _PANELS_PER_ROW else 2,
        frameon=False,
    )


def _draw_runs(axes: "Axes", runs: Measurements, name: str) -> None:
    stride = max(len(runs.settings) // _DOTS_PER_PANEL, 1)
    values = runs.settings[name][::stride].dropna()
    response = runs.response[values.index]
    axes.plot(list(values), response, ".", color=GREY, alpha=0.6, label="measured")


def _mark_best(axes: "Axes", value: str | float) -> None:
    (position,) = axes.xaxis.convert_units([value])  # a level's name becomes its place
    axes.axvline(position, color=VERMILION, linestyle="--", linewidth=1, label="best setting")


def _draw_levels(axes: "Axes", section: pd.DataFrame) -> None:
    positions = axes.xaxis.convert_units(list(section.index))
    axes.vlines(positions, section["low"], section["high"], SKY, linewidth=5, label=_BAND_LABEL)
    axes.plot(positions, section["fit"], "_", color=BLUE, markersize=14, label=_FIT_LABEL)
    axes.margins(x=0.15)


def _draw_curve(axes: "Axes", section: pd.DataFrame, axis: Axis) -> None:
    axes.fill_between(
        section.index,
        section["low"],
        section["high"],
        color=SKY,
        alpha=0.35,
        linewidth=0,
        label=_BAND_LABEL,
    )
    axes.plot(section.index, section["fit"], color=BLUE, label=_FIT_LABEL)
    if not axis.is_log:
        return

    if axis.shift:  # the axis starts at zero
        axes.set_xscale("symlog", linthresh=2 * axis.shift)
    else:
        axes.set_xscale("log")
    # The usual labels are formulas, and those are turned off for the sake of names.
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
