"""`solve_qp` against general solvers, at equal accuracy as one judge verifies it."""

import tracemalloc
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from convexlab.experiments.instances import Arrays
from convexlab.experiments.speed.capped import CAPPED, Attempt, first_accurate
from convexlab.experiments.speed.contenders import SOLVERS, run_solve_qp, set_ups
from convexlab.experiments.speed.families import Problem
from convexlab.experiments.speed.judge import Judge
from convexlab.experiments.speed.pilots import (
    ACCURACY,
    RankedSetUp,
    judge_for,
    ladder,
    load_compiled_code,
    make_instances,
    pilot_judge,
    read_ranking,
)
from convexlab.experiments.timing import median_seconds
from convexlab.experiments.work import progress
from convexlab.pipeline.results import ResultTable, Timed

# The tolerances at which each solver's time is drawn against its error.
_CURVE_TOLERANCES = (1e-2, 1e-4, 1e-6, 1e-8, 1e-10)

# One product with Q takes microseconds, so its time is the median of this many.
_PRODUCT_REPEATS = 25

_Row = dict[str, object]

_ATTEMPT_COLUMNS = {
    "status": Timed("solved, inaccurate at every tolerance, capped, skipped or failed"),
    "tol": Timed("the solver's own tolerance"),
    "seconds": Timed("solver time on one thread; the cap, if capped"),
    "objective_error": Timed("distance from the judge's lower bound, relative to the terms' size"),
    "violation": Timed("largest breach of a constraint"),
}


def result_tables(folder: str) -> tuple[ResultTable, ResultTable, ResultTable]:
    """Describe the tables of `run_benchmark`: the race, the accuracy curves and the footprint.

    The default run and the `benchmark` target write the same tables to different folders.
    """
    keys = {"family": "problem family", "n": "variables"}
    return (
        ResultTable(
            f"{folder}/race",
            "A row per problem and solver, at an accuracy of 1e-8",
            **keys,
            solver="name",
            set_up=Timed("back end and formulation, the fastest at the family's pilot size"),
            **_ATTEMPT_COLUMNS,
        ),
        ResultTable(
            f"{folder}/accuracy",
            "Each solver at several tolerances, on the first family's pilot problem",
            **keys,
            solver="name",
            asked="the tolerance asked for",
            **_ATTEMPT_COLUMNS,
        ),
        ResultTable(
            f"{folder}/footprint",
            "What solve_qp needs on each problem",
            **keys,
            product_seconds=Timed("one product with Q in NumPy"),
            peak_mib=Timed("the problem's arrays and the peak of what solve_qp allocates"),
        ),
    )


@threadpool_limits.wrap(limits=1)
def run_benchmark(
    seed: int,
    sizes: Mapping[str, Sequence[int]],
    pilots: Mapping[str, int],
    cap: float,
    chosen: Arrays | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Race every solver on each family and size, and return the three tables of `result_tables`.

    `chosen` is the pilots' ranking of set-ups. Without it, the pilots run first.
    """
    chosen = chosen or make_instances(seed, sizes, pilots, cap)
    load_compiled_code(seed)

    race: list[_Row] = []
    curves: list[_Row] = []
    footprints: list[_Row] = []
    for family, family_sizes in sizes.items():
        if not family_sizes:
            continue
        rankings = {solver: read_ranking(chosen, family, solver) for solver in SOLVERS}
        pilot = pilot_judge(seed, family, sizes, pilots)
        if not curves:
            curves = _accuracy_curves(family, pilot, rankings, cap)

        capped_solvers = set()
        for n in progress(sorted(family_sizes), family):
            judge = judge_for(seed, family, n)
            keys = {"family": family, "n": n}
            footprints.append({**keys, **_footprint(judge.problem)})

            for solver, ranking in rankings.items():
                was_capped = solver in capped_solvers
                set_up, attempt = _race_one(solver, ranking, judge, cap, was_capped=was_capped)
                race.append({**keys, "solver": solver, "set_up": set_up, **attempt._asdict()})
                if attempt.status == CAPPED:
                    capped_solvers.add(solver)
    return pd.DataFrame(race), pd.DataFrame(curves), pd.DataFrame(footprints)


def _race_one(
    solver: str, ranking: Sequence[RankedSetUp], judge: Judge, cap: float, *, was_capped: bool
) -> tuple[str, Attempt]:
    """Time a solver in its fastest set-up that suits this size; return that and the outcome."""
    possible = set_ups(solver, judge.problem)
    usable = [ranked for ranked in ranking if ranked.set_up in possible]
    if not usable:
        return "", Attempt("skipped: too large for dense algebra")

    set_up, pilot_tol = usable[0]
    if was_capped:
        return set_up, Attempt("skipped: capped at a smaller size")
    return set_up, first_accurate(solver, set_up, judge, ladder(solver, pilot_tol), ACCURACY, cap)


def _accuracy_curves(
    family: str, judge: Judge, rankings: Mapping[str, Sequence[RankedSetUp]], cap: float
) -> list[_Row]:
    """Time each solver's fastest set-up at each tolerance, whatever error that leaves."""
    rows: list[_Row] = []
    for solver, ranking in rankings.items():
        if not ranking:
            continue
        keys = {"family": family, "n": judge.problem.n, "solver": solver}
        attempt = None
        for tol in _CURVE_TOLERANCES:
            # A solver that was capped would be so again at every tighter tolerance.
            if attempt is None or attempt.status != CAPPED:
                set_up = ranking[0].set_up
                attempt = first_accurate(solver, set_up, judge, [tol], accuracy=np.inf, cap=cap)
            rows.append({**keys, "asked": tol, **attempt._asdict()})
    return rows


def _footprint(problem: Problem) -> dict[str, float]:
    """Measure the memory that `solve_qp` needs, and the time of one product with Q."""
    tracemalloc.start()
    run_solve_qp(problem, ACCURACY)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    given_bytes = sum(getattr(part, "nbytes", 0) for part in vars(problem).values())

    product = partial(problem.times, problem.center)
    seconds = median_seconds({"product": product}, repeats=_PRODUCT_REPEATS)["product"]
    return {"product_seconds": seconds, "peak_mib": (given_bytes + peak_bytes) / 2**20}
