"""Random instances of problem (13), and small fitted models, for the tests of this folder."""

import numpy as np

from convexlab.ensemble import SparseDiverseClassifier
from convexlab.ensemble.problem import WeightProblem, class_codes, encode


def draw_problem(classes, members=12, rows=40, error=0.3, seed=0, **bounds):
    """Return a problem whose members guess at random on a share of the rows, `error` on average."""
    rng = np.random.default_rng(seed)
    labels = rng.integers(classes, size=rows)
    guesses = rng.integers(classes, size=(rows, members))
    is_guess = rng.random((rows, members)) < error * rng.random(members) * 2
    votes = np.where(is_guess, guesses, labels[:, None])
    codes = class_codes(classes)
    return WeightProblem(encode(votes, codes), codes[labels], **bounds)


def fitted(estimator, X, y, **options):
    """Return the classifier fitted with a small pool and a fixed seed."""
    return SparseDiverseClassifier(estimator, n_estimators=8, random_state=0, **options).fit(X, y)
