"""The report's exhibits and claims, shown in a notebook."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from IPython.display import display
from matplotlib.figure import Figure

from convexlab.pipeline.config import changed_keys, default_config
from convexlab.report import plots
from convexlab.report.claims import Claim
from convexlab.report.markup import templates
from convexlab.report.run import Run
from convexlab.report.tables import Table


def show(run: Run, *exhibits: Callable[[Run], Figure | Table]) -> None:
    """Make each exhibit from the run, and show it as the report does."""
    for make in exhibits:
        with mpl.rc_context(plots.STYLE):
            exhibit = make(run)
            if isinstance(exhibit, Figure):
                _show_figure(exhibit)
            else:
                _show_html(_macros().table(exhibit), plain_text=exhibit.data.to_string())


def conclude(run: Run, *claims: Claim) -> None:
    """Judge the claims on this run, and say which of its settings are not the report's."""
    records = [claim.record(run) for claim in claims]
    lines = [f"{record['statement']} {record['as_printed']['verdict']}" for record in records]

    defaults = default_config()[run.name]
    settings = {key: value for key, value in run.settings.items() if key in defaults}
    changed = list(changed_keys(settings, defaults))
    _show_html(_macros().conclusions(records, changed), plain_text="\n".join(lines))


def _macros() -> Any:
    return templates().get_template("cells.html").module


def _show_figure(figure: Figure) -> None:
    picture = io.BytesIO()
    plots.finished(figure).savefig(picture, format="png", dpi=100)
    display({"image/png": picture.getvalue(), "text/plain": "A figure"}, raw=True)


def _show_html(html: str, plain_text: str) -> None:
    display({"text/html": str(html), "text/plain": plain_text}, raw=True)
