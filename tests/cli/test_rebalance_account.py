"""`convexlab rebalance` on a whole account: its worth, its frozen part, and its errors' advice."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

LAST_PRICES = pd.Series({"Alder": 80.0, "Birch": 50.0, "Cedar": 125.0})
COMMAND = "rebalance three.csv --holdings held.csv"
# With these, all of Alder is sold.
SELL_ALDER = "--assets none.csv"


@pytest.fixture(autouse=True)
def files(run):
    moves = np.random.default_rng(0).normal(0, 0.01, (60, 3))
    levels = np.exp(moves.cumsum(axis=0))
    dates = pd.bdate_range("2024-01-01", periods=60, name="date")
    prices = pd.DataFrame(levels / levels[-1], dates, LAST_PRICES.index) * LAST_PRICES
    prices.round(4).to_csv("three.csv")
    Path("none.csv").write_text("asset,kind,max_weight\nAlder,Wood,0\nBirch,Wood,\nCedar,Oil,\n")
    hold("asset,weight\nAlder,0.6\nBirch,0.3\nCedar,0.1\n")


def hold(content):
    Path("held.csv").write_text(content)


def column(result, name):
    return pd.DataFrame(result["rows"]).set_index("asset")[name]


def notes(result):
    return " ".join(result["notes"])


# Each of these holds 100 Alder and 40 Birch, which are worth 10,000 at the last prices.
WORTH_10000 = {
    "shares": "asset,shares\nAlder,100\nBirch,40\n",
    "lots": "asset,shares\nAlder,70.5\nBirch,40\nAlder,29.5\n",
    "values at old prices": "asset,qty,price,value\nAlder,100,95,9500\nBirch,40,45,1800\n",
    "old weights and shares": "asset,weight,shares\nAlder,85%,100\nBirch,15%,40\n",
    "per cent and money": "asset,weight %,value\nAlder,80,8000\nBirch,20,2000\n",
    "money": "asset,value\nAlder,8000\nBirch,2000\n",
}


@pytest.mark.parametrize("form", WORTH_10000)
@pytest.mark.parametrize(("value", "spent"), [(9_800, 10_000), (15_000, 15_000)])
def test_orders_sell_what_is_held_and_spend_what_there_is(json_of, form, value, spent):
    hold(WORTH_10000[form])
    result = json_of(f"{COMMAND} {SELL_ALDER} --value {value} --cost 0")
    shares = column(result, "shares")
    assert shares["Alder"] == -100
    after = shares + pd.Series({"Alder": 100, "Birch": 40, "Cedar": 0})
    assert after @ LAST_PRICES + result["cash_left"] == pytest.approx(spent)
    assert f"are worth 10,000.00, but --value is {value:,}" in notes(result)


def test_a_statements_own_total_adds_no_cash(json_of):
    hold(WORTH_10000["values at old prices"])
    result = json_of(f"{COMMAND} --value 11300")
    assert column(result, "held").tolist() == pytest.approx([0.8, 0.2, 0])
    assert "the 11,300.00 of held.csv are worth 10,000.00" in notes(result)


@pytest.mark.parametrize("heading", ["weight", "value"])
def test_amounts_that_sum_to_a_hundred_take_their_worth_from_the_option(json_of, heading):
    hold(f"asset,{heading}\nAlder,80\nBirch,20\n")
    assert column(json_of(f"{COMMAND} {SELL_ALDER} --value 50000"), "shares")["Alder"] == -500


def test_a_part_of_a_share_is_not_sold_as_a_whole_one(json_of):
    hold("asset,shares\nAlder,10.75\nBirch,40\n")
    assert column(json_of(f"{COMMAND} {SELL_ALDER} --value 2860"), "shares")["Alder"] == -10


def test_a_short_sale_must_be_allowed(json_of):
    hold(WORTH_10000["shares"])
    Path("short.csv").write_text("asset,min_weight,max_weight\nAlder,-20%,-20%\n")
    assert column(json_of(f"{COMMAND} --assets short.csv --value 10000"), "shares")["Alder"] == -125


@pytest.mark.parametrize(
    "content",
    [
        "asset,qty,price,value\nAlder,100,80,7000\nBirch,40,50,2000\n",
        "asset,shares,value\nAlder,100,70\nBirch,40,8930\n",
    ],
    ids=["another currency", "another unit"],
)
def test_a_price_in_other_money_is_asked_for(run, json_of, content):
    hold(content)
    errors = run(*COMMAND.split(), "--value", "9000").errors
    assert "give --assets a column named price, with those of Alder" in errors

    Path("own.csv").write_text("asset,price,max_weight\nAlder,70,0\nBirch,50,\n")
    result = json_of(f"{COMMAND} --assets own.csv --value 9000")
    assert column(result, "shares")["Alder"] == -100
    assert column(result, "amount")["Alder"] == -7000


@pytest.mark.parametrize(
    "option", ["--only Birch,Cedar", "--only Birch --only cedar", "--ignore Alder"]
)
def test_a_holding_that_is_left_out_stays_as_it_is(json_of, option):
    hold(WORTH_10000["shares"])
    result = json_of(f"{COMMAND} {option} --value 10000")
    assert column(result, "target")["Alder"] == pytest.approx(0.8)
    assert column(result, "shares")["Alder"] == 0
    assert column(result, "target").sum() == pytest.approx(1)
    assert "Alder: left as held" in notes(result)


def test_the_frontier_shows_a_holding_that_is_left_out(json_of):
    points = pd.DataFrame(json_of(f"{COMMAND} --ignore Alder --frontier 2")["rows"])
    assert points.filter(like="weight of").sum(axis=1).tolist() == pytest.approx([1, 1])


@pytest.mark.parametrize("frozen", [0.2, -0.2])
def test_frozen_holdings_count_towards_the_gross_exposure(json_of, frozen):
    hold(f"asset,weight\nAlder,{1 - frozen}\nArt,{frozen}\n")
    result = json_of(f"{COMMAND} --min-weight -2 --max-weight 3 --risk-aversion 0 --max-gross 160%")
    assert column(result, "target").abs().sum() == pytest.approx(1.6)
    assert "its limit" not in notes(result)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--max-weight 35%", "Alder, left as held, is 60.00%, above its limit of 35%"),
        (SELL_ALDER, "Alder, left as held, is 60.00%, above its limit of 0%"),
        ("--max-volatility 30%", "--max-volatility leaves out the risk of Alder"),
    ],
)
def test_a_limit_that_a_frozen_holding_escapes_is_named(json_of, options, said):
    assert said in notes(json_of(f"{COMMAND} --ignore Alder {options}"))


def test_a_conflict_with_a_frozen_holding_names_it(run):
    line = f"{COMMAND} --ignore Alder {SELL_ALDER} --limit Wood=:50%"
    assert "also count Alder, left as held" in run(*line.split()).errors


def test_an_asset_without_a_row_is_in_no_group(json_of):
    Path("short.csv").write_text("asset,kind\nAlder,Wood\nBirch,Wood\nOther,Oil\n")
    result = json_of(f"{COMMAND} --assets short.csv --limit Wood=:30%")
    assert column(result, "target")["Cedar"] >= 0.7 - 1e-9
    assert "no kind for Cedar" in notes(result)


def test_weights_above_one_are_a_loan_if_cash_allows_one(json_of):
    hold("asset,weight\nAlder,0.7\nBirch,0.6\n")
    assert column(json_of(f"{COMMAND} --cash -30%:"), "held").sum() == pytest.approx(1.3)
    assert column(json_of(COMMAND), "held").sum() == pytest.approx(1)


def test_the_bounds_are_written_as_any_share(json_of):
    in_units = json_of(f"{COMMAND} --min-weight 2500bp --max-weight 35%")
    assert in_units == json_of(f"{COMMAND} --min-weight 0.25 --max-weight .35")
    assert column(in_units, "target").max() == pytest.approx(0.35)


@pytest.mark.parametrize(
    "options",
    [
        "--max-turnover 20",
        "--max-weight 45",
        "--min-weight 5",
        "--min-weight -10",
        "--max-gross 130",
        "--max-volatility 15",
        "--cost 0.2",
        "--sell-cost 1",
        "--cash-return 4",
        "--cash-return 0.5",
        "--cash 0:10",
        "--assets none.csv --limit Wood=:30",
        "--assets none.csv --limit Wood=30:",
    ],
)
def test_a_bare_per_cent_is_questioned(run, options):
    number = re.findall(r"-?[\d.]*\d", options)[-1]
    assert f"write {number}%" in run(*f"{COMMAND} {options}".split()).errors

    mended = run(*f"{COMMAND} {re.sub(r'(?<=[0-9])(?=:?$)', '%', options)}".split())
    assert mended.code == 0
    assert "write" not in mended.errors


@pytest.mark.parametrize(
    "options",
    [
        "--max-weight 1 --max-turnover 1.5 --cash 0:1",
        "--min-weight -1 --max-weight 2 --max-turnover 3 --max-gross 3",
        "--max-weight inf --max-turnover 2000%",
        "--assets years.csv --limit duration=3:7",
    ],
)
def test_a_number_that_can_be_meant_is_not(json_of, options):
    Path("years.csv").write_text("asset,duration\nAlder,2\nBirch,5\nCedar,9\n")
    assert json_of(f"{COMMAND} {options}")["notes"] == []


@pytest.mark.parametrize("option", ["--max-turnover", "--max-gross", "--max-weight", "--only"])
def test_an_empty_text_is_refused_by_its_option(run, option):
    assert f"Error: {option} " in run(*COMMAND.split(), option, "").errors


TWO_ACCOUNTS = "Savings\nasset,value\nAlder,8000\n\nPension\nasset,value\nBirch,2000\n"
# The holdings, the options, the advice as the error words it, and the options that follow it.
ADVICE = [
    (WORTH_10000["shares"], "--value 5000", "--value 10000.00", None),
    (WORTH_10000["money"], "--value 5000", "--amounts weight", None),
    ("asset,value\nAlder,8\nBirch,2\n", "--value 10000", "--amounts weight", None),
    ("asset,held\nAlder,100\nBirch,40\n", "--value 10000", "--amounts shares", None),
    ("asset,weight\nAlder,40\nBirch,10\n", "--value 10000", "--amounts weight", None),
    ("asset,price,amount\nAlder,80,100\nBirch,50,40\n", "", "--amounts shares", None),
    ("asset,x,y\nAlder,8,1\nBirch,2,9\n", "", "set --amount-column", "--amount-column x"),
    ("a,b,value\nAlder,Birch,8\nBirch,Alder,2\n", "", "set --asset-column", "--asset-column a"),
    (TWO_ACCOUNTS, "", "--holdings-table to one's number, or to all", "--holdings-table all"),
    (TWO_ACCOUNTS, "--holdings-table 3", "--holdings-table 3 names none", "--holdings-table all"),
    ("asset;value\nAlder;8,000\nBirch;2,000\n", "", "--decimal ,", None),
    ("asset,value\nAlder,8\nBirch,2\nCash Plus,0\n", "", "--holding 'Cash Plus=cash'", None),
]


@pytest.mark.parametrize(("content", "options", "advice", "followed"), ADVICE)
def test_advice_on_the_holdings_works(run, content, options, advice, followed):
    hold(content)
    line = f"{COMMAND} {options}"
    stopped = run(*line.split())
    assert stopped.code == 1
    assert advice in stopped.errors
    result = json.loads(run(*shlex.split(f"{line} {followed or advice} --json")).output)
    assert column(result, "held").tolist() == pytest.approx([0.8, 0.2, 0])


@pytest.mark.parametrize(
    ("content", "options", "advice"),
    [
        ("asset,beta\nAlder,1\nBirch,1\n", "--limit beta=:2", "--ignore Cedar"),
        ("asset,expected_return\nAlder,5%\nBirch,4%\n", "", "--ignore Cedar"),
        ("asset,x,y,z\nAlder,Oak,Oak,1\n", "--limit Oak=:50%", "x/Oak"),
    ],
)
def test_advice_on_the_assets_works(run, content, options, advice):
    Path("own.csv").write_text(content)
    line = f"{COMMAND} --assets own.csv {options}"
    assert run(*line.split()).errors.rstrip().endswith(advice)
    followed = f"{line} {advice}" if advice.startswith("--") else line.replace("Oak", advice)
    assert run(*followed.split()).code == 0


def test_far_too_little_money_leaves_cash_once_the_user_says_so(run, json_of):
    hold(WORTH_10000["money"])
    line = f"{COMMAND} --value 50000"
    assert "--amounts value if the rest is cash" in run(*line.split()).errors
    held = column(json_of(f"{line} --amounts value"), "held")
    assert held.tolist() == pytest.approx([0.16, 0.04, 0])


def test_something_must_be_free_to_sell(run):
    hold(WORTH_10000["shares"])
    assert "add one to --only" in run(*COMMAND.split(), "--only", "Cedar").errors
    assert run(*COMMAND.split(), "--only", "Cedar,Birch").code == 0


def test_returns_need_prices_for_shares_and_for_orders(run, json_of):
    pd.read_csv("three.csv", index_col=0).pct_change().dropna().to_csv("three.csv")
    hold(WORTH_10000["shares"])
    assert "give it a column of prices" in run(*COMMAND.split()).errors

    hold("asset,shares,price\nAlder,100,80\nBirch,40,50\n")
    line = f"{COMMAND} --value 10000"
    assert "add a column named price to --assets" in run(*line.split()).errors
    LAST_PRICES.rename("price").rename_axis("asset").to_csv("own.csv")
    assert column(json_of(f"{line} --assets own.csv"), "held").tolist() == [0.8, 0.2, 0]


def test_two_columns_of_assets_are_settled_by_the_option(run):
    Path("own.csv").write_text("peer,asset,cost\nBirch,Alder,0.01\nAlder,Birch,0.02\n")
    line = f"{COMMAND} --assets own.csv"
    assert "set --asset-column" in run(*line.split()).errors
    assert run(*line.split(), "--asset-column", "asset").code == 0


def test_an_option_that_no_file_can_use_is_refused(run):
    assert "--decimal" in run(*COMMAND.split(), "--decimal", ",").errors


def test_an_option_for_the_prices_does_not_hide_a_question_on_the_holdings(run):
    Path("three.csv").write_text("Title\nand more\n" + Path("three.csv").read_text())
    hold("asset,value\nAlder,300\nBirch,700\nTotal,950\n")
    assert "--holding Total=skip" in run(*COMMAND.split(), "--header-line", "3").errors


@pytest.mark.parametrize(
    ("content", "option", "is_said"),
    [
        ("asset,value\nAlder,800\nBirch,99999\n", "--missing 99999", True),
        ("asset,value\nAlder,800\nBirch,200\n", "--missing 99999", False),
        ("asset,value\nAlder,1.500\nBirch,200\n", "--decimal ,", True),
        ("asset,weight\nAlder,0.75\nBirch,0.25\n", "--decimal ,", False),
    ],
)
def test_an_option_that_would_change_the_holdings_is_named(json_of, content, option, is_said):
    pd.read_csv("three.csv").to_csv("three.csv", index=False, sep=";", decimal=",")
    hold(content)
    assert (option.split()[0] in notes(json_of(f"{COMMAND} {option}"))) == is_said


def test_an_option_may_be_for_the_factor_covariance_alone(run):
    Path("own.csv").write_text(
        "asset,market,specific_variance\nAlder,1,0.01\nBirch,1,0.02\nCedar,2,0.01\n"
    )
    Path("factors.csv").write_text("factor;market\nmarket;1,025\n")
    line = f"{COMMAND} --assets own.csv --factor market --factor-covariance factors.csv"
    assert "--decimal ," in run(*line.split()).errors
    assert run(*line.split(), "--decimal", ",").code == 0


def test_per_cent_above_a_hundred_may_be_a_loan(run, json_of):
    hold("asset,weight\nAlder,70\nBirch,50\n")
    line = f"{COMMAND} --cash -50%:"
    assert "--amounts percent if what is above 100 is borrowed" in run(*line.split()).errors
    assert column(json_of(f"{line} --amounts percent"), "held").sum() == pytest.approx(1.2)
    assert column(json_of(f"{line} --amounts weight"), "held").sum() == pytest.approx(1)


def test_a_value_near_the_statements_total_says_that_it_adds_no_cash(json_of):
    hold(WORTH_10000["values at old prices"])
    assert "adds no cash" in notes(json_of(f"{COMMAND} --value 11700"))


@pytest.mark.parametrize(
    "only", [["Alder, Inc", "Birch,Cedar"], ['"Alder, Inc", Birch, Cedar']], ids=["whole", "quoted"]
)
def test_a_name_in_only_may_have_a_comma(run, only):
    prices = pd.read_csv("three.csv").rename(columns={"Alder": "Alder, Inc"})
    prices.to_csv("three.csv", index=False)
    finished = run("rebalance", "three.csv", "--json", *(f"--only={text}" for text in only))
    assert list(column(json.loads(finished.output), "held").index) == list(prices.columns[1:])


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        (
            "asset,kind\nAlder,Oak\nBirch,OAK\nCedar,Oil\n",
            "--limit oak=:50%",
            "'Oak', 'OAK' as one",
        ),
        ("asset,max_weight\nAlder,1.5\n", "", "Alder a max_weight above 100%"),
    ],
)
def test_a_doubt_on_the_assets_is_named(json_of, content, options, said):
    Path("own.csv").write_text(content)
    assert said in notes(json_of(f"{COMMAND} --assets own.csv {options}"))


def test_a_group_of_frozen_holdings_alone_cannot_miss_its_limit(run):
    Path("own.csv").write_text("asset,kind\nAlder,Wood\nBirch,Oil\nCedar,Oil\n")
    line = f"{COMMAND} --ignore Alder --assets own.csv --limit Wood=:50%"
    assert "also count Alder, left as held" in run(*line.split()).errors
