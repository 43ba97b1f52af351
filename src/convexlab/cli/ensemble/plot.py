"""The figure of `convexlab ensemble --plot`."""

from typing import TYPE_CHECKING

import pandas as pd

from convexlab.ensemble.comparison.styles import STYLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(summary: pd.DataFrame, figure: "Figure") -> None:
    """Draw each method's accuracy on the left, and the members that it keeps on the right."""
    figure.set_size_inches(8, 3.2)
    accuracy, members = figure.subplots(1, 2, sharey=True)

    # The axis runs upwards, so the table's first row is drawn last.
    for method, row in summary[::-1].iterrows():
        colour, marker = STYLES[method]
        accuracy.errorbar(row["accuracy"], [method], xerr=row["sd"], color=colour, marker=marker)
        members.barh([method], row["members"], color=colour)
    accuracy.set_xlabel("accuracy (%), with its sd over folds")
    members.set_xlabel("members kept")
