"""Orders in whole shares that come near the optimal weights, and that the cash can pay for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import ByAsset, aligned
from convexlab.portfolio._problem import Problem

# A number of shares that was computed from weights is whole only up to rounding. Within this
# distance of a whole number, it counts as that number.
_WHOLE_SHARE_TOLERANCE = 1e-9

# The accuracy of the common factor that cuts the purchases. It tells single shares apart in any
# order of fewer than a trillion.
_CUT_TOLERANCE = 1e-12


class Orders(NamedTuple):
    table: pd.DataFrame  # shares, price, amount and cost, by asset
    x: Array  # the portfolio after the orders
    cash_left: float


class _Ledger:
    """Converts between weights, numbers of shares and money."""

    def __init__(self, problem: Problem, prices: Array, value: float) -> None:
        self._problem = problem
        self._value = value
        self._held = problem.without_cash(problem.held)
        self._weight_of_a_share = prices / value
        self.prices = prices
        self.reserve = value * problem.lower[-1] if problem.has_cash else 0.0  # the least cash

    def shares_to_reach(self, x: Array) -> Array:
        """Return the orders, in fractions of shares, that lead to the portfolio `x`."""
        return (self._problem.without_cash(x) - self._held) / self._weight_of_a_share

    def portfolio_after(self, shares: Array) -> Array:
        weights = self._held + shares * self._weight_of_a_share
        return np.append(weights, 1 - weights.sum()) if self._problem.has_cash else weights

    def cash_after(self, shares: Array) -> float:
        """Return the money that is left once the orders and their costs are paid."""
        cash_before = self._value * max(1 - self._held.sum(), 0.0)
        costs = self._value * self._problem.total_cost(self.portfolio_after(shares))
        return float(cash_before - (shares @ self.prices + costs))


def whole_share_orders(problem: Problem, target: Array, prices: ByAsset, value: float) -> Orders:
    """Return orders that lead near `target`, for a portfolio that is worth `value`."""
    value = checks.positive("value", value)
    ledger = _Ledger(problem, _checked_prices(prices, problem.assets), value)
    wanted = ledger.shares_to_reach(target)

    # Round each sale to the nearest number of shares that the asset's bounds allow.
    least = np.ceil(ledger.shares_to_reach(problem.lower) - _WHOLE_SHARE_TOLERANCE)
    most = np.floor(ledger.shares_to_reach(problem.upper) + _WHOLE_SHARE_TOLERANCE)
    nearest = np.maximum(np.minimum(wanted.round(), most), least)
    sales = np.minimum(nearest, 0)

    # Buy what the cash covers. If the sales cost more than they bring, do not trade at all.
    shares = _with_affordable_purchases(ledger, wanted, sales)
    if ledger.cash_after(shares) < min(ledger.reserve, 0.0):
        shares = np.zeros(len(problem.assets))
    shares, cash_left = _topped_up(ledger, shares, wanted, most)

    x = ledger.portfolio_after(shares)
    columns = {
        "shares": shares.astype(np.int64),
        "price": ledger.prices,
        "amount": shares * ledger.prices + 0.0,  # the sum turns -0.0 into 0.0
        "cost": value * problem.without_cash(problem.trade_costs(x)),
    }
    return Orders(pd.DataFrame(columns, problem.assets), x, cash_left)


def _checked_prices(given: ByAsset, assets: pd.Index) -> Array:
    prices = aligned("prices", given, assets)
    if prices.min() <= 0:
        cheapest = assets[prices.argmin()]
        raise ValueError(f"prices must be positive, but that of {cheapest!r} is {prices.min():g}")
    return prices


def _with_affordable_purchases(ledger: _Ledger, wanted: Array, sales: Array) -> Array:
    """Return the sales with the purchases, rounded down and all cut alike to fit the cash."""

    def orders(fraction: float) -> Array:
        purchases = np.floor(fraction * wanted + _WHOLE_SHARE_TOLERANCE)
        return np.where(wanted > 0, purchases, sales)

    def is_affordable(fraction: float) -> bool:
        return ledger.cash_after(orders(fraction)) >= ledger.reserve

    if is_affordable(1.0):
        return orders(1.0)

    # Bisect for the largest fraction that is affordable.
    low = 0.0
    high = 1.0
    while high - low > _CUT_TOLERANCE:
        middle = (low + high) / 2
        if is_affordable(middle):
            low = middle
        else:
            high = middle
    return orders(low)


def _topped_up(ledger: _Ledger, shares: Array, wanted: Array, most: Array) -> tuple[Array, float]:
    """Spend spare cash on one more share of each asset that lacks over half of one.

    The largest shortfall in money comes first. Return the orders, and the cash that they leave.
    """
    cash = ledger.cash_after(shares)
    for i in np.argsort((shares - wanted) * ledger.prices):
        is_short = wanted[i] - shares[i] > 0.5 and shares[i] < most[i]
        if is_short and ledger.prices[i] <= cash - ledger.reserve:
            with_one_more = shares.copy()
            with_one_more[i] += 1
            cash_then = ledger.cash_after(with_one_more)
            if cash_then >= ledger.reserve:
                shares = with_one_more
                cash = cash_then
    return shares, cash
