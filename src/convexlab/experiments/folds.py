"""The cross-validation folds that the chapters on ensembles share."""

from collections.abc import Iterator

from convexlab.ensemble.comparison.folds import Fold, folds_of
from convexlab.pipeline.seeds import stream
from convexlab.readers.samples.labelled import Labelled


def shared_folds(name: str, data: Labelled, seed: int, folds: int, repeat: int) -> Iterator[Fold]:
    """Return the folds of cross-validation number `repeat`, which are the same in every study."""
    return folds_of(data, folds, stream(seed, "folds", name, repeat))
