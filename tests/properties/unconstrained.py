"""Trials of the gradient and the splitting methods."""

from functools import partial

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator
from scipy.special import expit

from convexlab import splitting as sp
from convexlab.barzilai_borwein import extended_bb, spectral_gradient
from properties.trial import judged, minimum


def of_extended_bb(trial):
    rng = trial.rng
    n = trial.pick(2, 5, 20)
    diagonal = trial.rng.random() < 0.25
    root = rng.normal(size=(2 * n + 2, n)) / np.sqrt(2 * n)
    A = np.diag(rng.uniform(0.1, 2, n)) if diagonal else root.T @ root + 0.05 * np.eye(n)
    A = np.kron(np.eye(2), A) if "duplicate" in trial.changes else A
    n = len(A)
    order = trial.order(len(A), duplicate=False)
    A = A[np.ix_(order, order)]
    solution = trial.pick(1, 1, 1, 0) * rng.normal(size=n)
    units = trial.factors("columns", n)
    unit = trial.factor()
    size = trial.factor("rows")
    scaled = unit * A * np.outer(units, units)
    form = np.diag if diagonal else trial.pick(np.array, sparse.csr_array, aslinearoperator)
    start = trial.start(n) if "far" in trial.changes or not solution.any() else np.zeros(n)
    result = extended_bb(
        form(scaled),
        size * unit * units * (A @ solution),
        size * start / units,
        **trial.pick({"delays": (1,)}, {"delays": (4,)}, {"adaptive": True}),
        M=trial.pick(None, None, 1 / scaled.diagonal()),
        **trial.tolerances(1e-8),
        max_iter=trial.max_iter(1500),
    )
    error = np.linalg.norm(result.x * units / size - solution)
    return judged(result, error, 1e-3 * np.linalg.norm(solution if solution.any() else start))


def of_spectral_gradient(trial):
    """Least squares, or a softened sum of deviations, in a box, a ball or all of space."""
    rng = trial.rng
    n = trial.pick(2, 5, 12)
    unit = trial.factor()
    A = np.vstack([rng.normal(size=(n + 3, n)) / np.sqrt(n), 0.4 * np.eye(n)])
    b = trial.pick(1, 1, 1, 0) * rng.normal(size=len(A))
    rows = trial.order(len(A))
    A = A[rows]
    b = b[rows]
    x = cp.Variable(n)
    region = trial.pick("free", "box", "ball")
    squares = trial.pick(True, False)
    columns = trial.factors("columns", n)
    columns = np.full(n, columns[0]) if region == "ball" else columns

    def fun(v):
        misfit = A @ (v * columns) - b
        value = misfit @ misfit / 2 if squares else np.logaddexp(misfit, -misfit).sum()
        return unit * value, unit * (misfit if squares else np.tanh(misfit)) @ A * columns

    options, constraints = {
        "free": ({}, []),
        "box": ({"bounds": np.column_stack([-0.2 / columns, 1e9 / columns])}, [x >= -0.2]),
        "ball": (
            {"project": lambda v: v / max(2 * np.linalg.norm(v * columns), 1)},
            [cp.norm(x) <= 0.5],
        ),
    }[region]
    start = trial.start(n) / columns
    result = spectral_gradient(
        fun, start, **options, **trial.tolerances(1e-6), max_iter=trial.max_iter(1500)
    )
    misfit = A @ x - b
    objective = cp.sum_squares(misfit) / 2 if squares else cp.sum(cp.logistic(2 * misfit) - misfit)
    optimum = minimum(objective, constraints)
    return judged(result, abs(fun(result.x)[0] / unit - optimum), 1e-6 * (1 + abs(optimum)))


def term_on_x(kind, aim, unit, columns):
    """Return the function of x / columns, and its cvxpy form in x."""
    if kind == "free":
        return sp.Box(-np.inf, np.inf), lambda x: (0, [])
    if kind == "non-negative":
        return sp.NonNegative(), lambda x: (0, [x >= 0])
    if kind == "box":
        return sp.Box(-1 / columns, 1 / columns), lambda x: (0, [cp.abs(x) <= 1])
    if kind == "L1":
        return sp.L1(unit * columns), lambda x: (cp.norm1(x), [])
    function = sp.SquaredDistance(aim / columns, unit * columns**2)
    return function, lambda x: (cp.sum_squares(x - aim) / 2, [])


def term_on_z(kind, b, unit, rows):
    """Return the function of z * rows, and its cvxpy form in z."""
    if kind == "squares":
        function = sp.SquaredDistance(b * rows, unit / rows**2)
        return function, lambda z: (cp.sum_squares(z - b) / 2, [])
    if kind == "deviations":
        return sp.L1Distance(b * rows, unit / rows), lambda z: (cp.norm1(z - b), [])
    if kind == "limits":
        return sp.Box(-np.inf, (b + 0.3) * rows), lambda z: (0, [z <= b + 0.3])

    budget = iter(range(30_000))  # at a bad scale, each inexact step takes thousands of these

    def softened(z):
        if next(budget, None) is None:
            raise TimeoutError
        misfit = z / rows - b
        value = np.logaddexp(misfit, -misfit).sum()
        return unit * value, unit * (2 * expit(2 * misfit) - 1) / rows

    return sp.Smooth(softened, True), lambda z: (cp.sum(cp.logistic(2 * (z - b)) - (z - b)), [])


def of_minimize_composite(trial):
    return of_npcpm(trial, tuned=False)


def of_npcpm(trial, tuned=True):
    rng = trial.rng
    m, n = trial.pick((8, 3), (4, 4), (3, 6))
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < trial.pick(1, 1, 0.5)) / 2
    on_x = trial.pick("free", "non-negative", "box", "L1", "ridge")
    on_z = trial.pick("squares", "squares", "deviations", "limits", "smooth")
    b = A @ (rng.random(n) * trial.pick(1, 1, 1, 0))
    b += trial.pick(0, 0.5) * rng.normal(size=m) * (on_z != "limits")
    row_order = trial.order(m)
    A = A[np.ix_(row_order, trial.order(n))]
    b = b[row_order]
    m, n = A.shape
    unit = trial.factor()
    rows = trial.factors("rows", m)
    columns = trial.factors("columns", n)
    f, f_model = term_on_x(on_x, rng.normal(size=n), unit, columns)
    g, g_model = term_on_z(on_z, b, unit, rows)
    scaled = rows[:, None] * A * columns
    kernel = sp.Entropy if on_x == "non-negative" and rng.random() < 0.3 else sp.Euclidean
    start = trial.start(n) / trial.pick(1, columns)
    form = trial.pick(np.array, sparse.csr_array, aslinearoperator)
    mu = trial.pick(1.0, np.linalg.norm(scaled, 2) ** 2 or 1.0)
    result = (partial(sp.npcpm, kernel_x=kernel(mu)) if tuned else sp.minimize_composite)(
        f,
        g,
        form(scaled),
        x0=(np.abs(start) if kernel is sp.Entropy else start) if "far" in trial.changes else None,
        max_iter=trial.max_iter(2500),
    )
    x = cp.Variable(n)
    first, on_first = f_model(x)
    second, on_second = g_model(A @ x)
    objective = first + second + 0 * cp.sum(x)
    constraints = on_first + on_second
    optimum = minimum(objective, constraints)
    x.value = result.x * columns
    violation = max([0, *(np.max(constraint.violation()) for constraint in constraints)])
    error = max(abs(objective.value - optimum), abs(result.fun / unit - optimum), violation)
    allowed = 1e-5 * (1 + abs(optimum)) + 1e-12 * np.abs(x.value).max()
    covered = (
        result.get("gap", np.inf) / unit >= (objective.value - optimum) * (1 - 1e-9) - allowed / 10
    )
    return judged(result, error, allowed, covered)
