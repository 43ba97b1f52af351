"""A fold reduced to the members' votes, which is all that a method of weighting needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.ensemble.comparison.folds import Fold
from convexlab.ensemble.comparison.machines import bagged_votes
from convexlab.ensemble.problem import Labels, WeightProblem, decode, encode


@dataclass(frozen=True)
class FoldVotes:
    """The training and the test rows of a fold. Each holds a class, then every member's vote."""

    train: Labels
    test: Labels

    def problem(self, codes: Array, l1_bound: float, diversity: float | None) -> WeightProblem:
        """Return problem (13) on the training rows, where row c of `codes` stands for class c."""
        outputs = encode(self.train[:, 1:], codes)
        targets = codes[self.train[:, 0]]
        return WeightProblem(outputs, targets, l1_bound, diversity)

    def accuracy(self, weights: Array, codes: Array) -> float:
        """Return the accuracy of the weighted vote on the test rows, in per cent."""
        outputs = encode(self.test[:, 1:], codes)
        predicted = decode(outputs @ weights, codes)
        return 100 * float(np.mean(predicted == self.test[:, 0]))


def votes_on(fold: Fold, members: int, rng: np.random.Generator, n_jobs: int = 1) -> FoldVotes:
    """Bag `members` machines on the fold's training rows, and return their votes."""
    votes = bagged_votes(
        fold.train_features, fold.train_labels, fold.test_features, members, rng, n_jobs
    )
    labels = np.concatenate([fold.train_labels, fold.test_labels])

    # A byte a vote keeps the stored folds small. The readers allow far fewer than 128 classes.
    rows: NDArray[Any] = np.column_stack([labels, votes]).astype(np.int8)
    training_rows = len(fold.train_labels)
    return FoldVotes(train=rows[:training_rows], test=rows[training_rows:])
