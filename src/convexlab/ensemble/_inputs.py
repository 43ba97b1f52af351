"""The form in which the members get X. What they accept is for them to say."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.ensemble import BaggingClassifier
from sklearn.utils import get_tags

# A form is a set of options for scikit-learn's `validate_data`. Saved models hold theirs.
Form = dict[str, Any]

# X is handed on untouched: a table, a list of documents, or anything else.
_AS_GIVEN: Form = {"skip_check_array": True}

# X becomes a numeric array, in which NaN and sparse matrices are left for the members to judge.
_ANY_NUMBERS: Form = {"accept_sparse": "csr", "ensure_all_finite": False}

# X becomes an array, which may also hold text.
_ANY_ARRAY: Form = _ANY_NUMBERS | {"dtype": None}


def forms_to_try(estimator: Any, X: Any) -> list[Form]:
    """Return the one or two forms in which `estimator` may accept X, the preferred one first.

    Numbers go as an array, unless the members turn out to need the columns' names.
    """
    may_accept_more = _may_accept_more_than_numbers(estimator)

    # Bagging hands its members an array, whatever it was given.
    if isinstance(estimator, BaggingClassifier):
        return [_ANY_ARRAY if may_accept_more else numeric_form(estimator)]

    holds_numbers = _holds_numbers(X)
    if may_accept_more:
        return [_ANY_NUMBERS, _AS_GIVEN] if holds_numbers else [_AS_GIVEN]

    # A model may read the text or categories of a table although its tags do not say so.
    if hasattr(X, "columns") and not holds_numbers:
        return [numeric_form(estimator), _AS_GIVEN]
    return [numeric_form(estimator)]


def numeric_form(estimator: Any) -> Form:
    """Return the form of a numeric array, with NaN or sparse as far as `estimator` may allow."""
    if _may_accept_more_than_numbers(estimator):
        return _ANY_NUMBERS
    accepts = get_tags(estimator).input_tags
    return {
        "accept_sparse": "csr" if accepts.sparse else False,
        "ensure_all_finite": "allow-nan" if accepts.allow_nan else True,
    }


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


def _holds_numbers(X: Any) -> bool:
    if isinstance(X, pd.DataFrame):
        return all(pd.api.types.is_numeric_dtype(dtype) for dtype in X.dtypes)
    if sparse.issparse(X):
        return True
    try:
        return np.asarray(X).dtype.kind in "biufc"
    except ValueError:  # rows of different lengths
        return False
