"""The scale of one numeric setting, and its coding from -1 to 1."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.errors import ExplainedError
from convexlab.readers.samples.design import are_coded_levels

SCALES = ("linear", "log", "integer", "log-integer")

# Values are taken to be on a logarithmic scale if they span this many decades (a factor of 25),
# and their logarithms are at most this much as uneven as they are themselves. Both are judgements.
# Looser ones would take uniform draws near zero for logarithmic, as those span decades too.
_MIN_DECADES = 1.4
_MAX_UNEVENNESS_RATIO = 0.6


class Axis(NamedTuple):
    """Codes a setting so that its least sampled value is -1 and its greatest is 1."""

    is_log: bool
    is_whole: bool
    shift: float  # is added before the logarithm, so that the axis may start at zero
    low: float  # the value that is coded as -1, or its logarithm
    high: float  # the same for 1

    @classmethod
    def of(cls, values: pd.Series, scale: str | None, lower_bound: float) -> "Axis":
        """Return the axis for the sampled values, on the given scale or the one that they suggest.

        `lower_bound` is the least value that the search may take.
        """
        distinct = np.unique(values.dropna())
        positive = distinct[distinct > 0]
        least = min(lower_bound, distinct[0])
        can_be_log = least >= 0 and positive.size > 0

        if scale is None:
            is_log = can_be_log and _looks_logarithmic(positive)
            is_whole = bool((distinct == distinct.round()).all()) and not are_coded_levels(distinct)
        else:
            is_log = "log" in scale
            is_whole = "integer" in scale
        if is_log and not can_be_log:
            raise ExplainedError(f"--scale: {values.name!r} must not be negative on a log scale")

        shift = positive[0] / 2 if is_log and least == 0 else 0.0
        ends = distinct[[0, -1]]
        low, high = np.log(ends + shift) if is_log else ends
        if high <= low:  # a setting that was never varied still needs a width
            high = low + (abs(low) or 1.0)
        return cls(is_log, is_whole, shift, low, high)

    @property
    def scale(self) -> str:
        """The entry of `SCALES` that describes the axis."""
        if self.is_whole:
            return "log-integer" if self.is_log else "integer"
        return "log" if self.is_log else "linear"

    @property
    def width(self) -> float:
        return self.high - self.low

    def straightened(self, values: Array) -> Array:
        """Return the values, or on a logarithmic axis their logarithms."""
        return np.log(values + self.shift) if self.is_log else values

    def encode(self, values: Array) -> Array:
        return 2 * (self.straightened(values) - self.low) / self.width - 1

    def decode(self, codes: Array) -> Array:
        straightened = self.low + (codes + 1) / 2 * self.width
        return np.exp(straightened) - self.shift if self.is_log else straightened


def _looks_logarithmic(values: Array) -> bool:
    """Tell whether sorted positive values span decades, and lie more evenly in logarithms."""
    if values.size < 3 or values[-1] < 10**_MIN_DECADES * values[0]:
        return False
    return bool(_unevenness(np.log(values)) < _MAX_UNEVENNESS_RATIO * _unevenness(values))


def _unevenness(values: Array) -> float:
    """Return the mean distance of sorted values from an even grid, as a share of their range."""
    positions = (values - values[0]) / (values[-1] - values[0])
    return np.abs(positions - np.linspace(0, 1, values.size)).mean()
