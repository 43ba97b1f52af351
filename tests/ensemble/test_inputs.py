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
from sklearn.impute import SimpleImputer
from sklearn.naive_bayes import MultinomialNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler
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
