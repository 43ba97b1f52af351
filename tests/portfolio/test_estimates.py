"""The mean and the covariance: estimated from returns, or the user's own."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import LedoitWolf

from convexlab.portfolio import rebalance
from portfolio.markets import COVARIANCE, LOADINGS, MEAN, SHAPES, SPECIFIC, TERMS, draw_returns


def cash_returns(kind, periods):
    if kind == "from rounded prices":
        prices = pd.Series(100 * 1.0001 ** np.arange(periods + 1)).round(3)
        return prices.pct_change().to_numpy()[1:]
    return np.full(periods, 1e-4 if kind == "constant" else 0.0)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["zero", "constant", "from rounded prices"])
def test_cash_gets_no_risk_and_changes_no_other_estimate(kind, shape):
    stocks = draw_returns(*shape)
    cash = cash_returns(kind, len(stocks))
    result = rebalance(stocks.assign(cash=cash), cost=0.0, risk_aversion=300)

    weights = cp.Variable(shape[1] + 1, nonneg=True)
    covariance = LedoitWolf().fit(stocks).covariance_
    variance = cp.quad_form(weights[:-1], covariance) + cash.var() * cp.square(weights[-1])
    objective = 300 * variance / 2 - np.append(stocks.mean(), cash.mean()) @ weights
    cp.Problem(cp.Minimize(1e3 * objective), [cp.sum(weights) == 1]).solve(cp.CLARABEL)
    np.testing.assert_allclose(result.x, weights.value, atol=1e-4)


def test_two_rows_are_enough():
    for seed in range(60):
        returns = pd.DataFrame(np.random.default_rng(seed).normal(0, 0.01, (2, 10)))
        assert rebalance(returns).success


def test_constant_columns_are_enough():
    returns = pd.DataFrame({"a": [0.01] * 3, "b": [0.02] * 3})
    assert rebalance(returns).x.tolist() == [0, 1]


@pytest.mark.parametrize(
    "rounded",
    [lambda matrix: matrix.astype("float32"), lambda matrix: matrix.round(7)],
    ids=["float32", "seven decimals"],
)
def test_a_rounded_covariance_is_repaired_and_a_wrong_one_is_named(rounded):
    returns = draw_returns(8, 40)
    mean = returns.mean()
    covariance = returns.cov()

    result = rebalance(mean=mean, covariance=rounded(covariance), horizon=21)
    exact = rebalance(mean=mean, covariance=covariance, horizon=21)
    assert "covariance was symmetric and positive semidefinite only" in result.message
    np.testing.assert_allclose(result.x, exact.x, atol=2e-3)

    with pytest.raises(ValueError, match=r"^covariance is not positive semidefinite"):
        rebalance(mean=mean, covariance=rounded(covariance - 1e-5 * np.eye(40)))


def test_a_factor_model_equals_its_matrix():
    factor_covariance = pd.DataFrame([[1, 0.5], [0.5, 2]], LOADINGS.columns, LOADINGS.columns)
    matrix = LOADINGS @ factor_covariance @ LOADINGS.T + np.diag(SPECIFIC)
    from_factors = rebalance(
        mean=MEAN,
        loadings=LOADINGS[::-1],
        specific=SPECIFIC,
        factor_covariance=factor_covariance,
        cash_return=0.005,
    )
    from_matrix = rebalance(mean=MEAN, covariance=matrix, cash_return=0.005)
    assert from_factors.x == pytest.approx(from_matrix.x, abs=1e-6)


def test_any_matrix_serves_where_risk_does_not_count():
    terms = TERMS | {"covariance": -COVARIANCE, "risk_aversion": 0}
    assert rebalance(**terms).weights.idxmax() == MEAN.idxmax()
    with pytest.raises(ValueError, match="not positive semidefinite"):
        rebalance(**terms, max_volatility=0.1)
