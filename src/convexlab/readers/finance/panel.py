"""Prices or returns by time and asset, with the line that each came from."""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.reading import DataError, lines, listed
from convexlab.readers.tabular.column import Mask


@dataclass
class Panel:
    """Values with a row for each time and a column for each asset, and NaN at the gaps."""

    name: str  # of the file
    times: pd.Index  # dates, or else numbers that put the rows in order
    assets: list[str]
    values: Array
    lines: NDArray[np.int64]  # each value's line in the file; 0 if several files were joined
    roles: dict[str, str] = field(default_factory=dict)  # of the file's columns
    rows: int = 0  # in the file
    form: str = ""  # such as "long", for the user
    headings: str = ""  # the text above the values, which may name their unit
    with_per_cent_signs: frozenset[str] = frozenset()  # these assets were read as fractions
    are_prices: bool = True  # or else returns
    is_wide: bool = False  # each asset is a column of the file
    is_long: bool = False  # each value is a row of the file
    # Asset -> why it is not used. A cell of such an asset that is no number was read as a gap.
    unused: dict[str, str] = field(default_factory=dict)

    @property
    def is_dated(self) -> bool:
        return isinstance(self.times, pd.DatetimeIndex)

    @property
    def is_used(self) -> Mask:
        return np.array([asset not in self.unused for asset in self.assets], bool)

    @property
    def has_per_cent_signs(self) -> bool:
        return self.with_per_cent_signs.issuperset(self.used_assets)

    @property
    def used_assets(self) -> list[str]:
        return [asset for asset in self.assets if asset not in self.unused]

    def select(self, columns: Mask) -> "Panel":
        """Return the panel with only these assets. If those are all, nothing is copied."""
        if columns.all():
            return self
        return replace(
            self,
            assets=list(compress(self.assets, columns)),
            values=self.values[:, columns],
            lines=self.lines[:, columns],
        )

    def take(self, rows: NDArray[np.intp]) -> "Panel":
        """Return the panel with only these rows, in this order."""
        return replace(
            self, times=self.times[rows], values=self.values[rows], lines=self.lines[rows]
        )

    def refuse(self, is_bad: Mask, complaint: str) -> None:
        """Raise a DataError that names the first bad value, if there is one."""
        if is_bad.any():
            row, column = np.argwhere(is_bad)[0]
            raise DataError(
                f"{self.name}, line {self.lines[row, column]}, column {self.assets[column]!r}: "
                f"{self.values[row, column]:g} {complaint}"
            )

    def when(self, row: int, column: int) -> str:
        """Name a value's time for a message: by its date, or else by its line."""
        if self.is_dated:
            return f"{self.times[row]:%Y-%m-%d}"
        return f"line {self.lines[row, column]}"

    def where(self, rows: Mask) -> str:
        """Name rows for a message: by their lines, or by their dates if lines tell none apart."""
        if not self.is_dated or self.lines[0, 0] != self.lines[-1, 0]:
            return lines(self.lines[rows, 0].tolist())
        dates = listed(f"{date:%Y-%m-%d}" for date in self.times[rows])
        return f"{rows.sum():,} dates ({dates})"
