"""The step rules of Algorithm 3.1, and the orders in which it visits the samples."""

import numpy as np
from numpy.typing import NDArray

from convexlab.fixed_point import Armijo, Diminishing

# A plain number is a constant step.
StepRule = float | Diminishing | Armijo

# Row n lists the samples that iteration n visits.
Visits = NDArray[np.int64]

# The constant step of the paper's Section 4, and its first diminishing step.
PAPERS_STEP = 1e-2

STEP_RULES: dict[str, StepRule] = {
    "constant": PAPERS_STEP,
    "diminishing": Diminishing(PAPERS_STEP),
    "armijo": Armijo(),
}


def sweep_visits(rows: int, sweeps: int) -> Visits:
    """Return the visits of Algorithm 3.1 as printed: each iteration takes every row in turn."""
    return np.tile(np.arange(rows), (sweeps, 1))


def sampled_visits(rows: int, rng: np.random.Generator) -> Visits:
    """Return the visits of the stochastic variant (footnote 10): one random row an iteration.

    There are as many iterations as rows, as in the paper's experiment.
    """
    return rng.integers(rows, size=(rows, 1))
