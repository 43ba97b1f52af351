"""Bootstrap samples that lack a class, and pools that are taken from fitted ensembles."""

from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import load_iris, make_blobs
from sklearn.ensemble import BaggingClassifier, RandomForestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC

from convexlab.ensemble import SparseDiverseClassifier
from convexlab.ensemble.pool import pool_of
from ensemble.helpers import fitted

IRIS, SPECIES = load_iris(return_X_y=True, as_frame=True)


@pytest.mark.parametrize("outputs", ["oob", pytest.param("cv", marks=pytest.mark.slow)])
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


def test_a_warm_started_model_offers_all_its_members():
    bagging = BaggingClassifier(n_estimators=10, warm_start=True, random_state=0).fit(IRIS, SPECIES)
    bagging.set_params(n_estimators=11).fit(IRIS, SPECIES)
    model = fitted(bagging, IRIS, SPECIES)
    assert model.members_.min() < 10
    assert model.score(IRIS, SPECIES) > 0.97
    with pytest.raises(ValueError, match="warm start"):
        fitted(bagging, IRIS, SPECIES, outputs="oob")


@pytest.mark.parametrize("kind", [BaggingClassifier, RandomForestClassifier])
def test_the_public_attributes_of_an_ensemble_are_enough(kind):
    ensemble = kind(n_estimators=10, max_samples=0.8, random_state=0).fit(IRIS, SPECIES)
    public = {name: value for name, value in vars(ensemble).items() if not name.startswith("_")}
    stripped = SimpleNamespace(**public, estimators_samples_=ensemble.estimators_samples_)

    draws = pool_of(stripped, len(IRIS)).draws
    assert draws.shape == (len(IRIS), 10)
    np.testing.assert_array_equal(draws, pool_of(ensemble, len(IRIS)).draws)
    assert pool_of(stripped, len(IRIS) + 1).draws is None
