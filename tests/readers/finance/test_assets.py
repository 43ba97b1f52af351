"""Of a table of assets only what the options use is read, and shares are written as in options."""

import pytest

from convexlab.readers.finance.assets import Wanted, read_assets
from convexlab.readers.reading import DataError, ReadOptions

NAMES = ["A", "BRK-B"]
WANTED = Wanted(needed=["max_weight", "cost"], reported=["benchmark"], named=["Wood", "beta"])


def read(path):
    return read_assets(path, NAMES, (), WANTED, ReadOptions(), print)


@pytest.mark.parametrize(
    "content",
    [
        "asset,cost\nA,0.001\nBRK-B,0.15%\n",
        "asset,cost,beta\nA,10bp,1\nBRK-B,15 bps,1\n",
        "asset,cost,beta\nA,0.1%,1\nBRK-B,15bp,1\n",
        "asset;cost;beta\nA;10,0bp;1\nBRK-B;0,0015;1\n",
        "asset,Cost (bp)\nA,10\nBRK-B,15\n",
        "asset,cost %\nA,0.1\nBRK-B,0.15%\n",
    ],
)
def test_a_share_is_written_as_in_an_option(write, content):
    assert read(write(content)).known["cost"].tolist() == pytest.approx([0.001, 0.0015])


@pytest.mark.parametrize(
    ("column", "cell", "share"), [("cost", "15", 0.15), ("max_weight", "35", 0.35)]
)
def test_a_bare_per_cent_is_questioned_and_each_remedy_works(write, column, cell, share):
    with pytest.raises(DataError, match=rf"line 2: .* or {cell}%, .* '{column} \(%\)'"):
        read(write(f"asset,{column}\nA,{cell}\n"))
    assert read(write(f"asset,{column}\nA,{cell}%\n")).known[column]["A"] == share
    assert read(write(f"asset,{column} (%)\nA,{cell}\n")).known[column]["A"] == share
    assert read(write(f"asset,{column}\nA,{cell}00%\n")).known[column]["A"] == float(cell)


HARMLESS = {
    "text among numbers": "asset,kind,beta,year\nA,Wood,1,1951\nBRK-B,Oil,2,c. 1890\nC,Oil,3,1\n",
    "text in another's row": "asset,kind,beta\nA,Wood,1\nBRK-B,Oil,2\nC,Oil,high\n",
    "another's bare per cent": "asset,kind,beta,max_weight\nA,Wood,1,\nBRK-B,Oil,2,\nC,Oil,3,35\n",
    "a price without orders": "asset,kind,beta,price\nA,Wood,1,ask\nBRK-B,Oil,2,5\n",
    "a benchmark without a cap": "asset,kind,beta,benchmark\nA,Wood,1,0.4\nBRK-B,Oil,2,yes\n",
    "a heading twice": "asset,kind,beta,year,year\nA,Wood,1,4,5\nBRK-B,Oil,2,6,7\n",
    "another's row twice": "asset,kind,beta\nA,Wood,1\nBRK-B,Oil,2\nC,Oil,3\nC,Wood,4\n",
    "a row twice": "asset,kind,beta,city\nA,Wood,1,Oslo\nBRK-B,Oil,2,Rome\nA,Wood,1,Bern\n",
    "another spelling": "asset,kind,beta\nA,Wood,1\nBRK.B,Oil,2\n",
}


@pytest.mark.parametrize("form", HARMLESS)
def test_what_no_option_uses_does_no_harm(write, form):
    others = read(write(HARMLESS[form])).others.loc[NAMES]
    assert others["kind"].tolist() == ["Wood", "Oil"]
    assert others["beta"].tolist() == [1, 2]


FAULTY = {
    "line 3, column 'beta'": "asset,beta\nA,1\nBRK-B,high\nC,3\n",
    "line 2, column 'cost'": "asset,cost,beta\nA,low,1\nBRK-B,10bp,1\n",
    "several rows for 'A', which differ in kind": "asset,kind,beta\nA,Wood,1\nA,Oil,1\n",
    "two columns give cost": "asset,cost,cost\nA,0.01,0.02\n",
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_fault_in_what_is_used_is_named(write, message):
    with pytest.raises(DataError, match=message):
        read(write(FAULTY[message]))
