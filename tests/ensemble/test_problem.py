"""Outputs that are too large to hold are encoded in batches."""

import numpy as np
import pytest
from sklearn.datasets import load_iris

from convexlab.ensemble import problem
from ensemble.helpers import fitted

IRIS, SPECIES = load_iris(return_X_y=True, as_frame=True)


@pytest.mark.parametrize("method", ["exact", "diminishing"])
def test_outputs_in_batches_give_the_same_weights(method, monkeypatch):
    whole = fitted(None, IRIS, SPECIES, method=method)
    monkeypatch.setattr(problem, "_BATCH_ENTRIES", 2000)
    batched = fitted(None, IRIS, SPECIES, method=method)
    np.testing.assert_allclose(batched.weights_, whole.weights_, atol=1e-7)
