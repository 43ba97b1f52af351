"""The statistics behind the choice of rule."""

import pandas as pd
import pytest

from convexlab.experiments.barzilai_borwein.choice import ADAPTIVE, CG, CHECKED_ON, CHOSEN_ON, PLAIN
from convexlab.experiments.barzilai_borwein.smooth_analysis import best_fixed_rule, held_out_counts


def test_the_best_fixed_rule_is_chosen_without_the_problems_held_out():
    iterations = {
        PLAIN: {CHOSEN_ON: 100, CHECKED_ON: 100},
        "good at first": {CHOSEN_ON: 50, CHECKED_ON: 200},
        "good later": {CHOSEN_ON: 80, CHECKED_ON: 10},
        ADAPTIVE: {CHOSEN_ON: 20, CHECKED_ON: 20},
        CG: {CHOSEN_ON: 5, CHECKED_ON: 5},
    }
    counts = pd.DataFrame(iterations).unstack().rename_axis(["rule", "use"])
    counts = counts.reset_index(name="iterations")

    assert best_fixed_rule(counts) == "good at first"
    assert held_out_counts(counts)["good at first"] == pytest.approx(2)
