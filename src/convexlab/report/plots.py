"""The look that all figures share."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from convexlab.palette import BLACK, BLUE, VERMILION
from convexlab.report.tables import number
from convexlab.report.verdicts import CONSISTENT, INCONSISTENT, Tally

STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "svg.hashsalt": "convexlab",
    "pdf.fonttype": 42,
}
LINE_STYLES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
# The look of a theoretical bound, or of any other line that is not measured.
BOUND: dict[str, Any] = {"color": BLACK, "linestyle": "--", "linewidth": 1.1}

# Widths in inches: of a single panel, and of several, which fill the page's column.
_NARROW = 6.0
_WIDE = 8.4
# Height in inches for the legend below the panels.
_LEGEND_HEIGHT = 0.4
# A logarithmic axis whose ends differ by more than this factor has enough ticks at the powers of
# ten. A shorter one also has ticks at 2 and 5.
_LONG_LOG_AXIS = 50
# The resolution of pictures inside an SVG or a PDF, which trades sharpness against size.
_RASTER_DPI = 160


def panels(
    count: int = 1, columns: int = 2, height: float = 2.9, **options: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure and its ``count`` panels, row by row, each ``height`` inches high.

    Further keywords, such as ``sharex``, go to ``Figure.subplots``.
    """
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    width = _WIDE if columns > 1 else _NARROW
    figure = Figure((width, rows * height + _LEGEND_HEIGHT), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


class Styles(dict[str, tuple[str, str]]):
    """A paper's methods, each with a colour, and a marker for grey-scale print."""

    def line(self, method: str, *, markers: bool = True, **overrides: Any) -> dict[str, Any]:
        """Return the keywords with which ``plot`` draws a method.

        Without ``markers`` at every point, a few along the line still identify the method.
        """
        colour, marker = self[method]
        style: dict[str, Any] = {"color": colour, "marker": marker, "label": method}
        if not markers:
            style["markevery"] = 0.25
        return style | overrides


def log_ticks(axes: Axes, values: Sequence[float], template: str = "{:,g}") -> None:
    """Make the x axis logarithmic, and label it at the values that were run."""
    axes.set_xscale("log")
    axes.set_xticks(list(values), [template.format(value) for value in values])
    axes.xaxis.set_minor_locator(NullLocator())


def bars(values: pd.Series, label: str, colours: Any = BLUE, log: bool = False) -> Figure:
    """Return a figure with a labelled horizontal bar for each value, the first on top."""
    figure, (axes,) = panels(height=0.5 + 0.36 * len(values))
    names = [", ".join(key) if isinstance(key, tuple) else key for key in values.index]
    rectangles = axes.barh(names, values, color=colours, log=log)
    axes.bar_label(rectangles, [number(value) for value in values], padding=3)
    axes.set(xlabel=label, xmargin=0.15)
    axes.grid(visible=False, axis="y")
    axes.invert_yaxis()
    return figure


def dots(values: pd.DataFrame, label: str, styles: Styles) -> Figure:
    """Return a dot plot on a logarithmic axis: a line for each row, and a mark for each column."""
    figure, (axes,) = panels(height=1.0 + 0.26 * len(values))
    for column in values:
        look = styles.line(column, linestyle="", markersize=6, alpha=0.9)
        axes.semilogx(values[column], range(len(values)), **look)
    axes.set(xlabel=label, ylim=(len(values) - 0.5, -0.5))
    axes.set_yticks(range(len(values)), values.index)
    return figure


def against_published(comparisons: Mapping[str, pd.DataFrame], quantity: str) -> Figure:
    """Return a figure of every published number against our interval, by reading of the paper."""
    figure, axes = panels(len(comparisons), height=3.5, sharex=True, sharey=True)
    for panel, (title, comparison) in zip(axes, comparisons.items(), strict=True):
        _draw_intervals(panel, comparison, CONSISTENT, colour=BLUE, marker="o")
        _draw_intervals(panel, comparison, INCONSISTENT, colour=VERMILION, marker="X")

        published = comparison.dropna(subset="low")["published"]
        if len(published):
            ends = [published.min(), published.max()]
            panel.loglog(ends, ends, label="equality", zorder=1, **BOUND)

        cells, misses = Tally.of(comparison)
        panel.set(title=f"{title}: {cells - misses} of {cells}", xlabel=f"published {quantity}")
    axes[0].set_ylabel(f"our interval for the {quantity}")
    return figure


def _draw_intervals(
    panel: Axes, comparison: pd.DataFrame, verdict: str, colour: str, marker: str
) -> None:
    """Draw the intervals that have this verdict, each with a mark at its geometric middle."""
    rows = comparison[comparison["verdict"] == verdict]
    middle = (rows["low"] * rows["high"]) ** 0.5
    panel.vlines(rows["published"], rows["low"], rows["high"], colour, alpha=0.45, linewidth=1)
    panel.plot(rows["published"], middle, marker, color=colour, markersize=3.5, label=verdict)


def finished(figure: Figure) -> Figure:
    """Label the figure's logarithmic axes, add one legend for all its panels, and return it."""
    legend: dict[str, Any] = {}
    for axes in figure.axes:
        _label_log_axis(axes.xaxis)
        _label_log_axis(axes.yaxis)
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    if legend:
        is_wide = figure.get_figwidth() > 7  # between _NARROW and _WIDE
        columns = min(len(legend), 4 if is_wide else 3)
        figure.legend(
            list(legend.values()), list(legend), loc="outside lower center", ncols=columns
        )
    return figure


def save(figure: Figure, stem: Path) -> None:
    """Finish the figure and write it as SVG and PDF, without dates, so that runs can agree."""
    with mpl.rc_context(STYLE):
        finished(figure)
        svg = stem.with_suffix(".svg")
        figure.savefig(svg, dpi=_RASTER_DPI, metadata={"Date": None, "Creator": None})
        figure.set_layout_engine("none")  # the PDF reuses the layout that was just computed
        figure.savefig(stem.with_suffix(".pdf"), dpi=_RASTER_DPI, metadata={"CreationDate": None})


def _label_log_axis(axis: Axis) -> None:
    """Give a logarithmic axis plain labels and no minor ticks, which halves the time to draw."""
    if not isinstance(axis.get_major_locator(), LogLocator):
        return
    low, high = sorted(axis.get_view_interval())
    multiples = (1,) if high > _LONG_LOG_AXIS * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=multiples, numticks=7))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axis.set_minor_locator(NullLocator())
