"""One column of a table: numbers that were parsed in bulk, or cells of text."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array

Mask = NDArray[np.bool_]


# What a file may say of a column: that it is to be predicted, or that it is no feature.
Role = Literal["target", "unused"]


class Declared(NamedTuple):
    """What a file itself says of a column."""

    role: Role | None = None
    is_categorical: bool = False
    is_literal: bool = False  # the format marks gaps itself, so that NA is a value like any other


UNDECLARED = Declared()


class Coded(NamedTuple):
    """A column as its distinct cells and each row's index into them, so each is judged once."""

    codes: NDArray[np.intp]
    distinct: list[str]


class Column:
    """A column's cells, and its `values` if all of them are plain numbers or gaps.

    `fetch_cells` returns the cells as text. For numbers that takes another pass over the file, so
    it is called only on demand. `decimal` is the mark that the values showed.
    """

    def __init__(
        self,
        fetch_cells: Callable[[], NDArray[Any]],
        values: Array | None = None,
        *,
        decimal: str | None = None,
        declared: Declared = UNDECLARED,
    ) -> None:
        self._fetch_cells = fetch_cells
        self.values = values
        self.decimal = decimal
        self.declared = declared

    @classmethod
    def of_text(cls, cells: NDArray[Any], declared: Declared = UNDECLARED) -> "Column":
        return cls(lambda: cells, declared=declared)

    @cached_property
    def coded(self) -> Coded:
        codes, distinct = pd.factorize(self._fetch_cells())
        return Coded(codes, [cell.strip() for cell in distinct])

    def take(self, rows: Mask) -> "Column":
        """Return the column with only these rows."""
        return Column(
            lambda: self._fetch_cells()[rows],
            None if self.values is None else self.values[rows],
            decimal=self.decimal,
            declared=self.declared,
        )
