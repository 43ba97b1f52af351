"""Which column of a price table tells the time."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.finance.selection import Selection
from convexlab.readers.names import DATES, Vocabulary, name_key
from convexlab.readers.reading import DataError, Notify, lines
from convexlab.readers.tabular.cells import mostly
from convexlab.readers.tabular.date_columns import parse_dates, parser_for_numbers
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.table import Table

_YEARS = Vocabulary("year yr jahr 年")
_MONTHS = Vocabulary("month mo mon monat 月")
_DAYS = Vocabulary("day tag 日")

_DIGIT = re.compile(r"\d")
_TIME_ALONE = re.compile(r"\d{1,2}:\d\d(:\d\d)?[A-Za-z. ]*")  # as "16:00" or "4:00 p.m. ET"
_NUMBERED_PERIOD = re.compile(r"(?P<prefix>\D*?)(?P<number>-?\d+(?:\.\d+)?)(?P<suffix>\D*)")

# A cell such as 20180131 shows by itself that it is a date, so a few of them are enough.
_DATE_SAMPLE = 20
# Numbers such as 2018 or 43131 show it only together. This many bounds the time that takes.
_NUMBER_SAMPLE = 500
_MIN_STEPS = 3  # fewer rise or fall together by chance too often
# The steps between days and over holidays, weeks and months; and that from 201812 to 201901.
_CALENDAR_STEPS = (1, 2, 3, 4, 5, 7, 28, 29, 30, 31, 89)
_MIN_CALENDAR_SHARE = 0.8  # of all steps; the rest leaves room for gaps
_SECONDS_PER_HOUR = 3600


class Timeline(NamedTuple):
    """`times` has a date for each row of `table`, or else a number that puts the rows in order.

    `roles` has the columns that this used up.
    """

    table: Table
    times: pd.Index
    roles: dict[str, str]


def find_timeline(
    table: Table, wanted: str | None, selection: Selection, notify: Notify
) -> Timeline:
    """Take the times from the wanted column, or else from the first of these that the table has.

    They are: columns for the year and month, a column of dates, numbered periods in the first
    column, and the order of the rows.
    """
    row_numbers = pd.RangeIndex(len(table))
    if wanted is not None:
        if name_key(wanted) == "none" and not table.lookup(wanted):
            unused = [column for column in table.columns if _tells_the_time(table, column)]
            return Timeline(table, row_numbers, dict.fromkeys(unused, "left out"))
        return _from_dates(table, [table.find(wanted, "--date-column")], notify)

    date_columns = [column for column in table.columns if _is_date_column(table, column)]
    parts = _date_parts(table)
    if parts and set(date_columns) <= set(parts):
        return _from_parts(table, parts)
    if date_columns:
        kept = [column for column in date_columns if not selection.is_ignored(column)]
        return _from_dates(table, kept or date_columns, notify)
    first = table.columns[0]
    if DATES.is_all_of(first) or _labels_the_rows(table, first):
        return Timeline(table, _period_numbers(table, first), {first: "period"})
    return Timeline(table, row_numbers, {})


def _tells_the_time(table: Table, column: str) -> bool:
    return DATES.is_all_of(column) or _is_date_column(table, column)


def _labels_the_rows(table: Table, column: str) -> bool:
    """Tell whether a column holds words, of which most rows have their own."""
    return not table.holds_numbers(column) and _is_mostly_distinct(table, column)


def _is_mostly_distinct(table: Table, column: str) -> bool:
    return len(table.distinct(column)) > len(table) / 2


def _is_date_column(table: Table, column: str) -> bool:
    """Decide whether a column holds dates. Numbers need its name or place to speak for them."""
    if not table.holds_numbers(column):
        return table.holds_dates(column)

    # Elsewhere, eight digits are a number even if they spell a date.
    is_named = DATES.occurs_in(column)
    is_leading = column == table.columns[0] and not table.is_plain(column)
    if not (is_named or is_leading):
        return False

    cells = [cell for cell in table.distinct(column) if _DIGIT.search(cell)]
    if mostly(is_date, cells[:_DATE_SAMPLE]):
        return True
    sample = cells[:_NUMBER_SAMPLE]
    if parser_for_numbers(sample) is None:
        return False
    if DATES.is_all_of(column):
        return True

    # Under another name, only their steps tell dates from prices.
    steps = np.diff(np.array(sample, float))
    is_monotonic = (steps > 0).all() or (steps < 0).all()
    if steps.size < _MIN_STEPS or not is_monotonic:
        return False
    return is_named or _are_calendar_steps(np.abs(steps))


def _are_calendar_steps(steps: np.ndarray) -> bool:
    """Tell whether steps are mostly those of days or months, or all whole hours of Unix time."""
    if np.isin(steps, _CALENDAR_STEPS).mean() > _MIN_CALENDAR_SHARE:
        return True
    return bool((steps % _SECONDS_PER_HOUR == 0).all())


def _date_parts(table: Table) -> list[str]:
    """Return the columns for the year, the month and perhaps the day; or none."""
    year, month, day = (
        next(filter(names.is_all_of, table.columns), None) for names in (_YEARS, _MONTHS, _DAYS)
    )
    if not (year and month):
        return []
    return [year, month, day] if day else [year, month]


def _from_parts(table: Table, columns: list[str]) -> Timeline:
    cells = ["-".join(parts) for parts in zip(*map(table.text, columns), strict=True)]
    dates = parse_dates(cells, table.lines.tolist(), table.name, "ymd")
    return Timeline(table, dates, dict.fromkeys(columns, "date"))


def _from_dates(table: Table, columns: list[str], notify: Notify) -> Timeline:
    """Read the column with the most distinct dates. In a tie, a name such as Date decides."""
    chosen = max(columns, key=lambda column: (len(table.distinct(column)), DATES.occurs_in(column)))
    table = _without_live_rows(table, chosen, notify)
    table = _without_undated_ends(table, chosen, notify)

    codes, distinct = table.coded(chosen)
    _, first_rows = np.unique(codes, return_index=True)
    first_lines = table.lines[first_rows].tolist()
    dates = parse_dates(distinct, first_lines, table.name, table.options.date_order)

    for other in columns:
        if _dates_another_block(table, other, chosen):
            raise DataError(
                f"{table.name}: {chosen!r} and {other!r} hold different dates; give each block "
                "as a file of its own, or set --date-column to one block's dates and --only to its "
                "assets"
            )
    roles = dict.fromkeys(columns, "left out")
    roles[chosen] = "date"
    return Timeline(table, dates[codes], roles)


def _without_live_rows(table: Table, column: str, notify: Notify) -> Table:
    """Drop the rows that have only a time of day among dates: quotes of a day that is not over."""
    codes, distinct = table.coded(column)
    is_live = np.array([_TIME_ALONE.fullmatch(cell) is not None for cell in distinct])[codes]
    if not 0 < is_live.sum() < len(table) / 2:
        return table
    skipped = lines(table.lines[is_live].tolist())
    notify(f"{table.name}: skipped {skipped}, with a time of day but no date.")
    return table.take(~is_live)


def _without_undated_ends(table: Table, column: str, notify: Notify) -> Table:
    """Drop the rows before the first and after the last whose date has a digit."""
    codes, distinct = table.coded(column)
    rows = range(len(codes))

    def has_digit(row: int) -> bool:
        return _DIGIT.search(distinct[codes[row]]) is not None

    first = next(filter(has_digit, rows), 0)
    last = next(filter(has_digit, reversed(rows[first + 1 :])), rows[-1])
    is_inside = np.zeros(len(codes), bool)
    is_inside[first : last + 1] = True
    if is_inside.all():
        return table
    outside = lines(table.lines[~is_inside].tolist())
    notify(f"{table.name}: skipped {outside}, without a date: units, a summary or a note.")
    return table.take(is_inside)


def _dates_another_block(table: Table, other: str, chosen: str) -> bool:
    """Tell whether `other` has different dates, and each of the two has columns after it.

    Blocks side by side, each with dates of its own, must not be read by those of the first.
    """
    columns = table.columns
    left, right = sorted(map(columns.index, (other, chosen)))
    return (
        left + 1 < right < len(columns) - 1
        and _is_mostly_distinct(table, other)
        and table.text(other) != table.text(chosen)
    )


def _period_numbers(table: Table, column: str) -> pd.Index:
    """Return the numbers of labels such as T1, T2, which must rise and differ in nothing else."""
    advice = "set --date-column to the dates, or to none if the rows are in order, oldest first"
    numbers = []
    affixes = set()
    for line, label in zip(table.lines, table.text(column), strict=True):
        found = _NUMBERED_PERIOD.fullmatch(label)
        if found:
            affixes.add(found.group("prefix", "suffix"))
        if not found or len(affixes) > 1:
            raise DataError(
                f"{table.name}, line {line}: {label!r} is not a date or a numbered period; {advice}"
            )
        number = float(found["number"])
        numbers.append(abs(number) if found["prefix"] else number)  # the dash of Week-1 is no sign

    times = pd.Index(numbers)
    if not times.unique().is_monotonic_increasing:
        raise DataError(f"{table.name}, the periods in {column!r} do not rise; {advice}")
    return times
