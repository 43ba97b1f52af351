"""Holdings are settled by their words and numbers, or asked about with the option to set."""

import pandas as pd
import pytest

from convexlab.readers.finance.holdings import read_holdings
from convexlab.readers.finance.prices import History
from convexlab.readers.finance.spellings import Spellings
from convexlab.readers.reading import DataError, HoldingRoles, ReadOptions

LAST_PRICES = pd.Series({"A": 50.0, "B": 120.0, "Steel": 10.0, "Rail Co": 30.0})
HISTORY = History(pd.DataFrame(columns=LAST_PRICES.index), 252, LAST_PRICES)


def weights(path, table=None, **roles):
    holdings = read_holdings(path, HISTORY, HoldingRoles(**roles), ReadOptions(table=table), print)
    return holdings.weights.to_dict()


@pytest.mark.parametrize(
    "content",
    [
        "asset,weight\nSteel,0.25\nRail Co,0.75\n",
        "Steel,0.25\nRail Co,0.75\n",
        "My portfolio\nAsset;Weight\n STEEL ;25,0 %\nrail  co;75,0 %\nTotal;100 %\n",
        'name,value\nSteel,"$1,000.00"\nRail Co,"$3,000.00"\n',
        "name,price,shares\nSteel,9,4\nRail Co,31,4\n",
        "asset,weight\nSteel,0.25\nRail Co,0.5\nRail Co,0.25\n",
    ],
    ids=["weights", "no header", "per cent", "money", "shares", "two lots"],
)
def test_holdings_in_any_units(write, content):
    assert weights(write(content)) == {"Steel": 0.25, "Rail Co": 0.75}


def test_cash_is_what_the_weights_lack(write):
    assert weights(write("asset,value\nSteel,30\nCash,70\n")) == {"Steel": 0.3}


# Each form, with its content and its weights.
SETTLED = {
    "other spellings": ("name,value\nAlder (A),300\nB.DE,700\n", {"A": 0.3, "B": 0.7}),
    "a sum by chance": (
        "asset,weight\nArt,0.5\nA,0.25\nB,0.25\n",
        {"Art": 0.5, "A": 0.25, "B": 0.25},
    ),
    "a fund named Total": (
        "asset,value\nTotal Bond Fund,200\nA,300\nB,500\n",
        {"Total Bond Fund": 0.2, "A": 0.3, "B": 0.5},
    ),
    "subtotals": (
        "asset,value\nA,300\nTotal US,300\nB,700\nTotal EU,700\nTotal,1000\n",
        {"A": 0.3, "B": 0.7},
    ),
    "a fund named Cash": (
        "asset,qty,price,value\nA,6,50,300\nCash Cows,7,100,700\n",
        {"A": 0.3, "Cash Cows": 0.7},
    ),
    "sections, and a money fund": (
        "asset,qty,price,value\nEquities\nA,6,50,300\nFunds\nMoney fund,700,1,700\n",
        {"A": 0.3},
    ),
    "shares in Dutch": ("asset,Aantal\nA,12\nB,5\n", {"A": 0.5, "B": 0.5}),
    "target weights": ("asset,Target %,Current %\nA,50,30\nB,50,60\n", {"A": 0.3, "B": 0.6}),
    "a product without a header": (
        "A,6,50,300\nB,1,120,120\nGold,58,10,580\n",
        {"A": 0.3, "B": 0.12, "Gold": 0.58},
    ),
}


@pytest.mark.parametrize("form", SETTLED)
def test_holdings_are_settled_by_their_numbers(write, form):
    content, expected = SETTLED[form]
    assert weights(write(content)) == pytest.approx(expected)


# What each message must say, with the content and the roles that settle it.
AMBIGUOUS = {
    "--amounts percent": ("asset,weight\nA,30\nB,40\n", {"amounts": "percent"}),
    "Total=skip": ("asset,value\nA,30\nB,40\nCash,30\nTotal,170\n", {"rows": {"Total": "skip"}}),
    "Cash Plus=cash": ("asset,value\nA,30\nB,40\nCash Plus,30\n", {"rows": {"cash plus": "cash"}}),
    "--amount-column": ("asset,value,balance\nA,1,0.3\nB,1,0.4\n", {"amount_column": "balance"}),
    "--asset-column": ("buy,sell,weight\nB,A,0.3\nA,B,0.4\n", {"asset_columns": ["sell"]}),
    "mix JPY, USD": (
        "asset,ccy,qty,price,value,base\nA,USD,6,50,300,0.3\nB,JPY,5,120,600,0.4\n",
        {"amount_column": "base"},
    ),
}


@pytest.mark.parametrize("message", AMBIGUOUS)
def test_holdings_with_two_readings_name_the_option(write, message):
    content, given = AMBIGUOUS[message]
    path = write(content)
    with pytest.raises(DataError, match=message):
        weights(path)
    assert weights(path, **given) == pytest.approx({"A": 0.3, "B": 0.4})


def test_accounts_in_tables_of_their_own_are_asked_about(write):
    path = write("Savings\nasset,value\nA,300\n\nPension\nasset,value\nB,700\n")
    with pytest.raises(DataError, match="--holdings-table to one's number, or to all"):
        weights(path)
    assert weights(path, table="all") == {"A": 0.3, "B": 0.7}


# Each message, and a file that must give it.
UNUSABLE = {
    "line 2: the holding is missing": "asset,weight\nSteel,\nRail Co,0.5\n",
    "line 3: the holding is missing": "asset,weight\nRail Co,0.5\nSteel,\n",
    "line 2, column 'weight'": "asset,weight\nSteel,about 1\nRail Co,0.5\nGold,0.1\n",
    "line 4: not valid utf-8": "asset,weight\nSociété,0.5\nNestlé,0.5\n".encode() + b"Caf\xe9,0",
    "could be the holdings": "asset,x,y\nSteel,1,2\nRail Co,3,4\n",
    "shares of Gold, without a price": "asset,shares\nSteel,1\nGold,2\n",
}


@pytest.mark.parametrize("message", UNUSABLE)
def test_unusable_holdings(write, message):
    with pytest.raises(DataError, match=message):
        weights(write(UNUSABLE[message]))


@pytest.mark.parametrize(
    ("cell", "asset"),
    [
        ("BRK.B", "BRK-B"),
        ("BRK", None),
        ("7203 Toyota", "7203.T"),
        ("NYSE:ALDR", "ALDR"),
        ("ALDR US Equity", "ALDR"),
        ("CEDR", None),  # on two exchanges
    ],
)
def test_a_cell_names_at_most_one_asset(cell, asset):
    assert Spellings(["BRK-B", "7203.T", "ALDR", "CEDR.DE", "CEDR.PA"]).find(cell) == asset
