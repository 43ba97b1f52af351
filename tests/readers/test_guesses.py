"""Each guess is cross-checked, or asked about, and has an option that overrides it."""

import numpy as np
import pandas as pd
import pytest

from convexlab.readers.finance.holdings import read_holdings
from convexlab.readers.finance.prices import History, read_history
from convexlab.readers.reading import DataError, HoldingRoles, PriceRoles, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled
from convexlab.readers.samples.measurements import read_measurements

RNG = np.random.default_rng(0)
DAYS = pd.bdate_range("2023-03-01", periods=40, name="Date")
PRICES = pd.DataFrame(
    np.exp(RNG.normal(0, 0.01, (40, 2)).cumsum(axis=0)) * [50, 120], DAYS, ["A", "B"]
).round(2)
RETURNS = PRICES.pct_change().iloc[1:]
HISTORY = History(RETURNS, 252, pd.Series({"A": 50.0, "B": 120.0}))


@pytest.fixture
def file(tmp_path):
    def file(content, name="file.csv"):
        path = tmp_path / name
        path.write_text(content if isinstance(content, str) else content.to_csv(), "utf-8")
        return path

    return file


def history(*paths, options=None, **roles):
    return read_history(paths, PriceRoles(**roles), options or ReadOptions(), str)


def quotes(asset, names=("Open", "High", "Low", "Close")):
    close = PRICES[asset]
    return pd.concat([close.shift().bfill(), close * 1.02, close * 0.98, close], axis=1, keys=names)


def labelled(labels):
    return PRICES.set_axis(pd.Index(labels, name="Date"))


@pytest.mark.parametrize(
    ("content", "periods"),
    [
        (labelled(pd.period_range("1995Q3", periods=40, freq="Q")), 4),
        (labelled([f"Q{i % 4 + 1} {2001 + i // 4}" for i in range(40)]), 4),
        (labelled(range(1980, 2020)), 1),
        (labelled([f"{2001 + i // 12}.{i % 12 + 1:02}".rstrip("0") for i in range(40)]), 12),
        (labelled([f"31/12/{year % 100:02}" for year in range(1950, 1990)])[::-1], 1),
        (labelled(DAYS.strftime("%y%m%d")), 252),
        (labelled((DAYS - pd.Timestamp("1899-12-30")).days).rename_axis("t"), 252),
        (labelled(DAYS.astype("datetime64[s]").astype(int)), 252),
        (labelled([f"Week {i}" for i in range(40)]), 252),
        (
            PRICES.assign(Year=2001 + np.arange(40) // 12, Month=np.arange(40) % 12 + 1).to_csv(
                index=False
            ),
            12,
        ),
        (PRICES.T, 252),
        (PRICES.assign(Volume=1e6 + np.arange(40) ** 2, Total=PRICES.sum(axis=1)), 252),
        (
            "Name,Alder,Birch\n"
            + PRICES.rename_axis("Ticker").to_csv().replace("\n", "\nCurrency,USD,EUR\n", 1),
            252,
        ),
        (PRICES.rename_axis(columns="id").stack().rename("px").to_frame().swaplevel(), 252),
    ],
    ids=range(14),
)
def test_other_ways_to_write_the_same_prices(content, periods, file):
    found = history(file(content))
    assert (list(found.returns), found.periods_per_year) == (["A", "B"], periods)
    np.testing.assert_allclose(found.returns, RETURNS)


def test_two_digit_years_run_on_over_the_turn_of_the_century(file):
    months = pd.date_range("1926-07-01", periods=1180, freq="MS")
    frame = pd.DataFrame({"A": 100 + np.arange(1180) ** 1.5}, months.strftime("%b-%y"))
    (reading,) = history(file(frame)).readings
    assert (reading.first_date, reading.last_date) == ("1926-07-01", "2024-10-01")


def test_a_file_for_each_asset(file):
    found = history(file(quotes("A"), "A.csv"), file(quotes("B")[::-1], "B.csv"))
    pd.testing.assert_frame_equal(found.returns, RETURNS.reset_index(drop=True))
    with pytest.raises(DataError, match="one frequency"):
        history(file(quotes("A"), "A.csv"), file(quotes("B")[::5], "B.csv"))
    with pytest.raises(DataError, match="another value for A"):
        history(file(PRICES, "one.csv"), file(PRICES * 2, "two.csv"))


def test_a_last_price_that_is_only_repeated_has_ended(file):
    padded = PRICES.assign(B=PRICES["B"].where(DAYS[25] > DAYS).ffill())
    assert history(file(padded)).left_out == {"B": "ended"}
    assert history(file(padded), stale=0).left_out == {}
    assert history(file(PRICES.assign(Cash=1.0))).left_out == {}


PAGES = PRICES[:20].to_csv() + "\nPage 2\n" + PRICES[20:].to_csv()


@pytest.mark.parametrize(
    ("content", "option", "given", "expected"),
    [
        (
            quotes("A", ("Nyitó", "Max", "Min", "Záró")),
            "--price-column",
            {"price_column": "Záró"},
            RETURNS[["A"]],
        ),
        ((RETURNS * 12).round(8), "--values percent", {"values": "percent"}, RETURNS * 0.12),
        (labelled(DAYS.strftime("%b %d")), "--date-column none", {"date_column": "none"}, RETURNS),
        (
            labelled([f"T{40 - i}" for i in range(40)]),
            "--date-column",
            {"date_column": "none"},
            RETURNS,
        ),
        (PAGES, "--table", {"options": ReadOptions(table="all")}, RETURNS),
        (
            PRICES.assign(C="halt").assign(C=lambda f: f["A"].where(DAYS[3] != DAYS, f["C"])),
            "--missing",
            {"ignore": ["C"]},
            RETURNS,
        ),
    ],
    ids=range(6),
)
def test_prices_with_two_readings_name_the_option(content, option, given, expected, file):
    with pytest.raises(DataError, match=option):
        history(file(content))
    np.testing.assert_allclose(history(file(content), **given).returns, expected, atol=1e-9)


def weights(path, **roles):
    return read_holdings(path, HISTORY, HoldingRoles(**roles), ReadOptions(), str).weights.to_dict()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("name,value\nAlder (A),300\nB.DE,700\n", {"A": 0.3, "B": 0.7}),
        ("asset,weight\nArt,0.5\nA,0.25\nB,0.25\n", {"Art": 0.5, "A": 0.25, "B": 0.25}),
        (
            "asset,value\nTotal Bond Fund,200\nA,300\nB,500\n",
            {"Total Bond Fund": 0.2, "A": 0.3, "B": 0.5},
        ),
        (
            "asset,value\nA,300\nTotal US,300\nB,700\nTotal EU,700\nTotal,1000\n",
            {"A": 0.3, "B": 0.7},
        ),
        ("asset,qty,price,value\nA,6,50,300\nCash Cows,7,100,700\n", {"A": 0.3, "Cash Cows": 0.7}),
        ("asset,qty,price,value\nEquities\nA,6,50,300\nFunds\nMoney fund,700,1,700\n", {"A": 0.3}),
        ("asset,Aantal\nA,12\nB,5\n", {"A": 0.5, "B": 0.5}),
        ("asset,Target %,Current %\nA,50,30\nB,50,60\n", {"A": 0.3, "B": 0.6}),
        ("A,6,50,300\nB,1,120,120\nGold,58,10,580\n", {"A": 0.3, "B": 0.12, "Gold": 0.58}),
    ],
)
def test_holdings_are_settled_by_their_numbers(content, expected, file):
    assert weights(file(content)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "option", "given"),
    [
        ("asset,weight\nA,30\nB,40\n", "--amounts percent", {"amounts": "percent"}),
        (
            "asset,value\nA,30\nB,40\nCash,30\nTotal,170\n",
            "Total=skip",
            {"rows": {"Total": "skip"}},
        ),
        (
            "asset,value\nA,30\nB,40\nCash Plus,30\n",
            "Cash Plus=cash",
            {"rows": {"cash plus": "cash"}},
        ),
        (
            "asset,value,balance\nA,1,0.3\nB,1,0.4\n",
            "--amount-column",
            {"amount_column": "balance"},
        ),
        ("buy,sell,weight\nB,A,0.3\nA,B,0.4\n", "--asset-column", {"asset_columns": ["sell"]}),
        (
            "asset,ccy,qty,price,value,base\nA,USD,6,50,300,0.3\nB,JPY,5,120,600,0.4\n",
            "mix JPY, USD",
            {"amount_column": "base"},
        ),
    ],
)
def test_holdings_with_two_readings_name_the_option(content, option, given, file):
    with pytest.raises(DataError, match=option):
        weights(file(content))
    assert weights(file(content), **given) == pytest.approx({"A": 0.3, "B": 0.4})


def test_accounts_in_tables_of_their_own_are_asked_about(file):
    path = file("Savings\nasset,value\nA,300\n\nPension\nasset,value\nB,700\n")
    with pytest.raises(DataError, match="--holdings-table to one's number, or to all"):
        weights(path)
    found = read_holdings(path, HISTORY, HoldingRoles(), ReadOptions(table="all"), str)
    assert found.weights.to_dict() == {"A": 0.3, "B": 0.7}


FRUIT = pd.DataFrame({"size": RNG.normal(size=40).round(2), "kind": ["ripe", "raw"] * 20})


@pytest.mark.parametrize(
    ("column", "role"),
    [
        (np.arange(500, 540), "identifier"),
        (RNG.permutation(40), "identifier"),
        (np.sort(RNG.choice(90, 40, replace=False)), "identifier"),
        (RNG.integers(18, 70, 40), "number"),
        (np.tile(["1", "2", "3", "more"], 10), "category"),
    ],
)
def test_a_column_is_judged_by_its_values(column, role, file):
    path = file(FRUIT.set_axis(pd.Index(column, name="q")))
    assert read_labelled(path, SampleRoles(), ReadOptions(), str)[1].roles["q"] == role
    forced = read_labelled(path, SampleRoles(categorical=["q"]), ReadOptions(), str)[0]
    assert forced.features.shape[1] == 1 + len(set(column))


def test_arff_with_strings_gaps_accents_and_sparse_rows(file):
    header = "% a\n@RELATION x\n@attribute 'the size' real\n@attribute seen date 'yyyy-MM-dd'\n"
    header += "@attribute doors {2,4}\n@attribute kind {mûr,'not yet'}\n@data\n"
    rows = "1.5,2020-01-01,2,mûr\n?, 2020-01-02, 4, 'not yet'\n% b\n{0 3, 1 2020-01-03}\n"
    data, _ = read_labelled(file(header + 2 * rows), SampleRoles(), ReadOptions(), str)
    np.testing.assert_array_equal(data.features[:3], [[1.5, 1, 0], [np.nan, 0, 1], [3, 1, 0]])
    assert [data.class_name(label) for label in data.labels[:3]] == ["mûr", "not yet", "mûr"]


def test_a_libsvm_count_that_does_not_fit_is_refused(file):
    with pytest.raises(DataError, match="cut short"):
        read_labelled(file("3 60 4\n1 1:2\n-1 2:1\n"), SampleRoles(), ReadOptions(), str)


def test_a_search_log_loses_its_pruned_trials_and_keeps_a_swept_setting(file):
    log = pd.DataFrame({"params_depth": range(1, 13), "value": RNG.random(12), "state": "COMPLETE"})
    log.loc[3, "state"] = "PRUNED"
    settings, _, _ = read_measurements(file(log), SampleRoles("value"), ReadOptions(), str)
    assert settings.to_dict("list") == {"params_depth": [1, 2, 3, *range(5, 13)]}


def test_a_shuffled_count_could_be_the_order_of_the_runs(file):
    runs = pd.DataFrame({"seq": RNG.permutation(12), "heat": RNG.random(12), "y": RNG.random(12)})
    with pytest.raises(DataError, match="--ignore, or with --numeric"):
        read_measurements(file(runs), SampleRoles("y"), ReadOptions(), str)
    given = SampleRoles("y", numeric=["seq"])
    assert list(read_measurements(file(runs), given, ReadOptions(), str).settings) == [
        "seq",
        "heat",
    ]


@pytest.mark.parametrize("units", ["$,$,-,-", "USD,USD,USD,USD", "-,-,-,"])
def test_a_row_of_units_under_quotes(units, file):
    found = history(file(quotes("A").to_csv().replace("\n", f"\n,{units}\n", 1), "A.csv"))
    np.testing.assert_allclose(found.returns["A"], RETURNS["A"])
