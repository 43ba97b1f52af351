"""Several files as one panel. Each may add assets, or further dates of the same ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from convexlab.readers.finance.frequency import (
    CALENDAR_DAYS,
    TRADING_DAYS,
    frequency_name,
    periods_per_year,
)
from convexlab.readers.finance.panel import Panel
from convexlab.readers.names import name_key
from convexlab.readers.reading import DataError, listed

# Files are of one frequency within this factor. It lets 365 days a year meet 252.
_MAX_FREQUENCY_RATIO = 1.5
# Two files give the same value if they differ by no more than the last digits that were written.
_SAME_VALUE_TOLERANCE = 1e-9
# pandas' code for the period of each frequency.
_PERIOD_CODES = {1: "Y", 4: "Q", 12: "M", 52: "W", TRADING_DAYS: "D", CALENDAR_DAYS: "D"}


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
        differs = np.abs(earlier - panel.values) > _SAME_VALUE_TOLERANCE * np.abs(panel.values)
        if differs.any():
            row, column = np.argwhere(differs)[0]
            raise DataError(
                f"{panel.name}, line {panel.lines[row, column]}: an earlier file has another value "
                f"for {panel.assets[column]} on {own_dates[row]:%Y-%m-%d}"
            )
        values[block] = np.where(np.isnan(panel.values), earlier, panel.values)

    name = f"{panels[0].name} and {len(panels) - 1} more"
    no_lines = np.zeros_like(values, np.int64)
    return Panel(name, dates, list(spellings.values()), values, no_lines)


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
