"""A scikit-learn classifier that keeps a few weighted members of a large ensemble."""

import contextlib
import warnings
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.base import BaseEstimator, ClassifierMixin, MetaEstimatorMixin, is_classifier
from sklearn.frozen import FrozenEstimator
from sklearn.svm import SVC
from sklearn.utils import Tags, check_random_state, column_or_1d, get_tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.ensemble._inputs import (
    AS_GIVEN,
    Form,
    forms_to_try,
    is_short_of_double,
    normalised,
    numeric_form,
    refuse_pairwise,
    take_rows,
    transformed,
)
from convexlab.ensemble._outputs import OUTPUT_KINDS, takes_plain_votes, training_outputs
from convexlab.ensemble._seen_rows import are_training_rows, has_seen
from convexlab.ensemble._wrappers import (
    Unwrapped,
    ensemble_to_prune,
    unwrapped,
    warn_of_frozen_classifier,
)
from convexlab.ensemble.exact import exact_weights, require_reachable
from convexlab.ensemble.fixed_point import fixed_point_path
from convexlab.ensemble.pool import Pool, fit_pool, pool_of
from convexlab.ensemble.problem import LazyOutputs, WeightProblem, class_codes
from convexlab.ensemble.steps import STEP_RULES, sampled_visits
from convexlab.ensemble.votes import Voters

# What a classifier may raise when it gets X in a form that it cannot use.
_FORM_ERRORS = (AttributeError, IndexError, KeyError, TypeError, ValueError)

_SEEN_ROWS_WARNING = (
    "the members seem to have seen rows of X in training, so their votes flatter them and the "
    "pruned model may be much worse. Pass held-out rows, or exactly the training rows in their "
    "order with outputs='auto' (which cannot help after a warm start of bagging)"
)

_OWN_ROWS_WARNING = (
    "the members have seen the rows of X in training, so with outputs='given' their votes flatter "
    "them and the pruned model may be much worse. Use outputs='auto'"
)


class _Prepared(NamedTuple):
    """The data in a form that the members accept, and the members."""

    form: Form
    X: Any  # after any frozen transformers
    y: NDArray[Any]
    pool: Pool
    rng: np.random.Generator  # as the fitting of the pool has left it


class Training(NamedTuple):
    """What the weights are learnt from."""

    pool: Pool
    outputs: LazyOutputs
    targets: Array
    rng: np.random.Generator
    on_seen_rows: bool  # whether the outputs hold the members' votes on their own training rows


class SparseDiverseClassifier(ClassifierMixin, MetaEstimatorMixin, BaseEstimator):
    """Weight an ensemble's members for accuracy, sparsity and diversity, and keep the few left.

    The weights solve problem (13) of Iiduka's paper: least squares on the members' votes, with
    ``w >= 0``, ``sum(w) <= l1_bound`` and a floor on the votes' weighted variance. Members without
    weight are dropped, so the model is smaller than the ensemble and predicts faster.

    Parameters
    ----------
    estimator : classifier, optional
        A base classifier to bag, ``SVC()`` by default; or a ``BaggingClassifier``, random forest
        or extra-trees model whose members are the pool. Such an ensemble is used as it is if it
        has been fitted. Wrap it in ``FrozenEstimator`` to keep it fitted through ``clone``, as in
        a grid search. A frozen pipeline or search that ends in one is pruned too. Settings such as
        ``class_weight`` refer to the labels in y. Precomputed distances and kernels are refused.
    n_estimators : int, default 100
        The size of the pool, when `estimator` is a base classifier.
    method : {"exact", "constant", "diminishing", "armijo"}, default "exact"
        How the weights are found. "exact" ends feasible and sparse. The others run the paper's
        stochastic algorithm with that step rule. It ends only near the feasible set, and negative
        weights are then cut to zero.
    max_members : int or None, default 20
        With "exact", the lightest members are dropped until at most this many remain. More are
        kept, with a warning, if `diversity` cannot be reached otherwise. None sets no limit.
    l1_bound : float, default 1.0
        The bound on the sum of the weights, which is the paper's t1.
    diversity : float, optional
        The least weighted variance of the votes, which is the paper's t2 divided by the number of
        rows. By default it is that of uniform weights, which can always be reached.
    outputs : {"auto", "oob", "cv", "given"}, default "auto"
        The votes that the weights are learnt on: out-of-bag, cross-validated, or plainly those on
        the rows given. "auto" takes "given" for an ensemble that was fitted on other rows or
        bagged with a warm start, "cv" if every member saw every row, and otherwise "oob". With
        "given" votes, a warning says if the members seem to have seen the rows.
    cv : int, cross-validation splitter or iterable, default 5
        The folds for cross-validated votes. A number asks for that many stratified folds.
    n_jobs : int, optional
        The number of threads that fit the members and collect their votes; one by default, and -1
        for all processors. The model does not depend on it.
    random_state : int or numpy.random.RandomState, optional
        The seed of the bootstrap samples, of the members, and of the stochastic algorithm.

    Attributes
    ----------
    estimators_ : list of classifiers
        The members kept. They predict indices into ``classes_``. Those of a frozen pipeline take
        what its transformers make of X.
    weights_ : ndarray, shape (n_kept,)
        Their weights, which are positive.
    members_ : ndarray, shape (n_kept,)
        Their places in the pool.
    diversity_ : float
        The diversity that the weights reach, on the votes that they were learnt on.
    violation_ : float
        The largest breach of a constraint. With "exact" it is zero but for rounding.
    classes_ : ndarray, shape (n_classes,)
        The class labels, sorted.
    n_features_in_ : int
        The number of columns of X in `fit`, if it had columns.
    feature_names_in_ : ndarray, shape (n_features,)
        The names of those columns, if they were all strings.

    References
    ----------
    H. Iiduka, "Nonsmooth convex optimisation with fixed point constraints", Section 4.

    Examples
    --------
    Bag 30 support vector machines, and keep at most five.

    >>> from sklearn.datasets import load_iris
    >>> from convexlab.ensemble import SparseDiverseClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> model = SparseDiverseClassifier(n_estimators=30, max_members=5, random_state=0).fit(X, y)
    >>> len(model.estimators_) <= 5
    True
    >>> model.predict(X[[0, 60, 120]]).tolist()
    [0, 1, 2]

    Prune a fitted forest, without fitting any tree again.

    >>> from sklearn.ensemble import RandomForestClassifier
    >>> forest = RandomForestClassifier(40, random_state=0).fit(X, y)
    >>> small = SparseDiverseClassifier(forest, max_members=10).fit(X, y)
    >>> small.estimators_[0] is forest.estimators_[small.members_[0]]
    True
    """

    def __init__(
        self,
        estimator: Any = None,
        *,
        n_estimators: int = 100,
        method: str = "exact",
        max_members: int | None = 20,
        l1_bound: float = 1.0,
        diversity: float | None = None,
        outputs: str = "auto",
        cv: Any = 5,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.estimator = estimator
        self.n_estimators = n_estimators
        self.method = method
        self.max_members = max_members
        self.l1_bound = l1_bound
        self.diversity = diversity
        self.outputs = outputs
        self.cv = cv
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the pool if need be, learn the weights, and drop the members without any.

        Parameters
        ----------
        X : array_like, shape (n_samples, n_features)
            The samples, in any form that the members accept: also a sparse matrix, a table with
            gaps or text, or a list of documents.
        y : array_like, shape (n_samples,)
            Their class labels.

        Returns
        -------
        SparseDiverseClassifier
            This estimator, fitted.

        Raises
        ------
        ValueError
            If a parameter is invalid, if the data does not match a fitted `estimator`, or if
            `diversity` is out of reach. That message gives the largest level that is not.
        """
        self._check_parameters()
        fitted = ensemble_to_prune(self.estimator)
        if fitted is None:
            warn_of_frozen_classifier(self._base())
        training = self._training(X, y, fitted)
        if training.on_seen_rows:
            warnings.warn(_OWN_ROWS_WARNING if fitted is None else _SEEN_ROWS_WARNING, stacklevel=2)
        problem = WeightProblem(training.outputs, training.targets, self.l1_bound, self.diversity)
        weights = self._weights(problem, training.rng)

        self.members_ = np.flatnonzero(weights)
        self.weights_ = weights[self.members_]
        self.diversity_ = problem.diversity(weights)
        self.violation_ = problem.violation(weights)
        self._voters = Voters([training.pool.members[n] for n in self.members_])
        self.estimators_ = [member.estimator for member in self._voters.members]
        return self

    def predict_proba(self, X: ArrayLike) -> Array:
        """Return each class's share of the weighted vote. It is not a calibrated probability.

        Parameters
        ----------
        X : array_like, shape (n_samples, n_features)
            The samples, in the form that `fit` was given.

        Returns
        -------
        ndarray, shape (n_samples, n_classes)
            The shares, in the order of ``classes_``. Each row sums to 1.
        """
        check_is_fitted(self, "weights_")

        # A model saved by version 0.1 holds no form, and takes numbers.
        form = getattr(self, "_form", None) or numeric_form(self._base())
        X = normalised(validate_data(self, X, reset=False, **form))
        votes = self._voters(transformed(getattr(self, "_steps", []), X), self.n_jobs)
        totals = np.column_stack([(votes == c) @ self.weights_ for c in range(len(self.classes_))])
        return totals / totals.sum(axis=1, keepdims=True)

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Return the class that wins the weighted vote.

        Parameters
        ----------
        X : array_like, shape (n_samples, n_features)
            The samples, in the form that `fit` was given.

        Returns
        -------
        ndarray, shape (n_samples,)
            A label from ``classes_`` for each sample. A tie goes to the first one.
        """
        winners = self.predict_proba(X).argmax(axis=1)
        return self.classes_[winners]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        members_accept = get_tags(self._base()).input_tags
        tags.input_tags.sparse = members_accept.sparse
        tags.input_tags.allow_nan = members_accept.allow_nan
        return tags

    def _base(self) -> Any:
        """Return the model that says what X may be: `estimator`, or what is frozen in it."""
        base = SVC() if self.estimator is None else self.estimator
        while isinstance(base, FrozenEstimator):
            base = base.estimator
        return base

    def _check_parameters(self) -> None:
        base = self._base()
        if not (hasattr(base, "__sklearn_tags__") and is_classifier(base)):
            raise ValueError(f"estimator must be a classifier, got {self.estimator!r}")
        checks.count("n_estimators", self.n_estimators, 1)
        checks.one_of("method", self.method, ("exact", *STEP_RULES))
        checks.one_of("outputs", self.outputs, OUTPUT_KINDS)
        checks.positive("l1_bound", self.l1_bound)
        if self.max_members is not None:
            checks.count("max_members", self.max_members, 1)
        if self.diversity is not None:
            checks.positive("diversity", self.diversity, allow_zero=True)

    def _training(self, given: Any, y: Any, fitted: Unwrapped | None) -> Training:
        """Return what the weights are learnt from, and keep how X reaches the members."""
        self._steps = [] if fitted is None else fitted.steps
        self._form, X, y, pool, rng = self._prepared(given, y, fitted)
        self.classes_ = np.unique(y) if fitted is None else fitted.model.classes_
        indices = np.searchsorted(self.classes_, y)

        if fitted is None:
            on_seen_rows = takes_plain_votes(self.outputs, pool)
        else:
            versions = [X, *self._in_own_precision(given, pool)]
            whole = pool
            if not any(are_training_rows(whole, each, indices) for each in versions):
                pool = Pool(whole.members, draws=None)
            on_seen_rows = takes_plain_votes(self.outputs, pool) and any(
                has_seen(whole, each, indices) for each in versions
            )

        codes = class_codes(len(self.classes_))
        outputs, rows = training_outputs(
            pool, X, indices, codes, kind=self.outputs, cv=self.cv, n_jobs=self.n_jobs
        )
        return Training(pool, outputs, codes[indices[rows]], rng, on_seen_rows)

    def _prepared(self, X: Any, y: Any, fitted: Unwrapped | None) -> _Prepared:
        """Return the data and the pool, for the first form of X that the members can vote on."""
        seed = check_random_state(self.random_state).randint(2**31)
        *tentative_forms, last_form = self._forms(X, fitted)
        for form in tentative_forms:
            # If the fault is not the form's, the last attempt meets it again.
            with contextlib.suppress(*_FORM_ERRORS):
                prepared = self._prepared_in_form(X, y, fitted, form, seed)
                for member in prepared.pool.members:
                    member.vote(take_rows(prepared.X, [0]))
                return prepared
        return self._prepared_in_form(X, y, fitted, last_form, seed)

    def _forms(self, X: Any, fitted: Unwrapped | None) -> list[Form]:
        """Return the forms in which the members or their transformers may accept X."""
        if fitted is not None and not fitted.steps:
            return forms_to_try(fitted.model, X)

        # Transformers that were fitted on a table look for its columns' names.
        knows_names = any(hasattr(step, "feature_names_in_") for step in self._steps)
        if knows_names and hasattr(X, "columns"):
            return [AS_GIVEN]
        return forms_to_try(self._base(), X)

    def _prepared_in_form(
        self, X: Any, y: Any, fitted: Unwrapped | None, form: Form, seed: int
    ) -> _Prepared:
        """Check the data in this form, and fit a pool on it unless there is one."""
        X, y = validate_data(self, X, y, **form)
        y = column_or_1d(y, warn=True)
        check_consistent_length(X, y)
        check_classification_targets(y)
        X = transformed(self._steps, normalised(X))
        refuse_pairwise(self._base() if fitted is None else fitted.model, X)

        rng = np.random.default_rng(seed)
        if fitted is not None:
            self._check_data_suits(fitted.model, X, y)
            pool = pool_of(fitted.model)
        elif len(np.unique(y)) < 2:
            raise ValueError(f"y must hold at least two classes, but has one class: {y[0]!r}")
        else:
            pool = fit_pool(self._base(), X, y, self.n_estimators, rng, self.n_jobs)
        return _Prepared(form, X, y, pool, rng)

    def _in_own_precision(self, given: Any, pool: Pool) -> list[Any]:
        """Return the members' input from X in its own precision, in a list, if that can differ.

        Transformers round as the type of X does, and members know their rows only as so rounded.
        """
        member = pool.members[0]
        if is_short_of_double(given) and (self._steps or unwrapped(member.estimator).steps):
            # A model that fails in this precision was not trained in it.
            with contextlib.suppress(*_FORM_ERRORS), np.errstate(over="ignore"):
                X = validate_data(self, given, reset=False, **self._form | {"dtype": None})
                X = transformed(self._steps, normalised(X) if sparse.issparse(X) else X)
                member.vote(X)
                return [X]
        return []

    def _check_data_suits(self, fitted: Any, X: Any, y: NDArray[Any]) -> None:
        """Raise a ValueError unless the data has the fitted ensemble's columns and classes."""
        if fitted.n_features_in_ != X.shape[1]:
            raise ValueError(
                f"X has {X.shape[1]} features, but the fitted estimator has {fitted.n_features_in_}"
            )

        # Transformers check the names for themselves, and may hand on others.
        both_have_names = all(hasattr(model, "feature_names_in_") for model in (self, fitted))
        must_match = both_have_names and not self._steps
        if must_match and list(self.feature_names_in_) != list(fitted.feature_names_in_):
            raise ValueError("X must have the fitted estimator's columns, in the same order")

        unknown = set(y.tolist()) - set(fitted.classes_.tolist())
        if unknown:
            raise ValueError(f"y holds classes that the fitted estimator lacks: {sorted(unknown)}")

    def _weights(self, problem: WeightProblem, rng: np.random.Generator) -> Array:
        """Return a weight for each member of the pool. None is negative, and some is positive."""
        if self.method == "exact":
            weights = exact_weights(problem, self.max_members)
            kept = np.count_nonzero(weights)
            if self.max_members is not None and kept > self.max_members:
                warnings.warn(
                    f"kept {kept} members, more than max_members, to reach "
                    f"diversity={problem.least_diversity:.3g}; lower diversity to keep fewer",
                    stacklevel=3,
                )
        else:
            require_reachable(problem)
            visits = sampled_visits(problem.rows, rng)
            path = fixed_point_path(problem, STEP_RULES[self.method], visits)
            weights = np.maximum(path[-1], 0)

        if not weights.any():
            warnings.warn("no member does better than chance; keeping the best one", stacklevel=3)
            weights[problem.agreement.argmax()] = problem.uniform.sum()
        return weights
