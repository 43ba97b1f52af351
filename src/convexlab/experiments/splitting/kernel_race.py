"""The kernels on equal terms: each alone, from one start, with its best steps from one grid.

The paper's bound adds a whole Euclidean quadratic to every kernel, which can only shorten its
steps. These runs drop both the quadratic and the bound, so Theorem 1 does not cover them.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.core.monitor import Callback
from convexlab.experiments.splitting.instances import mixture
from convexlab.experiments.splitting.methods import errors_until
from convexlab.experiments.splitting.problems import (
    ENTROPY,
    EUCLIDEAN,
    KERNELS_ON_X,
    Problem,
    simplex_least_squares,
)
from convexlab.experiments.work import mapped
from convexlab.pipeline.results import ResultTable
from convexlab.splitting import Euclidean, Function, npcpm

# The relative error to reach. It is modest, since every pair of steps on the grid has to try.
ACCURACY = 1e-3

# The steps in x to try, as multiples of what the paper's bound allows the Euclidean kernel.
BOOSTS = 2.0 ** np.arange(24)

# Names in the result table: two more problems, and one more method.
ON_A_SIMPLEX = "least squares on a simplex"
CENTRED = "the same, columns centred"
BOUNDED = "Euclidean, within the bound"

# A kernel's mu must be positive, and this one is too small to matter.
_NO_QUADRATIC = 1e-9

# The search runs in rounds. The first has this many iterations, and each later one runs longer by
# a factor, on a share of the pairs. So no round costs much more than the one before.
_FIRST_ROUND = 50
_ROUND_GROWTH = 4
_ONE_SURVIVOR_IN = 3

# A run that falls short is ranked by the worst of this many last errors, since errors oscillate.
_LAST_ERRORS = 10

KERNEL_RACE = ResultTable(
    "splitting/kernel_race",
    "Each kernel on x without its quadratic, at its best steps",
    problem="problem class",
    method="the kernel on x; or the Euclidean one, held to the paper's bound",
    dual_step="the best on the grid",
    boost="the step in x, as a multiple of what the paper's bound allows the Euclidean kernel",
    iterations="until the objective at x is within 0.001 of the cvxpy optimum, or the limit",
    reached="whether it got there",
)


class _Steps(NamedTuple):
    dual_step: float
    boost: float


class _Score(NamedTuple):
    """Sorts the runs that reach the accuracy first, by their length, and the others by error."""

    fell_short: bool
    iterations_or_error: float


def with_simplices(problems: Mapping[str, Problem], seed: int, size: int) -> dict[str, Problem]:
    """Return the problems, and one more on a simplex in two forms.

    On a simplex, taking one vector from b and from every column changes nothing but |A|.
    """
    A, b = mixture(seed, size)
    mean = A.mean(axis=1)
    return {
        **problems,
        ON_A_SIMPLEX: simplex_least_squares(A, b),
        CENTRED: simplex_least_squares(A - mean[:, None], b - mean),
    }


def kernel_race(
    problems: Mapping[str, Problem], dual_steps: Sequence[float], max_iter: int
) -> pd.DataFrame:
    """Return KERNEL_RACE, for the problems that suit more than the Euclidean kernel."""

    def row(name: str, method: str) -> tuple[object, ...]:
        kernel = EUCLIDEAN if method == BOUNDED else method
        boosts = BOOSTS[:1] if method == BOUNDED else BOOSTS
        grid = [_Steps(*pair) for pair in product(dual_steps, boosts)]
        steps, iterations, reached = _search(problems[name], kernel, grid, max_iter)
        return name, method, steps.dual_step, steps.boost, iterations, reached

    cases = []
    for name, problem in problems.items():
        kernels = _kernels_to_race(name, problem)
        if len(kernels) > 1:
            cases += [(name, method) for method in [*kernels, BOUNDED]]
    return pd.DataFrame(mapped(row, cases, "kernels"), columns=list(KERNEL_RACE.columns))


def _kernels_to_race(name: str, problem: Problem) -> list[str]:
    if name in (ON_A_SIMPLEX, CENTRED):
        return [EUCLIDEAN, ENTROPY]
    return [method for method in problem.methods() if method in KERNELS_ON_X]


def _search(
    problem: Problem, kernel: str, grid: list[_Steps], max_iter: int
) -> tuple[_Steps, int, bool]:
    """Return the best steps, their iterations, and whether they reached the accuracy."""
    limit = min(_FIRST_ROUND, max_iter)
    while True:
        scores = {}
        for steps in grid:
            errors = errors_with(problem, kernel, steps.dual_step, steps.boost, limit)
            scores[steps] = _score(errors)
            if not scores[steps].fell_short:
                limit = len(errors)  # the others need only try to beat this

        ranked = sorted(grid, key=scores.__getitem__)
        reached = not scores[ranked[0]].fell_short
        if reached or limit == max_iter:
            return ranked[0], limit, reached
        grid = ranked[: math.ceil(len(grid) / _ONE_SURVIVOR_IN)]
        limit = min(_ROUND_GROWTH * limit, max_iter)


def _score(errors: list[float]) -> _Score:
    if errors[-1] <= ACCURACY:
        return _Score(fell_short=False, iterations_or_error=len(errors))
    worst = np.nan_to_num(np.max(errors[-_LAST_ERRORS:]), nan=np.inf)
    return _Score(fell_short=True, iterations_or_error=worst)


def errors_with(
    problem: Problem, method: str, dual_step: float, boost: float, limit: int
) -> list[float]:
    """Return the errors of a run with these steps, or a single infinite one after an overflow.

    With the Euclidean kernel and a boost of 1, these are the iterates of the main race.
    """
    primal_step = boost / (4 * dual_step * problem.norm**2)
    # npcpm has one step c for x and y. With z in this unit, c acts on y as the dual step does.
    unit = np.sqrt(dual_step / primal_step)
    kernel_x = KERNELS_ON_X[method](mu=1.0 if method == EUCLIDEAN else _NO_QUADRATIC)

    def run(_step: float, count: int, callback: Callback | None) -> None:
        npcpm(
            problem.f,
            _InOtherUnits(problem.g, unit),
            unit * problem.A,
            kernel_x=kernel_x,
            kernel_z=Euclidean(4 * primal_step**2),  # makes the bound on c the primal step
            x0=problem.start["x0"],
            z0=unit * problem.start["z0"],
            norm=0,  # lifts the other half of the bound
            tol=0,
            max_iter=count,
            callback=callback,
        )

    try:
        with np.errstate(all="ignore"):
            return errors_until(problem, run, dual_step, limit, ACCURACY)
    except ValueError:  # the iterates overflowed
        return [np.inf]


class _InOtherUnits(Function):
    """The function g(z / unit)."""

    def __init__(self, g: Function, unit: float) -> None:
        self._g = g
        self._unit = unit

    def value(self, x: Array) -> float:
        return self._g.value(x / self._unit)

    def prox(self, point: Array, step: float) -> Array:
        return self._unit * self._g.prox(point / self._unit, step / self._unit**2)
