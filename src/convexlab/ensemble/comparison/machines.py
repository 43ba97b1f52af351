"""The votes of bagged support vector machines with LIBSVM's defaults.

Most of a fit's time goes to kernel values that every member computes again, and to checks of the
input. So the members are trained on one Gram matrix, through scikit-learn's binding of LIBSVM.
That binding is private. `_votes_from_one_gram_matrix` guards it, and where it is missing or has
changed, ordinary `SVC` objects give the same votes more slowly.
"""

from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from sklearn.svm import SVC
from sklearn.utils.parallel import Parallel, delayed

from convexlab.core.checks import Array
from convexlab.ensemble.pool import bag, bootstrap_draws, fit_member
from convexlab.ensemble.problem import Labels
from convexlab.ensemble.votes import votes_of

# The largest kernel matrix that is held whole. It takes 128 MiB, and its Gram block as much again.
_MAX_KERNEL_ENTRIES = 2**24


def bagged_votes(
    train: Array, labels: Labels, test: Array, members: int, rng: np.random.Generator, n_jobs: int
) -> Labels:
    """Bag `members` machines, and return their votes on the training and then the test rows."""
    every_row = np.vstack([train, test])

    if len(every_row) * len(train) <= _MAX_KERNEL_ENTRIES:
        state = rng.bit_generator.state
        draws = bootstrap_draws(len(train), members, rng)
        votes = _votes_from_one_gram_matrix(train, labels, every_row, draws, n_jobs)
        if votes is not None:
            return votes
        rng.bit_generator.state = state  # so that `bag` draws the same samples

    pool = bag(_default_machine(), train, labels, members, rng, n_jobs)
    return votes_of(pool.members, every_row)


def _default_machine() -> SVC:
    """Return a machine with LIBSVM's defaults, in which gamma is 1 / features."""
    return SVC(kernel="rbf", C=1.0, gamma="auto")


def _votes_from_one_gram_matrix(
    train: Array, labels: Labels, every_row: Array, draws: NDArray[np.int32], n_jobs: int
) -> Labels | None:
    """Return the members' votes, or None if the private binding cannot be trusted.

    The first member is also fitted the ordinary way, and the two must agree on every row.
    """
    kernel = np.exp(-cdist(train, every_row, "sqeuclidean") / train.shape[1])
    gram = kernel[:, : len(train)].copy()
    first_sample, *other_samples = draws.T
    try:
        first_votes = _libsvm_votes(kernel, gram, labels, first_sample)
        ordinary, _ = fit_member(_default_machine(), train, labels, first_sample)
        if not np.array_equal(first_votes, ordinary.vote(every_row)):
            return None
        jobs = (delayed(_libsvm_votes)(kernel, gram, labels, sample) for sample in other_samples)
        other_votes = Parallel(n_jobs, prefer="threads")(jobs)
    except (AttributeError, ImportError, IndexError, TypeError, ValueError):
        return None
    return np.column_stack([first_votes, *other_votes])


def _libsvm_votes(kernel: Array, gram: Array, labels: Labels, sample: NDArray[np.int32]) -> Labels:
    """Train one machine, and return its vote on each column of `kernel`.

    `sample` counts how often each training row was drawn, and serves as the rows' weights.
    """
    from sklearn.svm import _libsvm

    rows = np.flatnonzero(sample)
    classes = np.unique(labels[rows])
    if classes.size == 1:
        return np.full(kernel.shape[1], classes[0])

    _libsvm.set_verbosity_wrap(0)
    support, _, support_counts, dual, intercepts, *_ = _libsvm.fit(
        gram,
        labels.astype(float),
        kernel="precomputed",
        C=1.0,
        sample_weight=sample.astype(float),
    )

    # LIBSVM numbers only the rows that have weight, and lists the support vectors class by class.
    # Row k of class_terms[i] is class i's part of its decision against the k-th other class.
    class_terms = [
        dual[:, start:end] @ kernel[rows[support[start:end]]]
        for start, end in pairwise([0, *np.cumsum(support_counts)])
    ]

    # One against one: the class that wins the most pairs gets the vote.
    wins = np.zeros((classes.size, kernel.shape[1]), int)
    pairs = combinations(range(classes.size), 2)
    for intercept, (i, j) in zip(intercepts, pairs, strict=True):
        first_wins = class_terms[i][j - 1] + class_terms[j][i] + intercept > 0
        wins[i] += first_wins
        wins[j] += ~first_wins
    return classes[wins.argmax(axis=0)]
