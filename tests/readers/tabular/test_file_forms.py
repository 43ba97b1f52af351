"""Files as people save them give the clean file's result, or say what would settle them."""

import bz2
import gzip
import lzma

import numpy as np
import pytest

from convexlab.readers.reading import DataError
from convexlab.readers.tabular import streams
from readers.week_of_prices import CLEAN, RETURNS, as_text, as_workbook, european, read_returns


def with_an_index_column(text):
    header, *rows = text.splitlines()
    return f",{header}\n" + "".join(f"{number},{row}\n" for number, row in enumerate(rows))


CONTAINERS = {
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "xlsx": as_workbook(),
    "xlsx with a title": as_workbook(title=True),
    "xlsx after an empty sheet": as_workbook(empty_sheets=1),
}
ENCODINGS = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": as_text("\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
}
LAYOUTS = {
    "clean": CLEAN,
    "tabs": as_text("\t"),
    "spaces": as_text("  "),
    "Excel's hint": "sep=;\n" + as_text(";"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "a title": "Closing prices\nExported 2024-01-17,,\n\n" + CLEAN,
    "a title with commas": "Prices, daily, adjusted\n" + CLEAN,
    "a footnote": CLEAN + "Source: our broker\n",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "spaces around names": as_text(" , ", names=(" Steel", "Rail  ")),
    "an index column": with_an_index_column(CLEAN),
    "newest first": as_text(newest_first=True),
}
NUMBERS = {
    "decimal commas": as_text(";", price=lambda value: f"{value:.2f}".replace(".", ",")),
    "points for thousands": as_text(";", price=european),
    "commas for thousands": as_text(price='"{:,.2f}"'.format),
    "spaces for thousands": as_text(
        ";", price=lambda value: european(value).replace(".", "\u202f")
    ),
    "currency signs": as_text(price='"${:,.2f}"'.format),
}
DATE_FORMATS = (
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d-%b-%y",
    "%B %d, %Y",
    "%Y年%m月%d日",
    "%Y-%m-%d 16:00:00-05:00",
    "%m/%d/%y",
)
DATES = {f"dates as {form}": as_text(day=f'"{{:{form}}}"') for form in DATE_FORMATS}
FORMS = CONTAINERS | ENCODINGS | LAYOUTS | NUMBERS | DATES


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(write, form):
    returns, _ = read_returns(write(FORMS[form]))
    assert list(returns) == ["Steel", "Rail"]
    np.testing.assert_array_equal(returns, RETURNS)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (("Société", "Müller €"), "cp1252"),
        (("Moody’s", "Nestlé SA"), "cp1252"),
        (("新日本製鉄", "トヨタ"), "shift_jis"),
        (("金", "表"), "shift_jis"),
    ],
)
def test_legacy_encodings_are_told_apart_aloud(write, names, encoding):
    returns, notes = read_returns(write(as_text(names=names).encode(encoding)))
    assert tuple(returns) == names
    assert "--encoding" in notes


@pytest.mark.parametrize(
    ("content", "message", "option"),
    [
        (
            as_text(names=("Сбербанк", "Газпром")).encode("cp1251"),
            "line 1.*--encoding",
            {"encoding": "cp1251"},
        ),
        (
            as_text(day="{:%d/%m/%Y}").replace("15/", "08/").replace("16/", "09/"),
            "line 2.*--date-order",
            {"date_order": "dmy"},
        ),
        (
            as_text(";", price=lambda value: f"{1 + value / 1e4:.3f}"),
            "line 2.*could be 1.125 or 1125.*--decimal",
            {"decimal": "."},
        ),
    ],
    ids=["encoding", "date order", "decimal mark"],
)
def test_an_ambiguous_file_names_the_line_and_the_option(write, content, message, option):
    path = write(content)
    with pytest.raises(DataError, match=message):
        read_returns(path)
    returns, _ = read_returns(path, **option)
    assert returns.shape == (4, 2)


# Each message, and a file that must give it.
BROKEN = {
    "is empty": "",
    "no rows of data": "date,a\n",
    "line 3, column 'Rail': '8.5O' is not a finite number": CLEAN.replace("8.50", "8.5O"),
    "line 3, column 'Rail': 'inf' is not a finite number": CLEAN.replace("8.50", "inf"),
    "line 3: 4 cells": CLEAN.replace("1260.00", "1,260.00"),
    "line 3: '2024-02-31' is not a date": CLEAN.replace("01-11", "02-31"),
    "two columns are named": CLEAN.replace("Rail", "STEEL"),
    "line 3: a quotation mark": CLEAN.replace("8.50", '"8.50'),
    "cannot read": gzip.compress(CLEAN.encode())[:-20],
    "not a readable xlsx": as_workbook()[:-200],
    "not a text file": b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)),
    "past the limit": "a," * 100_001 + "\n1,2\n",
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_names_the_cause(write, message):
    with pytest.raises(DataError, match=message):
        read_returns(write(BROKEN[message]))


def test_the_size_limit_holds_after_decompression(write, monkeypatch):
    monkeypatch.setattr(streams, "MAX_BYTES", 2**20)
    with pytest.raises(DataError, match="limit of 1 MiB"):
        read_returns(write(gzip.compress(b"0" * 2**23)))
