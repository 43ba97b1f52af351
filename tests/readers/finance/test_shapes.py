"""Uneven dates, repeated rows and mixed units never change the returns in silence."""

import pandas as pd
import pytest

from convexlab.readers.reading import DataError
from readers.finance.markets import DAYS, PRICES, read


@pytest.mark.parametrize(
    "prices",
    [
        pytest.param(PRICES.drop(DAYS[20:50]), id="a hole"),
        pytest.param(pd.concat([PRICES[:50:5], PRICES[50:]]), id="weeks and then days"),
        pytest.param(PRICES.rename({DAYS[9]: pd.Timestamp("2042-02-16")}), id="a mistyped year"),
        pytest.param(PRICES.assign(Birch=PRICES["Birch"][4::5]), id="a weekly asset"),
    ],
)
def test_prices_that_skip_many_periods_get_a_caution(write, prices):
    assert "skip many periods" in read(write, prices).cautions


@pytest.mark.parametrize("prices", [PRICES.drop(DAYS[20:26]), PRICES[::5], PRICES[::21]])
def test_holidays_weeks_and_months_get_none(write, prices):
    assert not read(write, prices).cautions


def test_a_column_with_per_cent_signs_is_divided_once(write):
    returns = 100 * PRICES.pct_change()[1:]
    returns["Alder"] = returns["Alder"].map("{:.10f}%".format)
    read(write, returns).assert_returns_of(PRICES)


def test_with_dates_across_an_asset_may_be_repeated_alike(write):
    read(write, PRICES.T.iloc[[0, 1, 2, 0]]).assert_returns_of(PRICES)


def test_with_dates_across_two_rows_that_differ_stop_only_an_asset_in_use(write):
    content = pd.concat([PRICES.T, 2 * PRICES.T[:1]])
    with pytest.raises(DataError, match="line 5: 'Alder' has an earlier row"):
        read(write, content)
    read(write, content, ignore=["Alder"]).assert_returns_of(PRICES[["Birch", "Cedar"]])


def test_dates_across_may_be_followed_by_other_columns(write):
    read(write, PRICES.T.assign(Average=PRICES.mean(), Sector="Wood")).assert_returns_of(PRICES)


def test_with_dates_across_a_gap_is_named_by_its_date(write):
    content = PRICES.assign(Birch=PRICES["Birch"].drop(DAYS[3])).T
    assert "2024-02-08" in read(write, content).notes
