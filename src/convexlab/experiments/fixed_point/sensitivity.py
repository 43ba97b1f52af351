"""What Table 2 owes to chance and to our choices: the samples drawn, and t1 and t2."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain

import numpy as np
import pandas as pd

from convexlab.datasets.fetch import Dataset
from convexlab.ensemble.comparison.fold_votes import FoldVotes
from convexlab.ensemble.comparison.scores import Assumptions, members_kept
from convexlab.ensemble.exact import exact_weights, largest_diversity
from convexlab.ensemble.problem import WeightProblem
from convexlab.ensemble.steps import sampled_visits
from convexlab.experiments.fixed_point.votes import Repeats, usual_codes, visits_stream
from convexlab.experiments.work import mapped
from convexlab.pipeline.results import ResultTable
from convexlab.pipeline.seeds import stream

# Two doublings to either side of the t1 = 1 that Table 2 assumes.
_L1_BOUNDS = (0.25, 0.5, 1.0, 2.0, 4.0)

# Levels of t2, as shares of the largest. At that itself the feasible set would have no interior.
_DIVERSITY_SHARES = (0.0, 0.25, 0.5, 0.75, 0.95)

Rows = list[tuple[object, ...]]

REDRAWS = ResultTable(
    "fixed_point/redraws",
    "The first cross-validation again, with other random samples for the algorithm",
    dataset="name of the data set",
    fold="fold number",
    redraw="number of the sequence of samples",
    method="step rule, or the plain vote",
    accuracy="on the test fold, in per cent",
    weight_sum="the sum of the weights",
)
BOUNDS = ResultTable(
    "fixed_point/bounds",
    "Problem (13) with other t1 and t2, on the first cross-validation",
    dataset="name of the data set",
    fold="fold number",
    varied="t1, without the diversity constraint; or t2, with t1 = 1",
    level="t1, or t2 as a share of the largest diversity that can be reached",
    method="exact, or Algorithm 3.1 with diminishing steps",
    accuracy="on the test fold, in per cent",
    kept="members whose weight exceeds 1e-5 in size",
    weight_sum="the sum of the weights",
)


def redraw_study(
    datasets: Mapping[str, Dataset],
    votes: Mapping[str, Repeats],
    seed: int,
    assumptions: Assumptions,
    redraws: int,
) -> pd.DataFrame:
    """Run the algorithm `redraws` more times on each fold, and return the table `REDRAWS`."""

    def rows_of(name: str, index: int, fold: FoldVotes) -> Rows:
        codes = usual_codes(datasets[name])
        problem = assumptions.problem(fold, codes)
        rows: Rows = []
        for redraw in range(redraws):
            visits = sampled_visits(problem.rows, stream(seed, "redraw", name, index, redraw))
            weights = {
                method: assumptions.last_iterate(problem, step, visits)
                for method, step in assumptions.step_rules().items()
            }
            weights["vote"] = problem.uniform
            for method, w in weights.items():
                rows.append((name, index, redraw, method, fold.accuracy(w, codes), w.sum()))
        return rows

    return _on_first_folds(rows_of, votes, REDRAWS)


def bound_study(
    datasets: Mapping[str, Dataset],
    votes: Mapping[str, Repeats],
    seed: int,
    assumptions: Assumptions,
) -> pd.DataFrame:
    """Solve (13) with other t1 and t2 on each fold, and return the table `BOUNDS`."""
    diminishing = assumptions.step_rules()["diminishing"]

    def rows_of(name: str, index: int, fold: FoldVotes) -> Rows:
        codes = usual_codes(datasets[name])
        visits = sampled_visits(len(fold.train), visits_stream(seed, name, 0, index))
        rows: Rows = []
        for varied, level, problem in _variants(fold.problem(codes, l1_bound=1.0, diversity=None)):
            weights = {
                "exact": exact_weights(problem),
                "diminishing": assumptions.last_iterate(problem, diminishing, visits),
            }
            for method, w in weights.items():
                scores = (fold.accuracy(w, codes), members_kept(w), w.sum())
                rows.append((name, index, varied, level, method, *scores))
        return rows

    return _on_first_folds(rows_of, votes, BOUNDS)


def _on_first_folds(
    rows_of: Callable[[str, int, FoldVotes], Rows], votes: Mapping[str, Repeats], table: ResultTable
) -> pd.DataFrame:
    """Collect the rows of every fold in each data set's first cross-validation."""
    cases = [
        (name, index, fold)
        for name, repeats in votes.items()
        for index, fold in enumerate(repeats[0])
    ]
    rows = chain.from_iterable(mapped(rows_of, cases, "folds"))
    return pd.DataFrame(rows, columns=list(table.columns))


def _variants(problem: WeightProblem) -> Iterator[tuple[str, float, WeightProblem]]:
    """Yield the bound that is varied, its level, and the problem with that level."""
    for l1_bound in _L1_BOUNDS:
        yield "t1", l1_bound, WeightProblem(problem.outputs, problem.targets, l1_bound, -np.inf)

    largest = largest_diversity(problem)
    for share in _DIVERSITY_SHARES:
        yield "t2", share, WeightProblem(problem.outputs, problem.targets, 1.0, share * largest)
