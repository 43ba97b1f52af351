"""The members of an ensemble, and their votes.

Saved models refer to `Member` and `Voters` by name, so these cannot move.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.parallel import Parallel, delayed

from convexlab.ensemble._inputs import dense, take_rows
from convexlab.ensemble._shared_kernel import SharedKernel, can_share_a_kernel
from convexlab.ensemble.problem import Labels

# A shared kernel holds a column of coefficients for each pair of classes in each member. A pool is
# cut into groups with at most this many columns: enough for 100 members and 7 classes.
_MAX_COLUMNS = 2100

# With many classes, groups still have this many members, or too little would be shared.
_MIN_GROUP_SIZE = 10


class Member(NamedTuple):
    """A fitted classifier in an ensemble."""

    estimator: Any
    features: NDArray[np.intp] | None  # the columns of X that it reads, or None for all
    labels: Labels  # the ensemble's class index for each entry of its `classes_`

    def columns(self, X: Any) -> Any:
        """Return the part of X that this member reads."""
        return X if self.features is None else X[:, self.features]

    def vote(self, X: Any) -> Labels:
        """Return the index of the class that this member predicts for each row."""
        predicted = self.estimator.predict(self.columns(X))
        return self.labels[np.searchsorted(self.estimator.classes_, predicted)]


class Voters:
    """Members that vote together. Calling it on X gives class indices of shape (rows, members).

    Support vector machines share one kernel matrix where they can. That is rebuilt when a saved
    model is loaded, so that the file holds little more than the members.
    """

    def __init__(self, members: Sequence[Member]) -> None:
        self.members = list(members)
        self._shared = _shared_kernel(self.members)

    def __getstate__(self) -> dict[str, Any]:
        return {"members": self.members}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Voters.__init__(self, state["members"])

    def __call__(self, X: Any, n_jobs: int | None = None) -> Labels:
        if self._shared is None:
            return self._own_votes(X, n_jobs)

        # Where rounding could have changed a vote, the member itself is asked. It was fitted on an
        # array, and so refuses a sparse matrix.
        votes, doubtful = self._shared.votes(X)
        for member in np.flatnonzero(doubtful.any(axis=0)):
            rows = np.flatnonzero(doubtful[:, member])
            votes[rows, member] = self.members[member].vote(dense(take_rows(X, rows)))
        return votes

    def _own_votes(self, X: Any, n_jobs: int | None) -> Labels:
        if n_jobs in (None, 1):
            return np.column_stack([member.vote(X) for member in self.members])
        jobs = (delayed(member.vote)(X) for member in self.members)
        return np.column_stack(Parallel(n_jobs, prefer="threads")(jobs))


def votes_of(members: Sequence[Member], X: Any, n_jobs: int | None = None) -> Labels:
    """Return the votes of a whole pool, from a group of members at a time to bound the memory."""
    classes = max(member.labels.size for member in members)
    pairs = max(classes * (classes - 1) // 2, 1)
    size = max(_MAX_COLUMNS // pairs, _MIN_GROUP_SIZE)
    groups = (members[start : start + size] for start in range(0, len(members), size))
    return np.hstack([Voters(group)(X, n_jobs) for group in groups])


def _shared_kernel(members: Sequence[Member]) -> SharedKernel | None:
    """Return one kernel for all members, or None if they cannot share one."""
    machines = [member.estimator for member in members]
    read_every_column = all(member.features is None for member in members)
    if read_every_column and can_share_a_kernel(machines):
        return SharedKernel(machines, [member.labels for member in members])
    return None
