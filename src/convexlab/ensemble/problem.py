"""Problem (13) of Iiduka's paper: weights for the members of an ensemble.

With x_m the members' outputs on sample m, and y_m its target:

    minimise    sum_m (x_m'w - y_m)^2 / 2
    subject to  w >= 0                                      the set C+
                |w|_1 <= t1                                 the set C1, (8)
                sum_m ((x_m^2)'w - (x_m'w)^2) >= t2         the set C2, (11)

In the paper an output is one number. Here it is a class's code: a sign for two classes, and a
one-hot vector for more, each entry of which adds a term to the sums.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array

# Indices into the classes, or into the rows.
Labels = NDArray[np.intp]

# Outputs of up to this many entries, which take 16 MiB, are handled in one piece.
_BATCH_ENTRIES = 2**21

# Larger outputs are cut into batches this many times smaller, which fit a processor's cache.
_BATCH_REDUCTION = 16


def class_codes(n_classes: int) -> Array:
    """Return the matrix whose row c stands for class c: -1 or +1 for two classes, else one-hot."""
    if n_classes == 2:
        return np.array([[-1.0], [1.0]])
    return np.eye(n_classes)


def encode(votes: Labels, codes: Array) -> Array:
    """Turn votes of shape (rows, members) into outputs of shape (rows, code length, members)."""
    rows, members = votes.shape
    outputs = np.empty((rows, codes.shape[1], members))
    for k, entry_by_class in enumerate(codes.T):
        outputs[:, k] = entry_by_class[votes]
    return outputs


def decode(scores: Array, codes: Array) -> Labels:
    """Return the class whose code is nearest each row of `scores`."""
    # The code c that minimises |s - c|^2 maximises s'c - |c|^2 / 2.
    return np.argmax(scores @ codes.T - (codes**2).sum(axis=1) / 2, axis=1)


def batches(count: int, entries_each: int) -> list[slice]:
    """Return slices that cut `count` items of `entries_each` entries into batches."""
    if count * entries_each <= _BATCH_ENTRIES:
        size = count
    else:
        size = _BATCH_ENTRIES // _BATCH_REDUCTION // entries_each
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


class LazyOutputs:
    """Outputs that are encoded a few rows at a time: with many classes, all would not fit.

    `out_of_bag`, of the shape of `votes`, is true where a member was not trained on a row.
    Elsewhere its output is replaced by the mean output of the members for which it is true.
    """

    def __init__(
        self, votes: Labels, codes: Array, out_of_bag: NDArray[np.bool_] | None = None
    ) -> None:
        self._votes = votes
        self._codes = codes
        self._out_of_bag = out_of_bag
        self.shape = (len(votes), codes.shape[1], votes.shape[1])

    def __getitem__(self, rows: Any) -> Array:
        outputs = encode(self._votes[rows], self._codes)
        if self._out_of_bag is not None:
            out_of_bag = self._out_of_bag[rows][:, None, :]
            mean_output = outputs.mean(axis=2, where=out_of_bag, keepdims=True)
            np.copyto(outputs, mean_output, where=~out_of_bag)
        return outputs


class WeightProblem:
    """An instance of problem (13).

    Sums over rows are divided by their number, so that t2 means the same on any amount of data.

    Parameters
    ----------
    outputs : ndarray or LazyOutputs, shape (rows, code length, members)
        The x_m.
    targets : ndarray, shape (rows, code length)
        The y_m.
    l1_bound : float
        The bound t1.
    diversity : float, optional
        The bound t2, kept as `least_diversity`. By default it is the diversity of uniform
        weights, so that the problem is feasible.

    Attributes
    ----------
    gram : ndarray, shape (members, members)
        G, the mean of ``x_m x_m'``.
    agreement : ndarray, shape (members,)
        b, the mean of ``y_m x_m``. It is larger for a more accurate member.
    squares : ndarray, shape (members,)
        s, the mean of ``x_m^2``, which is the diagonal of G.
    uniform : ndarray, shape (members,)
        The plain vote: equal weights that sum to 1, or to t1 if that is less.
    """

    def __init__(
        self,
        outputs: Array | LazyOutputs,
        targets: Array,
        l1_bound: float = 1.0,
        diversity: float | None = None,
    ) -> None:
        self.outputs = outputs
        self.targets = targets
        self.l1_bound = l1_bound
        self.rows, code_length, self.members = outputs.shape

        # The loss and the diversity depend on the data only through these moments.
        gram = np.zeros((self.members, self.members))
        agreement = np.zeros(self.members)
        for batch in batches(self.rows, code_length * self.members):
            design = outputs[batch].reshape(-1, self.members)
            gram += design.T @ design
            agreement += targets[batch].ravel() @ design
        self.gram = gram / self.rows
        self.agreement = agreement / self.rows
        self.squares = self.gram.diagonal().copy()
        self._loss_at_zero = float(np.sum(targets**2)) / (2 * self.rows)

        self.uniform = np.full(self.members, min(l1_bound, 1.0) / self.members)
        self.least_diversity = self.diversity(self.uniform) if diversity is None else diversity

    def loss(self, w: Array) -> float:
        """Return the objective per row: ``w'Gw / 2 - b'w`` plus a constant."""
        return float(w @ self.gram @ w / 2 - self.agreement @ w + self._loss_at_zero)

    def diversity(self, w: Array) -> float:
        """Return how much the members vary about their weighted output: f_div = s'w - w'Gw."""
        return float(self.squares @ w - w @ self.gram @ w)

    def violation(self, w: Array) -> float:
        """Return the largest breach of the three constraints, which is 0 for feasible weights."""
        l1_excess = np.abs(w).sum() - self.l1_bound
        diversity_shortfall = self.least_diversity - self.diversity(w)
        return float(max(0.0, -w.min(), l1_excess, diversity_shortfall))
