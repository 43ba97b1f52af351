"""The pool of members to choose from: bagged here, or taken from a fitted ensemble."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import BaggingClassifier
from sklearn.svm import SVC
from sklearn.utils.parallel import Parallel, delayed

from convexlab.ensemble._inputs import take_rows
from convexlab.ensemble._labels import for_indices, weights_by_index
from convexlab.ensemble._wrappers import ENSEMBLES
from convexlab.ensemble.problem import Labels
from convexlab.ensemble.votes import Member

# A class with fewer distinct rows than this in a sample is rare. This many are enough for a
# member's own stratified cross-validation of up to ten folds.
_RARE_CLASS_ROWS = 10

# How often each row was drawn.
Draws = NDArray[np.int32]


class Pool(NamedTuple):
    """Fitted members, and what is known of how they were fitted."""

    members: list[Member]
    draws: Draws | None  # entry [i, n] counts row i in member n's sample; None if not known
    refit_parameters: Mapping[str, Any] = {}  # what a member needs when it is refitted alone


def fit_pool(
    estimator: Any,
    X: Any,
    y: NDArray[Any],
    size: int,
    rng: np.random.Generator,
    n_jobs: int | None,
) -> Pool:
    """Fit a pool on the labels `y`: `size` bagged copies of a classifier, or an ensemble's members.

    The members predict indices into the sorted labels.
    """
    classes, indices = np.unique(y, return_inverse=True)
    if not isinstance(estimator, ENSEMBLES):
        return bag(for_indices(estimator, X, indices, classes), X, indices, size, rng, n_jobs)

    ensemble = clone(estimator)
    if ensemble.random_state is None:
        ensemble.set_params(random_state=int(rng.integers(2**31)))

    # Bagging hands its members indices, and leaves their settings as they are.
    if isinstance(ensemble, BaggingClassifier) and ensemble.estimator is not None:
        ensemble.set_params(estimator=for_indices(ensemble.estimator, X, indices, classes))
    return pool_of(ensemble.fit(X, y), len(y))


def bag(
    estimator: Any,
    X: Any,
    y: Labels,
    size: int,
    rng: np.random.Generator,
    n_jobs: int | None = None,
) -> Pool:
    """Fit `size` copies of `estimator` on bootstrap samples. `y` holds class indices."""
    estimator = _with_common_gamma(estimator, X)
    draws = bootstrap_draws(len(y), size, rng)
    copies = _seeded_copies(estimator, size, rng)
    jobs = (delayed(fit_member)(copy, X, y, draws[:, n]) for n, copy in enumerate(copies))
    members, samples = zip(*Parallel(n_jobs, prefer="threads")(jobs), strict=True)
    return Pool(list(members), np.column_stack(samples))


def bootstrap_draws(rows: int, members: int, rng: np.random.Generator) -> Draws:
    """Return a bootstrap sample for each member, as counts of shape (rows, members)."""
    return rng.multinomial(rows, np.full(rows, 1 / rows), members).T.astype(np.int32)


def fit_member(estimator: Any, X: Any, y: Labels, draws: Draws) -> tuple[Member, Draws]:
    """Fit `estimator` on a sample, and return it as a member, with the sample that it got.

    Priors, inner cross-validations and the like fail on a sample that has lost a class. Such a
    member is fitted again, with all rows of the rare classes added.
    """
    try:
        return _fit_on_sample(estimator, X, y, draws), draws
    except ValueError:
        completed = _with_rare_classes(draws, y)
        if np.array_equal(completed, draws):
            raise
    return _fit_on_sample(clone(estimator), X, y, completed), completed


def pool_of(ensemble: Any, n_rows: int | None = None) -> Pool:
    """Return the members of a fitted bagging model or forest, which predict class indices.

    Their samples are left out if the ensemble was not fitted on `n_rows` rows.
    """
    members = _members_of(ensemble)
    fitted_rows = _training_rows(ensemble)
    if fitted_rows is None or n_rows not in (None, fitted_rows):
        return Pool(members, draws=None)

    # After a warm start, bagging remembers only the samples of the last members.
    samples = ensemble.estimators_samples_
    if len(samples) != len(members):
        return Pool(members, draws=None)

    draws = np.column_stack([np.bincount(sample, minlength=fitted_rows) for sample in samples])
    return Pool(members, draws.astype(np.int32), _refit_parameters(ensemble))


def _with_common_gamma(estimator: Any, X: Any) -> Any:
    """Fix an SVC's ``gamma="scale"`` on all of X, so that the members can share a kernel matrix."""
    if type(estimator) is SVC and estimator.gamma == "scale" and _is_finite_matrix(X):
        total_variance = X.shape[1] * _variance(X)
        return clone(estimator).set_params(gamma=1 / total_variance if total_variance else 1.0)
    return estimator


def _is_finite_matrix(X: Any) -> bool:
    values = X.data if sparse.issparse(X) else X
    is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "biuf"
    return is_numeric and bool(np.isfinite(values).all())


def _variance(X: Any) -> float:
    """Return the variance of all entries, which for a sparse matrix include its zeros."""
    if not sparse.issparse(X):
        return X.var(dtype=np.float64)
    entries = X.shape[0] * X.shape[1]
    mean = X.data.sum() / entries
    return (np.sum((X.data - mean) ** 2) + (entries - X.nnz) * mean**2) / entries


def _seeded_copies(estimator: Any, size: int, rng: np.random.Generator) -> list[Any]:
    """Return unfitted copies, each with its own seed as every `random_state` within it."""
    names = [name for name in estimator.get_params() if name.split("__")[-1] == "random_state"]
    seeds = rng.integers(2**31, size=size)
    return [clone(estimator).set_params(**dict.fromkeys(names, int(seed))) for seed in seeds]


def _with_rare_classes(draws: Draws, y: Labels) -> Draws:
    """Return the sample with every row of its rare classes drawn at least once."""
    distinct_rows = np.bincount(y[draws > 0], minlength=y.max() + 1)
    is_rare = distinct_rows[y] < _RARE_CLASS_ROWS
    return np.where(is_rare, np.maximum(draws, 1), draws)


def _fit_on_sample(estimator: Any, X: Any, y: Labels, draws: Draws) -> Member:
    rows = np.flatnonzero(draws)
    if np.unique(y[rows]).size < 2:
        # Most classifiers refuse a single class, so a constant vote stands in. A fold of a
        # cross-validation can even leave a sample empty.
        if rows.size == 0:
            rows = np.arange(len(y))
        estimator = DummyClassifier().fit(take_rows(X, rows), y[rows])
    elif type(estimator) is SVC and estimator.class_weight is None:
        # Weights pose the same problem as repeated rows, in two thirds of the rows.
        estimator.fit(take_rows(X, rows), y[rows], sample_weight=draws[rows])
    else:
        rows = np.repeat(rows, draws[rows])
        estimator.fit(take_rows(X, rows), y[rows])
    return _member(estimator)


def _member(estimator: Any, features: NDArray[np.intp] | None = None) -> Member:
    return Member(estimator, features, labels=np.asarray(estimator.classes_, dtype=np.intp))


def _members_of(ensemble: Any) -> list[Member]:
    # A forest's trees read every column, and bagging may give each member its own.
    if not hasattr(ensemble, "estimators_features_"):
        return [_member(tree) for tree in ensemble.estimators_]

    every_column = np.arange(ensemble.n_features_in_)
    return [
        _member(estimator, None if np.array_equal(columns, every_column) else columns)
        for estimator, columns in zip(
            ensemble.estimators_, ensemble.estimators_features_, strict=True
        )
    ]


def _training_rows(ensemble: Any) -> int | None:
    """Return the number of rows that the ensemble was fitted on, or None if it does not know.

    scikit-learn keeps it under a private name. Should that change, the public samples tell it,
    provided that some member drew the last row: 10 bootstraps all miss it once in 20,000 times.
    """
    rows = getattr(ensemble, "_n_samples", None)
    if rows is not None:
        return rows
    samples = getattr(ensemble, "estimators_samples_", None)
    if not samples:
        return None
    return 1 + max(int(sample.max()) for sample in samples)


def _refit_parameters(ensemble: Any) -> dict[str, Any]:
    """Return the class weights that a forest's tree needs when it is refitted on its own.

    The trees know nothing of the forest's class weights. A bootstrap may have drawn by them,
    though, and then the samples carry them already.
    """
    weights = getattr(ensemble, "class_weight", None)
    if ensemble.bootstrap or weights is None:
        return {}
    if isinstance(weights, Mapping):
        return {"class_weight": weights_by_index("class_weight", weights, ensemble.classes_)}
    return {"class_weight": "balanced"}
