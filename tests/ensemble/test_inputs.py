"""The estimator accepts the input that its members accept, and no other."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_iris
from sklearn.ensemble import BaggingClassifier, RandomForestClassifier
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.frozen import FrozenEstimator
from sklearn.impute import SimpleImputer
from sklearn.naive_bayes import MultinomialNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import (
    FunctionTransformer,
    OneHotEncoder,
    PolynomialFeatures,
    StandardScaler,
)
from sklearn.svm import SVC

from convexlab.ensemble._inputs import take_rows
from ensemble.helpers import fitted

IRIS, SPECIES = load_iris(return_X_y=True, as_frame=True)
GAPS = IRIS.mask(np.arange(600).reshape(150, 4) % 29 == 0)
WORDS = pd.DataFrame(
    {"kind": SPECIES.map({0: "low", 1: "mid", 2: "top"}), "noise": IRIS.iloc[:, 1]}
)


def encoding(column):
    """Return a classifier that reads one column of categories."""
    return make_pipeline(make_column_transformer((OneHotEncoder(), [column])), SVC())


ACCEPTED = {
    "NaN": (make_pipeline(SimpleImputer(), SVC()), GAPS.to_numpy()),
    "NaN in a table": (make_pipeline(SimpleImputer(), SVC()), GAPS),
    "NaN, bagged": (BaggingClassifier(make_pipeline(SimpleImputer(), SVC())), GAPS),
    "NaN in a forest": (RandomForestClassifier(8), GAPS),
    "text by name": (encoding("kind"), WORDS),
    "text by place": (encoding(0), WORDS.to_numpy()),
    "text, bagged": (BaggingClassifier(encoding(0)), WORDS),
    "categories": (encoding("kind"), WORDS.astype({"kind": "category"})),
    "numbers by name": (encoding("kind"), WORDS.assign(kind=SPECIES)),
    "numbers as an array": (make_pipeline(FunctionTransformer(lambda X: X[:, 2:]), SVC()), IRIS),
    "documents": (make_pipeline(CountVectorizer(), MultinomialNB()), WORDS["kind"].tolist()),
}


@pytest.mark.parametrize("outputs", ["auto", pytest.param("cv", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ACCEPTED)
def test_what_the_members_accept_is_accepted(name, outputs):
    estimator, data = ACCEPTED[name]
    assert fitted(estimator, data, SPECIES, outputs=outputs).score(data, SPECIES) > 0.9


def test_what_the_members_refuse_is_refused():
    for data, message in ((GAPS, "NaN"), (WORDS, "could not convert string")):
        for estimator in (None, make_pipeline(StandardScaler(), SVC())):
            with pytest.raises(ValueError, match=message):
                fitted(estimator, data, SPECIES)


# Whole numbers up to 126, whose products overflow in every short type.
COUNTS = (16 * IRIS.to_numpy()).round() * (IRIS.to_numpy() > 1)


def with_long_indices(matrix):
    matrix.indices = matrix.indices.astype(np.int64)
    matrix.indptr = matrix.indptr.astype(np.int64)
    return matrix


def with_entries_twice(values):
    half = sparse.csr_array(values / 2)
    return sparse.csr_array((half.data.repeat(2), half.indices.repeat(2), 2 * half.indptr))


STORED_AS = {
    **{
        np.dtype(dtype).name: COUNTS.astype(dtype)
        for dtype in (np.float16, np.float32, np.longdouble, np.int8, np.uint8, object)
    },
    "nullable": pd.DataFrame(COUNTS).astype("Int8"),
    "table of halves": pd.DataFrame(COUNTS).astype(np.float16),
    "long indices": with_long_indices(sparse.csr_array(COUNTS)),
    "long indices by column": with_long_indices(sparse.csc_matrix(COUNTS.astype(np.int8))),
    "coordinates": sparse.coo_array(COUNTS),
    "entries twice": with_entries_twice(COUNTS),
}
MEMBERS = {
    "machines": None,
    "products": make_pipeline(FunctionTransformer(lambda X: 9 * X), SVC()),
    "forest": RandomForestClassifier(4),
}


@pytest.mark.parametrize("storage", STORED_AS)
@pytest.mark.parametrize("members", MEMBERS)
def test_the_storage_of_the_numbers_changes_nothing(members, storage):
    stored = STORED_AS[storage]
    # Only the default members treat sparse and dense input alike.
    stays_sparse = sparse.issparse(stored) and members != "machines"
    plain = sparse.csr_array(COUNTS) if stays_sparse else COUNTS
    reference = fitted(MEMBERS[members], plain, SPECIES)
    expected = reference.predict_proba(plain)
    model = fitted(MEMBERS[members], stored, SPECIES)
    np.testing.assert_allclose(model.predict_proba(stored), expected)
    np.testing.assert_allclose(reference.predict_proba(stored), expected)


def test_truth_values_are_numbers():
    is_large = np.median(COUNTS, axis=0) < COUNTS
    expected = fitted(None, 1.0 * is_large, SPECIES).predict_proba(1.0 * is_large)
    for stored in (is_large, pd.DataFrame(is_large).astype("boolean")):
        np.testing.assert_allclose(fitted(None, stored, SPECIES).predict_proba(stored), expected)


def test_members_that_need_integers_get_them():
    codes = SPECIES.to_numpy()[:, None]
    looking_up = make_pipeline(FunctionTransformer(lambda X: np.eye(3)[X[:, 0]]), SVC())
    assert fitted(looking_up, codes, SPECIES).score(codes, SPECIES) == 1
    long_codes = 2**60 + codes
    assert fitted(encoding(0), long_codes, SPECIES).score(long_codes, SPECIES) == 1


def test_frozen_members_that_need_integers_get_them():
    codes = SPECIES.to_numpy()[:, None]
    looking_up = make_pipeline(FunctionTransformer(lambda X: np.eye(3)[X[:, 0]]), SVC())
    bagging = BaggingClassifier(looking_up, 3, random_state=0).fit(codes, SPECIES)
    assert fitted(bagging, codes, SPECIES).score(codes, SPECIES) == 1


def test_a_fault_after_the_pool_is_fitted_does_not_fit_it_again():
    dtypes = set()
    recording = make_pipeline(FunctionTransformer(lambda X: dtypes.add(X.dtype.name) or X), SVC())
    with pytest.raises(ValueError, match="cv"):
        fitted(recording, COUNTS.astype(np.int64), SPECIES, outputs="cv", cv="five")
    assert dtypes == {"float64"}


def test_a_frozen_pipeline_that_overflows_in_half_precision_is_still_pruned():
    forest = RandomForestClassifier(4, random_state=0)
    frozen = FrozenEstimator(make_pipeline(PolynomialFeatures(3), forest).fit(COUNTS, SPECIES))
    expected = fitted(frozen, COUNTS, SPECIES).weights_
    halves = COUNTS.astype(np.float16)
    np.testing.assert_array_equal(fitted(frozen, halves, SPECIES).weights_, expected)


def test_the_matrix_that_was_given_keeps_its_indices():
    matrix = with_long_indices(sparse.csr_array(COUNTS))
    fitted(None, matrix, SPECIES).predict(matrix)
    assert matrix.indices.dtype == np.int64


MATRIX = np.arange(8.0).reshape(4, 2)
CONTAINERS = {
    "array": (MATRIX, np.asarray),
    "list": (MATRIX.tolist(), np.asarray),
    "sparse": (sparse.csr_array(MATRIX), sparse.csr_array.toarray),
    "pandas": (pd.DataFrame(MATRIX, index=[3, 2, 1, 0]), pd.DataFrame.to_numpy),
    "arrow": (pa.table({"a": MATRIX[:, 0], "b": MATRIX[:, 1]}), lambda table: table.to_pandas()),
}


@pytest.mark.parametrize("name", CONTAINERS)
@pytest.mark.parametrize(
    "rows", [np.array([3, 0, 0]), [1, 2], np.array([True, False, True, False])]
)
def test_rows_are_taken_by_position_from_any_container(name, rows):
    container, to_array = CONTAINERS[name]
    taken = take_rows(container, rows)
    assert type(taken) is type(container)
    np.testing.assert_array_equal(to_array(taken), MATRIX[rows])
