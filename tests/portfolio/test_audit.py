"""The audit rejects faulty weights and orders, whatever the search says of them."""

import numpy as np
import pytest

from convexlab.portfolio._audit import audit, audit_orders
from convexlab.portfolio._estimates import estimates_from
from convexlab.portfolio._orders import Orders
from convexlab.portfolio._problem import checked_problem
from convexlab.portfolio._subproblem import Solution
from convexlab.portfolio._terms import Terms
from portfolio.markets import BENCHMARK, GROUPS, TERMS

LONG_SHORT = np.array([0.7, -0.2, 0.5, 0, 0, 0, 0, 0])


def audited(x, gap=0.0, **limits):
    terms = Terms(**TERMS | {"lower": -1.0} | limits)
    problem = checked_problem(terms, estimates_from(terms))
    return problem, audit(problem, Solution(x, gap, scale=1.0, multipliers={}, nit=0))


@pytest.mark.parametrize(
    ("x", "limits", "name"),
    [
        (LONG_SHORT, {"lower": -0.2 + 1e-8}, "the weight of b"),
        (LONG_SHORT, {"upper": 0.6}, "the weight of a"),
        (LONG_SHORT, {"max_gross": 1.4 - 1e-8}, "max_gross"),
        (LONG_SHORT, {"max_turnover": 0.5}, "max_turnover"),
        (LONG_SHORT, {"max_volatility": 0.01}, "max_volatility"),
        (LONG_SHORT, {"benchmark": BENCHMARK, "max_tracking_error": 0.01}, "max_tracking_error"),
        (LONG_SHORT, {"groups": GROUPS, "group_limits": {"Y": (1e-8, None)}}, "Y"),
        (np.append(LONG_SHORT, 0), {"cash_limits": (0.1, 1)}, "the weight of cash"),
        (0.99 * LONG_SHORT, {}, "the sum of weights"),
    ],
)
def test_a_broken_limit_is_named_despite_a_gap_of_zero(x, limits, name):
    _, verdict = audited(x, **limits)
    assert not verdict.success
    assert verdict.message.endswith(f"These weights break {name}.")
    assert verdict.violation > 1e-9


@pytest.mark.parametrize(("gap", "success"), [(1e-9, True), (1e-7, False), (np.nan, False)])
def test_weights_at_their_limits_succeed_by_their_gap(gap, success):
    _, verdict = audited(LONG_SHORT, gap, max_gross=1.4, upper=0.7)
    assert verdict.success is success
    assert list(verdict.binding) == ["max_gross"]


def test_a_variance_of_zero_needs_no_other_proof():
    _, verdict = audited(np.eye(9)[-1], gap=1.0, objective="min_variance", cash_return=0)
    assert verdict.success
    assert verdict.gap == 0


@pytest.mark.parametrize(
    ("first_two", "success"), [((-50, 49), True), ((-50, 50), False), ((-51, 0), False)]
)
def test_orders_may_neither_overspend_nor_oversell(first_two, success):
    problem, verdict = audited(np.eye(8)[1], holdings={"a": 0.5, "b": 0.5}, lower=0.0)
    orders = Orders(np.pad(first_two, (0, 6)), prices=np.ones(8), value=100.0)
    outcome = audit_orders(problem, verdict, orders)
    assert outcome.success is success
    assert outcome.message.startswith("The gap is within" if success else "The orders need")
