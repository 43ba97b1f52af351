"""Every solver behind one interface: given a tolerance, return the call that is timed."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pyproximal
from pyproximal.optimization.primal import ProximalGradient
from scipy.optimize import LinearConstraint, OptimizeResult
from scipy.sparse.linalg import LinearOperator, eigsh

from convexlab.core.checks import Array
from convexlab.experiments.speed.families import Problem
from convexlab.experiments.speed.formulations import formulations
from convexlab.experiments.speed.judge import Judge
from convexlab.experiments.speed.peers import NO_ITERATION_LIMIT, PEERS
from convexlab.simplex import proximal_gradient, solve_qp
from convexlab.simplex.costs import cost_schedule, within_bounds
from convexlab.simplex.euclidean_prox import budgeted_prox

OURS = "solve_qp"
PAPER = "proximal gradient"
FISTA = "FISTA"
SOLVERS = (OURS, PAPER, FISTA, *PEERS)

# The one set-up of a solver that takes the problem as it is.
DIRECT = "direct"

# A dense back end is not tried on more variables than this: its matrix of (2n)^2 numbers would
# take over half a gigabyte.
LARGEST_DENSE = 4000

# FISTA's step is a little short of 1 / L, since L is estimated only to this relative error.
_LIPSCHITZ_TOLERANCE = 1e-2
_FISTA_STEP_SHARE = 0.99

# So high that the cap on time ends FISTA's run first.
_FISTA_MAX_ITER = 10**6


class TimedCall(NamedTuple):
    """`solve` is what is timed. `recover` maps its answer to x, and is not timed."""

    solve: Callable[[], Array]
    recover: Callable[[Array], Array] = np.asarray


# From a tolerance to the call that solves one problem to it.
Contender = Callable[[float], TimedCall]


def set_ups(solver: str, problem: Problem) -> list[str]:
    """Name the ways to pose the problem to this solver, each as "back end, formulation"."""
    if solver not in PEERS:
        return [DIRECT]
    back_ends = [name for name in PEERS[solver] if name != "dense" or problem.n <= LARGEST_DENSE]
    return [f"{back_end}, {form}" for back_end in back_ends for form in formulations(problem)]


def contender(solver: str, set_up: str, judge: Judge) -> Contender:
    """Pose the judge's problem to a solver, in one of the ways that `set_ups` names."""
    if solver not in PEERS:
        prepare = {OURS: _ours, PAPER: _paper, FISTA: _fista}[solver]
        return partial(prepare, judge)

    back_end, form = set_up.split(", ")
    qp = formulations(judge.problem)[form](judge.problem)
    solve = PEERS[solver][back_end](qp)
    return lambda tol: TimedCall(partial(solve, tol), qp.recover)


def solve_qp_result(problem: Problem, tol: float) -> OptimizeResult:
    """Call `solve_qp` as a user would, and return its whole result."""
    constraints = None
    if problem.rows is not None:
        constraints = LinearConstraint(problem.rows, problem.low, problem.high)
    return solve_qp(
        problem.hessian(),
        problem.q,
        problem.center,
        weight=problem.weight,
        constraints=constraints,
        max_turnover=problem.turnover,
        tol=tol,
    )


def run_solve_qp(problem: Problem, tol: float) -> Array:
    """Call `solve_qp` as a user would, and return its solution."""
    return solve_qp_result(problem, tol).x


def _ours(judge: Judge, tol: float) -> TimedCall:
    return TimedCall(partial(run_solve_qp, judge.problem, tol))


def _paper(judge: Judge, tol: float) -> TimedCall:
    """Prepare the paper's method, which is told the optimum as it is in the paper."""
    problem = judge.problem

    # The paper's L1 term has no weight, so the whole objective is divided by it.
    target = (judge.lower_bound + tol * judge.scale) / problem.weight

    def smooth(x: Array) -> tuple[float, Array]:
        gradient = (problem.times(x) + problem.q) / problem.weight
        return float(x @ (gradient + problem.q / problem.weight)) / 2, gradient

    def solve() -> Array:
        result = proximal_gradient(
            smooth,
            True,  # `smooth` returns the gradient with the value
            problem.center,
            acceptance="paper",
            target=target,
            max_iter=NO_ITERATION_LIMIT,
        )
        return result.x

    return TimedCall(solve)


class _Quadratic(pyproximal.ProxOperator):
    """The smooth term, as pyproximal takes it."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(Op=None, hasgrad=True)
        self.problem = problem

    def __call__(self, x: Array) -> float:
        return float(x @ self.problem.times(x) / 2 + self.problem.q @ x)

    def grad(self, x: Array) -> Array:
        return self.problem.times(x) + self.problem.q


class _CostsOnSimplex(pyproximal.ProxOperator):
    """The L1 term on the simplex. pyproximal has no prox for this sum, so it borrows ours."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(Op=None, hasgrad=False)
        self.problem = problem
        self.pieces = within_bounds(cost_schedule(problem.center, problem.weight))
        self.multiplier = 0.0  # of the budget; each prox starts its search from the last one

    def __call__(self, x: Array) -> float:
        return self.problem.weight * np.abs(x - self.problem.center).sum()

    def prox(self, x: Array, tau: float) -> Array:
        y = np.empty(x.size)
        no_gradient = np.zeros(x.size)
        steps = np.full(x.size, tau, dtype=float)
        self.multiplier = budgeted_prox(
            x, no_gradient, steps, *self.pieces, 1.0, self.multiplier, y
        )
        return y


class _Accurate(Exception):
    """Raised from the callback to end FISTA's run."""


def _fista(judge: Judge, tol: float) -> TimedCall:
    """Prepare FISTA, which is told how many iterations it needs. An untimed run counts them."""
    errors = []

    def stop_if_accurate(x: Array) -> None:
        errors.append(judge.error(x))
        if errors[-1] <= tol:
            raise _Accurate

    with contextlib.suppress(_Accurate):
        _run_fista(judge.problem, _FISTA_MAX_ITER, stop_if_accurate)
    return TimedCall(partial(_run_fista, judge.problem, len(errors)))


def _run_fista(
    problem: Problem, iterations: int, callback: Callable[[Array], None] | None = None
) -> Array:
    """Estimate the Lipschitz constant, and run pyproximal's FISTA from the uniform point."""
    start = np.full(problem.n, 1 / problem.n)
    Q = LinearOperator((problem.n, problem.n), problem.times, dtype=float)
    lipschitz = eigsh(Q, 1, v0=start, tol=_LIPSCHITZ_TOLERANCE, return_eigenvectors=False)[0]
    return ProximalGradient(
        _Quadratic(problem),
        _CostsOnSimplex(problem),
        start,
        tau=_FISTA_STEP_SHARE / lipschitz,
        niter=iterations,
        acceleration="fista",
        callback=callback,
    )
