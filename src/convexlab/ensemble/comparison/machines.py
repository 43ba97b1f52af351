"""The votes of bagged SVMs that all train on one Gram matrix.

Most of a fit's time goes to kernel values that every member computes again, and to checks of the
input. So this calls scikit-learn's binding of LIBSVM directly. That binding is private: the first
member is also fitted the ordinary way, and unless the two agree, all are.
"""

import contextlib
from functools import partial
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

_LARGEST_GRAM = 2**24  # entries


def bagged_votes(
    train: Array, labels: Labels, test: Array, members: int, rng: np.random.Generator, n_jobs: int
) -> Labels:
    """Return the votes on the training rows and then the test rows, with LIBSVM's defaults."""
    machine, every_row = SVC(kernel="rbf", C=1.0, gamma="auto"), np.vstack([train, test])
    if len(every_row) * len(train) <= _LARGEST_GRAM:
        state = rng.bit_generator.state
        draws = bootstrap_draws(len(train), members, rng)
        kernel = np.exp(-cdist(train, every_row, "sqeuclidean") / train.shape[1])
        vote = partial(_votes, kernel, kernel[:, : len(train)].copy(), labels)
        with contextlib.suppress(ImportError, TypeError, ValueError):
            first = vote(draws[:, 0])
            if (first == fit_member(machine, train, labels, draws[:, 0])[0].vote(every_row)).all():
                jobs = (delayed(vote)(sample) for sample in draws.T[1:])
                return np.column_stack([first, *Parallel(n_jobs, prefer="threads")(jobs)])
        rng.bit_generator.state = state
    return votes_of(bag(machine, train, labels, members, rng, n_jobs).members, every_row)


def _votes(kernel: Array, gram: Array, labels: Labels, sample: NDArray[np.int32]) -> Labels:
    from sklearn.svm import _libsvm

    rows = np.flatnonzero(sample)
    classes = np.unique(labels[rows])
    if classes.size == 1:
        return np.full(kernel.shape[1], classes[0])
    _libsvm.set_verbosity_wrap(0)
    support, _, counts, dual, intercepts, *_ = _libsvm.fit(
        gram,
        labels.astype(float),
        kernel="precomputed",
        C=1.0,
        sample_weight=sample.astype(float),
    )
    # LIBSVM numbers the rows that have weight, and lists the support vectors class by class.
    bounds = pairwise([0, *np.cumsum(counts)])
    shares = [dual[:, start:end] @ kernel[rows[support[start:end]]] for start, end in bounds]
    wins = np.zeros((classes.size, kernel.shape[1]), int)
    for intercept, (i, j) in zip(intercepts, combinations(range(classes.size), 2), strict=True):
        first_wins = shares[i][j - 1] + shares[j][i] + intercept > 0
        wins[i] += first_wins
        wins[j] += ~first_wins
    return classes[wins.argmax(axis=0)]
