"""One cell as a date, in the forms that people and programs write.

What one cell cannot tell, the order of day and month and the century, date_columns.py settles.
"""

import re
import unicodedata
from datetime import datetime

from dateutil import parser

ORDERS = ("ymd", "dmy", "mdy")

# A year of two digits waits here for its century. These years have the calendar of 2000-2099.
NO_CENTURY = 2400
# The years from 1600 to 2199. A wider range would take more prices and codes for years.
YEAR = r"(?:1[6-9]|2[01])\d\d"

# No date is this long, even with its weekday and time zone, so prose is turned away at once.
_MAX_CHARACTERS = 60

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
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name[:3], name[:4], name)
    if spelling != "jui"  # juin or juillet
}

# The patterns below are matched against a cell in lower case.
_THREE_NUMBERS = re.compile(
    r"""
    (?P<first>\d{1,4}) (?P<separator>[-/. ]) [ ]?
    (?P<second>\d{1,2}) (?P=separator) [ ]?
    (?P<third>\d{1,4}) \.?
    (?: [t ,]+ (?P<time>\d.*) )?
    """,
    re.VERBOSE,
)
_COMPACT = re.compile(r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)")  # 20180131
_MONTH_FORMS = (
    re.compile(rf"(?P<year>{YEAR})(?:[-/]| ?-?m)(?P<month>\d\d?)-?"),  # 2018-01, 2018m01
    re.compile(rf"(?P<month>\d\d?)[-/](?P<year>{YEAR})"),  # 01/2018
)
_QUARTER_FORMS = (
    re.compile(rf"(?P<year>{YEAR})[-/ :]?q(?P<quarter>[1-4])"),  # 2018q1
    re.compile(rf"q(?P<quarter>[1-4])[-/ ']*(?P<year>{YEAR}|\d\d)"),  # q1 2018
    re.compile(rf"(?P<quarter>[1-4])q[-/ ']*(?P<year>{YEAR}|\d\d)"),  # 1q18
)
_WEEK = re.compile(rf"(?P<year>{YEAR})-?w(?P<week>\d\d?)")  # 2018-w05

# The forms with a month's name are put together from these parts.
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_ANY_YEAR = r"(?P<year>\d\d(?:\d\d)?)"
_FULL_YEAR = r"(?P<year>\d{4})"
_TIME = r"(?P<time>\d\d?:.*)"
_WEEKDAY = r"(?:[a-z]+,? )?"
_GAP = r"[-/ ,.']*"
_NAME_AND_YEAR_FORMS = (
    re.compile(rf"{_NAME}{_GAP}{_ANY_YEAR}"),  # jan-18
    re.compile(rf"{_ANY_YEAR}{_GAP}{_NAME}"),  # 2018 jan
)
_NAMED_FORMS = (
    *_NAME_AND_YEAR_FORMS,
    re.compile(rf"{_WEEKDAY}{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}(?:[t ,:]+{_TIME})?"),  # 5-jan-18
    re.compile(rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY}[-/ ,]+{_ANY_YEAR}(?:[t ,:]+{_TIME})?"),  # jan 5, 18
    re.compile(rf"{_WEEKDAY}{_FULL_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}(?:[t ,]+{_TIME})?"),  # 2018 jan 5
)

_JAPANESE_YEAR_OR_MONTH = re.compile(r"\s*[年月]\s*")
_YEAR_AS_A_WORD = re.compile(rf"\b{YEAR}\b")
_CLOCK_TIME = re.compile(r"\d:\d\d")
_TWO_DIGITS = re.compile(r"\d\d")


def is_date(cell: str) -> bool:
    """Tell whether a cell is a date in any order of day, month and year."""
    if len(cell) >= _MAX_CHARACTERS or not _TWO_DIGITS.search(cell):
        return False
    return any(parse_date(cell, order) for order in ORDERS)


def parse_date(cell: str, order: str) -> datetime | None:
    """Return a cell's date, or None. A month, quarter or week gives its first day.

    `order` applies to three numbers, unless the year stands first and in full.
    """
    try:
        return _parse(_normalized(cell), order)
    except (ValueError, OverflowError):  # the form of a date, but no such day
        return None


def _parse(text: str, order: str) -> datetime | None:
    if found := _THREE_NUMBERS.fullmatch(text):
        return _from_three_numbers(found, order)
    if found := _COMPACT.fullmatch(text):
        return make_date(found["year"], found["month"], found["day"])
    for form in _MONTH_FORMS:
        if found := form.fullmatch(text):
            return make_date(found["year"], found["month"])
    for form in _QUARTER_FORMS:
        if found := form.fullmatch(text):
            return make_date(found["year"], month=3 * int(found["quarter"]) - 2)
    if found := _WEEK.fullmatch(text):
        return datetime.fromisocalendar(int(found["year"]), int(found["week"]), 1)
    for form in _NAMED_FORMS:
        found = form.fullmatch(text)
        if found and found["name"] in _MONTH_NUMBERS:
            parts = found.groupdict()
            month = _MONTH_NUMBERS[parts["name"]]
            return make_date(parts["year"], month, parts.get("day", 1), parts.get("time"))

    # dateutil finds a date in almost anything, so it gets only what has a year and a time of day.
    if _YEAR_AS_A_WORD.search(text) and _CLOCK_TIME.search(text):
        date = parser.parse(text.upper(), default=datetime(2000, 1, 1), ignoretz=True)
        # A year that is not written out has been given its century by today's clock.
        return date if str(date.year) in text else None
    return None


def _from_three_numbers(found: re.Match[str], order: str) -> datetime | None:
    if len(found["first"]) == 4:
        order = "ymd"
    parts = dict(zip(order, found.group("first", "second", "third"), strict=True))
    if len(parts["y"]) not in (2, 4):
        return None
    if found["separator"] == "." and order == "mdy":  # those who write points put the day first
        return None
    return make_date(parts["y"], parts["m"], parts["d"], found["time"])


def make_date(year: str, month: int | str, day: int | str = 1, time: str | None = None) -> datetime:
    """Return the date, with a year of two digits counted from NO_CENTURY. Time zones are lost."""
    century = NO_CENTURY if len(year) == 2 else 0
    date = datetime(century + int(year), int(month), int(day))
    if time is None or time == "00:00:00":
        return date
    clock = parser.parse(time.upper(), default=date, ignoretz=True).time()
    return datetime.combine(date, clock)


def month_beside_two_digits(cell: str) -> str | None:
    """Return the name in a cell such as Jan-18, whose number could be a year or a day."""
    text = _normalized(cell)
    for form in _NAME_AND_YEAR_FORMS:
        if found := form.fullmatch(text):
            return found["name"] if len(found["year"]) == 2 else None
    return None


def _normalized(cell: str) -> str:
    """Return a cell in lower case and narrow characters, with 2018年1月5日 as 2018-1-5."""
    text = unicodedata.normalize("NFKC", cell).removeprefix("'").casefold()
    return _JAPANESE_YEAR_OR_MONTH.sub("-", text).replace("日", "")
