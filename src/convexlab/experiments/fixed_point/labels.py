"""The methods' names in tables and figures."""

from typing import Any

import pandas as pd

from convexlab.ensemble.comparison.styles import STYLES
from convexlab.report.plots import Styles

STEP_RULES = ["constant", "diminishing", "armijo"]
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
    return table.rename(index=NAMES, columns=NAMES).rename_axis(index={"dataset": "data set"})


def line(method: str, **look: Any) -> dict[str, Any]:
    return Styles(STYLES).line(method, **{"label": NAMES[method], **look})
