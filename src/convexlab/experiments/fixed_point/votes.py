"""The votes of the bagged machines on every fold, which all later studies start from."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from convexlab.core.checks import Array
from convexlab.datasets.fetch import Dataset
from convexlab.ensemble.comparison.fold_votes import FoldVotes, votes_on
from convexlab.ensemble.problem import class_codes
from convexlab.experiments.folds import shared_folds
from convexlab.experiments.instances import Arrays, read_instances
from convexlab.experiments.work import mapped
from convexlab.pipeline.seeds import stream
from convexlab.readers.samples.labelled import Labelled

# The folds of each cross-validation of one data set.
Repeats = list[list[FoldVotes]]


def make_instances(
    dataset: str, raw: str, seed: int, folds: int, members: int, repeats: int
) -> Arrays:
    """Train the members on the data set in the file `raw`, and return their votes for storing."""
    data = Dataset.load(Path(raw)).data
    arrays: Arrays = {}
    for repeat, votes in enumerate(_train(dataset, data, seed, folds, members, repeats)):
        for index, fold in enumerate(votes):
            arrays[f"train {repeat} {index}"] = fold.train
            arrays[f"test {repeat} {index}"] = fold.test
    return arrays


def load_votes(
    datasets: Mapping[str, Dataset],
    folder: str | None,
    seed: int,
    folds: int,
    members: int,
    repeats: int,
) -> dict[str, Repeats]:
    """Read the votes that the workflow has put in `folder`; without one, train the members."""
    if folder is not None:
        return {name: _read(Path(folder, f"{name}.npz"), folds, repeats) for name in datasets}
    return {
        name: _train(name, dataset.data, seed, folds, members, repeats)
        for name, dataset in datasets.items()
    }


def usual_codes(dataset: Dataset) -> Array:
    """Return the codes that we assume for the classes: signs for two, and otherwise one-hot."""
    return class_codes(len(dataset.data.classes))


def class_number_codes(dataset: Dataset) -> Array:
    """Return codes that are the class numbers in the file, or 1, 2, 3, ... for named classes."""
    classes = dataset.data.classes
    if classes.dtype.kind == "f":
        return classes.astype(float)[:, None]
    return np.arange(1.0, classes.size + 1)[:, None]


def visits_stream(seed: int, name: str, repeat: int, index: int) -> np.random.Generator:
    """Return the generator of the samples that Algorithm 3.1 visits on a fold of Table 2."""
    return stream(seed, "visits", name, repeat, index)


def _train(name: str, data: Labelled, seed: int, folds: int, members: int, repeats: int) -> Repeats:
    cases = [
        (fold, members, stream(seed, "bagging", name, repeat, index))
        for repeat in range(repeats)
        for index, fold in enumerate(shared_folds(name, data, seed, folds, repeat))
    ]
    votes = mapped(votes_on, cases, name)
    return [votes[start : start + folds] for start in range(0, len(votes), folds)]


def _read(path: Path, folds: int, repeats: int) -> Repeats:
    stored = read_instances(path)

    def fold_votes(repeat: int, index: int) -> FoldVotes:
        return FoldVotes(stored[f"train {repeat} {index}"], stored[f"test {repeat} {index}"])

    return [[fold_votes(repeat, index) for index in range(folds)] for repeat in range(repeats)]
