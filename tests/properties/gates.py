"""One least-squares problem, posed to every public solver in awkward ways.

A `Case` draws the problem, moves it to a large level and rescales it. A `Style` decides how its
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
class Style:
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


def one_spoilt(position, bad_value):
    """Return a conversion that adds a bad value to only that one of the arrays which it meets."""
    positions = itertools.count()

    def convert(array):
        return array + bad_value if next(positions) == position else array

    return convert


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


def of_solve_qp(case, style):
    Q, q = quadratic(case)
    center = np.eye(case.n)[0]
    result = solve_qp(*map(style.array, (Q, q, center)), weight=0)
    x = result.x
    return on_the_simplex(case, result, x, x @ Q @ x / 2 + q @ x, 1e-5)


def of_rebalance(case, style):
    Q, q = quadratic(case)
    result = rebalance(mean=style.array(-q), covariance=style.array(Q), risk_aversion=1, cost=0)
    x = np.asarray(result.weights)
    return on_the_simplex(case, result, x, x @ Q @ x / 2 + q @ x, 1e-5)


def of_proximal_gradient(case, style):
    Q, q = quadratic(case)
    result = proximal_gradient(
        style.function(lambda x: x @ Q @ x / 2 + q @ x),
        style.function(lambda x: Q @ x + q),
        style.array(np.zeros(case.n)),
        step=10 / case.unit,
        max_iter=500,
    )
    x = result.x
    return on_the_simplex(case, result, x, x @ Q @ x / 2 + q @ x + x.sum(), 1e-2)


def finer_on_a_level(case, rtol):
    """Return the tolerance for a solver whose `rtol` is relative to the data, level and all.

    In small units the absolute default decides nothing, so the user must allow for the level.
    """
    in_small_units = case.width < 1 or case.unit < 1
    return {"rtol": rtol / case.level} if case.level and in_small_units else {}


def operator(matrix, style):
    product = style.function(lambda v: matrix @ v)
    transposed_product = style.function(lambda v: matrix.T @ v)
    return LinearOperator(matrix.shape, product, transposed_product, dtype=float)


def of_extended_bb(case, style):
    A = case.unit / case.width**2 * case.R.T @ case.R
    b = A @ case.middle + case.unit / case.width * case.b @ case.R
    options = finer_on_a_level(case, rtol=1e-6)
    result = extended_bb(operator(A, style), style.array(b), **options, max_iter=500)
    x = result.x
    error = case.misfit(case.centred(x)) - case.misfit(np.linalg.lstsq(case.R, case.b)[0])
    rounding = 1e-13 * (np.abs(x) @ np.abs(A) @ np.abs(x) + np.abs(b) @ np.abs(x))
    return Graded(result, x @ A @ x / 2 - b @ x, rounding, error, 0.0, 1e-6)


def of_spectral_gradient(case, style):
    if case.seed % 2:
        region = {"bounds": style.array(np.column_stack([case.lower, case.upper]))}
    else:
        region = {"project": style.function(case.clip)}
    result = spectral_gradient(
        style.function(case.fun),
        style.array(case.middle),
        style.function(case.jac),
        **region,
        max_iter=500,
    )
    return in_the_box(case, result, 1e-4)


def split(case, style):
    """Return f, g and A, with functions of the user's own in every second case."""
    target = case.b + case.R @ case.middle / case.width
    f = sp.Box(style.array(case.lower), style.array(case.upper))
    g = sp.SquaredDistance(style.array(target), case.unit)
    if case.seed % 2:
        g = OwnFunction(style.function(g.value), style.function(g.prox))
    return f, g, operator(case.R / case.width, style)


class OwnFunction(sp.Function):
    def __init__(self, value, prox):
        self._value = value
        self._prox = prox

    def value(self, x):
        return self._value(x)

    def prox(self, point, step):
        return self._prox(point, step)


def of_minimize_composite(case, style):
    return in_the_box(case, sp.minimize_composite(*split(case, style), max_iter=1000), 1e-4)


def of_npcpm(case, style):
    return in_the_box(case, sp.npcpm(*split(case, style), max_iter=1000), 1e-4)


def of_krasnoselskii_mann(case, style):
    start = style.array(case.middle + case.width * case.b[-case.n :])
    result = fp.krasnoselskii_mann(
        style.function(case.clip), start, **finer_on_a_level(case, rtol=1e-6), max_iter=500
    )
    residual = np.linalg.norm(result.x - case.clip(result.x))
    return Graded(result, residual, 0.0, 0.0, residual / case.width, 2e-5)


def of_halpern(case, style):
    anchor = case.middle + case.width * case.b[-case.n :]
    result = fp.halpern(
        style.function(case.clip), style.array(anchor), **slow_methods_options(case)
    )
    offset = result.x - anchor
    distance = np.abs(result.x - case.clip(anchor)).max() / case.width
    return Graded(result, offset @ offset / 2, 0.0, distance, distance, 0.2)


def slow_methods_options(case):
    """Return a short run, in which only a loose tolerance can be met."""
    tolerance = {"tol": 0.03} if case.is_ordinary else finer_on_a_level(case, rtol=1e-2)
    return {"max_iter": 600} | tolerance


def of_hybrid_steepest_descent(case, style):
    result = fp.hybrid_steepest_descent(
        *map(style.function, (case.clip, case.fun, case.jac)),
        style.array(case.middle),
        step=fp.Diminishing(2 / case.curvature),
        **slow_methods_options(case),
    )
    return in_the_box(case, result, 0.2)


def of_incremental_subgradient(case, style):
    result = fp.incremental_subgradient(
        style.function(case.clip),
        [style.function(case.fun)],
        [style.function(case.jac)],
        style.array(case.middle),
        step=fp.Diminishing(2 / case.curvature),
        **slow_methods_options(case),
    )
    return in_the_box(case, result, 0.2)


class OwnBox(fw.Domain):
    def __init__(self, case, style):
        self.center = style.array(case.middle)
        self._vertex = style.function(lambda slope: np.where(slope > 0, case.lower, case.upper))
        self._clip = in_place(case.clip)

    def minimize_linear(self, slope):
        return self._vertex(slope)

    def contains(self, x):
        return np.array_equal(x.copy(), self._clip(x))


def box(case, style):
    if case.seed % 2:
        return OwnBox(case, style)
    return fw.Box(style.array(case.lower), style.array(case.upper))


def of_frank_wolfe(case, style):
    result = fw.frank_wolfe(
        style.function(case.fun),
        style.function(case.jac),
        box(case, style),
        steps=("fixed", "backtracking", "away", "pairwise", "pairwise")[case.seed % 5],
        max_iter=1000,
    )
    return in_the_box(case, result, 1e-1)


def of_local_regression_frank_wolfe(case, style):
    grid = np.random.default_rng(case.seed).integers(-8, 9, (300, case.n)) / 8
    X = case.middle + case.width * grid
    y = np.array([case.fun(row) for row in X])
    result = fw.local_regression_frank_wolfe(
        style.array(X), style.array(y), box(case, style), degree=2, n_neighbors=100, max_iter=20
    )
    return in_the_box(case, result, 1e-2)._replace(fun=None)


SOLVERS = {
    "solve_qp": of_solve_qp,
    "rebalance": of_rebalance,
    "proximal_gradient": of_proximal_gradient,
    "extended_bb": of_extended_bb,
    "spectral_gradient": of_spectral_gradient,
    "minimize_composite": of_minimize_composite,
    "npcpm": of_npcpm,
    "krasnoselskii_mann": of_krasnoselskii_mann,
    "halpern": of_halpern,
    "hybrid_steepest_descent": of_hybrid_steepest_descent,
    "incremental_subgradient": of_incremental_subgradient,
    "frank_wolfe": of_frank_wolfe,
    "local_regression_frank_wolfe": of_local_regression_frank_wolfe,
}
