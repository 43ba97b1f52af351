"""What Table 2 does not show: other label encodings, and the iterates on their way."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.datasets.fetch import Dataset
from convexlab.ensemble.closed_form import choose_penalties, closed_form
from convexlab.ensemble.comparison.fold_votes import FoldVotes
from convexlab.ensemble.comparison.scores import Assumptions, members_kept, score_fold
from convexlab.ensemble.exact import exact_weights
from convexlab.ensemble.fixed_point import fixed_point_path
from convexlab.ensemble.problem import WeightProblem
from convexlab.ensemble.steps import Visits, sampled_visits, sweep_visits
from convexlab.experiments.curves import thinned
from convexlab.experiments.fixed_point.votes import (
    Repeats,
    class_number_codes,
    usual_codes,
    visits_stream,
)
from convexlab.experiments.work import progress
from convexlab.pipeline.results import ResultTable

ENCODINGS = ResultTable(
    "fixed_point/encodings",
    "The first cross-validation under two encodings of the labels",
    dataset="name of the data set",
    encoding="signs or one-hot, or the class numbers as they stand in the file",
    fold="fold number",
    method="how the weights were found",
    accuracy="on the test fold, in per cent",
)
SWEEPS = ResultTable(
    "fixed_point/sweeps",
    "Algorithm 3.1 as printed, in full sweeps, on the first cross-validation",
    dataset="name of the data set",
    fold="fold number",
    method="step rule",
    accuracy="on the test fold, in per cent",
    violation="largest breach of a constraint of (13)",
    kept="members whose weight exceeds 1e-5 in size",
)
CONVERGENCE = ResultTable(
    "fixed_point/convergence",
    "The iterates on the first fold of each set",
    dataset="name of the data set",
    order="stochastic, or cyclic sweeps",
    method="step rule",
    passes="samples visited, divided by the training rows",
    error="|f - f*| per row",
    violation="largest breach of a constraint of (13)",
)


def encoding_study(
    datasets: Mapping[str, Dataset],
    votes: Mapping[str, Repeats],
    seed: int,
    assumptions: Assumptions,
) -> pd.DataFrame:
    """Score the methods under two encodings of the labels, and return the table `ENCODINGS`."""
    rows = []
    for name, repeats in progress(votes.items(), "data sets"):
        encodings = {
            "signs or one-hot": usual_codes(datasets[name]),
            "class numbers": class_number_codes(datasets[name]),
        }
        for encoding, codes in encodings.items():
            for index, fold in enumerate(repeats[0]):
                rng = visits_stream(seed, name, 0, index)
                for method, accuracy in _accuracies(fold, codes, assumptions, rng):
                    rows.append((name, encoding, index, method, accuracy))
    return pd.DataFrame(rows, columns=list(ENCODINGS.columns))


def sweep_study(
    datasets: Mapping[str, Dataset],
    votes: Mapping[str, Repeats],
    seed: int,
    assumptions: Assumptions,
    sweeps: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Run Algorithm 3.1 in full sweeps, and return the tables `SWEEPS` and `CONVERGENCE`."""
    scores = []
    curves = []
    for name, repeats in progress(votes.items(), "data sets"):
        codes = usual_codes(datasets[name])
        for index, fold in enumerate(repeats[0]):
            problem = assumptions.problem(fold, codes)
            visits = sweep_visits(problem.rows, sweeps)
            paths = _paths(problem, visits, assumptions)
            for method, path in paths.items():
                w = path[-1]
                score = (fold.accuracy(w, codes), problem.violation(w), members_kept(w))
                scores.append((name, index, method, *score))

            # On the first fold, follow these iterates and those of Table 2's stochastic variant.
            if index == 0:
                visits = sampled_visits(problem.rows, visits_stream(seed, name, 0, index))
                points = _convergence(problem, paths, _paths(problem, visits, assumptions))
                curves += [(name, *point) for point in points]
    return (
        pd.DataFrame(scores, columns=list(SWEEPS.columns)),
        pd.DataFrame(curves, columns=list(CONVERGENCE.columns)),
    )


def _accuracies(
    fold: FoldVotes, codes: Array, assumptions: Assumptions, rng: np.random.Generator
) -> Iterator[tuple[str, float]]:
    """Yield the accuracy of each method of Table 2, and of the closed form with beta-bar = 1."""
    for score in score_fold(fold, codes, assumptions, rng, exact=None):
        yield score.method, score.accuracy

    problem = assumptions.problem(fold, codes)
    penalties = choose_penalties(problem, codes, assumptions.penalties, diversities=[1.0])
    yield "closed-form, beta 1", fold.accuracy(closed_form(problem, *penalties), codes)


def _paths(problem: WeightProblem, visits: Visits, assumptions: Assumptions) -> dict[str, Array]:
    """Return the iterates under each step rule."""
    return {
        method: fixed_point_path(problem, step, visits, bounded=assumptions.bounded)
        for method, step in assumptions.step_rules().items()
    }


def _convergence(
    problem: WeightProblem, cyclic: Mapping[str, Array], stochastic: Mapping[str, Array]
) -> Iterator[tuple[str, str, float, float, float]]:
    """Yield the order, method, passes, error and violation at some iterates of each path."""
    optimum = problem.loss(exact_weights(problem))
    for method in cyclic:
        runs = [("cyclic", cyclic[method], problem.rows), ("stochastic", stochastic[method], 1)]
        for order, path, samples_per_iteration in runs:
            for n in thinned(len(path)):
                passes = (n + 1) * samples_per_iteration / problem.rows
                error = abs(problem.loss(path[n]) - optimum)
                yield order, method, passes, error, problem.violation(path[n])
