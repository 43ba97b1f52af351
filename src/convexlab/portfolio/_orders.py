"""Orders in whole shares that the cash can pay for."""

from typing import Any

import numpy as np
import pandas as pd

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import aligned
from convexlab.portfolio._problem import Model

_WHOLE = 1e-9  # a holding given as a weight is a whole number of shares only to rounding


def whole_shares(
    model: Model, target: Array, prices: Any, value: float
) -> tuple[pd.DataFrame, Array, float]:
    """Return the orders, the weights after them, and the cash left.

    Sales are rounded to the nearest share that the limits allow. Purchases are rounded down, and
    cut alike until the cash covers them and all costs. What remains buys the shares most missed.
    """
    value, n = checks.positive("value", value), len(model.assets)
    price = aligned("prices", prices, model.assets, None)
    if price.min() <= 0:
        raise ValueError(
            f"prices must be positive, but that of {model.assets[price.argmin()]!r} is "
            f"{price.min():g}"
        )
    unit, held = price / value, model.held[:n]
    wanted = (target[:n] - held) / unit
    least = np.minimum(np.ceil((model.lower[:n] - held) / unit - _WHOLE), 0)
    most = np.floor((model.upper[:n] - held) / unit + _WHOLE)
    sales = np.minimum(np.minimum(wanted.round(), most).clip(least), 0)

    def weights(orders: Array) -> Array:
        x = held + orders * unit
        return np.append(x, 1 - x.sum()) if model.has_cash else x

    def cash_after(orders: Array) -> float:
        spent = orders @ price + value * model.costs(weights(orders)).sum()
        return float(value * max(1 - held.sum(), 0.0) - spent)

    def cut_to(share: float) -> Array:
        return np.where(wanted > 0, np.floor(share * wanted + _WHOLE), sales)

    reserve = value * (model.lower[-1] if model.has_cash else 0.0)
    low, high = (1.0, 1.0) if cash_after(cut_to(1.0)) >= reserve else (0.0, 1.0)
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (middle, high) if cash_after(cut_to(middle)) >= reserve else (low, middle)
    orders = cut_to(low)
    if cash_after(orders) < min(reserve, 0.0):  # the costs of the sales exceed what they bring
        orders = np.zeros(n)
    cash = cash_after(orders)
    for i in np.argsort((orders - wanted) * price):
        if wanted[i] - orders[i] > 0.5 and orders[i] < most[i] and price[i] <= cash - reserve:
            more = orders + (np.arange(n) == i)
            if (left := cash_after(more)) >= reserve:
                orders, cash = more, left

    x = weights(orders)
    columns = {"shares": orders.astype(np.int64), "price": price, "amount": orders * price + 0.0}
    table = pd.DataFrame(columns | {"cost": value * model.costs(x)[:n]}, model.assets)
    return table, x, cash
