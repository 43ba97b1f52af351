"""--only and --ignore read a file as if it lacked the rest, and other advice works too."""

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.reading import DataError
from readers.finance.markets import LAYOUTS, PRICES, advised, as_long, read

TWO = PRICES[["Alder", "Cedar"]]
WITHOUT_BIRCH = [{"only": ["cedar", "Alder"]}, {"ignore": ["Birch"]}]
RETURNS = PRICES.pct_change()[1:]


def with_cell(value, row=50, frame=PRICES):
    changed = frame.astype(object)
    changed.iloc[row, 1] = value
    return changed


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fault", ["halted", 0, -3.5, 4600])
def test_a_fault_in_an_asset_that_is_left_out_stops_nothing(write, layout, fault):
    for choice in WITHOUT_BIRCH:
        found = read(write, LAYOUTS[layout](with_cell(fault)), **choice)
        found.assert_returns_of(TWO)
        assert not found.cautions
        assert found.history.left_out == {"Birch": "ignored"}
        assert found.history.last_prices["Birch"] == PRICES["Birch"].iloc[-1]


def test_a_wild_last_price_does_not_value_an_asset_that_is_left_out(write):
    found = read(write, with_cell(4600, -1), ignore=["Birch"])
    assert "Birch" not in found.history.last_prices
    assert "last price of Birch" in found.notes


def test_a_code_for_gaps_does_not_value_an_asset_that_is_left_out(write):
    content = with_cell(55.5, -1, with_cell("halted"))
    found = read(write, content, missing=["55.5"], ignore=["Birch"])
    assert found.history.last_prices["Birch"] == PRICES["Birch"].iloc[-2]


@pytest.mark.parametrize("choice", WITHOUT_BIRCH)
def test_what_is_left_out_has_no_say_in_the_names_the_unit_or_the_dates(write, choice):
    named_twice = pd.concat([PRICES, PRICES["Birch"] * 2], axis=1)
    read(write, named_twice, **choice).assert_returns_of(TWO)
    read(write, RETURNS.assign(Birch=PRICES["Birch"]), **choice).assert_returns_of(TWO)
    on_a_saturday = as_long(PRICES) + "2024-03-02,Birch,46.5\n"
    read(write, on_a_saturday, **choice).assert_returns_of(TWO)


def test_only_takes_assets_or_columns_from_a_table_of_quotes(write):
    quotes = pd.concat([PRICES.add_suffix(".Close"), (PRICES + 1).add_suffix(".Open")], axis=1)
    read(write, quotes, only=["Alder", "Cedar.Close"]).assert_returns_of(TWO)
    read(write, quotes, only=["Birch.Open"]).assert_returns_of(quotes[["Birch.Open"]])


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ({"only": ["Alder", "Cedr"]}, "--only: .* 'Cedr'; did you mean 'Cedar'"),
        ({"ignore": ["Oak"]}, "--ignore: .* 'Oak'; there are 'Alder'"),
        ({"only": ["Alder"], "ignore": ["Alder"]}, "no asset is left"),
        ({"ignore": list(PRICES)}, "no asset is left"),
        ({"only": ["Alder", "Note"]}, "column 'Note': 'fine' is not a finite number"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(write, roles, message):
    with pytest.raises(DataError, match=message):
        read(write, PRICES.assign(Note="fine"), **roles)


def test_a_wide_layout_leaves_the_asset_column_to_the_holdings(write):
    roles = {"layout": "wide", "asset_columns": ["Ticker"]}
    read(write, PRICES.assign(Ticker="x"), **roles).assert_returns_of(PRICES)
    with pytest.raises(DataError, match="drop --layout wide"):
        read(write, as_long(PRICES), **roles)
    read(write, as_long(PRICES), asset_columns=["Ticker"]).assert_returns_of(PRICES)


def side_by_side():
    later = PRICES[["Birch"]].shift(1, freq="7D").rename_axis("Day")
    return pd.concat([TWO.reset_index(), later.reset_index()], axis=1).to_csv(index=False)


def test_a_longer_second_block_does_not_date_the_first(write):
    blocks = [TWO[:-9].reset_index(), PRICES[["Birch"]][::-1].rename_axis("Day").reset_index()]
    content = pd.concat(blocks, axis=1).to_csv(index=False)
    with pytest.raises(DataError, match="hold different dates"):
        read(write, content)
    read(write, content, ignore=["Day", "Birch"]).assert_returns_of(TWO[:-9])


def long_with(**columns):
    cells = PRICES.reset_index().melt("Date", var_name="Name", value_name="Mid")
    return cells.assign(**columns).to_csv(index=False)


GAP = with_cell(np.nan).astype(float)
# Each fault, with the option that its error names, the reading with that option, and the prices.
ADVICE = {
    "a zero": (with_cell(0), "--missing", {"missing": ["0"]}, GAP),
    "a negative price": (with_cell(-1), "--ignore", {"ignore": ["Birch"]}, TWO),
    "a word in a long table": (as_long(with_cell("halt")), "--ignore", {"ignore": ["Birch"]}, TWO),
    "a word under dates": (with_cell("halt").T, "--missing", {"missing": ["halt"]}, GAP),
    "blocks": (side_by_side(), "--only", {"date_column": "Date", "only": list(TWO)}, TWO),
    "two prices in a long table": (
        long_with(Fair=lambda cells: cells["Mid"] + 1),
        "--price-column",
        {"price_column": "Mid"},
        PRICES,
    ),
    "two columns of names": (
        long_with(Desk=(np.arange(240) // 80 + np.arange(240) % 80) % 3),
        "--asset-column",
        {"asset_columns": ["Name"], "price_column": "Mid"},
        PRICES,
    ),
    "per cent that are taken for fractions": (
        RETURNS * 100,
        "--values percent",
        {"values": "percent"},
        PRICES,
    ),
}


@pytest.mark.parametrize("fault", ADVICE)
def test_the_advice_of_an_error_works(write, fault):
    content, option, roles, prices = ADVICE[fault]
    mistaken = {"values": "returns"} if "values" in roles else {}
    with pytest.raises(DataError, match=option):
        read(write, content, **mistaken)
    read(write, content, **roles).assert_returns_of(prices)


def test_the_advice_on_a_late_start_works(write):
    content = PRICES.assign(Birch=PRICES["Birch"][30:])
    ignore = advised(read(write, content).cautions, "--ignore")
    read(write, content, ignore=ignore).assert_returns_of(TWO)


def test_the_advice_on_files_of_two_kinds_works(write):
    bills = pd.DataFrame({"Bills": 0.0002}, RETURNS.index)
    files = {"stocks.csv": RETURNS, "bills.csv": bills}
    with pytest.raises(DataError, match=r"bills\.csv holds prices.*--values"):
        read(write, files)
    assert read(write, files, values="returns").assets == [*PRICES, "Bills"]
