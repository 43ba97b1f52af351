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


def test_a_group_named_like_another_limit_keeps_its_own_multiplier():
    def binding(name):
        groups = pd.Series([name] * 3 + ["rest"] * 5, NAMES)
        limits = {name: (0.35, 0.35)}
        return rebalance(**TERMS, groups=groups, group_limits=limits, max_turnover=0.6).binding

    plain = binding("first")
    assert binding("max_turnover") == {
        "group 'max_turnover'": plain["first"],
        "max_turnover": plain["max_turnover"],
    }


def test_a_result_without_binding_limits_can_be_printed():
    assert "binding: {}" in str(rebalance(**TERMS))


def test_only_sample_means_draw_a_caution():
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (60, 8)), columns=NAMES)
    assert "concentrated" in rebalance(returns, horizon=250).message
    for remedy in ({"upper": 0.2}, {"mean": returns.mean()}, {"objective": "min_variance"}):
        assert rebalance(returns, horizon=250, **remedy).caution == ""
