"""Problem (13) of Iiduka's paper: weights for the members of an ensemble.

minimise |X w - y|^2 / 2  subject to  w >= 0,  |w|_1 <= t1,  diversity(w) >= t2.
"""

import numpy as np
from numpy.typing import NDArray

from convexlab._core.checks import Array

Labels = NDArray[np.intp]


def class_codes(n_classes: int) -> Array:
    """Row c is the output that stands for class c: -1 or +1 for two classes, else one-hot."""
    return np.array([[-1.0], [1.0]]) if n_classes == 2 else np.eye(n_classes)


def encode(votes: Labels, codes: Array) -> Array:
    """Turn votes of shape (rows, members) into outputs of shape (rows, code length, members)."""
    return np.ascontiguousarray(codes[votes].transpose(0, 2, 1))


def decode(scores: Array, codes: Array) -> Labels:
    """Return the class whose code is nearest each row of scores."""
    return np.argmax(scores @ codes.T - (codes**2).sum(axis=1) / 2, axis=1)


class WeightProblem:
    """Outputs have shape (rows, code length, members), and targets (rows, code length).

    Sums over rows are divided by their number, so that t2 means the same on any amount of data.
    By default t2 is the diversity of uniform weights, so that the problem is feasible.
    """

    def __init__(
        self, outputs: Array, targets: Array, l1_bound: float = 1.0, diversity: float | None = None
    ) -> None:
        self.outputs, self.targets, self.l1_bound = outputs, targets, l1_bound
        self.rows, _, self.members = outputs.shape
        design = outputs.reshape(-1, self.members)
        self.gram = design.T @ design / self.rows
        self.agreement = targets.ravel() @ design / self.rows
        self.squares = self.gram.diagonal().copy()
        self._constant = float(np.sum(targets**2)) / (2 * self.rows)
        self.uniform = np.full(self.members, min(l1_bound, 1.0) / self.members)
        self.least_diversity = self.diversity(self.uniform) if diversity is None else diversity

    def loss(self, w: Array) -> float:
        return float(w @ self.gram @ w / 2 - self.agreement @ w + self._constant)

    def diversity(self, w: Array) -> float:
        """The paper's f_div (11): how much the members vary about their weighted output."""
        return float(self.squares @ w - w @ self.gram @ w)

    def violation(self, w: Array) -> float:
        """The largest breach of the three constraints."""
        shortfall = self.least_diversity - self.diversity(w)
        return float(max(0.0, -w.min(), np.abs(w).sum() - self.l1_bound, shortfall))
