"""A user's program: one ordinary call of each solver, and the data that models are saved on."""

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint
from sklearn.datasets import load_wine
from sklearn.ensemble import BaggingClassifier, RandomForestClassifier
from sklearn.svm import SVC

from convexlab import fixed_point as fp
from convexlab import frank_wolfe as fw
from convexlab import splitting as sp
from convexlab.barzilai_borwein import extended_bb, spectral_gradient
from convexlab.ensemble import SparseDiverseClassifier
from convexlab.portfolio import frontier, rebalance
from convexlab.simplex import FactorModel, proximal_gradient, solve_qp

Q = np.array([[9.0, 1, 0], [1, 5, 2], [0, 2, 3]])
B = np.array([1.0, 2, 1])
SAMPLES = np.array([[i % 5, i // 5 % 4, i % 3] for i in range(60)], float)
RETURNS = pd.DataFrame(np.sin(np.arange(120.0).reshape(40, 3) ** 2) / 50, columns=list("abc"))
SETS = fp.weighted_average([fp.ball_projection(0, 0.5), fp.orthant_projection()])


def fun(x):
    return x @ Q @ x / 2 - B @ x


def jac(x):
    return Q @ x - B


CALLS = {
    "solve_qp": lambda: solve_qp(Q, -B, [1, 0, 0], weight=0.1, trace=True),
    "proximal_gradient": lambda: proximal_gradient(fun, jac, [0.5, 0.5, 0], trace=True),
    "extended_bb": lambda: extended_bb(Q, B, trace=True),
    "krasnoselskii_mann": lambda: fp.krasnoselskii_mann(SETS, B, trace=True),
    "halpern": lambda: fp.halpern(SETS, B, tol=1e-3, trace=True),
    "hybrid_steepest_descent": lambda: fp.hybrid_steepest_descent(SETS, fun, jac, B, trace=True),
    "incremental_subgradient": lambda: fp.incremental_subgradient(
        SETS, [fun], [jac], B, trace=True
    ),
    "npcpm": lambda: sp.npcpm(sp.L1(0.1), sp.SquaredDistance(B), Q, trace="iterates"),
    "frank_wolfe": lambda: fw.frank_wolfe(fun, jac, fw.Simplex(3), trace=True),
    "local_regression_frank_wolfe": lambda: fw.local_regression_frank_wolfe(
        SAMPLES, SAMPLES @ [1, -1, 2], fw.Box(0, [4, 3, 2]), trace=True
    ),
    "rebalance": lambda: rebalance(RETURNS, {"a": 0.7, "b": 0.3}, horizon=20),
    "solve_qp with limits": lambda: solve_qp(
        FactorModel(Q[:, :2], 1.0),
        -B,
        [1, 0, 0],
        weight=0.1,
        constraints=LinearConstraint([[0, 1, 1]], ub=0.6),
        max_turnover=1.5,
        trace=True,
    ),
    "spectral_gradient": lambda: spectral_gradient(
        fun, np.zeros(3), jac=jac, bounds=[(0, 0.3)] * 3, trace=True
    ),
    "extended_bb, adaptive": lambda: extended_bb(Q, B, adaptive=True, M="jacobi", trace=True),
    "minimize_composite": lambda: sp.minimize_composite(
        sp.L1(0.1), sp.SquaredDistance(B), Q, trace=True
    ),
    "frank_wolfe, pairwise": lambda: fw.frank_wolfe(
        fun, jac, fw.Simplex(3), steps="pairwise", trace=True
    ),
    "local_regression_frank_wolfe, quadratic": lambda: fw.local_regression_frank_wolfe(
        SAMPLES, ((SAMPLES - 1.2) ** 2).sum(axis=1), fw.ConvexHull(SAMPLES), degree=2
    ),
    "rebalance with limits and orders": lambda: rebalance(
        RETURNS,
        {"a": 0.7, "b": 0.3},
        horizon=20,
        groups={"a": "old", "b": "old", "c": "new"},
        group_limits={"new": (0.1, 0.2)},
        max_volatility=0.05,
        cash_return=1e-4,
        value=10_000,
        prices={"a": 10, "b": 25, "c": 7},
    ),
}


def efficient_frontier():
    return frontier(RETURNS, {"a": 0.7, "b": 0.3}, horizon=20, points=4)


def described(result):
    fields = [*result, *(f"trace.{name}" for name in result.get("trace", ()))]
    return {"fields": sorted(fields), "x": result.x.tolist(), "success": result.success}


def wines():
    X, y = load_wine(return_X_y=True, as_frame=True)
    return (X - X.mean()) / X.std(), np.array(["barolo", "grignolino", "barbera"])[y]


def models():
    X, y = (part[::2] for part in wines())
    pools = {
        "bagged SVMs": None,
        "fitted bagging": BaggingClassifier(SVC(), 8, random_state=0).fit(X, y),
        "forest": RandomForestClassifier(12, random_state=0),
    }
    return {
        name: SparseDiverseClassifier(pool, n_estimators=12, random_state=0).fit(X, y)
        for name, pool in pools.items()
    }
