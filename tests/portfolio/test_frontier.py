import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from convexlab.portfolio import frontier
from convexlab.portfolio._solve import solve
from portfolio.judge import RIGHT, verdict_on
from portfolio.markets import BENCHMARK, LIMITS, LOADINGS, MEAN, TERMS, case_of
from portfolio.reference import Program


@pytest.mark.parametrize("limits", ["none", "groups", "turnover", "tracking"])
def test_no_portfolio_beats_a_point_of_the_frontier(limits):
    result = frontier(**TERMS, **LIMITS[limits], benchmark=BENCHMARK, points=7)
    assert result.success
    assert len(result.weights) == 7
    assert (np.diff(result.table["volatility"]) > 0).all()

    program = Program(LIMITS[limits])
    for point in result.table[1:].itertuples():
        best = program.highest_net_return(point.volatility)
        assert point.expected_return - point.cost == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("tol", [1e-4, 1e-8])
def test_of_equal_best_means_the_top_holds_the_safest_mix(tol):
    mean = pd.Series([0.03, 0.08, 0.08, 0.08])
    variances = np.array([0.05, 0.15, 0.2, 0.4]) ** 2
    result = frontier(mean=mean, covariance=pd.DataFrame(np.diag(variances)), cost=0, tol=tol)
    safest_mix = (1 / variances[1:]) / (1 / variances[1:]).sum()
    assert result.success
    assert result.weights.iloc[-1].tolist() == pytest.approx([0, *safest_mix], abs=1e-6)


def test_of_two_funds_on_one_index_no_point_holds_the_dearer():
    loadings = pd.DataFrame([[0.1, 0], [0.1, 0], [0, 0.2]], ["dear", "cheap", "other"])
    mean = pd.Series([0.04, 0.05, 0.09], loadings.index)
    result = frontier(mean=mean, loadings=loadings, holdings={"dear": 1.0}, cost=0.001)
    assert result.success
    assert result.weights["dear"].max() < 1e-7
    assert result.weights["cheap"].iloc[0] == pytest.approx(0.8, abs=1e-6)


@pytest.mark.parametrize(
    "change",
    [
        {"covariance": LOADINGS @ LOADINGS.T, "lower": -0.5},
        {"covariance": LOADINGS @ LOADINGS.T, "cash_return": 0.001, "cost": 0},
        {"covariance": 0 * TERMS["covariance"]},
        {"mean": 0 * MEAN + 0.01, "max_turnover": 0.4, "cost": 0},
        {"mean": MEAN.round(2), "upper": 0.3, "holdings": None},
    ],
)
def test_ties_leave_no_dominated_point(change):
    assert verdict_on(case_of("frontier", TERMS | change)) == (RIGHT, "")


def test_a_tie_is_broken_where_a_cap_holds_the_safest_point():
    # The two funds are one asset, and the cap keeps the portfolio from moving to cash.
    loadings = pd.DataFrame([0.1, 0.1], ["dear", "cheap"])
    mean = pd.Series([0.04, 0.05], loadings.index)
    limits = {"benchmark": {"dear": 1.0}, "max_tracking_error": 0.03, "cash_return": 0}
    result = frontier(mean=mean, loadings=loadings, holdings={"dear": 1.0}, cost=0, **limits)
    assert result.weights.iloc[0].tolist() == pytest.approx([0, 0.7], abs=1e-6)


def test_the_rounding_in_the_variance_of_a_flat_column_is_no_risk():
    assets = ["shares", "deposit"]
    covariance = pd.DataFrame(np.diag([1e-4, 1e-39]), assets, assets)
    mean = pd.Series([-1e-3, 1e-4], assets)
    result = frontier(mean=mean, covariance=covariance, cost=0.0, cash_return=0.0)
    np.testing.assert_allclose(result.weights, [[0, 1]], atol=1e-9)


@pytest.mark.parametrize("seed", [28, 29])
def test_the_safest_point_is_the_best_of_large_perfect_hedges(seed):
    rng = np.random.default_rng(seed)
    loadings = pd.DataFrame(rng.normal(0.005, 0.007, (12, 2)))
    mean = pd.Series(rng.normal(0, 0.002, 12))
    limits = {"lower": -np.inf, "upper": 3.0, "max_volatility": 0.003}
    result = frontier(mean=mean, loadings=loadings, cost=0.0, points=2, **limits)
    rows = np.vstack([loadings.T, np.ones(12)])
    best_hedge = linprog(-mean, A_eq=rows, b_eq=[0, 0, 1], bounds=(None, 3))
    assert result.table.expected_return[0] == pytest.approx(-best_hedge.fun, rel=1e-4)


def test_a_flat_column_is_the_safest_point_under_a_tight_gross_cap():
    covariance = np.array([[3e-4, -1e-37], [-1e-37, 1e-39]])
    terms = {"cost": 0.005, "lower": -1.0, "max_gross": 1.0, "holdings": {0: 0.3, 1: 0.6}}
    result = frontier(mean=pd.Series([-1e-3, 1e-4]), covariance=covariance, points=2, **terms)
    assert result.success
    np.testing.assert_allclose(result.weights, [[0, 1], [0.3, 0.7]], atol=1e-6)


def test_an_end_that_was_not_found_is_not_dropped_in_silence(monkeypatch):
    def stuck_at_the_boldest(problem, start, tol):
        boldest = solve(problem._replace(objective="utility", risk_aversion=0.0))
        return boldest._replace(success=problem.objective == "utility")

    monkeypatch.setattr("convexlab.portfolio._frontier.solve", stuck_at_the_boldest)
    assert not frontier(**TERMS).success


def test_a_frontier_without_a_choice_has_one_point():
    assert len(frontier(**TERMS, upper=1 / 8).table) == 1


@pytest.mark.parametrize("name", ["objective", "risk_aversion", "value"])
def test_the_terms_of_a_single_portfolio_are_refused(name):
    with pytest.raises(ValueError, match=f"frontier takes no '{name}'"):
        frontier(**TERMS, **{name: 1})
