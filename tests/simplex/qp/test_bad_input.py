"""`solve_qp` and `FactorModel` name what is wrong with their input."""

import numpy as np
import pytest
from scipy import sparse

from convexlab.simplex import FactorModel, solve_qp


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": 0.6}, "lower sums to 1.2"),
        ({"upper": 0.4}, "upper sums to 0.8"),
        ({"lower": [0.5, 0], "upper": [0.2, 1]}, "no value at index 0"),
        ({"lower": -np.inf, "upper": np.inf}, "unbounded"),
        ({"Q": [[1, np.nan], [np.nan, 1]]}, r"Q\[0, 1\] is nan"),
        ({"Q": [[np.inf, 0], [0, 1]]}, r"Q\[0, 0\] is inf"),
        ({"Q": sparse.csr_array([[np.nan, 0], [0, 1]])}, "Q.data must be finite"),
        ({"Q": [[1, 0.5], [0.4, 1]]}, "symmetric"),
        ({"Q": sparse.csr_array([[1, 0.5], [0.4, 1]])}, "symmetric"),
        ({"Q": np.eye(3)}, r"shape \(2, 2\)"),
        ({"Q": [[1, 0], [0, -1]]}, r"Q\[1, 1\] is -1"),
        ({"Q": [[1, 3], [3, 1]], "weight": 0}, "negative curvature"),
        ({"Q": [[1, -3], [-3, 1]], "check_psd": True}, "negative eigenvalue"),
        ({"Q": sparse.csr_array([[1, -3], [-3, 1]]), "check_psd": True}, "negative eigenvalue"),
        ({"q": [0, "a"]}, "q must hold real numbers"),
        ({"center": [1]}, "center must be of shape"),
        ({"weight": -1}, "weight must be non-negative"),
        ({"tiers": [(0.1, 0.5)]}, "non-convex"),
        ({"tiers": [(0.2, 2), (0.1, 3)]}, r"tiers\[1\]: sizes"),
        ({"tiers": [0.1]}, r"tiers\[0\] must be"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        solve_qp(**{"Q": np.eye(2), "q": [0, 0.1], "center": [0.5, 0.5]} | change)


def test_bad_factors_are_named():
    with pytest.raises(ValueError, match=r"loadings\[1, 0\] is nan"):
        FactorModel([[1], [np.nan]])
    with pytest.raises(ValueError, match="covariance is not positive semidefinite"):
        FactorModel([[1], [2]], covariance=[[-1]])


@pytest.mark.parametrize("n", [5, 6, 7, 8, 41])
def test_one_asymmetric_entry_is_found_wherever_it_is(n):
    for i, j in zip(*np.nonzero(1 - np.eye(n)), strict=True):
        Q = np.eye(n)
        Q[i, j] = 1e-8
        with pytest.raises(ValueError, match="symmetric"):
            solve_qp(Q, np.zeros(n), np.zeros(n))
