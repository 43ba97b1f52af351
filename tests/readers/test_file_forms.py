"""Files as people save them give the clean file's result, or say what would settle them."""

import bz2
import gzip
import io
import lzma
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexlab.readers import text as text_module
from convexlab.readers.finance.prices import read_history
from convexlab.readers.reading import DataError, PriceRoles, ReadOptions
from convexlab.readers.tabular.numbers import parse_number

DAYS = [date(2024, 1, day) for day in (10, 11, 12, 15, 16)]
PRICES = [[1250.5, 8.25], [1260.0, 8.5], [1244.75, 8.0], [1301.25, 8.75], [1299.5, 9.0]]
EXPECTED = pd.DataFrame(PRICES).pct_change().to_numpy()[1:]


def table(
    delimiter=",", day="{:%Y-%m-%d}", price="{:.2f}".format, names=("Steel", "Rail"), order=1
):
    rows = [[day.format(d), *map(price, row)] for d, row in zip(DAYS, PRICES, strict=True)][::order]
    return "".join(delimiter.join(row) + "\n" for row in [["date", *names], *rows])


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def workbook(title=False, sheets=1):
    book = openpyxl.Workbook()
    for _ in range(sheets - 1):
        book.active = book.create_sheet()
    rows = [["date", "Steel", "Rail"], *([d, *row] for d, row in zip(DAYS, PRICES, strict=True))]
    for row in [["Closing prices"], []] * title + rows:
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


CLEAN = table()
FORMS = {
    "clean": CLEAN,
    "tabs": table("\t"),
    "spaces": table("  "),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": table("\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": table(";", price=lambda v: f"{v:.2f}".replace(".", ",")),
    "points for thousands": table(";", price=european),
    "commas for thousands": table(price='"{:,.2f}"'.format),
    "spaces for thousands": table(";", price=lambda v: european(v).replace(".", "\u202f")),
    "currency signs": table(price='"${:,.2f}"'.format),
    "Excel's hint": "sep=;\n" + table(";"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "a title": "Closing prices\nExported 2024-01-17,,\n\n" + CLEAN,
    "a title with commas": "Prices, daily, adjusted\n" + CLEAN,
    "a footnote": CLEAN + "Source: our broker\n",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "spaces around names": table(" , ", names=(" Steel", "Rail  ")),
    "an index column": "".join(
        f"{i - 1 if i else ''},{line}\n" for i, line in enumerate(CLEAN.split())
    ),
    "newest first": table(order=-1),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "xlsx": workbook(),
    "xlsx with a title": workbook(title=True),
    "xlsx after an empty sheet": workbook(sheets=2),
} | {
    f"dates as {spelling}": table(day=f'"{{:{spelling}}}"')
    for spelling in (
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
}


@pytest.fixture
def read(tmp_path):
    def read(content, values=None, **options):
        path, notes = tmp_path / "prices.csv", []
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_history(
            [path], PriceRoles(values), ReadOptions(**options), notes.append
        ).returns, " ".join(notes)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(read, form):
    returns, _ = read(FORMS[form])
    assert list(returns) == ["Steel", "Rail"]
    np.testing.assert_array_equal(returns, EXPECTED)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (("Société", "Müller €"), "cp1252"),
        (("Moody’s", "Nestlé SA"), "cp1252"),
        (("新日本製鉄", "トヨタ"), "shift_jis"),
        (("金", "表"), "shift_jis"),
    ],
)
def test_legacy_encodings_are_told_apart_aloud(read, names, encoding):
    returns, notes = read(table(names=names).encode(encoding))
    assert tuple(returns) == names
    assert "--encoding" in notes


@pytest.mark.parametrize(
    ("content", "message", "option"),
    [
        (
            table(names=("Сбербанк", "Газпром")).encode("cp1251"),
            "line 1.*--encoding",
            {"encoding": "cp1251"},
        ),
        (
            table(day="{:%d/%m/%Y}").replace("15/", "08/").replace("16/", "09/"),
            "line 2.*--date-order",
            {"date_order": "dmy"},
        ),
        (
            table(";", price=lambda v: f"{1 + v / 1e4:.3f}"),
            "line 2.*could be 1.125 or 1125.*--decimal",
            {"decimal": "."},
        ),
    ],
)
def test_an_ambiguous_file_names_the_line_and_the_option(read, content, message, option):
    with pytest.raises(DataError, match=message):
        read(content)
    assert read(content, **option)[0].shape == (4, 2)


def test_returns_with_percent_signs_given_as_prices(read):
    rows = [("1.5%", "-0.5%"), ("-2 %", "(1.25%)"), ("0.3%", "2%"), ("-1%", "0%")]
    returns, notes = read(
        "date,a,b\n" + "".join(f"{d},{a},{b}\n" for d, (a, b) in zip(DAYS, rows, strict=False))
    )
    assert returns.to_numpy().tolist() == [
        [0.015, -0.005],
        [-0.02, -0.0125],
        [0.003, 0.02],
        [-0.01, 0],
    ]
    assert "they are returns" in notes


def test_missing_prices_are_handled_aloud(read):
    returns, notes = read(CLEAN.replace("1250.50", "").replace("8.00", "#N/A"))
    assert returns["Rail"].tolist() == [0, 8.75 / 8.5 - 1, 9 / 8.75 - 1]
    assert "last price of Rail forward on line 4" in notes
    assert "left out line 2" in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("date,a\n", "no rows of data"),
        (CLEAN.replace("8.50", "8.5O"), "line 3, column 'Rail': '8.5O' is not a finite number"),
        (CLEAN.replace("8.50", "inf"), "line 3, column 'Rail': 'inf' is not a finite number"),
        (CLEAN.replace("8.50", "0"), "line 3, column 'Rail': 0 is not a positive price"),
        (CLEAN.replace("1260.00", "1,260.00"), "line 3: 4 cells"),
        (CLEAN.replace("01-11", "01-10"), "line 3: 2024-01-10 occurs twice"),
        (CLEAN.replace("01-11", "02-31"), "line 3: '2024-02-31' is not a date"),
        (CLEAN.replace("Rail", "STEEL"), "two columns are named"),
        (CLEAN.replace("8.50", '"8.50'), "line 3: a quotation mark"),
        (gzip.compress(CLEAN.encode())[:-20], "cannot read"),
        (workbook()[:-200], "not a readable xlsx"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a text file"),
        ("a," * 100_001 + "\n1,2\n", "past the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "file",
)
def test_a_broken_file_names_the_cause(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_the_size_limit_holds_after_decompression(read, monkeypatch):
    monkeypatch.setattr(text_module, "MAX_BYTES", 2**20)
    with pytest.raises(DataError, match="limit of 1 MiB"):
        read(gzip.compress(b"0" * 2**23))


@given(st.floats(-1e12, 1e12).map(lambda value: round(value, 2)))
def test_formatted_numbers_read_back(value):
    assert parse_number(f"{value:,.2f}", ".") == parse_number(european(value), ",") == value
    assert parse_number(repr(value), ".") == value
