"""One Gram matrix gives each machine's own votes, whatever becomes of the private binding."""

import sys

import numpy as np
import pytest
import sklearn.svm
from sklearn.datasets import make_classification
from sklearn.svm import SVC, _libsvm

from convexlab.ensemble.comparison import machines
from convexlab.ensemble.pool import bag

TRAINING_ROWS = 120
MEMBERS = 12


def assert_votes_are_the_machines_own(classes):
    X, y = make_classification(150, 6, n_informative=4, n_classes=classes, random_state=0)
    y[0] = classes  # a class that a third of the samples lack
    train = X[:TRAINING_ROWS]
    labels = y[:TRAINING_ROWS]

    pool = bag(SVC(gamma="auto"), train, labels, MEMBERS, np.random.default_rng(1))
    expected = np.column_stack([member.estimator.predict(X) for member in pool.members])
    votes = machines.bagged_votes(
        train, labels, X[TRAINING_ROWS:], MEMBERS, np.random.default_rng(1), n_jobs=1
    )
    np.testing.assert_array_equal(votes, expected)


@pytest.mark.parametrize("classes", [2, 5])
def test_with_the_binding_as_it_is(classes, monkeypatch):
    monkeypatch.delattr(machines, "bag")  # so that falling back fails
    assert_votes_are_the_machines_own(classes)


@pytest.mark.parametrize("classes", [2, 5])
def test_with_a_binding_that_numbers_the_support_vectors_otherwise(classes, monkeypatch):
    fit = _libsvm.fit

    def renumbered(*arguments, **options):
        support, *rest = fit(*arguments, **options)
        if options["kernel"] == "precomputed":
            support = support[::-1]
        return support, *rest

    monkeypatch.setattr(_libsvm, "fit", renumbered)
    assert_votes_are_the_machines_own(classes)


def test_with_a_binding_that_cannot_be_imported(monkeypatch):
    monkeypatch.delattr(sklearn.svm, "_libsvm")
    monkeypatch.setitem(sys.modules, "sklearn.svm._libsvm", None)
    assert_votes_are_the_machines_own(classes=3)
