"""`SparseDiverseClassifier` with its defaults, against the full vote and other ways to prune."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.ensemble import BaggingClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.svm import SVC

from convexlab.core.checks import Array
from convexlab.datasets.fetch import Dataset
from convexlab.ensemble import SparseDiverseClassifier
from convexlab.ensemble.comparison.folds import Fold, folds_of
from convexlab.ensemble.exact import exact_weights
from convexlab.ensemble.pool import Pool, pool_of
from convexlab.ensemble.problem import Labels, WeightProblem, class_codes, decode, encode
from convexlab.ensemble.votes import Voters
from convexlab.experiments.data import DESCRIPTION_COLUMNS
from convexlab.experiments.timing import median_seconds
from convexlab.experiments.work import mapped, progress
from convexlab.pipeline.results import ResultTable, Timed
from convexlab.pipeline.seeds import stream

RANDOM_SUBSETS = 20

DATASETS = ResultTable("estimator/datasets", "The data sets", **DESCRIPTION_COLUMNS)
PRUNING = ResultTable(
    "estimator/pruning",
    "A row per fold, way of choosing members, and limit on their number",
    dataset="name of the data set",
    fold="fold number",
    method="vote (all members), exact (the estimator), greedy or random",
    limit="the estimator's max_members; empty for its default",
    kept="members with weight; greedy and random get as many as the estimator kept",
    accuracy="on the test fold, in per cent; for random, the mean of 20 subsets",
)
PREDICTION = ResultTable(
    "estimator/prediction",
    "Predicting `prediction_rows` rows with one fitted pool",
    dataset="name of the data set",
    predictor="the estimator, the BaggingClassifier it was cut from, or all members on one kernel",
    members="members evaluated",
    seconds=Timed("median of three runs on one thread"),
)


@config_context(skip_parameter_validation=True, assume_finite=True)
def pruning_study(
    datasets: Mapping[str, Dataset], seed: int, folds: int, members: int, limits: Sequence[int]
) -> pd.DataFrame:
    def scores(name: str, index: int, fold: Fold) -> list[tuple[object, ...]]:
        rng = stream(seed, "estimator", name, index)
        return [(name, index, *score) for score in _prune(fold, members, limits, rng)]

    cases = [
        (name, *numbered)
        for name, dataset in datasets.items()
        for numbered in enumerate(folds_of(dataset.data, folds, stream(seed, "folds", name, 0)))
    ]
    rows = chain(*mapped(scores, cases, "folds"))
    return pd.DataFrame(rows, columns=list(PRUNING.columns))


def _prune(
    fold: Fold, members: int, limits: Sequence[int], rng: np.random.Generator
) -> Iterator[tuple[str, float, int, float]]:
    model = _KeepsItsPool(n_estimators=members, random_state=int(rng.integers(2**31)))
    model.fit(fold.train_features, fold.train_labels)
    codes, voters = class_codes(len(model.classes_)), Voters(model.pool_.members)
    outputs, problem = encode(voters(fold.test_features), codes), model.problem_

    def accuracy(weights: Array) -> float:
        return 100 * float(
            np.mean(model.classes_[decode(outputs @ weights, codes)] == fold.test_labels)
        )

    yield "vote", np.nan, members, accuracy(problem.uniform)
    chosen = [
        (np.nan, len(model.weights_), 100 * model.score(fold.test_features, fold.test_labels))
    ]
    for limit in limits:
        weights = exact_weights(problem, limit)
        chosen.append((limit, int(np.count_nonzero(weights)), accuracy(weights)))
    order = _greedy_order(problem, max(kept for _, kept, _ in chosen))
    for cap, kept, score in chosen:
        yield "exact", cap, kept, score
        yield "greedy", cap, kept, accuracy(np.bincount(order[:kept], minlength=members) / kept)
        subsets = [rng.permutation(members) < kept for _ in range(RANDOM_SUBSETS)]
        yield "random", cap, kept, float(np.mean([accuracy(subset / kept) for subset in subsets]))


class _KeepsItsPool(SparseDiverseClassifier):
    """The estimator, but holding on to what it would discard, for the rivals to choose from."""

    def _pool(self, X: Any, y: Any, rng: np.random.Generator) -> tuple[Pool, Labels]:
        self.pool_, labels = super()._pool(X, y, rng)
        return self.pool_, labels

    def _weights(self, problem: WeightProblem, rng: np.random.Generator) -> Array:
        self.problem_ = problem
        return super()._weights(problem, rng)


def _greedy_order(problem: WeightProblem, length: int) -> list[int]:
    """Forward selection: add the member that most lowers an equal vote's out-of-bag loss."""
    order: list[int] = []
    for size in range(1, length + 1):
        overlap = problem.gram[order].sum(axis=0)
        loss = (2 * overlap + problem.squares) / (2 * size) - problem.agreement
        loss[order] = np.inf
        order.append(int(loss.argmin()))
    return order


def prediction_speed(
    datasets: Mapping[str, Dataset], seed: int, members: int, rows: int
) -> pd.DataFrame:
    def fitted(name: str) -> tuple[BaggingClassifier, SparseDiverseClassifier, int, Array]:
        rng = stream(seed, "prediction", name)
        X, y, *_ = next(folds_of(datasets[name].data, 10, rng))
        bagging = BaggingClassifier(SVC(), members, random_state=int(rng.integers(2**31))).fit(X, y)
        model = SparseDiverseClassifier(FrozenEstimator(bagging)).fit(X, y)
        return bagging, model, len(X), X[rng.integers(len(X), size=rows)]

    # All are fitted before any is timed.
    records, every = [], zip(datasets, mapped(fitted, product(datasets), "fits"), strict=True)
    for name, (bagging, model, size, queries) in progress(every, "timings", len(datasets)):
        tasks = {
            "estimator": partial(model.predict, queries),
            "BaggingClassifier": partial(bagging.predict, queries),
            "one kernel": partial(Voters(pool_of(bagging, size).members), queries),
        }
        for predictor, seconds in median_seconds(tasks, repeats=3).items():
            evaluated = len(model.weights_) if predictor == "estimator" else members
            records.append((name, predictor, evaluated, seconds))
    return pd.DataFrame(records, columns=list(PREDICTION.columns))
