"""Limits, objectives, frontiers and orders, against cvxpy and skfolio."""

from itertools import product

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexlab.portfolio import frontier, rebalance
from convexlab.simplex import InfeasibleError

RNG, NAMES = np.random.default_rng(0), list("abcdefgh")
LOADINGS = pd.DataFrame(RNG.normal(0.02, 0.03, (8, 2)), NAMES, ["market", "size"])
SPECIFIC, MEAN = (
    pd.Series(values, NAMES) for values in (RNG.uniform(2e-4, 3e-3, 8), RNG.normal(0.008, 0.005, 8))
)
COVARIANCE = LOADINGS @ LOADINGS.T + np.diag(SPECIFIC)
HELD, BENCHMARK = pd.Series(RNG.dirichlet(np.ones(8)), NAMES), pd.Series(1 / 8, NAMES)
GROUPS = pd.DataFrame(
    {"sector": list("XXXYYZZZ"), "land": list("UVUVUVUZ"), "beta": RNG.normal(1, 0.3, 8)}, NAMES
)
TERMS = {"holdings": HELD, "mean": MEAN, "covariance": COVARIANCE, "horizon": 12, "cost": 0.004}
ROOT = np.linalg.cholesky(12 * COVARIANCE).T
LIMITS = {
    "none": {},
    "groups": {
        "groups": GROUPS,
        "group_limits": {"X": (0.4, None), ("land", "Z"): (0.05, 0.1), "beta": (None, 0.95)},
    },
    "turnover": {"max_turnover": 0.3},
    "volatility": {"max_volatility": 0.07},
    "tracking": {"max_tracking_error": 0.03},
    "all caps": {"max_volatility": 0.066, "max_tracking_error": 0.04, "max_turnover": 0.8},
    "cash": {
        "cash_return": 0.004,
        "cash_limits": (0.02, 0.5),
        "max_volatility": 0.07,
        "max_turnover": 1.0,
    },
}


def program(limits):
    """Weights scaled by k, so that a ratio becomes a program too."""
    w, cash, k = cp.Variable(8, nonneg=True), cp.Variable(), cp.Variable(nonneg=True)
    trades, (least, most) = cp.norm1(w - k * HELD.to_numpy()), limits.get("cash_limits", (0, 0))
    volatility, tracking = cp.norm(ROOT @ w), cp.norm(ROOT @ (w - k * BENCHMARK.to_numpy()))
    rules = [cp.sum(w) + cash == k, cash >= least * k, cash <= most * k]
    capped = {"max_turnover": trades, "max_volatility": volatility, "max_tracking_error": tracking}
    rules += [value <= limits[name] * k for name, value in capped.items() if name in limits]
    if "groups" in limits:
        rules += [
            cp.sum(w[:3]) >= 0.4 * k,
            w[7] >= 0.05 * k,
            w[7] <= 0.1 * k,
            GROUPS["beta"].to_numpy() @ w <= 0.95 * k,
        ]
    rate = 12 * limits.get("cash_return", 0)
    return (
        w,
        k,
        12 * MEAN.to_numpy() @ w + rate * cash - 0.004 * trades,
        volatility,
        tracking,
        rate,
        rules,
    )


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        case
        for case in product(LIMITS, ["utility", "min_variance", "min_tracking_error", "max_sharpe"])
        if case != ("cash", "max_sharpe")
    ],
)
def test_every_objective_under_every_limit(name, objective):
    w, k, net, volatility, tracking, rate, rules = program(LIMITS[name])
    goal, norm = {
        "utility": (2.5 * volatility**2 - net, k == 1),
        "min_variance": (volatility**2 / 2, k == 1),
        "min_tracking_error": (tracking**2 / 2, k == 1),
        "max_sharpe": (rate * k - net, volatility <= 1),
    }[objective]
    optimum = cp.Problem(cp.Minimize(goal), [*rules, norm]).solve(cp.CLARABEL)
    result = rebalance(**TERMS, **LIMITS[name], objective=objective, benchmark=BENCHMARK)
    assert result.success
    assert result.fun == pytest.approx(optimum, rel=1e-6, abs=1e-8)
    w.value, k.value = result.x, 1.0
    assert [result.volatility, result.tracking_error] == pytest.approx(
        [volatility.value, tracking.value]
    )
    assert result.weights.sum() + result.cash == pytest.approx(1)
    assert max(rule.violation().max() for rule in rules[3:] or [w >= 0]) < 1e-9


def test_binding_limits_come_with_what_they_cost():
    base = rebalance(**TERMS, max_volatility=0.07, max_turnover=5, upper={"b": 0.01})
    looser = rebalance(**TERMS, max_volatility=0.07 + 1e-5, upper={"b": 0.01})
    assert base.binding == {
        "max_volatility": pytest.approx((base.fun - looser.fun) / 1e-5, rel=1e-2)
    }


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


def test_a_factor_model_equals_its_matrix():
    among = pd.DataFrame([[1, 0.5], [0.5, 2]], LOADINGS.columns, LOADINGS.columns)
    matrix = LOADINGS @ among @ LOADINGS.T + np.diag(SPECIFIC)
    factors = rebalance(
        mean=MEAN,
        loadings=LOADINGS[::-1],
        specific=SPECIFIC,
        factor_covariance=among,
        cash_return=0.005,
    )
    assert factors.x == pytest.approx(
        rebalance(mean=MEAN, covariance=matrix, cash_return=0.005).x, abs=1e-6
    )


def test_without_a_price_of_risk_any_matrix_serves():
    terms = TERMS | {"covariance": -COVARIANCE, "risk_aversion": 0}
    assert rebalance(**terms).weights.idxmax() == MEAN.idxmax()
    with pytest.raises(ValueError, match="not positive semidefinite"):
        rebalance(**terms, max_volatility=0.1)


def test_only_sample_means_draw_a_caution():
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (60, 8)), columns=NAMES)
    assert "concentrated" in rebalance(returns, horizon=250).message
    for remedy in ({"upper": 0.2}, {"mean": returns.mean()}, {"objective": "min_variance"}):
        assert rebalance(returns, horizon=250, **remedy).caution == ""


@pytest.mark.parametrize("name", ["none", "groups", "turnover", "tracking"])
def test_no_portfolio_beats_a_point_of_the_frontier(name):
    found = frontier(**TERMS, **LIMITS[name], benchmark=BENCHMARK, points=7)
    assert (found.success, len(found.weights)) == (True, 7)
    assert (np.diff(found.table["volatility"]) > 0).all()
    _, k, net, volatility, *_, rules = program(LIMITS[name])
    for point in found.table[1:].itertuples():
        best = cp.Problem(cp.Maximize(net), [*rules, k == 1, volatility <= point.volatility]).solve(
            cp.CLARABEL
        )
        assert point.expected_return - point.cost == pytest.approx(best, abs=1e-6)


@given(
    st.integers(0, 10**6),
    st.sampled_from([30, 2e3, 1e7]),
    st.sampled_from([0, 0.01, 0.2]),
    st.booleans(),
)
def test_orders_never_spend_more_than_there_is(seed, value, cost, with_cash):
    rng = np.random.default_rng(seed)
    prices, held = pd.Series(10 ** rng.uniform(0, 3, 8), NAMES), HELD * rng.choice([0, 0.7, 1])
    terms = TERMS | {"holdings": held, "cost": cost, "tiers": [(0.1, 0.25)]}
    result = rebalance(
        **terms, value=value, prices=prices, cash_limits=(0.1, 1) if with_cash else None
    )
    amounts = result.orders["shares"] * prices
    costs = cost * amounts.abs() + (0.25 - cost) * (amounts.abs() - 0.1 * value).clip(lower=0)
    assert result.cash_left == pytest.approx(
        value * (1 - held.sum()) - (amounts + costs).sum(), abs=1e-6
    )
    assert result.cash_left >= 0
    assert (held + amounts / value).min() >= -1e-9
    assert result.order_distance == pytest.approx(
        (held + amounts / value - result.weights).abs().sum()
    )
    assert result.order_distance <= 2 * prices.sum() / value + 1.01 * result.cost


def test_the_estimator_walks_forward_like_skfolios():
    selection = pytest.importorskip("skfolio.model_selection")
    from skfolio.optimization import MeanRisk, ObjectiveFunction

    from convexlab.portfolio.skfolio import Rebalancer

    X = pd.DataFrame(np.random.default_rng(1).normal(5e-4, 0.01, (200, 8)), columns=NAMES)
    peer = MeanRisk(
        ObjectiveFunction.MAXIMIZE_UTILITY,
        risk_aversion=10,
        transaction_costs=1e-4,
        solver_params={"tol_gap_abs": 1e-13, "tol_gap_rel": 1e-13},
    )
    ours, theirs, capped = (
        selection.cross_val_predict(each, X, cv=selection.WalkForward(test_size=20, train_size=100))
        for each in (
            Rebalancer(risk_aversion=20, cost=2e-3, horizon=20),
            peer,
            Rebalancer(horizon=20, max_turnover=0.1),
        )
    )
    assert np.array([p.weights for p in ours]) == pytest.approx(
        np.array([p.weights for p in theirs]), abs=1e-5
    )
    assert ours.returns == pytest.approx(theirs.returns, abs=1e-6)
    assert np.abs(np.diff([p.weights for p in capped], axis=0)).sum(axis=1).max() == pytest.approx(
        0.1
    )
