"""The members' votes, with one kernel matrix for all support vector machines."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.svm import SVC
from sklearn.utils import gen_batches
from sklearn.utils.parallel import Parallel, delayed

from convexlab._core.checks import Array
from convexlab.ensemble._problem import Labels

_BATCH_ENTRIES = 2**18


class Member(NamedTuple):
    """A fitted classifier, the columns it reads, and the class index behind each of its outputs."""

    estimator: Any
    features: NDArray[np.intp] | None
    labels: Labels

    def columns(self, X: Any) -> Any:
        return X if self.features is None else X[:, self.features]

    def vote(self, X: Any) -> Labels:
        outputs = self.estimator.predict(self.columns(X))
        return self.labels[np.searchsorted(self.estimator.classes_, outputs)]


class Voters:
    """Calling it on X gives class indices of shape (rows, members)."""

    def __init__(self, members: Sequence[Member]) -> None:
        self.members = list(members)
        self._shared = _SharedKernel(members) if _SharedKernel.serves(members) else None

    def __call__(self, X: Any, n_jobs: int | None = None) -> Labels:
        if self._shared is not None and not sparse.issparse(X):
            return self._shared.votes(np.asarray(X, dtype=np.float64))
        if n_jobs in (None, 1):
            return np.column_stack([member.vote(X) for member in self.members])
        jobs = (delayed(member.vote)(X) for member in self.members)
        return np.column_stack(Parallel(n_jobs, prefer="threads")(jobs))


class _SharedKernel:
    """Bagged RBF machines share most support vectors, so each kernel value is computed once."""

    @staticmethod
    def serves(members: Sequence[Member]) -> bool:
        machines = [member.estimator for member in members]
        return (
            all(member.features is None for member in members)
            and all(_is_plain_rbf(machine) for machine in machines)
            and len({machine._gamma for machine in machines}) == 1
        )

    def __init__(self, members: Sequence[Member]) -> None:
        machines = [member.estimator for member in members]
        stacked = np.vstack([machine.support_vectors_ for machine in machines])
        vectors, places = np.unique(stacked, axis=0, return_inverse=True)
        # Centring keeps |x|^2 + |v|^2 - 2 x'v accurate for data far from the origin.
        self._gamma, self._origin = machines[0]._gamma, vectors.mean(axis=0)
        centred = vectors - self._origin
        self._exponents = self._gamma * np.vstack([2 * centred.T, -(centred**2).sum(axis=1)])
        self._classes = max(member.labels.max() for member in members) + 1

        columns, intercepts, winners, losers = [], [], [], []
        ends = np.cumsum([len(machine.support_vectors_) for machine in machines])
        for index, (member, own) in enumerate(
            zip(members, np.split(places, ends[:-1]), strict=True)
        ):
            for first, second, coefficients, intercept in _duels(member.estimator):
                columns.append(np.bincount(own, coefficients, len(vectors)))
                intercepts.append(intercept)
                winners.append(index * self._classes + member.labels[first])
                losers.append(index * self._classes + member.labels[second])
        self._coefficients, self._intercepts = np.column_stack(columns), np.array(intercepts)
        slots = sparse.eye_array(len(members) * self._classes, format="csc", dtype=np.float32)
        self._swing = (slots[:, winners] - slots[:, losers]).tocsr()
        self._if_all_lost = slots[:, losers].sum(axis=1)[:, None]

    def votes(self, X: Array) -> Labels:
        batches = []
        for batch in gen_batches(len(X), max(16, _BATCH_ENTRIES // len(self._coefficients))):
            rows = X[batch] - self._origin
            kernel = np.column_stack([rows, np.ones(len(rows))]) @ self._exponents
            kernel -= self._gamma * (rows**2).sum(axis=1)[:, None]
            decisions = np.exp(kernel, out=kernel) @ self._coefficients + self._intercepts
            wins = self._swing @ (decisions.T > 0).astype(np.float32) + self._if_all_lost
            batches.append(wins.reshape(-1, self._classes, len(rows)).argmax(axis=1).T)
        return np.vstack(batches)


def _is_plain_rbf(machine: Any) -> bool:
    """A class whose sample weights were all zero leaves LIBSVM's arrays in another layout."""
    return (
        type(machine) is SVC
        and machine.kernel == "rbf"
        and not machine.break_ties
        and not sparse.issparse(machine.support_vectors_)
        and len(machine.n_support_) == len(machine.classes_) == len(machine.dual_coef_) + 1
        and machine.n_support_.min() > 0
    )


def _duels(machine: SVC) -> list[tuple[int, int, Array, float]]:
    """One-against-one classifiers: `first` wins where the decision is positive."""
    owner = np.repeat(np.arange(len(machine.classes_)), machine.n_support_)
    sign = -1.0 if len(machine.classes_) == 2 else 1.0  # scikit-learn flips the binary case
    dual, duels = sign * machine.dual_coef_, []
    for index, (first, second) in enumerate(combinations(range(len(machine.classes_)), 2)):
        coefficients = dual[second - 1] * (owner == first) + dual[first] * (owner == second)
        duels.append((first, second, coefficients, sign * machine.intercept_[index]))
    return duels
