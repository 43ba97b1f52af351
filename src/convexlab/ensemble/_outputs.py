"""The members' outputs that the weights are learnt on.

A member's votes on its own training rows flatter it. So out-of-bag or cross-validated votes are
used wherever the pool knows which rows those were.
"""

import math
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import check_cv
from sklearn.utils.parallel import Parallel, delayed

from convexlab.core.checks import Array
from convexlab.ensemble._inputs import take_rows
from convexlab.ensemble.pool import Draws, Pool, fit_member
from convexlab.ensemble.problem import Labels, LazyOutputs
from convexlab.ensemble.votes import Member, votes_of

OUTPUT_KINDS = ("auto", "oob", "cv", "given")

# Refitted members are dropped once they have voted, and at most this many are held at once.
# More would share more of a kernel matrix, and take more memory.
_REFITTED_AT_ONCE = 20


def takes_plain_votes(kind: str, pool: Pool) -> bool:
    """Return whether the outputs of this kind are simply the members' votes on all rows."""
    return kind == "given" or (kind == "auto" and pool.draws is None)


def training_outputs(
    pool: Pool, X: Any, y: Labels, codes: Array, *, kind: str, cv: Any, n_jobs: int | None
) -> tuple[LazyOutputs, Labels]:
    """Return the outputs of the given kind, and the rows of X that they belong to."""
    if takes_plain_votes(kind, pool):
        return LazyOutputs(votes_of(pool.members, X, n_jobs), codes), np.arange(len(y))

    if pool.draws is None:
        raise ValueError(
            f"outputs={kind!r} needs the rows that each member was fitted on, which "
            "other data, another order or a warm start leave unknown; use outputs='given'"
        )

    out_of_bag = pool.draws == 0
    if kind != "cv" and out_of_bag.any():
        rows = np.flatnonzero(out_of_bag.any(axis=1))
        votes = votes_of(pool.members, X, n_jobs)
        return LazyOutputs(votes[rows], codes, out_of_bag[rows]), rows

    if kind == "oob":
        raise ValueError("outputs='oob' needs bootstrapped members; use outputs='cv'")

    # A fold may name its rows by their positions or by a mask.
    positions = np.arange(len(y))
    folds = check_cv(cv, y, classifier=True).split(X, y)
    splits = [(positions[train], positions[test]) for train, test in folds]
    fold_votes = [_held_out_votes(pool, X, y, train, test, n_jobs) for train, test in splits]
    rows = np.concatenate([test for _, test in splits])
    return LazyOutputs(np.vstack(fold_votes), codes), rows


def _held_out_votes(
    pool: Pool, X: Any, y: Labels, train: Labels, test: Labels, n_jobs: int | None
) -> Labels:
    """Refit each member on the `train` rows of its sample, and return the votes on `test`."""
    assert pool.draws is not None
    X_train = take_rows(X, train)
    X_test = take_rows(X, test)
    y_train = y[train]

    size = len(pool.members)
    votes = []
    for group in np.array_split(np.arange(size), math.ceil(size / _REFITTED_AT_ONCE)):
        jobs = (delayed(_refitted)(pool, n, X_train, y_train, pool.draws[train, n]) for n in group)
        members = Parallel(n_jobs, prefer="threads")(jobs)
        votes.append(votes_of(members, X_test))
    return np.hstack(votes)


def _refitted(pool: Pool, n: int, X: Any, y: Labels, draws: Draws) -> Member:
    """Return a copy of the pool's member n that is fitted on another sample."""
    member = pool.members[n]
    estimator = clone(member.estimator).set_params(**pool.refit_parameters)
    refitted, _ = fit_member(estimator, member.columns(X), y, draws)
    return refitted._replace(features=member.features)
