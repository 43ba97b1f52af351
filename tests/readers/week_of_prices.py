"""One small table of prices, which the tests of file forms write in many ways."""

import io
from datetime import date

import openpyxl
import pandas as pd

from convexlab.readers.finance.prices import read_history
from convexlab.readers.reading import PriceRoles, ReadOptions

DAYS = [date(2024, 1, day) for day in (10, 11, 12, 15, 16)]
PRICES = [[1250.5, 8.25], [1260.0, 8.5], [1244.75, 8.0], [1301.25, 8.75], [1299.5, 9.0]]
RETURNS = pd.DataFrame(PRICES).pct_change().to_numpy()[1:]


def as_text(
    delimiter=",",
    day="{:%Y-%m-%d}",
    price="{:.2f}".format,
    names=("Steel", "Rail"),
    newest_first=False,
):
    rows = [[day.format(when), *map(price, row)] for when, row in zip(DAYS, PRICES, strict=True)]
    if newest_first:
        rows.reverse()
    return "".join(delimiter.join(row) + "\n" for row in [["date", *names], *rows])


CLEAN = as_text()


def as_workbook(title=False, empty_sheets=0):
    book = openpyxl.Workbook()
    for _ in range(empty_sheets):
        book.active = book.create_sheet()
    if title:
        book.active.append(["Closing prices"])
        book.active.append([])
    book.active.append(["date", "Steel", "Rail"])
    for when, row in zip(DAYS, PRICES, strict=True):
        book.active.append([when, *row])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def european(value):
    """Write a number as 1.234,50."""
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def read_returns(path, **options):
    """Return the file's returns, and all that was said about it."""
    notes = []
    history = read_history([path], PriceRoles(), ReadOptions(**options), notes.append)
    return history.returns, " ".join(notes)
