"""A search for a protocol whose accuracies fit Table 2. It is no reproduction.

No ensemble is trained here: a sample's scaled features take the place of the members' outputs.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, product

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.datasets.fetch import Dataset
from convexlab.ensemble.closed_form import closed_form
from convexlab.ensemble.comparison.folds import Fold
from convexlab.ensemble.fixed_point import fixed_point_path
from convexlab.ensemble.problem import WeightProblem, class_codes, decode
from convexlab.ensemble.steps import STEP_RULES, StepRule, Visits, sampled_visits
from convexlab.experiments.fixed_point.votes import class_number_codes
from convexlab.experiments.folds import shared_folds
from convexlab.experiments.work import mapped
from convexlab.fixed_point import Armijo
from convexlab.pipeline.results import ResultTable
from convexlab.pipeline.seeds import stream

# The settings of Algorithm 3.1, besides the targets and the order of the samples: t1 and t2 by
# their names in the table, and Armijo's constant from the textbook value to almost its limit of 1.
_L1_BOUNDS = {"1": 1.0, "10": 10.0, "absent": np.inf}
_DIVERSITIES = {"absent": -np.inf, "uniform": None}
_DECREASES = (1e-4, 0.5, 0.9, 0.99)

# The settings of the closed form, besides the targets: each of its penalties, and a floor for the
# weights by what becomes of the negative ones.
_PENALTIES = (0.0, 0.1, 1.0, 10.0, 100.0)
_WEIGHT_FLOORS = {"kept": -np.inf, "set to zero": 0.0}

_TARGETS_COLUMN = "signs with one problem a class, or the class numbers as they stand in the file"
_ACCURACY_COLUMN = "in per cent, the mean over all folds and repeats"
SEARCH_STEPS = ResultTable(
    "fixed_point/search_steps",
    "Search for a protocol: Algorithm 3.1 on the features, at every setting tried",
    dataset="name of the data set",
    targets=_TARGETS_COLUMN,
    t1="the bound on the weights' sum, if any",
    t2="the diversity of uniform weights, or no such constraint",
    order="samples drawn with replacement, shuffled, or in the file's order",
    decrease="Armijo's constant; it does not touch the other rules",
    method="step rule",
    accuracy=_ACCURACY_COLUMN,
)
SEARCH_CLOSED = ResultTable(
    "fixed_point/search_closed",
    "Search for a protocol: the closed form (14) on the features, at every setting tried",
    dataset="name of the data set",
    targets=_TARGETS_COLUMN,
    alpha="alpha-bar",
    beta="beta-bar",
    negatives="what becomes of negative weights",
    method="closed-form",
    accuracy=_ACCURACY_COLUMN,
)

Row = tuple[object, ...]


def protocol_search(
    datasets: Mapping[str, Dataset], seed: int, folds: int, repeats: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Try every setting on the folds of Table 2, and return `SEARCH_STEPS` and `SEARCH_CLOSED`."""

    def trials(name: str, repeat: int, index: int, fold: Fold) -> tuple[list[Row], list[Row]]:
        orders = _orders(len(fold.train_labels), stream(seed, "search", name, repeat, index))
        algorithm_rows: list[Row] = []
        closed_form_rows: list[Row] = []
        for targets, codes in _encodings(datasets[name]).items():
            algorithm_rows += [(name, targets, *row) for row in _algorithm(fold, codes, orders)]
            closed_form_rows += [(name, targets, *row) for row in _closed_form(fold, codes)]
        return algorithm_rows, closed_form_rows

    cases = [
        (name, repeat, index, fold)
        for name, dataset in datasets.items()
        for repeat in range(repeats)
        for index, fold in enumerate(shared_folds(name, dataset.data, seed, folds, repeat))
    ]
    by_fold = mapped(trials, cases, "folds")
    return (
        _mean_over_folds([rows for rows, _ in by_fold], SEARCH_STEPS),
        _mean_over_folds([rows for _, rows in by_fold], SEARCH_CLOSED),
    )


def _mean_over_folds(rows_by_fold: list[list[Row]], table: ResultTable) -> pd.DataFrame:
    trials = pd.DataFrame(chain.from_iterable(rows_by_fold), columns=list(table.columns))
    settings = [column for column in table.columns if column != "accuracy"]
    return trials.groupby(settings, sort=False, as_index=False).mean()


def _encodings(dataset: Dataset) -> dict[str, Array]:
    """Return the classes' codes for each kind of targets. Each column poses its own problem."""
    classes = dataset.data.classes.size
    signs = class_codes(2) if classes == 2 else 2 * np.eye(classes) - 1
    return {"one against the rest": signs, "class numbers": class_number_codes(dataset)}


def _orders(rows: int, rng: np.random.Generator) -> dict[str, Visits]:
    """Return three orders in which to make as many visits as there are rows."""
    return {
        "random": sampled_visits(rows, rng),
        "shuffled": rng.permutation(rows)[:, None],
        "in turn": np.arange(rows)[:, None],
    }


def _algorithm(fold: Fold, codes: Array, orders: Mapping[str, Visits]) -> Iterator[Row]:
    """Yield t1, t2, the order, Armijo's constant, the step rule and its accuracy."""

    def accuracy(problems: list[WeightProblem], step: StepRule, visits: Visits) -> float:
        weights = [fixed_point_path(problem, step, visits)[-1] for problem in problems]
        return _accuracy(fold, codes, weights)

    for t1, t2 in product(_L1_BOUNDS, _DIVERSITIES):
        problems = _problems(fold, codes, _L1_BOUNDS[t1], _DIVERSITIES[t2])
        for (order, visits), (method, rule) in product(orders.items(), STEP_RULES.items()):
            # Only Armijo's rule depends on its constant, but the table has every combination.
            if isinstance(rule, Armijo):
                steps = [replace(rule, decrease=decrease) for decrease in _DECREASES]
                accuracies = [accuracy(problems, step, visits) for step in steps]
            else:
                accuracies = [accuracy(problems, rule, visits)] * len(_DECREASES)
            for decrease, score in zip(_DECREASES, accuracies, strict=True):
                yield t1, t2, order, decrease, method, score


def _closed_form(fold: Fold, codes: Array) -> Iterator[Row]:
    """Yield the two penalties, what becomes of negative weights, the method and its accuracy."""
    problems = _problems(fold, codes, t1=1.0, t2=None)
    for alpha, beta in product(_PENALTIES, _PENALTIES):
        weights = [closed_form(problem, alpha, beta) for problem in problems]
        for negatives, floor in _WEIGHT_FLOORS.items():
            accuracy = _accuracy(fold, codes, [np.maximum(w, floor) for w in weights])
            yield alpha, beta, negatives, "closed-form", accuracy


def _problems(fold: Fold, codes: Array, t1: float, t2: float | None) -> list[WeightProblem]:
    """Return a problem on the features for each column of the codes."""
    outputs = np.ascontiguousarray(fold.train_features[:, None, :])
    return [WeightProblem(outputs, column[fold.train_labels, None], t1, t2) for column in codes.T]


def _accuracy(fold: Fold, codes: Array, weights: list[Array]) -> float:
    """Return the test accuracy in per cent, given weights for each column of the codes."""
    predicted = decode(fold.test_features @ np.transpose(weights), codes)
    return 100 * float(np.mean(predicted == fold.test_labels))
