"""Frozen models are never fitted again, and precomputed distances are refused."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import make_column_transformer
from sklearn.datasets import make_classification
from sklearn.decomposition import PCA, KernelPCA
from sklearn.ensemble import BaggingClassifier, RandomForestClassifier, VotingClassifier
from sklearn.exceptions import NotFittedError
from sklearn.frozen import FrozenEstimator
from sklearn.metrics import pairwise_distances
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier, KNeighborsTransformer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler
from sklearn.svm import SVC

from ensemble.helpers import fitted

POINTS, INDICES = make_classification(
    240, 6, n_informative=4, n_classes=3, class_sep=2, random_state=0
)
LABELS = np.array(["oak", "ash", "elm"])[INDICES]
X, X_NEW = np.split(POINTS, [160])
y, Y_NEW = np.split(LABELS, [160])

ROTATION = PCA(5).fit(X)
FOREST = RandomForestClassifier(8, random_state=0).fit(ROTATION.transform(X), y)

AROUND_THE_FOREST = {
    "pipeline": FrozenEstimator(make_pipeline(ROTATION, FOREST)),
    "twice": FrozenEstimator(FrozenEstimator(make_pipeline(ROTATION, FOREST))),
    "nested": FrozenEstimator(make_pipeline("passthrough", make_pipeline(ROTATION, FOREST))),
    "each step": make_pipeline(FrozenEstimator(ROTATION), FrozenEstimator(FOREST)),
    "last step": make_pipeline(ROTATION, FrozenEstimator(FOREST)),
}


@pytest.mark.parametrize("name", AROUND_THE_FOREST)
def test_a_frozen_pipeline_is_pruned_as_its_forest_is(name):
    expected = fitted(FOREST, ROTATION.transform(X_NEW), Y_NEW)
    model = fitted(AROUND_THE_FOREST[name], X_NEW, Y_NEW)
    assert model.estimators_ == expected.estimators_

    saved = pickle.loads(pickle.dumps(model.set_params(estimator=None)))
    shares = expected.predict_proba(ROTATION.transform(X))
    np.testing.assert_array_equal(saved.predict_proba(X), shares)


def test_a_frozen_search_over_a_pipeline_that_reads_a_table():
    table = pd.DataFrame({"word": LABELS, "noise": POINTS[:, 0]})
    encoder = make_column_transformer((OneHotEncoder(), ["word"]), remainder="passthrough")
    pipeline = make_pipeline(encoder, RandomForestClassifier(5, random_state=0))
    grid = {"randomforestclassifier__max_depth": [4]}
    search = GridSearchCV(pipeline, grid, cv=2).fit(table[:160], y)

    model = clone(fitted(FrozenEstimator(search), table[160:], Y_NEW)).fit(table[160:], Y_NEW)
    assert set(model.estimators_) <= set(search.best_estimator_[-1].estimators_)
    assert model.score(table, LABELS) > 0.95


def test_a_frozen_model_without_members_is_refused():
    voting = VotingClassifier([("bayes", GaussianNB())])
    for model in (SVC(), make_pipeline(PCA(), SVC()), CalibratedClassifierCV(GaussianNB()), voting):
        with pytest.raises(ValueError, match=r"a frozen \w+ cannot be pruned"):
            fitted(FrozenEstimator(model.fit(X, y)), X_NEW, Y_NEW)


def test_a_frozen_model_with_an_unfitted_part_is_refused():
    for model in (
        FrozenEstimator(RandomForestClassifier()),
        make_pipeline(PCA(5), FrozenEstimator(FOREST)),
    ):
        with pytest.raises(NotFittedError, match="fit the whole model first"):
            fitted(model, X_NEW, Y_NEW)


def test_a_frozen_classifier_within_a_bagged_model_stays_fitted(monkeypatch):
    frozen = FrozenEstimator(SVC().fit(X, y))
    monkeypatch.setattr(SVC, "fit", lambda *_, **__: pytest.fail("fitted again"))
    for model in (
        CalibratedClassifierCV(frozen, cv=2),
        GridSearchCV(make_pipeline(GaussianNB()), {"gaussiannb": [frozen]}, cv=2),
        BaggingClassifier(frozen, 3),
    ):
        with pytest.warns(UserWarning, match="neither fitted again nor pruned"):
            assert fitted(model, X_NEW, Y_NEW).score(X, y) > frozen.score(X, y) - 0.05


@pytest.mark.filterwarnings("error")
def test_a_frozen_transformer_is_shared_by_the_members():
    model = fitted(make_pipeline(FrozenEstimator(ROTATION), SVC()), X, y)
    assert all(member[0].estimator is ROTATION for member in model.estimators_)


NEIGHBOURS = KNeighborsClassifier(metric="precomputed")
PAIRWISE = {
    "neighbours": NEIGHBOURS,
    "machine": SVC(kernel="precomputed"),
    "first step": make_pipeline(KernelPCA(2, kernel="precomputed"), SVC()),
    "last step": make_pipeline(FunctionTransformer(np.sqrt), NEIGHBOURS),
    "one against the rest": OneVsRestClassifier(NEIGHBOURS),
    "list of members": VotingClassifier([("neighbours", NEIGHBOURS)]),
    "grid": GridSearchCV(KNeighborsClassifier(), {"metric": ["precomputed"]}),
    "grid as an array": GridSearchCV(KNeighborsClassifier(), {"metric": np.array(["precomputed"])}),
    "bagging": BaggingClassifier(NEIGHBOURS),
    "bagging by weights": BaggingClassifier(SVC(kernel="precomputed")),
    "fitted bagging": BaggingClassifier(NEIGHBOURS, 2).fit(pairwise_distances(X), y),
}


@pytest.mark.parametrize("name", PAIRWISE)
def test_precomputed_distances_are_refused(name):
    with pytest.raises(ValueError, match="Pass the points as X"):
        fitted(PAIRWISE[name], pairwise_distances(X), y)


def test_distances_that_a_pipeline_computes_are_accepted():
    graph = KNeighborsTransformer(n_neighbors=6)
    from_points = fitted(make_pipeline(StandardScaler(), graph, NEIGHBOURS), X, y)
    assert from_points.score(X_NEW, Y_NEW) > 0.8
