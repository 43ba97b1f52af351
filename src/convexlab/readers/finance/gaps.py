"""The gaps of a panel: assets that end early or start late, and rows that lack a value."""

import shlex
from itertools import compress

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance.panel import Panel
from convexlab.readers.reading import DataError, Notify, listed
from convexlab.readers.tabular.column import Mask

# Some programs repeat the last price of an asset that has ended. That is told from a quiet spell by
# a flat end that is both long in itself and long for this asset.
_MIN_FLAT_ROWS = 10  # two weeks of trading days
_FLAT_RATIO = 3  # times the longest earlier spell without a move
_MIN_MOVING_SHARE = 0.8  # of the earlier rows must have moved; cash and illiquid assets rest often
# A gap at the end is a holiday if the asset has had one as long, but only up to a week.
_MAX_HOLIDAY_ROWS = 5
# A span between two prices is long if it is many rows' time, and more than a long weekend.
_LONG_SPAN_IN_STEPS = 3
_LONG_WEEKEND_DAYS = 5
_LONGEST_CLOSURE_DAYS = 14  # an exchange's holidays are shorter
_MAX_LONG_SHARE = 0.25  # of a history may lie in long spans, before it has two frequencies
# A caution spells out the option for this many assets, so that it stays short.
_SUGGESTED_OPTIONS = 3


def without_blank_end(panel: Panel, notify: Notify) -> Panel:
    """Drop the last rows while no asset has a value on them."""
    if not np.isnan(panel.values[-1]).all():
        return panel
    end = np.flatnonzero(~np.isnan(panel.values).all(axis=1))[-1] + 1
    dropped = np.arange(len(panel.times)) >= end
    notify(f"{panel.name}: left out {panel.where(dropped)}, without values.")
    return panel.take(np.arange(end))


def find_endings(panel: Panel, stale: int | None, *, is_daily: bool) -> dict[int, int]:
    """Return the column and the last row of each asset that ends before the panel does.

    `stale` is the number of rows that the user lets an asset go without a value.
    """
    values = panel.values
    unmoved = values[-_MIN_FLAT_ROWS:][0] if panel.are_prices else 0
    is_suspect = np.isnan(values[-1]) | (values[-1] == unmoved)

    endings = {}
    for column in np.flatnonzero(is_suspect).tolist():
        row = None
        if stale is None:
            row = _last_move_before_flat_end(values[:, column], are_prices=panel.are_prices)
        if row is None:
            row = _last_value_before_long_gap(values[:, column], is_daily=is_daily, stale=stale)
        if row is not None:
            endings[column] = row
    return endings


def _last_move_before_flat_end(series: Array, *, are_prices: bool) -> int | None:
    """Return the row of the last move, if an asset that used to move has long been flat."""
    known = np.flatnonzero(~np.isnan(series))
    # The rows with a new price, or with a return.
    moves = known[1:][np.diff(series[known]) != 0] if are_prices else known[series[known] != 0]
    if len(moves) <= _MIN_FLAT_ROWS:
        return None
    moved_often = len(moves) > _MIN_MOVING_SHARE * (moves[-1] - moves[0])
    flat_rows = known[-1] - moves[-1]
    if moved_often and flat_rows >= max(_MIN_FLAT_ROWS, _FLAT_RATIO * np.diff(moves).max()):
        return int(moves[-1])
    return None


def _last_value_before_long_gap(series: Array, *, is_daily: bool, stale: int | None) -> int | None:
    """Return the row of the last value, if more rows follow than a holiday would explain."""
    known = np.flatnonzero(~np.isnan(series))
    if stale is None:
        longest_gap = int(np.diff(known).max(initial=1)) - 1
        least = 1 if is_daily else 0  # markets in other time zones are a day behind
        stale = min(max(longest_gap, least), _MAX_HOLIDAY_ROWS)
    rows_without_value = len(series) - 1 - known[-1]
    return int(known[-1]) if rows_without_value > stale else None


def ending_cautions(panel: Panel, endings: dict[int, int], stale: int | None) -> list[str]:
    """Say which assets have ended. If most have, the others more likely run on too long: ask."""
    if not endings:
        return []
    ended = listed(
        f"{panel.assets[column]} on {panel.when(row, column)}" for column, row in endings.items()
    )
    lasting = [asset for column, asset in enumerate(panel.assets) if column not in endings]
    if not lasting or (stale is None and len(endings) > len(lasting)):
        raise DataError(
            f"{panel.name}: most assets end early ({ended}), while {listed(lasting) or 'nothing'} "
            "goes on; set --stale 0 if they have ended, --stale to the rows to carry them for, or "
            "see --ignore"
        )
    return [f"Values end for {ended}: not traded (see --stale)."]


def last_known_prices(panel: Panel) -> pd.Series:
    """Return each asset's latest price, however old it is."""
    is_price = panel.values > 0
    last_rows = len(is_price) - 1 - np.argmax(is_price[::-1], axis=0)
    prices = panel.values[last_rows, np.arange(len(panel.assets))]
    return pd.Series(prices, panel.assets)[is_price.any(axis=0)]


def late_start_cautions(panel: Panel, is_gap: Mask) -> list[str]:
    """Say what the assets that start last cost the history, and how to leave them out."""
    starts = np.argmin(is_gap, axis=0)
    last_start = starts.max()
    if last_start == starts.min():
        return []
    latest = list(compress(panel.assets, starts == last_start))

    most_returns = len(is_gap) - 1 if panel.are_prices else len(is_gap)
    whole = most_returns - starts.min()
    with_latest = most_returns - last_start
    without_latest = most_returns - starts[starts < last_start].max()
    options = [f"--ignore {shlex.quote(asset)}" for asset in latest[:_SUGGESTED_OPTIONS]]
    if len(latest) > _SUGGESTED_OPTIONS:
        options.append("...")
    return [
        f"Values for {listed(latest)} start on {panel.when(last_start, 0)}, which cuts every "
        f"asset's history from {whole:,} returns to {with_latest:,}. With {' '.join(options)} "
        f"there would be {without_latest:,}."
    ]


def span_cautions(panel: Panel, is_gap: Mask) -> list[str]:
    """Say where prices lie far more than a row's time apart, since that gives a single return."""
    if not (panel.are_prices and panel.is_dated) or len(panel.times) < 2:
        return []
    days = ((panel.times - panel.times[0]) / pd.Timedelta(days=1)).to_numpy()
    least = max(_LONG_SPAN_IN_STEPS * np.median(np.diff(days)), _LONG_WEEKEND_DAYS)
    first_used = np.argmin(is_gap, axis=0).max()
    longest = {}
    for asset, lacks in zip(panel.assets, is_gap.T, strict=True):
        rows = np.flatnonzero(~lacks)
        spans = np.diff(days[rows]) * (rows[1:] > first_used)
        long = spans[spans > least]
        if (
            long.max(initial=0) > _LONGEST_CLOSURE_DAYS
            or long.sum() > _MAX_LONG_SHARE * spans.sum()
        ):
            longest[asset] = panel.times[rows[spans.argmax() :][:2]]
    if not longest:
        return []
    start, end = max(longest.values(), key=lambda ends: ends[1] - ends[0])
    return [
        f"The prices of {listed(longest)} skip many periods, the most from {start:%Y-%m-%d} to "
        f"{end:%Y-%m-%d}, and each such move counts as one period's. Check those dates, cut the "
        "history to one frequency, or see --ignore."
    ]


def complete_rows(panel: Panel, notify: Notify) -> Array:
    """Carry prices forward over gaps, and return the rows that then have a value for each asset."""
    frame = pd.DataFrame(panel.values, columns=panel.assets, copy=False)
    if panel.are_prices:
        was_gap = frame.isna()
        frame = frame.ffill()
        is_carried = was_gap & frame.notna()
        if is_carried.any(axis=None):
            carried = listed(frame.columns[is_carried.any()])
            where = panel.where(is_carried.any(axis=1).to_numpy())
            notify(f"{panel.name}: carried the last price of {carried} forward on {where}.")

    is_incomplete = frame.isna().any(axis=1).to_numpy()
    if is_incomplete.any():
        lacking = listed(frame.columns[frame.isna().any()])
        where = panel.where(is_incomplete)
        notify(f"{panel.name}: left out {where}, without a value for {lacking}.")
    return frame.to_numpy()[~is_incomplete]
