"""Whether a panel holds prices, returns or returns in per cent, and its codes for gaps."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pandas as pd

from convexlab.readers.finance.frequency import periods_per_year
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.selection import only_option
from convexlab.readers.finance.series import MIN_ROWS
from convexlab.readers.reading import DataError, Notify, PriceRoles, listed, quoted
from convexlab.readers.tabular.numbers import parse_number

# Data vendors write these for a missing return.
_GAP_CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
_PER_CENT = re.compile(r"%|％|per ?cent|\bpct\b", re.IGNORECASE)
_ADVICE = "see --missing, --ignore and --values"

# About half of all returns are negative. Below this share, negative values are faults in prices.
_MIN_NEGATIVE_SHARE = 0.05
# A return changes its sign on about half of the rows, and a price is many returns in size.
_MIN_SIGN_CHANGES = 0.2
_MIN_PRICE_IN_RETURNS = 5
_LAST_ROWS = 250  # a year of trading days, in which all assets have begun

# The unit is judged by a corner of the panel, which bounds the time.
_SAMPLE_ROWS = 2000
_SAMPLE_ASSETS = 200
# A price is close to the one before it, with a correlation near 1. That of returns is near 0.
_DRIFT_CORRELATION = 0.8
_MIN_DRIFT_ROWS = 20  # on fewer, that correlation is too noisy

# The yearly volatility of a typical asset lies between these, as a fraction.
_MIN_VOLATILITY = 0.005  # near that of cash
_MAX_VOLATILITY = 1.5  # beyond that of most speculative assets
# Undated periods could be years, so a median return up to this size can still be a fraction.
_MAX_TYPICAL_RETURN = 0.2


def blank_gap_codes(panel: Panel, missing: Sequence[str], notify: Notify) -> None:
    """Turn the usual codes into gaps in place, unless --missing names those that the file uses."""
    if any(parse_number(code, ".") in _GAP_CODES for code in missing):
        return
    is_code = np.isin(panel.values, _GAP_CODES)
    if codes := set(panel.values[is_code & panel.is_used]):
        written = listed(f"{code:g}" for code in sorted(codes))
        notify(f"{panel.name}: took {written} for a gap (see --missing).")
    panel.values[is_code] = np.nan


def interpret(panel: Panel, roles: PriceRoles, notify: Notify) -> None:
    """Set `panel.are_prices`, turn per cent into fractions in place, and refuse what cannot be."""
    values = roles.values
    if not (values and roles.only):  # with both, the user has said what each column is
        _refuse_prices_beside_returns(panel)
    if values is None:
        values = "prices" if _look_like_prices(panel) else _unit_of_returns(panel, notify)

    panel.are_prices = values == "prices"
    if panel.are_prices:
        _blank_outer_zeros(panel, notify)
        panel.refuse(panel.values <= 0, f"is not a positive price; {_ADVICE}")
        return
    if values == "percent":
        panel.refuse(panel.values < -100, "is a return below -100%; see --missing")
        panel.values /= [1 if asset in panel.with_per_cent_signs else 100 for asset in panel.assets]
    panel.refuse(panel.values < -1, "is a return below -100%; see --values percent and --missing")


def _refuse_prices_beside_returns(panel: Panel) -> None:
    values = panel.values[-_LAST_ROWS:]
    if len(values) < MIN_ROWS:
        return
    is_return = (values[1:] * values[:-1] < 0).mean(axis=0) > _MIN_SIGN_CHANGES
    if not is_return.any():
        return
    is_positive = np.asarray(~(values < 0).any(axis=0))
    least_price = _MIN_PRICE_IN_RETURNS * np.nanmedian(np.abs(values[:, is_return]))
    if (is_positive & ((values > least_price).mean(axis=0) > 1 / 2)).any():
        prices = list(compress(panel.assets, is_positive))
        returns = list(compress(panel.assets, is_return))
        raise DataError(
            f"{panel.name}: {quoted(prices)} could be prices, but {quoted(returns)} returns or "
            f"changes; name the assets of one kind, as in {only_option(prices)} or "
            f"{only_option(returns)}, or set --values and --only if all are of one kind"
        )


def _look_like_prices(panel: Panel) -> bool:
    """Tell whether the values have no per cent signs, and are hardly ever negative."""
    if panel.has_per_cent_signs:
        return False
    negatives = np.count_nonzero(panel.values < 0)
    return not negatives or bool(negatives < _MIN_NEGATIVE_SHARE * np.isfinite(panel.values).sum())


def _unit_of_returns(panel: Panel, notify: Notify) -> str:
    """Decide between "returns" and "percent", by which gives a plausible volatility.

    Per cent needs more: a heading that says so, or a loss that no fraction can be.
    """
    as_fractions = True
    as_per_cent = False
    if not panel.has_per_cent_signs:
        sample = pd.DataFrame(panel.values[:_SAMPLE_ROWS, :_SAMPLE_ASSETS])
        if _drifts(sample):
            panel.refuse(
                panel.values < 0, f"is negative, yet the values drift like prices; {_ADVICE}"
            )
        volatility = _yearly_volatility(sample, panel)
        loses_more_than_all = bool((panel.values < -1).any())
        says_per_cent = _PER_CENT.search(panel.headings) is not None
        too_large = loses_more_than_all and volatility > _MAX_VOLATILITY
        as_fractions = volatility <= _MAX_VOLATILITY and not loses_more_than_all
        as_per_cent = volatility / 100 >= _MIN_VOLATILITY and (says_per_cent or too_large)

    if as_fractions == as_per_cent:
        raise DataError(
            f"{panel.name} holds returns, which could be fractions or per cent; "
            "set --values returns or --values percent"
        )
    if as_per_cent:
        notify(
            f"{panel.name}: the values are often negative and large, so they are returns in per "
            "cent (see --values)."
        )
        return "percent"
    notify(
        f"{panel.name}: the values are small and often negative, so they are returns "
        "(see --values)."
    )
    return "returns"


def _drifts(sample: pd.DataFrame) -> bool:
    """Tell whether the typical column stays close to its previous value, as a price does."""
    if len(sample) < _MIN_DRIFT_ROWS:
        return False
    return bool(sample.corrwith(sample.shift()).median() > _DRIFT_CORRELATION)


def _yearly_volatility(sample: pd.DataFrame, panel: Panel) -> float:
    """Return the median asset's volatility, in the unit of the values."""
    volatility = sample.std().median() * np.sqrt(periods_per_year(panel.times))
    if panel.is_dated:
        return volatility
    # This scale puts _MAX_TYPICAL_RETURN at _MAX_VOLATILITY.
    typical_return = sample.abs().median().median()
    return min(volatility, typical_return * _MAX_VOLATILITY / _MAX_TYPICAL_RETURN)


def _blank_outer_zeros(panel: Panel, notify: Notify) -> None:
    """Turn zeros before an asset's first price and after its last into gaps, as they are meant."""
    blanked = []
    for column in np.flatnonzero((panel.values == 0).any(axis=0)):
        prices = panel.values[:, column]
        has_begun = np.maximum.accumulate(prices > 0)
        goes_on = np.maximum.accumulate(prices[::-1] > 0)[::-1]
        is_outer_zero = (prices == 0) & ~(has_begun & goes_on)
        if is_outer_zero.any():
            prices[is_outer_zero] = np.nan
            blanked.append(panel.assets[column])
    if blanked:
        notify(
            f"{panel.name}: took zeros before or after the prices of {listed(blanked)} for gaps."
        )
