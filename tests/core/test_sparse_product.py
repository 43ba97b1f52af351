import numpy as np
from scipy import sparse

from convexlab.core.sparse_product import sparse_rows, sparse_times

WITH_AN_EMPTY_ROW = np.array([[1.0, 0.0], [0.0, 0.0], [-2.0, 3.0]])


def test_compressed_rows_multiply_as_the_matrix():
    out = np.full(3, np.nan)
    sparse_times(sparse_rows(sparse.csr_array(WITH_AN_EMPTY_ROW)), np.array([2.0, 5.0]), out)
    assert out.tolist() == [2.0, 0.0, 11.0]


def test_compressed_columns_multiply_as_the_transpose():
    out = np.full(2, np.nan)
    sparse_times(sparse_rows(sparse.csc_array(WITH_AN_EMPTY_ROW)), np.array([1.0, 7.0, 2.0]), out)
    assert out.tolist() == [-3.0, 6.0]
