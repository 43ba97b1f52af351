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
    same = [bool((a.weights == b.weights).all()) for a, b in zip(*runs, strict=True)]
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
        ({"mean": RETURNS.mean()}, "either returns, or both"),
        (
            {"returns": None, "mean": RETURNS.mean()[1:], "covariance": RETURNS.cov()},
            "the same assets",
        ),
        ({"upper": 0.1}, "infeasible bounds"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        rebalance(**{"returns": RETURNS, "holdings": HELD} | change)
