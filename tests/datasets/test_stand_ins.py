"""The stand-ins, beside the real sets."""

import numpy as np
import pytest

from convexlab.datasets.catalogue import CATALOGUE
from convexlab.datasets.stand_ins import load_stand_in


@pytest.mark.parametrize(
    ("name", "left_out", "tolerance"),
    [
        ("breast-cancer", [0], 1e-5),
        ("australian", [1, 2, 6], 1e-5),
        ("ionosphere", [1], 1e-3),
        ("iris", [], 1e-5),
        ("segment", [], 1e-5),
        ("glass", [], 1e-4),
    ],
)
def test_stand_ins_differ_from_the_real_files_only_as_described(mirror, name, left_out, tolerance):
    real = CATALOGUE[name].verified(mirror / "libsvm" / CATALOGUE[name].file_name)
    stand_in, _ = load_stand_in(name)
    np.testing.assert_array_equal(stand_in.classes, real.classes)

    # Rows may be in another order, so each feature's values are sorted within each class.
    for label in range(len(real.classes)):
        expected = np.delete(real.features[real.labels == label], left_out, axis=1)
        found = stand_in.features[stand_in.labels == label]
        np.testing.assert_allclose(
            np.sort(found, axis=0), np.sort(expected, axis=0), atol=tolerance
        )
