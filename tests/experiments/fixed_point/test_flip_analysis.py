import numpy as np
import pandas as pd
import pytest

from convexlab.experiments.fixed_point.flip_analysis import mean_intervals, with_flips


@pytest.mark.parametrize("rate", [0.0, 0.002, 0.03, 0.15])
def test_the_intervals_for_flipped_folds_cover_their_mean_and_not_the_gaps(rate):
    rng = np.random.default_rng(0)
    usual = rng.normal(95, 1, 2000)
    flipped = rng.normal(5, 1, 2000 if rate else 0)
    intervals = mean_intervals(usual, flipped, rate, folds=10)

    is_flipped = rng.random((20_000, 10)) < rate
    means = rng.normal(np.where(is_flipped, 5, 95), 1).mean(axis=1)
    covered = np.any([(low <= means) & (means <= high) for low, high in intervals], axis=0)
    assert 0.94 <= covered.mean() <= 0.98

    between_the_humps = 90.5  # no flip gives 95, and one gives 86
    assert not any(low <= between_the_humps <= high for low, high in intervals)


def test_a_fold_is_flipped_by_its_own_vote():
    scores = pd.DataFrame(
        {
            "fold": [0, 0, 0, 1, 1, 1],
            "method": ["vote", "armijo", "closed-form"] * 2,
            "accuracy": [90, 40, 10, 70, 40, 10],
        }
    )
    assert np.flatnonzero(with_flips(scores)["flipped"]).tolist() == [1]
