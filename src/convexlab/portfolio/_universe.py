"""The assets of one fit of `skfolio.Rebalancer`, whose settings may name many more.

In a backtest the columns change from one fit to the next. A holding that cannot be kept stays in
the problem with a weight of zero, so that its sale counts in the turnover and the costs.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import is_integer_dtype, is_numeric_dtype

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import aligned, require_unique
from convexlab.portfolio._estimates import Covariance, Estimates
from convexlab.portfolio._groups import as_table
from convexlab.portfolio._terms import Terms


class Universe(NamedTuple):
    """The columns of the returns, and after them any holdings that have left the columns."""

    names: pd.Index
    columns: int  # how many of the names are columns
    has_names: bool  # False if the columns are only numbered
    is_investable: NDArray[np.bool_]
    held: Array

    @property
    def in_problem(self) -> NDArray[np.bool_]:
        """The mask of the assets that may be bought or must be sold."""
        return self.is_investable | (self.held != 0)

    @property
    def to_sell(self) -> list[Any]:
        """The names of the holdings that cannot be kept."""
        return self.names[self.in_problem & ~self.is_investable].tolist()

    def estimates(self, mean: Array, covariance: Array) -> Estimates:
        """Return the columns' moments for the problem's assets, with zeros for those to sell."""
        if self.is_investable.all():
            return Estimates(self.names, mean, Covariance(covariance))
        known = np.flatnonzero(self.is_investable)
        places = np.flatnonzero(self.is_investable[self.in_problem])
        assets = self.names[self.in_problem]
        full_mean = np.zeros(len(assets))
        full_mean[places] = mean[known]
        full_covariance = np.zeros((len(assets), len(assets)))
        full_covariance[np.ix_(places, places)] = covariance[np.ix_(known, known)]
        return Estimates(assets, full_mean, Covariance(full_covariance))

    def restricted(self, terms: Terms) -> Terms:
        """Return the terms for the problem's assets alone. As in skfolio, None is no bound."""
        lower = self._values("lower", -np.inf if terms.lower is None else terms.lower, default=0.0)
        upper = self._values("upper", np.inf if terms.upper is None else terms.upper, default=1.0)
        return terms._replace(
            holdings=self.held[self.in_problem],
            cost=self._values("cost", terms.cost, default=0.0)[self.in_problem],
            lower=np.where(self.is_investable, lower, 0.0)[self.in_problem],
            upper=np.where(self.is_investable, upper, 0.0)[self.in_problem],
            groups=self._groups(terms.groups),
            benchmark=self._benchmark(terms),
            # The first portfolio is bought from cash, which no cap on turnover below 1 would allow.
            max_turnover=terms.max_turnover if self.held.any() else None,
        )

    def by_column(self, x: Array) -> Array:
        """Return the problem's answer as a weight for each column."""
        weights = np.zeros(len(self.names))
        weights[self.in_problem] = x
        return weights[: self.columns]

    def _values(self, name: str, value: Any, default: float) -> Array:
        return _by_name(name, value, self.names, self.columns, self.has_names, default)

    def _groups(self, groups: Any) -> Any:
        """Return `groups` with a blank row for each holding to sell, whose weight will be zero."""
        if groups is None or not self.to_sell:
            return groups
        table = as_table(groups)
        numbers = [column for column in table if is_numeric_dtype(table[column])]
        table = table.astype(dict.fromkeys(numbers, float))
        table = table.reindex(table.index.union(self.to_sell, sort=False))
        table.loc[self.to_sell, numbers] = table.loc[self.to_sell, numbers].fillna(0)
        return table

    def _benchmark(self, terms: Terms) -> Any:
        """Return the benchmark's weights if they are needed, which takes the risk of them all."""
        is_needed = terms.objective == "min_tracking_error" or terms.max_tracking_error is not None
        if terms.benchmark is None or not is_needed:
            return None

        weights = self._values("benchmark", terms.benchmark, default=0.0)
        named = terms.benchmark
        if not isinstance(named, Mapping | pd.Series):
            named = pd.Series(weights, self.names)
        investable = self.names[self.is_investable]
        unknown = [name for name, weight in named.items() if weight and name not in investable]
        if unknown:
            raise ValueError(
                f"benchmark holds {unknown}, which X lacks or the prior has no estimates for, so "
                "the tracking error is unknown; keep them in X, or take them out of benchmark"
            )
        return weights[self.in_problem]


def universe_of(
    X: Any, columns: int, investable: NDArray[np.bool_] | None, previous_weights: Any
) -> Universe:
    """Return the universe of the returns `X`. `investable` is None if every column is."""
    has_names = hasattr(X, "columns")
    names = pd.Index(X.columns) if has_names else pd.RangeIndex(columns)
    is_investable = np.ones(columns, bool) if investable is None else investable

    if has_names and isinstance(previous_weights, Mapping):
        present = set(names.tolist())
        departed = [name for name in previous_weights if name not in present]
        if departed:
            names = names.append(pd.Index(departed))
            is_investable = np.pad(is_investable, (0, len(departed)))

    given = 0.0 if previous_weights is None else previous_weights
    held = _by_name("previous_weights", given, names, columns, has_names, default=0.0)
    return Universe(names, columns, has_names, is_investable, held)


def _by_name(
    name: str, value: Any, names: pd.Index, columns: int, has_names: bool, default: float
) -> Array:
    """Return a setting for each name. As in skfolio, it may name other assets, or omit some."""
    allow_inf = name in ("lower", "upper")
    if not isinstance(value, Mapping | pd.Series):
        if np.ndim(value) == 0:
            return aligned(name, value, names, allow_inf=allow_inf)
        values = aligned(name, value, names[:columns], allow_inf=allow_inf)
        return np.append(values, np.full(len(names) - columns, default))

    # A backtest matches its holdings at every fit, where pandas would cost more than the solve.
    if isinstance(value, pd.Series):
        require_unique(name, value.index)
    by_name = dict(value.items())
    labels = names.tolist()
    if is_unnamed(list(by_name), names) or not (has_names or by_name.keys() <= set(labels)):
        raise ValueError(
            f"{name} is matched by name, so both it and X must name the assets; in a pipeline, "
            "keep X a DataFrame with sklearn.set_config(transform_output='pandas')"
        )
    values = checks.floats(name, [by_name.get(label, default) for label in labels])
    if np.isnan(values).any():
        raise ValueError(f"{name} is missing for {names[np.isnan(values)].tolist()}")
    return checks.finite(name, values, allow_inf=allow_inf)


def is_unnamed(labels: list[Any], names: Any) -> bool:
    """Return whether the labels only number the entries, while the assets are called otherwise."""
    is_numbered = len(labels) > 0 and labels == list(range(len(labels)))
    return is_numbered and not is_integer_dtype(pd.Index(names))
