"""What the user asks of `convexlab optimize`, with the parsing of --bounds and --scale."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from convexlab.errors import ExplainedError
from convexlab.readers.names import name_key
from convexlab.readers.reading import listed
from convexlab.surfaces.axis import SCALES


class Request(NamedTuple):
    """The options of the search. `bounds` and `scales` are texts that read COLUMN=VALUE."""

    maximize: bool
    method: str
    neighbors: int | None
    settings: Sequence[str]
    bounds: Sequence[str]
    scales: Sequence[str]

    def bounds_for(self, numbers: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        """Return the lower and upper bound of each numeric setting: given, or else as sampled."""
        low = numbers.min().astype(float)
        high = numbers.max().astype(float)
        for text in self.bounds:
            name, start, end = _parse_bound(text)
            column = _column_named("--bounds", name, numbers)
            low[column] = start
            high[column] = end
        return low, high

    def scales_for(self, numbers: pd.DataFrame) -> dict[str, str]:
        """Return the scale of each numeric setting that was given one."""
        scales = {}
        for text in self.scales:
            name, _, scale = text.rpartition("=")
            if scale not in SCALES:
                raise ExplainedError(f"--scale must read COLUMN={'|'.join(SCALES)}, got {text!r}")
            scales[_column_named("--scale", name, numbers)] = scale
        return scales


def _parse_bound(text: str) -> tuple[str, float, float]:
    malformed = ExplainedError(f"--bounds must read COLUMN=LOW:HIGH with LOW <= HIGH, got {text!r}")
    name, _, range_text = text.rpartition("=")
    try:
        start, end = map(float, range_text.split(":"))
    except ValueError:
        raise malformed from None
    if not -math.inf < start <= end < math.inf:
        raise malformed
    return name, start, end


def _column_named(option: str, name: str, numbers: pd.DataFrame) -> str:
    """Return the name of a numeric setting as the file spells it."""
    if name in numbers:
        return name
    similar = [column for column in numbers if name_key(column) == name_key(name)]
    if not similar:
        raise ExplainedError(f"{option}: {name!r} is not among the settings {listed(numbers)}")
    if len(similar) > 1:
        raise ExplainedError(f"{option}: {name!r} could be {listed(similar)}; give it exactly")
    return similar[0]
