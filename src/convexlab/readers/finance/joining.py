"""One row for each date: from a file that repeats some, and from several files.

Each file may add assets, or further dates of the same ones. Values that meet must agree.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.finance.frequency import (
    CALENDAR_DAYS,
    TRADING_DAYS,
    frequency_name,
    periods_per_year,
)
from convexlab.readers.finance.panel import Panel
from convexlab.readers.names import name_key
from convexlab.readers.reading import DataError, Notify, listed
from convexlab.readers.tabular.column import Mask

# Files are of one frequency within this factor. It lets 365 days a year meet 252.
_MAX_FREQUENCY_RATIO = 1.5
# Two values are the same if they differ by no more than single precision, which some sources use.
_SAME_VALUE_TOLERANCE = 1e-6
# Files that end within three weeks were rather saved on different days than an asset has ended.
_MAX_DOWNLOAD_LAG = pd.Timedelta(weeks=3)
# pandas' code for the period of each frequency.
_PERIOD_CODES = {1: "Y", 4: "Q", 12: "M", 52: "W", TRADING_DAYS: "D", CALENDAR_DAYS: "D"}


def without_repeats(panel: Panel, notify: Notify) -> Panel:
    """Merge the rows of a sorted panel that have the same time. They may fill each other's gaps."""
    is_repeat = panel.times.duplicated()
    if not is_repeat.any():
        return panel
    merged = panel.take(np.flatnonzero(~is_repeat))
    targets = np.cumsum(~is_repeat) - 1
    repeated = []
    for row in np.flatnonzero(is_repeat).tolist():
        target = targets[row]
        values = panel.values[row]
        differs = _differ(merged.values[target], values)
        if differs.any():
            column = int(np.argmax(differs))
            raise _two_values(panel, row, column, merged.values[target, column])
        is_known = ~np.isnan(values)
        merged.values[target, is_known] = values[is_known]
        repeated.append(_written(panel.times[row]))
    notify(f"{panel.name}: kept one row for {listed(dict.fromkeys(repeated))}, given twice alike.")
    return merged


def _differ(earlier: Array, values: Array) -> Mask:
    """Mark the values that contradict the earlier ones. A gap contradicts nothing."""
    return np.abs(earlier - values) > _SAME_VALUE_TOLERANCE * np.abs(values)


def _two_values(panel: Panel, row: int, column: int, earlier: float) -> DataError:
    later = panel.values[row, column]
    return DataError(
        f"{panel.name}, line {panel.lines[row, column]}: {_written(panel.times[row])} occurs "
        f"twice, with {earlier:.8g} and {later:.8g} for {panel.assets[column]}; "
        "set --asset-column if a column names each row's asset, or --date-column none if each row "
        "is a period of its own, or else delete the wrong row"
    )


def _written(time: object) -> str:
    return f"{time:%Y-%m-%d}" if isinstance(time, pd.Timestamp) else f"period {time:g}"


def join_panels(panels: Sequence[Panel]) -> Panel:
    """Join sorted panels by date. Where they overlap, they must agree."""
    if undated := [panel.name for panel in panels if not panel.is_dated]:
        raise DataError(f"{listed(undated)}: several files are joined by date; see --date-column")
    dates_by_panel = _aligned_dates(panels, _common_frequency(panels))
    dates = dates_by_panel[0].append(dates_by_panel[1:]).unique().sort_values()
    spellings = {name_key(asset): asset for panel in panels for asset in panel.assets}
    positions = {key: position for position, key in enumerate(spellings)}

    values = np.full((len(dates), len(spellings)), np.nan)
    for panel, own_dates in zip(panels, dates_by_panel, strict=True):
        columns = [positions[name_key(asset)] for asset in panel.assets]
        block = np.ix_(dates.get_indexer(own_dates), columns)
        earlier = values[block]
        differs = _differ(earlier, panel.values)
        if differs.any():
            row, column = np.argwhere(differs)[0]
            raise DataError(
                f"{panel.name}, line {panel.lines[row, column]}: an earlier file has another value "
                f"for {panel.assets[column]} on {own_dates[row]:%Y-%m-%d}"
            )
        values[block] = np.where(np.isnan(panel.values), earlier, panel.values)

    name = f"{panels[0].name} and {len(panels) - 1} more"
    no_lines = np.zeros_like(values, np.int64)
    assets = list(spellings.values())
    return Panel(name, dates, assets, values, no_lines, are_prices=panels[0].are_prices)


def until_common_end(joined: Panel, panels: Sequence[Panel]) -> tuple[Panel, list[str]]:
    """Cut the joined panel where the first file ends that is only a little behind, and say so.

    An asset whose file ends long before the others, or goes on without values, has truly ended.
    """
    by_end = sorted(panels, key=lambda panel: panel.times[-1])
    latest = by_end[-1]
    last_files = {name_key(asset): panel for panel in by_end for asset in panel.assets}
    for panel in by_end:
        is_continued = all(last_files[name_key(asset)] is not panel for asset in panel.assets)
        kept = int(joined.times.searchsorted(panel.times[-1], side="right"))
        lost = len(joined.times) - kept
        is_close = lost == 1 or latest.times[-1] - panel.times[-1] <= _MAX_DOWNLOAD_LAG
        if is_close and not is_continued and 0 < lost < kept:
            caution = (
                f"The history stops on {panel.times[-1]:%Y-%m-%d}, where {panel.name} ends, and "
                f"holdings and orders are valued on that day, although {latest.name} goes on to "
                f"{latest.times[-1]:%Y-%m-%d}. For the latest values, set --stale 0 if the assets "
                f"of {panel.name} have ended, or --stale {lost} to carry their prices forward."
            )
            return joined.take(np.arange(kept)), [caution]
    return joined, []


def _common_frequency(panels: Sequence[Panel]) -> int:
    """Return the fewest periods a year among the panels, which must all have about as many."""
    periods = {panel.name: periods_per_year(panel.times) for panel in panels}
    fewest = min(periods.values())
    if max(periods.values()) > _MAX_FREQUENCY_RATIO * fewest:
        found = listed(f"{name} is {frequency_name(count)}" for name, count in periods.items())
        raise DataError(f"the files must have one frequency, but {found}")
    return round(fewest)


def _aligned_dates(panels: Sequence[Panel], periods: int) -> list[pd.Index]:
    """Move each date to the start of its period, unless two rows of a file would then meet.

    One program dates a month by its first day, and another by its last.
    """
    as_written = [panel.times for panel in panels]
    if periods not in _PERIOD_CODES:
        return as_written
    aligned = [dates.to_period(_PERIOD_CODES[periods]).to_timestamp() for dates in as_written]
    return as_written if any(dates.has_duplicates for dates in aligned) else aligned
