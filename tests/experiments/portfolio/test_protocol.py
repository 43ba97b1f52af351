"""The bookkeeping of the walk-forward backtest."""

import numpy as np
import pandas as pd
import pytest

from convexlab.experiments.portfolio.protocol import EQUAL_WEIGHTS, Settings, walk_forward
from portfolio.markets import RETURNS


def test_weights_drift_with_the_prices_and_trading_back_is_charged():
    returns = pd.DataFrame([[0.0, 0.0], [2.0, 0.0], [0.0, 0.0]])
    settings = Settings(window=1, holding=1, risk_aversion=1.0, upper=1.0)

    first, second = walk_forward(returns, EQUAL_WEIGHTS, cost=0.01, settings=settings)

    # One of two assets triples. Going back to equal weights then trades half of the wealth.
    assert first.net_return == pytest.approx(1.0)
    np.testing.assert_allclose(second.held, [0.75, 0.25])
    assert second.net_return == pytest.approx(-0.005)


def test_the_backtest_does_not_look_ahead():
    altered = RETURNS.copy()
    altered.iloc[100:] = altered.iloc[100:, ::-1].to_numpy()

    def decisions(returns):
        periods = walk_forward(returns, "cost-aware", 1e-3, Settings(60, 20, 5.0, 0.5))
        return [period.weights for period in periods]

    pairs = zip(decisions(RETURNS), decisions(altered), strict=True)
    same = [np.allclose(first, second, atol=1e-9) for first, second in pairs]
    assert same[:4] == [True, True, True, False]  # the decisions on days 60, 80, 100 and 120
