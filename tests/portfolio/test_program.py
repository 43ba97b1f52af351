"""The cap on gross exposure, for which an asset is split into a long and a short leg."""

import numpy as np
import pandas as pd
import pytest

from convexlab.portfolio import rebalance
from convexlab.simplex import InfeasibleError
from portfolio.judge import RIGHT, verdict_on
from portfolio.markets import LOADINGS, NAMES, SPECIFIC, TERMS, case_of

LONG_SHORT = TERMS | {
    "holdings": pd.Series([0.6, -0.3, 0.2, -0.1, 0.4, 0.3, 0, -0.1], NAMES),
    "lower": -1.0,
    "max_gross": 1.25,
}


@pytest.mark.parametrize(
    ("goal", "change"),
    [
        ("utility", {"tiers": [(0.05, 0.006), (0.35, 0.01, 0.02)]}),
        ("utility", {"lower": -np.inf, "upper": np.inf, "risk_aversion": 0}),
        ("utility", {"cash_limits": (-1, 1), "max_turnover": 1.5, "risk_aversion": 1}),
        ("min_variance", {"max_gross": 1.05}),
        ("max_sharpe", {"max_volatility": 0.08}),
        ("frontier", {}),
    ],
)
def test_agrees_with_cvxpy(goal, change):
    assert verdict_on(case_of(goal, LONG_SHORT | change)) == (RIGHT, "")


def test_factors_give_the_answer_of_their_covariance():
    factors = {"covariance": None, "loadings": LOADINGS, "specific": SPECIFIC}
    expected = rebalance(**LONG_SHORT).x
    assert rebalance(**LONG_SHORT | factors).x == pytest.approx(expected, abs=1e-6)


def test_the_multiplier_is_what_more_exposure_gains():
    step = 1e-5
    tight = rebalance(**LONG_SHORT)
    looser = rebalance(**LONG_SHORT | {"max_gross": 1.25 + step})
    assert tight.binding == {"max_gross": pytest.approx((tight.fun - looser.fun) / step, rel=1e-2)}


def test_only_cash_lets_the_exposure_fall_below_one():
    assert rebalance(**TERMS, max_gross=0.5, cash_return=0).cash == pytest.approx(0.5)
    with pytest.raises(InfeasibleError, match="max_gross cannot be met"):
        rebalance(**TERMS, max_gross=0.5)
