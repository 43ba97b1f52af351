"""`convexlab rebalance` with a table of assets: limits, estimates, orders and the frontier."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from convexlab.portfolio import rebalance

COMMAND = "rebalance prices.csv --holdings holdings.csv --assets assets.csv"


def column(result, name):
    """Return a column of the trades, by asset."""
    return pd.DataFrame(result["rows"]).set_index("asset")[name]


def test_limits_by_name(json_of):
    result = json_of(f"{COMMAND} --limit stocks=:40% --limit region/Asia=0.15: --max-turnover 60%")
    target = column(result, "target")
    assert target[["Steel", "Rail", "Chips"]].sum() == pytest.approx(0.4)
    assert target[["Steel", "Chips"]].sum() == pytest.approx(0.15)
    assert {"stocks", "region/Asia"} <= set(result["binding"])


def test_limits_for_each_asset(json_of):
    result = json_of(COMMAND)
    assert result["read_as"][2]["roles"]["max_weight"] == "max_weight"
    assert result["at_bounds"] == ["Rail"]


def test_a_holding_without_prices_counts_in_its_group(json_of):
    Path("holdings.csv").write_text("asset,weight\nRail,0.5\nBonds,0.3\nMine,0.2\n")
    Path("assets.csv").write_text(
        "class,asset\nS,Steel\nS,rail\nS,Chips\nD,Bonds\nD,Gold\nS,Mine\n"
    )
    target = column(json_of(f"{COMMAND} --limit S=:0.5"), "target")
    assert target[["Steel", "Rail", "Chips", "Mine"]].sum() == pytest.approx(0.5)


def test_own_estimates_are_over_the_horizon(json_of):
    names = pd.Index(["Steel", "Rail", "Chips", "Bonds", "Gold"], name="asset")
    mean = pd.Series([0.08, 0.06, 0.1, 0.02, 0.03], names)
    market = pd.Series([1, 0.8, 1.4, 0, 0.1], names)
    table = pd.DataFrame({"expected_return": mean, "market": market, "specific_variance": 0.01})
    table.to_csv("assets.csv")
    Path("factors.csv").write_text("factor,market\nmarket,0.02\n")
    result = json_of(
        f"{COMMAND} --factor market --factor-covariance factors.csv --cash-return 2.5% "
        "--max-volatility 5%"
    )

    expected = rebalance(
        holdings=pd.read_csv("holdings.csv", index_col=0)["weight"],
        mean=mean,
        covariance=pd.DataFrame(0.02 * np.outer(market, market) + 0.01 * np.eye(5), names, names),
        cash_return=0.025,
        max_volatility=0.05,
    )
    assert column(result, "target").tolist() == pytest.approx(expected.x, abs=1e-6)
    assert result["volatility"] == pytest.approx(0.05, abs=1e-6)
    assert result["cash"] == pytest.approx(expected.cash, abs=1e-6)


def test_orders_are_whole_and_paid_for(json_of):
    result = json_of(f"{COMMAND} --value 50000 --cost 1% --max-tracking-error 3%")
    last_prices = pd.read_csv("prices.csv", index_col=0).iloc[-1]
    amounts = column(result, "shares") * last_prices
    assert result["cash_left"] >= 0
    assert result["cash_left"] == pytest.approx(-amounts.sum() - 0.01 * amounts.abs().sum())
    assert result["tracking_error"] == pytest.approx(0.03)


@pytest.mark.slow
def test_the_frontier_starts_at_the_least_variance(json_of):
    points = pd.DataFrame(json_of(f"{COMMAND} --frontier 5 --plot frontier.png")["rows"])
    safest = json_of(f"{COMMAND} --objective min-variance")
    assert len(points) == 5
    assert points["volatility"][0] == pytest.approx(safest["volatility"])
    assert (np.diff(points["expected_return"]) > 0).all()
    assert Path("frontier.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--limit Stocks=:30% --limit Debt=:20%", "Stocks, Debt cannot be met together"),
        ("--limit Stonks=:30%", "'Stonks' is none of Stocks"),
        ("--limit Stocks=30%", "needs LOW:HIGH"),
        ("--max-volatility lots", "--max-volatility must be a share"),
        ("--factor class", "specific_variance"),
        ("--frontier 5 --value 100", "--frontier many"),
    ],
)
def test_a_bad_limit_is_named(options, cause, run):
    finished = run(*COMMAND.split(), *options.split())
    assert finished.code == 1
    assert cause in finished.errors
