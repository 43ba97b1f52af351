"""An estimator for skfolio, which must be installed."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils.validation import validate_data

from convexlab.core import checks
from convexlab.portfolio._estimates import Moments, Risk
from convexlab.portfolio._problem import Model
from convexlab.portfolio._solve import optimum

try:
    from skfolio.optimization import BaseOptimization
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('this estimator needs skfolio: pip install ".[skfolio]"') from error

__all__ = ["Rebalancer"]

_PASSED_ON: tuple[str, ...] = (
    "cost",
    "horizon",
    "lower",
    "upper",
    "groups",
    "group_limits",
    "benchmark",
)
_PASSED_ON += ("max_volatility", "max_tracking_error")


class Rebalancer(BaseOptimization):
    """`rebalance` for skfolio's `WalkForward` and `cross_val_predict`.

    With ``horizon=h`` and ``cost=c``, the utility is that of `MeanRisk` with ``transaction_costs=c
    / h`` and half the `risk_aversion`: skfolio charges its costs every period, and ours are paid
    once. Predicted portfolios are charged ``c / h`` a period, so `horizon` should be the test size.

    Parameters
    ----------
    objective, risk_aversion, cost, horizon, lower, upper, groups, group_limits, benchmark
        As for `rebalance`.
    max_turnover, max_volatility, max_tracking_error
        Likewise. Turnover is the total, not skfolio's per asset. It is not limited while there
        are no `previous_weights`.
    prior_estimator : skfolio prior, optional
        By default the sample mean and covariance, as in `MeanRisk`.
    previous_weights, portfolio_params, fallback, raise_on_failure
        As for every estimator of skfolio.
    """

    def __init__(
        self,
        objective: str = "utility",
        risk_aversion: float = 5.0,
        cost: Any = 0.001,
        horizon: float = 1.0,
        lower: Any = 0.0,
        upper: Any = 1.0,
        groups: Any = None,
        group_limits: Any = None,
        benchmark: Any = None,
        max_turnover: float | None = None,
        max_volatility: float | None = None,
        max_tracking_error: float | None = None,
        prior_estimator: Any = None,
        previous_weights: Any = None,
        portfolio_params: Any = None,
        fallback: Any = None,
        raise_on_failure: bool = True,
    ) -> None:
        super().__init__(portfolio_params, fallback, previous_weights, raise_on_failure)
        self.objective, self.risk_aversion, self.cost, self.horizon = (
            objective,
            risk_aversion,
            cost,
            horizon,
        )
        self.lower, self.upper, self.groups, self.group_limits = lower, upper, groups, group_limits
        self.benchmark, self.max_turnover, self.max_volatility = (
            benchmark,
            max_turnover,
            max_volatility,
        )
        self.max_tracking_error, self.prior_estimator = max_tracking_error, prior_estimator

    @property
    def transaction_costs(self) -> Any:
        if isinstance(self.cost, dict | pd.Series):
            return {asset: cost / self.horizon for asset, cost in self.cost.items()}
        return np.divide(self.cost, self.horizon)

    def fit(self, X: Any, y: Any = None) -> "Rebalancer":
        """X holds returns, with a column for each asset."""
        validate_data(self, X, skip_check_array=True)
        values = checks.matrix("X", X)
        assets = X.columns if isinstance(X, pd.DataFrame) else pd.RangeIndex(values.shape[1])
        if self.prior_estimator is not None:
            self.prior_estimator_ = clone(self.prior_estimator).fit(X, y)
            prior = self.prior_estimator_.return_distribution_
            mean, covariance = prior.mu, prior.covariance
        elif len(values) < 2:
            raise ValueError("X needs two rows at least")
        else:
            centred = values - (mean := values.mean(axis=0))
            covariance = centred.T @ centred / (len(values) - 1)
        held = self._clean_input(self.previous_weights, len(assets), 0.0, "previous_weights")
        model = Model(
            Moments(assets, mean, Risk(covariance)),
            held,
            max_turnover=self.max_turnover if np.any(held) else None,
            **{name: getattr(self, name) for name in _PASSED_ON},
        )
        aversion = checks.positive("risk_aversion", self.risk_aversion, allow_zero=True)
        result = optimum(model, self.objective, aversion)
        if not result.success:
            raise ValueError(f"no certified answer: {result.message}")
        self.weights_, self.gap_ = result.x, result.gap
        return self
