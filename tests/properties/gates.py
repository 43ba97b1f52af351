"""One least-squares problem, posed to every public solver in awkward ways.

A `Case` draws the problem, moves it to a large level and rescales it. A `Manner` decides how its
arrays and functions are handed over. The oracle sees only the centred and unscaled problem.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.optimize import lsq_linear
from scipy.sparse.linalg import LinearOperator

from convexlab import fixed_point as fp
from convexlab import frank_wolfe as fw
from convexlab import splitting as sp
from convexlab.barzilai_borwein import extended_bb, spectral_gradient
from convexlab.portfolio import rebalance
from convexlab.simplex import proximal_gradient, solve_qp

OTHER_DTYPES = (np.float32, np.float16, np.longdouble, np.int8, np.int64, object)


class Case:
    """Minimise ``unit * |R u - b|^2 / 2``, posed in the variable ``x = width * (level + u)``.

    All data are small integers times powers of two, so that other dtypes hold them exactly.
    Every third case is an ordinary one, without a level or units.
    """

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.seed = seed
        self.n = n = int(rng.choice([2, 3, 5]))
        self.R = np.vstack([rng.integers(-1, 2, (n, n)), 2 * np.eye(n)])
        self.b = rng.integers(-4, 5, 2 * n).astype(float)
        self.b[-1] = 3.0  # so that the start is never the solution

        self.is_ordinary = seed % 3 == 0
        exponents = rng.integers([3, -20, -20], [28, 21, 21]) * (rng.random(3) < 0.6)
        level, width, unit = (1.0, 1.0, 1.0) if self.is_ordinary else 2.0**exponents
        self.level = level - 1
        self.width = width
        self.unit = unit

        self.middle = np.full(n, width * self.level)
        self.lower = self.middle - width
        self.upper = self.middle + width
        self.curvature = unit * np.linalg.norm(self.R, 2) ** 2 / width**2

    def centred(self, x):
        return (x - self.middle) / self.width

    def misfit(self, u):
        residual = self.R @ u - self.b
        return residual @ residual / 2

    def fun(self, x):
        return self.unit * self.misfit(self.centred(x))

    def jac(self, x):
        return self.unit / self.width * (self.R @ self.centred(x) - self.b) @ self.R

    def clip(self, x):
        return np.clip(x, self.lower, self.upper)

    def best_in_the_box(self):
        return lsq_linear(self.R, self.b, bounds=(-1, 1), method="bvls").x

    def least_on_the_simplex(self):
        u = cp.Variable(self.n, nonneg=True)
        objective = cp.Minimize(cp.sum_squares(self.R @ u - self.b) / 2)
        problem = cp.Problem(objective, [cp.sum(u) == 1])
        problem.solve(cp.CLARABEL)
        assert problem.status == cp.OPTIMAL
        return problem.value


def unchanged(value):
    return value


@dataclass(frozen=True)
class Manner:
    """How the user hands over arrays and functions."""

    array: Callable = unchanged
    function: Callable = unchanged


def in_place(function):
    """Return a function that spoils its argument, and fills the same buffer at every call."""
    buffers = {}

    def working_in_place(x, *others):
        result = np.array(function(x, *others))
        x[...] = np.nan
        buffer = buffers.setdefault(result.shape, result)
        buffer[...] = result
        return buffer

    return working_in_place


def nan_from_call(first):
    def wrap(function):
        calls = itertools.count()
        return lambda *arguments: function(*arguments) * (1 if next(calls) < first else np.nan)

    return wrap


def complex_valued(function):
    return lambda *arguments: function(*arguments) + 1j


def as_dtype(dtype):
    """Return a conversion that applies wherever the dtype holds the numbers exactly."""

    def convert(array):
        with np.errstate(all="ignore"):
            converted = array.astype(dtype)
        return converted if np.array_equal(converted.astype(float), array) else array

    return convert


class Graded(NamedTuple):
    """A result beside the truth. All but `fun` are in the units of the centred problem."""

    result: dict
    fun: float | None  # the objective at the result's x, or None if `fun` is only an estimate
    rounding: float  # of `fun`
    error: float  # the objective at x less the optimum
    violation: float
    allowed: float  # the error and the violation that a success may have


def in_the_box(case, result, allowed):
    u = case.centred(result.x)
    error = case.misfit(u) - case.misfit(case.best_in_the_box())
    rounding = 1e-13 * case.unit * (1 + case.level) * (1 + case.misfit(u))
    return Graded(result, case.fun(result.x), rounding, error, np.abs(u).max() - 1, allowed)


def on_the_simplex(case, result, x, fun, allowed):
    """On the simplex, a level is a slope that all coordinates share."""
    error = case.misfit(x) - case.least_on_the_simplex()
    violation = max(-x.min(), abs(x.sum() - 1))
    rounding = 1e-13 * (case.unit * (100 + case.level) + 1)
    return Graded(result, fun, rounding, error, violation, allowed)


def quadratic(case):
    return case.unit * case.R.T @ case.R, case.unit * (case.level - case.b @ case.R)


def of_solve_qp(case, manner):
    Q, q = quadratic(case)
    center = np.eye(case.n)[0]
    result = solve_qp(*map(manner.array, (Q, q, center)), weight=0)
    x = result.x
    return on_the_simplex(case, result, x, x @ Q @ x / 2 + q @ x, 1e-5)


def of_rebalance(case, manner):
    Q, q = quadratic(case)
    result = rebalance(mean=manner.array(-q), covariance=manner.array(Q), risk_aversion=1, cost=0)
    x = np.asarray(result.weights)
    return on_the_simplex(case, result, x, x @ Q @ x / 2 + q @ x, 1e-5)


def of_proximal_gradient(case, manner):
    Q, q = quadratic(case)
    result = proximal_gradient(
        manner.function(lambda x: x @ Q @ x / 2 + q @ x),
        manner.function(lambda x: Q @ x + q),
        manner.array(np.zeros(case.n)),
        step=10 / case.unit,
        max_iter=500,
    )
    x = result.x
    return on_the_simplex(case, result, x, x @ Q @ x / 2 + q @ x + x.sum(), 1e-2)


def operator(matrix, manner):
    product = manner.function(lambda v: matrix @ v)
    transposed_product = manner.function(lambda v: matrix.T @ v)
    return LinearOperator(matrix.shape, product, transposed_product, dtype=float)


def of_extended_bb(case, manner):
    """Its `rtol` is relative to b, which grows with the level."""
    A = case.unit / case.width**2 * case.R.T @ case.R
    b = A @ case.middle + case.unit / case.width * case.b @ case.R
    result = extended_bb(operator(A, manner), manner.array(b), max_iter=500)
    x = result.x
    error = case.misfit(case.centred(x)) - case.misfit(np.linalg.lstsq(case.R, case.b)[0])
    rounding = 1e-13 * (np.abs(x) @ np.abs(A) @ np.abs(x) + np.abs(b) @ np.abs(x))
    allowed = 1e-6 + (1e-5 * case.level) ** 2
    return Graded(result, x @ A @ x / 2 - b @ x, rounding, error, 0.0, allowed)


def of_spectral_gradient(case, manner):
    bounds = {"bounds": manner.array(np.column_stack([case.lower, case.upper]))}
    projection = {"project": manner.function(case.clip)}
    result = spectral_gradient(
        manner.function(case.fun),
        manner.array(case.middle),
        manner.function(case.jac),
        **(bounds if case.seed % 2 else projection),
        max_iter=500,
    )
    return in_the_box(case, result, 1e-4)


def split(case, manner):
    """Return f, g and A, with functions of the user's own in every second case."""
    target = case.b + case.R @ case.middle / case.width
    f = sp.Box(manner.array(case.lower), manner.array(case.upper))
    g = sp.SquaredDistance(manner.array(target), case.unit)
    if case.seed % 2:
        g = OwnFunction(manner.function(g.value), manner.function(g.prox))
    return f, g, operator(case.R / case.width, manner)


class OwnFunction(sp.Function):
    def __init__(self, value, prox):
        self._value = value
        self._prox = prox

    def value(self, x):
        return self._value(x)

    def prox(self, point, step):
        return self._prox(point, step)


def of_minimize_composite(case, manner):
    return in_the_box(case, sp.minimize_composite(*split(case, manner), max_iter=1000), 1e-4)


def of_npcpm(case, manner):
    return in_the_box(case, sp.npcpm(*split(case, manner), max_iter=1000), 1e-4)


def of_krasnoselskii_mann(case, manner):
    start = manner.array(case.middle + case.width * case.b[-case.n :])
    result = fp.krasnoselskii_mann(manner.function(case.clip), start, max_iter=500)
    residual = np.linalg.norm(result.x - case.clip(result.x))
    return Graded(result, residual, 0.0, 0.0, residual / case.width, relative_to_x(case, 1e-6))


def relative_to_x(case, rtol):
    """Return the error that the fixed point solvers may have.

    Their `rtol` is relative to the size of x, level and all. In small units it alone decides.
    """
    level = case.level if case.width < 1 else 0.0
    return 20 * rtol * (1 + level)


def of_halpern(case, manner):
    anchor = case.middle + case.width * case.b[-case.n :]
    result = fp.halpern(
        manner.function(case.clip), manner.array(anchor), **slow_methods_options(case)
    )
    offset = result.x - anchor
    distance = np.abs(result.x - case.clip(anchor)).max() / case.width
    return Graded(result, offset @ offset / 2, 0.0, distance, distance, relative_to_x(case, 1e-2))


def slow_methods_options(case):
    """Return a short run, in which only a loose tolerance can be met."""
    return {"max_iter": 600} | ({"tol": 0.03} if case.is_ordinary else {})


def of_hybrid_steepest_descent(case, manner):
    result = fp.hybrid_steepest_descent(
        *map(manner.function, (case.clip, case.fun, case.jac)),
        manner.array(case.middle),
        step=fp.Diminishing(2 / case.curvature),
        **slow_methods_options(case),
    )
    return in_the_box(case, result, relative_to_x(case, 1e-2))


def of_incremental_subgradient(case, manner):
    result = fp.incremental_subgradient(
        manner.function(case.clip),
        [manner.function(case.fun)],
        [manner.function(case.jac)],
        manner.array(case.middle),
        step=fp.Diminishing(2 / case.curvature),
        **slow_methods_options(case),
    )
    return in_the_box(case, result, relative_to_x(case, 1e-2))


class OwnBox(fw.Domain):
    def __init__(self, case, manner):
        self.center = manner.array(case.middle)
        self._vertex = manner.function(lambda slope: np.where(slope > 0, case.lower, case.upper))
        self._clip = manner.function(case.clip)

    def minimize_linear(self, slope):
        return self._vertex(slope)

    def contains(self, x):
        return np.array_equal(x.copy(), self._clip(x))


def box(case, manner):
    if case.seed % 2:
        return OwnBox(case, manner)
    return fw.Box(manner.array(case.lower), manner.array(case.upper))


def of_frank_wolfe(case, manner):
    result = fw.frank_wolfe(
        manner.function(case.fun),
        manner.function(case.jac),
        box(case, manner),
        steps=("fixed", "backtracking", "away", "pairwise", "pairwise")[case.seed % 5],
        max_iter=1000,
    )
    return in_the_box(case, result, 1e-1)


def of_local_regression_frank_wolfe(case, manner):
    grid = np.random.default_rng(case.seed).integers(-8, 9, (300, case.n)) / 8
    X = case.middle + case.width * grid
    y = np.array([case.fun(row) for row in X])
    result = fw.local_regression_frank_wolfe(
        manner.array(X), manner.array(y), box(case, manner), degree=2, n_neighbors=100, max_iter=20
    )
    return in_the_box(case, result, 1e-2)._replace(fun=None)


SOLVERS = {
    name.removeprefix("of_"): function
    for name, function in dict(globals()).items()
    if name.startswith("of_")
}
