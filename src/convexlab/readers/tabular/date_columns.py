"""A whole column as dates, which settles their form, their order and their century."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from convexlab.readers.reading import DataError
from convexlab.readers.tabular.dates import (
    NO_CENTURY,
    ORDERS,
    YEAR,
    is_date,
    make_date,
    month_beside_two_digits,
    parse_date,
)

# Takes a cell and an order such as "dmy", and returns the date or None.
Parser = Callable[[str, str], datetime | None]
# For each order in which all cells are dates, those dates.
Readings = dict[str, list[datetime]]

_ISO_LINES = re.compile(
    r"""
    (?: \d{4}-\d\d-\d\d
        (?: [T ]\d\d:\d\d (?::\d\d)?        # a time of day,
            (?:Z|[+-]\d\d:\d\d)?            # and its zone
        )? \n
    )*+
    """,
    re.VERBOSE,
)
_ISO_MINUTES_END = len("2018-01-31T16:00")
_ISO_SECONDS_END = len("2018-01-31T16:00:00")

_YEAR_ALONE = re.compile(YEAR)
_YEAR_AND_MONTH = re.compile(rf"(?P<year>{YEAR})(?:(?P<month>\d\d)|\.(?P<decimals>\d\d?))")
_COUNT = re.compile(r"\d{5,19}(\.\d+)?")

_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_MIN_SPREADSHEET_DAYS = 10_000  # in 1927; shorter numbers are rather years or prices
_MAX_SPREADSHEET_DAYS = 80_000  # in 2119
_UNIX_EPOCH = datetime(1970, 1, 1)
_MIN_UNIX_SECONDS = 1e8  # in 1973; eight digits are rather a date such as 31012018
_MAX_UNIX_SECONDS = 5e9  # in 2128; more is a count of milli-, micro- or nanoseconds

# Days without a year repeat their month's name within a few rows, so this many cells show it.
_YEARLESS_SAMPLE = 50
# Dates are regular if no step is longer than the larger of these two.
_LONGEST_CLOSURE_DAYS = 15  # two weeks of holidays
_MAX_STEP_RATIO = 4  # times the median step: a few missing periods
_SECONDS_PER_DAY = 86_400

# Two-digit years end in the hundred years up to this one. It is fixed, so that a file is read
# alike on any day, and early, because histories that end in the 1940s outnumber such forecasts.
_LATEST_YEAR = 2039
# Weekdays can move them by a century, under these conditions.
_MIN_DATES_FOR_WEEKDAYS = 10  # fewer dates miss all weekends by chance too often
_STRAY_WEEKEND_RATIO = 50  # working days may include one date in this many on a weekend
_SATURDAY = 5


def parse_dates(
    cells: Sequence[str], lines: Sequence[int], where: str, order: str | None
) -> pd.DatetimeIndex:
    """Read distinct cells in the given order of day, month and year, or in the one that fits.

    `lines` has each cell's line, and `where` starts a message about one.
    """
    iso_dates = _parse_iso(cells)
    if iso_dates is not None:
        return iso_dates
    if order != "ymd":
        _refuse_days_without_years(cells, lines, where)

    readings = _likeliest(_readings(cells, lines, where, order))
    first, *others = readings.values()
    for other in others:
        if other != first:
            row = next(row for row, date in enumerate(first) if date != other[row])
            raise DataError(
                f"{where}, line {lines[row]}: {cells[row]!r} could be {first[row]:%d %B %Y} or "
                f"{other[row]:%d %B %Y}; set --date-order {' or '.join(readings)}"
            )
    return pd.DatetimeIndex(np.array(first, "datetime64[us]"))


def _parse_iso(cells: Sequence[str]) -> pd.DatetimeIndex | None:
    """Convert ISO 8601 dates all at once, in their local time; or return None."""
    if not _ISO_LINES.fullmatch("\n".join([*cells, ""])):
        return None
    local = [
        cell[: _ISO_SECONDS_END if cell.startswith(":", _ISO_MINUTES_END) else _ISO_MINUTES_END]
        for cell in cells
    ]
    try:
        return pd.DatetimeIndex(np.array(local, "datetime64[s]"))
    except ValueError:
        return None  # no such day: the slow way names the cell


def _refuse_days_without_years(cells: Sequence[str], lines: Sequence[int], where: str) -> None:
    """Raise a DataError if half the cells repeat the month: Jan-18 is a day if Jan-19 follows."""
    sample = cells[:_YEARLESS_SAMPLE]
    months = [month for month in map(month_beside_two_digits, sample) if month]
    repeats = sum(earlier == later for earlier, later in pairwise(months))
    if len(sample) > 1 and 2 * repeats >= len(sample):
        raise DataError(
            f"{where}, line {lines[0]}: {cells[0]!r} could be a day without its year; set "
            "--date-order ymd if the number is a year, or --date-column none for rows in order"
        )


# The order of day, month and year


def _readings(
    cells: Sequence[str], lines: Sequence[int], where: str, given_order: str | None
) -> Readings:
    """Try each order. If none fits, name the cell at which the most successful one failed."""
    parse: Parser = parse_date
    if not is_date(cells[0]) and not is_date(cells[-1]):
        parse = parser_for_numbers(cells) or parse_date

    readings = {}
    furthest = 0
    for order in [given_order] if given_order else ORDERS:
        dates = _parse_until_failure(parse, cells, order)
        if len(dates) == len(cells):
            readings[order] = _with_centuries(dates)
        furthest = max(furthest, len(dates))
    if not readings:
        raise DataError(
            f"{where}, line {lines[furthest]}: {cells[furthest]!r} is not a date like the others; "
            "see --date-column"
        )
    return readings


def _parse_until_failure(parse: Parser, cells: Sequence[str], order: str) -> list[datetime]:
    dates = []
    for cell in cells:
        date = parse(cell, order)
        if date is None:
            break
        dates.append(date)
    return dates


def _likeliest(readings: Readings) -> Readings:
    """Keep the readings that put the rows in order, if any does; and of those, the regular ones."""
    for is_likely in (_is_sorted, _is_regular):
        likely = {order: dates for order, dates in readings.items() if is_likely(dates)}
        readings = likely or readings
    return readings


def _is_sorted(dates: list[datetime]) -> bool:
    return sorted(dates) in (dates, dates[::-1])


def _is_regular(dates: list[datetime]) -> bool:
    """Tell whether no step between dates is far longer than is usual.

    The first of each month, read the wrong way round, is twelve days of each January.
    """
    if len(dates) < 2:
        return True
    seconds = [(later - earlier).total_seconds() for earlier, later in pairwise(dates)]
    days = np.abs(seconds) / _SECONDS_PER_DAY
    return bool(days.max() <= max(_LONGEST_CLOSURE_DAYS, _MAX_STEP_RATIO * np.median(days)))


# Numbers that are dates only if all of their column is


def parser_for_numbers(cells: Sequence[str]) -> Parser | None:
    """Return the first parser under which all of these numbers are dates, or None."""
    for parse in (_parse_month, _parse_year, _parse_count, _parse_run_together):
        for order in ORDERS:
            if all(parse(cell, order) for cell in cells):
                return parse
    return None


def _parse_month(cell: str, order: str) -> datetime | None:
    """Read 201801 or 2018.01. A spreadsheet shortens October to 2018.1."""
    found = _YEAR_AND_MONTH.fullmatch(cell)
    if not found:
        return None
    month = int(found["month"] or found["decimals"].ljust(2, "0"))
    return make_date(found["year"], month) if 1 <= month <= 12 else None


def _parse_year(cell: str, order: str) -> datetime | None:
    return make_date(cell, month=1) if _YEAR_ALONE.fullmatch(cell) else None


def _parse_count(cell: str, order: str) -> datetime | None:
    """Read a spreadsheet's count of days, or Unix time in seconds or a finer unit."""
    if not _COUNT.fullmatch(cell):
        return None
    count = float(cell)
    if _MIN_SPREADSHEET_DAYS <= count < _MAX_SPREADSHEET_DAYS:
        return _SPREADSHEET_EPOCH + timedelta(days=count)
    while count >= _MAX_UNIX_SECONDS:
        count /= 1000
    return _UNIX_EPOCH + timedelta(seconds=count) if count >= _MIN_UNIX_SECONDS else None


def _parse_run_together(cell: str, order: str) -> datetime | None:
    """Read 180131 or 31012018: two digits each for the day and month, and the rest for the year."""
    digits = {"d": 2, "m": 2, "y": max(len(cell) - 4, 1)}
    found = re.fullmatch("".join(rf"(\d{{{digits[part]}}})" for part in order), cell)
    return parse_date("/".join(found.groups()), order) if found else None


# The century of two-digit years


def _with_centuries(dates: list[datetime]) -> list[datetime]:
    """Give two-digit years their century: the latest in which they end by _LATEST_YEAR.

    They end in the other of the 1900s and the 2000s, if only there are all dates working days.
    """
    years = sorted({date.year - NO_CENTURY for date in dates if date.year >= NO_CENTURY})
    if not years:
        return dates
    last = _last_year(years, dates)
    ends = [2000 + last, 1900 + last]
    if ends[0] > _LATEST_YEAR:
        ends.reverse()

    usual = [_not_after(ends[0], date) for date in dates]
    if len(dates) < _MIN_DATES_FOR_WEEKDAYS or not _has_weekends(usual):
        return usual
    other = [_not_after(ends[1], date) for date in dates]
    return usual if _has_weekends(other) else other


def _last_year(years: list[int], dates: list[datetime]) -> int:
    """Return the two-digit year before the widest gap in their circle.

    In a tie, as when every year occurs, it is the year at which the rows end.
    """
    following = [*years[1:], years[0] + 100]
    gaps = {year: later - year for year, later in zip(years, following, strict=True)}
    rises = sum(earlier < later for earlier, later in pairwise(dates))
    newest = dates[-1] if 2 * rises >= len(dates) - 1 else dates[0]
    return max(years, key=lambda year: (gaps[year], year == newest.year - NO_CENTURY, year))


def _not_after(end: int, date: datetime) -> datetime:
    """Move a date with a two-digit year into the hundred years up to the year `end`."""
    if date.year < NO_CENTURY:
        return date
    year = end // 100 * 100 + date.year - NO_CENTURY
    if year > end:
        year -= 100
    day = date.day
    if year == 1900 and date.month == 2:  # no leap year, unlike 2000
        day = min(day, 28)
    return date.replace(year=year, day=day)


def _has_weekends(dates: list[datetime]) -> bool:
    on_weekends = sum(date.weekday() >= _SATURDAY for date in dates)
    return on_weekends > len(dates) / _STRAY_WEEKEND_RATIO
