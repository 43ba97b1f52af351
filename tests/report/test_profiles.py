"""Performance profiles."""

import numpy as np
import pandas as pd

from convexlab.report.profiles import performance_profiles


def test_a_profile_counts_failures_among_all_problems():
    costs = pd.DataFrame({"a": [1.0, 6.0, 2.0, np.nan], "b": [2.0, 2.0, np.nan, np.nan]})

    profiles = performance_profiles(costs)

    np.testing.assert_array_equal(profiles["a"], [[1, 1, 1, 3, 6], [0, 25, 50, 75, 75]])
    np.testing.assert_array_equal(profiles["b"], [[1, 1, 2, 6], [0, 25, 50, 50]])


def test_a_solver_that_solves_nothing_stays_at_zero():
    costs = pd.DataFrame({"a": [1.0, 2.0], "b": np.nan})

    _, shares = performance_profiles(costs)["b"]

    np.testing.assert_array_equal(shares, [0, 0])
