"""Every objective under every kind of limit, against cvxpy."""

from itertools import product

import numpy as np
import pytest

from convexlab.portfolio import rebalance
from convexlab.simplex import InfeasibleError
from portfolio.judge import RIGHT, RIGHTLY_REFUSED, verdict_on
from portfolio.markets import BENCHMARK, COVARIANCE, GROUPS, LIMITS, MEAN, RETURNS, TERMS
from portfolio.random_problems import draw_case
from portfolio.reference import Program

OBJECTIVES = ["utility", "min_variance", "min_tracking_error", "max_sharpe"]


@pytest.mark.parametrize(("limits", "objective"), list(product(LIMITS, OBJECTIVES)))
def test_every_objective_under_every_limit(limits, objective):
    program = Program(LIMITS[limits])
    result = rebalance(**TERMS, **LIMITS[limits], objective=objective, benchmark=BENCHMARK)
    assert result.success
    assert result.fun == pytest.approx(program.optimum(objective), rel=1e-6, abs=1e-8)

    program.evaluate_at(result.x)
    assert result.volatility == pytest.approx(program.volatility.value)
    assert result.tracking_error == pytest.approx(program.tracking_error.value)
    assert result.weights.sum() + result.cash == pytest.approx(1)
    assert result.weights.min() > -1e-9
    for limit in program.limits:
        assert limit.violation().max() < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_random_problems_agree_with_cvxpy(seed):
    verdicts = {index: verdict_on(draw_case(seed, index)) for index in range(100)}
    is_good = (RIGHT, RIGHTLY_REFUSED)
    assert {index: each for index, each in verdicts.items() if each[0] not in is_good} == {}


@pytest.mark.parametrize("cap", [1e-3, 1e-4, 1e-5])
def test_a_cap_may_hold_the_answer_far_from_a_riskless_optimum(cap):
    benchmark = dict.fromkeys(RETURNS, 1 / 6)
    result = rebalance(
        RETURNS,
        objective="min_variance",
        cash_return=0,
        benchmark=benchmark,
        max_tracking_error=cap,
    )
    # The safest portfolio within the cap is the benchmark, thinned with cash.
    of_benchmark = rebalance(RETURNS, upper=1 / 6).volatility
    assert result.success
    assert result.volatility == pytest.approx(of_benchmark - cap, rel=1e-7)


def test_unbounded_weights_have_the_closed_forms():
    terms = {"mean": MEAN, "covariance": COVARIANCE, "cost": 0, "lower": -np.inf, "upper": np.inf}
    safest = np.linalg.solve(COVARIANCE, np.ones(8))
    tangency = np.linalg.solve(COVARIANCE, MEAN)
    for goal, expected in [
        ({"objective": "min_variance"}, safest / safest.sum()),
        ({"objective": "max_sharpe"}, tangency / tangency.sum()),
        ({"risk_aversion": 0.5, "cash_limits": (None, None)}, tangency / 0.5),
    ]:
        result = rebalance(**terms, **goal)
        assert result.success
        assert result.x == pytest.approx(expected, abs=1e-6)

    with pytest.raises(ValueError, match="ever larger positions"):
        rebalance(**terms, risk_aversion=0)


def test_a_cap_at_the_least_volatility_is_met():
    safest = rebalance(**TERMS, objective="min_variance")
    result = rebalance(**TERMS, max_volatility=safest.volatility)
    assert result.success
    assert result.x == pytest.approx(safest.x, abs=1e-3)


def test_the_best_ratio_holds_the_least_cash_allowed():
    result = rebalance(**TERMS, objective="max_sharpe", cash_limits=(0.1, 0.5))
    assert result.cash == 0.1
    assert result.at_bounds == ["cash"]


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"max_volatility": 0.01}, "max_volatility cannot be met.*the least that it can be"),
        (
            {"max_volatility": 0.05, "max_tracking_error": 0.001},
            "max_tracking_error, max_volatility",
        ),
        (
            {"group_limits": {"X": (0.6, 1), "U": (0, 1), "Y": (0.6, 1)}},
            "limits: X, Y cannot be met together",
        ),
    ],
)
def test_a_conflict_is_named_in_the_users_words(limits, cause):
    with pytest.raises(InfeasibleError, match=cause):
        rebalance(**TERMS, groups=GROUPS, benchmark=BENCHMARK, **limits)
