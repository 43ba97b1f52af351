"""The estimator with its discarded work kept, for comparing it with other ways to prune."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.ensemble._classifier import SparseDiverseClassifier
from convexlab.ensemble.pool import Pool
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

    def _pool(self, X: Any, y: NDArray[Any], rng: np.random.Generator) -> Pool:
        self.pool_ = super()._pool(X, y, rng)
        return self.pool_

    def _weights(self, problem: WeightProblem, rng: np.random.Generator) -> Array:
        self.problem_ = problem
        return super()._weights(problem, rng)
