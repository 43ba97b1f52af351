"""Bounds pass the gate in, and the gate out holds a point to a user's set at its own scale."""

import numpy as np
import pandas as pd
import pytest

from convexlab.barzilai_borwein import spectral_gradient
from convexlab.barzilai_borwein._regions import ConvexSet

PAIRS = np.array([[1.0, 5.0], [-5.0, -2.0]])
MASKED = np.ma.masked_equal(PAIRS, 1)
WITHOUT_OUTER_LIMITS = {
    "None": [(1, None), (None, -2)],
    "NaN": [(1, np.nan), (np.nan, -2)],
    "None as float": np.array([(1, None), (None, -2)], float),
    "objects": np.array([(1, None), (None, -2)]),
    "frame": pd.DataFrame({"low": [1, None], "high": [None, -2]}),
    "text": [("1", "inf"), ("-inf", "-2e0")],
}
NOT_REAL = {
    "complex array": PAIRS + 1j,
    "complex rows": list(PAIRS + 1j),
    "complex beside None": [(np.complex128(1j), None), (0, 1)],
    "complex single pair": (0, 1j),
    "masked array": MASKED,
    "masked rows": list(MASKED),
    "masked limits": list(zip(*MASKED.T, strict=True)),
}


def squared_norm(x):
    return x @ x, 2 * x


@pytest.mark.parametrize("form", WITHOUT_OUTER_LIMITS)
def test_none_and_nan_mean_no_bound(form):
    result = spectral_gradient(squared_norm, [3, -4], bounds=WITHOUT_OUTER_LIMITS[form])
    assert result.success
    assert result.x == pytest.approx([1, -2])


@pytest.mark.parametrize("form", NOT_REAL)
def test_complex_and_masked_bounds_are_refused(form):
    with pytest.raises(ValueError, match=r"bound.* must hold real numbers"):
        spectral_gradient(squared_norm, [3, -4], bounds=NOT_REAL[form])


def test_the_keys_of_a_dict_are_not_taken_for_a_pair():
    with pytest.raises(ValueError, match="got a dict"):
        spectral_gradient(squared_norm, [3, -4], bounds=dict(enumerate(PAIRS)))


@pytest.mark.parametrize("start", [1.0, 1e6, 1e9])
def test_a_distant_start_does_not_widen_a_set(start):
    orthant = ConvexSet(lambda x: np.maximum(x, 0), 2)
    largest_x = np.full(2, start)
    assert not orthant.contains(np.array([1, -1e-3]), largest_x)
    assert orthant.contains(np.array([0, -1e-7]), largest_x)
