import pickle
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_classification
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from convexlab.ensemble import SparseDiverseClassifier
from convexlab.ensemble.inspection import PoolKeepingClassifier

FEATURES, INDICES = make_classification(
    500, 6, n_informative=4, n_classes=3, class_sep=1.5, random_state=0
)
FRAME = pd.DataFrame(FEATURES, columns=list("abcdef"))
NAMES = np.array(["oak", "ash", "elm"])[INDICES]
X = FRAME[:300]
y = NAMES[:300]
X_NEW = FRAME[300:]
Y_NEW = NAMES[300:]


@pytest.mark.slow
@parametrize_with_checks([SparseDiverseClassifier(n_estimators=8)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_keeps_few_members_and_their_vote_is_the_prediction():
    model = SparseDiverseClassifier(random_state=0).fit(X, y)
    assert 1 <= len(model.estimators_) == len(model.weights_) <= 20
    assert model.weights_.min() > 0
    assert model.violation_ < 1e-9
    votes = np.eye(3)[[member.predict(X_NEW.to_numpy()) for member in model.estimators_]]
    expected = np.tensordot(model.weights_, votes, 1) / model.weights_.sum()
    np.testing.assert_allclose(model.predict_proba(X_NEW), expected)
    assert model.score(X_NEW, Y_NEW) >= SVC().fit(X, y).score(X_NEW, Y_NEW) - 0.03
    assert list(model.feature_names_in_) == list("abcdef")
    assert (pickle.loads(pickle.dumps(model)).predict(X_NEW) == model.predict(X_NEW)).all()


@pytest.mark.parametrize(
    "ensemble",
    [
        RandomForestClassifier(30, random_state=0),
        ExtraTreesClassifier(15, random_state=0),
        BaggingClassifier(KNeighborsClassifier(), 20, max_features=5, random_state=0),
    ],
)
def test_a_fitted_ensemble_is_pruned_not_refitted(ensemble):
    ensemble.fit(X, y)
    for given in (ensemble, FrozenEstimator(ensemble)):
        model = SparseDiverseClassifier(given, max_members=12).fit(X, y)
        for kept, place in zip(model.estimators_, model.members_, strict=True):
            assert kept is ensemble.estimators_[place]
        assert 3 <= len(model.estimators_) <= 12
        assert model.score(X_NEW, Y_NEW) >= ensemble.score(X_NEW, Y_NEW) - 0.05


def test_held_out_rows_and_mismatched_data():
    forest = RandomForestClassifier(20, random_state=0).fit(X, y)
    model = SparseDiverseClassifier(forest).fit(X_NEW, Y_NEW)
    assert model.score(X_NEW, Y_NEW) >= forest.score(X_NEW, Y_NEW) - 0.01
    with pytest.raises(ValueError, match="needs the rows"):
        SparseDiverseClassifier(forest, outputs="oob").fit(X_NEW, Y_NEW)
    with pytest.raises(ValueError, match="same order"):
        SparseDiverseClassifier(forest).fit(X[list("fedcba")], y)
    with pytest.raises(ValueError, match="fir"):
        SparseDiverseClassifier(forest).fit(X, np.where(y == "oak", "fir", y))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "constant"},
        {"method": "diminishing"},
        {"method": "armijo"},
        {"outputs": "cv", "cv": 3},
    ],
)
def test_other_methods_and_outputs_learn(options):
    model = SparseDiverseClassifier(n_estimators=20, random_state=0, **options).fit(X, y)
    assert model.score(X_NEW, Y_NEW) > 0.8


def test_threads_do_not_change_the_model():
    one = SparseDiverseClassifier(n_estimators=20, n_jobs=1, random_state=3).fit(X, y)
    two = SparseDiverseClassifier(n_estimators=20, n_jobs=2, random_state=3).fit(X, y)
    np.testing.assert_array_equal(one.weights_, two.weights_)


def test_in_a_pipeline_and_a_grid_search():
    pipeline = make_pipeline(
        StandardScaler(), SparseDiverseClassifier(SVC(), n_estimators=8, random_state=0)
    )
    grid = {"sparsediverseclassifier__estimator__C": [1e-4, 1]}
    search = GridSearchCV(pipeline, grid, cv=2).fit(X, y)
    assert search.best_params_ == {"sparsediverseclassifier__estimator__C": 1}


@pytest.mark.parametrize("method", ["exact", "armijo"])
def test_an_unreachable_diversity_gives_the_largest_reachable(method):
    model = SparseDiverseClassifier(n_estimators=10, diversity=5, method=method, random_state=0)
    with pytest.raises(ValueError, match="largest reachable") as error:
        model.fit(X, y)
    largest = float(re.findall(r"[\d.]+", str(error.value))[-1])
    model.set_params(diversity=largest, method="exact").fit(X, y)
    assert model.diversity_ >= largest - 1e-9
    with pytest.raises(ValueError, match="out of reach"):
        model.set_params(diversity=largest + 1e-4).fit(X, y)


@pytest.mark.parametrize(
    "bad",
    [
        {"method": "best"},
        {"n_estimators": 0},
        {"estimator": LinearRegression()},
        {"max_members": 0},
    ],
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        SparseDiverseClassifier(**bad).fit(X, y)


def test_keeping_the_pool_changes_nothing_in_the_model():
    plain = SparseDiverseClassifier(n_estimators=10, random_state=0).fit(X, y)
    keeping = PoolKeepingClassifier(n_estimators=10, random_state=0).fit(X, y)
    np.testing.assert_array_equal(keeping.members_, plain.members_)
    np.testing.assert_array_equal(keeping.weights_, plain.weights_)
    assert len(keeping.pool_.members) == keeping.problem_.members == 10
    assert keeping.estimators_[0] is keeping.pool_.members[keeping.members_[0]].estimator
