"""Settings that name labels mean the same whatever the labels are."""

import pickle

import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.datasets import make_classification
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import make_scorer, recall_score
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from ensemble.helpers import fitted

X, IS_RARE = make_classification(240, 6, weights=[0.85], class_sep=0.5, flip_y=0, random_state=0)


class Favouring(ClassifierMixin, BaseEstimator):
    """A user's own classifier, which names a label in a way of its own."""

    def __init__(self, favourite=None):
        self.favourite = favourite

    def fit(self, X, y):
        self.model_ = SVC().fit(X, y, sample_weight=np.where(y == self.favourite, 10, 1))
        self.classes_ = self.model_.classes_
        return self

    def predict(self, X):
        return self.model_.predict(X)


# Each makes a classifier that favours the label it is given.
NAMING_A_LABEL = {
    "SVC": lambda rare: SVC(class_weight={rare: 10}),
    "pipeline": lambda rare: make_pipeline(StandardScaler(), SVC(class_weight={rare: 10})),
    "bagging": lambda rare: BaggingClassifier(SVC(class_weight={rare: 10}), 8),
    "forest": lambda rare: RandomForestClassifier(8, max_depth=2, class_weight={rare: 10}),
    "extra trees": lambda rare: ExtraTreesClassifier(8, max_depth=2, class_weight={rare: 10}),
    "constant": lambda rare: DummyClassifier(strategy="constant", constant=rare),
    "threshold": lambda rare: FixedThresholdClassifier(
        LogisticRegression(), threshold=0.1, pos_label=rare, response_method="predict_proba"
    ),
    "search": lambda rare: GridSearchCV(
        SVC(),
        {"class_weight": [None, {rare: 10}]},
        scoring=make_scorer(recall_score, pos_label=rare),
        cv=2,
    ),
    "own": Favouring,
}


@pytest.mark.filterwarnings("ignore:no member does better")
@pytest.mark.parametrize(
    "name",
    [
        "SVC",
        *(pytest.param(name, marks=pytest.mark.slow) for name in NAMING_A_LABEL if name != "SVC"),
    ],
)
def test_a_setting_means_the_same_under_any_labels(name):
    def finds_rare(common, rare):
        model = fitted(NAMING_A_LABEL[name](rare), X, np.where(IS_RARE, rare, common))
        assert set(model.estimators_[0].predict(X)) <= {0, 1}
        return pickle.loads(pickle.dumps(model)).predict(X) == rare

    expected = finds_rare(0, 1)
    assert expected[IS_RARE == 1].mean() > 0.6
    for labels in ((2, 1), (-1, 5), ("ham", "eggs"), (True, False)):
        assert (finds_rare(*labels) == expected).mean() > 0.93, labels


def test_a_label_that_y_lacks_is_named():
    with pytest.raises(ValueError, match=r"class_weight names \['c'\], but the classes in y are"):
        fitted(SVC(class_weight={"c": 10}), X, np.where(IS_RARE, "b", "a"))


def test_weights_that_can_only_mean_indices_still_do():
    labels = np.where(IS_RARE, "b", "a")
    weighted = SVC(class_weight={1: 10})
    with pytest.warns(UserWarning, match="taking them as places"):
        by_place = fitted(weighted, X, labels)
    assert by_place.estimators_[0].class_weight == {0: 1, 1: 10}
    against_the_rest = fitted(OneVsRestClassifier(weighted), X, IS_RARE + 1)
    assert against_the_rest.estimators_[0].estimator.class_weight == {1: 10}
