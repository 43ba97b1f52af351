"""What a user's estimator holds within its pipelines, searches and frozen wrappers."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from sklearn.base import is_classifier
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.exceptions import NotFittedError
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags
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
        isinstance(part, FrozenEstimator) and is_classifier(part) for part in _parts(estimator)
    )


def warn_of_frozen_classifier(estimator: Any) -> None:
    """Warn if a model that is to be bagged holds a frozen classifier, which is then not pruned."""
    if holds_frozen_classifier(estimator):
        warnings.warn(
            f"the frozen classifier within {type(estimator).__name__} is neither fitted again nor "
            "pruned: every member holds all of it, and X should be rows that it has not seen. To "
            "prune a frozen ensemble, pass it as estimator itself",
            stacklevel=4,
        )


def refuse_pairwise(estimator: Any, X: Any) -> None:
    """Raise a ValueError if X holds distances or a kernel, and the members get samples of it.

    A sample of the rows no longer matches the columns, which stand for the same points.
    """
    member = estimator
    if isinstance(estimator, BaggingClassifier) and estimator.estimator is not None:
        member = estimator.estimator

    # A pipeline may compute the distances itself, and most wrappers' tags do not tell.
    shape: tuple[int, ...] = getattr(X, "shape", ())
    is_square = len(shape) == 2 and shape[0] == shape[1]
    may_be_pairwise = is_square or get_tags(member).input_tags.pairwise
    if may_be_pairwise and any(_is_pairwise(part) for part in _parts(member)):
        raise ValueError(
            "precomputed (pairwise) distances or kernels are not supported, since each member gets "
            "a sample of the rows. Pass the points as X, and give estimator the metric or kernel, "
            "by name or as a function"
        )


def _transforms(step: Any) -> bool:
    return hasattr(step, "transform") and not hasattr(step, "fit_resample")


def _ends_frozen(estimator: Any) -> bool:
    if isinstance(estimator, Pipeline):
        return _ends_frozen(estimator[-1])
    return isinstance(estimator, FrozenEstimator)


def _parts(value: Any) -> Iterator[Any]:
    """Yield `value` and every model and setting within it, but nothing within a frozen model."""
    yield value
    if isinstance(value, FrozenEstimator | type):
        return
    if hasattr(value, "get_params"):
        value = value.get_params(deep=False)
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _parts(item)


def _is_pairwise(part: Any) -> bool:
    """Return whether `part` is the setting "precomputed", or a plain model tagged as pairwise."""
    if isinstance(part, str):
        return part == "precomputed"
    if isinstance(part, FrozenEstimator | Pipeline | type):
        return False
    return hasattr(part, "__sklearn_tags__") and get_tags(part).input_tags.pairwise
