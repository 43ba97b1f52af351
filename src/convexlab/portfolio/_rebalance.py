"""One period's mean-variance trades: state the problem, solve it, and build the result."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.core import checks
from convexlab.portfolio._audit import audit_orders
from convexlab.portfolio._by_asset import ByAsset
from convexlab.portfolio._estimates import estimates_from
from convexlab.portfolio._orders import whole_share_orders
from convexlab.portfolio._problem import checked_problem
from convexlab.portfolio._result import build_result
from convexlab.portfolio._solve import solve
from convexlab.portfolio._terms import Groups, Interval, Terms, Weights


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
    groups: Groups | None = None,
    group_limits: Mapping[Any, Interval] | None = None,
    benchmark: Weights | None = None,
    max_turnover: float | None = None,
    max_gross: float | None = None,
    max_volatility: float | None = None,
    max_tracking_error: float | None = None,
    cash_return: float | None = None,
    cash_limits: Interval | None = None,
    loadings: pd.DataFrame | None = None,
    specific: ByAsset | None = None,
    factor_covariance: pd.DataFrame | None = None,
    value: float | None = None,
    prices: Weights | None = None,
) -> OptimizeResult:
    """Find the trades that best balance expected return, risk and trading costs.

    By default the new weights ``w``, which sum to 1, maximise the utility::

        horizon * (mean @ w - risk_aversion * w @ covariance @ w / 2) - trading costs

    Whatever is given for each asset is a Series or a dict, and is matched by name.

    Parameters
    ----------
    returns : DataFrame of shape (periods, assets), optional
        Simple returns without gaps. They give the sample mean and the Ledoit-Wolf covariance. A
        column with under a hundredth of the median deviation, such as cash, is not shrunk.
    holdings : Series or dict, optional
        The present weights. An asset that is left out is not held, and what the weights lack of 1
        is cash to invest. With `cash_limits` they may sum to more, and the excess is borrowed.
    mean : Series, optional
        The expected return per period, in place of the sample mean.
    covariance : DataFrame, optional
        The covariance per period, in place of the estimate. With `mean`, it makes `returns`
        needless; the two objectives that ignore returns need no `mean` either.
    cost : float, Series or dict, default 0.001
        The share of each purchase that is lost to costs.
    sell_cost : float, Series or dict, optional
        The share of each sale that is lost to costs. By default it is `cost`.
    tiers : sequence of tuple, optional
        Each ``(size, cost)`` or ``(size, cost, sell_cost)`` sets a higher cost for the part of a
        trade beyond that size. Sizes and costs must not fall from one tier to the next.
    risk_aversion : float, default 5.0
        The weight of half the variance in the utility. The other objectives ignore it.
    horizon : float, default 1.0
        The number of periods that the new weights are held for. A cost is paid once and a return
        is earned every period, so daily returns with a horizon of 1 rarely justify a trade.
    lower : float, Series or dict, default 0.0
        The least weight of an asset; a negative one allows short sales. An asset that is left out
        keeps the default.
    upper : float, Series or dict, default 1.0
        The greatest weight of an asset. An asset that is left out keeps the default.
    tol : float, default 1e-8
        Success means ``gap <= tol * scale``, with every limit met.
    objective : {"utility", "min_variance", "min_tracking_error", "max_sharpe"}
        What to optimise. The two minima ignore returns and costs. The Sharpe ratio is that over
        the horizon, of the return less costs and `cash_return`. Of portfolios with the same ratio,
        the answer has the highest return that needs no borrowing.
    groups : DataFrame, Series or dict, optional
        A row for each asset, with columns such as its sector and its country.
    group_limits : dict, optional
        Maps a group's name to its least and greatest total weight, with None for no limit. A key
        may also be a ``(column, name)`` pair. Or it names a column of numbers, such as a beta, to
        limit their weighted sum.
    benchmark : Series or dict, optional
        The weights from which the tracking error is measured. They must sum to 1.
    max_turnover : float, optional
        A cap on the sum of all purchases and sales.
    max_gross : float, optional
        A cap on the gross exposure, which is the sum of the assets' absolute weights. Cash is no
        exposure. A 130/30 portfolio has 1.6.
    max_volatility : float, optional
        A cap on the standard deviation of the return over the horizon.
    max_tracking_error : float, optional
        A cap on the standard deviation, over the horizon, of the return less the benchmark's.
    cash_return : float, optional
        The return of cash per period, by default 0. This or `cash_limits` lets the portfolio hold
        cash, which moves without cost or turnover.
    cash_limits : tuple, optional
        The least and the greatest weight of cash, by default ``(0, 1)``. None means no limit.
    loadings : DataFrame of shape (assets, factors), optional
        The exposures of a factor model, which takes the place of `covariance`.
    specific : float, Series or dict, optional
        The variance per period that the factors leave unexplained, by default 0.
    factor_covariance : DataFrame of shape (factors, factors), optional
        The covariance of the factors per period. By default it is the identity.
    value : float, optional
        The portfolio's worth, cash included. With `prices`, it gives orders in whole shares.
    prices : Series or dict, optional
        The price of one share of each asset.

    Returns
    -------
    OptimizeResult
        Returns and risks are over the horizon. The fields are:

        weights, trades : Series
            The new weights, and their differences from the holdings.
        x : ndarray
            The values of ``weights``.
        success, message : bool, str
            Whether the weights keep every limit, the gap is within `tol` and any orders can be
            placed; and the verdict in words.
        fun : float
            The value that was minimised: the negative utility or Sharpe ratio, or half the square
            of the volatility or the tracking error.
        gap, scale, optimality : float
            A bound on ``fun`` less the optimum, the size of the objective's terms, and their ratio.
            Where the bounds let positions grow without end, it covers those up to 1000 times the
            portfolio's value. Where a riskless portfolio earns what cash does, it covers the Sharpe
            ratios of portfolios with at least a thousandth of the answer's volatility.
        violation : float
            The worst relative breach of a limit.
        nit : int
            The steps of the quadratic program that gave the answer.
        expected_return, volatility, tracking_error : float
            Those of the new weights, before costs. Without a mean or a benchmark, the one that
            needs it is NaN.
        turnover, cost, cash : float
            The sum of purchases and sales, their cost, and the weight of cash.
        binding : dict
            Maps each limit that is reached to its multiplier: how much ``fun`` falls per unit that
            the limit rises. A group whose name another limit has is called ``group 'name'``.
        multipliers, turnover_multiplier : ndarray, float
            The multipliers of all `group_limits` in their order, and that of `max_turnover`.
        at_bounds : list
            The assets at a bound of their own other than 0 and 1, and "cash" if it is at one.
        caution : str
            Empty, or a warning that sample means have concentrated the answer.

        With `value` and `prices`, there are also:

        orders : DataFrame
            The shares to buy of each asset (negative to sell), with their price, amount and cost.
        cash_left : float
            The money that remains after the orders and their costs.
        order_distance, order_loss : float
            The sum of the distances of the weights after the orders from the optimal ones, and the
            rise of ``fun``.
        order_breaches : dict
            Maps each limit that whole shares or their costs break to the size of the breach.

    Raises
    ------
    InfeasibleError
        If limits conflict. It is a ValueError that names them.
    ValueError
        If an argument is invalid, no portfolio has a best Sharpe ratio, or infinite bounds let the
        optimum grow beyond 500 times the portfolio's value.

    See Also
    --------
    frontier : The efficient portfolios for all risk aversions.

    Examples
    --------
    Without costs, the weights move all the way to their optimum. A cost stops them short of it.

    >>> import pandas as pd
    >>> from convexlab.portfolio import rebalance
    >>> assets = ["stocks", "bonds"]
    >>> mean = pd.Series([0.08, 0.03], assets)
    >>> covariance = pd.DataFrame([[0.04, 0.0], [0.0, 0.01]], assets, assets)
    >>> terms = {"mean": mean, "covariance": covariance, "holdings": {"bonds": 1.0}}
    >>> rebalance(**terms, cost=0.0).weights.round(3).to_dict()
    {'stocks': 0.4, 'bonds': 0.6}
    >>> rebalance(**terms, cost=0.005).weights.round(3).to_dict()
    {'stocks': 0.36, 'bonds': 0.64}

    A limit that binds comes with its multiplier.

    >>> result = rebalance(**terms, cost=0.005, max_turnover=0.4)
    >>> result.trades.round(3).to_dict()
    {'stocks': 0.2, 'bonds': -0.2}
    >>> round(result.binding["max_turnover"], 4)
    0.02
    """
    terms = Terms.among(locals())
    if (value is None) != (prices is None):
        raise ValueError("orders need both value and prices")

    estimates = estimates_from(terms, require_semidefinite=_depends_on_risk(terms))
    problem = checked_problem(terms, estimates)
    audit = solve(problem)
    if value is not None:
        audit = audit_orders(problem, audit, whole_share_orders(problem, audit.x, prices, value))
    return build_result(problem, audit, has_sample_means=mean is None)


def _depends_on_risk(terms: Terms) -> bool:
    """Tell whether the covariance can change the answer. If not, any symmetric matrix serves."""
    is_averse = checks.positive("risk_aversion", terms.risk_aversion, allow_zero=True) > 0
    is_capped = bool(terms.max_volatility or terms.max_tracking_error)
    return is_averse or is_capped or terms.objective != "utility"
