import numpy as np
import pandas as pd
import pytest

from convexlab.surfaces.axis import Axis


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        ([0.5, 1.0, 2.0], "linear"),
        (np.linspace(0.001, 1, 20), "linear"),  # spans decades, but is even as it is
        ([1e-4, 1e-3, 1e-2, 1e-1], "log"),
        ([0, 1e-3, 1e-2, 1e-1], "log"),
        ([-2, 0, 3], "integer"),
        ([1, 2, 3], "integer"),
        ([-1, 4, 8], "integer"),  # a depth, of which -1 means no limit
        ([-1, 0, 1], "linear"),  # coded levels
        ([-2, -1, 0, 1, 2], "linear"),
        ([-3, -1, 1, 3], "linear"),
        ([-1, 0, 1, 2], "linear"),
        ([1, 4, 16, 64, 256], "log-integer"),
    ],
)
def test_the_scale_is_told_from_the_values_and_codes_them_from_minus_one_to_one(values, scale):
    values = np.array(values, float)
    axis = Axis.of(pd.Series(values), None, lower_bound=values.min())
    codes = axis.encode(values)
    assert axis.scale == scale
    assert codes[[0, -1]] == pytest.approx([-1, 1])
    assert axis.decode(codes) == pytest.approx(values)


def test_a_negative_bound_rules_logarithms_out():
    assert Axis.of(pd.Series([1e-4, 1e-3, 1e-2, 1e-1]), None, lower_bound=-1).scale == "linear"
