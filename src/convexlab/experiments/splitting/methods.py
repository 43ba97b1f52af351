"""Every solver of the races behind one signature, and a run that is told when to stop."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any

import pylops
from pyproximal.optimization.primal import LinearizedADMM
from pyproximal.optimization.primaldual import AdaptivePrimalDual, PrimalDual

from convexlab.core.checks import Array
from convexlab.core.monitor import Callback
from convexlab.experiments.splitting.problems import Problem
from convexlab.splitting import minimize_composite, npcpm

# It takes the dual step, the number of iterations and a callback. An untuned one ignores the step.
Method = Callable[[float, int, Callback | None], object]

# Names in the result tables, beside those of NPCPM's forms in problems.py.
PCPM = "PCPM"
ADMM = "linearised ADMM"
PRIMAL_DUAL = "primal-dual"
ADAPTIVE = "adaptive primal-dual"
COMPOSITE = "minimize_composite"
WITHOUT_A_STEP = (PCPM, ADAPTIVE, COMPOSITE)

# The adaptive method starts with both steps at this share of their bound, 1 / |A|.
_FIRST_ADAPTIVE_STEP = 0.95


def methods_for(problem: Problem) -> dict[str, Method]:
    """Return PCPM, the forms of NPCPM that suit the problem, and pyproximal's methods to tune."""
    ours = {name: partial(_npcpm, problem, name) for name in [PCPM, *problem.methods()]}
    return {**ours, **peers_to_tune(problem)}


def peers_to_tune(problem: Problem) -> dict[str, Method]:
    """Return pyproximal's two methods whose primal step follows from the dual step and |A|."""
    operator = pylops.MatrixMult(problem.A)
    return {
        ADMM: partial(_linearised_admm, problem, operator),
        PRIMAL_DUAL: partial(_primal_dual, problem, operator),
    }


def self_tuning_methods(problem: Problem) -> dict[str, Method]:
    """Return our method and pyproximal's that find their own steps."""
    return {
        COMPOSITE: partial(_composite, problem),
        ADAPTIVE: partial(_adaptive_primal_dual, problem, pylops.MatrixMult(problem.A)),
    }


def errors_until(
    problem: Problem, method: Method, step: float, limit: int, accuracy: float
) -> list[float]:
    """Return the error after each iteration, up to the first within `accuracy` or to `limit`."""
    errors = []

    def watch(x: Array) -> None:
        errors.append(problem.error(x))
        if errors[-1] <= accuracy:
            raise StopIteration

    # Our solvers take this exception as a request to stop. pyproximal has none, and lets it pass.
    with contextlib.suppress(StopIteration):
        method(step, limit, watch)
    return errors


def _npcpm(
    problem: Problem, name: str, step: float, count: int, callback: Callback | None
) -> object:
    kernels = {"norm": problem.norm} if name == PCPM else problem.kernels(name, step)
    return npcpm(
        problem.f,
        problem.g,
        problem.A,
        **kernels,
        **problem.start,
        tol=0,
        max_iter=count,
        callback=callback,
    )


def _composite(problem: Problem, _step: float, count: int, callback: Callback | None) -> object:
    x0 = problem.start["x0"]
    return minimize_composite(
        problem.f, problem.g, problem.A, x0=x0, tol=0, max_iter=count, callback=callback
    )


def _linearised_admm(
    problem: Problem, operator: Any, step: float, count: int, callback: Callback | None
) -> object:
    return LinearizedADMM(
        problem.peer_f,
        problem.peer_g,
        operator,
        problem.start["x0"],
        tau=1 / step,
        mu=1 / (step * problem.norm**2),
        niter=count,
        callback=callback,
    )


def _primal_dual(
    problem: Problem, operator: Any, step: float, count: int, callback: Callback | None
) -> object:
    return PrimalDual(
        problem.peer_f,
        problem.peer_g,
        operator,
        problem.start["x0"],
        tau=1 / (step * problem.norm**2),
        mu=step,
        niter=count,
        callback=callback,
    )


def _adaptive_primal_dual(
    problem: Problem, operator: Any, _step: float, count: int, callback: Callback | None
) -> object:
    first_step = _FIRST_ADAPTIVE_STEP / problem.norm
    return AdaptivePrimalDual(
        problem.peer_f,
        problem.peer_g,
        operator,
        problem.start["x0"],
        tau=first_step,
        mu=first_step,
        niter=count,
        callback=callback,
    )
