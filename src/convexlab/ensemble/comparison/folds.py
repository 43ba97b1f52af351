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


class Fold(NamedTuple):
    train_features: Array
    train_labels: Labels
    test_features: Array
    test_labels: Labels


def folds_of(data: Labelled, folds: int, rng: np.random.Generator) -> Iterator[Fold]:
    """Stratified folds. Data that is not yet complete and within [-1, 1] is made so."""
    if len(data.labels) < folds:
        raise DataError(f"{len(data.labels)} rows are too few for {folds} folds")
    kind = StratifiedKFold if np.bincount(data.labels).max() >= folds else KFold
    splitter = kind(folds, shuffle=True, random_state=int(rng.integers(2**31)))
    with warnings.catch_warnings(action="ignore"):  # about small classes: see folds_remark
        splits = list(splitter.split(data.features, data.labels))
    prepared = (np.abs(data.features) <= 1 + 1e-9).all()
    for train, test in splits:
        seen, unseen = data.features[train], data.features[test]
        if not prepared:
            imputer = SimpleImputer(strategy="median", keep_empty_features=True)
            preparation = make_pipeline(imputer, MinMaxScaler((-1, 1))).fit(seen)
            seen, unseen = preparation.transform(seen), preparation.transform(unseen)
        yield Fold(seen, data.labels[train], unseen, data.labels[test])


def folds_remark(data: Labelled, folds: int) -> str:
    small = [data.class_name(c) for c in np.flatnonzero(np.bincount(data.labels) < folds).tolist()]
    if not small:
        return ""
    return (
        f"Class {listed(small)}: fewer rows than the {folds} folds. All are kept; "
        "some test folds have none."
    )
