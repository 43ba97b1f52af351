import pandas as pd
import pytest
from scipy import stats

from convexlab.experiments.fixed_point.analysis import over_sets


def test_the_t_test_over_sets_is_scipys_paired_one():
    accuracy = pd.DataFrame({"closed-form": [70.0, 60, 15], "other": [90.0, 85, 70]})
    paired_p, _ = over_sets(accuracy, "other")
    assert paired_p == pytest.approx(stats.ttest_1samp([20, 25, 55], 0).pvalue)
