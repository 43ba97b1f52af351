"""Orders in whole shares that come near the optimal weights, and that the cash can pay for."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import ByAsset, aligned
from convexlab.portfolio._problem import FEASIBILITY_TOLERANCE, Problem

# A number of shares that was computed from weights is whole only up to rounding. Within this
# distance of a whole number, it counts as that number.
_WHOLE_SHARE_TOLERANCE = 1e-9

# The accuracy of the common factor that scales the orders. It tells single shares apart in any
# order of fewer than a trillion.
_CUT_TOLERANCE = 1e-12


class Orders(NamedTuple):
    """The shares to buy of each asset, negative to sell, for a portfolio that is worth `value`."""

    shares: NDArray[np.int64]
    prices: Array
    value: float


class _ShareConverter:
    """Converts between weights, numbers of shares and money."""

    def __init__(self, problem: Problem, prices: Array, value: float) -> None:
        self._problem = problem
        self._value = value
        self._held = problem.without_cash(problem.held)
        self.prices = prices
        self.reserve = value * problem.least_cash
        self.cash_before = value * problem.cash_held

    def shares_to_reach(self, x: Array) -> Array:
        """Return the orders, in fractions of shares, that lead to the portfolio `x`."""
        return (self._problem.without_cash(x) - self._held) * self._value / self.prices

    def portfolio_after(self, shares: Array) -> Array:
        weights = self._held + shares * self.prices / self._value
        return np.append(weights, 1 - weights.sum()) if self._problem.has_cash else weights

    def cash_after(self, shares: Array) -> float:
        """Return the money that is left once the orders and their costs are paid."""
        costs = self._value * self._problem.total_cost(self.portfolio_after(shares))
        return float(self.cash_before - (shares @ self.prices + costs))

    def is_overdrawn(self, shares: Array) -> bool:
        # Holdings that borrow all they may can lie a rounding error beyond that.
        return self.cash_after(shares) < min(self.reserve, 0.0) * (1 + FEASIBILITY_TOLERANCE)


def whole_share_orders(problem: Problem, target: Array, prices: ByAsset, value: float) -> Orders:
    """Return orders that lead near `target`, for a portfolio that is worth `value`."""
    value = checks.positive("value", value)
    converter = _ShareConverter(problem, _checked_prices(prices, problem.assets), value)
    wanted = converter.shares_to_reach(target)

    # Round each sale to the nearest number of shares that the asset's bounds allow.
    least = np.ceil(converter.shares_to_reach(problem.lower) - _WHOLE_SHARE_TOLERANCE)
    most = np.floor(converter.shares_to_reach(problem.upper) + _WHOLE_SHARE_TOLERANCE)
    nearest = np.maximum(np.minimum(wanted.round(), most), least)
    sales = np.minimum(nearest, 0)

    # A short position beyond its bound is bought back in full, unless no sale can pay for that.
    to_close = converter.shares_to_reach(np.zeros(len(target))).round()
    covers = np.maximum(np.minimum(least, to_close), 0)
    shares = _paid_for(converter, wanted, sales + covers, least)
    if covers.any() and (converter.is_overdrawn(shares) or not shares.any()):
        shares = _paid_for(converter, wanted, sales, least)
    shares = _topped_up(converter, shares, wanted, most)
    return Orders(shares.astype(np.int64), converter.prices, value)


def _checked_prices(given: ByAsset, assets: pd.Index) -> Array:
    prices = aligned("prices", given, assets)
    if prices.min() <= 0:
        cheapest = assets[prices.argmin()]
        raise ValueError(f"prices must be positive, but that of {cheapest!r} is {prices.min():g}")
    return prices


def _paid_for(converter: _ShareConverter, wanted: Array, required: Array, least: Array) -> Array:
    """Return the required orders, with the further purchases that the cash covers.

    Those are rounded down, and all cut alike. If the required orders alone leave a debt that is
    barred, more is sold.
    """

    def orders(fraction: float) -> Array:
        purchases = np.floor(fraction * wanted + _WHOLE_SHARE_TOLERANCE)
        return np.where(wanted > 0, np.maximum(purchases, required), required)

    def is_affordable(fraction: float) -> bool:
        return converter.cash_after(orders(fraction)) >= converter.reserve

    shares = orders(_nearest_affordable(is_affordable, ideal=1.0, last_resort=0.0))
    return _with_more_sales(converter, shares, least) if converter.is_overdrawn(shares) else shares


def _with_more_sales(converter: _ShareConverter, sales: Array, least: Array) -> Array:
    """Return the sales, raised until they leave no debt beyond the limit.

    The assets that are sold anyway give up a common share of what is left of them, or if that is
    too little, all assets do. If even that is, return the sales or no orders, whichever pays more.
    """
    # No short position is opened or deepened for this.
    to_sell_out = np.ceil(converter.shares_to_reach(np.zeros(len(sales))) - _WHOLE_SHARE_TOLERANCE)
    spare = np.maximum(sales - np.maximum(least, to_sell_out), 0.0)

    def is_affordable(sellable: Array, fraction: float) -> bool:
        return converter.cash_after(sales - np.ceil(fraction * sellable)) >= min(
            converter.reserve, 0.0
        )

    for sellable in (np.where(sales < 0, spare, 0.0), spare):
        if is_affordable(sellable, 1.0):
            fraction = _nearest_affordable(partial(is_affordable, sellable), 0.0, last_resort=1.0)
            return sales - np.ceil(fraction * sellable)
    return sales if converter.cash_after(sales) >= converter.cash_before else np.zeros(len(sales))


def _nearest_affordable(
    is_affordable: Callable[[float], bool], ideal: float, last_resort: float
) -> float:
    """Bisect for the affordable factor that is nearest to `ideal`, or return `last_resort`."""
    if is_affordable(ideal):
        return ideal
    too_dear = ideal
    affordable = last_resort
    while abs(too_dear - affordable) > _CUT_TOLERANCE:
        middle = (too_dear + affordable) / 2
        if is_affordable(middle):
            affordable = middle
        else:
            too_dear = middle
    return affordable


def _topped_up(converter: _ShareConverter, shares: Array, wanted: Array, most: Array) -> Array:
    """Spend spare cash on one more share of each asset that lacks over half of one.

    The largest shortfall in money comes first.
    """
    cash = converter.cash_after(shares)
    for i in np.argsort((shares - wanted) * converter.prices):
        is_short = wanted[i] - shares[i] > 0.5 and shares[i] < most[i]
        if is_short and converter.prices[i] <= cash - converter.reserve:
            with_one_more = shares.copy()
            with_one_more[i] += 1
            cash_then = converter.cash_after(with_one_more)
            if cash_then >= converter.reserve:
                shares = with_one_more
                cash = cash_then
    return shares
