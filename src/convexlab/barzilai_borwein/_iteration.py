"""What `extended_bb` asks of the three fast forms of the paper's loop."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.linalg.blas import dnrm2

from convexlab.core.checks import Array


class Batch(NamedTuple):
    """Consecutive steps 1 / alpha_k, and the norm of the gradient after each."""

    steps: Array
    norms: Array


class Iteration(Protocol):
    """A run of the method. It updates its gradient by recursion, which drifts from A x - b."""

    x: Array
    gradient: Array  # to be read only after `refresh`
    norm: float  # of the gradient; infinite or NaN after an overflow
    indefinite: bool  # whether a non-positive curvature has been met

    def refresh(self) -> None:
        """Compute `gradient` and `norm` afresh from x, and count x as the best point so far."""

    def advance(self, first: int, limit: int, goal: float) -> Batch:
        """Take up to `limit` steps from iterate number `first`, until `norm` is within `goal`.

        An overflow or a non-positive curvature ends the batch too.
        """

    def best_point(self) -> Array:
        """Return the iterate with the least norm since the last refresh."""


def has_non_positive_diagonal(A: Any) -> bool:
    """Say whether the diagonal, where one can see it, proves that A is not positive definite."""
    return hasattr(A, "diagonal") and bool(A.diagonal().min() <= 0)


def finite_norm(gradient: Array) -> float:
    """Return the norm of a fresh A x - b, or raise a ValueError if it is not finite."""
    norm = float(dnrm2(gradient))
    if not np.isfinite(norm):
        raise ValueError("A @ x must be finite")
    return norm
