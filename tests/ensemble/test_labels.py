"""Settings that name labels, input that only the members understand, and many classes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_iris, make_blobs, make_classification
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import make_scorer, recall_score
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.naive_bayes import GaussianNB, MultinomialNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler
from sklearn.svm import SVC

from convexlab.ensemble import SparseDiverseClassifier, problem

X, IS_RARE = make_classification(240, 6, weights=[0.85], class_sep=0.5, flip_y=0, random_state=0)


def fitted(estimator, X, y, **options):
    return SparseDiverseClassifier(estimator, n_estimators=8, random_state=0, **options).fit(X, y)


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
@pytest.mark.parametrize("name", NAMING_A_LABEL)
def test_a_setting_means_the_same_under_any_labels(name):
    def chosen(common, rare):
        model = fitted(NAMING_A_LABEL[name](rare), X, np.where(IS_RARE, rare, common))
        assert set(model.estimators_[0].predict(X)) <= {0, 1}
        return pickle.loads(pickle.dumps(model)).predict(X) == rare

    expected = chosen(0, 1)
    assert expected[IS_RARE == 1].mean() > 0.6
    for labels in ((2, 1), (-1, 5), ("ham", "eggs"), (True, False)):
        assert (chosen(*labels) == expected).mean() > 0.93, labels


def test_a_label_that_y_lacks_is_named():
    with pytest.raises(ValueError, match=r"class_weight names \['c'\], but the classes in y are"):
        fitted(SVC(class_weight={"c": 10}), X, np.where(IS_RARE, "b", "a"))


def test_weights_that_can_only_mean_indices_still_do():
    labels, weighted = np.where(IS_RARE, "b", "a"), SVC(class_weight={1: 10})
    with pytest.warns(UserWarning, match="taking them as places"):
        by_place = fitted(weighted, X, labels)
    assert by_place.estimators_[0].class_weight == {0: 1, 1: 10}
    against_the_rest = fitted(OneVsRestClassifier(weighted), X, IS_RARE + 1)
    assert against_the_rest.estimators_[0].estimator.class_weight == {1: 10}


@pytest.mark.parametrize("outputs", ["oob", "cv"])
@pytest.mark.parametrize(
    "estimator",
    [
        SVC(class_weight={"c": 5}),
        SVC(class_weight="balanced"),
        GaussianNB(priors=[0.4, 0.4, 0.2]),
        CalibratedClassifierCV(GaussianNB(), cv=2),
    ],
)
@pytest.mark.filterwarnings("ignore:The least populated")
def test_a_class_that_samples_often_lack(estimator, outputs):
    points, groups = make_blobs([40, 40, 3], random_state=0, cluster_std=0.4)
    labels = np.array(list("abc"))[groups]
    model = SparseDiverseClassifier(estimator, n_estimators=20, outputs=outputs, random_state=0)
    assert model.fit(points, labels).score(points, labels) > 0.95


IRIS, SPECIES = load_iris(return_X_y=True, as_frame=True)
GAPS = IRIS.mask(np.arange(600).reshape(150, 4) % 29 == 0)
WORDS = pd.DataFrame(
    {"kind": SPECIES.map({0: "low", 1: "mid", 2: "top"}), "noise": IRIS.iloc[:, 1]}
)


def encoding(column):
    return make_pipeline(make_column_transformer((OneHotEncoder(), [column])), SVC())


ACCEPTED = {
    "NaN": (make_pipeline(SimpleImputer(), SVC()), GAPS.to_numpy()),
    "NaN in a table": (make_pipeline(SimpleImputer(), SVC()), GAPS),
    "NaN, bagged": (BaggingClassifier(make_pipeline(SimpleImputer(), SVC())), GAPS),
    "NaN in a forest": (RandomForestClassifier(8), GAPS),
    "text by name": (encoding("kind"), WORDS),
    "text by place": (encoding(0), WORDS.to_numpy()),
    "text, bagged": (BaggingClassifier(encoding(0)), WORDS),
    "categories": (encoding("kind"), WORDS.astype({"kind": "category"})),
    "numbers by name": (encoding("kind"), WORDS.assign(kind=SPECIES)),
    "numbers as an array": (make_pipeline(FunctionTransformer(lambda X: X[:, 2:]), SVC()), IRIS),
    "documents": (make_pipeline(CountVectorizer(), MultinomialNB()), WORDS["kind"].tolist()),
}


@pytest.mark.parametrize("outputs", ["auto", "cv"])
@pytest.mark.parametrize("name", ACCEPTED)
def test_what_the_members_accept_is_accepted(name, outputs):
    estimator, data = ACCEPTED[name]
    assert fitted(estimator, data, SPECIES, outputs=outputs).score(data, SPECIES) > 0.9


def test_what_the_members_refuse_is_refused():
    for data, message in ((GAPS, "NaN"), (WORDS, "could not convert string")):
        for estimator in (None, make_pipeline(StandardScaler(), SVC())):
            with pytest.raises(ValueError, match=message):
                fitted(estimator, data, SPECIES)


def test_a_warm_started_model_offers_all_its_members():
    bagging = BaggingClassifier(n_estimators=10, warm_start=True, random_state=0).fit(IRIS, SPECIES)
    bagging.set_params(n_estimators=11).fit(IRIS, SPECIES)
    model = fitted(bagging, IRIS, SPECIES)
    assert model.members_.min() < 10
    assert model.score(IRIS, SPECIES) > 0.97
    with pytest.raises(ValueError, match="warm start"):
        fitted(bagging, IRIS, SPECIES, outputs="oob")


@pytest.mark.parametrize("spread", [1e4, 1e7, 1e9, 1e150])
def test_the_shared_kernel_agrees_with_the_members_on_any_spread(spread):
    points = np.c_[np.arange(240) % 3 * spread, X[:, :2]]
    model = fitted(SVC(gamma=0.5), points, (X[:, 0] * X[:, 1] > 0) * 1)
    own = np.column_stack([member.predict(points) for member in model.estimators_]) @ model.weights_
    np.testing.assert_allclose(model.predict_proba(points)[:, 1], own / model.weights_.sum())


@pytest.mark.parametrize("classes", [5, 15, 50])
def test_a_saved_model_is_little_more_than_its_members(classes):
    model = fitted(None, *make_blobs(300, 4, centers=classes, cluster_std=3, random_state=0))
    assert len(pickle.dumps(model)) < 1.2 * len(pickle.dumps(model.estimators_))


@pytest.mark.parametrize("method", ["exact", "diminishing"])
def test_outputs_in_batches_give_the_same_weights(method, monkeypatch):
    whole = fitted(None, IRIS, SPECIES, method=method)
    monkeypatch.setattr(problem, "_BATCH_ENTRIES", 2000)
    batched = fitted(None, IRIS, SPECIES, method=method)
    np.testing.assert_allclose(batched.weights_, whole.weights_, atol=1e-7)
