"""Whether a panel holds prices, returns or returns in per cent, and its codes for gaps."""

import re

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance.price_columns import Panel
from convexlab.readers.finance.timeline import periods_per_year
from convexlab.readers.reading import DataError, Notify, listed

_GAP_CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
_PER_CENT = re.compile(r"%|％|per ?cent|\bpct\b", re.I)
# The yearly volatility of a typical asset lies between these.
_CALMEST, _WILDEST = 0.005, 1.5


def refuse(panel: Panel, bad: np.ndarray, complaint: str) -> None:
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise DataError(
            f"{panel.name}, line {panel.lines[row, column]}, column {panel.assets[column]!r}: "
            f"{panel.values[row, column]:g} {complaint}"
        )


def interpret(panel: Panel, values: str | None, codes_given: bool, notify: Notify) -> str:
    """Turn codes into gaps and per cent into fractions, in place. Return prices or returns."""
    negative = panel.values < 0
    if not codes_given and (codes := np.intersect1d(panel.values[negative], _GAP_CODES)).size:
        notify(f"{panel.name}: took {listed(map('{:g}'.format, codes))} for a gap (see --missing).")
        panel.values[np.isin(panel.values, codes)] = np.nan
        negative = panel.values < 0
    if values is None:
        mostly_positive = (
            not negative.any() or negative.sum() < 0.05 * np.isfinite(panel.values).sum()
        )
        values = "prices" if mostly_positive and not panel.per_cent_signs else _unit(panel, notify)
    if values == "prices":
        _blank_outer_zeros(panel, notify)
        refuse(panel, panel.values <= 0, "is not a positive price; see --values and --missing")
        return values
    if values == "percent" and not panel.per_cent_signs:
        refuse(panel, panel.values < -100, "is a return below -100%; see --missing")
        panel.values /= 100
    refuse(panel, panel.values < -1, "is a return below -100%; see --values percent and --missing")
    return "returns"


def _unit(panel: Panel, notify: Notify) -> str:
    frame = pd.DataFrame(panel.values[:2000, :200])
    if (
        len(frame) >= 20
        and frame.corrwith(frame.shift()).median() > 0.8
        and not panel.per_cent_signs
    ):
        refuse(
            panel, panel.values < 0, "is negative, yet the values drift like prices; see --values"
        )
    volatility = frame.std().median() * np.sqrt(periods_per_year(panel.times))
    if not isinstance(panel.times, pd.DatetimeIndex):  # the periods could be years
        volatility = min(volatility, frame.abs().median().median() * _WILDEST / 0.2)
    impossible = bool((panel.values < -1).any())
    said = _PER_CENT.search(panel.headings) is not None
    as_fractions = panel.per_cent_signs or (volatility <= _WILDEST and not impossible)
    as_per_cent = (
        not panel.per_cent_signs
        and volatility / 100 >= _CALMEST
        and (said or (impossible and volatility > _WILDEST))
    )
    if as_fractions == as_per_cent:
        raise DataError(
            f"{panel.name} holds returns, which could be fractions or per cent; set --values "
            "returns or --values percent"
        )
    if as_per_cent:
        notify(
            f"{panel.name}: the values are often negative and large, so they are returns in per "
            "cent (see --values)."
        )
        return "percent"
    notify(
        f"{panel.name}: the values are small and often negative, so they are returns (see "
        "--values)."
    )
    return "returns"


def _blank_outer_zeros(panel: Panel, notify: Notify) -> None:
    """Some programs write a zero before an asset is listed, and after it has ended."""
    blanked = []
    for column in np.flatnonzero((panel.values == 0).any(axis=0)):
        prices: Array = panel.values[:, column]
        inside = np.maximum.accumulate(prices > 0) & np.maximum.accumulate(prices[::-1] > 0)[::-1]
        if (outer := (prices == 0) & ~inside).any():
            prices[outer] = np.nan
            blanked.append(panel.assets[column])
    if blanked:
        notify(
            f"{panel.name}: took zeros before or after the prices of {listed(blanked)} for gaps."
        )
