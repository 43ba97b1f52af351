"""An estimator for skfolio, which must be installed."""

import inspect
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils.validation import validate_data

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._estimates import Covariance, Estimates
from convexlab.portfolio._problem import checked_problem
from convexlab.portfolio._solve import solve
from convexlab.portfolio._terms import Terms

try:
    from skfolio.optimization import BaseOptimization
    from skfolio.utils.tools import input_to_array
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('this estimator needs skfolio: pip install ".[skfolio]"') from error

__all__ = ["Rebalancer"]


class Rebalancer(BaseOptimization):
    """Choose weights as ``rebalance`` does, in skfolio's ``WalkForward`` and ``cross_val_predict``.

    With ``horizon=h`` and ``cost=c``, the utility is that of skfolio's ``MeanRisk`` with
    ``transaction_costs=c / h`` and half the `risk_aversion`: skfolio charges its costs every
    period, and here they are paid once. Predicted portfolios are charged ``c / h`` a period, so
    `horizon` should be the size of a test window.

    Parameters
    ----------
    objective : {"utility", "min_variance", "min_tracking_error", "max_sharpe"}
        What to optimise. The two minima ignore returns and costs.
    risk_aversion : float, default 5.0
        The weight of half the variance in the utility.
    cost : float, Series or dict, default 0.001
        The share of each purchase and sale that is lost to costs.
    horizon : float, default 1.0
        The number of periods that the weights are held for.
    lower : float, Series or dict, default 0.0
        The least weight of an asset.
    upper : float, Series or dict, default 1.0
        The greatest weight of an asset.
    groups : DataFrame, Series or dict, optional
        A row for each asset, with columns such as its sector and its country.
    group_limits : dict, optional
        Maps a group to its least and greatest total weight, as for ``rebalance``.
    benchmark : Series or dict, optional
        The weights from which the tracking error is measured.
    max_turnover : float, optional
        A cap on the sum of all purchases and sales, where skfolio's own is for each asset. It does
        not apply while nothing is held.
    max_volatility : float, optional
        A cap on the standard deviation of the return over the horizon.
    max_tracking_error : float, optional
        A cap on the tracking error over the horizon.
    prior_estimator : skfolio prior, optional
        Estimates the mean and the covariance. By default they are those of the sample, as in
        ``MeanRisk``.
    previous_weights : float, dict or array_like, optional
        The present holdings. ``cross_val_predict`` hands them on from one window to the next.
    portfolio_params : dict, optional
        Passed to the portfolio that ``predict`` returns, as for every estimator of skfolio.
    fallback : estimator, "previous_weights" or a list of them, optional
        What skfolio tries if `fit` fails.
    raise_on_failure : bool, default True
        Whether a failure of `fit` and of every fallback is an error, and not only a warning.

    Attributes
    ----------
    weights_ : ndarray of shape (assets,)
        The optimal weights.
    gap_ : float
        A bound on the distance of their objective from the optimum.
    prior_estimator_ : skfolio prior
        The fitted copy of `prior_estimator`, if one was given.

    Examples
    --------
    >>> import pandas as pd
    >>> from convexlab.portfolio.skfolio import Rebalancer
    >>> returns = pd.DataFrame(
    ...     {"stocks": [0.03, -0.01, 0.03, -0.01], "bonds": [0.01, 0.01, -0.01, -0.01]}
    ... )
    >>> Rebalancer(objective="min_variance").fit(returns).weights_.round(3)
    array([0.2, 0.8])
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
        self.objective = objective
        self.risk_aversion = risk_aversion
        self.cost = cost
        self.horizon = horizon
        self.lower = lower
        self.upper = upper
        self.groups = groups
        self.group_limits = group_limits
        self.benchmark = benchmark
        self.max_turnover = max_turnover
        self.max_volatility = max_volatility
        self.max_tracking_error = max_tracking_error
        self.prior_estimator = prior_estimator

    @property
    def transaction_costs(self) -> Any:
        """The cost per period, which skfolio charges to the portfolios that it predicts."""
        if isinstance(self.cost, dict | pd.Series):
            return {asset: cost / self.horizon for asset, cost in self.cost.items()}
        return np.divide(self.cost, self.horizon)

    def fit(self, X: Any, y: Any = None) -> "Rebalancer":
        """Estimate the moments of the returns, and find the optimal weights.

        Parameters
        ----------
        X : DataFrame or array_like of shape (periods, assets)
            Simple returns without gaps.
        y : array_like, optional
            Passed on to `prior_estimator`, such as the returns of factors.

        Returns
        -------
        Rebalancer
            This estimator, fitted.

        Raises
        ------
        ValueError
            If a parameter is invalid, limits conflict, or the answer cannot be certified.
        """
        validate_data(self, X, skip_check_array=True)
        returns = checks.matrix("X", X)
        assets = X.columns if isinstance(X, pd.DataFrame) else pd.RangeIndex(returns.shape[1])
        if self.prior_estimator is None:
            estimates = _sample_estimates(assets, returns)
        else:
            self.prior_estimator_ = clone(self.prior_estimator).fit(X, y)
            prior = self.prior_estimator_.return_distribution_
            estimates = Estimates(assets, prior.mu, Covariance(prior.covariance))

        solution = solve(checked_problem(self._terms(assets), estimates))
        if not solution.success:
            raise ValueError(f"no certified answer: {solution.message}")
        self.weights_ = solution.x
        self.gap_ = solution.gap
        return self

    def _terms(self, assets: pd.Index) -> Terms:
        terms = Terms.among({name: getattr(self, name) for name in _PARAMETERS})
        held = self._holdings(assets)
        if np.any(held):
            return terms._replace(holdings=held)
        # The first portfolio is bought from cash, which no cap on turnover below 1 would allow.
        return terms._replace(holdings=held, max_turnover=None)

    def _holdings(self, assets: pd.Index) -> Any:
        """Return `previous_weights` as skfolio reads them: a number, or an array by asset."""
        if self.previous_weights is None:
            return 0.0
        if isinstance(self.previous_weights, Real):
            return float(self.previous_weights)
        return input_to_array(
            self.previous_weights,
            n_assets=len(assets),
            fill_value=0.0,
            dim=1,
            assets_names=getattr(self, "feature_names_in_", None),
            name="previous_weights",
        )


_PARAMETERS = tuple(inspect.signature(Rebalancer).parameters)


def _sample_estimates(assets: pd.Index, returns: Array) -> Estimates:
    if len(returns) < 2:
        raise ValueError("X needs two rows at least")
    mean = returns.mean(axis=0)
    centred = returns - mean
    return Estimates(assets, mean, Covariance(centred.T @ centred / (len(returns) - 1)))
