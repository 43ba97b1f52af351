"""Signs that a table of holdings means something other than what it was read as.

None is sure enough to change the reading, so each gives a caution.
"""

import shlex
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance.amounts import Amounts
from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.finance.holding_rows import ASSET, CASH, SKIP, RowRoles, Rows
from convexlab.readers.finance.sums import UNNAMED_TOLERANCE
from convexlab.readers.names import Vocabulary
from convexlab.readers.reading import lines, listed
from convexlab.readers.tabular.column import Mask
from convexlab.readers.tabular.table import Table

_SALES = Vocabulary("short sell sold sale sellshort verkauf 売 売り")
_DERIVATIVES = Vocabulary("call calls put puts option options warrant warrants future futures")
# Under these, Short and Sell describe an asset or a lot, and a date is that of its purchase.
_DESCRIPTIONS = Vocabulary(
    "term period duration maturity rating recommendation signal name description acquired "
    "acquisition purchase purchased bought buy open opened entry"
)
# Prices that moved since a statement seldom shift this share of an account between its assets.
_MAX_SHIFTED_SHARE = 0.1
# Sums of money mostly buy more shares than this, while counts that are taken for money buy few.
_FEW_SHARES = 10
# Lots of one asset are worth the same per share, up to this factor for quotes of different hours.
_MAX_RATIO_OF_LOTS = 1.1


def doubts_on_amounts(
    amounts: Amounts, last_prices: Array, total: float, *, is_money: bool
) -> Iterator[str]:
    """Check the chosen column and its `total` against the prices. Weights are not `is_money`."""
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
    if not amounts.is_unit_guessed:
        return
    if is_money and pd.Series(np.abs(amounts.values) / last_prices).median() < _FEW_SHARES:
        yield (
            f"Took {amounts.column!r} for money, although it would buy few shares. Set --amounts "
            "shares if it counts them, or else --amounts value."
        )
    if amounts.unit == "weight" and round(total) not in (0, 1, 100):
        yield (
            f"Took {amounts.column!r} for weights, although they sum to neither 1 nor 100. Set "
            "--amounts shares if it counts them, or else --amounts weight."
        )


def _shifted_share(first: Array, second: Array) -> float:
    """Return the share by which two columns differ as weights, or NaN if that cannot be told."""
    both = np.abs([first, second])[:, np.isfinite(first + second)]
    totals = both.sum(axis=1, keepdims=True)
    if not totals.all():
        return np.nan
    return float(np.abs(np.diff(both / totals, axis=0)).sum() / 2)


def doubts_on_rows(rows: Rows, table: Table, roles: RowRoles) -> Iterator[str]:
    """Find rows that were added up, although they may be sales, options or of other dates."""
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

    if unlike := rows.lines[is_held][_are_other_securities(rows, is_held)].tolist():
        yield (
            f"Took {lines(unlike)} for shares of the asset named there, although the words or the "
            "value suggest another security, such as an option. Give that a name of its own."
        )

    labels = map(rows.label, np.flatnonzero(roles == CASH).tolist())
    currencies = sorted({label.upper() for label in labels if is_currency(label)})
    if len(currencies) > 1 and rows.amounts.unit == "shares":
        yield f"Counted the cash in {listed(currencies)} one for one. Give it in one currency."


def _are_other_securities(rows: Rows, is_held: Mask) -> Mask:
    """Mark the held rows that are of a kind such as Call, or unlike their asset's first row."""
    cells = [[column[row] for column in rows.texts] for row in np.flatnonzero(is_held).tolist()]
    held = pd.DataFrame({"money": rows.amounts.money, "shares": rows.amounts.shares})[is_held]
    held["per_share"] = (held["money"] / held["shares"]).replace([0, np.inf, -np.inf], np.nan)
    held["has_the_word"] = [any(map(_DERIVATIVES.occurs_in, texts)) for texts in cells]
    lots = held.groupby(np.array(rows.assets, object)[is_held])

    is_of_that_kind = np.array([any(map(_DERIVATIVES.is_all_of, texts)) for texts in cells], bool)
    # A word on all of an asset's rows is part of its name, as in "Covered Call Fund".
    is_worded_apart = held["has_the_word"] > lots["has_the_word"].transform("all")
    ratio = held["per_share"] / lots["per_share"].transform("first")
    is_valued_apart = np.maximum(ratio, 1 / ratio) > _MAX_RATIO_OF_LOTS
    return np.asarray(is_of_that_kind | is_worded_apart | is_valued_apart)


def doubts_on_totals(rows: Rows, roles: RowRoles, given: Iterable[str]) -> Iterator[str]:
    """Find a total among other figures, as "Net liquidation" is below "Buying power".

    It is a row without prices that equals the known assets and the cash. The user has settled the
    rows that are `given`.
    """
    is_unknown = (roles == ASSET) & ~rows.is_known
    parts = rows.values[(roles != SKIP) & ~is_unknown]
    is_sum = np.isclose(rows.values, parts.sum(), rtol=UNNAMED_TOLERANCE)
    is_doubtful = is_unknown & ~rows.is_priced & is_sum & (np.count_nonzero(parts) > 1)
    for wanted in given:
        is_doubtful &= ~rows.named(wanted)
    for row in np.flatnonzero(is_doubtful).tolist():
        yield (
            f"Took {rows.label(row)!r} for a holding, although it equals the sum of the assets "
            f"with prices and the cash. If it is their total, {rows.advice(row, SKIP)} and skip "
            "likewise each other row that is no holding."
        )
