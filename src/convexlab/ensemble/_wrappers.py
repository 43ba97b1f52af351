"""What a user's estimator holds within its pipelines, searches and frozen wrappers."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import is_classifier
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.exceptions import NotFittedError
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

# The models whose own members make the pool. Any other classifier is bagged.
ENSEMBLES = (BaggingClassifier, RandomForestClassifier, ExtraTreesClassifier)


class Unwrapped(NamedTuple):
    """The fitted model that makes a wrapper's predictions, and the transformers before it."""

    steps: list[Any]
    model: Any


def unwrapped(fitted: Any) -> Unwrapped:
    """Look through frozen wrappers, pipelines and searches, however they are nested."""
    if isinstance(fitted, FrozenEstimator):
        return unwrapped(fitted.estimator)
    if isinstance(fitted, Pipeline):
        # "passthrough" transforms nothing, and neither does a step that only resamples in `fit`.
        steps = [step for _, step in fitted.steps[:-1] if _transforms(step)]
        last = unwrapped(fitted[-1])
        return Unwrapped(steps + last.steps, last.model)
    if hasattr(fitted, "best_estimator_"):
        return unwrapped(fitted.best_estimator_)
    return Unwrapped([], fitted)


def ensemble_to_prune(estimator: Any) -> Unwrapped | None:
    """Return the fitted ensemble that `estimator` stands for, or None if a pool is to be fitted.

    A frozen model is never fitted again, so it is an error if it has no members to choose from.
    """
    if isinstance(estimator, ENSEMBLES) and hasattr(estimator, "estimators_"):
        return Unwrapped([], estimator)
    if not _ends_frozen(estimator):
        return None

    steps, model = unwrapped(estimator)
    for part in [*steps, model]:
        try:
            check_is_fitted(part)
        except NotFittedError:
            raise NotFittedError(
                f"estimator is frozen, but its {type(part).__name__} is not fitted; "
                "fit the whole model first, and then wrap all of it in FrozenEstimator"
            ) from None
    if not isinstance(model, ENSEMBLES):
        raise ValueError(
            f"a frozen {type(model).__name__} cannot be pruned: freeze a BaggingClassifier, random "
            "forest or extra-trees model, alone or at the end of a pipeline or search. To bag new "
            "copies of the model instead, pass it without FrozenEstimator"
        )
    return Unwrapped(steps, model)


def holds_frozen_classifier(estimator: Any) -> bool:
    """Return whether `estimator` or any part of it is a frozen classifier."""
    return any(
        isinstance(part, FrozenEstimator) and is_classifier(part) for part in parts(estimator)
    )


def warn_of_frozen_classifier(estimator: Any) -> None:
    """Warn if a model that is to be bagged holds a frozen classifier, which is then not pruned."""
    if holds_frozen_classifier(estimator):
        warnings.warn(
            f"the frozen classifier within {type(estimator).__name__} is neither fitted again nor "
            "pruned: every member holds all of it, and X should be rows that it has not seen. To "
            "prune a frozen ensemble, pass it as estimator itself",
            stacklevel=3,
        )


def parts(value: Any) -> Iterator[Any]:
    """Yield `value` and every model and setting within it, but nothing within a frozen model."""
    yield value
    if isinstance(value, FrozenEstimator | type):
        return
    if hasattr(value, "get_params"):
        value = value.get_params(deep=False)
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":  # as in a search's grid
        value = value.tolist()
    if isinstance(value, list | tuple):
        for item in value:
            yield from parts(item)


def _transforms(step: Any) -> bool:
    return hasattr(step, "transform") and not hasattr(step, "fit_resample")


def _ends_frozen(estimator: Any) -> bool:
    if isinstance(estimator, Pipeline):
        return _ends_frozen(estimator[-1])
    return isinstance(estimator, FrozenEstimator)
