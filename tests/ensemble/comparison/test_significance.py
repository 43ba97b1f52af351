import numpy as np
import pytest
from scipy import stats

from convexlab.ensemble.comparison.significance import corrected_t_test, holm


def test_the_corrected_t_test_inflates_the_plain_ones_variance():
    differences = np.random.default_rng(0).normal(1, 2, 30)
    t = stats.ttest_1samp(differences, 0).statistic / np.sqrt(1 + 30 / 9)
    assert corrected_t_test(differences, folds=10) == pytest.approx(2 * stats.t.sf(abs(t), 29))


def test_equal_differences_are_significant_unless_they_are_zero():
    assert corrected_t_test(np.zeros(10), folds=10) == 1
    assert corrected_t_test(np.ones(10), folds=10) == 0


def test_holms_adjustment():
    adjusted = holm([0.01, 0.04, 0.03, 0.005, 0.6])
    assert adjusted.tolist() == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.6])
