"""The estimator with its discarded work kept, for comparing it with other ways to prune."""

from typing import Any

import numpy as np

from convexlab.core.checks import Array
from convexlab.ensemble._classifier import SparseDiverseClassifier, Training
from convexlab.ensemble._wrappers import Unwrapped
from convexlab.ensemble.problem import WeightProblem


class PoolKeepingClassifier(SparseDiverseClassifier):
    """A `SparseDiverseClassifier` that fits the same model, and keeps what led to it.

    It overrides two private steps of `fit`, only to record what passes through them.

    Attributes
    ----------
    pool_ : Pool
        All members, also those that got no weight.
    problem_ : WeightProblem
        The problem that the weights solve.
    """

    def _training(self, X: Any, y: Any, fitted: Unwrapped | None) -> Training:
        training = super()._training(X, y, fitted)
        self.pool_ = training.pool
        return training

    def _weights(self, problem: WeightProblem, rng: np.random.Generator) -> Array:
        self.problem_ = problem
        return super()._weights(problem, rng)
