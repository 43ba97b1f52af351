"""Translating a classifier's settings from labels into class indices.

The members are fitted on indices into the classes, as in scikit-learn's own ensembles. A user's
settings, such as ``class_weight={"spam": 10}``, speak of the labels in y.
"""

import warnings
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils import Tags, get_tags

from convexlab.ensemble._wrappers import holds_frozen_classifier
from convexlab.ensemble.problem import Labels

# In scikit-learn's own classifiers, the value of these settings is one label.
_LABEL_SETTINGS = ("constant", "pos_label")

# These settings can name a label in ways that cannot be read off.
_OPAQUE_SETTINGS = ("scoring", "param_grid", "param_distributions")


def for_indices(estimator: Any, X: Any, y: Labels, classes: NDArray[Any]) -> Any:
    """Return a copy of `estimator` that, fitted on indices, does what it would on the labels.

    `y` holds indices into `classes`. The settings are translated if they can all be read.
    Otherwise the copy is wrapped in `OnLabels`, and sees the labels themselves.
    """
    if holds_frozen_classifier(estimator):  # which predicts the labels that it has learnt
        return OnLabels(clone(estimator), classes)

    labels_are_indices = classes.tolist() == list(range(classes.size))
    needs_labels = not labels_are_indices and _may_hide_labels(estimator)
    if needs_labels and _can_be_fitted(estimator, X, classes[y]):
        return OnLabels(clone(estimator), classes)
    translated = _translated_settings(estimator, classes)
    return clone(estimator).set_params(**translated)


def weights_by_index(
    name: str, weights: Mapping[Any, float], classes: NDArray[Any]
) -> dict[int, float]:
    """Return the class weights of the setting `name`, keyed by class index.

    Every class is listed, so that a bootstrap sample that lacks one is no error.
    """
    labels = classes.tolist()
    unknown_keys = [key for key in weights if key not in labels]
    covers_every_class = set(labels) <= set(weights)

    # Keys that match no label, and are all valid indices, can only have been meant as indices.
    if unknown_keys and not covers_every_class:
        mismatch = f"estimator's {name} names {unknown_keys}, but the classes in y are {labels}"
        indices = list(range(len(labels)))
        if not (set(weights).isdisjoint(labels) and set(weights) <= set(indices)):
            raise ValueError(mismatch)
        warnings.warn(f"{mismatch}; taking them as places in that list", stacklevel=2)
        labels = indices
    return {index: weights.get(label, 1.0) for index, label in enumerate(labels)}


class OnLabels(ClassifierMixin, BaseEstimator):
    """A classifier that takes and gives indices into `labels`, while `estimator` sees the labels.

    The fitted estimator's public attributes show through. Saved models refer to this class by name.
    """

    def __init__(self, estimator: Any, labels: NDArray[Any]) -> None:
        self.estimator = estimator
        self.labels = labels

    def fit(self, X: Any, y: Labels) -> Self:
        """Fit a copy of the estimator on the labels that the indices in `y` stand for."""
        self.estimator_ = clone(self.estimator).fit(X, self.labels[y])

        # A frozen part may know classes that this sample lacks.
        known = np.union1d(self.labels[y], getattr(self.estimator_, "classes_", self.labels[y]))
        unknown = np.setdiff1d(known, self.labels).tolist()
        if unknown:
            raise ValueError(f"y lacks classes that the frozen estimator predicts: {unknown}")
        self.classes_ = np.searchsorted(self.labels, known)
        return self

    def predict(self, X: Any) -> Labels:
        """Return the index of the label that the estimator predicts for each row."""
        return np.searchsorted(self.labels, self.estimator_.predict(X))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or "estimator_" not in vars(self):
            raise AttributeError(name)
        return getattr(self.estimator_, name)

    def __sklearn_tags__(self) -> Tags:
        return get_tags(self.estimator)


def _translated_settings(estimator: Any, classes: NDArray[Any]) -> dict[str, Any]:
    """Return the settings that name labels, at any depth, with indices in place of the labels."""
    parameters = estimator.get_params()
    translated: dict[str, Any] = {}
    for name, value in parameters.items():
        *path, setting = name.split("__")
        owners = _owners(estimator, parameters, path)

        # Within one-against-the-rest and its kin, the classes are 0 and 1 whatever the labels.
        if any(type(owner).__module__ == "sklearn.multiclass" for owner in owners):
            continue
        if setting == "class_weight" and isinstance(value, Mapping):
            translated[name] = weights_by_index(name, value, classes)
        elif setting in _LABEL_SETTINGS and value is not None and _is_scikit_learns(owners[-1]):
            translated[name] = _index_of_label(name, value, classes)
    return translated


def _owners(estimator: Any, parameters: Mapping[str, Any], path: list[str]) -> list[Any]:
    """Return the nested estimators along the path of a setting, from `estimator` inwards."""
    owners = [estimator]
    for depth in range(1, len(path) + 1):
        owners.append(parameters["__".join(path[:depth])])
    return owners


def _index_of_label(name: str, label: Any, classes: NDArray[Any]) -> int:
    labels = classes.tolist()
    plain_label = np.asarray(label).item()
    if plain_label not in labels:
        raise ValueError(f"estimator's {name} is {label!r}, but the classes in y are {labels}")
    return labels.index(plain_label)


def _is_scikit_learns(model: Any) -> bool:
    return type(model).__module__.startswith("sklearn.")


def _may_hide_labels(estimator: Any) -> bool:
    """Return whether `estimator` has a part or a setting that could name a label unnoticed."""
    parameters = estimator.get_params()
    inner_models = [value for value in parameters.values() if hasattr(value, "predict")]
    if not all(_is_scikit_learns(model) for model in [estimator, *inner_models]):
        return True
    given = [name.split("__")[-1] for name, value in parameters.items() if value is not None]
    return any(setting in _OPAQUE_SETTINGS for setting in given)


def _can_be_fitted(estimator: Any, X: Any, y: NDArray[Any]) -> bool:
    """Return whether `estimator` accepts these labels. Some libraries take only 0, 1, 2, ..."""
    try:
        with warnings.catch_warnings(action="ignore"):
            clone(estimator).fit(X, y)
    except (TypeError, ValueError):
        return False
    return True
