"""Calls that stand for each benchmark, written against the public API of every release since 0.2.0.

`against_commit.py` runs this file under two versions of the library. It then reads the name of a
workload from each line of its input, and answers with the seconds that one call takes.
"""

import contextlib
import functools
import io
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import LinearConstraint
from sklearn.datasets import make_classification

from convexlab import fixed_point as fp
from convexlab import frank_wolfe as fw
from convexlab import splitting as sp
from convexlab.barzilai_borwein import extended_bb, spectral_gradient
from convexlab.cli import main as command_line
from convexlab.ensemble import SparseDiverseClassifier
from convexlab.portfolio import frontier, rebalance
from convexlab.portfolio.skfolio import Rebalancer
from convexlab.simplex import FactorModel, proximal_gradient, solve_qp

Call = Callable[[], object]
Rng = np.random.Generator

# A short call is repeated for this long, so that the clock's resolution does not matter.
LEAST_SECONDS = 0.05
FOLDER = tempfile.TemporaryDirectory()


def factor_qp(rng: Rng, n: int, dense: bool, limited: bool = False) -> Call:
    loadings = rng.normal(0, 0.11, (n, 20))
    loadings[:, 0] += 0.4
    specific = 5 * rng.uniform(0.05, 0.4, n) ** 2
    Q = loadings @ loadings.T + np.diag(specific) if dense else FactorModel(loadings, specific)
    held = rng.dirichlet(np.ones(n))
    limits: dict[str, Any] = {}
    if limited:
        sectors = (rng.integers(11, size=n) == np.arange(11)[:, None]).astype(float)
        limits["constraints"] = LinearConstraint(sectors, *(sectors @ held + [[-0.01], [0.01]]))
        limits["max_turnover"] = 0.2
    return partial(solve_qp, Q, -rng.normal(0.06, 0.01, n), held, weight=1e-3, **limits)


def conditioned_qp(rng: Rng, n: int, condition: float, weight: float = 1e-3) -> Call:
    basis = np.linalg.qr(rng.normal(size=(n, n)))[0]
    root = basis * np.sqrt(n * np.geomspace(1, 1 / condition, n))
    Q = root @ root.T
    planted, held = rng.dirichlet(np.ones(n), size=2)
    return partial(solve_qp, Q, -Q @ planted, held, weight=weight)


def simplex_paper(rng: Rng, n: int, entropic: bool) -> Call:
    root = rng.uniform(-1, 1, (n, n))
    Q = root @ root.T
    q = -rng.random(n)
    center = rng.dirichlet(np.ones(n))
    if not entropic:
        return partial(solve_qp, Q, q, center)

    def fun(x: np.ndarray) -> tuple[float, np.ndarray]:
        product = Q @ x
        return x @ product / 2 + q @ x, product + q

    return partial(proximal_gradient, fun, True, center, acceptance="paper", tol=0, max_iter=100)


def linear_system(rng: Rng, as_sparse: bool) -> Call:
    spectrum = rng.uniform(1, 10_000, 10_000)
    A = sparse.diags_array(spectrum).tocsr() if as_sparse else spectrum
    return partial(extended_bb, A, np.ones(spectrum.size), delays=(4,), tol=1e-8)


def smoothing(rng: Rng, n: int, bounded: bool) -> Call:
    signal = rng.normal(size=n)

    def fun(x: np.ndarray) -> tuple[float, np.ndarray]:
        jumps = np.diff(x)
        lengths = np.sqrt(jumps**2 + 0.01)
        slopes = np.diff(jumps / lengths, prepend=0, append=0)
        return (x - signal) @ (x - signal) / 2 + lengths.sum(), x - signal - slopes

    bounds = [(0, 1)] * n if bounded else None
    return partial(spectral_gradient, fun, np.zeros(n), jac=True, bounds=bounds, tol=1e-6)


def lasso(rng: Rng, solver: Callable[..., object], **options: Any) -> Call:
    A = rng.normal(size=(100, 200)) / 10
    return partial(solver, sp.L1(0.1), sp.SquaredDistance(rng.normal(size=100)), A, **options)


def over_sets(rng: Rng, incremental: bool) -> Call:
    sets = fp.weighted_average([fp.ball_projection(0, 0.5), fp.orthant_projection()])
    start = rng.normal(size=20)
    if not incremental:
        return partial(fp.halpern, sets, start, max_iter=1000)
    terms = [lambda x: np.abs(x - start).sum()] * 5
    slopes = [lambda x: np.sign(x - start)] * 5
    return partial(fp.incremental_subgradient, sets, terms, slopes, start, max_iter=200)


def on_a_simplex(rng: Rng, steps: str) -> Call:
    A = rng.normal(size=(400, 200))
    b = A[:, :10].mean(axis=1)

    def fun(x: np.ndarray) -> tuple[float, np.ndarray]:
        residual = A @ x - b
        return residual @ residual / 2, residual @ A

    return partial(fw.frank_wolfe, fun, True, fw.Simplex(200), steps=steps, max_iter=500)


def from_samples(rng: Rng, samples: int, degree: int) -> Call:
    X = rng.random((samples, 5))
    y = ((X - 0.3) ** 2).sum(axis=1) + rng.normal(0, 0.02, samples)
    return partial(fw.local_regression_frank_wolfe, X, y, fw.Box(0, np.ones(5)), degree=degree)


def classifier(rng: Rng, predict: bool) -> Call:
    X, y = make_classification(300, 10, n_informative=5, n_classes=3, random_state=0)
    model = SparseDiverseClassifier(n_estimators=40, random_state=0)
    return partial(model.fit(X, y).predict, X) if predict else partial(model.fit, X, y)


def returns(rng: Rng, assets: int, periods: int = 500) -> pd.DataFrame:
    values = rng.normal(3e-4, 0.01, (periods, assets)) + rng.normal(0, 0.005, (periods, 1))
    days = pd.date_range("2001-01-01", periods=periods, name="date")
    return pd.DataFrame(values, days).add_prefix("asset ")


def command(rng: Rng, name: str) -> Call:
    path = Path(FOLDER.name, f"{name}.csv")
    if name == "rebalance":
        prices = 100 * (1 + returns(rng, assets=200, periods=5000) / 5).cumprod()
        prices.round(2).to_csv(path)
        arguments = [name, str(path)]
    else:
        runs = pd.DataFrame(rng.random((60, 3)), columns=["heat", "time", "dose"])
        runs["loss"] = ((runs - 0.4) ** 2).sum(axis=1) + rng.normal(0, 0.02, len(runs))
        runs.to_csv(path, index=False)
        arguments = [name, str(path), "--target", "loss"]

    def call() -> None:
        sys.argv = ["convexlab", *arguments, "--json"]
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            try:
                command_line()
            except SystemExit as end:
                if end.code:
                    raise

    return call


WORKLOADS: dict[str, Callable[[Rng], Call]] = {
    "solve_qp, dense, 10": partial(factor_qp, n=10, dense=True),
    "solve_qp, dense, 500": partial(factor_qp, n=500, dense=True),
    "solve_qp, dense, 2,000": partial(factor_qp, n=2000, dense=True),
    "solve_qp, factors, 100,000": partial(factor_qp, n=100_000, dense=False),
    "solve_qp, limited, 20": partial(factor_qp, n=20, dense=True, limited=True),
    "solve_qp, limited, 500": partial(factor_qp, n=500, dense=True, limited=True),
    "solve_qp, limited factors, 10,000": partial(factor_qp, n=10_000, dense=False, limited=True),
    "solve_qp, condition 1e4, 1,000": partial(conditioned_qp, n=1000, condition=1e4),
    "solve_qp, condition 1e8, 1,000": partial(conditioned_qp, n=1000, condition=1e8),
    "solve_qp, interior, 1,000": partial(conditioned_qp, n=1000, condition=1e4, weight=0.0),
    "solve_qp, the paper's, 400": partial(simplex_paper, n=400, entropic=False),
    "proximal_gradient, 50": partial(simplex_paper, n=50, entropic=True),
    "proximal_gradient, 400": partial(simplex_paper, n=400, entropic=True),
    "extended_bb, diagonal": partial(linear_system, as_sparse=False),
    "extended_bb, sparse": partial(linear_system, as_sparse=True),
    "spectral_gradient, 30": partial(smoothing, n=30, bounded=False),
    "spectral_gradient, bounded, 20,000": partial(smoothing, n=20_000, bounded=True),
    "minimize_composite": partial(lasso, solver=sp.minimize_composite),
    "npcpm": partial(lasso, solver=sp.npcpm, max_iter=500),
    "halpern": partial(over_sets, incremental=False),
    "incremental_subgradient": partial(over_sets, incremental=True),
    "frank_wolfe, fixed": partial(on_a_simplex, steps="fixed"),
    "frank_wolfe, pairwise": partial(on_a_simplex, steps="pairwise"),
    "local regression, planes": partial(from_samples, samples=20_000, degree=1),
    "local regression, quadratics": partial(from_samples, samples=2000, degree=2),
    "classifier, fit": partial(classifier, predict=False),
    "classifier, predict": partial(classifier, predict=True),
    "rebalance": lambda rng: partial(rebalance, returns(rng, 100), horizon=21, max_volatility=0.03),
    "frontier, 20": lambda rng: partial(frontier, returns(rng, 20), horizon=21),
    "Rebalancer.fit, 20": lambda rng: partial(Rebalancer(horizon=21).fit, returns(rng, 20)),
    "convexlab rebalance, 5,000 x 200": partial(command, name="rebalance"),
    "convexlab optimize": partial(command, name="optimize"),
}


@functools.lru_cache(maxsize=1)
def warmed_up(name: str) -> Call:
    call = WORKLOADS[name](np.random.default_rng(0))
    call()
    return call


def seconds_per_call(name: str) -> float:
    call = warmed_up(name)
    calls = 0
    start = time.perf_counter()
    while time.perf_counter() - start < LEAST_SECONDS:
        call()
        calls += 1
    return (time.perf_counter() - start) / calls


if __name__ == "__main__":
    for line in sys.stdin:
        print(seconds_per_call(line.strip()), flush=True)
