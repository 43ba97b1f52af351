"""What the result says beyond the weights."""

import numpy as np
import pandas as pd
import pytest

from convexlab.portfolio import rebalance
from portfolio.markets import NAMES, TERMS


def test_binding_limits_come_with_what_they_cost():
    step = 1e-5
    tight = rebalance(**TERMS, max_volatility=0.07, max_turnover=5, upper={"b": 0.01})
    looser = rebalance(**TERMS, max_volatility=0.07 + step, upper={"b": 0.01})
    slope = (tight.fun - looser.fun) / step
    assert tight.binding == {"max_volatility": pytest.approx(slope, rel=1e-2)}


def test_only_sample_means_draw_a_caution():
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (60, 8)), columns=NAMES)
    assert "concentrated" in rebalance(returns, horizon=250).message
    for remedy in ({"upper": 0.2}, {"mean": returns.mean()}, {"objective": "min_variance"}):
        assert rebalance(returns, horizon=250, **remedy).caution == ""
