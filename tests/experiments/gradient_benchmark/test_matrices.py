"""The real matrices, and their stand-ins."""

import numpy as np
from scipy import io, sparse

from convexlab.experiments.gradient_benchmark.matrices import STAND_IN, load


def test_stand_ins_are_added_only_to_fewer_than_two_matrices(tmp_path):
    folder = tmp_path / "matrices"
    folder.mkdir()

    io.mmwrite(folder / "b.mtx", sparse.coo_array(np.eye(3)))
    assert list(load(str(tmp_path))) == ["b", f"{STAND_IN}, plane", f"{STAND_IN}, space"]

    io.mmwrite(folder / "a.mtx", sparse.coo_array(np.eye(2)))
    assert list(load(str(tmp_path))) == ["a", "b"]
