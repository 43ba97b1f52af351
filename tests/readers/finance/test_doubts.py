"""A reading that the numbers or the words speak against gets a caution, and no other does."""

import pandas as pd
import pytest

from convexlab.readers.finance.holdings import read_holdings
from convexlab.readers.finance.prices import History
from convexlab.readers.reading import HoldingRoles, ReadOptions
from readers.finance.markets import advised

LAST_PRICES = pd.Series({"A": 50.0, "B": 120.0})
HISTORY = History(pd.DataFrame(columns=LAST_PRICES.index), 252, LAST_PRICES)
BY_SHARES = {"A": 0.625, "B": 0.375}  # of 100 and 25 shares


def read(path, **roles):
    return read_holdings(path, HISTORY, HoldingRoles(**roles), ReadOptions(), print)


@pytest.mark.parametrize("heading", ["Fair Value", "Value per Share", "Day %", "Amount"])
def test_a_column_that_disagrees_with_the_shares_gets_advice_that_works(write, heading):
    path = write(f"Symbol,Shares,{heading}\nA,100,50.5\nB,25,119.5\n")
    (column,) = advised(read(path).cautions[0], "--amount-column")
    found = read(path, amount_column=column)
    assert found.weights.to_dict() == BY_SHARES
    assert not found.cautions


@pytest.mark.parametrize("header", ["", "Symbol,Holding\n", "Symbol,Stk\n", "Symbol,Number\n"])
def test_money_that_buys_few_shares_may_count_them(write, header):
    path = write(f"{header}A,100\nB,25\n")
    assert "--amounts shares" in read(path).cautions[0]
    assert read(path, amounts="shares").weights.to_dict() == BY_SHARES
    assert not read(path, amounts="value").cautions


def test_a_share_that_is_no_part_of_a_whole_may_count_shares(write):
    path = write("Symbol,Share\nA,100\nB,25\n")
    assert "--amounts shares" in read(path).cautions[0]
    assert read(path, amounts="shares").weights.to_dict() == BY_SHARES
    assert not read(path, amounts="weight").cautions


@pytest.mark.parametrize("heading", ["Share Count", "Number of Units", "Number of shares"])
def test_a_count_of_shares_goes_before_what_was_invested(write, heading):
    path = write(f"Symbol,{heading},Invested Amount\nA,100,900\nB,25,4000\n")
    assert read(path).weights.to_dict() == BY_SHARES


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Symbol,Qty,Side\nA,100,Long\nB,10,Short\n", "line 3 as held"),
        ("Action,Symbol,Qty\nBUY,A,100\nBUY,B,10\nSELL,A,60\n", "says SELL"),
        (
            "Date,Symbol,Qty\n2024-01-31,A,9\n2024-01-31,B,5\n2024-02-29,A,7\n2024-02-29,B,6\n",
            "all dates",
        ),
        ("Symbol,Type,Qty\nA,Stock,100\nB,Put,2\n", "line 3 for shares"),
        ("Symbol,Name,Qty\nA,Alder,100\nA,CALL A 60 JAN,2\n", "line 3 for shares"),
        ("Symbol,Qty,Price,Value\nA,100,50,5000\nB,5,120,600\nA,2,1.5,300\n", "line 4 for shares"),
        (
            "Symbol,Value\nA,5000\nB,1230\nCash,300\nBuying power,600\nNet liquidation,6530\n",
            "--holding 'Net liquidation=skip'",
        ),
        ("Symbol,Qty,Price,Value\nA,30,50,1500\nB,18,125,2250\nGold,,,3750\n", "Gold=asset"),
        ("Symbol,Shares\nA,100\nEUR,1000\nJPY,90000\n", "EUR, JPY one for one"),
    ],
)
def test_rows_that_may_not_add_up_get_a_caution(write, content, words):
    (caution,) = read(write(content)).cautions
    assert words in caution


@pytest.mark.parametrize(
    "content",
    [
        "Symbol,Qty,Side\nA,100,Long\nB,-10,Short\n",
        "Symbol,Qty,Term,Rating\nA,100,Long,Buy\nB,10,Short,Sell\n",
        "Date,Symbol,Qty\n2024-01-03,A,9\n2024-01-17,B,5\n2024-02-06,A,7\n",
        "Symbol,Shares,Value\nA,100,4600\nB,25,3200\n",
        "Symbol,Shares,Price,Value\nA,100,20,2000\nB,25,200,5000\n",
        "Symbol,Amount\nA,5000\nB,3000\n",
        "A,60\nB,40\n",
        "Symbol,Share\nA,60\nB,40\n",
        "Symbol,Share\nA,60%\nB,30%\n",
        "Symbol,Name,Qty\nA,Covered Call Fund,100\nA,Covered Call Fund,30\n",
        "Symbol,Qty,Value\nA,100,5000\nA,30,1500\nA,0,0\n",
        "Symbol,Value\nCash,100\n",
    ],
)
def test_ordinary_holdings_get_none(write, content):
    assert not read(write(content)).cautions
