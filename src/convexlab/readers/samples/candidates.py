"""The columns that may be settings, while those that are none are taken out one by one."""

import numpy as np
import pandas as pd

from convexlab.readers.samples.design import has_levels, is_evenly_spread
from convexlab.readers.samples.mixtures import find_mixture

# So many rows show any dependence that matters, and more would only cost time.
_MAX_ROWS = 300
# Fewer names than this are often in alphabetical order by chance.
_MIN_SORTED_NAMES = 4


class Candidates:
    """The varying columns of a sample of the runs, and what has been decided about them.

    Attributes
    ----------
    numbers, categories : DataFrame
        The columns that are still taken for settings.
    response : Series
        The target, in the same rows.
    certain : set
        The columns that the user has called settings, by --numeric or --categorical.
    header : list
        The names of the target and of all columns that vary, in the file's order.
    is_alphabetical : bool
        Whether a program has sorted these names, so that their order says nothing.
    trailing : set
        The columns after the target, where results are written. There are none if the target is
        the first column, or the order is alphabetical.
    left_out : dict
        The role of each column that is no setting.
    doubts : dict
        For each column about which the user must be asked, the reason.
    """

    def __init__(
        self, settings: pd.DataFrame, response: pd.Series, header: list[str], certain: set[str]
    ) -> None:
        rows = np.flatnonzero(response.notna())
        if rows.size > _MAX_ROWS:  # a regular stride could keep step with a grid
            rows = np.sort(np.random.default_rng(0).choice(rows, _MAX_ROWS, replace=False))
        varying = settings.iloc[rows].loc[:, settings.iloc[rows].nunique() > 1]
        self.numbers = varying.select_dtypes(exclude=object)
        self.categories = varying.select_dtypes(object)
        self.response = response.iloc[rows]
        self.certain = certain
        self.header = [name for name in header if name in varying or name == response.name]
        place = self.header.index(response.name)
        self.is_alphabetical = _is_alphabetical(self.header)
        self.trailing = set(self.header[place + 1 :] if place and not self.is_alphabetical else ())
        self.left_out: dict[str, str] = {}
        self.doubts: dict[str, str] = {}

    def leave_out(self, name: str, role: str) -> None:
        self.left_out[name] = role
        self._remove(name)

    def doubt(self, name: str, reason: str) -> None:
        self.doubts[name] = reason
        self._remove(name)

    def _remove(self, name: str) -> None:
        self.numbers = self.numbers.drop(columns=name, errors="ignore")
        self.categories = self.categories.drop(columns=name, errors="ignore")

    def remaining(self) -> list[str]:
        return [name for name in self.header if name in self.numbers or name in self.categories]

    def shares(self) -> list[str]:
        """Return the shares of a mixture. Each follows from the others, and yet is a setting.

        The answer can change as columns are taken out, since a copy of a share hides the sum.
        """
        mixture = find_mixture(self.numbers)
        if mixture is None or self.trailing.issuperset(mixture.shares):
            return []
        return mixture.shares

    def undecided(self) -> list[str]:
        """Return the numeric columns that may yet prove to be no settings."""
        exempt = self.certain.union(self.shares())
        return [name for name in self.numbers if name not in exempt]

    def has_levels(self, name: str) -> bool:
        return has_levels(self.numbers[name])

    def looks_chosen(self, name: str) -> bool:
        return self.has_levels(name) or is_evenly_spread(self.numbers[name])


def _is_alphabetical(header: list[str]) -> bool:
    is_sorted = header in (sorted(header), sorted(header, key=str.casefold))
    return is_sorted and len(header) >= _MIN_SORTED_NAMES
