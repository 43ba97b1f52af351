"""How the user's terms are matched and checked."""

import inspect

import numpy as np
import pandas as pd
import pytest

from convexlab.portfolio import rebalance
from convexlab.portfolio._terms import Terms
from portfolio.markets import BENCHMARK, GROUPS, HOLDINGS, RETURNS, TERMS


def test_the_terms_are_the_parameters_of_rebalance_with_their_defaults():
    parameters = inspect.signature(rebalance).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    assert defaults == Terms()._asdict() | {"value": None, "prices": None}


def test_everything_is_aligned_by_name():
    mean = RETURNS.mean()
    covariance = RETURNS.cov()
    costs = pd.Series(np.linspace(1e-5, 3e-4, 6), RETURNS.columns)
    plain = rebalance(
        mean=mean, covariance=covariance, holdings=HOLDINGS, cost=costs, upper={"asset 4": 0.1}
    )
    shuffled = rebalance(
        mean=mean[::-1],
        covariance=covariance.iloc[[2, 0, 1, 5, 4, 3], ::-1],
        holdings=HOLDINGS.sort_index().to_dict(),
        cost=costs.sample(frac=1, random_state=0),
        upper={"asset 4": 0.1},
    )
    assert plain.weights["asset 4"] <= 0.1
    pd.testing.assert_series_equal(shuffled.weights.sort_index(), plain.weights, atol=1e-7)


@pytest.mark.parametrize(
    "limits",
    [
        {"cash_limits": (-0.5, 1)},
        {"cash_limits": (None, None), "upper": 4.0, "risk_aversion": 0.05},
        {"cash_limits": (1, 1), "lower": -0.3},
        {"cash_limits": (-1, 0), "lower": -1.0, "max_gross": 3},
        {"lower": -1.0},
    ],
)
def test_an_answer_is_accepted_as_the_next_holdings(limits):
    terms = TERMS | {"risk_aversion": 1, "cost": 0} | limits
    first = rebalance(**terms)
    second = rebalance(**terms | {"holdings": first.weights, "cost": 0.001})
    assert second.success
    assert second.turnover == pytest.approx(0, abs=1e-6)
    assert "borrow" not in second.message


def test_holdings_that_borrow_too_much_are_brought_within_the_limits():
    result = rebalance(RETURNS, 1.5 * HOLDINGS, cash_limits=(0, 1))
    assert result.success
    assert result.cash >= 0
    assert "The holdings sum to 1.5" in result.message


@pytest.mark.parametrize("limits", [{"cash_limits": (None, 1)}, {"cash_limits": (-200, 1)}])
def test_holdings_in_per_cent_are_pointed_out_where_the_limits_allow_them(limits):
    assert (
        "The holdings sum to 100" in rebalance(RETURNS, 100 * HOLDINGS, upper=50, **limits).message
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"holdings": {"gold": 1.0}}, r"holdings names assets that have no returns: \['gold'\]"),
        ({"holdings": HOLDINGS * 100}, "holdings sum to 100"),
        ({"holdings": HOLDINGS * np.nan}, "holdings is missing"),
        ({"cost": {"asset 0": 0.1}}, "cost has no value for"),
        ({"cost": -1.0}, "cost must be non-negative"),
        ({"returns": RETURNS.replace(RETURNS.iloc[3, 2], np.nan)}, "'asset 2' at 3 is missing"),
        ({"returns": RETURNS.rename(columns={"asset 1": "asset 0"})}, "names an asset twice"),
        ({"returns": None, "mean": RETURNS.mean()}, "either returns, or both"),
        (
            {"returns": None, "mean": RETURNS.mean()[1:], "covariance": RETURNS.cov()},
            "the same assets",
        ),
        ({"horizon": 1e300, "risk_aversion": 1e10}, "horizon times risk_aversion"),
        ({"holdings": HOLDINGS * 1.5}, "unless cash_limits"),
        ({"holdings": HOLDINGS * 100, "cash_limits": (None, 1)}, "holdings sum to 100"),
        ({"cash_return": [0.01, 0.02]}, "cash_return must be one number"),
        ({"max_gross": -1}, "max_gross must be"),
        ({"tiers": [(0.1, 0.0)], "objective": "min_variance"}, "non-convex"),
        ({"tiers": [(0.2, 0.01), (0.1, 0.02)]}, r"tiers\[1\]: sizes must"),
        ({"upper": 0.1}, "infeasible bounds"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"returns": RETURNS, "holdings": HOLDINGS} | change
    with pytest.raises(ValueError, match=message):
        rebalance(**arguments)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"groups": GROUPS, "group_limits": {"Z": (0, 1)}},
            r"occurs in the columns.*\('sector', 'Z'\)",
        ),
        ({"groups": GROUPS, "group_limits": {"W": (0, 1)}}, "no asset of groups belongs to 'W'"),
        ({"groups": GROUPS[1:], "group_limits": {"X": (0, 1)}}, r"no row for \['a'\]"),
        ({"groups": GROUPS, "group_limits": {"X": 0.3}}, r"must be \(low, high\)"),
        ({"max_tracking_error": 0.1}, "needs a benchmark"),
        ({"benchmark": 100 * BENCHMARK}, "benchmark sums to 100"),
        ({"objective": "max_sharpe", "cash_return": 0.5}, "no portfolio earns more than cash"),
        ({"value": 100}, "both value and prices"),
    ],
)
def test_bad_terms_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        rebalance(**TERMS, **options)
