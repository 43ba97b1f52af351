"""Everything that a user may say about a portfolio, as it was given and not yet checked."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from convexlab.portfolio._by_asset import ByAsset

Weights: TypeAlias = Mapping[Any, float] | pd.Series
Groups: TypeAlias = pd.DataFrame | pd.Series | Mapping[Any, Any]
Interval: TypeAlias = tuple[float | None, float | None]

OBJECTIVES = ("utility", "min_variance", "min_tracking_error", "max_sharpe")
OBJECTIVES_WITH_RETURNS = ("utility", "max_sharpe")

# The terms that cap one quantity each. Results and errors call these limits by the same names.
RISK_CAPS = ("max_volatility", "max_tracking_error")
CAPS = ("max_turnover", "max_gross", *RISK_CAPS)


class Terms(NamedTuple):
    """The arguments of `rebalance` that define its problem. Its docstring explains each.

    A new term needs a field here, a parameter of `rebalance` with the same name and default, and
    its meaning in `_problem`. `frontier` then takes it too.
    """

    # Estimates
    returns: pd.DataFrame | None = None
    mean: pd.Series | None = None
    covariance: pd.DataFrame | None = None
    loadings: pd.DataFrame | None = None
    specific: ByAsset | None = None
    factor_covariance: pd.DataFrame | None = None

    # Goal
    objective: str = "utility"
    risk_aversion: float = 5.0
    horizon: float = 1.0
    benchmark: Weights | None = None
    tol: float = 1e-8

    # Trading
    holdings: Weights | None = None
    cost: ByAsset = 0.001
    sell_cost: ByAsset | None = None
    tiers: Sequence[Sequence[ByAsset]] = ()

    # Limits
    lower: ByAsset = 0.0
    upper: ByAsset = 1.0
    groups: Groups | None = None
    group_limits: Mapping[Any, Interval] | None = None
    max_turnover: float | None = None
    max_gross: float | None = None
    max_volatility: float | None = None
    max_tracking_error: float | None = None

    # Cash
    cash_return: float | None = None
    cash_limits: Interval | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Terms":
        """Pick the terms out of a function's arguments or an estimator's attributes, by name."""
        return cls(**{name: arguments[name] for name in cls._fields if name in arguments})
