"""Dates as people write them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
from dateutil import parser

from convexlab.readers.reading import DataError

ORDERS = ("ymd", "dmy", "mdy")

# A year of two digits waits here for its century. These years have the calendar of 2000-2099.
_NO_CENTURY = 2400
_YEAR = r"(?:1[6-9]|2[01])\d\d"
_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?(?:Z|[+-]\d\d:\d\d)?)?\n)*+")
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?(?:[t ,]+(\d.*))?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_MONTHS = re.compile(
    rf"(?P<y>{_YEAR})(?:[-/]| ?-?m)(?P<m>\d\d?)-?|(?P<m2>\d\d?)[-/](?P<y2>{_YEAR})"
)
_QUARTERS = re.compile(
    rf"(?P<y>{_YEAR})[-/ :]?q(?P<q>[1-4])"
    rf"|(?:q(?P<q2>[1-4])|(?P<q3>[1-4])q)[-/ ']*(?P<y2>{_YEAR}|\d\d)"
)
_WEEKS = re.compile(rf"({_YEAR})-?w(\d\d?)")
_MONTH_NAMES = (
    "january januar janvier enero januari",
    "february februar février febrero februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto augustus",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTH_NUMBERS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_NAME, _GAP = r"(?P<name>[^\W\d_]{3,10})\.?", r"[-/ ,.']*"
_NAME_AND_NUMBER = [
    re.compile(rf"{a}{_GAP}{b}")
    for a, b in ((_NAME, r"(?P<y>\d\d(?:\d\d)?)"), (r"(?P<y>\d\d(?:\d\d)?)", _NAME))
]
_DAY, _END = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<y>\d\d(?:\d\d)?)(?:[t ,:]+(?P<time>\d\d?:.*))?"
_NAME_AND_TWO = [
    re.compile(rf"(?:[a-z]+,? )?{pattern}")
    for pattern in (
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_END}",
        rf"{_NAME}{_GAP}{_DAY}[-/ ,]+{_END}",
        rf"(?P<y>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}(?:[t ,]+(?P<time>\d\d?:.*))?",
    )
]
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def _normal(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).removeprefix("'").casefold()
    return re.sub(r"\s*[年月]\s*", "-", text).replace("日", "")


def _date(year: str, month: int | str, day: int | str = 1, time: str | None = None) -> datetime:
    date = datetime(int(year) + (_NO_CENTURY if len(year) == 2 else 0), int(month), int(day))
    if time is None or time == "00:00:00":
        return date
    return parser.parse(time.upper(), default=date, ignoretz=True)


def parse_date(cell: str, order: str) -> datetime | None:
    """`order` applies to three numbers, where the year does not stand first in full."""
    text = _normal(cell)
    try:
        if found := _THREE_NUMBERS.fullmatch(text):
            order = "ymd" if len(found[1]) == 4 else order
            parts = dict(zip(order, (found[1], found[3], found[4]), strict=True))
            if len(parts["y"]) not in (2, 4) or (found[2] == "." and order == "mdy"):
                return None
            return _date(parts["y"], parts["m"], parts["d"], found[5])
        if found := _COMPACT.fullmatch(text):
            return _date(*found.groups())
        if found := _MONTHS.fullmatch(text):
            return _date(found["y"] or found["y2"], found["m"] or found["m2"])
        if found := _QUARTERS.fullmatch(text):
            quarter = int(found["q"] or found["q2"] or found["q3"])
            return _date(found["y"] or found["y2"], 3 * quarter - 2)
        if found := _WEEKS.fullmatch(text):
            return datetime.fromisocalendar(int(found[1]), int(found[2]), 1)
        for pattern in (*_NAME_AND_NUMBER, *_NAME_AND_TWO):
            if (found := pattern.fullmatch(text)) and found["name"] in _MONTH_NUMBERS:
                rest = found.groupdict()
                return _date(
                    rest["y"], _MONTH_NUMBERS[rest["name"]], rest.get("d", 1), rest.get("time")
                )
        if re.search(rf"\b{_YEAR}\b", text) and re.search(r"\d:\d\d", text):
            return parser.parse(text.upper(), default=datetime(2000, 1, 1), ignoretz=True)
    except (ValueError, OverflowError):
        pass
    return None


def is_date(cell: str) -> bool:
    return (
        len(cell) < 60
        and re.search(r"\d\d", cell) is not None
        and any(parse_date(cell, order) for order in ORDERS)
    )


def _months(cell: str, order: str) -> datetime | None:
    """201801, and 2018.01. A spreadsheet shortens October to 2018.1."""
    found = re.fullmatch(rf"({_YEAR})(?:(\d\d)|\.(\d\d?))", cell)
    month = int(found[2] or found[3].ljust(2, "0")) if found else 0
    return _date(found[1], month) if found and 1 <= month <= 12 else None


def _years(cell: str, order: str) -> datetime | None:
    return _date(cell, 1) if re.fullmatch(_YEAR, cell) else None


def _counts(cell: str, order: str) -> datetime | None:
    """A spreadsheet's count of days, or Unix time."""
    count = float(cell) if re.fullmatch(r"\d{5,19}(\.\d+)?", cell) else 0
    if 10_000 <= count < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(days=count)
    while count >= 5e9:
        count /= 1000
    return datetime(1970, 1, 1) + timedelta(seconds=count) if count >= 1e8 else None


def _run_together(cell: str, order: str) -> datetime | None:
    """180131, or 31012018."""
    sizes = [len(cell) - 4 if part == "y" else 2 for part in order]
    found = re.fullmatch("".join(rf"(\d{{{max(size, 1)}}})" for size in sizes), cell)
    return parse_date("/".join(found.groups()), order) if found else None


Parser = Callable[[str, str], datetime | None]
# Numbers are dates only if all of a column fits one of these.
_OF_NUMBERS: tuple[Parser, ...] = (_months, _years, _counts, _run_together)


def numbers_as_dates(cells: Sequence[str]) -> Parser | None:
    for parse in _OF_NUMBERS:
        if any(all(parse(cell, order) for cell in cells) for order in ORDERS):
            return parse
    return None


def parse_dates(
    cells: Sequence[str], lines: Sequence[int], where: str, order: str | None
) -> pd.DatetimeIndex:
    """Read distinct cells in the one order that fits them all."""
    if _ISO.fullmatch("\n".join([*cells, ""])):
        try:
            local = [cell[:19] if cell[16:17] == ":" else cell[:16] for cell in cells]
            return pd.DatetimeIndex(np.array(local, "datetime64[s]"))
        except ValueError:
            pass  # the cell is named below
    _require_years(cells, lines, where, order)
    parse = (
        parse_date
        if is_date(cells[0]) or is_date(cells[-1])
        else numbers_as_dates(cells) or parse_date
    )
    readings: dict[str, list[datetime]] = {}
    furthest = 0
    for candidate in [order] if order else ORDERS:
        dates: list[datetime] = []
        for cell in cells:
            if (date := parse(cell, candidate)) is None:
                furthest = max(furthest, len(dates))
                break
            dates.append(date)
        else:
            readings[candidate] = _with_centuries(dates)
    if not readings:
        raise DataError(
            f"{where}, line {lines[furthest]}: {cells[furthest]!r} is not a date like the others; "
            "see --date-column"
        )
    # Two-digit years can pass for days; a reading that puts the rows in order is the meant one.
    ordered = {o: d for o, d in readings.items() if sorted(d) in (d, d[::-1])} or readings
    ordered = {o: d for o, d in ordered.items() if _is_regular(d)} or ordered
    first, *others = ordered.values()
    for other in others:
        if first != other:
            row = next(i for i, (a, b) in enumerate(zip(first, other, strict=True)) if a != b)
            raise DataError(
                f"{where}, line {lines[row]}: {cells[row]!r} could be {first[row]:%d %B %Y} or "
                f"{other[row]:%d %B %Y}; set --date-order {' or '.join(ordered)}"
            )
    return pd.DatetimeIndex(np.array(first, "datetime64[us]"))


def _is_regular(dates: Sequence[datetime]) -> bool:
    """The first of each month, read the wrong way round, is twelve days of each January."""
    steps = np.abs([(b - a).total_seconds() / 86400 for a, b in pairwise(dates)] or [1])
    return bool(steps.max() <= max(15, 4 * np.median(steps)))


def _require_years(
    cells: Sequence[str], lines: Sequence[int], where: str, order: str | None
) -> None:
    """Jan-18 is a month, unless Jan-19 follows it."""
    found = [
        next(filter(None, (p.fullmatch(_normal(cell)) for p in _NAME_AND_NUMBER)), None)
        for cell in cells[:50]
    ]
    months = [each["name"] for each in found if each and len(each["y"]) == 2]
    if order != "ymd" and 2 * sum(a == b for a, b in pairwise(months)) >= len(found) > 1:
        raise DataError(
            f"{where}, line {lines[0]}: {cells[0]!r} could be a day without its year; set "
            "--date-order ymd if the number is a year, or --date-column none for rows in order"
        )


def _with_centuries(dates: list[datetime]) -> list[datetime]:
    """The years run on from their widest gap, and end in the century that the weekdays suggest.

    Where those do not tell, they end in the latest one that is not in the future.
    """
    years = sorted({date.year - _NO_CENTURY for date in dates if date.year >= _NO_CENTURY})
    if not years:
        return dates
    now = datetime.now().year
    gaps = [(b - a, a == now % 100, a) for a, b in pairwise([*years, years[0] + 100])]
    last = max(gaps)[2]

    def ending_in(century: int) -> list[datetime]:
        def moved(date: datetime) -> datetime:
            year = date.year - _NO_CENTURY
            if year < 0:
                return date
            year += century - (100 if year > last else 0)
            return date.replace(
                year=year, day=min(date.day, 28) if year == 1900 and date.month == 2 else date.day
            )

        return list(map(moved, dates))

    def on_weekends(dates: list[datetime]) -> bool:
        return sum(date.weekday() > 4 for date in dates) > len(dates) / 50

    latest = now // 100 * 100 - (100 if last > now % 100 else 0)
    usual, other = ending_in(latest), ending_in(latest + 100)
    return (
        other
        if len(dates) > 9
        and latest + 100 + last < now + 40
        and on_weekends(usual)
        and not on_weekends(other)
        else usual
    )
