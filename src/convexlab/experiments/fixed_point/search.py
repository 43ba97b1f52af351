"""A search for a protocol whose accuracies fit Table 2. It is no reproduction.

No ensemble is trained here: a sample's scaled features take the place of the members' outputs.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.datasets.fetch import Dataset
from convexlab.ensemble.closed_form import closed_form
from convexlab.ensemble.comparison.folds import Fold, folds_of
from convexlab.ensemble.fixed_point import STEP_RULES, fixed_point_path, sampled_visits
from convexlab.ensemble.problem import WeightProblem, class_codes, decode
from convexlab.experiments.work import mapped
from convexlab.fixed_point import Armijo
from convexlab.pipeline.results import ResultTable
from convexlab.pipeline.seeds import stream

TARGETS = ("one against the rest", "class numbers")
L1_BOUNDS = {"1": 1.0, "10": 10.0, "absent": np.inf}
DIVERSITIES = {"absent": -np.inf, "uniform": None}
ORDERS = ("random", "shuffled", "in turn")
DECREASES = (1e-4, 0.5, 0.9, 0.99)
PENALTIES = (0.0, 0.1, 1.0, 10.0, 100.0)
SIGNS = ("kept", "set to zero")

_TARGETS = "signs with one problem a class, or the class numbers as they stand in the file"
_ACCURACY = "in per cent, the mean over all folds and repeats"
SEARCH_STEPS = ResultTable(
    "fixed_point/search_steps",
    "Search for a protocol: Algorithm 3.1 on the features, at every setting tried",
    dataset="name of the data set",
    targets=_TARGETS,
    t1="the bound on the weights' sum, if any",
    t2="the diversity of uniform weights, or no such constraint",
    order="samples drawn with replacement, shuffled, or in the file's order",
    decrease="Armijo's constant; it does not touch the other rules",
    method="step rule",
    accuracy=_ACCURACY,
)
SEARCH_CLOSED = ResultTable(
    "fixed_point/search_closed",
    "Search for a protocol: the closed form (14) on the features, at every setting tried",
    dataset="name of the data set",
    targets=_TARGETS,
    alpha="alpha-bar",
    beta="beta-bar",
    negatives="what becomes of negative weights",
    method="closed-form",
    accuracy=_ACCURACY,
)
Rows = Iterator[tuple[object, ...]]


def protocol_search(
    datasets: Mapping[str, Dataset], seed: int, folds: int, repeats: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the tables for Algorithm 3.1 and for the closed form, on the folds of Table 2."""

    def scores(name: str, repeat: int, index: int, fold: Fold) -> list[list[tuple[object, ...]]]:
        rng, classes = stream(seed, "search", name, repeat, index), datasets[name].data.classes
        codings = [(targets, _codes(targets, classes)) for targets in TARGETS]
        return [
            [(name, targets, *row) for targets, codes in codings for row in trials(fold, codes)]
            for trials in (partial(_algorithm, _orders(len(fold.train_labels), rng)), _closed_form)
        ]

    cases = [
        (name, repeat, index, fold)
        for (name, dataset), repeat in product(datasets.items(), range(repeats))
        for index, fold in enumerate(
            folds_of(dataset.data, folds, stream(seed, "folds", name, repeat))
        )
    ]
    found = mapped(scores, cases, "folds")

    def means(part: int, table: ResultTable) -> pd.DataFrame:
        frame = pd.DataFrame(chain(*(own[part] for own in found)), columns=list(table.columns))
        return frame.groupby(list(table.columns)[:-1], sort=False, as_index=False).mean()

    return means(0, SEARCH_STEPS), means(1, SEARCH_CLOSED)


def _codes(targets: str, classes: NDArray[Any]) -> Array:
    if targets == TARGETS[0]:
        return class_codes(2) if classes.size == 2 else 2 * np.eye(classes.size) - 1
    numeric = classes.dtype.kind == "f"
    return (classes if numeric else np.arange(1.0, classes.size + 1))[:, None]


def _orders(rows: int, rng: np.random.Generator) -> dict[str, NDArray[Any]]:
    visits = sampled_visits(rows, rng), rng.permutation(rows)[:, None], np.arange(rows)[:, None]
    return dict(zip(ORDERS, visits, strict=True))


def _problems(fold: Fold, codes: Array, t1: float, t2: float | None) -> list[WeightProblem]:
    """One for each column of the codes."""
    outputs = np.ascontiguousarray(fold.train_features[:, None, :])
    return [WeightProblem(outputs, column[fold.train_labels, None], t1, t2) for column in codes.T]


def _accuracy(fold: Fold, codes: Array, weights: list[Array]) -> float:
    predicted = decode(fold.test_features @ np.transpose(weights), codes)
    return 100 * float(np.mean(predicted == fold.test_labels))


def _algorithm(orders: Mapping[str, NDArray[Any]], fold: Fold, codes: Array) -> Rows:
    for t1, t2 in product(L1_BOUNDS, DIVERSITIES):
        problems = _problems(fold, codes, L1_BOUNDS[t1], DIVERSITIES[t2])
        for (order, visits), (method, rule) in product(orders.items(), STEP_RULES.items()):
            for decrease in DECREASES:
                step = replace(rule, decrease=decrease) if isinstance(rule, Armijo) else rule
                if isinstance(rule, Armijo) or decrease == DECREASES[0]:
                    weights = [fixed_point_path(each, step, visits)[-1] for each in problems]
                    accuracy = _accuracy(fold, codes, weights)
                yield t1, t2, order, decrease, method, accuracy


def _closed_form(fold: Fold, codes: Array) -> Rows:
    problems = _problems(fold, codes, 1.0, None)
    for alpha, beta in product(PENALTIES, PENALTIES):
        weights = [closed_form(problem, alpha, beta) for problem in problems]
        for negatives, floor in zip(SIGNS, (-np.inf, 0.0), strict=True):
            accuracy = _accuracy(fold, codes, [np.maximum(w, floor) for w in weights])
            yield alpha, beta, negatives, "closed-form", accuracy
