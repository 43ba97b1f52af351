"""The form in which the members get X. What they accept is for them to say."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype
from scipy import sparse
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline
from sklearn.utils import check_array, get_tags

from convexlab.ensemble._wrappers import parts

# A form is a set of options for scikit-learn's `validate_data`. Saved models hold theirs.
Form = dict[str, Any]

# X is handed on untouched: a table, a list of documents, or anything else.
AS_GIVEN: Form = {"skip_check_array": True}

# X becomes a numeric array, in which NaN and sparse matrices are left for the members to judge.
_ANY_NUMBERS: Form = {"accept_sparse": "csr", "ensure_all_finite": False}

# X becomes an array, which may also hold text.
_ANY_ARRAY: Form = _ANY_NUMBERS | {"dtype": None}

# The kinds of numbers, as pandas names them.
_INTEGERS = {"boolean", "integer"}
_REALS = {"floating", "mixed-integer-float", "decimal"}

# A double holds every integer up to this one.
_MAX_EXACT_INTEGER = 2**53


def forms_to_try(estimator: Any, X: Any) -> list[Form]:
    """Return the forms in which `estimator` may accept X, the preferred one first.

    Numbers go as an array of doubles, so that the type that they were stored in changes nothing,
    unless the members turn out to need integers or the columns' names.
    """
    may_accept_more = _may_accept_more_than_numbers(estimator)
    numeric = numeric_form(estimator)

    # Bagging hands its members an array, whatever it was given.
    other = _ANY_ARRAY if isinstance(estimator, BaggingClassifier) else AS_GIVEN

    kinds = _kinds_of_values(X)
    if not kinds <= _INTEGERS | _REALS:
        if may_accept_more:
            return [other]
        # A model may read the text or categories of a table although its tags do not say so.
        return [numeric, other] if hasattr(X, "columns") else [numeric]

    # Forests round X to single precision, which is then done once and not by each tree.
    is_forest = isinstance(estimator, RandomForestClassifier | ExtraTreesClassifier)
    forms = [numeric | {"dtype": np.float32 if is_forest else np.float64}]
    if kinds <= _INTEGERS:
        are_long_codes = may_accept_more and _doubles_merge_integers(X)
        forms = [numeric] if are_long_codes else [*forms, numeric]
    if may_accept_more and other is AS_GIVEN:
        forms.append(AS_GIVEN)
    return forms


def numeric_form(estimator: Any) -> Form:
    """Return the form of a numeric array, with NaN or sparse as far as `estimator` may allow."""
    if _may_accept_more_than_numbers(estimator):
        return _ANY_NUMBERS
    accepts = get_tags(estimator).input_tags
    return {
        "accept_sparse": "csr" if accepts.sparse else False,
        "ensure_all_finite": "allow-nan" if accepts.allow_nan else True,
    }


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
    if may_be_pairwise and any(_is_pairwise(part) for part in parts(member)):
        raise ValueError(
            "precomputed (pairwise) distances or kernels are not supported, since each member gets "
            "a sample of the rows. Pass the points as X, and give estimator the metric or kernel, "
            "by name or as a function"
        )


def normalised(X: Any) -> Any:
    """Return X without the forms of storage that members refuse or compute badly in.

    LIBSVM and the trees need a sparse matrix with 32-bit indices and no entry stored twice. Sums
    of squares overflow in half precision, which a table that is handed on may still hold.
    """
    if isinstance(X, pd.DataFrame) and (X.dtypes == np.float16).any():
        return X.astype(dict.fromkeys(X.columns[X.dtypes == np.float16], np.float64))
    if not sparse.issparse(X):
        return X

    X = X.tocsr()
    if X.indices.dtype == X.indptr.dtype == np.int32 and X.has_canonical_format:
        return X
    X = X.copy()
    X.sum_duplicates()
    if max(X.nnz, *X.shape) <= np.iinfo(np.int32).max:
        X.indices = X.indices.astype(np.int32)
        X.indptr = X.indptr.astype(np.int32)
    return X


def is_short_of_double(X: Any) -> bool:
    """Return whether X holds numbers in single or half precision."""
    dtypes = X.dtypes if isinstance(X, pd.DataFrame) else [getattr(X, "dtype", None)]
    return any(dtype in (np.float16, np.float32) for dtype in dtypes)


def transformed(steps: Sequence[Any], X: Any) -> Any:
    """Return the array or sparse matrix that these fitted transformers make of X."""
    if not steps:
        return X
    for step in steps:
        X = step.transform(X)
    return normalised(check_array(X, **_ANY_ARRAY))


def dense(X: Any) -> Any:
    """Return a sparse matrix as an array, and anything else as it is."""
    return X.toarray() if sparse.issparse(X) else X


def take_rows(X: Any, rows: Any) -> Any:
    """Return the rows of an array, sparse matrix, table or list, given by position or by a mask."""
    if isinstance(X, np.ndarray):
        return X[rows]

    positions = np.asarray(rows)
    if positions.dtype == bool:
        positions = np.flatnonzero(positions)

    # In pandas and Arrow, square brackets choose columns.
    if hasattr(X, "iloc") or type(X).__module__.startswith("pyarrow."):
        return X.take(positions)
    if hasattr(X, "shape"):
        return X[positions]
    return [X[position] for position in positions]


def _may_accept_more_than_numbers(estimator: Any) -> bool:
    """Return whether `estimator` takes text or categories, or may do so for all its tags say.

    The tags of a pipeline, or of a model that wraps one, do not tell what it accepts.
    """
    accepts = get_tags(estimator).input_tags
    parameters = estimator.get_params()
    wraps_a_model = any(hasattr(value, "fit") for value in parameters.values())
    takes_categories = accepts.categorical or "categorical_features" in parameters
    return wraps_a_model or accepts.string or takes_categories


def _is_pairwise(part: Any) -> bool:
    """Return whether `part` is the setting "precomputed", or a plain model tagged as pairwise."""
    if isinstance(part, str):
        return part == "precomputed"
    if isinstance(part, FrozenEstimator | Pipeline | type):
        return False
    return hasattr(part, "__sklearn_tags__") and get_tags(part).input_tags.pairwise


def _kinds_of_values(X: Any) -> set[str]:
    """Return pandas' names for what X holds, such as "integer" or "string", whatever its dtype."""
    if isinstance(X, pd.DataFrame):
        return {infer_dtype(column) for _, column in X.items()}
    if sparse.issparse(X):
        return {infer_dtype(np.zeros(1, X.dtype))}
    try:
        return {infer_dtype(np.asarray(X).ravel(order="K"))}
    except ValueError:  # rows of different lengths
        return {"mixed"}


def _doubles_merge_integers(X: Any) -> bool:
    """Return whether X holds integers, such as codes of categories, too long for a double."""
    values = X.tocsr().data if sparse.issparse(X) else np.asarray(X)
    return bool((np.abs(values[pd.notna(values)]) > _MAX_EXACT_INTEGER).any())
