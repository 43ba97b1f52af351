"""Cross-validation folds, and the preparation that must see the training fold alone."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.model_selection import KFold, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

from convexlab.core.checks import Array
from convexlab.ensemble.problem import Labels
from convexlab.readers.reading import DataError, listed
from convexlab.readers.samples.labelled import Labelled

# Features that were scaled to [-1, 1] elsewhere may overshoot by this much through rounding.
_SCALING_SLACK = 1e-9


class Fold(NamedTuple):
    """One split of a data set. The labels are indices into its classes."""

    train_features: Array
    train_labels: Labels
    test_features: Array
    test_labels: Labels


def folds_of(data: Labelled, folds: int, rng: np.random.Generator) -> Iterator[Fold]:
    """Yield shuffled, stratified folds whose training features are complete and within [-1, 1]."""
    if len(data.labels) < folds:
        raise DataError(f"{len(data.labels)} rows are too few for {folds} folds")
    splits = _splits(data, folds, rng)

    # A missing value fails this comparison too.
    is_prepared = (np.abs(data.features) <= 1 + _SCALING_SLACK).all()
    for train, test in splits:
        train_features = data.features[train]
        test_features = data.features[test]
        if not is_prepared:
            train_features, test_features = _imputed_and_scaled(train_features, test_features)
        yield Fold(train_features, data.labels[train], test_features, data.labels[test])


def folds_remark(data: Labelled, folds: int) -> str:
    """Return a remark that names the classes with fewer rows than folds, or "" if there is none."""
    small_classes = np.flatnonzero(np.bincount(data.labels) < folds).tolist()
    if not small_classes:
        return ""
    names = [data.class_name(index) for index in small_classes]
    return (
        f"Class {listed(names)}: fewer rows than the {folds} folds. All are kept; "
        "some test folds have none."
    )


def _splits(data: Labelled, folds: int, rng: np.random.Generator) -> list[tuple[Labels, Labels]]:
    """Return each fold's training rows and test rows."""
    # scikit-learn refuses to stratify unless some class has a row for every fold.
    can_stratify = np.bincount(data.labels).max() >= folds
    splitter_class = StratifiedKFold if can_stratify else KFold
    splitter = splitter_class(folds, shuffle=True, random_state=int(rng.integers(2**31)))

    # Its warning about small classes is left to `folds_remark`, which names them.
    with warnings.catch_warnings(action="ignore"):
        return list(splitter.split(data.features, data.labels))


def _imputed_and_scaled(train: Array, test: Array) -> tuple[Array, Array]:
    """Fill the gaps in both parts and scale them, by the medians and ranges of `train`."""
    imputer = SimpleImputer(strategy="median", keep_empty_features=True)
    preparation = make_pipeline(imputer, MinMaxScaler((-1, 1))).fit(train)
    return preparation.transform(train), preparation.transform(test)
