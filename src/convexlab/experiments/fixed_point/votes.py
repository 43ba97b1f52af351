"""Bagged support vector machines, reduced to their votes on each fold."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from convexlab.core.checks import Array
from convexlab.datasets.fetch import Dataset
from convexlab.ensemble.comparison.folds import Fold, folds_of
from convexlab.ensemble.comparison.machines import bagged_votes
from convexlab.ensemble.problem import Labels, WeightProblem, decode, encode
from convexlab.experiments.instances import Arrays, read_instances
from convexlab.experiments.work import mapped
from convexlab.pipeline.seeds import stream
from convexlab.readers.samples.labelled import Labelled


@dataclass(frozen=True)
class FoldVotes:
    """Each row holds a sample's class, then every member's vote."""

    train: Labels
    test: Labels

    def problem(self, codes: Array, l1_bound: float, diversity: float | None) -> WeightProblem:
        outputs = encode(self.train[:, 1:], codes)
        return WeightProblem(outputs, codes[self.train[:, 0]], l1_bound, diversity)

    def accuracy(self, weights: Array, codes: Array) -> float:
        """On the test fold, in per cent."""
        predicted = decode(encode(self.test[:, 1:], codes) @ weights, codes)
        return 100 * float(np.mean(predicted == self.test[:, 0]))


Repeats = list[list[FoldVotes]]


def cross_validate(
    name: str, data: Labelled, seed: int, folds: int, members: int, repeat: int = 0, n_jobs: int = 1
) -> Iterator[FoldVotes]:
    for index, fold in enumerate(_folds(name, data, seed, folds, repeat)):
        yield _votes_on(fold, members, stream(seed, "bagging", name, repeat, index), n_jobs)


def _folds(name: str, data: Labelled, seed: int, folds: int, repeat: int) -> Iterator[Fold]:
    return folds_of(data, folds, stream(seed, "folds", name, repeat))


def _votes_on(fold: Fold, members: int, rng: np.random.Generator, n_jobs: int = 1) -> FoldVotes:
    train, train_labels, test, test_labels = fold
    votes = bagged_votes(train, train_labels, test, members, rng, n_jobs)
    rows: Any = np.column_stack([np.r_[train_labels, test_labels], votes]).astype(np.int8)
    return FoldVotes(rows[: len(train)], rows[len(train) :])


def _repeats(
    name: str, data: Labelled, seed: int, folds: int, members: int, repeats: int
) -> Repeats:
    cases = [
        (fold, members, stream(seed, "bagging", name, repeat, index))
        for repeat in range(repeats)
        for index, fold in enumerate(_folds(name, data, seed, folds, repeat))
    ]
    votes = mapped(_votes_on, cases, name)
    return [votes[start : start + folds] for start in range(0, len(votes), folds)]


def make_instances(
    dataset: str, raw: str, seed: int, folds: int, members: int, repeats: int
) -> Arrays:
    every = _repeats(dataset, Dataset.load(Path(raw)).data, seed, folds, members, repeats)
    return {
        f"{part} {repeat} {index}": votes
        for repeat, one in enumerate(every)
        for index, fold in enumerate(one)
        for part, votes in vars(fold).items()
    }


def load_votes(
    datasets: dict[str, Dataset],
    folder: str | None,
    seed: int,
    folds: int,
    members: int,
    repeats: int,
) -> dict[str, Repeats]:
    """Read the votes that the workflow has put in `folder`; without one, train the members now."""
    votes = {}
    for name, dataset in datasets.items():
        if folder is None:
            votes[name] = _repeats(name, dataset.data, seed, folds, members, repeats)
        else:
            stored = read_instances(Path(folder, f"{name}.npz"))
            votes[name] = [
                [FoldVotes(stored[f"train {r} {i}"], stored[f"test {r} {i}"]) for i in range(folds)]
                for r in range(repeats)
            ]
    return votes
