"""The votes of many RBF support vector machines, from one kernel matrix.

Bagged machines share most of their support vectors, so each kernel value is computed once, and two
matrix products give all decisions. The products round otherwise than LIBSVM does. So each vote
comes with a flag that says whether rounding could have changed it.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.svm import SVC
from sklearn.utils import gen_batches

from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON
from convexlab.ensemble._inputs import dense
from convexlab.ensemble.problem import Labels

# A batch of rows has about this many kernel values, or 2 MiB, so that it stays in the cache.
_BATCH_ENTRIES = 2**18

# Fewer rows than this would leave the matrix products waiting for memory.
_MIN_BATCH_ROWS = 16

# The coefficients have a column for each pair of classes in each machine. With more classes than
# this they are mostly zeros, and the machines' own predictions are as fast.
_MAX_CLASSES = 20

# The bound on the rounding error takes exp(e) for 1 + e, and is not trusted for a larger e.
_MAX_RELATIVE_ERROR = 0.1

Mask = NDArray[np.bool_]


class _PairClassifier(NamedTuple):
    """One of a machine's one-against-one classifiers. `first` wins if its decision is positive."""

    first: int
    second: int
    coefficients: Array  # of the machine's support vectors
    intercept: float


def can_share_a_kernel(machines: Sequence[Any]) -> bool:
    """Return whether all are plain RBF machines with few classes and one known gamma."""
    if not all(_is_plain_rbf(machine) for machine in machines):
        return False
    if max(len(machine.classes_) for machine in machines) > _MAX_CLASSES:
        return False
    gammas = {_fitted_gamma(machine) for machine in machines}
    return len(gammas) == 1 and None not in gammas


class SharedKernel:
    """The decision functions of all machines, over their distinct support vectors.

    ``labels[n]`` holds the ensemble's class index for each of machine n's own classes.
    """

    def __init__(self, machines: Sequence[SVC], labels: Sequence[Labels]) -> None:
        # The distinct support vectors, and the places of each machine's own among them
        stacked = np.vstack([machine.support_vectors_ for machine in machines])
        vectors, places = np.unique(stacked, axis=0, return_inverse=True)
        ends = np.cumsum([len(machine.support_vectors_) for machine in machines])
        places_by_machine = np.split(places, ends[:-1])

        # The kernel's exponent is -gamma |x - v|^2 = [x, 1] @ exponents - gamma |x|^2.
        # Centring keeps that accurate for data far from the origin.
        self._gamma = _fitted_gamma(machines[0])
        self._origin = vectors.mean(axis=0)
        centred = vectors - self._origin
        self._exponents = self._gamma * np.vstack([2 * centred.T, -(centred**2).sum(axis=1)])
        self._largest_square = -self._exponents[-1].min()  # of gamma |v|^2

        # Each pair of classes in each machine has a column of coefficients. Each class in each
        # machine has a tally, which counts the pairs that it wins.
        pair_counts = [len(machine.intercept_) for machine in machines]
        columns = sum(pair_counts)
        self._classes = max(machine_labels.max() for machine_labels in labels) + 1
        self._first_columns = np.cumsum([0, *pair_counts[:-1]])
        self._coefficients = np.empty((len(vectors), columns))
        self._coefficient_norms = np.empty(columns)
        self._intercepts = np.empty(columns)
        first_tallies = []
        second_tallies = []
        for n, machine in enumerate(machines):
            for column, pair in enumerate(_pair_classifiers(machine), self._first_columns[n]):
                self._coefficients[:, column] = np.bincount(
                    places_by_machine[n], weights=pair.coefficients, minlength=len(vectors)
                )
                self._coefficient_norms[column] = np.abs(pair.coefficients).sum()
                self._intercepts[column] = pair.intercept
                first_tallies.append(n * self._classes + labels[n][pair.first])
                second_tallies.append(n * self._classes + labels[n][pair.second])

        # If no decision is positive, the second class wins every pair. Each positive decision
        # transfers one win to the first class.
        tallies = sparse.eye_array(len(machines) * self._classes, format="csc", dtype=np.float32)
        self._wins_if_negative = tallies[:, second_tallies].sum(axis=1)[:, None]
        self._transfers = (tallies[:, first_tallies] - tallies[:, second_tallies]).tocsr()

    def votes(self, X: Any) -> tuple[Labels, Mask]:
        """Return the votes, of shape (rows, machines), and those that rounding may have changed."""
        X = X.tocsr() if sparse.issparse(X) else np.asarray(X, dtype=np.float64)
        batch_rows = max(_MIN_BATCH_ROWS, _BATCH_ENTRIES // max(self._coefficients.shape))
        votes = []
        doubtful = []
        for batch in gen_batches(X.shape[0], batch_rows):
            decisions, has_sure_sign = self._decisions(dense(X[batch]))
            votes.append(self._winners(decisions))
            doubtful.append(self._doubtful_votes(has_sure_sign))
        return np.vstack(votes), np.vstack(doubtful)

    def _decisions(self, X: Array) -> tuple[Array, Mask]:
        """Return every pair's decision on every row, and whether it exceeds its rounding error."""
        # An overflow ends as an infinite or NaN error, which makes the sign unsure.
        with np.errstate(over="ignore", invalid="ignore"):
            centred = X - self._origin
            squares = self._gamma * (centred**2).sum(axis=1)[:, None]
            kernel = np.column_stack([centred, np.ones(len(X))]) @ self._exponents
            kernel -= squares
            np.exp(kernel, out=kernel)
            decisions = kernel @ self._coefficients + self._intercepts

            # An exponent sums features + 2 terms, and its error is the relative error of a kernel
            # value, which is at most 1. A decision then sums a term for each support vector.
            exponent_error = 4 * (X.shape[1] + 2) * (squares + self._largest_square)
            relative_error = EPSILON * (exponent_error + kernel.shape[1])
            exceeds_error = np.abs(decisions) > relative_error * self._coefficient_norms
            return decisions, exceeds_error & (relative_error < _MAX_RELATIVE_ERROR)

    def _winners(self, decisions: Array) -> Labels:
        """Return the class that wins most pairs in each machine: the first one, as in LIBSVM."""
        is_positive = (decisions.T > 0).astype(np.float32)
        wins = self._transfers @ is_positive + self._wins_if_negative
        return wins.reshape(-1, self._classes, len(decisions)).argmax(axis=1).T

    def _doubtful_votes(self, has_sure_sign: Mask) -> Mask:
        """Return, for each row and machine, whether the sign of any of its decisions is unsure."""
        if has_sure_sign.all():  # as usual, and much quicker to find
            return np.zeros((len(has_sure_sign), len(self._first_columns)), bool)
        return ~np.logical_and.reduceat(has_sure_sign, self._first_columns, axis=1)


def _fitted_gamma(machine: SVC) -> Any:
    """Return the gamma that the machine was fitted with, or None if that cannot be read.

    scikit-learn keeps the value of ``gamma="scale"`` under a private name alone. Should that name
    change, the machines share no kernel and each one predicts for itself, with the same votes.
    """
    return getattr(machine, "_gamma", None)


def _is_plain_rbf(machine: Any) -> bool:
    """Return whether `machine` is a dense RBF `SVC` whose vote is that of its pairs of classes."""
    if type(machine) is not SVC or machine.kernel != "rbf" or machine.break_ties:
        return False
    if sparse.issparse(machine.support_vectors_):
        return False

    # A class whose sample weights were all zero leaves LIBSVM's arrays in another layout.
    support_counts = machine.n_support_
    has_every_class = len(support_counts) == len(machine.classes_) == len(machine.dual_coef_) + 1
    return has_every_class and support_counts.min() > 0


def _pair_classifiers(machine: SVC) -> Iterator[_PairClassifier]:
    """Yield the machine's one-against-one classifiers, in the order of its intercepts."""
    classes = len(machine.classes_)
    class_of_vector = np.repeat(np.arange(classes), machine.n_support_)
    sign = -1.0 if classes == 2 else 1.0  # scikit-learn flips the binary case
    dual = sign * machine.dual_coef_

    # Row k of `dual` holds a vector's coefficient against the k-th class other than its own.
    for index, (first, second) in enumerate(combinations(range(classes), 2)):
        of_first = dual[second - 1] * (class_of_vector == first)
        of_second = dual[first] * (class_of_vector == second)
        yield _PairClassifier(first, second, of_first + of_second, sign * machine.intercept_[index])
