"""From files of prices to one history of returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance import gaps
from convexlab.readers.finance.frequency import TRADING_DAYS, frequency_name, periods_per_year
from convexlab.readers.finance.joining import join_panels
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.returns import interpret
from convexlab.readers.finance.shapes import read_panel
from convexlab.readers.names import name_key
from convexlab.readers.reading import (
    DataError,
    Notify,
    PriceRoles,
    Reading,
    ReadOptions,
    comma_joined,
    listed,
    quoted,
)
from convexlab.readers.tabular.files import read_table
from convexlab.readers.tabular.layout import Layout

# With two returns, every correlation is 1 or -1.
_MIN_RETURNS = 3
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class History:
    """The returns of the assets that can be traded, and what else the files told."""

    returns: pd.DataFrame  # fractions, oldest first, with a column for each asset and no gaps
    periods_per_year: float
    last_prices: pd.Series | None  # also of assets that are left out; None if returns were given
    left_out: dict[str, str] = field(default_factory=dict)  # asset -> the reason
    readings: Sequence[Reading] = ()  # one for each file
    cautions: Sequence[str] = ()  # about assets that end early or start late


def read_history(
    paths: Sequence[Path], roles: PriceRoles, options: ReadOptions, notify: Notify
) -> History:
    """Read one or more files of prices or of returns, and join them by date."""
    panels = []
    readings = []
    kinds = set()
    known_names: set[str] = set()
    for path in paths:
        table = read_table(path, options, notify, continues=_has_further_dates)
        panel = read_panel(table, roles, notify, among_several=len(paths) > 1)
        panel = _oldest_first(panel, notify)
        known_names.update(map(name_key, table.columns + table.empty + panel.assets))
        del table  # to spare the memory
        kind = interpret(panel, roles.values, notify, has_gap_codes=bool(options.missing))
        kinds.add(kind)
        panels.append(panel)
        readings.append(_reading(panel, kind))

    if unknown := [name for name in roles.ignore if name_key(name) not in known_names]:
        raise DataError(f"--ignore: no asset or column is named {quoted(unknown)}")
    if len(kinds) > 1:
        raise DataError("some files hold prices and others returns; give one kind, or see --values")
    panel = panels[0] if len(panels) == 1 else join_panels(panels)
    if not panel.is_dated:
        notify(
            f"{panel.name}: found no dates, so rows are taken as trading days, oldest first "
            "(see --date-column and --horizon)."
        )
    history = _history(panel, roles, notify, are_prices="prices" in kinds)
    return replace(history, readings=readings)


def _has_further_dates(table: Layout, other: Layout) -> bool:
    """Tell whether another table's first column has new cells that are written like this one's."""
    own = {cells[0] for cells in table.sample}
    theirs = {cells[0] for cells in other.sample}
    own_shapes = {_DIGIT.sub("0", cell) for cell in own}
    their_shapes = {_DIGIT.sub("0", cell) for cell in theirs}
    return own.isdisjoint(theirs) and not own_shapes.isdisjoint(their_shapes)


def _oldest_first(panel: Panel, notify: Notify) -> Panel:
    if panel.times.is_monotonic_increasing:
        return panel
    notify(f"{panel.name}: sorted the rows by date, oldest first.")
    return panel.take(panel.times.argsort())


def _reading(panel: Panel, kind: str) -> Reading:
    assets = f"{len(panel.assets):,} assets" if len(panel.assets) > 1 else panel.assets[0]
    form = comma_joined(panel.form, f"{kind} of {assets}")
    reading = Reading(panel.name, panel.rows, panel.roles, form)
    if panel.is_dated:
        reading.first_date = f"{panel.times[0]:%Y-%m-%d}"
        reading.last_date = f"{panel.times[-1]:%Y-%m-%d}"
        reading.frequency = frequency_name(periods_per_year(panel.times))
    return reading


def _history(panel: Panel, roles: PriceRoles, notify: Notify, *, are_prices: bool) -> History:
    """Reduce a panel to the assets that can be traded, and to the rows that have all of them."""
    periods = periods_per_year(panel.times)

    # Leave out the assets that are ignored or empty.
    is_gap = np.isnan(panel.values)
    ignored = {name_key(asset) for asset in roles.ignore}
    left_out = {asset: "ignored" for asset in panel.assets if name_key(asset) in ignored}
    for column in np.flatnonzero(is_gap.all(axis=0)).tolist():
        left_out[panel.assets[column]] = "without values"
    is_traded = np.array([asset not in left_out for asset in panel.assets])
    if not is_traded.any():
        raise DataError(f"{panel.name} has no asset left to trade")
    panel = gaps.without_blank_end(panel, is_traded, notify)
    is_gap = is_gap[: len(panel.times)]

    # Leave out those that have ended. Their last prices still value the holdings.
    endings = gaps.find_endings(
        panel, is_traded, are_prices=are_prices, is_daily=periods >= TRADING_DAYS, stale=roles.stale
    )
    for column in endings:
        is_traded[column] = False
        left_out[panel.assets[column]] = "ended"
    assets = list(compress(panel.assets, is_traded))
    cautions = _ending_cautions(panel, endings, assets, roles.stale)
    last_prices = gaps.last_known_prices(panel, is_gap) if are_prices else None

    # Fill or drop the rows with gaps. A panel without any is not copied.
    values = panel.values
    if not is_traded.all():
        values = values[:, is_traded]
        is_gap = is_gap[:, is_traded]
    if is_gap.any():
        cautions += gaps.late_start_cautions(panel, assets, is_gap, are_prices=are_prices)
        values = gaps.complete_rows(panel, assets, values, notify, are_prices=are_prices)
    for caution in cautions:
        notify(f"{panel.name}: {caution[0].lower()}{caution[1:]}")

    returns = _into_returns(values) if are_prices else values
    if len(returns) < _MIN_RETURNS:
        problem = f"{panel.name} gives {len(returns)} returns per asset; {_MIN_RETURNS} are needed."
        raise DataError(" ".join([problem, *cautions]))
    frame = pd.DataFrame(returns, columns=assets, copy=False)
    return History(frame, periods, last_prices, left_out, cautions=cautions)


def _ending_cautions(
    panel: Panel, endings: dict[int, int], lasting: list[str], stale: int | None
) -> list[str]:
    """Say which assets have ended. If most have, the others more likely run on too long: ask."""
    if not endings:
        return []
    ended = listed(
        f"{panel.assets[column]} on {panel.when(row, column)}" for column, row in endings.items()
    )
    if not lasting or (stale is None and len(endings) > len(lasting)):
        raise DataError(
            f"{panel.name}: most assets end early ({ended}), while {listed(lasting) or 'nothing'} "
            "goes on; set --stale 0 if they have ended, --stale to the rows to carry them for, or "
            "see --ignore"
        )
    return [f"Values end for {ended}: not traded (see --stale)."]


def _into_returns(prices: Array) -> Array:
    """Overwrite prices with their returns, one asset at a time to spare the memory."""
    for series in prices.T:
        series[1:] = series[1:] / series[:-1] - 1
    return prices[1:]
