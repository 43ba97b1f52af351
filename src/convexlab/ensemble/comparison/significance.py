"""Tests of whether a method's accuracy differs from the closed form's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from convexlab.core.checks import Array

BASELINE = "closed-form"


def corrected_t_test(differences: ArrayLike, folds: int) -> float:
    """Nadeau and Bengio's two-sided p-value, which allows for overlapping training sets."""
    values = np.asarray(differences, float)
    if (values := values[~np.isnan(values)]).size < 2:
        return 1.0
    variance = values.var(ddof=1) * (1 / values.size + 1 / (folds - 1))
    if variance < 1e-20:
        return float(abs(values.mean()) < 1e-9)
    return float(2 * stats.t.sf(abs(values.mean()) / np.sqrt(variance), values.size - 1))


def holm(p_values: ArrayLike) -> Array:
    values = np.asarray(p_values, float)
    order, adjusted = np.argsort(values, kind="stable"), np.empty(values.size)
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(values.size, 0, -1))
    return np.minimum(adjusted, 1.0)


def per_set_tests(scores: pd.DataFrame, methods: Sequence[str]) -> pd.DataFrame:
    """Test each method against the closed form on each set; Holm's family is the whole table."""
    rows = []
    for dataset, own in scores.groupby("dataset", sort=False):
        accuracy = own.pivot(index=["repeat", "fold"], columns="method", values="accuracy")
        for method in methods:
            gain = accuracy[method] - accuracy[BASELINE]
            rows.append(
                (dataset, method, gain.mean(), corrected_t_test(gain, own["fold"].nunique()))
            )
    tests = pd.DataFrame(rows, columns=["dataset", "method", "difference", "p"])
    return tests.assign(p_holm=holm(tests["p"]))


def over_sets(accuracy: pd.DataFrame, method: str) -> tuple[float, float]:
    """The paper's kind of test, on a row per data set: paired and two-sample p-values."""
    ours, baseline = accuracy[method], accuracy[BASELINE]
    if len(accuracy) < 2 or (ours - baseline).std() < 1e-9:
        return np.nan, np.nan
    return stats.ttest_rel(ours, baseline).pvalue, stats.ttest_ind(ours, baseline).pvalue
