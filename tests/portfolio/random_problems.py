"""Seeded problems that mix every objective, cost, limit and kind of risk model.

Many are degenerate on purpose, with ties, riskless mixes and limits that leave no room or conflict.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.covariance import ledoit_wolf

# A frontier counts as one more objective here.
GOALS = ["utility", "min_variance", "min_tracking_error", "max_sharpe", "frontier"]
GOAL_SHARES = [0.26, 0.16, 0.16, 0.34, 0.08]

CASH_LIMITS = [(0, 1), (0, 0.3), (0.1, 0.6), (0.2, 0.2), (-0.5, 1), (-1, -0.2), (None, None)]


class Case(NamedTuple):
    goal: str
    terms: dict  # the arguments of `rebalance` or `frontier`, without the objective
    mean: np.ndarray
    root: np.ndarray  # root.T @ root is the covariance of a period


def draw_case(seed, index):
    rng = np.random.default_rng([seed, index])
    goal = str(rng.choice(GOALS, p=GOAL_SHARES))
    assets = [f"asset {i}" for i in range(rng.choice([2, 3, 5, 8, 12, 20, 40]))]
    periods_a_year = rng.choice([1, 12, 252])
    horizon = float(periods_a_year * rng.choice([0.25, 1, 1, 3]))

    terms, mean, root = _estimates(rng, assets, periods_a_year)
    terms |= {"horizon": horizon}
    terms |= _costs(rng, assets)
    terms |= _bounds_and_cash(rng, assets, periods_a_year)
    terms |= _holdings(rng, assets, may_borrow="cash_limits" in terms)
    terms |= _linear_limits(rng, assets)
    terms |= _risk_limits(rng, assets, np.sqrt(horizon) * root, goal)
    if goal == "utility":
        terms["risk_aversion"] = float(rng.choice([0, 0.5, 5, 5, 100]))
    if goal != "frontier" and rng.random() < 0.3:
        terms["value"] = float(rng.choice([3e3, 1e5, 1e8]))
        terms["prices"] = pd.Series(10 ** rng.uniform(0, 3, len(assets)), assets)
    return Case(goal, terms, mean, root)


def _estimates(rng, assets, periods_a_year):
    """Return the terms that give the mean and the risk, and those two as arrays."""
    n = len(assets)
    kind = rng.choice(["returns", "covariance", "covariance", "factors"])
    factors = rng.integers(1, 4)
    loadings = rng.normal(0.06, 0.1, (n, factors)) / np.sqrt(periods_a_year)
    specific = rng.uniform(0.03, 0.3, n) ** 2 / periods_a_year
    mean = rng.normal(0.06, 0.06, n)

    if kind == "returns":
        periods = rng.choice([15, 120])
        noise = rng.normal(size=(periods, factors)) @ loadings.T
        noise += rng.normal(size=(periods, n)) * np.sqrt(specific)
        returns = (mean / periods_a_year + noise).clip(min=-0.9)
        variances, axes = np.linalg.eigh(ledoit_wolf(returns)[0])
        root = (axes * np.sqrt(variances.clip(min=0))).T
        return {"returns": pd.DataFrame(returns, columns=assets)}, returns.mean(axis=0), root

    if rng.random() < 0.25:  # ties
        mean = rng.choice([0.02, 0.08], n)
    mean /= periods_a_year
    if rng.random() < 0.2:  # a singular covariance
        specific *= rng.random(n) < rng.choice([0, 0.6])
    if rng.random() < 0.1:  # one asset twice, perhaps with another fee
        specific[:2] = 0
        loadings[1] = loadings[0]
        mean[1] = mean[0] * rng.choice([1, 0.9])
    if rng.random() < 0.25:  # a flat column, or a nearly flat one
        shrinkage = rng.choice([0, 0, 0.003])
        loadings[-1] *= shrinkage
        specific[-1] *= shrinkage**2
        mean[-1] = rng.choice([0, 0, 0.02]) / periods_a_year

    root = np.vstack([loadings.T, np.diag(np.sqrt(specific))])
    terms = {"mean": pd.Series(mean, assets)}
    if kind == "covariance":
        terms["covariance"] = pd.DataFrame(root.T @ root, assets, assets)
    else:
        terms["loadings"] = pd.DataFrame(loadings, assets)
        terms["specific"] = pd.Series(specific, assets)
    return terms, mean, root


def _costs(rng, assets):
    rate = rng.choice([0, 0, 0.001, 0.01])
    terms = {"cost": rate}
    if rng.random() < 0.3:
        terms["cost"] = pd.Series(rate * rng.choice([0, 0.5, 1], len(assets)), assets)
    if rng.random() < 0.2:
        terms["sell_cost"] = 2 * rate
    if rng.random() < 0.2:
        terms["tiers"] = [(0.05, 2 * rate + 0.002), (0.2, 0.03, 0.05)][: rng.integers(1, 3)]
    return terms


def _bounds_and_cash(rng, assets, periods_a_year):
    n = len(assets)
    terms = {}
    if rng.random() < 0.4:
        terms["upper"] = rng.choice([1 / n, 1.5 / n, 3 / n, 3 / n, 0.5, 2.0])
    if rng.random() < 0.4:
        terms["lower"] = rng.choice([-1.0, -0.3, -0.05, 0.3 / n])
    elif rng.random() < 0.2:
        terms["lower"] = pd.Series(rng.choice([-0.2, 0, 0.5 / n], n), assets)

    if rng.random() < 0.3:
        terms["cash_return"] = rng.choice([0, 0.02, 0.02, 0.1]) / periods_a_year
    if rng.random() < 0.1:  # a book that sums to zero
        terms["cash_limits"] = (1, 1)
        terms["lower"] = rng.choice([-1.0, -0.1])
    elif rng.random() < 0.35:
        terms["cash_limits"] = CASH_LIMITS[rng.integers(len(CASH_LIMITS))]
    if rng.random() < 0.3:
        terms["max_gross"] = rng.choice([0.6, 1.0, 1.3, 1.6, 2.0, 3.0])
        if rng.random() < 0.2:
            terms |= {"lower": -np.inf, "upper": np.inf}
    return terms


def _holdings(rng, assets, may_borrow):
    n = len(assets)
    if rng.random() < 0.3:
        return {}
    held = rng.dirichlet(np.ones(n)) * (rng.random(n) < 0.8)
    if rng.random() < 0.25:
        held -= 0.4 * rng.dirichlet(np.ones(n))
    if held.sum() > 0.2:
        held *= rng.choice([1, 1, 0.7, 1.4 if may_borrow else 1]) / held.sum()
    return {"holdings": pd.Series(held, assets)}


def _linear_limits(rng, assets):
    n = len(assets)
    terms = {}
    if rng.random() < 0.3:
        terms["max_turnover"] = rng.choice([0, 0.1, 0.5, 1.0, 1.0, 1.5, 2.5])
    if rng.random() < 0.35:
        columns = {"sector": np.resize(["X", "Y", "Z"], n), "beta": rng.normal(1, 0.4, n)}
        choices = {
            "X": [(0.2, None), (0.3, 0.3), (None, 0.25), (0, 0)],
            "Y": [(0.1, 0.5), (None, 0.4), (0.5, None)],
            "beta": [(None, 0.9), (0.8, 1.1), (1, 1), (-0.1, 0.6)],
        }
        terms["groups"] = pd.DataFrame(columns, assets)
        terms["group_limits"] = {
            name: ends[rng.integers(len(ends))]
            for name, ends in choices.items()
            if rng.random() < 0.55
        }
    return terms


def _risk_limits(rng, assets, root, goal):
    n = len(assets)
    benchmark = rng.dirichlet(np.full(n, 5.0))
    typical_risk = max(np.linalg.norm(root @ benchmark), 1e-3)
    terms = {}
    if rng.random() < 0.3:
        terms["max_volatility"] = typical_risk * rng.choice([0.1, 0.6, 0.9, 1.1, 1.5])
    if rng.random() < 0.25:
        terms["max_tracking_error"] = typical_risk * rng.choice([0.01, 0.1, 0.3, 0.6, 1.2])
    if "max_tracking_error" in terms or goal == "min_tracking_error":
        terms["benchmark"] = pd.Series(benchmark, assets)
    return terms
