import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import LedoitWolf

from convexlab.experiments.portfolio import Settings, walk_forward
from convexlab.portfolio import rebalance


def draw_returns(periods, assets):
    rng = np.random.default_rng(0)
    values = rng.normal(0.001, 0.02, (periods, assets)) + rng.normal(0, 0.01, (periods, 1))
    return pd.DataFrame(values, columns=[f"asset {i}" for i in range(assets)])


RETURNS = draw_returns(200, 6)
HELD = pd.Series([0.5, 0.3, 0.2], ["asset 4", "asset 0", "asset 2"])


@pytest.mark.parametrize("shape", [(200, 6), (8, 40)])
def test_agrees_with_cvxpy(shape):
    returns = draw_returns(*shape)
    result = rebalance(
        returns,
        HELD,
        cost=0.002,
        sell_cost=0.004,
        tiers=[(0.1, 0.01)],
        horizon=20,
        lower=-0.1,
        upper=0.4,
    )
    held, w = HELD.reindex(returns.columns, fill_value=0).to_numpy(), cp.Variable(shape[1])
    cost = 0.002 * cp.pos(w - held) + 0.004 * cp.neg(w - held)
    cost = cp.sum(cost + 0.008 * cp.pos(w - held - 0.1) + 0.006 * cp.pos(held - w - 0.1))
    risk = cp.quad_form(w, LedoitWolf().fit(returns).covariance_)
    objective = 20 * (2.5 * risk - returns.mean().to_numpy() @ w) + cost
    optimum = cp.Problem(cp.Minimize(objective), [cp.sum(w) == 1, w >= -0.1, w <= 0.4]).solve(
        cp.CLARABEL
    )
    assert result.fun == pytest.approx(optimum, abs=1e-7)
    w.value = result.weights.to_numpy()
    assert result.cost == pytest.approx(cost.value)
    assert result.turnover == pytest.approx(result.trades.abs().sum())
    assert list(result.trades.index) == list(returns.columns)


def test_everything_is_aligned_by_name():
    mean, covariance = RETURNS.mean(), RETURNS.cov()
    costs = pd.Series(np.linspace(1e-5, 3e-4, 6), RETURNS.columns)
    plain = rebalance(
        mean=mean, covariance=covariance, holdings=HELD, cost=costs, upper={"asset 4": 0.1}
    )
    shuffled = rebalance(
        mean=mean[::-1],
        covariance=covariance.iloc[[2, 0, 1, 5, 4, 3], ::-1],
        holdings=HELD.sort_index().to_dict(),
        cost=costs.sample(frac=1, random_state=0),
        upper={"asset 4": 0.1},
    )
    assert plain.weights["asset 4"] <= 0.1
    pd.testing.assert_series_equal(shuffled.weights.sort_index(), plain.weights, atol=1e-7)


def test_a_high_cost_means_no_trade_at_all():
    assert rebalance(RETURNS, HELD, cost=0.5).turnover == 0


def test_the_backtest_does_not_look_ahead():
    altered = RETURNS.copy()
    altered.iloc[100:] = altered.iloc[100:, ::-1].to_numpy()
    runs = [
        list(walk_forward(r, "cost-aware", 1e-3, Settings(60, 20, 5.0, 0.5)))
        for r in (RETURNS, altered)
    ]
    same = [np.allclose(a.weights, b.weights, atol=1e-9) for a, b in zip(*runs, strict=True)]
    assert same[:4] == [True, True, True, False]  # the decisions on days 60, 80, 100 and 120


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"holdings": {"gold": 1.0}}, r"holdings names assets that have no returns: \['gold'\]"),
        ({"holdings": HELD * 100}, "holdings sum to 100"),
        ({"holdings": HELD * np.nan}, "holdings is missing"),
        ({"cost": {"asset 0": 0.1}}, "cost has no value for"),
        ({"cost": -1.0}, "cost must be non-negative"),
        ({"returns": RETURNS.replace(RETURNS.iloc[3, 2], np.nan)}, "'asset 2' at 3 is missing"),
        ({"returns": RETURNS.rename(columns={"asset 1": "asset 0"})}, "names an asset twice"),
        ({"returns": None, "mean": RETURNS.mean()}, "either returns, or both"),
        (
            {"returns": None, "mean": RETURNS.mean()[1:], "covariance": RETURNS.cov()},
            "the same assets",
        ),
        ({"horizon": 1e300, "risk_aversion": 1e10}, "horizon times risk_aversion"),
        ({"upper": 0.1}, "infeasible bounds"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        rebalance(**{"returns": RETURNS, "holdings": HELD} | change)


CASH = {
    "zero": lambda n: np.zeros(n),
    "constant": lambda n: np.full(n, 1e-4),
    "from rounded prices": lambda n: (
        pd.Series(100 * 1.0001 ** np.arange(n + 1)).round(3).pct_change()[1:].to_numpy()
    ),
}


@pytest.mark.parametrize("shape", [(200, 6), (8, 40)])
@pytest.mark.parametrize("kind", CASH)
def test_cash_gets_no_risk_and_changes_no_other_estimate(kind, shape):
    stocks, cash = draw_returns(*shape), CASH[kind](shape[0])
    result = rebalance(stocks.assign(cash=cash), cost=0.0, risk_aversion=300)
    w, covariance = cp.Variable(shape[1] + 1, nonneg=True), LedoitWolf().fit(stocks).covariance_
    risk = cp.quad_form(w[:-1], covariance) + cash.var() * cp.square(w[-1])
    objective = 150 * risk - np.r_[stocks.mean(), cash.mean()] @ w
    cp.Problem(cp.Minimize(1e3 * objective), [cp.sum(w) == 1]).solve(cp.CLARABEL)
    np.testing.assert_allclose(result.x, w.value, atol=1e-4)


def test_two_rows_or_constant_columns_are_enough():
    for seed in range(60):
        assert rebalance(pd.DataFrame(np.random.default_rng(seed).normal(0, 0.01, (2, 10)))).success
    assert rebalance(pd.DataFrame({"a": [0.01] * 3, "b": [0.02] * 3})).x.tolist() == [0, 1]


@pytest.mark.parametrize("rounded", [lambda c: c.astype("float32"), lambda c: c.round(7)])
def test_a_rounded_covariance_is_repaired_and_a_wrong_one_is_named(rounded):
    returns = draw_returns(8, 40)
    mean, covariance = returns.mean(), returns.cov()
    result = rebalance(mean=mean, covariance=rounded(covariance), horizon=21)
    assert "covariance was symmetric and positive semidefinite only" in result.message
    exact = rebalance(mean=mean, covariance=covariance, horizon=21)
    np.testing.assert_allclose(result.x, exact.x, atol=2e-3)
    with pytest.raises(ValueError, match=r"^covariance is not positive semidefinite"):
        rebalance(mean=mean, covariance=rounded(covariance - 1e-5 * np.eye(40)))
