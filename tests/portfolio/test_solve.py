"""Every objective under every kind of limit, against cvxpy."""

from itertools import product

import pytest

from convexlab.portfolio import rebalance
from convexlab.simplex import InfeasibleError
from portfolio.markets import BENCHMARK, GROUPS, LIMITS, TERMS
from portfolio.reference import Program

OBJECTIVES = ["utility", "min_variance", "min_tracking_error", "max_sharpe"]

# The best ratio holds the least cash allowed, which the reference does not.
CASES = [case for case in product(LIMITS, OBJECTIVES) if case != ("cash", "max_sharpe")]


@pytest.mark.parametrize(("limits", "objective"), CASES)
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
