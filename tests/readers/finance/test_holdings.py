"""Holdings are settled by their words and numbers, or asked about with the option to set."""

import shlex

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


DETAILED = "asset,name,qty,price,value,cost\nA,Alder,6,50,300,280\nB,Birch,5,120,600,510\n"

# Each form has A worth 300, B worth 600, and 100 in cash.
WITH_TOTALS = {
    "a subtotal above its rows": "asset,value\nStocks total,900\nA,300\nB,600\nCash,100\n",
    "a subtotal of the cash": "asset,value\nA,300\nB,600\nSub-total,900\nUSD,100\nSubTotal X,100\n",
    "a total of totals": (
        "asset,value\nA,300\nTotal US,300\nB,600\nTotal EU,600\nTotal stocks,900\nCash,100\n"
    ),
    "a total that leaves the cash out": "asset,value\nA,300\nCash,100\nB,600\nTotal stocks,900\n",
    "a total of the currencies": "asset,value\nA,300\nB,600\nCash,100\nUSD,60.5\nEUR,39.5\n",
    "a total in a short row": DETAILED + "Cash,,,,100,\nTotal,1000\n",
    "a total of lots": "asset,lot,value\nA,x,100\nA,y,200\nA,Total,300\nB,x,600\nCash,,100\n",
}
SHIFTED = {
    "cash without a name": DETAILED + "Cash,100,1,100,95,\n",
    "cash among the shares": "asset,qty,value\nA,6,300\nB,5,600\nCASH,100\nTotal,,1000\n",
    "cash by two columns": (
        "asset,name,kind,qty,price,value\nA,Alder,x,6,50,300\nB,Birch,x,5,120,600\nCash,100,1,100\n"
    ),
    "an asset without a name": (
        "asset,name,qty,price,value,cost\nA,Alder,2,50,100,90\nA,Alder,4,50,200,190\n"
        "B,5,120,600,510\nCash,,,,100,\n"
    ),
    "a comma in a name": (
        "asset,name,qty,price,value,note\nA,Alder,2,50,100,\nA,Alder,4,50,200,\n"
        "B,Birch, Inc,5,120,600\nCash,,,,100,\n"
    ),
}
SECTIONS = {
    "a narrower summary above": "Summary\nkind,worth\nStocks,900\nBank,unknown\n\nDetail\n"
    + DETAILED
    + "Cash,,,,100,\n",
    "a wider summary above": (
        "kind,worth,day,year\nStocks,900,1,2\nBank,unknown\n\nasset,value\nA,300\nB,600\nCash,100\n"
    ),
    "rates among the shares": "asset,qty,value\nA,6,300\nB,5,600\nCash,,100\n\nFX\nUSD/JPY,150\n",
    "rates below": DETAILED + "Cash,,,,100,\n\nRates\n\nDollar,150.00,yen\nEuro,160.00,yen\n",
    "words in a column that is not read": (
        "asset,value,yield,since\nA,300,2.1,1999\nB,600,soon,2001 (1890)\nCash,100,0.5,2003\n"
    ),
}
WITH_CASH = WITH_TOTALS | SHIFTED | SECTIONS
WITH_CASH["cash quoted per hundred"] = DETAILED + "USD,Cash,100,100,100,\n"
WITH_CASH["values in two currencies, and converted"] = (
    "asset,ccy,qty,price,value,value EUR\nA,USD,8,50,400,300\n"
    "B,GBP,4,120,480,600\nCash,EUR,,,100,100\n"
)


@pytest.mark.parametrize("form", WITH_CASH)
def test_only_the_holdings_of_a_statement_count(write, form):
    assert weights(write(WITH_CASH[form])) == pytest.approx({"A": 0.3, "B": 0.6})


def test_subtotals_in_any_language_are_known_by_their_sums(write):
    path = write("asset,value\nOsakkeet,911.55\nA,300.25\nB,611.3\nKorot,88.45\nSteel,88.45\n")
    assert weights(path) == pytest.approx({"A": 0.30025, "B": 0.6113, "Steel": 0.08845})


def test_round_subtotals_are_asked_about_one_by_one(write):
    path = write("asset,value\nStocks,800\nA,300\nB,500\nMetals,200\nSteel,200\n")
    with pytest.raises(DataError, match="Stocks=skip"):
        weights(path)
    with pytest.raises(DataError, match="Metals=skip"):
        weights(path, rows={"Stocks": "skip"})
    rows = {"Stocks": "skip", "Metals": "skip"}
    assert weights(path, rows=rows) == {"A": 0.3, "B": 0.5, "Steel": 0.2}


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("asset,value\nA,1500\nB,2250\nGold,3750\n", "Gold"),
        ("asset,value\nHouse,187500\nA,62500\nB,125000\n", "House"),
        ("asset,qty,price\nA,125,50\nA,250,50\nA,375,50\nB,10,120\n", "line 4"),
    ],
)
def test_a_sum_of_round_amounts_may_be_a_holding(write, content, name):
    path = write(content)
    with pytest.raises(DataError, match=f"{name}=asset"):
        weights(path)
    assert weights(path, rows={name: "asset"}) != weights(path, rows={name: "skip"})


@pytest.mark.parametrize(
    "content",
    [
        "asset,value\nA,1500\nB,2250\nAccount value,3750\n",
        "asset,qty,price,value\nA,30,50,1500\nB,18,125,2250\nStocks,,,3750\n",
    ],
)
def test_a_sum_of_round_amounts_is_a_total_by_a_second_sign(write, content):
    assert weights(write(content)) == {"A": 0.4, "B": 0.6}


def test_a_chance_sum_among_a_funds_rounded_weights_is_no_total(write):
    path = write("asset,weight %\nA,60.11\nB,38.97\nTin,0.45\nZinc,0.24\nLead,0.21\n")
    assert weights(path)["Tin"] == pytest.approx(0.0045)


def test_an_assets_row_above_its_lots_is_not_counted_twice(write):
    path = write(
        "asset,qty,price,value\nA,101,3.5,353.5\nA,37,3.5,129.5\nA,64,3.5,224\n"
        "B,5,129.3,646.5\nB,5,129.3,646.5\n"
    )
    assert weights(path) == pytest.approx({"A": 0.3535, "B": 0.6465})


def test_a_total_is_no_asset_even_if_the_prices_have_its_name(write):
    history = History(pd.DataFrame(columns=["A", "B", "TOTAL"]), 252, None)

    def read(content):
        holdings = read_holdings(write(content), history, HoldingRoles(), ReadOptions(), print)
        return holdings.weights.to_dict()

    assert read("asset,value\nA,300\nB,700\nTotal,1000\n") == {"A": 0.3, "B": 0.7}
    assert read("asset,value\nA,300\nB,500\nTotal,200\n") == {"A": 0.3, "B": 0.5, "TOTAL": 0.2}


def test_a_total_may_count_a_row_that_the_user_skips(write):
    path = write("asset,value\nA,300\nGold,234.5\nB,700\nAll,1234.5\n")
    assert weights(path, rows={"Gold": "skip"}) == {"A": 0.3, "B": 0.7}


def test_a_bond_beside_a_rate_of_exchange_is_not_shifted(write):
    path = write(
        "asset,qty,price,value,fx,base\nA,6,50,300,2,600\nB,5,120,600,2,1200\nBond,100,100,100,2,200\n"
    )
    assert weights(path, amount_column="value") == {"A": 0.3, "B": 0.6, "Bond": 0.1}


# Each doubt, and a file that raises it. Without its doubtful rows, each holds 30% A and 70% B.
DOUBTFUL = {
    "line 4: the cells seem shifted": (
        "asset,name,value,cost\nA,Alder,300,280\nB,Birch,700,510\nGold,100,95\n"
    ),
    "line 5: the cells seem shifted": (
        "asset,qty,price,value,cost\nA,6,50,300,280\nB,5,100,500,510\nB,2,100,200,190\nSteel,10,90,80\n"
    ),
    "could be a total": "asset,qty,price,value\nA,6,50,300\nB,7,100,700\nTotal of stocks,,,950\n",
    "the total is 950": "asset,value\nA,300\nB,700\nSubtotal stocks,950\n",
    "could be their total": "asset,value\nA,300\nB,700\nAll,1000\n",
    "the holding is missing": "asset,value\nA,300\nB,700\nB,\n",
    "the asset is missing": "asset,value\nA,300\nB,700\n,55\n",
    "is not a finite number": "asset,value\nA,300\nB,700\nGold,ask\n",
    "without a price": "asset,shares\nA,36\nB,35\nGold,2\n",
}


@pytest.mark.parametrize("doubt", DOUBTFUL)
def test_the_advice_on_a_doubtful_row_settles_that_row_alone(write, doubt):
    path = write(DOUBTFUL[doubt])
    with pytest.raises(DataError, match=doubt) as raised:
        weights(path)
    option, text = shlex.split(str(raised.value).rpartition(" set ")[2])[:2]
    name, role = text.split("=")
    assert option == "--holding"
    assert weights(path, rows={name: role}) == pytest.approx({"A": 0.3, "B": 0.7})


@pytest.mark.parametrize(
    "content",
    [DETAILED + "Gold,,,,,90\nMetals,,,,100,\n", "asset,value\nA,3\nB,6\nGold,\nTotal metals,1\n"],
    ids=["without shares", "with the word"],
)
def test_a_total_of_an_unreadable_row_does_not_become_an_asset(write, content):
    with pytest.raises(DataError, match="could be a total"):
        weights(write(content), rows={"Gold": "skip"})


def test_the_subtotal_of_a_skipped_row_is_asked_about(write):
    path = write(DETAILED + "Subtotal,,,,900,\nCash,100,1,100,95,\nSubTotal of Core,,,,100,\n")
    with pytest.raises(DataError, match="--holding 'SubTotal of Core=cash'"):
        weights(path, rows={"Cash": "skip"})
    rows = {"Cash": "skip", "SubTotal of Core": "cash"}
    assert weights(path, rows=rows) == pytest.approx({"A": 0.3, "B": 0.6})
