import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexlab.portfolio import rebalance
from portfolio.markets import HELD, NAMES, TERMS

TIER_SIZE = 0.1
TIER_COST = 0.25


@pytest.mark.slow
@given(
    seed=st.integers(0, 10**6),
    value=st.sampled_from([30, 2e3, 1e7]),
    cost=st.sampled_from([0, 0.01, 0.2]),
    cash_limits=st.sampled_from([None, (0.1, 1)]),
)
def test_orders_never_spend_more_than_there_is(seed, value, cost, cash_limits):
    rng = np.random.default_rng(seed)
    prices = pd.Series(10 ** rng.uniform(0, 3, 8), NAMES)
    held = HELD * rng.choice([0, 0.7, 1])
    terms = TERMS | {"holdings": held, "cost": cost, "tiers": [(TIER_SIZE, TIER_COST)]}
    result = rebalance(**terms, value=value, prices=prices, cash_limits=cash_limits)

    # The money adds up.
    amounts = result.orders["shares"] * prices
    beyond_tier = (amounts.abs() - TIER_SIZE * value).clip(lower=0)
    costs = cost * amounts.abs() + (TIER_COST - cost) * beyond_tier
    cash_before = value * (1 - held.sum())
    assert result.cash_left == pytest.approx(cash_before - (amounts + costs).sum(), abs=1e-6)
    assert result.cash_left >= 0

    # Nothing is sold short, and only rounding and costs keep the weights from their target.
    reached = held + amounts / value
    assert reached.min() >= -1e-9
    assert result.order_distance == pytest.approx((reached - result.weights).abs().sum())
    assert result.order_distance <= 2 * prices.sum() / value + 1.01 * result.cost


def test_a_limit_that_whole_shares_cannot_keep_is_named():
    result = rebalance(**TERMS | {"holdings": None}, lower={"a": 0.05}, value=100, prices=1000.0)
    assert not result.orders["shares"].any()
    assert result.cash_left == 100
    assert result.order_breaches == {"the weight of a": 0.05}


@pytest.mark.parametrize(("invested", "floor"), [(1.0, 0.2), (0.9, 0.5), (1.5, 0.1)])
def test_costs_that_eat_into_the_least_cash_are_named(invested, floor):
    terms = TERMS | {"holdings": invested * HELD, "cost": 0.2, "risk_aversion": 0}
    result = rebalance(**terms, cash_limits=(floor, 1), value=1e6, prices=1.0)
    shortfall = floor - result.cash_left / 1e6
    assert shortfall > 0.01
    assert result.order_breaches == {"the weight of cash": pytest.approx(shortfall)}
    assert "order_breaches" in result.message


@pytest.mark.parametrize("floor", [0.0, -0.2])
def test_sales_that_repay_a_loan_also_pay_for_their_costs(floor):
    terms = TERMS | {"holdings": 1.5 * HELD, "cost": 0.2, "risk_aversion": 0}
    result = rebalance(**terms, cash_limits=(floor, 1), value=1e6, prices=10.0)
    proceeds = -(result.orders["amount"] + result.orders["cost"]).sum()
    assert result.success
    assert result.cash_left == pytest.approx(proceeds - 0.5e6, abs=1e-6)
    assert 0 <= result.cash_left - floor * 1e6 < 80
    assert result.order_breaches == {}


def test_holdings_at_the_limit_of_borrowing_need_no_order():
    terms = TERMS | {"holdings": (1.5 + 1e-14) * HELD, "cost": 0.5}
    result = rebalance(**terms, cash_limits=(-0.5, 1), value=1e6, prices=10.0)
    assert not result.orders["shares"].any()
    assert result.order_breaches == {}


def test_orders_that_round_past_the_gross_exposure_say_so():
    short = {"lower": {"a": -1.0}, "upper": {"a": -0.16}, "cash_limits": (0, 2), "max_gross": 0.16}
    result = rebalance(**TERMS | {"holdings": None}, **short, value=100, prices=10.0)
    assert result.orders["shares"]["a"] == -2
    assert result.order_breaches == {"max_gross": pytest.approx(0.04)}


@pytest.mark.parametrize("lower", [0.0, -0.1])
@pytest.mark.parametrize("objective", ["utility", "min_variance"])
@pytest.mark.parametrize("cost", [0.004, 0.05])
def test_a_short_beyond_its_bound_is_bought_back_before_other_purchases(lower, objective, cost):
    terms = TERMS | {"holdings": {"a": -0.3, "b": 1.3}, "cost": cost, "objective": objective}
    bound = {"a": lower}
    result = rebalance(**terms, lower=bound, upper=bound | {"b": 2}, value=1e5, prices=10.0)
    assert result.success
    assert result.orders["shares"]["a"] == round(1e4 * (lower + 0.3))
    assert result.cash_left >= 0
    assert result.order_breaches == {}


def test_a_short_that_no_sale_can_pay_for_is_bought_back_in_part():
    terms = TERMS | {"holdings": {"a": -0.3, "b": 1.3}}
    result = rebalance(**terms, lower={"b": 1.0}, value=1e5, prices=10.0)
    assert result.orders["shares"][["a", "b"]].tolist() == [2976, -3000]
    assert list(result.order_breaches) == ["the weight of a"]
