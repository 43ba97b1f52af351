"""Trials of `SparseDiverseClassifier`, whose objective is scaled by `l1_bound`."""

from types import SimpleNamespace

import cvxpy as cp
import numpy as np
from sklearn.ensemble import BaggingClassifier
from sklearn.svm import SVC

from convexlab.ensemble import SparseDiverseClassifier
from properties.trial import judged, minimum


def of_classifier(trial):
    rng = trial.rng
    classes = trial.pick(2, 3, 4)
    y = np.r_[np.arange(59) % max(classes - 1, 2), classes - 1]  # the last class may be rare
    X = (rng.normal(size=(60, 3)) + y[:, None]) * trial.factors("columns", 3)
    X = X * trial.factors("rows", 60, alike=False)[:, None] + trial.start(3)
    order = trial.order(60)
    labels = trial.pick([0, 1, 2, 3], [7, -1, 3, 0], list("dbca"))
    X = X[order]
    y = np.array(labels)[y[order]]
    bound = trial.factor()
    bagging = BaggingClassifier(SVC(gamma=trial.pick(0.5, "scale")), 6, random_state=0).fit(X, y)
    model = SparseDiverseClassifier(bagging, outputs="given", l1_bound=bound, diversity=0.0)
    model.fit(X, y)

    count = len(model.classes_)
    queries = np.vstack([X, X + rng.normal(size=X.shape)])
    votes = np.eye(count)[[member.predict(queries) for member in model.estimators_]]
    shares = np.tensordot(model.weights_, votes, 1) / model.weights_.sum()
    disagreement = np.abs(model.predict_proba(queries) - shares).max()

    codes = np.array([[-1.0], [1.0]]) if count == 2 else np.eye(count)
    design = np.array([codes[member.predict(X)].ravel() for member in bagging.estimators_]).T
    target = codes[np.searchsorted(model.classes_, y)].ravel()
    size = min(bound, 1.0)
    v = cp.Variable(6, nonneg=True)  # the weights, divided by `size`
    energy = size * cp.sum_squares(design @ v) / len(y)
    loss = energy / 2 - target @ design @ v / len(y)
    spread = (design**2).sum(axis=0) @ v / len(y) - energy
    optimum = minimum(loss, [cp.sum(v) <= min(bound / size, 100), spread >= 0])
    v.value = np.bincount(model.members_, model.weights_, 6) / size
    useless = optimum > -1e-6  # then the best member is kept, with a warning
    excess = max(loss.value - optimum, v.value.sum() - bound / size, -spread.value) * (not useless)
    return judged(SimpleNamespace(success=True), max(disagreement, excess), 1e-5)
