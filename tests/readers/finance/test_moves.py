"""Stray values and splits are found in every layout, and what markets do is left alone."""

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.reading import DataError
from readers.finance.markets import DAYS, LAYOUTS, PRICES, advised, read, walk

SPLIT_DAY = f"{DAYS[40]:%Y-%m-%d}"
MONTHS = pd.date_range("2015-01-31", periods=80, freq="ME", name="Date")


def scaled(rows, factor, prices=PRICES):
    """Return the prices with those of Birch multiplied on some rows."""
    changed = prices.copy()
    changed.iloc[rows, 1] *= factor
    return changed


def from_the_middle(factors):
    """Return the prices of four assets, multiplied from the day of the split on."""
    prices = PRICES.assign(Dogwood=walk(6, 9))
    prices.iloc[40:] *= factors
    return prices


def before_a_split(ratio, prices=PRICES):
    return scaled(slice(40), ratio, prices)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_slipped_decimal_point_is_a_gap(write, layout):
    found = read(write, LAYOUTS[layout](scaled(40, 0.1)))
    found.assert_returns_of(scaled(40, np.nan))
    assert "Birch" in found.cautions
    assert SPLIT_DAY in found.cautions


@pytest.mark.parametrize(
    ("rows", "factor"),
    [
        pytest.param([30], 10, id="ten times"),
        pytest.param([30], 1.75, id="swapped digits"),
        pytest.param([30, 31, 32], 100, id="pence for three days"),
        pytest.param([30, 31], 9999 / PRICES["Birch"].to_numpy()[30:32], id="a placeholder"),
        pytest.param([30, 32, 60], 0.01, id="several"),
        pytest.param([0], 0.1, id="the first row"),
        pytest.param([0, 1], 100, id="the first rows"),
        pytest.param([1], 0.1, id="the second row"),
        pytest.param([78], 10, id="the last row but one"),
    ],
)
def test_other_stray_prices_are_gaps(write, rows, factor):
    read(write, scaled(rows, factor)).assert_returns_of(scaled(rows, np.nan))


def test_a_stray_price_in_cash_and_in_a_short_file(write):
    for prices in (PRICES.assign(Birch=1.0), PRICES[:5]):
        read(write, scaled(2, 100, prices)).assert_returns_of(scaled(2, np.nan, prices))


@pytest.mark.parametrize("unit", [1, 100])
def test_returns_that_were_computed_from_a_stray_price(write, unit):
    returns = unit * scaled(40, 0.1).pct_change()[1:]
    values = "returns" if unit == 1 else "percent"
    read(write, returns, values=values).assert_returns_of(scaled(40, np.nan))


def test_a_move_that_is_vouched_for_stays(write):
    prices = scaled(40, 0.01)
    found = read(write, prices, splits=advised(read(write, prices).cautions, "--split"))
    found.assert_returns_of(prices)
    assert not found.cautions


def test_a_small_spike_is_kept_with_a_caution(write):
    prices = scaled(40, 1.35)
    found = read(write, prices)
    found.assert_returns_of(prices)
    mended = read(write, prices, missing=advised(found.cautions, "--missing"))
    mended.assert_returns_of(scaled(40, np.nan))


@pytest.mark.parametrize("factor", [0.1, 100])
def test_a_wild_last_price_asks_and_each_answer_works(write, factor):
    prices = scaled(79, factor)
    with pytest.raises(DataError, match=r"Birch .* on 2024-05-24") as error:
        read(write, prices)
    split, real = advised(error.value, "--split")
    read(write, prices, splits=[split]).assert_returns_of(PRICES)
    read(write, prices, splits=[real]).assert_returns_of(prices)
    wrong = advised(error.value, "--missing")
    read(write, prices, missing=wrong).assert_returns_of(scaled(79, np.nan))


def test_a_long_spell_in_pence_asks_and_can_be_undone(write):
    prices = scaled(slice(20, 50), 100)
    with pytest.raises(DataError, match="change of unit") as error:
        read(write, prices)
    splits = [split for split in advised(error.value, "--split") if not split.endswith(":1")]
    read(write, prices, splits=splits).assert_returns_of(PRICES)


def test_a_placeholder_among_returns_asks(write):
    returns = PRICES.pct_change()[1:]
    returns.iloc[30, 1] = 999
    with pytest.raises(DataError, match=r"return of Birch.*--missing"):
        read(write, returns)
    assert len(read(write, returns, missing=["999"]).history.returns) == len(returns) - 1


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_split_is_named_with_the_option_that_undoes_it(write, layout):
    files = LAYOUTS[layout](before_a_split(5))
    found = read(write, files)
    found.assert_returns_of(before_a_split(5))
    assert advised(found.cautions, "--split") == [f"Birch={SPLIT_DAY}:5", f"Birch={SPLIT_DAY}:1"]

    adjusted = read(write, files, splits=[f"birch={SPLIT_DAY}:5"])
    adjusted.assert_returns_of(PRICES)
    assert not adjusted.cautions
    assert adjusted.history.last_prices["Birch"] == PRICES["Birch"].iloc[-1]


@pytest.mark.parametrize("ratio", [1.5, 2, 20, 1 / 2, 1 / 10])
@pytest.mark.parametrize("form", ["prices", "returns", "undated", "monthly", "an awkward name"])
def test_the_advice_on_any_split_works(write, form, ratio):
    prices = PRICES
    if form == "monthly":
        prices = PRICES.set_axis(MONTHS)
    if form == "an awkward name":
        prices = PRICES.rename(columns={"Birch": "NY:GC=F 2"})
    content = before_a_split(ratio, prices)
    if form == "returns":
        content = content.pct_change()[1:]
    if form == "undated":
        content = content.to_csv(index=False)

    try:
        message = read(write, content).cautions
    except DataError as error:
        message = error
    read(write, content, splits=advised(message, "--split")[:1]).assert_returns_of(prices)


@pytest.mark.parametrize("dates", [MONTHS, MONTHS - pd.offsets.MonthBegin()], ids=["end", "start"])
def test_a_split_within_a_month_finds_its_row(write, dates):
    content = before_a_split(4).set_axis(dates)
    read(write, content, splits=[f"Birch={MONTHS[40]:%Y-%m}-15:4"]).assert_returns_of(PRICES)


@pytest.mark.parametrize(
    ("split", "message"),
    [
        ("Birch", "ASSET=DATE:RATIO"),
        (f"Birch={SPLIT_DAY}:0", "ASSET=DATE:RATIO"),
        (f"Birch={SPLIT_DAY}:1/0", "ASSET=DATE:RATIO"),
        ("Birch=15/04/2024:5", "ASSET=DATE:RATIO"),
        ("Birch=42:5", "YYYY-MM-DD"),
        (f"Brich={SPLIT_DAY}:5", "did you mean 'Birch'"),
        ("Birch=2023-04-01:5", "no move there"),
        (f"Birch={SPLIT_DAY}:1/5", "check the date and the ratio"),
        (f"Alder={SPLIT_DAY}:5", "adjusted already"),
    ],
)
def test_a_split_that_does_not_fit_is_refused(write, split, message):
    with pytest.raises(DataError, match=message):
        read(write, before_a_split(5), splits=[split])


@pytest.mark.parametrize("fall", [0.42, 0.6, 0.9])
def test_a_crash_runs_as_it_is(write, fall):
    prices = scaled(slice(40, None), 1 - fall)
    read(write, prices).assert_returns_of(prices)


@pytest.mark.parametrize(
    "prices",
    [
        pytest.param(PRICES.assign(Birch=walk(4, 300, size=0.15)), id="a coin"),
        pytest.param(PRICES.assign(Birch=walk(5, 300, size=0.2)).set_axis(MONTHS), id="monthly"),
        pytest.param(
            PRICES.assign(Birch=[0.01] * 20 + [0.02, 0.01, 0.01] * 20), id="a penny stock"
        ),
        pytest.param(scaled(slice(40, None), 0.75), id="bad news"),
        pytest.param(from_the_middle([0.5, 0.45, 0.62, 0.7]), id="a market crash"),
    ],
)
def test_what_markets_do_needs_no_caution(write, prices):
    found = read(write, prices)
    found.assert_returns_of(prices)
    assert not found.cautions


@pytest.mark.parametrize("factor", [1 / 2, 1 / 5, 2])
def test_all_prices_changing_by_one_factor_is_no_crash(write, factor):
    prices = from_the_middle(factor)
    assert SPLIT_DAY in read(write, prices).cautions
    assert SPLIT_DAY in read(write, prices.pct_change()[1:], values="returns").cautions


def test_advice_quotes_a_price_as_it_was_before_a_split_was_undone(write):
    prices = scaled(20, 1.35, before_a_split(5)).round(4)
    splits = [f"Birch={SPLIT_DAY}:5"]
    wrong = advised(read(write, prices, splits=splits).cautions, "--missing")
    assert list(map(float, wrong)) == [prices["Birch"].iloc[20]]
    assert not read(write, prices, splits=splits, missing=wrong).cautions


def test_the_usual_gap_codes_hold_until_one_of_them_is_named(write):
    prices = scaled(40, 1.35)
    prices.iloc[60, 1] = -99.99
    wrong = advised(read(write, prices).cautions, "--missing")
    read(write, prices, missing=wrong).assert_returns_of(scaled([40, 60], np.nan))

    returns = 100 * PRICES.pct_change()[1:]
    returns.iloc[30, 1] = -99
    found = read(write, returns, missing=["-999"], values="percent", splits=["Birch=2024-03-19:1"])
    assert found.history.returns["Birch"].min() == -0.99


def test_a_move_that_is_not_used_stops_nothing(write):
    late = scaled(slice(20), 100).assign(Cedar=PRICES["Cedar"][30:])
    assert "--split" not in read(write, late).cautions

    collapsed = scaled(slice(40, None), 0.01).assign(Birch=lambda prices: prices["Birch"][:41])
    assert read(write, collapsed).history.left_out == {"Birch": "ended"}
