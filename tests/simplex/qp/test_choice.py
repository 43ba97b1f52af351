"""Problems take the paths that ``choice.py`` and docs/solve_qp.md describe."""

import numpy as np
import pytest

from convexlab.simplex import FactorModel, solve_qp
from convexlab.simplex._qp import active_set, blocks, choice, interior, limited_search, spectral

ENTRY_POINTS = {
    "spectral": (spectral, "descend"),
    "interior": (interior, "try_to_finish"),
    "blocks": (blocks, "try_to_finish"),
    "active set": (active_set, "finish"),
    "limited gradient": (choice, "gradient_steps"),
    "proximal point": (choice, "proximal_points"),
    "limited blocks": (limited_search, "exchange_blocks"),
}


@pytest.fixture
def path_of(monkeypatch):
    """Return a function that solves a problem, and lists the algorithms by their first call."""
    calls = []

    def spy(name, algorithm):
        def call(*arguments, **keywords):
            calls.append(name)
            return algorithm(*arguments, **keywords)

        return call

    for name, (module, attribute) in ENTRY_POINTS.items():
        monkeypatch.setattr(module, attribute, spy(name, getattr(module, attribute)))

    def solve(*problem, **options):
        calls.clear()
        assert solve_qp(*problem, **options).success
        return list(dict.fromkeys(calls))

    return solve


def portfolio(n):
    """Return the loadings of five factors, q and the holdings."""
    rng = np.random.default_rng(0)
    return rng.normal(0, 0.1, (n, 5)), -rng.normal(0.05, 0.01, n), np.full(n, 1 / n)


def ill_conditioned(n):
    """Return Q of condition 1e8, a q that puts the minimum inside the simplex, and holdings."""
    rng = np.random.default_rng(1)
    root = np.geomspace(1, 1e-4, n)[:, None] * np.linalg.qr(rng.normal(size=(n, n)))[0]
    planted, held = rng.dirichlet(np.ones(n), 2)
    return root.T @ root, -(root.T @ (root @ planted)), held


def test_a_well_conditioned_problem_needs_only_gradient_steps(path_of):
    loadings, q, held = portfolio(1000)
    assert path_of(FactorModel(loadings, 0.04), q, held, weight=0.002) == ["spectral"]


@pytest.mark.parametrize(
    ("n", "weight", "finish"),
    [(150, 1e-6, "active set"), (350, 1e-6, "blocks"), (350, 0, "interior")],
)
def test_size_and_costs_choose_the_finish_of_slow_steps(path_of, n, weight, finish):
    assert path_of(*ill_conditioned(n), weight=weight) == ["spectral", finish]


def test_a_large_slow_factor_model_goes_on_by_proximal_points(path_of):
    rng = np.random.default_rng(1)
    loadings = rng.normal(size=(3500, 8)) * np.geomspace(1, 1e-3, 8)
    planted, held = rng.dirichlet(np.ones(3500), 2)
    q = -loadings @ (planted @ loadings)
    path = path_of(FactorModel(loadings, 1e-7), q, held, weight=0)
    assert path[:2] == ["spectral", "proximal point"]


def test_under_limits_the_form_of_q_chooses_the_method(path_of):
    loadings, q, held = portfolio(200)
    options = {"weight": 0.002, "max_turnover": 0.2}
    factors = FactorModel(loadings, 0.04)
    dense = loadings @ loadings.T + 0.04 * np.eye(200)
    assert path_of(factors, q, held, **options) == ["proximal point"]
    assert path_of(dense, q, held, **options) == ["limited gradient", "limited blocks"]


def test_under_limits_a_good_warm_start_needs_only_pivoting(path_of):
    loadings, q, held = portfolio(200)
    Q = FactorModel(loadings, 0.04)
    earlier = solve_qp(Q, q, held, weight=0.002, upper=0.02, max_turnover=1.5)
    path = path_of(Q, 1.001 * q, held, weight=0.002, upper=0.02, max_turnover=1.5, x0=earlier.x)
    assert path == ["limited blocks"]
