"""`rebalance` from returns, with costs and bounds."""

import cvxpy as cp
import pytest
from sklearn.covariance import LedoitWolf

from convexlab.portfolio import rebalance
from portfolio.markets import HOLDINGS, RETURNS, SHAPES, draw_returns


@pytest.mark.parametrize("shape", SHAPES)
def test_agrees_with_cvxpy(shape):
    returns = draw_returns(*shape)
    result = rebalance(
        returns,
        HOLDINGS,
        cost=0.002,
        sell_cost=0.004,
        tiers=[(0.1, 0.01)],
        horizon=20,
        lower=-0.1,
        upper=0.4,
    )

    weights = cp.Variable(shape[1])
    trades = weights - HOLDINGS.reindex(returns.columns, fill_value=0).to_numpy()
    first_tier = 0.002 * cp.pos(trades) + 0.004 * cp.neg(trades)
    surcharge = 0.008 * cp.pos(trades - 0.1) + 0.006 * cp.neg(trades + 0.1)
    cost = cp.sum(first_tier + surcharge)
    variance = cp.quad_form(weights, LedoitWolf().fit(returns).covariance_)
    objective = 20 * (5 * variance / 2 - returns.mean().to_numpy() @ weights) + cost
    limits = [cp.sum(weights) == 1, weights >= -0.1, weights <= 0.4]
    optimum = cp.Problem(cp.Minimize(objective), limits).solve(cp.CLARABEL)
    assert result.fun == pytest.approx(optimum, abs=1e-7)

    weights.value = result.weights.to_numpy()
    assert result.cost == pytest.approx(cost.value)
    assert result.turnover == pytest.approx(result.trades.abs().sum())
    assert list(result.trades.index) == list(returns.columns)


def test_a_high_cost_means_no_trade_at_all():
    assert rebalance(RETURNS, HOLDINGS, cost=0.5).turnover == 0
