"""A yield, a ratio or a volume is never bought in silence, and related assets stay assets."""

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.reading import DataError
from readers.finance.markets import DAYS, LAYOUTS, PRICES, advised, noise, read, walk

ALDER = PRICES["Alder"]
VOLUME = np.exp(12 + noise(7, 0.5)).round()
EARNINGS = np.repeat([4.0, 4.3], 40)


def with_each(name, field):
    """Return the prices with a further column for each asset."""
    fields = {name.format(asset): field(PRICES[asset]).round(4) for asset in PRICES}
    return PRICES.assign(**fields)


def a_yield(price):
    return 150 / price * (1 + noise(8, 0.003))


def tracking(seed, level, price=ALDER):
    return (price * level * np.exp(noise(seed, 0.001).cumsum())).round(4)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_yield_beside_each_price_is_left_out(write, layout):
    found = read(write, LAYOUTS[layout](with_each("{} Dividend Yield", a_yield)))
    found.assert_returns_of(PRICES)
    assert "'Alder Dividend Yield'" in found.cautions


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(with_each("Rendite {}", a_yield), id="an unknown word in front"),
        pytest.param(with_each("{} P/E", lambda price: price / EARNINGS), id="a ratio"),
        pytest.param(with_each("{}_mv", lambda price: price * 3e7), id="a market value"),
        pytest.param(with_each("{} (Umsatz)", lambda price: 0 * price + VOLUME), id="a volume"),
        pytest.param(with_each("{} Beta", lambda _: walk(9, 1.1)), id="a beta"),
        pytest.param(with_each("{}配当利回り", a_yield), id="no space before the word"),
        pytest.param(
            pd.concat([PRICES.add_prefix("close_"), (PRICES / 4).add_prefix("kgv_")], axis=1),
            id="a known and an unknown prefix",
        ),
    ],
)
def test_other_fields_are_left_out(write, content):
    read(write, content).assert_returns_of(PRICES)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(with_each("{} KGV", lambda price: price / EARNINGS), id="an unknown ratio"),
        pytest.param(with_each("{} Score", lambda _: walk(9, 1.1)), id="an unrelated number"),
        pytest.param(PRICES.assign(Odd=(ALDER / PRICES["Birch"]).round(4)), id="a ratio of two"),
        pytest.param(PRICES.assign(Odd=PRICES["Cedar"] - ALDER), id="a spread"),
        pytest.param(PRICES.assign(Rendement=a_yield(ALDER), Taille=ALDER * 30), id="two at once"),
        pytest.param(with_each("{} MA20", lambda price: price.rolling(20).mean()), id="a mean"),
        pytest.param(with_each("{} d", lambda price: price.diff()), id="a change"),
        pytest.param(PRICES.assign(**{"Alder DY": a_yield(ALDER)}), id="of one asset only"),
        pytest.param(PRICES.assign(Forgalom=VOLUME), id="a volume under any name"),
        pytest.param(PRICES.assign(Size=ALDER * 3e7), id="a market value under any name"),
        pytest.param(PRICES.assign(PE=(ALDER / EARNINGS).round(2)), id="a bare ratio"),
    ],
)
def test_a_likely_field_asks_and_the_advice_works(write, content):
    with pytest.raises(DataError, match="--only") as error:
        read(write, content)
    only = advised(error.value, "--only")[0].split(",")
    read(write, content, only=only).assert_returns_of(PRICES)
    read(write, content, ignore=list(content)[3:]).assert_returns_of(PRICES)


def test_a_volume_shows_in_a_few_rows(write):
    with pytest.raises(DataError, match="like a volume"):
        read(write, PRICES.assign(Titres=VOLUME)[:15])


@pytest.mark.parametrize("names", [("Bid", "Ask"), ("Alder Rdt", "Alder Cours")])
def test_either_of_two_tied_columns_can_be_ignored(write, names):
    other = ALDER - 0.01 if names[0] == "Bid" else a_yield(ALDER)
    content = pd.DataFrame(dict(zip(names, [other, ALDER], strict=True)))
    with pytest.raises(DataError, match="--ignore"):
        read(write, content)
    for ignored, kept in (names, names[::-1]):
        assert read(write, content, ignore=[ignored]).assets == [kept]


def test_the_user_can_say_that_each_column_is_an_asset(write):
    content = with_each("{} Short", a_yield)
    read(write, content, layout="wide").assert_returns_of(content)
    read(write, content, only=list(content)).assert_returns_of(content)


def test_a_field_stays_one_when_its_asset_is_ignored(write):
    found = read(write, with_each("{} Yield", a_yield), ignore=["Alder"])
    assert found.assets == ["Birch", "Cedar"]


@pytest.mark.parametrize(
    "names",
    [("PX_LAST", "PX_VOLUME", "PE_RATIO", "DIVIDEND_YIELD"), ("Close", "Volume", "P/E", "Odd")],
)
def test_known_fields_of_one_security_give_its_price(write, names):
    columns = [ALDER, VOLUME, ALDER / EARNINGS, a_yield(ALDER)]
    content = pd.DataFrame(dict(zip(names, columns, strict=True)))
    read(write, {"Alder.csv": content}).assert_returns_of(PRICES[["Alder"]])


@pytest.mark.parametrize("names", [("Close", "KGV", "Odd"), ("Cours", "Titres", "Odd")])
def test_unknown_fields_of_one_security_ask_for_its_price(write, names):
    second = ALDER / EARNINGS if names[0] == "Close" else VOLUME
    content = pd.DataFrame(dict(zip(names, [ALDER, second, walk(9, 1.1)], strict=True)))
    with pytest.raises(DataError, match="--price-column"):
        read(write, content)
    read(write, {"Alder.csv": content}, price_column=names[0]).assert_returns_of(PRICES[["Alder"]])


def test_two_fields_of_each_asset_under_unknown_words_ask(write):
    content = pd.concat(
        [PRICES.add_suffix(" Cours"), PRICES.apply(a_yield).add_suffix(" Rdt")], axis=1
    )
    with pytest.raises(DataError, match="--only 'Alder Cours,Birch Cours,Cedar Cours'"):
        read(write, content)


RELATED_ASSETS = {
    "classes of shares": with_each("{} B", lambda price: price * 1.02),
    "preferred shares": with_each("{} Pref", lambda price: price * 0.8),
    "named classes": pd.DataFrame({"Alder Class A": ALDER * 1500, "Alder Class B": ALDER}),
    "in two currencies": with_each("{} (EUR)", lambda price: price * 0.9),
    "funds on one index": pd.DataFrame(
        {"Oak 500": tracking(1, 1), "Elm 500": tracking(2, 1.03), "Ash 500": tracking(3, 1.06)}
    ),
    "a fund and its inverse": pd.DataFrame({"UPP": ALDER, "DWN": 4000 / ALDER}),
    "regions and styles": pd.DataFrame(
        {
            name: walk(seed, 100)
            for seed, name in enumerate(["US Growth", "US Value", "EU Growth", "EU Value"])
        }
    ),
    "a name within another": PRICES.assign(**{"Alder Miners": walk(4, 30)}),
    "tickers that spell fields": PRICES.assign(
        NAV=walk(4, 30), LOW=walk(5, 9), PE=walk(6, 200), Beta=walk(7, 500)
    ),
    "cash": pd.DataFrame({"Alder": ALDER, "Cash": 1.0, "Bills": 1.0001 ** np.arange(80)}, DAYS),
}


@pytest.mark.parametrize("form", RELATED_ASSETS)
def test_related_assets_are_assets(write, form):
    found = read(write, RELATED_ASSETS[form])
    found.assert_returns_of(RELATED_ASSETS[form])
    assert not found.cautions


def test_a_rate_beside_returns_is_a_return(write):
    found = read(write, PRICES.pct_change()[1:].assign(RF=walk(4, 0.0002) + 0.0001))
    assert found.assets == [*PRICES, "RF"]


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(PRICES.assign(**{"Alder Vz": ALDER * 0.8}), id="a class or a ratio"),
        pytest.param(PRICES.assign(Twin=ALDER), id="a copy"),
        pytest.param(PRICES.assign(Bear=4000 / ALDER), id="an inverse fund or a yield"),
        pytest.param(PRICES.assign(ALDBIR=ALDER / PRICES["Birch"]), id="a cross rate"),
        pytest.param(PRICES.assign(Earnings=walk(4, 5)), id="only the name of a field"),
    ],
)
def test_one_sign_gives_a_caution(write, content):
    found = read(write, content)
    found.assert_returns_of(content)
    assert repr(content.columns[-1]) in found.cautions


@pytest.mark.parametrize(
    "series",
    [1 + noise(5), 1 + (noise(5) > 0), walk(9, 60, 0.03).rolling(15, min_periods=1).mean()],
    ids=["a gross return", "a signal", "an average"],
)
def test_a_series_that_moves_like_no_price_gets_a_caution(write, series):
    assert "'Elm' moves like an indicator" in read(write, PRICES.assign(Elm=series)).cautions


RETURNS = PRICES.pct_change()[1:]


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(PRICES.assign(Mine=(PRICES @ [10, 25, 3]).round(2)), id="fixed shares"),
        pytest.param(PRICES.assign(Mine=PRICES @ [2, 5, 0]).iloc[:, ::-1], id="of two, in front"),
        pytest.param(
            PRICES.assign(Mine=(1 + RETURNS.mean(axis=1)).cumprod())[1:], id="fixed weights"
        ),
        pytest.param(RETURNS.assign(Mine=RETURNS @ [0.5, 0.3, 0.2]), id="among returns"),
    ],
)
def test_a_portfolio_of_the_assets_gets_a_caution(write, content):
    assert "'Mine' is a weighted sum" in read(write, content).cautions


@pytest.mark.parametrize("roles", [{}, {"only": ["Alder", "Birch"]}, {"layout": "wide"}])
def test_prices_beside_returns_ask_even_if_they_are_named(write, roles):
    content = PRICES[1:].assign(Birch=RETURNS["Birch"])
    with pytest.raises(DataError, match=r"'Birch' returns.*--values and --only"):
        read(write, content, **roles)
    assert read(write, content, only=list(content), values="percent").assets == list(content)


def test_a_field_in_a_file_of_its_own_keeps_its_last_price(write):
    found = read(write, LAYOUTS["a file for each asset"](with_each("{} Yield", a_yield)))
    assert "Alder Yield" in found.history.last_prices


def test_a_pegged_coin_and_a_deposit_get_none(write):
    calm = PRICES.assign(Peg=1 + noise(5, 3e-4), Deposit=100 * 1.002 ** np.arange(len(DAYS)))
    assert not read(write, calm).cautions
