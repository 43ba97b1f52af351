"""Pruning on rows that the members have seen gives a warning, and pruning on others gives none."""

from functools import cache

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_classification
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import StratifiedKFold
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from ensemble.helpers import fitted

pytestmark = pytest.mark.filterwarnings("error")

X, y = make_classification(600, 8, n_informative=5, n_classes=3, flip_y=0.1, random_state=0)
TRAINING = np.arange(300)
HELD_OUT = np.arange(300, 600)
SEEN = {
    "most": TRAINING[:-1],
    "shuffled": np.random.default_rng(0).permutation(TRAINING),
    "some": np.arange(100, 400),
    "all and more": np.arange(400),
}
ENSEMBLES = {
    "forest": RandomForestClassifier(10),
    "shallow forest": RandomForestClassifier(10, max_depth=6),
    "extra trees": ExtraTreesClassifier(20),
    "trees in pipelines": BaggingClassifier(
        make_pipeline(StandardScaler(), DecisionTreeClassifier()), max_features=6
    ),
    "machines": BaggingClassifier(SVC(), 5),
    "neighbours": BaggingClassifier(KNeighborsClassifier(1), 5),
}


@cache
def trained(name):
    return ENSEMBLES[name].set_params(random_state=0).fit(X[TRAINING], y[TRAINING])


@pytest.mark.parametrize("rows", SEEN)
@pytest.mark.parametrize("name", ENSEMBLES)
def test_seen_rows_give_a_warning(name, rows):
    # Extra trees are cross-validated on their training rows, whose order then does not matter.
    outputs = "given" if name == "extra trees" else "auto"
    with pytest.warns(UserWarning, match="seem to have seen"):
        fitted(trained(name), X[SEEN[rows]], y[SEEN[rows]], outputs=outputs)


@pytest.mark.parametrize("name", ENSEMBLES)
def test_as_many_other_rows_are_not_taken_for_the_training_rows(name):
    chosen = fitted(trained(name), X[HELD_OUT], y[HELD_OUT])
    given = fitted(trained(name), X[HELD_OUT], y[HELD_OUT], outputs="given")
    np.testing.assert_array_equal(chosen.weights_, given.weights_)
    with pytest.raises(ValueError, match="needs the rows"):
        fitted(trained(name), X[HELD_OUT], y[HELD_OUT], outputs="cv")


@pytest.mark.parametrize("name", ENSEMBLES)
def test_the_training_rows_are_known_even_in_single_precision(name):
    rows = X[TRAINING].astype(np.float32)
    fitted(trained(name), rows, y[TRAINING], cv=2)
    with pytest.warns(UserWarning, match="seem to have seen"):
        fitted(trained(name), rows, y[TRAINING], outputs="given")


@pytest.mark.slow
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_votes_tell_where_whole_numbers_leave_the_splits_silent(form):
    levels = form((2 * X).round())
    forest = RandomForestClassifier(50, random_state=0).fit(levels[TRAINING], y[TRAINING])
    fitted(forest, levels[HELD_OUT], y[HELD_OUT])
    with pytest.warns(UserWarning, match="seem to have seen"):
        fitted(forest, levels[SEEN["most"]], y[SEEN["most"]])


@pytest.mark.slow
def test_members_that_keep_no_record_are_judged_by_their_votes():
    member = RandomForestClassifier(1, bootstrap=False)
    bagging = BaggingClassifier(member, 40, random_state=0).fit(X[TRAINING], y[TRAINING])
    fitted(bagging, X[TRAINING], y[TRAINING], outputs="oob")
    with pytest.warns(UserWarning, match="seem to have seen"):
        fitted(bagging, X[SEEN["shuffled"]], y[SEEN["shuffled"]])


def test_members_that_do_not_overfit_still_get_their_out_of_bag_votes():
    bagging = BaggingClassifier(GaussianNB(), random_state=0).fit(X[TRAINING], y[TRAINING])
    fitted(bagging, X[TRAINING], y[TRAINING], outputs="oob")


def test_seen_rows_are_found_behind_a_frozen_pipeline():
    pipeline = make_pipeline(StandardScaler(), RandomForestClassifier(8, random_state=0))
    frozen = FrozenEstimator(pipeline.fit(X[TRAINING], y[TRAINING]))
    with pytest.warns(UserWarning, match="seem to have seen"):
        fitted(frozen, X[SEEN["most"]], y[SEEN["most"]])


@pytest.mark.parametrize(("dtype", "level"), [(np.float32, 1000), (np.float16, 0)])
@pytest.mark.parametrize(
    "model",
    [
        make_pipeline(StandardScaler(), BaggingClassifier(SVC(), 5, random_state=0)),
        BaggingClassifier(make_pipeline(StandardScaler(), SVC()), 5, random_state=0),
    ],
    ids=["before the members", "within the members"],
)
def test_rows_are_known_as_transformers_of_low_precision_rounded_them(model, dtype, level):
    rows = (X + level).astype(dtype)
    frozen = FrozenEstimator(model.fit(rows[TRAINING], y[TRAINING]))
    fitted(frozen, rows[TRAINING], y[TRAINING], outputs="oob")
    fitted(frozen, rows[HELD_OUT], y[HELD_OUT])
    with pytest.warns(UserWarning, match="seem to have seen"):
        fitted(frozen, rows[SEEN["some"]], y[SEEN["some"]])


@pytest.mark.filterwarnings("ignore:no member does better")
def test_huge_codes_in_the_training_rows_make_no_other_rows_look_alike():
    rows = X[:, :2].copy()
    rows[:5, 0] = 9_999_999
    rows[5:10, 1] = 9_999_999
    bagging = BaggingClassifier(KNeighborsClassifier(), 3, random_state=0)
    fitted(bagging.fit(rows[TRAINING], y[TRAINING]), rows[HELD_OUT], y[HELD_OUT])


def test_neighbours_that_hide_their_rows_are_still_pruned(monkeypatch):
    monkeypatch.setattr("convexlab.ensemble._traces._STORES", ("support_vectors_",))
    fitted(trained("neighbours"), X[TRAINING], y[TRAINING], outputs="oob")


# New rows of these are easy, or look just like training rows.
BITS = np.random.default_rng(0).integers(2, size=(600, 7))
HONEST = {
    "separable": (X + 20 * y[:, None], y),
    "one column": (X[:, :1], y),
    "repeated rows": (BITS, BITS[:, :3].sum(axis=1) % 2),
}


@pytest.mark.filterwarnings("ignore:no member does better")
@pytest.mark.parametrize("data", HONEST)
@pytest.mark.parametrize(
    "ensemble",
    [
        RandomForestClassifier(30),
        ExtraTreesClassifier(30),
        BaggingClassifier(SVC(), 3, max_features=1),
    ],
)
def test_held_out_rows_give_no_warning(ensemble, data):
    points, labels = HONEST[data]
    ensemble.set_params(random_state=0).fit(points[TRAINING], labels[TRAINING])
    fitted(ensemble, points[HELD_OUT], labels[HELD_OUT], outputs="given")


def test_a_pool_that_is_fitted_on_the_rows_is_not_told_to_hold_rows_out():
    with pytest.warns(UserWarning, match="Use outputs='auto'") as caught:
        fitted(GaussianNB(), X, y, outputs="given")
    assert "held-out" not in str(caught[0].message)
    fitted(GaussianNB(), X, y, outputs="auto")


def test_folds_may_be_masks():
    folds = list(StratifiedKFold(2, shuffle=True, random_state=0).split(X, y))
    masks = [[np.isin(np.arange(len(y)), rows) for rows in fold] for fold in folds]
    by_position = fitted(GaussianNB(), X, y, outputs="cv", cv=folds)
    by_mask = fitted(GaussianNB(), X, y, outputs="cv", cv=masks)
    np.testing.assert_array_equal(by_mask.weights_, by_position.weights_)


def test_a_training_row_that_no_member_drew_does_not_explain_every_mistake():
    weights = np.append(0, np.ones(len(TRAINING) - 1))
    forest = RandomForestClassifier(10, random_state=0).fit(X[TRAINING], y[TRAINING], weights)
    fitted(forest, X[HELD_OUT], y[HELD_OUT])
