"""From files of prices to one history of returns."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.finance.price_columns import Panel, read_panel
from convexlab.readers.finance.returns import interpret
from convexlab.readers.finance.timeline import TRADING_DAYS, frequency, periods_per_year
from convexlab.readers.names import name_key
from convexlab.readers.reading import (
    DataError,
    Notify,
    PriceRoles,
    Reading,
    ReadOptions,
    lines,
    listed,
)
from convexlab.readers.tabular.files import main_table, tables_of
from convexlab.readers.tabular.layout import Layout

_LEAST_RETURNS = 3
_FLAT_ROWS = 10  # some programs repeat the last price of an asset that has ended


@dataclass(frozen=True)
class History:
    """`last_prices` also has the assets that are `left_out` of the returns, with the reason."""

    returns: pd.DataFrame
    periods_per_year: float
    last_prices: pd.Series | None
    left_out: dict[str, str] = field(default_factory=dict)
    readings: Sequence[Reading] = ()
    cautions: Sequence[str] = ()


def read_history(
    paths: Sequence[Path], roles: PriceRoles, options: ReadOptions, notify: Notify
) -> History:
    panels, readings, kinds, seen = [], [], set(), set[str]()
    for path in paths:
        table = main_table(tables_of(path, options, notify), path.name, notify, _continues)
        panel = _in_order(read_panel(table, roles, len(paths) > 1, notify), notify)
        seen |= set(map(name_key, [*table.columns, *table.empty, *panel.assets]))
        del table
        kinds.add(kind := interpret(panel, roles.values, bool(options.missing), notify))
        panels.append(panel)
        readings.append(_reading(panel, kind))
    if unknown := [name for name in roles.ignore if name_key(name) not in seen]:
        raise DataError(f"--ignore: no asset or column is named {listed(map(repr, unknown))}")
    if len(kinds) > 1:
        raise DataError("some files hold prices and others returns; give one kind, or see --values")
    panel = panels.pop() if len(panels) == 1 else _joined(panels)
    if not isinstance(panel.times, pd.DatetimeIndex):
        notify(
            f"{panel.name}: found no dates, so rows are taken as trading days, oldest first "
            "(see --date-column and --horizon)."
        )
    return replace(_history(panel, kind == "prices", roles, notify), readings=readings)


def _continues(table: Layout, other: Layout) -> bool:
    """Whether the other's dates are written alike, and are new ones."""
    own, theirs = ([cells[0] for cells in each.sample] for each in (table, other))
    shapes = [{re.sub(r"\d", "0", cell) for cell in cells} for cells in (own, theirs)]
    return bool(shapes[0] & shapes[1]) and not set(own) & set(theirs)


def _rows(panel: Panel, rows: NDArray[np.intp] | NDArray[np.bool_]) -> Panel:
    return replace(
        panel, times=panel.times[rows], values=panel.values[rows], lines=panel.lines[rows]
    )


def _in_order(panel: Panel, notify: Notify) -> Panel:
    if panel.times.is_monotonic_increasing:
        return panel
    notify(f"{panel.name}: sorted the rows by date, oldest first.")
    return _rows(panel, panel.times.argsort())


def _reading(panel: Panel, kind: str) -> Reading:
    count = len(panel.assets)
    what = f"{kind} of {f'{count:,} assets' if count > 1 else panel.assets[0]}"
    reading = Reading(
        panel.name, panel.rows, panel.roles, ", ".join(filter(None, (panel.form, what)))
    )
    if isinstance(panel.times, pd.DatetimeIndex):
        reading.first_date, reading.last_date = (
            f"{date:%Y-%m-%d}" for date in panel.times[[0, -1]]
        )
        reading.frequency = frequency(periods_per_year(panel.times))
    return reading


def _joined(panels: Sequence[Panel]) -> Panel:
    """By date. Files may add assets, or further dates of the same ones."""
    if undated := [each.name for each in panels if not isinstance(each.times, pd.DatetimeIndex)]:
        raise DataError(f"{listed(undated)}: several files are joined by date; see --date-column")
    periods = {each.name: periods_per_year(each.times) for each in panels}
    if max(periods.values()) > 1.5 * min(periods.values()):
        spacings = listed(f"{name} is {frequency(count)}" for name, count in periods.items())
        raise DataError(f"the files must have one frequency, but {spacings}")
    # One program dates a month by its first day, and another by its last.
    unit = {1: "Y", 4: "Q", 12: "M", 52: "W", TRADING_DAYS: "D", 365: "D"}.get(
        round(min(periods.values()))
    )
    moments = [each.times.to_period(unit).to_timestamp() if unit else each.times for each in panels]
    if any(each.has_duplicates for each in moments):
        moments = [each.times for each in panels]
    times = moments[0].append(moments[1:]).unique().sort_values()
    assets = list({name_key(a): a for each in panels for a in each.assets}.values())
    places = {name_key(asset): place for place, asset in enumerate(assets)}
    values = np.full((len(times), len(assets)), np.nan)
    for each, own in zip(panels, moments, strict=True):
        block = np.ix_(times.get_indexer(own), [places[name_key(a)] for a in each.assets])
        if (clash := np.abs(values[block] - each.values) > 1e-9 * np.abs(each.values)).any():
            row, column = np.argwhere(clash)[0]
            raise DataError(
                f"{each.name}, line {each.lines[row, column]}: an earlier file has another value "
                f"for {each.assets[column]} on {own[row]:%Y-%m-%d}"
            )
        values[block] = np.where(np.isnan(each.values), values[block], each.values)
    name = f"{panels[0].name} and {len(panels) - 1} more"
    return Panel(name, times, assets, values, np.zeros_like(values, np.int64), {}, len(times), "")


def _places(panel: Panel, rows: NDArray[np.bool_]) -> str:
    if panel.lines[0, 0]:
        return lines(panel.lines[rows, 0].tolist())
    return f"{rows.sum():,} dates ({listed(f'{date:%Y-%m-%d}' for date in panel.times[rows])})"


def _when(panel: Panel, row: int, column: int) -> str:
    if isinstance(panel.times, pd.DatetimeIndex):
        return f"{panel.times[row]:%Y-%m-%d}"
    return f"line {panel.lines[row, column]}"


def _last_row(values: Array, are_prices: bool, stale: int | None, daily: bool) -> int | None:
    """The row on which an asset's values end; None if they last, but for a usual gap."""
    known = np.flatnonzero(~np.isnan(values))
    moves = known[1:][np.diff(values[known]) != 0] if are_prices else known[values[known] != 0]
    if stale is None and len(moves) > _FLAT_ROWS:
        was_lively = len(moves) > 0.8 * (moves[-1] - moves[0])
        if was_lively and known[-1] - moves[-1] >= max(_FLAT_ROWS, 3 * np.diff(moves).max()):
            return int(moves[-1])
    usual = max(int(np.diff(known).max(initial=1)) - 1, daily)
    return (
        int(known[-1])
        if len(values) - 1 - known[-1] > (min(usual, 5) if stale is None else stale)
        else None
    )


def _history(panel: Panel, are_prices: bool, roles: PriceRoles, notify: Notify) -> History:
    name, periods, gaps = panel.name, periods_per_year(panel.times), np.isnan(panel.values)
    ignored = {name_key(asset) for asset in roles.ignore}
    left_out = {a: "ignored" for a in panel.assets if name_key(a) in ignored}
    left_out |= {panel.assets[j]: "without values" for j in np.flatnonzero(gaps.all(axis=0))}
    wanted = np.array([asset not in left_out for asset in panel.assets])
    if not wanted.any():
        raise DataError(f"{name} has no asset left to trade")
    if (blank := (gaps | ~wanted).all(axis=1))[-1]:
        end = len(blank) - np.argmin(blank[::-1])
        notify(f"{name}: left out {_places(panel, np.arange(len(blank)) >= end)}, without values.")
        panel, gaps = _rows(panel, np.arange(end)), gaps[:end]

    values, cautions, ended = panel.values, [], {}
    flat = values[-1] == (values[-_FLAT_ROWS:][0] if are_prices else 0)
    for j in np.flatnonzero(wanted & (gaps[-1] | flat)).tolist():
        if (
            row := _last_row(values[:, j], are_prices, roles.stale, periods >= TRADING_DAYS)
        ) is not None:
            ended[panel.assets[j]], wanted[j] = (
                f"{panel.assets[j]} on {_when(panel, row, j)}",
                False,
            )
    if ended and (not wanted.any() or (roles.stale is None and len(ended) > wanted.sum())):
        lasting = listed(np.array(panel.assets)[wanted]) or "nothing"
        raise DataError(
            f"{name}: most assets end early ({listed(ended.values())}), while {lasting} goes on; "
            "set "
            "--stale 0 if they have ended, --stale to the rows to carry them for, or see --ignore"
        )
    if ended:
        cautions.append(f"Values end for {listed(ended.values())}: not traded (see --stale).")
    last_prices = None
    if are_prices:
        rows = len(values) - 1 - np.argmin(gaps[::-1], axis=0)
        last_prices = pd.Series(values[rows, np.arange(values.shape[1])], panel.assets).dropna()
    assets = [asset for asset, kept in zip(panel.assets, wanted, strict=True) if kept]
    if not wanted.all():
        values, gaps = values[:, wanted], gaps[:, wanted]
    if gaps.any():
        cautions += _late_listings(panel, assets, gaps, are_prices)
        values = _complete_rows(panel, assets, values, are_prices, notify)
    for caution in cautions:
        notify(f"{name}: {caution[0].lower()}{caution[1:]}")

    if are_prices:
        for prices in values.T:  # in place, to spare the memory
            prices[1:] = prices[1:] / prices[:-1] - 1
        values = values[1:]
    if len(values) < _LEAST_RETURNS:
        raise DataError(
            " ".join(
                [
                    f"{name} gives {len(values)} returns per asset; {_LEAST_RETURNS} are needed.",
                    *cautions,
                ]
            )
        )
    returns = pd.DataFrame(values, columns=assets, copy=False)
    return History(
        returns, periods, last_prices, left_out | dict.fromkeys(ended, "ended"), (), cautions
    )


def _late_listings(
    panel: Panel, assets: Sequence[str], gaps: NDArray[np.bool_], are_prices: bool
) -> list[str]:
    starts = np.argmin(gaps, axis=0)
    if starts.max() == starts.min():
        return []
    latest = [asset for asset, start in zip(assets, starts, strict=True) if start == starts.max()]
    whole, without, now = (
        len(gaps) - are_prices - start
        for start in (starts.min(), starts[starts < starts.max()].max(), starts.max())
    )
    options = [f"--ignore {shlex.quote(asset)}" for asset in latest[:3]] + ["..."] * bool(
        latest[3:]
    )
    return [
        f"Values for {listed(latest)} start on {_when(panel, starts.max(), 0)}, which cuts every "
        f"asset's history from {whole:,} returns to {now:,}. With {' '.join(options)} there would "
        f"be {without:,}."
    ]


def _complete_rows(
    panel: Panel, assets: Sequence[str], values: Array, are_prices: bool, notify: Notify
) -> Array:
    frame = pd.DataFrame(values, columns=assets, copy=False)
    if are_prices:
        given, frame = frame.notna(), frame.ffill()
        if (carried := ~given & frame.notna()).any(axis=None):
            where = _places(panel, carried.any(axis=1).to_numpy())
            notify(
                f"{panel.name}: carried the last price of {listed(frame.columns[carried.any()])} "
                f"forward on {where}."
            )
    if (incomplete := frame.isna().any(axis=1).to_numpy()).any():
        lacking = listed(frame.columns[frame.isna().any()])
        notify(
            f"{panel.name}: left out {_places(panel, incomplete)}, without a value for {lacking}."
        )
    return frame.to_numpy()[~incomplete]
