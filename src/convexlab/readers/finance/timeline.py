"""Which column of a price table tells the time, and how often its rows come."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.names import DATES, Vocabulary, name_key
from convexlab.readers.reading import DataError, Notify, lines
from convexlab.readers.tabular.dates import is_date, numbers_as_dates, parse_dates
from convexlab.readers.tabular.table import Table

TRADING_DAYS = 252
_PARTS = [Vocabulary(words) for words in ("year yr jahr 年", "month mo mon monat 月", "day tag 日")]
_FREQUENCIES = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly", 52: "weekly"}
_FREQUENCIES |= {TRADING_DAYS: "daily", 365: "daily, with weekends"}


class Timeline(NamedTuple):
    """`times` has a date for each row of `table`, or else a number that puts the rows in order."""

    table: Table
    times: pd.Index
    roles: dict[str, str]


def find_timeline(table: Table, wanted: str | None, notify: Notify) -> Timeline:
    in_order = pd.RangeIndex(len(table))
    if wanted is not None and name_key(wanted) == "none" and not table.lookup(wanted):
        labels = [c for c in table.columns if _tells_the_time(table, c)]
        return Timeline(table, in_order, dict.fromkeys(labels, "left out"))
    if wanted is None and (parts := _date_parts(table)) is not None:
        return parts
    columns = [c for c in table.columns if _holds_dates(table, c)]
    if wanted is not None:
        columns = [table.find(wanted, "--date-column")]
    if columns:
        return _dated(table, columns, notify)
    first = table.columns[0]
    if _tells_the_time(table, first) or (
        not table.holds_numbers(first) and len(table.coded(first)[1]) > len(table) / 2
    ):
        return Timeline(table, _periods(table, first), {first: "period"})
    return Timeline(table, in_order, {})


def _tells_the_time(table: Table, column: str) -> bool:
    return DATES.is_all_of(column) or _holds_dates(table, column)


def _holds_dates(table: Table, column: str) -> bool:
    if table.is_plain(column) and not DATES.occurs_in(column):
        return False
    first, named = column == table.columns[0], DATES.occurs_in(column)
    if not table.holds_numbers(column):
        sample = table.sample(column, 20)
        return 2 * sum(map(is_date, sample)) > len(sample)
    if not (named or first):  # elsewhere, eight digits are a number, even if they spell a date
        return False
    cells = [cell for cell in table.coded(column)[1] if re.search(r"\d", cell)]
    if 2 * sum(map(is_date, cells[:20])) > len(cells[:20]):
        return True
    if numbers_as_dates(cells[:500]) is None:
        return False
    if DATES.is_all_of(column):
        return True
    # Under another name, only the steps of a calendar tell dates from prices.
    steps = np.diff(np.array(cells[:500], float))
    if steps.size < 3 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    sizes = np.abs(steps)
    return named or bool(
        np.isin(sizes, [1, 2, 3, 4, 5, 7, 28, 29, 30, 31, 89]).mean() > 0.8
        or (sizes % 3600 == 0).all()
    )


def _date_parts(table: Table) -> Timeline | None:
    """Columns for the year, the month and perhaps the day."""
    found = [next((c for c in table.columns if words.is_all_of(c)), None) for words in _PARTS]
    columns = [column for column in found if column]
    if not (found[0] and found[1]) or any(
        _holds_dates(table, c) for c in table.columns if c not in columns
    ):
        return None
    cells = ["-".join(parts) for parts in zip(*map(table.text, columns), strict=True)]
    dates = parse_dates(cells, table.lines.tolist(), table.name, "ymd")
    return Timeline(table, dates, dict.fromkeys(columns, "date"))


def _dated(table: Table, columns: list[str], notify: Notify) -> Timeline:
    column = max(columns, key=lambda c: (len(table.coded(c)[1]), DATES.occurs_in(c)))
    codes, distinct = table.coded(column)
    dated = (row for row, code in enumerate(codes) if re.search(r"\d", distinct[code]))
    first = next(dated, 0)
    last = next(
        (row for row in range(len(codes) - 1, first, -1) if re.search(r"\d", distinct[codes[row]])),
        len(codes),
    )
    inside = (first <= np.arange(len(codes))) & (np.arange(len(codes)) <= last)
    if not inside.all():
        outside = lines(table.lines[~inside].tolist())
        notify(f"{table.name}: skipped {outside}, without a date: units, a summary or a note.")
        table = table.take(inside)

    def dates_in(column: str) -> pd.DatetimeIndex:
        codes, distinct = table.coded(column)
        first_lines = table.lines[np.unique(codes, return_index=True)[1]].tolist()
        return parse_dates(distinct, first_lines, table.name, table.options.date_order)[codes]

    dates = dates_in(column)
    for other in columns:
        # Blocks side by side, each with dates of its own, must not be read by the first one's.
        beside = table.columns.index(other) > table.columns.index(column) + 1
        if (
            beside
            and other != table.columns[-1]
            and len(table.coded(other)[1]) > len(table) / 2
            and table.text(other) != table.text(column)
        ):
            raise DataError(
                f"{table.name}: {column!r} and {other!r} hold different dates; give each block "
                "as a file of its own, or set --date-column"
            )
    return Timeline(table, dates, dict.fromkeys(columns, "left out") | {column: "date"})


def _periods(table: Table, column: str) -> pd.Index:
    """Labels such as T1, T2 are in order if they differ in one number only, which rises."""
    labels = table.text(column)
    found = [re.fullmatch(r"(\D*?)(-?\d+(?:\.\d+)?)(\D*)", label) for label in labels]
    shapes = [each and (each[1], each[3]) for each in found]
    if odd := [row for row, shape in enumerate(shapes) if shape is None or shape != shapes[0]]:
        problem = (
            f"line {table.lines[odd[0]]}: {labels[odd[0]]!r} is not a date or a numbered period"
        )
    else:
        numbers = pd.Index(
            [abs(float(each[2])) if each[1] else float(each[2]) for each in found if each]
        )
        if numbers.unique().is_monotonic_increasing:
            return numbers
        problem = f"the periods in {column!r} do not rise"
    raise DataError(
        f"{table.name}, {problem}; set --date-column to the dates, or to none if the rows are in "
        "order, oldest first"
    )


def periods_per_year(times: pd.Index) -> float:
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 2:
        return float(TRADING_DAYS)
    days = times.to_series().diff().median() / pd.Timedelta(days=1)
    if days >= 2:
        return max(round(365.25 / days), 1)
    trading_days = 365 if (times.day_of_week >= 5).mean() > 0.2 else TRADING_DAYS
    if days < 0.9 and times.normalize().nunique() > 2:  # a market is not open all day
        return round(trading_days * times.normalize().value_counts().median())
    return round(trading_days / days)


def frequency(periods: float) -> str:
    return _FREQUENCIES.get(round(periods), f"{periods:,.0f} a year")
