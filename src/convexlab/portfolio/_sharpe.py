"""The best Sharpe ratio, at the risk aversion that equals the excess return over the variance."""

import numpy as np
from scipy.optimize import OptimizeResult, brentq

from convexlab.portfolio._caps import Solve
from convexlab.portfolio._problem import Blend, Model

_GROWTH, _MOST_GROWTHS = 4.0, 40


def excess_return(model: Model, x: np.ndarray) -> float:
    return float(model.mean @ x - model.costs(x).sum()) - model.cash_return


def best_ratio(model: Model, solve: Solve) -> OptimizeResult:
    """`gap` bounds the ratio's shortfall.

    At aversion a and volatility s, no portfolio lies above the line of slope a s through the
    answer, moved up by its gap. Once that line starts at or below zero, no ratio exceeds a s.
    """

    result = solve(Blend(1.0))

    def intercept(aversion: float) -> float:
        nonlocal result
        result = solve(Blend(1.0, aversion))
        return excess_return(model, result.x) - aversion * model.deviation(result.x) ** 2

    if (most := excess_return(model, result.x)) <= 0:
        raise ValueError(
            "no portfolio earns more than cash once its costs are paid, so none has a best Sharpe "
            "ratio: see horizon, cost and cash_return"
        )
    high = most / (model.deviation(result.x) ** 2 or np.inf)
    for _ in range(_MOST_GROWTHS if high else 0):
        if intercept(high) < -1e-6 * abs(excess_return(model, result.x)):
            break
        high *= _GROWTH
    else:
        raise ValueError(
            "a portfolio without risk earns at least as much as cash, so none has the best Sharpe "
            "ratio: leave riskless assets out, and give their return as cash_return"
        )
    root = brentq(intercept, 0.0, high, xtol=1e-300, rtol=1e-11, disp=False)
    for beyond in (1e-10, 1e-9, 1e-8, 1e-6, 1e-4):
        if is_proved := intercept(root * (1 + beyond)) + result.gap <= 0:
            break
    deviation = model.deviation(result.x)
    ratio = excess_return(model, result.x) / deviation
    result.update(gap=root * (1 + beyond) * deviation - ratio if is_proved else np.inf, scale=ratio)
    # From the utility's units to the ratio's.
    result.multipliers, result.turnover_multiplier = (
        result.multipliers / deviation,
        result.turnover_multiplier / deviation,
    )
    result.cap_prices = {name: price / deviation for name, price in result.cap_prices.items()}
    return result
