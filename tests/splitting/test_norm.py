import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from convexlab.splitting.norm import norm_from_above


@given(
    rows=st.integers(1, 80),
    columns=st.integers(1, 80),
    kind=st.sampled_from(["zero", "ones", "random", "differences"]),
)
def test_the_norm_estimate_is_safe_and_close(rows, columns, kind):
    matrix = {
        "zero": np.zeros((rows, columns)),
        "ones": np.ones((rows, columns)),
        "random": np.random.default_rng(rows).normal(size=(rows, columns)),
        "differences": np.eye(rows, columns) - np.eye(rows, columns, 1),
    }[kind]
    exact = np.linalg.norm(matrix, 2)
    assert exact * (1 - 1e-12) <= norm_from_above(matrix) <= 1.02 * exact
