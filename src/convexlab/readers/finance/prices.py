"""From files of prices to one history of returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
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
from convexlab.readers.finance.moves import plausible_last_prices, review_moves
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.returns import interpret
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
    are_prices = _common_kind(files) == "prices"

    # Make one panel of the files that have an asset in use.
    panels = [file.used for file in files if file.kind]
    cautions = [caution for file in files for caution in file.cautions]
    panel = panels[0]
    if len(panels) > 1:
        panel = _joined(panels, roles, cautions)
    if not panel.is_dated:
        notify(
            f"{panel.name}: found no dates, so rows are taken as trading days, oldest first "
            "(see --date-column and --horizon)."
        )

    history = _history(panel, roles.stale, splits, cautions, notify, are_prices=are_prices)
    history = _with_unused(history, [file.unused for file in files])
    return replace(history, readings=[file.reading for file in files])


class _File(NamedTuple):
    """One file's assets. `kind` is "prices" or "returns", or empty if none of them is used."""

    used: Panel
    unused: Panel
    kind: str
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
    cautions = _review_unless_named(panel, roles)

    used = panel.select(panel.is_used)
    unused = panel.select(~panel.is_used)
    kind = ""
    if used.assets:
        if panel.is_long and unused.assets:
            # The dates of other assets would give these rows that the market did not have.
            used = used.take(np.flatnonzero(~_has_values(unused) | _has_values(used)))
        used = without_repeats(used, notify)
        kind = interpret(used, roles.values, notify, has_gap_codes=bool(options.missing))
    return _File(used, unused, kind, names, _reading(used, kind), cautions)


def _require_named_assets(files: list[_File], roles: PriceRoles, splits: list[Split]) -> None:
    names = [name for file in files for name in file.names]
    require_names("--ignore", roles.ignore, names)
    require_names("--only", roles.only, names)
    assets = [asset for file in files for asset in file.used.assets + file.unused.assets]
    require_names("--split", [split.asset for split in splits], assets)


def _common_kind(files: list[_File]) -> str:
    """Return "prices" or "returns", which all files that are used must hold."""
    kinds = {file.kind for file in files if file.kind}
    if not kinds:
        raise DataError("no asset is left to trade; see --only and --ignore")
    if len(kinds) > 1:
        found = listed(f"{file.used.name} holds {file.kind}" for file in files if file.kind)
        raise DataError(f"{found}; give files of one kind, or set --values if they are alike")
    return kinds.pop()


def _has_values(panel: Panel) -> Mask:
    return np.asarray(~np.isnan(panel.values).all(axis=1))


def _review_unless_named(panel: Panel, roles: PriceRoles) -> list[str]:
    """Look for series that are no assets, unless the user has said which are."""
    return [] if roles.only or roles.layout == "wide" else review_fields(panel)


def _joined(panels: list[Panel], roles: PriceRoles, cautions: list[str]) -> Panel:
    """Join the files, and add to `cautions` what only shows when they are side by side."""
    panel = join_panels(panels)
    cautions += [
        caution for caution in _review_unless_named(panel, roles) if caution not in cautions
    ]
    if roles.stale is None:
        panel, about_the_end = until_common_end(panel, panels)
        cautions += about_the_end
    return panel


def _with_unused(history: History, panels: list[Panel]) -> History:
    """Add the assets that are not used, whose last prices still value the holdings."""
    reasons = {asset: panel.unused[asset] for panel in panels for asset in panel.assets}
    if not reasons:
        return history
    last_prices = history.last_prices
    if last_prices is not None:
        prices: dict[str, float] = {}
        for panel in sorted(panels, key=lambda panel: str(panel.times[-1])):
            prices |= plausible_last_prices(panel)
        last_prices = pd.Series(prices | last_prices.to_dict(), dtype=float)
    left_out = {asset: why for asset, why in reasons.items() if asset not in history.returns}
    return replace(history, last_prices=last_prices, left_out=left_out | history.left_out)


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


def _reading(panel: Panel, kind: str) -> Reading:
    assets = panel.assets[0] if len(panel.assets) == 1 else f"{len(panel.assets):,} assets"
    form = comma_joined(panel.form, f"{kind} of {assets}" if kind else "not used")
    roles = panel.roles | dict.fromkeys(panel.roles.keys() & panel.unused.keys(), "left out")
    reading = Reading(panel.name, panel.rows, roles, form)
    if panel.is_dated:
        reading.first_date = f"{panel.times[0]:%Y-%m-%d}"
        reading.last_date = f"{panel.times[-1]:%Y-%m-%d}"
        reading.frequency = frequency_name(periods_per_year(panel.times))
    return reading


def _history(
    panel: Panel,
    stale: int | None,
    splits: Sequence[Split],
    earlier_cautions: Sequence[str],
    notify: Notify,
    *,
    are_prices: bool,
) -> History:
    """Reduce a panel to the assets that can be traded, and to the rows that have all of them."""
    periods = periods_per_year(panel.times)

    # Leave out the assets that are empty, or that only showed as fields once the files were joined.
    is_empty = np.asarray(np.isnan(panel.values).all(axis=0))
    left_out = panel.unused | dict.fromkeys(compress(panel.assets, is_empty), "without values")
    panel = panel.select(panel.is_used & ~is_empty)
    if not panel.assets:
        raise DataError(f"{panel.name} has no asset left to trade")
    panel = gaps.without_blank_end(panel, notify)

    # Leave out those that have ended. Their last prices still value the holdings.
    last_prices = gaps.last_known_prices(panel) if are_prices else None
    is_daily = periods >= TRADING_DAYS
    endings = gaps.find_endings(panel, are_prices=are_prices, is_daily=is_daily, stale=stale)
    left_out |= {panel.assets[column]: "ended" for column in endings}
    lasting = panel.select(np.array([asset not in left_out for asset in panel.assets]))
    cautions = [*earlier_cautions, *_ending_cautions(panel, endings, lasting.assets, stale)]
    panel = lasting

    # Check the numbers.
    real = apply_splits(panel, splits, notify, are_prices=are_prices)
    cautions += review_moves(panel, real, are_prices=are_prices)

    # Fill or drop the rows with gaps. A panel without any is not copied.
    values = panel.values
    is_gap = np.isnan(values)
    if are_prices:
        cautions += gaps.span_cautions(panel, is_gap)
    if is_gap.any():
        cautions += gaps.late_start_cautions(panel, is_gap, are_prices=are_prices)
        values = gaps.complete_rows(panel, notify, are_prices=are_prices)
    for caution in cautions:
        notify(f"{panel.name}: {caution[0].lower()}{caution[1:]}")

    returns = _into_returns(values) if are_prices else values
    if len(returns) < _MIN_RETURNS:
        problem = f"{panel.name} gives {len(returns)} returns per asset; {_MIN_RETURNS} are needed."
        raise DataError(" ".join([problem, *cautions]))
    frame = pd.DataFrame(returns, columns=panel.assets, copy=False)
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
