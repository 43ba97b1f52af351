"""The methods' names in tables and figures."""

from typing import Any

import pandas as pd

from convexlab.ensemble.comparison.styles import STYLES
from convexlab.report.plots import Styles

NAMES = {
    "closed-form": "closed form (14)",
    "closed-form, beta 1": "closed form, β = 1",
    "constant": "constant λ",
    "diminishing": "diminishing λ",
    "armijo": "Armijo λ",
    "vote": "plain vote",
    "exact": "exact (13)",
}


def named(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with the methods' names in its rows and columns."""
    return table.rename(index=NAMES, columns=NAMES).rename_axis(index={"dataset": "data set"})


def line(method: str, **options: Any) -> dict[str, Any]:
    """Return Matplotlib's options for a method's line: its style and name, and then `options`."""
    options.setdefault("label", NAMES[method])
    return Styles(STYLES).line(method, **options)
