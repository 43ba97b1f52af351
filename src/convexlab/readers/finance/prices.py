"""From files of prices to one history of returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance import gaps
from convexlab.readers.finance.fields import review_fields
from convexlab.readers.finance.frequency import TRADING_DAYS, frequency_name, periods_per_year
from convexlab.readers.finance.joining import join_panels, until_common_end, without_repeats
from convexlab.readers.finance.moves import ends_in_a_stray_price, review_moves
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.returns import blank_gap_codes, interpret
from convexlab.readers.finance.selection import require_names
from convexlab.readers.finance.shapes import read_panel
from convexlab.readers.finance.splits import Split, apply_splits, parse_split
from convexlab.readers.reading import (
    DataError,
    Notify,
    PriceRoles,
    Reading,
    ReadOptions,
    comma_joined,
    listed,
)
from convexlab.readers.tabular.column import Mask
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
    cautions: Sequence[str] = ()  # about the numbers, and assets that end early or start late


def read_history(
    paths: Sequence[Path], roles: PriceRoles, options: ReadOptions, notify: Notify
) -> History:
    """Read one or more files of prices or of returns, and join them by date."""
    splits = [parse_split(text) for text in roles.splits]
    files = [
        _read_file(path, roles, options, notify, among_several=len(paths) > 1) for path in paths
    ]
    _require_named_assets(files, roles, splits)

    panel, cautions = _joined(files, roles)
    if not panel.is_dated:
        notify(
            f"{panel.name}: found no dates, so rows are taken as trading days, oldest first "
            "(see --date-column and --horizon)."
        )
    periods = periods_per_year(panel.times)
    traded, untraded, about_endings = _traded(panel, periods, roles.stale, notify)
    left_out = {asset: why for file in files for asset, why in file.unused.unused.items()}
    for asset in traded.assets:
        left_out.pop(asset, None)  # one file leaves it out, but another has it
    last_prices = _last_prices(panel, files, notify) if panel.are_prices else None

    cautions += about_endings + _check_numbers(traded, splits, notify)
    for caution in cautions:
        notify(f"{panel.name}: {caution[0].lower()}{caution[1:]}")
    returns = _returns(traded, cautions, notify)
    readings = [file.reading for file in files]
    return History(returns, periods, last_prices, left_out | untraded, readings, cautions)


# Each file


class _File(NamedTuple):
    """One file's assets, of which none need be used."""

    used: Panel
    unused: Panel
    names: list[str]  # of its columns and assets
    reading: Reading
    cautions: list[str]


def _read_file(
    path: Path, roles: PriceRoles, options: ReadOptions, notify: Notify, *, among_several: bool
) -> _File:
    table = read_table(path, options, notify, continues=_has_further_dates)
    panel = read_panel(table, roles, notify, among_several=among_several)
    names = panel.assets + table.columns + table.empty
    del table  # to spare the memory
    panel = _oldest_first(panel, notify)
    blank_gap_codes(panel, options.missing, notify)
    # A field must go before the others are taken for prices or for returns.
    cautions = _review_unless_named(panel, roles)

    used = panel.select(panel.is_used)
    unused = panel.select(~panel.is_used)
    if used.assets:
        if panel.is_long and unused.assets:
            # The dates of other assets would give these rows that the market did not have.
            used = used.take(np.flatnonzero(~_has_values(unused) | _has_values(used)))
        used = without_repeats(used, notify)
        interpret(used, roles, notify)
    return _File(used, unused, names, _reading(used), cautions)


def _has_values(panel: Panel) -> Mask:
    return np.asarray(~np.isnan(panel.values).all(axis=1))


def _review_unless_named(panel: Panel, roles: PriceRoles) -> list[str]:
    """Look for series that are no assets, unless the user has said which are."""
    return [] if roles.only or roles.layout == "wide" else review_fields(panel)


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
    return panel.take(panel.times.argsort(kind="stable"))


def _kind(panel: Panel) -> str:
    return "prices" if panel.are_prices else "returns"


def _reading(panel: Panel) -> Reading:
    assets = panel.assets[0] if len(panel.assets) == 1 else f"{len(panel.assets):,} assets"
    form = comma_joined(panel.form, f"{_kind(panel)} of {assets}" if panel.assets else "not used")
    roles = panel.roles | dict.fromkeys(panel.roles.keys() & panel.unused.keys(), "left out")
    reading = Reading(panel.name, panel.rows, roles, form)
    if panel.is_dated:
        reading.first_date = f"{panel.times[0]:%Y-%m-%d}"
        reading.last_date = f"{panel.times[-1]:%Y-%m-%d}"
        reading.frequency = frequency_name(periods_per_year(panel.times))
    return reading


# All files together


def _require_named_assets(files: list[_File], roles: PriceRoles, splits: list[Split]) -> None:
    names = [name for file in files for name in file.names]
    require_names("--ignore", roles.ignore, names)
    require_names("--only", roles.only, names)
    assets = [asset for file in files for asset in file.used.assets + file.unused.assets]
    require_names("--split", [split.asset for split in splits], assets)


def _joined(files: list[_File], roles: PriceRoles) -> tuple[Panel, list[str]]:
    """Return one panel of all assets in use, and the cautions on the files."""
    panels = [file.used for file in files if file.used.assets]
    if not panels:
        raise DataError("no asset is left to trade; see --only and --ignore")
    if len(set(map(_kind, panels))) > 1:
        found = listed(f"{panel.name} holds {_kind(panel)}" for panel in panels)
        raise DataError(f"{found}; give files of one kind, or set --values if they are alike")
    cautions = [caution for file in files for caution in file.cautions]
    if len(panels) == 1:
        return panels[0], cautions

    # A field with a file of its own only shows beside its asset.
    panel = join_panels(panels)
    cautions = list(dict.fromkeys(cautions + _review_unless_named(panel, roles)))
    if roles.stale is not None:
        return panel, cautions
    panel, about_the_end = until_common_end(panel, panels)
    return panel, cautions + about_the_end


def _traded(
    panel: Panel, periods: float, stale: int | None, notify: Notify
) -> tuple[Panel, dict[str, str], list[str]]:
    """Return the assets that can be traded, why the others cannot, and cautions about that."""
    is_empty = np.asarray(np.isnan(panel.values).all(axis=0))
    left_out = panel.unused | dict.fromkeys(compress(panel.assets, is_empty), "without values")
    panel = panel.select(panel.is_used & ~is_empty)
    if not panel.assets:
        raise DataError(f"{panel.name} has no asset left to trade")
    panel = gaps.without_blank_end(panel, notify)

    endings = gaps.find_endings(panel, stale, is_daily=periods >= TRADING_DAYS)
    cautions = gaps.ending_cautions(panel, endings, stale)
    left_out |= {panel.assets[column]: "ended" for column in endings}
    traded = panel.select(np.array([asset not in left_out for asset in panel.assets]))
    return traded, left_out, cautions


def _last_prices(panel: Panel, files: list[_File], notify: Notify) -> pd.Series:
    """Return the last prices of all assets, as those that are not traded may still be held."""
    prices: dict[str, float] = {}
    # Of the files that have an asset, the newest counts. A file without dates is the oldest.
    for file in sorted(files, key=lambda file: file.reading.last_date or ""):
        unused = file.unused
        is_stray = np.array([ends_in_a_stray_price(series) for series in unused.values.T], bool)
        if is_stray.any():
            doubtful = listed(compress(unused.assets, is_stray))
            notify(f"{unused.name}: left out the last price of {doubtful}, far from those before.")
        prices |= gaps.last_known_prices(unused.select(~is_stray)).to_dict()
    return pd.Series(prices | gaps.last_known_prices(panel).to_dict(), dtype=float)


def _check_numbers(panel: Panel, splits: Sequence[Split], notify: Notify) -> list[str]:
    """Adjust for splits and blank the stray values, in place, and return cautions."""
    as_written = panel.values.copy() if splits else panel.values
    confirmed = apply_splits(panel, splits, notify)
    cautions = review_moves(panel, confirmed, as_written)
    is_gap = np.isnan(panel.values)
    return cautions + gaps.span_cautions(panel, is_gap) + gaps.late_start_cautions(panel, is_gap)


def _returns(panel: Panel, cautions: list[str], notify: Notify) -> pd.DataFrame:
    """Fill or drop the rows with gaps, and give the returns. A panel without gaps is not copied."""
    values = gaps.complete_rows(panel, notify) if np.isnan(panel.values).any() else panel.values
    returns = _into_returns(values) if panel.are_prices else values
    if len(returns) < _MIN_RETURNS:
        problem = f"{panel.name} gives {len(returns)} returns per asset; {_MIN_RETURNS} are needed."
        raise DataError(" ".join([problem, *cautions]))
    return pd.DataFrame(returns, columns=panel.assets, copy=False)


def _into_returns(prices: Array) -> Array:
    """Overwrite prices with their returns, one asset at a time to spare the memory."""
    for series in prices.T:
        series[1:] = series[1:] / series[:-1] - 1
    return prices[1:]
