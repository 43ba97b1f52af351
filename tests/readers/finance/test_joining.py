"""Dates that are given twice or not at all, and files that end on different days."""

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.reading import DataError
from readers.finance.markets import LAYOUTS, PRICES, advised, as_long, read

EACH_ASSET = LAYOUTS["a file for each asset"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("overlap", [1, 10, 80])
def test_dates_that_are_given_twice_alike_are_kept_once(write, layout, overlap):
    pasted = pd.concat([PRICES, PRICES[-overlap:]])
    found = read(write, LAYOUTS[layout](pasted))
    found.assert_returns_of(PRICES)
    assert "kept one row" in found.notes


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_date_with_two_values_is_refused_unless_the_asset_is_not_used(write, layout):
    files = LAYOUTS[layout](pd.concat([PRICES, PRICES[-1:] * [1, 1.01, 1]]))
    with pytest.raises(DataError, match=r"2024-05-24 occurs twice, with .* for Birch"):
        read(write, files)
    read(write, files, ignore=["Birch"]).assert_returns_of(PRICES[["Alder", "Cedar"]])


def test_repeated_rows_may_differ_in_gaps_and_in_columns_that_are_not_read(write):
    partial = PRICES.assign(Volume=100 + np.arange(80) ** 2)
    partial.iloc[-1, 0] = np.nan
    read(write, pd.concat([partial, PRICES[-1:].assign(Volume=7)])).assert_returns_of(PRICES)


def test_the_advice_on_a_repeated_date_works(write):
    twice_a_day = PRICES.set_axis(PRICES.index[:40].repeat(2))
    with pytest.raises(DataError, match="--date-column none"):
        read(write, twice_a_day)
    read(write, twice_a_day, date_column="none").assert_returns_of(PRICES)

    barely_overlapping = as_long(PRICES.assign(Birch=PRICES["Birch"][-8:])[["Alder", "Birch"]])
    content = "".join(line for line in barely_overlapping.splitlines(True) if ",\n" not in line)
    with pytest.raises(DataError, match="--asset-column"):
        read(write, content)
    assert read(write, content, asset_columns=["Ticker"]).assets == ["Alder", "Birch"]


@pytest.mark.parametrize("time", ["16:00", "9:45:10", "4:00 PM ET"])
@pytest.mark.parametrize("line", [1, 30, 81])
def test_a_row_with_only_a_time_is_skipped(write, time, line):
    rows = PRICES.to_csv().splitlines(keepends=True)
    rows.insert(line, f"{time},81.5,47.1,119.2\n")
    read(write, "".join(rows)).assert_returns_of(PRICES)


def ending_early(rows, prices=PRICES):
    files = EACH_ASSET(prices)
    files["Birch.csv"] = files["Birch.csv"][:-rows]
    return files


@pytest.mark.parametrize("rows", [1, 5, 15])
def test_files_that_end_days_apart_stop_together(write, rows):
    found = read(write, ending_early(rows))
    found.assert_returns_of(PRICES[:-rows])
    assert "Birch.csv ends, and holdings and orders are valued on that day" in found.cautions
    assert found.history.last_prices.to_dict() == PRICES.iloc[-rows - 1].to_dict()

    ended, carried = map(int, advised(found.cautions, "--stale"))
    assert read(write, ending_early(rows), stale=ended).history.left_out == {"Birch": "ended"}
    padded = PRICES.assign(Birch=PRICES["Birch"][:-rows])
    read(write, ending_early(rows), stale=carried).assert_returns_of(padded)


def test_one_file_that_is_newer_than_all_others(write):
    files = EACH_ASSET(PRICES[:-4]) | {"Cedar.csv": PRICES[["Cedar"]]}
    read(write, files).assert_returns_of(PRICES[:-4])


def test_monthly_files_that_end_a_month_apart_stop_together(write):
    monthly = PRICES.set_axis(pd.date_range("2015-01-31", periods=80, freq="ME", name="Date"))
    read(write, ending_early(1, monthly)).assert_returns_of(monthly[:-1])


def test_an_asset_has_ended_if_its_file_is_far_behind_or_goes_on_without_it(write):
    assert read(write, ending_early(30)).history.left_out == {"Birch": "ended"}
    files = {
        "one.csv": PRICES[["Alder"]],
        "two.csv": PRICES[["Cedar"]].assign(Birch=PRICES["Birch"][:-5]),
    }
    assert read(write, files).history.left_out == {"Birch": "ended"}


def test_a_file_that_another_continues_does_not_end_the_history(write):
    read(write, {"old.csv": PRICES[:-5], "new.csv": PRICES[-10:]}).assert_returns_of(PRICES)


def test_the_advice_when_most_assets_end_works(write):
    content = PRICES[:-20].reindex(PRICES.index).assign(Alder=PRICES["Alder"])
    with pytest.raises(DataError, match=r"--stale 0.*--ignore"):
        read(write, content)
    assert read(write, content, stale=0).assets == ["Alder"]
    read(write, content, stale=20).assert_returns_of(content)
    read(write, content, ignore=["Alder"]).assert_returns_of(PRICES[:-20][["Birch", "Cedar"]])
