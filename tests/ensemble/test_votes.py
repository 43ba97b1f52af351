"""One kernel matrix gives each machine's own vote, and is not saved with the model."""

import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs, make_classification
from sklearn.ensemble import BaggingClassifier
from sklearn.svm import SVC

from convexlab.ensemble.pool import bag, pool_of
from convexlab.ensemble.votes import Voters
from ensemble.helpers import fitted


@pytest.mark.parametrize("classes", [2, 3, 5])
@pytest.mark.parametrize("source", ["own", "scikit-learn"])
def test_one_kernel_gives_each_machines_own_vote(classes, source):
    rng = np.random.default_rng(0)
    labels = np.arange(-1, 79) % max(classes - 1, 2)
    labels[0] = classes - 1  # with more than two classes, one that samples often miss
    points = rng.normal(size=(80, 3)) + labels[:, None] + 1e6
    if source == "own":
        pool = bag(SVC(), points, labels, 12, rng)
    else:
        pool = pool_of(BaggingClassifier(SVC(), 12, random_state=0).fit(points, labels), 80)

    queries = points + rng.normal(size=points.shape)
    expected = np.column_stack([member.estimator.predict(queries) for member in pool.members])
    np.testing.assert_array_equal(Voters(pool.members)(queries), expected)


@pytest.mark.parametrize("spread", [1e4, 1e7, 1e9, 1e150])
def test_the_shared_kernel_agrees_with_the_members_on_any_spread(spread):
    X, _ = make_classification(240, 6, weights=[0.85], class_sep=0.5, flip_y=0, random_state=0)
    points = np.column_stack([np.arange(240) % 3 * spread, X[:, :2]])
    model = fitted(SVC(gamma=0.5), points, np.where(X[:, 0] * X[:, 1] > 0, 1, 0))
    own_votes = np.column_stack([member.predict(points) for member in model.estimators_])
    expected = own_votes @ model.weights_ / model.weights_.sum()
    np.testing.assert_allclose(model.predict_proba(points)[:, 1], expected)


def test_a_sparse_matrix_is_made_dense_a_batch_at_a_time():
    points, labels = make_blobs(200, 200, cluster_std=30, random_state=0)
    voters = Voters(bag(SVC(), points, labels, 3, np.random.default_rng(0)).members)
    as_array = np.tile(points * (points > 60), (100, 1))
    queries = sparse.csr_array(as_array)

    tracemalloc.start()
    votes = voters(queries)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < as_array.nbytes / 2
    np.testing.assert_array_equal(votes, voters(as_array))


def test_machines_that_hide_their_gamma_vote_for_themselves(monkeypatch):
    points, labels = make_blobs(60, cluster_std=3, random_state=0)
    members = bag(SVC(), points, labels, 5, np.random.default_rng(0)).members
    shared = Voters(members)
    assert shared._shared is not None

    # The machines need the private attribute back in order to predict.
    with monkeypatch.context() as patch:
        for member in members:
            patch.delattr(member.estimator, "_gamma")
        separate = Voters(members)
    assert separate._shared is None
    np.testing.assert_array_equal(separate(points), shared(points))


@pytest.mark.parametrize("classes", [5, 15, pytest.param(50, marks=pytest.mark.slow)])
def test_a_saved_model_is_little_more_than_its_members(classes):
    model = fitted(None, *make_blobs(300, 4, centers=classes, cluster_std=3, random_state=0))
    assert len(pickle.dumps(model)) < 1.2 * len(pickle.dumps(model.estimators_))
