"""What an account is worth, for orders in whole shares: by --value, and by its holdings.

An order is a number of shares, so it is right only if each holding is valued at the order's price.
Weights alone take their worth from --value. Money and shares have a worth of their own.
"""

import math

import numpy as np
import pandas as pd

from convexlab.errors import ExplainedError
from convexlab.portfolio.accounts.account import Account
from convexlab.readers.finance.holdings import Holdings
from convexlab.readers.reading import DataError, Notify, listed

# Two sums are the same within this share, which allows for typing five digits of one.
_SAME_SUM = 1e-4
# A value within this share of the holdings' worth is that worth, rounded or of another day.
_ROUGH_SUM = 0.05
# Amounts that are less than this share of --value may as well be thousands, shares or proportions.
_MIN_LISTED_SHARE = 0.5
# No price moves by this factor between a statement and a rebalance. Pence and lots differ by 100.
_MAX_PRICE_RATIO = 4
# Shares that were computed from weights may fall short of their true number by this much of it.
_SHARE_TOLERANCE = 1e-9


def valued(account: Account, value: float, caution: Notify) -> tuple[Account, float]:
    """Return the account with its weights at the orders' prices, and what it is worth."""
    if not 0 < value < math.inf:
        raise ExplainedError(f"--value must be positive, got {value:g}")
    prices = account.share_prices()
    holdings = account.holdings
    if holdings is None:
        return account, value
    positions = (holdings.shares * prices).dropna()
    stated = _stated_worth(holdings, positions)
    if stated is None:
        return account, value

    # Cash and frozen holdings keep the worth that the file states.
    money = stated * holdings.weights
    _require_prices_of_one_unit(account, holdings, money[positions.index], positions)
    worth = stated + (positions - money[positions.index]).sum()
    money[positions.index] = positions
    if worth <= 0:
        raise DataError(f"at the last prices the holdings are worth {worth:,.2f}, so no order fits")

    file = holdings.reading.file
    if not math.isclose(worth, stated, rel_tol=_SAME_SUM):
        caution(f"At the orders' prices, the {stated:,.2f} of {file} are worth {worth:,.2f}.")
        if _is_statements_total(value, stated, worth):
            if not math.isclose(value, stated, rel_tol=_SAME_SUM):
                caution(
                    f"Took --value for the total of {file}, so it adds no cash. To spend more, add "
                    f"that sum to {worth:.2f}."
                )
            value = worth
    value = _agreed_value(value, worth, file, holdings.may_be_proportions, caution)
    return account._replace(given_weights=money / value), value


def _is_statements_total(value: float, stated: float, worth: float) -> bool:
    """Tell whether --value is the file's total, rounded: within half of the move since then."""
    is_near = math.isclose(value, stated, rel_tol=_ROUGH_SUM)
    return is_near and abs(value - stated) < abs(worth - stated) / 2


def _stated_worth(holdings: Holdings, positions: pd.Series) -> float | None:
    """Return the file's own total; or else the one at which its weights are its shares."""
    weight = holdings.weights[positions.index].abs().sum()
    if holdings.worth is None and weight > 0 and positions.any():
        return float(positions.abs().sum() / weight)
    return holdings.worth


def _require_prices_of_one_unit(
    account: Account, holdings: Holdings, stated: pd.Series, positions: pd.Series
) -> None:
    """Ask for a price in the account's money, where the last one seems to be in another unit."""
    ratios = (stated / positions).replace([0, np.inf, -np.inf], np.nan).dropna()
    is_far = ~ratios.between(1 / _MAX_PRICE_RATIO, _MAX_PRICE_RATIO)
    doubtful = ratios.index[is_far | ratios.index.isin(holdings.quoted_in_other_units)]
    doubtful = doubtful.difference(account.own_prices.dropna().index, sort=False)
    if not doubtful.empty:
        asset = doubtful[0]
        raise DataError(
            f"{holdings.reading.file} values a share of {asset} at "
            f"{stated[asset] / holdings.shares[asset]:,.6g}, but its last price is "
            f"{account.share_prices()[asset]:,.6g}, perhaps in another currency or unit; for the "
            f"orders, give --assets a column named price, with those of {listed(doubtful)} in the "
            "account's money"
        )


def _agreed_value(
    value: float, worth: float, file: str, may_be_proportions: bool, caution: Notify
) -> float:
    """Return what the orders may spend: the holdings' worth, and any cash that --value adds."""
    if math.isclose(value, worth, rel_tol=_SAME_SUM):
        return worth
    facts = f"holdings in {file} are worth {worth:,.2f}, but --value is {value:,.2f}"
    other_units = "--amounts weight if they only give proportions, or --amounts shares"
    if value < (1 - _ROUGH_SUM) * worth:
        advice = f", or {other_units}" if may_be_proportions else ""
        raise DataError(f"the {facts}; set --value {worth:.2f}{advice}")
    if value < worth:
        caution(f"The {facts}: the orders are for what is held.")
        return worth
    if may_be_proportions and worth < _MIN_LISTED_SHARE * value:
        raise DataError(f"the {facts}; set --amounts value if the rest is cash, {other_units}")
    caution(
        f"The {facts}: the orders spend the other {value - worth:,.2f} as cash. Without that cash, "
        f"set --value {worth:.2f}."
    )
    return value


def require_covered_sales(
    account: Account, value: float, orders: pd.Series, lower: pd.Series
) -> None:
    """Raise if an order sells more shares than are held, of an asset that may not be sold short."""
    held = account.held * value / account.share_prices()
    if account.holdings is not None:
        held = account.holdings.shares.reindex(account.assets).fillna(held)
    sold = -orders[account.assets]
    is_uncovered = (sold > held.clip(lower=0) * (1 + _SHARE_TOLERANCE)) & (
        lower[account.assets] >= 0
    )
    if is_uncovered.any():
        asset = is_uncovered.idxmax()
        raise ExplainedError(
            f"no safe orders: they would sell {sold[asset]:,} shares of {asset}, of which "
            f"{held[asset]:,.6g} are held"
        )
