"""The picture of `convexlab optimize`: a panel for each setting."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from convexlab.palette import BLUE, GREY, SKY, VERMILION
from convexlab.surfaces.advice import Advice
from convexlab.surfaces.uncertainty import LEVEL

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DRAWN = 12
_FIT, _BAND = "fit through the answer", f"{LEVEL:.0%} band of the fit"


def draw(
    settings: pd.DataFrame,
    response: pd.Series,
    best: Mapping[str, Any],
    advice: Advice | None,
    figure: "Figure",
) -> None:
    names = list(best)[:_MOST_DRAWN]
    columns = min(len(names), 3)
    rows, every = -(-len(names) // columns), max(len(settings) // 5000, 1)
    figure.set_size_inches(max(1 + 3 * columns, 6), 0.9 + 2.6 * rows)
    entries: dict[str, Any] = {}
    for index, name in enumerate(names, 1):
        axes, measured = figure.add_subplot(rows, columns, index), settings[name][::every].dropna()
        axes.plot(
            list(measured), response[measured.index], ".", color=GREY, alpha=0.6, label="measured"
        )
        if advice is not None:
            _draw_fit(axes, advice, name)
        (place,) = axes.xaxis.convert_units([best[name]])
        axes.axvline(place, color=VERMILION, linestyle="--", linewidth=1, label="best setting")
        axes.set(xlabel=name, ylabel=response.name)
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if advice is not None and not advice.is_conclusive:
        figure.suptitle("The data cannot tell which setting is best")
    across = 4 if columns > 2 else 2
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=across, frameon=False
    )


def _draw_fit(axes: "Axes", advice: Advice, name: str) -> None:
    section, axis = advice.section(name), advice.space.axes.get(name)
    if axis is None:
        places = axes.xaxis.convert_units(list(section.index))
        axes.vlines(places, section["low"], section["high"], SKY, linewidth=5, label=_BAND)
        axes.plot(places, section["fit"], "_", color=BLUE, markersize=14, label=_FIT)
        axes.margins(x=0.15)
        return
    axes.fill_between(
        section.index, section["low"], section["high"], color=SKY, alpha=0.35, lw=0, label=_BAND
    )
    axes.plot(section.index, section["fit"], color=BLUE, label=_FIT)
    if axis.is_log and axis.shift:
        axes.set_xscale("symlog", linthresh=2 * axis.shift)
    elif axis.is_log:
        axes.set_xscale("log")
    if axis.is_log:  # the usual labels are formulas, and those are off for the sake of names
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
