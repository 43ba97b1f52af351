"""The splits that the user names, each as ASSET=DATE:RATIO."""

import re
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from math import exp, log
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.finance.moves import log_returns
from convexlab.readers.finance.panel import Panel
from convexlab.readers.names import name_key
from convexlab.readers.reading import DataError, Notify

# An asset's name may hold both signs, as GC=F and NYSE:ALDR do.
_SPLIT = re.compile(r"(?P<asset>.+)=(?P<when>[^=:]+):(?P<ratio>[\d./ ]+)")
# A split that leaves a move this much larger than it was has the wrong date or ratio.
_MAX_ADDED_MOVE = log(1.25)


class Split(NamedTuple):
    """`when` is the first date at the new price, or that price's line in a file without dates."""

    text: str
    asset: str
    when: date | int
    ratio: float  # new shares for each old one; 1 says that the move was real


def parse_split(text: str) -> Split:
    """Read a text such as Alder=2024-04-15:5, or raise a DataError that shows the form."""
    problem = DataError(
        f"--split {text}: write ASSET=DATE:RATIO, as in Alder=2024-04-15:5 for five new shares for "
        "each old one, or with 1/5 for a reverse split"
    )
    found = _SPLIT.fullmatch(text)
    if not found:
        raise problem
    when = found["when"].strip()
    above, slash, below = found["ratio"].partition("/")
    try:
        ratio = float(Fraction(above) / Fraction(below if slash else 1))
        time = int(when) if when.isdigit() else date.fromisoformat(when)
    except (ValueError, ArithmeticError):
        raise problem from None
    if ratio == 0:
        raise problem
    return Split(text, found["asset"].strip(), time, ratio)


def apply_splits(panel: Panel, splits: Sequence[Split], notify: Notify) -> set[tuple[str, int]]:
    """Adjust the values in place, and return the asset and row of each move confirmed as real."""
    columns = {name_key(asset): column for column, asset in enumerate(panel.assets)}
    confirmed: set[tuple[str, int]] = set()
    for split in splits:
        column = columns.get(name_key(split.asset))
        if column is None:
            continue  # the asset is not traded
        series = panel.values[:, column]
        rows, moves = log_returns(panel, column)
        near = _moves_at(panel, column, rows, split)
        if split.ratio == 1:
            confirmed.update((panel.assets[column], int(row)) for row in rows[near])
            continue

        remainders = np.abs(moves[near] + log(split.ratio))
        index = near[np.argmin(remainders)]
        row = int(rows[index])
        when = panel.when(row, column)
        if remainders.min() > abs(moves[index]) + _MAX_ADDED_MOVE:
            raise DataError(
                f"--split {split.text}: {split.asset} moves by {exp(moves[index]) - 1:+.0%} on "
                f"{when}, but that split would move it by {1 / split.ratio - 1:+.0%}; check the "
                "date and the ratio, or drop the option if the prices are adjusted already"
            )
        if panel.are_prices:
            series[:row] /= split.ratio
        else:
            series[row] = (1 + series[row]) * split.ratio - 1
        notify(f"{panel.name}: adjusted {split.asset} for a split of {split.ratio:g} on {when}.")
    return confirmed


def _moves_at(panel: Panel, column: int, rows: np.ndarray, split: Split) -> np.ndarray:
    """Return the indices of the moves that a split's date can mean.

    They are those of that day. If it has none, they are the two around it, since a week or a month
    may be dated by its start or by its end.
    """
    if isinstance(split.when, int) == panel.is_dated:
        wanted = "the date as YYYY-MM-DD" if panel.is_dated else "the line, as there are no dates"
        raise DataError(f"--split {split.text}: for {panel.name}, give {wanted}")
    if isinstance(split.when, int):
        found = np.flatnonzero(panel.lines[rows, column] == split.when)
    else:
        days = panel.times.normalize()
        day = pd.Timestamp(split.when)
        found = np.flatnonzero(days[rows] == day)
        longest_step = days.to_series().diff().max()
        if not found.size and days[0] < day < days[-1] + longest_step:
            later = int(days[rows].searchsorted(day))
            found = np.arange(len(rows))[max(later - 1, 0) : later + 1]
    if not found.size:
        raise DataError(f"--split {split.text}: {split.asset} has no move there in {panel.name}")
    return found
