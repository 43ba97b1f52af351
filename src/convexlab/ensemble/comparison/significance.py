"""Tests of whether a method's accuracy differs from the closed form's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from convexlab.core.checks import Array

# The method against which the others are tested.
BASELINE = "closed-form"

# The significance level, which is also the paper's.
LEVEL = 0.05

# Accuracies in per cent that differ by less than this differ by rounding alone.
SAME_ACCURACY = 1e-9

# Below this variance the differences are all equal but for rounding, and t is not defined.
_NO_VARIANCE = 1e-20


def corrected_t_test(differences: ArrayLike, folds: int) -> float:
    """Return the two-sided p-value of Nadeau and Bengio's corrected resampled t-test.

    The training sets of a cross-validation overlap. So the variance of the mean of n differences
    is taken as ``s^2 (1 / n + 1 / (folds - 1))`` in place of ``s^2 / n``. NaN is left out.
    """
    values = np.asarray(differences, float)
    values = values[~np.isnan(values)]
    if values.size < 2:
        return 1.0

    distance = abs(values.mean())
    variance = values.var(ddof=1) * (1 / values.size + 1 / (folds - 1))
    if variance < _NO_VARIANCE:
        return 1.0 if distance < SAME_ACCURACY else 0.0
    return float(2 * stats.t.sf(distance / np.sqrt(variance), values.size - 1))


def holm(p_values: ArrayLike) -> Array:
    """Return the p-values adjusted by Holm's step-down method, in the order given."""
    values = np.asarray(p_values, float)
    order = np.argsort(values, kind="stable")
    tests_left = np.arange(values.size, 0, -1)
    adjusted = np.empty(values.size)
    adjusted[order] = np.maximum.accumulate(values[order] * tests_left)
    return np.minimum(adjusted, 1.0)


def per_set_tests(scores: pd.DataFrame, methods: Sequence[str]) -> pd.DataFrame:
    """Test each method against the closed form on each data set, and return a row for each test.

    `scores` has the columns dataset, repeat, fold, method and accuracy. The result has dataset,
    method, the mean `difference`, `p` and `p_holm`. Holm's family is the whole table.
    """
    rows = []
    for dataset, set_scores in scores.groupby("dataset", sort=False):
        accuracy = set_scores.pivot(index=["repeat", "fold"], columns="method", values="accuracy")
        folds = set_scores["fold"].nunique()
        for method in methods:
            gain = accuracy[method] - accuracy[BASELINE]
            rows.append((dataset, method, gain.mean(), corrected_t_test(gain, folds)))

    tests = pd.DataFrame(rows, columns=["dataset", "method", "difference", "p"])
    return tests.assign(p_holm=holm(tests["p"]))
