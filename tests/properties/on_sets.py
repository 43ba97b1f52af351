"""Trials of the fixed point and Frank-Wolfe solvers."""

import cvxpy as cp
import numpy as np

from convexlab import fixed_point as fp
from convexlab import frank_wolfe as fw
from properties.trial import SOLVED, WRONG, judged, minimum


class Polyhedron:
    """A x <= b and |x| <= 2, posed in the variables x / columns."""

    def __init__(self, trial, n, may_be_empty=False, columns=None):
        A = trial.rng.normal(size=(trial.pick(1, 3), n))
        A /= np.linalg.norm(A, axis=1, keepdims=True)
        b = A @ trial.rng.uniform(-1, 1, n) + trial.rng.uniform(0.1, 0.5, len(A))
        self.is_empty = may_be_empty and not trial.is_ordinary and trial.rng.random() < 0.15
        if self.is_empty:
            A = np.vstack([A, -A[0]])
            b = np.r_[b, -b[0] - 0.5]
        order = trial.order(len(A))
        self.A = A[order]
        self.b = b[order]
        self.x = cp.Variable(n)
        self.rows = trial.factors("rows", order.size)
        self.columns = trial.factors("columns", n) if columns is None else columns
        self.posed = self.rows[:, None] * self.A * self.columns, self.rows * self.b
        self.constraints = [self.A @ self.x <= self.b, cp.abs(self.x) <= 2]

    def violation(self, x):
        return max(0, (self.A @ x - self.b).max(), np.abs(x).max() - 2)

    def map(self, trial):
        def by_subgradients(a, b):
            return fp.subgradient_projection(lambda x: a @ x - b, lambda x: a)

        project = trial.pick(fp.halfspace_projection, by_subgradients)
        box = fp.box_projection(-2 / self.columns, 2 / self.columns)
        return fp.weighted_average([box, *map(project, *self.posed)])

    def graded(self, result, objective, accuracy):
        if self.is_empty:
            return judged(result, np.inf, 0)
        optimum = minimum(objective, self.constraints)
        self.x.value = result.x * self.columns
        excess = (objective.value - optimum) / (1 + abs(optimum))
        return judged(result, max(excess, self.violation(self.x.value)), accuracy)


def of_krasnoselskii_mann(trial):
    n = trial.pick(2, 4)
    region = Polyhedron(trial, n, may_be_empty=True)
    T = fp.relaxation(region.map(trial), trial.pick(0.1, 0.5))
    x0 = 3 * trial.start(n) / trial.pick(1, region.columns)
    result = fp.krasnoselskii_mann(T, x0, **trial.tolerances(1e-6), max_iter=trial.max_iter(1000))
    return region.graded(result, 0 * cp.sum(region.x), 1e-4)


def of_halpern(trial):
    """The distance fixes the metric, so all columns change alike."""
    n = trial.pick(2, 4)
    region = Polyhedron(trial, n, True, np.full(n, trial.factor("columns")))
    anchor = 1.5 * trial.start(n)
    result = fp.halpern(
        region.map(trial),
        anchor / region.columns,
        **trial.tolerances(1e-2),
        max_iter=trial.max_iter(1500),
    )
    return region.graded(result, cp.norm(region.x - anchor), 5e-2)


def of_hybrid_steepest_descent(trial):
    n = trial.pick(2, 4)
    unit = trial.factor()
    region = Polyhedron(trial, n, may_be_empty=True)
    root = np.eye(n) + trial.rng.normal(0, 0.2, (n, n))
    aim = 1.5 * trial.rng.normal(size=n)
    scaled = root * region.columns
    result = fp.hybrid_steepest_descent(
        region.map(trial),
        lambda x: unit * ((scaled @ x - aim) ** 2).sum() / 2,
        lambda x: unit * (scaled @ x - aim) @ scaled,
        trial.start(n) / trial.pick(1, region.columns),
        step=fp.Diminishing(trial.pick(1.0, 1 / (unit * region.columns.max() ** 2))),
        **trial.tolerances(1e-2),
        max_iter=trial.max_iter(1500),
    )
    return region.graded(result, cp.sum_squares(root @ region.x - aim) / 2, 5e-2)


def of_incremental_subgradient(trial):
    rng = trial.rng
    n = trial.pick(1, 2, 4)
    unit = trial.factor()
    region = Polyhedron(trial, n, may_be_empty=True)
    power = trial.pick(1, 1, 2)
    anchors = rng.normal(size=(trial.pick(1, 3), n))
    anchors = anchors[trial.order(len(anchors))]
    columns = region.columns

    def term(anchor):
        return lambda x: unit * (np.abs(x * columns - anchor) ** power).sum() / power

    def slope(anchor):
        def at(x):
            offset = x * columns - anchor
            return unit * columns * (np.where(offset < 0, -1, 1) if power == 1 else offset)

        return at

    natural = 1 / (unit * columns.max() ** 2)
    steps = [fp.Diminishing(), fp.Diminishing(natural)]
    if not trial.is_ordinary:  # the paper promises no convergence for these
        steps += [fp.Armijo(), 0.01 * natural]
    result = fp.incremental_subgradient(
        region.map(trial),
        list(map(term, anchors)),
        list(map(slope, anchors)),
        trial.pick(trial.start(n), np.r_[anchors[0, 0], trial.start(n)[1:]]) / columns,
        step=trial.pick(*steps),
        order=trial.pick("cyclic", "cyclic", "stochastic"),
        **trial.tolerances(5e-3),  # the objective's terms are several times its optimum
        max_iter=trial.max_iter(400),
        rng=0,
    )
    objective = sum(cp.sum(cp.abs(region.x - anchor) ** power) for anchor in anchors) / power
    return region.graded(result, objective, 5e-2)


def domain_of(trial, n):
    """Return a domain in the variables x / columns, the columns, x and its constraints."""
    kind = trial.pick("polytope", "polytope", "box", "L1", "L2", "simplex")
    x = cp.Variable(n)
    columns = trial.factors("columns", n)
    if kind == "polytope":
        region = Polyhedron(trial, n, columns=columns)
        bounds = {"lower": -2 / columns, "upper": 2 / columns}
        if trial.pick(False, True):
            return fw.Polytope(*region.posed, **bounds), columns, region.x, region.constraints
        A = np.vstack([region.posed[0], np.diag(columns), -np.diag(columns)])
        domain = fw.Polytope(A, np.r_[region.posed[1], np.full(2 * n, 2)])
        return domain, columns, region.x, region.constraints
    if kind == "box":
        return fw.Box(-1 / columns, 1 / columns), columns, x, [cp.abs(x) <= 1]
    if kind == "simplex":
        return fw.Simplex(n), np.ones(n), x, [x >= 0, cp.sum(x) == 1]
    ball, norm = (fw.L1Ball, 1) if kind == "L1" else (fw.L2Ball, 2)
    return ball(np.zeros(n), 1 / columns[0]), np.full(n, columns[0]), x, [cp.norm(x, norm) <= 1]


def of_frank_wolfe(trial):
    rng = trial.rng
    n = trial.pick(2, 4)
    unit = trial.factor()
    domain, columns, x, constraints = domain_of(trial, n)
    A = rng.normal(size=(n + 2, n))[trial.order(n + 2)]
    if isinstance(domain, fw.Simplex) and trial.pick(False, True, True):  # infinite at the vertices
        A = np.vstack([np.abs(A), np.eye(n)[: trial.pick(2, n)]])
        objective = -cp.sum(cp.log(A @ x))

        def fun(v):
            return -unit * np.log(A @ v).sum(), -unit * (1 / (A @ v)) @ A

        x0 = rng.dirichlet(np.full(n, 0.2)) + 1e-12
        x0 /= x0.sum()
    else:
        b = rng.normal(size=len(A))
        penalty = np.zeros(n)
        objective = cp.sum_squares(A @ x - b) / 2
        if isinstance(domain, fw.Simplex) and (size := trial.factor("rows")) > 100:
            penalty[0] = size
            constraints = [*constraints, x[0] == 0]

        def fun(v):
            misfit = A @ (v * columns) - b
            value = misfit @ misfit / 2 + penalty @ v
            slope = misfit @ A * columns + penalty
            return unit * value, unit * slope

        x0 = domain.minimize_linear(rng.normal(size=n) * columns)
    result = fw.frank_wolfe(
        fun,
        True,
        domain,
        x0 if "far" in trial.changes else None,
        **trial.tolerances(1e-3),
        steps=trial.pick("fixed", "backtracking", "away", "pairwise"),
        max_iter=trial.max_iter(60 if isinstance(domain, fw.Polytope) else 3000),
    )
    optimum = minimum(objective, constraints)
    x.value = result.x * columns
    error = objective.value - optimum
    if result.success and max(np.max(each.violation()) for each in constraints) > 1e-6:
        return WRONG
    return judged(result, error, 1e-2 * (1 + abs(optimum)), result.gap / unit >= error - 1e-6)


def of_local_regression_frank_wolfe(trial):
    """Here a scaled row is one outlying sample, and a far start comes with a wider domain."""
    rng = trial.rng
    n = trial.pick(1, 2, 3)
    X = rng.random((600, n))
    best = rng.uniform(0.25, 0.75, n)
    y = ((X - best) ** 2).sum(axis=1) + rng.normal(0, 0.002, 600)
    spoilt = trial.pick(X, y[:, None])
    spoilt[rng.integers(600), 0] *= trial.factor("rows")
    order = trial.order(600)
    columns = trial.factors("columns", n)
    margin = np.abs(trial.start(1)) if "far" in trial.changes else 0.0
    result = fw.local_regression_frank_wolfe(
        X[order] / columns,
        trial.factor() * y[order],
        fw.Box(-margin / columns, (1 + margin) / columns),
        x0=(1 + margin) / columns if "far" in trial.changes else None,
        degree=trial.pick(1, 2),
        max_iter=trial.max_iter(600),
    )
    outcome = judged(result, np.abs(result.x * columns - best).max(), 0.1)
    return WRONG if outcome == SOLVED and result.extrapolated else outcome
