"""The best Sharpe ratio where cash, flat columns and empty books make it degenerate."""

import numpy as np
import pandas as pd
import pytest

from convexlab.portfolio import rebalance
from portfolio.judge import RIGHT, verdict_on
from portfolio.markets import COVARIANCE, HORIZON, MEAN, NAMES, RETURNS, TERMS, case_of

FROM_CASH = TERMS | {"holdings": None}
MARKET_NEUTRAL = {"cash_limits": (1, 1), "lower": -0.3, "upper": 0.3}


def with_flat_column(mean):
    names = [*NAMES, "halted"]
    return FROM_CASH | {
        "mean": pd.Series([*MEAN, mean], names),
        "covariance": COVARIANCE.reindex(index=names, columns=names, fill_value=0.0),
        "cost": 0.0,
    }


def best(terms):
    return rebalance(objective="max_sharpe", **terms)


@pytest.mark.parametrize(
    "terms",
    [
        TERMS | {"cash_limits": (0, 0.9), "max_volatility": 0.02},
        FROM_CASH | {"cash_return": 0.002, "upper": 0.1},
        FROM_CASH | {"cash_limits": (-1, -0.2), "tiers": [(0.1, 0.02)]},
        FROM_CASH | MARKET_NEUTRAL,
        TERMS | MARKET_NEUTRAL | {"max_gross": 0.5},
        with_flat_column(0.0),
        with_flat_column(0.0) | MARKET_NEUTRAL,
        with_flat_column(0.002) | {"cash_return": 0.002, "max_volatility": 0.01},
        with_flat_column(0.002) | {"upper": 0.5},
    ],
)
def test_no_portfolio_within_the_limits_has_a_better_ratio(terms):
    assert verdict_on(case_of("max_sharpe", terms)) == (RIGHT, "")


@pytest.mark.parametrize("tol", [1e-2, 1e-8])
@pytest.mark.parametrize("cash_limits", [(0, 1), (-0.5, 1), (-0.5, 0.5), (None, None)])
def test_cash_that_changes_no_ratio_is_neither_held_nor_borrowed(cash_limits, tol):
    result = best(FROM_CASH | {"cash_limits": cash_limits, "tol": tol})
    assert result.success
    assert result.cash == 0
    assert result.x == pytest.approx(best(FROM_CASH).x, abs=1e-7)


def test_unlimited_borrowing_for_unlimited_weights_is_refused_only_if_it_helps():
    unlimited = FROM_CASH | {"cash_limits": (None, None), "upper": np.inf}
    assert best(unlimited).x == pytest.approx(best(FROM_CASH).x, abs=1e-7)
    worst = MEAN.idxmin()
    with pytest.raises(ValueError, match="ever larger positions"):
        best(unlimited | {"lower": {worst: 0.5}})


@pytest.mark.parametrize("cash_limits", [(None, -200), (-100, -100), (None, -3000)])
def test_a_large_debt_that_is_demanded_is_not_taken_for_an_unlimited_one(cash_limits):
    result = best(FROM_CASH | {"cash_limits": cash_limits, "upper": np.inf})
    assert result.success
    assert result.x == pytest.approx((1 - cash_limits[1]) * best(FROM_CASH).x, rel=1e-5)


def test_lower_bounds_may_need_the_debt():
    terms = FROM_CASH | {"cash_limits": (-1, 1), "lower": 0.2}
    assert verdict_on(case_of("max_sharpe", terms)) == (RIGHT, "")


def test_a_column_of_zero_returns_is_left_out():
    result = best({"returns": RETURNS.assign(halted=0.0), "cost": 0})
    assert result.success
    assert result.x == pytest.approx([*best({"returns": RETURNS, "cost": 0}).x, 0], abs=1e-7)


def test_a_book_that_sums_to_zero_grows_until_it_meets_a_limit():
    # Without bounds, the best direction is the tangency portfolio of the means less a constant.
    precision = np.linalg.inv(COVARIANCE)
    direction = precision @ (MEAN - precision.sum(axis=0) @ MEAN / precision.sum())
    result = best(FROM_CASH | MARKET_NEUTRAL | {"cost": 0})
    assert result.success
    assert result.x == pytest.approx(0.3 * direction / np.abs(direction).max(), abs=1e-7)
    assert -result.fun == pytest.approx(np.sqrt(HORIZON * direction @ MEAN))


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        (with_flat_column(0.002), r"without risk, of \['halted'\]"),
        (with_flat_column(0.002) | {"cash_return": 0.001}, r"without risk, of \['halted'\]"),
        (
            {"mean": MEAN.abs()[:2], "loadings": pd.DataFrame([0.1, -0.2], NAMES[:2])},
            r"without risk, of \['a', 'b'\]",
        ),
        (with_flat_column(0.1) | {"cash_return": 0.1}, "no portfolio earns more than cash"),
        (FROM_CASH | MARKET_NEUTRAL | {"cost": 0.5}, "no portfolio earns more than cash"),
    ],
)
def test_a_ratio_without_a_maximum_is_explained(terms, cause):
    with pytest.raises(ValueError, match=cause):
        best(terms)


def test_limits_that_leave_only_cash_have_no_best_ratio():
    mean = pd.Series([0.19, 0.34, -0.04])
    cost = pd.Series([0.0002, 0.0003, 0.001])
    terms = {"mean": mean, "covariance": np.eye(3), "cost": cost, "upper": 0.5}
    with pytest.raises(ValueError, match="no portfolio earns more than cash"):
        rebalance(objective="max_sharpe", cash_limits=(1, 1), **terms)
