"""Finding the columns that have a fixed total."""

import numpy as np
import pandas as pd

from convexlab.readers.samples.mixtures import Mixture, find_mixture


def test_independent_settings_whose_sum_stays_near_100_are_no_mixture():
    runs = np.random.default_rng(0).uniform([98.5, 0.5], [99.5, 1.5], (20, 2))
    assert find_mixture(pd.DataFrame(runs, columns=["heat", "dose"])) is None


def test_shares_in_whole_per_cent_are_a_mixture_though_one_is_small():
    shares = np.random.default_rng(0).dirichlet([20, 20, 1], 20)
    runs = pd.DataFrame(100 * shares, columns=["oil", "wax", "salt"]).round()
    assert find_mixture(runs) == Mixture(["oil", "wax", "salt"], 100)
