"""The families of generated benchmark problems."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from convexlab.core.checks import Array
from convexlab.experiments.simplex.instances import draw_instance
from convexlab.pipeline.seeds import stream
from convexlab.simplex import FactorModel

# The factor families are meant to look like a year of stock returns, with a cost of ten basis
# points on each trade.
FACTORS = 20
_RISK_AVERSION = 5.0
_COST = 1e-3

# The limited families: the numbers of sectors and of countries, how far the weight of each may
# move, and the cap on turnover.
GROUPS = (11, 5)
BAND = 0.01
TURNOVER = 0.2


@dataclass(frozen=True)
class Problem:
    """Minimise x'Qx / 2 + q'x + weight |x - center|_1 on the simplex.

    Q is `dense`, unless there are `loadings`: then it is loadings loadings' + diag(specific).
    If there are `rows`, then low <= rows x <= high. If there is a `turnover`, it bounds
    |x - center|_1.
    """

    q: Array
    center: Array
    weight: float
    dense: Array = field(default_factory=lambda: np.empty((0, 0)))
    loadings: Array | None = None
    specific: Array = field(default_factory=lambda: np.empty(0))
    rows: Array | None = None
    low: Array = field(default_factory=lambda: np.empty(0))
    high: Array = field(default_factory=lambda: np.empty(0))
    turnover: float | None = None

    @property
    def n(self) -> int:
        """The number of variables."""
        return self.q.size

    def hessian(self) -> Array | FactorModel:
        """Return Q as `solve_qp` takes it."""
        if self.loadings is None:
            return self.dense
        return FactorModel(self.loadings, self.specific)

    def times(self, x: Array) -> Array:
        """Return Q x, by NumPy alone."""
        if self.loadings is None:
            return self.dense @ x
        return self.loadings @ (x @ self.loadings) + self.specific * x


def _paper(n: int, rng: np.random.Generator) -> Problem:
    """Draw a problem of the simplex paper's Experiment 1."""
    instance = draw_instance(n, rng)
    return Problem(q=instance.q, center=instance.center, weight=1.0, dense=instance.Q)


def _factor_form(n: int, rng: np.random.Generator) -> Problem:
    """Draw a rebalancing problem whose covariance is given as factors."""
    loadings = rng.normal(0, 0.05, (n, FACTORS))
    loadings[:, 0] += 0.18  # the market, to which every asset is exposed
    specific_volatility = rng.uniform(0.05, 0.4, n)
    mean_returns = rng.normal(0.06, 0.01, n)
    holdings = rng.dirichlet(np.ones(n))
    return Problem(
        q=-mean_returns,
        center=holdings,
        weight=_COST,
        loadings=np.sqrt(_RISK_AVERSION) * loadings,
        specific=_RISK_AVERSION * specific_volatility**2,
    )


def _dense_factor(n: int, rng: np.random.Generator) -> Problem:
    """Draw the same problem, with its covariance multiplied out."""
    model = _factor_form(n, rng)
    assert model.loadings is not None
    Q = model.loadings @ model.loadings.T + np.diag(model.specific)
    return replace(model, dense=Q, loadings=None)


def _singular(n: int, rng: np.random.Generator) -> Problem:
    """Draw the same problem, with the sample covariance of n / 4 observations of the model."""
    model = _factor_form(n, rng)
    assert model.loadings is not None
    periods = max(n // 4, 2)
    returns = rng.normal(size=(periods, FACTORS)) @ model.loadings.T
    returns += rng.normal(size=(periods, n)) * np.sqrt(model.specific)
    return replace(model, dense=np.cov(returns, rowvar=False), loadings=None)


def _conditioned(condition: float, n: int, rng: np.random.Generator) -> Problem:
    """Draw a problem with log-spaced eigenvalues, and a cost too small to hide the conditioning."""
    eigenvectors, _ = np.linalg.qr(rng.normal(size=(n, n)))
    eigenvalues = n * np.geomspace(1, 1 / condition, n)
    root = eigenvectors * np.sqrt(eigenvalues)
    Q = root @ root.T

    minimiser = rng.dirichlet(np.ones(n))  # of the quadratic part
    center = rng.dirichlet(np.ones(n))
    return Problem(q=-Q @ minimiser, center=center, weight=_COST, dense=Q)


def _interior(condition: float, n: int, rng: np.random.Generator) -> Problem:
    """Draw the same problem without a cost, so that no weight is at a bound or a kink."""
    return replace(_conditioned(condition, n, rng), weight=0.0)


def _limited_dense(n: int, rng: np.random.Generator) -> Problem:
    return _with_limits(_dense_factor(n, rng), rng)


def _limited_factor(n: int, rng: np.random.Generator) -> Problem:
    return _with_limits(_factor_form(n, rng), rng)


def _with_limits(problem: Problem, rng: np.random.Generator) -> Problem:
    """Keep each random sector and country near its present weight, and cap the turnover."""
    memberships = []
    for groups in GROUPS:
        group_of_asset = rng.integers(groups, size=problem.n)
        memberships.append(group_of_asset == np.arange(groups)[:, None])
    rows = np.vstack(memberships).astype(float)

    present = rows @ problem.center
    return replace(problem, rows=rows, low=present - BAND, high=present + BAND, turnover=TURNOVER)


FAMILIES: dict[str, Callable[[int, np.random.Generator], Problem]] = {
    "paper": _paper,
    "dense factor": _dense_factor,
    "factor form": _factor_form,
    "singular": _singular,
    "condition 1e4": partial(_conditioned, 1e4),
    "condition 1e8": partial(_conditioned, 1e8),
    "interior 1e4": partial(_interior, 1e4),
    "interior 1e8": partial(_interior, 1e8),
    "limited dense": _limited_dense,
    "limited factor": _limited_factor,
}


def draw_problem(seed: int, family: str, n: int, draw: int = 0) -> Problem:
    """Return one instance of a family, from a random stream of its own."""
    return FAMILIES[family](n, stream(seed, "speed", family, n, draw))
