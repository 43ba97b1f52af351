"""Each guess about prices is cross-checked, or asked about, and has an option that overrides it."""

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.finance.prices import read_history
from convexlab.readers.reading import DataError, PriceRoles, ReadOptions
from readers import week_of_prices
from readers.week_of_prices import CLEAN, read_returns

ROWS = np.arange(40)
DAYS = pd.bdate_range("2023-03-01", periods=len(ROWS), name="Date")
MOVES = np.random.default_rng(0).normal(0, 0.01, (len(ROWS), 2))
PRICES = pd.DataFrame(np.exp(MOVES.cumsum(axis=0)) * [50, 120], DAYS, ["A", "B"]).round(2)
RETURNS = PRICES.pct_change().iloc[1:]


def history(*paths, options=None, **roles):
    return read_history(paths, PriceRoles(**roles), options or ReadOptions(), print)


def quotes(asset, names=("Open", "High", "Low", "Close")):
    close = PRICES[asset]
    return pd.concat([close.shift().bfill(), close * 1.02, close * 0.98, close], axis=1, keys=names)


def dated(labels):
    return PRICES.set_axis(pd.Index(labels, name="Date"))


def under_names_and_over_currencies():
    header, *rows = PRICES.rename_axis("Ticker").to_csv().splitlines()
    return "\n".join(["Name,Alder,Birch", header, "Currency,USD,EUR", *rows, ""])


# Each form, with its content and its periods a year.
FORMS = {
    "1995Q3": (dated(pd.period_range("1995Q3", periods=len(ROWS), freq="Q")), 4),
    "Q1 2001": (dated([f"Q{row % 4 + 1} {2001 + row // 4}" for row in ROWS]), 4),
    "years": (dated(1980 + ROWS), 1),
    "2001.1": (dated([f"{2001 + row // 12}.{row % 12 + 1:02}".rstrip("0") for row in ROWS]), 12),
    "short years, newest first": (dated([f"31/12/{50 + row}" for row in ROWS])[::-1], 1),
    "230301": (dated(DAYS.strftime("%y%m%d")), 252),
    "a spreadsheet's days": (dated((DAYS - pd.Timestamp("1899-12-30")).days).rename_axis("t"), 252),
    "Unix time": (dated(DAYS.astype("datetime64[s]").astype(int)), 252),
    "numbered periods": (dated([f"Week {row}" for row in ROWS]), 252),
    "a column for the year and one for the month": (
        PRICES.assign(Year=2001 + ROWS // 12, Month=ROWS % 12 + 1).to_csv(index=False),
        12,
    ),
    "dates across": (PRICES.T, 252),
    "a volume and a total": (PRICES.assign(Volume=1e6 + ROWS**2, Total=PRICES.sum(axis=1)), 252),
    "a header of three rows": (under_names_and_over_currencies(), 252),
    "long": (PRICES.rename_axis(columns="id").stack().rename("px").to_frame().swaplevel(), 252),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_ways_to_write_the_same_prices(write, form):
    content, periods = FORMS[form]
    found = history(write(content))
    assert list(found.returns) == ["A", "B"]
    assert found.periods_per_year == periods
    np.testing.assert_allclose(found.returns, RETURNS)


def test_two_digit_years_run_on_over_the_turn_of_the_century(write):
    months = pd.date_range("1926-07-01", periods=1180, freq="MS")
    frame = pd.DataFrame({"A": 100 + np.arange(len(months)) ** 1.5}, months.strftime("%b-%y"))
    (reading,) = history(write(frame)).readings
    assert reading.first_date == "1926-07-01"
    assert reading.last_date == "2024-10-01"


@pytest.mark.parametrize("units", ["$,$,-,-", "USD,USD,USD,USD", "-,-,-,"])
def test_a_row_of_units_under_quotes(write, units):
    content = quotes("A").to_csv().replace("\n", f"\n,{units}\n", 1)
    found = history(write(content, "A.csv"))
    np.testing.assert_allclose(found.returns["A"], RETURNS["A"])


def test_a_file_for_each_asset(write):
    found = history(write(quotes("A"), "A.csv"), write(quotes("B")[::-1], "B.csv"))
    pd.testing.assert_frame_equal(found.returns, RETURNS.reset_index(drop=True))


def test_files_of_two_frequencies_are_refused(write):
    with pytest.raises(DataError, match="one frequency"):
        history(write(quotes("A"), "A.csv"), write(quotes("B")[::5], "B.csv"))


def test_files_that_disagree_are_refused(write):
    with pytest.raises(DataError, match="another value for A"):
        history(write(PRICES, "one.csv"), write(PRICES * 2, "two.csv"))


def test_a_last_price_that_is_only_repeated_has_ended(write):
    padded = PRICES.assign(B=PRICES["B"].where(ROWS < 25).ffill())
    assert history(write(padded)).left_out == {"B": "ended"}
    assert history(write(padded), stale=0).left_out == {}
    assert history(write(PRICES.assign(Cash=1.0))).left_out == {}


def test_missing_prices_are_handled_aloud(write):
    returns, notes = read_returns(write(CLEAN.replace("1250.50", "").replace("8.00", "#N/A")))
    assert returns["Rail"].tolist() == [0, 8.75 / 8.5 - 1, 9 / 8.75 - 1]
    assert "last price of Rail forward on line 4" in notes
    assert "left out line 2" in notes


def test_per_cent_signs_show_returns(write):
    cells = ["1.5%,-0.5%", "-2 %,(1.25%)", "0.3%,2%", "-1%,0%"]
    rows = [f"{day},{row}\n" for day, row in zip(week_of_prices.DAYS, cells, strict=False)]
    returns, notes = read_returns(write("date,a,b\n" + "".join(rows)))
    assert returns["a"].tolist() == [0.015, -0.02, 0.003, -0.01]
    assert returns["b"].tolist() == [-0.005, -0.0125, 0.02, 0]
    assert "they are returns" in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("8.50", "0"), "line 3, column 'Rail': 0 is not a positive price"),
        (CLEAN.replace("01-11", "01-10"), "line 3: 2024-01-10 occurs twice"),
    ],
    ids=["a zero", "a repeated date"],
)
def test_an_impossible_row_is_named(write, content, message):
    with pytest.raises(DataError, match=message):
        read_returns(write(content))


@pytest.mark.parametrize(
    ("content", "option", "given", "expected"),
    [
        pytest.param(
            quotes("A", ("Nyitó", "Max", "Min", "Záró")),
            "--price-column",
            {"price_column": "Záró"},
            RETURNS[["A"]],
            id="quotes in an unknown language",
        ),
        pytest.param(
            (RETURNS * 12).round(8),
            "--values percent",
            {"values": "percent"},
            RETURNS * 0.12,
            id="large fractions or small per cent",
        ),
        pytest.param(
            dated(DAYS.strftime("%b %d")),
            "--date-column none",
            {"date_column": "none"},
            RETURNS,
            id="days without a year",
        ),
        pytest.param(
            dated([f"T{40 - row}" for row in ROWS]),
            "--date-column",
            {"date_column": "none"},
            RETURNS,
            id="falling periods",
        ),
        pytest.param(
            PRICES[:20].to_csv() + "\nPage 2\n" + PRICES[20:].to_csv(),
            "--table",
            {"options": ReadOptions(table="all")},
            RETURNS,
            id="two pages",
        ),
        pytest.param(
            PRICES.assign(C=PRICES["A"].astype(object).where(ROWS != 3, "halt")),
            "--missing",
            {"ignore": ["C"]},
            RETURNS,
            id="a word among prices",
        ),
    ],
)
def test_prices_with_two_readings_name_the_option(write, content, option, given, expected):
    path = write(content)
    with pytest.raises(DataError, match=option):
        history(path)
    np.testing.assert_allclose(history(path, **given).returns, expected, atol=1e-9)
