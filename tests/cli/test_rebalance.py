"""`convexlab rebalance` with prices and holdings alone."""

from pathlib import Path

import pandas as pd
import pytest

from convexlab.portfolio import rebalance


def test_it_gives_the_librarys_trades(json_of):
    result = json_of("rebalance prices.csv --holdings holdings.csv --cost 0.5% --max-weight 0.3")
    trades = {row["asset"]: row["trade"] for row in result["rows"]}

    returns = pd.read_csv("prices.csv", index_col=0).pct_change().dropna()
    held = pd.read_csv("holdings.csv", index_col=0)["weight"]
    expected = rebalance(returns, held, cost=0.005, horizon=252, upper=0.3)
    assert trades == pytest.approx(expected.trades.to_dict())
    assert result["cost"] == pytest.approx(0.005 * result["turnover"])


def test_an_asset_in_one_file_only(json_of):
    Path("mine.csv").write_text("asset,weight\nsteel,0.6\nArt,0.4\n")
    result = json_of("rebalance prices.csv --holdings mine.csv --max-weight 0.2")
    targets = {row["asset"]: row["target"] for row in result["rows"]}
    assert targets.pop("Art") == 0.4
    assert sum(targets.values()) == pytest.approx(0.6)
    assert max(targets.values()) == pytest.approx(0.2)
    assert "lacks Rail, Chips, Bonds, Gold" in result["notes"][0]
    assert "lacks Art: left as held" in result["notes"][1]
