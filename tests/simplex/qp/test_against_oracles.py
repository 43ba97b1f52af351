"""`solve_qp` on seeded problems that mix every option. `--problems 2000` runs the long form."""

import math

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import brentq

from convexlab.simplex import FactorModel, solve_qp

BATCH = 50


def pytest_generate_tests(metafunc):
    if "batch" in metafunc.fixturenames:
        batches = math.ceil(metafunc.config.getoption("problems") / BATCH)
        metafunc.parametrize("batch", range(batches))


def draw_hessian(rng, n):
    """Return a function that gives Q in any unit, and a root R with Q = R'R for the oracle."""
    kind = rng.choice(["full", "singular", "zero", "ill", "sparse", "factor", "twins", "cash"])
    root = rng.normal(size=(max(1, n // 3) if kind == "singular" else n + 2, n))
    if kind == "zero":
        root = np.zeros((1, n))
    elif kind == "ill":
        root = np.geomspace(1, 1e-4, n)[:, None] * np.linalg.qr(rng.normal(size=(n, n)))[0]
    elif kind == "twins":
        root[:, n // 2 :] = root[:, : n - n // 2]
    elif kind == "cash":
        root *= 10 ** rng.uniform(-2, 0, n)
        root[:, 0] = 0
    elif kind == "sparse":
        root *= rng.random(root.shape) < 2 / n
        return (lambda unit: sparse.csc_array(unit * root.T @ root)), root
    elif kind == "factor":
        loadings = rng.normal(size=(n, 3))
        specific = rng.random(n) * (rng.random(n) < 0.6)
        root = np.vstack([loadings.T, np.diag(np.sqrt(specific))])
        return (lambda unit: FactorModel(loadings, unit * specific, unit * np.eye(3))), root
    return (lambda unit: unit * root.T @ root), root


def draw_options(rng, n):
    """Return the other arguments of `solve_qp`."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    inside = rng.dirichlet(np.ones(n))
    size = 10 ** rng.uniform(-4, 0.5)
    buy = pick(np.full(n, size), size * rng.random(n), size * rng.integers(0, 2, n), np.zeros(n))
    sell = pick(buy, size * rng.random(n))

    tiers = []
    reach = np.zeros(n)
    tier_buy = buy
    tier_sell = sell
    for _ in range(pick(0, 0, 1, 3)):
        reach = reach + rng.random(n) / n
        tier_buy = tier_buy + size * rng.random(n)
        tier_sell = tier_sell + size * rng.random()
        tiers.append((reach, tier_buy, tier_sell))

    room = rng.random((2, n)) * (rng.random((2, n)) < 0.8) / n
    lower, upper = pick(
        (0.0, 1.0),
        (0.0, np.inf),
        (-0.3, 1.5),
        (0.0, 2 / n),
        (inside - room[0], inside + room[1]),
        (-np.inf, inside + room[1]),
        pick((inside, 1.0), (0.0, 1 / n), (-5.0, 5.0)),
    )
    return {
        "q": pick(
            rng.normal(size=n), 0.01 * rng.normal(size=n), np.zeros(n), rng.integers(0, 2, n)
        ),
        "center": pick(
            inside, np.zeros(n), rng.normal(0, 2 / n, n), np.full(n, 1 / n), np.eye(n)[0]
        ),
        "weight": buy,
        "sell_weight": sell,
        "tiers": tiers,
        "lower": np.broadcast_to(lower, n),
        "upper": np.broadcast_to(upper, n),
        "x0": pick(None, None, rng.normal(size=n)),
    }


def oracle(root, q, center, weight, sell_weight, tiers, lower, upper, x0):
    """Return the optimal value, and the objective as a function."""
    x = cp.Variable(len(q))
    objective = cp.sum_squares(root @ x) / 2 + q @ x
    last_buy = last_sell = 0
    for size, buy, sell in [(0, weight, sell_weight), *tiers]:
        objective += (buy - last_buy) @ cp.pos(x - center - size)
        objective += (sell - last_sell) @ cp.pos(center - size - x)
        last_buy = buy
        last_sell = sell

    constraints = [cp.sum(x) == 1]
    if np.isfinite(lower).all():
        constraints.append(x >= lower)
    if np.isfinite(upper).all():
        constraints.append(x <= upper)
    problem = cp.Problem(cp.Minimize(objective), constraints)
    optimum = problem.solve(cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-12, tol_feas=1e-12)
    if problem.status != cp.OPTIMAL:  # a few problems in a thousand are too degenerate for it
        optimum = problem.solve(cp.PIQP, eps_abs=1e-12, eps_rel=1e-12, eps_duality_gap_abs=1e-12)

    def evaluate(point):
        x.value = point
        return objective.value

    return optimum, evaluate


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_objective_matches_cvxpy_and_gap_never_understates(batch):
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        rng = np.random.default_rng(seed)
        n = int(rng.choice([1, 2, 3, 5, 10, 30, 80]))
        hessian, root = draw_hessian(rng, n)
        options = draw_options(rng, n)
        optimum, evaluate = oracle(root, **options)
        unit = 10.0 ** rng.choice([-12, -6, 0, 0, 9])
        scaled = options | {key: unit * options[key] for key in ("q", "weight", "sell_weight")}
        scaled["tiers"] = [(size, unit * buy, unit * sell) for size, buy, sell in options["tiers"]]
        oracle_error = 1e-9 * (1 + abs(optimum))

        for max_iter in (0, 2, 7, 100_000):
            result = solve_qp(hessian(unit), **scaled, max_iter=max_iter, check_psd=True)
            value = evaluate(result.x)
            assert result.fun / unit == pytest.approx(value, rel=1e-9, abs=1e-11), seed
            assert value - optimum <= result.gap / unit + oracle_error, seed
            assert result.success == (result.gap <= 1e-8 * result.scale), seed
            assert abs(result.x.sum() - 1) < 1e-11, seed
            assert (options["lower"] <= result.x).all(), seed
            assert (result.x <= options["upper"]).all(), seed
        assert result.success, seed
        assert result.nit < 5000, seed
        assert abs(value - optimum) <= 1e-8 * result.scale / unit + oracle_error, seed


@pytest.mark.parametrize("number", [1, 5])
def test_reproduces_the_or_library_frontier(mirror, number):
    folder = mirror / "or-library"
    values = np.array((folder / f"port{number}.txt").read_text().split(), float)
    n = int(values[0])
    mean, deviation = values[1 : 1 + 2 * n].reshape(n, 2).T
    i, j, correlation = values[1 + 2 * n :].reshape(-1, 3).T
    covariance = np.zeros((n, n))
    rows = i.astype(int) - 1
    columns = j.astype(int) - 1
    covariance[rows, columns] = covariance[columns, rows] = correlation
    covariance *= np.outer(deviation, deviation)

    def portfolio(appetite):
        return solve_qp(covariance, -appetite * mean, np.zeros(n), weight=0, tol=1e-12).x

    def surplus(appetite, target):
        return mean @ portfolio(appetite) - target

    for target, variance in np.loadtxt(folder / f"portef{number}.txt")[1::50]:
        x = portfolio(brentq(surplus, 0, 100, args=(target,), xtol=1e-13))
        assert x @ covariance @ x == pytest.approx(variance, rel=1e-5)
