"""Single cells as dates, and what only a whole column can settle."""

from datetime import datetime

import pandas as pd
import pytest

from convexlab.readers.reading import DataError
from convexlab.readers.tabular.date_columns import parse_dates
from convexlab.readers.tabular.dates import parse_date


def parse_column(cells):
    return parse_dates(cells, range(1, len(cells) + 1), "file", order=None)


@pytest.mark.parametrize(
    "cell",
    ["2018-10-01", "1.10.2018", "2018M10", "10/2018", "4Q 2018", "2018-W40", "Mon, 1st Okt 2018"],
)
def test_a_period_gives_its_first_day(cell):
    assert parse_date(cell, "dmy") == datetime(2018, 10, 1)


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_even_steps_tell_the_month_from_the_day(form):
    months = pd.date_range("2018-01-01", periods=24, freq="MS")
    assert list(parse_column(list(months.strftime(form)))) == list(months)


def test_days_without_a_year_are_not_taken_for_months():
    with pytest.raises(DataError, match="could be a day without its year"):
        parse_column(["Jan-18", "Jan-19", "Jan-20"])


@pytest.mark.parametrize(
    ("start", "periods", "step"),
    [
        ("2031-01-01", 30, "MS"),
        ("1926-01-01", 1200, "MS"),
        ("1950-01-01", 30, "MS"),
        ("1931-01-05", 30, "B"),
        ("2045-01-02", 30, "B"),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_the_century_depends_on_the_dates_alone(start, periods, step, direction):
    dates = pd.date_range(start, periods=periods, freq=step)[::direction]
    assert list(parse_column(list(dates.strftime("%d-%b-%y")))) == list(dates)


def test_no_year_is_completed_from_the_clock():
    assert parse_date("16:00 1/2/75 +2000", "dmy") is None
