"""An estimator for skfolio, which must be installed."""

import copy
import inspect
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing
from sklearn.utils.validation import check_is_fitted, validate_data

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import require_unique
from convexlab.portfolio._problem import FEASIBILITY_TOLERANCE, checked_problem
from convexlab.portfolio._solve import solve
from convexlab.portfolio._terms import Terms
from convexlab.portfolio._universe import Universe, is_unnamed, universe_of

try:
    from skfolio.optimization import BaseOptimization
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('this estimator needs skfolio: pip install ".[skfolio]"') from error

__all__ = ["Rebalancer"]


class Rebalancer(BaseOptimization):
    """Choose weights as ``rebalance`` does, in skfolio's ``WalkForward`` and ``cross_val_predict``.

    With ``horizon=h`` and ``cost=c``, the utility is that of skfolio's ``MeanRisk`` with
    ``transaction_costs=c / h`` and half the `risk_aversion`: skfolio charges its costs every
    period, and here they are paid once. Predicted portfolios are charged ``c / h`` a period, so
    `horizon` should be the size of a test window.

    A dict or a Series is matched by name. As in ``MeanRisk``, `cost`, `lower` and `upper` may name
    assets that X lacks, and an asset that they omit has no cost and the bounds 0 and 1.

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
    lower : float, Series, dict or None, default 0.0
        The least weight of an asset. None means no limit.
    upper : float, Series, dict or None, default 1.0
        The greatest weight of an asset. None means no limit.
    groups : DataFrame, Series or dict, optional
        A row for each asset, with columns such as its sector and its country.
    group_limits : dict, optional
        Maps a group to its least and greatest total weight, as for ``rebalance``.
    benchmark : Series or dict, optional
        The weights from which the tracking error is measured.
    max_turnover : float, optional
        A cap on the sum of all purchases and sales, where skfolio's own is for each asset. It does
        not apply while nothing is held. The sale of a holding that cannot be kept counts too.
    max_volatility : float, optional
        A cap on the standard deviation of the return over the horizon.
    max_tracking_error : float, optional
        A cap on the tracking error over the horizon.
    prior_estimator : skfolio prior, optional
        Estimates the mean and the covariance. By default they are those of the sample, as in
        ``MeanRisk``. An asset for which it has no estimates gets no weight.
    previous_weights : float, Series, dict or array_like, optional
        The present holdings. ``cross_val_predict`` hands them on from one window to the next.
        Those that X lacks, or that the prior has no estimates for, are sold. They may sum to
        more than 1, but a sum above 5 is refused as per cent or money.
    portfolio_params : dict, optional
        Passed to the portfolio that ``predict`` returns, as for every estimator of skfolio.
    fallback : estimator, "previous_weights" or a list of them, optional
        What skfolio tries if `fit` fails.
    raise_on_failure : bool, default True
        Whether a failure of `fit` and of every fallback is an error, and not only a warning.
    max_gross : float, optional
        A cap on the sum of the absolute weights. A 130/30 portfolio has 1.6.

    Attributes
    ----------
    weights_ : ndarray of shape (assets,)
        The optimal weights.
    gap_ : float
        A bound on the distance of their objective from the optimum, or NaN after a fallback.
    investable_mask_ : ndarray of shape (assets,) or None
        Which assets the prior has estimates for, or None if it has them for all.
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

    previous_weights: Any
    max_gross: float | None = None  # for saved models that lack it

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
        max_gross: float | None = None,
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
        self.max_gross = max_gross

    @property
    def transaction_costs(self) -> Any:
        """The cost per period, which skfolio charges to the portfolios that it predicts."""
        if isinstance(self.cost, Mapping | pd.Series):
            return {asset: cost / self.horizon for asset, cost in self.cost.items()}
        return np.divide(self.cost, self.horizon)

    def fit(self, X: Any, y: Any = None, **fit_params: Any) -> "Rebalancer":
        """Estimate the moments of the returns, and find the optimal weights.

        Parameters
        ----------
        X : DataFrame or array_like of shape (periods, assets)
            Simple returns. They may have gaps if `prior_estimator` allows that.
        y : array_like, optional
            Passed on to `prior_estimator`.
        **fit_params : dict
            Metadata that is routed to `prior_estimator`, such as the returns of its ``factors``.

        Returns
        -------
        Rebalancer
            This estimator, fitted.

        Raises
        ------
        ValueError
            If a parameter is invalid, limits conflict, or the answer cannot be certified.
        """
        metadata = {}
        if fit_params:  # Routing nothing takes a noticeable share of a small fit.
            metadata = process_routing(self, "fit", **fit_params).prior_estimator.fit
        validate_data(self, X, skip_check_array=True)
        self.gap_ = np.nan  # a fallback's weights have no certificate
        mean, covariance = self._moments(X, y, metadata)

        universe = universe_of(X, len(mean), self.investable_mask_, self._holdings(X))
        terms = Terms.among({name: getattr(self, name) for name in _PARAMETERS})
        estimates = universe.estimates(mean, covariance)
        problem = checked_problem(universe.restricted(terms), estimates, may_have_debt=True)
        _require_turnover_for_sales(universe, self.max_turnover)
        solution = solve(problem)
        if not solution.success:
            raise ValueError(f"no certified answer: {solution.message}")
        self.weights_ = universe.by_column(solution.x)
        self.gap_ = solution.gap
        return self

    def predict(self, X: Any) -> Any:
        """Return the portfolio that holds the fitted weights over these periods.

        Parameters
        ----------
        X : DataFrame, array_like of shape (periods, assets) or skfolio ReturnDistribution
            Simple returns of the assets that `fit` was given.

        Returns
        -------
        skfolio Portfolio
            Its costs and turnover include the sale of holdings that have left the columns.
        """
        check_is_fitted(self, "weights_")
        by_name = copy.copy(self)
        by_name.previous_weights = self._holdings(X)
        return BaseOptimization.predict(by_name, X)

    def get_metadata_routing(self) -> MetadataRouter:
        """Return the route by which the metadata of `fit` reaches `prior_estimator`.

        Returns
        -------
        sklearn.utils.metadata_routing.MetadataRouter
            What scikit-learn's pipelines and searches ask for.
        """
        mapping = MethodMapping().add(caller="fit", callee="fit")
        router = MetadataRouter(owner=type(self).__name__)
        return router.add(prior_estimator=self.prior_estimator, method_mapping=mapping)

    def _run_fallback_chain(self, X: Any, *args: Any, **kwargs: Any) -> None:
        """Run skfolio's fallbacks, which would read a Series of holdings by position."""
        given = self.previous_weights
        self.previous_weights = self._holdings(X)
        try:
            super()._run_fallback_chain(X, *args, **kwargs)
        finally:
            self.previous_weights = given

    def _holdings(self, X: Any) -> Any:
        """Return `previous_weights` as an array, or as a dict, which skfolio matches by name."""
        weights = self.previous_weights
        if isinstance(weights, Real) and hasattr(self, "n_features_in_"):
            return np.full(self.n_features_in_, float(weights))
        if isinstance(weights, pd.Series):
            names = getattr(X, "columns", getattr(self, "feature_names_in_", None))
            if names is None or is_unnamed(weights.index.tolist(), names):
                return weights.to_numpy()
            require_unique("previous_weights", weights.index)
        return dict(weights.items()) if isinstance(weights, Mapping | pd.Series) else weights

    def _moments(self, X: Any, y: Any, metadata: Mapping[str, Any]) -> tuple[Array, Array]:
        """Return the mean and the covariance, and note which assets have them."""
        if self.prior_estimator is None:
            self.investable_mask_ = None
            return _sample_moments(X)
        self.prior_estimator_ = clone(self.prior_estimator).fit(X, y, **metadata)
        prior = self.prior_estimator_.return_distribution_
        self.investable_mask_ = prior.investable_mask
        return prior.mu, prior.covariance


_PARAMETERS = tuple(inspect.signature(Rebalancer).parameters)


def _sample_moments(X: Any) -> tuple[Array, Array]:
    values = X.to_numpy() if isinstance(X, pd.DataFrame) else X
    if np.any(pd.isna(np.asarray(values))):
        raise ValueError(
            "X has gaps (NaN), which need a prior_estimator that allows them, such as "
            "EmpiricalPrior(mu_estimator=EWMu(), covariance_estimator=EWCovariance())"
        )
    returns = checks.matrix("X", values)
    if len(returns) < 2:
        raise ValueError("X needs two rows at least")
    mean = returns.mean(axis=0)
    centred = returns - mean
    return mean, centred.T @ centred / (len(returns) - 1)


def _require_turnover_for_sales(universe: Universe, max_turnover: float | None) -> None:
    """Raise a ValueError that names the holdings to sell, if the cap forbids replacing them."""
    if max_turnover is None or not universe.to_sell:
        return
    sales = np.abs(universe.held[~universe.is_investable]).sum()
    needed = sales + abs(1 - universe.held[universe.is_investable].sum())
    if needed > max_turnover + FEASIBILITY_TOLERANCE:
        raise ValueError(
            f"max_turnover={max_turnover:g} is too low: {universe.to_sell} cannot be held any "
            f"longer, and to sell and replace them takes a turnover of {needed:.6g}"
        )
