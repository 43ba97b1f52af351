"""Choosing each solver's back end and formulation on a pilot problem.

All set-ups are tried at half the pilot's size, and those close to the fastest again at its full
size. Pilots are timed by the processor's clock, so they can share the cores with other jobs.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from convexlab.experiments.instances import Arrays
from convexlab.experiments.speed.capped import SOLVED, first_accurate
from convexlab.experiments.speed.contenders import (
    DIRECT,
    FISTA,
    PAPER,
    SOLVERS,
    contender,
    set_ups,
    solve_qp_result,
)
from convexlab.experiments.speed.families import Problem, draw_problem
from convexlab.experiments.speed.judge import Judge
from convexlab.experiments.speed.peers import PEERS
from convexlab.experiments.work import mapped

# What the judge asks of every answer. It is `solve_qp`'s default tolerance.
ACCURACY = 1e-8

# The tolerances that a general solver tries in turn. Its own measure of error is not the judge's,
# so they lie on both sides of ACCURACY.
_LADDER = (1e-4, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-12)

# The judge's bound comes from a solution to this tolerance, so that the bound's own error is
# negligible beside ACCURACY.
_BOUND_TOLERANCE = 1e-13

# A set-up is close to the fastest if it takes at most this many times as long. A larger factor
# misses fewer winners, and lengthens the pilots.
_CLOSE = 1.5

# In seconds. A pilot is never cut off sooner, since the processor's timer ticks only every few
# milliseconds.
_SHORTEST_CAP = 0.02

# The fewest variables of a pilot's first round.
_SMALLEST_PILOT = 4


class RankedSetUp(NamedTuple):
    """A set-up, and the tolerance that its pilot ended at, or NaN if it has none."""

    set_up: str
    tol: float


# How an instance file stores a list of them.
_RANKING_DTYPE = np.dtype([("set_up", "U40"), ("tol", float)])


class _Trial(NamedTuple):
    seconds: float
    set_up: str
    tol: float


@threadpool_limits.wrap(limits=1)
def make_instances(
    seed: int, sizes: Mapping[str, Sequence[int]], pilots: Mapping[str, int], cap: float
) -> Arrays:
    """Rank each solver's set-ups on each family that has sizes. `read_ranking` reads the result."""
    load_compiled_code(seed)
    full_size = {}
    half_size = {}
    for family in sizes:
        if sizes[family]:
            full_size[family] = pilot_judge(seed, family, sizes, pilots)
            half = max(full_size[family].problem.n // 2, _SMALLEST_PILOT)
            half_size[family] = judge_for(seed, family, half)

    def rank(family: str, solver: str) -> list[RankedSetUp]:
        return _rank_set_ups(solver, half_size[family], full_size[family], cap)

    cases = list(product(full_size, SOLVERS))
    rankings = mapped(rank, cases, "pilots")
    return {
        f"{family}: {solver}": np.array(ranking, _RANKING_DTYPE)
        for (family, solver), ranking in zip(cases, rankings, strict=True)
    }


def read_ranking(chosen: Arrays, family: str, solver: str) -> list[RankedSetUp]:
    """Return a solver's set-ups on one family, fastest first, from what `make_instances` made."""
    return [RankedSetUp(*entry) for entry in chosen[f"{family}: {solver}"].tolist()]


def _rank_set_ups(solver: str, half_size: Judge, full_size: Judge, cap: float) -> list[RankedSetUp]:
    """Return a solver's set-ups, fastest first, after one or two rounds of trials."""
    # The last that `set_ups` lists are the likeliest to win, and an early winner cuts off the rest.
    options = set_ups(solver, full_size.problem)[::-1]
    if not options:
        return []  # the solver is dense, and the pilot too large
    trials = _run_trials(solver, options, half_size, cap / 2)

    fastest = trials[0]
    close = [trial.set_up for trial in trials if trial.seconds <= _CLOSE * fastest.seconds]
    if len(close) > 1:
        trials[: len(close)] = _run_trials(solver, close, full_size, cap, fastest.tol)
    return [RankedSetUp(trial.set_up, trial.tol) for trial in trials]


def _run_trials(
    solver: str, options: Sequence[str], judge: Judge, cap: float, tol: float = np.nan
) -> list[_Trial]:
    """Time the set-ups, and return them fastest first. One that does not solve takes for ever.

    A set-up is cut off once it is clearly slower than an earlier one.
    """
    if len(options) == 1:
        return [_Trial(seconds=0.0, set_up=options[0], tol=tol)]

    trials = []
    for set_up in options:
        tolerances = ladder(solver, tol)
        attempt = first_accurate(solver, set_up, judge, tolerances, ACCURACY, cap, pilot=True)
        if attempt.status == SOLVED:
            trials.append(_Trial(attempt.seconds, set_up, attempt.tol))
            cap = min(cap, max(_CLOSE * attempt.seconds, _SHORTEST_CAP))
            tol = attempt.tol
        else:
            trials.append(_Trial(np.inf, set_up, attempt.tol))
    return sorted(trials, key=lambda trial: trial.seconds)


def ladder(solver: str, passed_at: float = np.nan) -> Sequence[float]:
    """Return the tolerances that a solver tries, loosest first.

    A general solver starts one rung looser than `passed_at`, a tolerance that has served it before.
    """
    if solver not in PEERS:
        return [ACCURACY]
    if passed_at not in _LADDER:
        return _LADDER
    first_rung = max(_LADDER.index(passed_at) - 1, 0)
    return _LADDER[first_rung:]


def judge_of(problem: Problem) -> Judge:
    """Return a judge with a tight bound. `solve_qp` picks the point, but any point is valid."""
    best = solve_qp_result(problem, _BOUND_TOLERANCE)
    return Judge.near(problem, best.x, best.multipliers, best.turnover_multiplier)


def judge_for(seed: int, family: str, n: int) -> Judge:
    """Return the judge of a family's first instance of size `n`."""
    return judge_of(draw_problem(seed, family, n))


def pilot_judge(
    seed: int, family: str, sizes: Mapping[str, Sequence[int]], pilots: Mapping[str, int]
) -> Judge:
    """Return the judge of a family's pilot problem, which is no larger than its largest size."""
    largest = max(sizes[family])
    return judge_for(seed, family, min(pilots.get(family, largest), largest))


def load_compiled_code(seed: int) -> None:
    """Run each compiled path once in this process, so that the child processes inherit it."""
    judge_for(seed, "condition 1e8", 60)
    judge_for(seed, "condition 1e8", 200)
    judge_for(seed, "limited dense", 30)
    for solver in (PAPER, FISTA):
        prepare = contender(solver, DIRECT, judge_for(seed, "paper", 10))
        prepare(1e-2).solve()
