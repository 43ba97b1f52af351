"""Signs that a table of holdings means something other than what it was read as.

None is sure enough to change the reading, so each gives a caution.
"""

import shlex
from collections.abc import Iterator

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance.amounts import Amounts
from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.finance.holding_rows import ASSET, CASH, RowRoles, Rows
from convexlab.readers.names import Vocabulary
from convexlab.readers.reading import lines, listed
from convexlab.readers.tabular.table import Table

_SALES = Vocabulary("short sell sold sale sellshort verkauf 売 売り")
# Under these, Short and Sell describe an asset or a lot, and a date is that of its purchase.
_DESCRIPTIONS = Vocabulary(
    "term period duration maturity rating recommendation signal name description acquired "
    "acquisition purchase purchased bought buy open opened entry"
)
# Prices that moved since a statement seldom shift this share of an account between its assets.
_MAX_SHIFTED_SHARE = 0.1
# Sums of money mostly buy more shares than this, while counts that are taken for money buy few.
_FEW_SHARES = 10


def doubts_on_amounts(amounts: Amounts, last_prices: Array, *, is_money: bool) -> Iterator[str]:
    """Check the column that was chosen against the prices. `is_money` is false for weights."""
    if amounts.unit == "shares":
        return
    at_last_prices = _shifted_share(amounts.values, amounts.shares * last_prices)
    at_own_prices = _shifted_share(amounts.values, amounts.shares * amounts.prices)
    if np.fmin(at_last_prices, at_own_prices) > _MAX_SHIFTED_SHARE:
        option = f"--amount-column {shlex.quote(amounts.shares_column)}"
        yield (
            f"Took {amounts.column!r} for the holdings, although it is not in proportion to the "
            f"shares at their prices. Set {option} if those count and are priced in one currency."
        )
    bought = pd.Series(np.abs(amounts.values) / last_prices)
    if is_money and amounts.is_unit_guessed and bought.median() < _FEW_SHARES:
        yield (
            f"Took {amounts.column!r} for money, although it would buy few shares. Set --amounts "
            "shares if it counts them, or else --amounts value."
        )


def _shifted_share(first: Array, second: Array) -> float:
    """Return the share by which two columns differ as weights, or NaN if that cannot be told."""
    both = np.abs([first, second])[:, np.isfinite(first + second)]
    totals = both.sum(axis=1, keepdims=True)
    if not totals.all():
        return np.nan
    return float(np.abs(np.diff(both / totals, axis=0)).sum() / 2)


def doubts_on_rows(rows: Rows, table: Table, roles: RowRoles) -> Iterator[str]:
    """Find rows that were added up, although they may be sales or of other dates or currencies."""
    is_held = (roles == ASSET) & rows.is_known
    for column in table.columns:
        if table.holds_numbers(column) or _DESCRIPTIONS.occurs_in(column):
            continue
        cells = np.array(table.text(column), object)
        is_sale = is_held & (rows.values > 0) & list(map(_SALES.is_all_of, cells))
        if is_sale.any():
            yield (
                f"Took the amount on {lines(rows.lines[is_sale].tolist())} as held, although "
                f"{column!r} says {cells[is_sale][0]}. A sale or a short position needs a minus."
            )
        pairs = pd.DataFrame({"asset": rows.assets, "date": cells})[is_held].drop_duplicates()
        is_restated = pairs.duplicated("asset", keep=False) & pairs.duplicated("date", keep=False)
        if is_restated.mean() > 1 / 2 and table.holds_dates(column):
            yield (
                f"Added up the holdings of all dates in {column!r}. If each date has the whole "
                "account, keep only the rows of the last."
            )

    labels = map(rows.label, np.flatnonzero(roles == CASH).tolist())
    currencies = sorted({label.upper() for label in labels if is_currency(label)})
    if len(currencies) > 1 and rows.amounts.unit == "shares":
        yield f"Counted the cash in {listed(currencies)} one for one. Give it in one currency."
