"""One period's mean-variance trades, by `solve_qp`."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.core import checks
from convexlab.portfolio import _result
from convexlab.portfolio._by_asset import ByAsset
from convexlab.portfolio._estimates import moments
from convexlab.portfolio._orders import whole_shares
from convexlab.portfolio._problem import Model
from convexlab.portfolio._solve import optimum, value_of

Weights: TypeAlias = Mapping[Any, float] | pd.Series
Ends = tuple[float | None, float | None]


def rebalance(
    returns: pd.DataFrame | None = None,
    holdings: Weights | None = None,
    *,
    mean: pd.Series | None = None,
    covariance: pd.DataFrame | None = None,
    cost: ByAsset = 0.001,
    sell_cost: ByAsset | None = None,
    tiers: Sequence[Sequence[ByAsset]] = (),
    risk_aversion: float = 5.0,
    horizon: float = 1.0,
    lower: ByAsset = 0.0,
    upper: ByAsset = 1.0,
    tol: float = 1e-8,
    objective: str = "utility",
    groups: pd.DataFrame | pd.Series | Mapping[Any, Any] | None = None,
    group_limits: Mapping[Any, Ends] | None = None,
    benchmark: Weights | None = None,
    max_turnover: float | None = None,
    max_volatility: float | None = None,
    max_tracking_error: float | None = None,
    cash_return: float | None = None,
    cash_limits: Ends | None = None,
    loadings: pd.DataFrame | None = None,
    specific: ByAsset | None = None,
    factor_covariance: pd.DataFrame | None = None,
    value: float | None = None,
    prices: Weights | None = None,
) -> OptimizeResult:
    """Maximise ``horizon * (mean @ w - risk_aversion * w @ covariance @ w / 2) - trading costs``.

    Anything given per asset is a Series or a dict, matched by name.

    Parameters
    ----------
    returns : DataFrame, shape (periods, assets)
        Simple returns without gaps. They give the sample mean and the Ledoit-Wolf covariance.
        A column with under a hundredth of the median deviation, such as cash, is not shrunk.
    holdings : Series or dict, optional
        Present weights. An asset left out is not held; what is short of 1 is cash to invest.
    mean, covariance : Series and DataFrame
        Per period. Each replaces the estimate from `returns`, which both together make needless.
    cost, sell_cost : float or per asset
        The share of each purchase, and of each sale (by default the same), lost to costs.
    tiers : sequence of (size, cost) or (size, cost, sell_cost)
        Higher costs for the part of a trade beyond `size`.
    risk_aversion : float
    horizon : float
        The number of periods that the new weights are held for. A cost is paid once and a return
        earned every period, so daily returns with a horizon of 1 rarely justify a trade.
    lower, upper : float or per asset
        Limits on the weights. An asset left out keeps the defaults, 0 and 1.
    tol : float
    objective : {"utility", "min_variance", "min_tracking_error", "max_sharpe"}
        The two minima ignore returns and costs. The Sharpe ratio is that over the horizon, of the
        return less costs and `cash_return`; it holds no cash beyond the least allowed.
    groups : DataFrame, Series or dict
        A row for each asset, with columns such as its sector and country.
    group_limits : dict
        From a group's name to its least and greatest total weight. The key may also be a (column,
        name) pair, or a column of numbers, such as a beta, to limit its weighted sum.
    benchmark : Series or dict
        Weights, from which the tracking error is measured.
    max_turnover, max_volatility, max_tracking_error : float
        Turnover is the sum of purchases and sales. The others are deviations over the horizon.
    cash_return, cash_limits : float, and (low, high)
        Either lets the portfolio hold cash, by default from 0 to 1 at no return per period.
        Cash moves without cost or turnover.
    loadings, specific, factor_covariance : DataFrame, per asset, and DataFrame
        A factor model per period, instead of `covariance`. `specific` holds variances. By default
        the factors are uncorrelated and of variance one.
    value, prices : float, and per asset
        The portfolio's worth, cash included, and the price of each share. They give `orders`.

    Returns
    -------
    OptimizeResult
        That of `solve_qp`: `fun` is the negative utility or Sharpe ratio, or half the squared
        deviation, and `gap` bounds its distance from the optimum. It adds `weights` and `trades` as
        Series; `expected_return`, `volatility` and `tracking_error` over the horizon; `turnover`,
        `cost` and `cash`. `binding` maps each limit that is reached to its multiplier, `at_bounds`
        lists the assets at a limit of their own, and `caution` is empty or a warning.

        With `value`, `orders` is a table in whole shares, and `cash_left` what remains after them
        and their costs. `order_distance` sums the weights' distances from the optimal ones,
        `order_loss` is the objective's, and `order_breaches` names limits that rounding broke.

    Raises
    ------
    InfeasibleError
        A ValueError that names limits which conflict.
    """
    if (value is None) != (prices is None):
        raise ValueError("orders need both value and prices")
    aversion = checks.positive("risk_aversion", risk_aversion, allow_zero=True)
    is_priced = bool(aversion or objective != "utility" or max_volatility or max_tracking_error)
    model = Model(
        moments(returns, mean, covariance, (loadings, specific, factor_covariance), is_priced),
        holdings,
        cost=cost,
        sell_cost=sell_cost,
        tiers=tiers,
        horizon=horizon,
        lower=lower,
        upper=upper,
        groups=groups,
        group_limits=group_limits,
        benchmark=benchmark,
        max_turnover=max_turnover,
        max_volatility=max_volatility,
        max_tracking_error=max_tracking_error,
        cash_return=cash_return,
        cash_limits=cash_limits,
        tol=tol,
    )
    result = optimum(model, objective, aversion)
    x, on_sample_means = result.x, mean is None and not objective.startswith("min_")
    result.update(
        _result.figures(model, x),
        weights=model.series(x, "weight"),
        trades=model.series(x - model.held, "trade"),
        binding=_result.binding(model, result),
        at_bounds=_result.at_bounds(model, x),
        caution=_result.concentration(model, x) if on_sample_means else "",
    )
    if value is not None:
        result.orders, reached, result.cash_left = whole_shares(model, x, prices, value)
        result.order_distance = float(model.series(reached - x, "miss").abs().sum())
        result.order_loss = value_of(model, objective, aversion, reached) - result.fun
        result.order_breaches = _result.broken(model, reached)
    del result.cap_prices
    result.x = x[: len(model.assets)]
    result.message = " ".join(filter(None, (result.message, model.remark, result.caution)))
    return result
