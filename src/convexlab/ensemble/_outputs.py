"""The members' outputs on rows that they were not fitted to."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.utils.parallel import Parallel, delayed

from convexlab._core.checks import Array
from convexlab.ensemble._pool import Pool, fit_member
from convexlab.ensemble._problem import Labels, encode
from convexlab.ensemble._votes import Voters


def out_of_bag(votes: Labels, draws: NDArray[np.int32], codes: Array) -> tuple[Array, Labels]:
    """Return the outputs and the rows they cover.

    Where a member has seen the row, the mean output of those that have not stands in for its own.
    """
    rows = np.flatnonzero((draws == 0).any(axis=1))
    outputs, unseen = encode(votes[rows], codes), (draws[rows] == 0)[:, None, :]
    consensus = outputs.mean(axis=2, where=unseen, keepdims=True)
    np.copyto(outputs, consensus, where=~unseen)
    return outputs, rows


def cross_validated_votes(
    pool: Pool, X: Any, y: Labels, splits: list[tuple[Labels, Labels]], n_jobs: int | None
) -> tuple[Labels, Labels]:
    """Return the votes and their rows: each member is refitted on its sample less the fold."""
    assert pool.draws is not None
    votes = []
    for train, test in splits:
        refitted = Parallel(n_jobs, prefer="threads")(
            delayed(fit_member)(clone(member.estimator), member.columns(X[train]), y[train], draws)
            for member, draws in zip(pool.members, pool.draws[train].T, strict=True)
        )
        pairs = zip(refitted, pool.members, strict=True)
        votes.append(Voters([new._replace(features=old.features) for new, old in pairs])(X[test]))
    return np.vstack(votes), np.concatenate([test for _, test in splits])
