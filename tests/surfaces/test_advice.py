import runpy

import pandas as pd
import pytest

from convexlab.surfaces.advice import Advice, Goal


@pytest.mark.slow
@pytest.mark.parametrize("truth", ["noise alone", "a bowl", "lopsided"])
def test_the_intervals_cover_the_truth(truth, root, monkeypatch):
    monkeypatch.syspath_prepend(root / "benchmarks")
    trial = runpy.run_path(root / "benchmarks/optimize_coverage.py")["trial"]
    means = pd.DataFrame([trial(1, truth, draw) for draw in range(20)]).mean()
    assert means["covered"] >= 0.85
    assert means["width"] < 6  # in standard deviations of the noise
    assert (means["cannot tell"] > 0.8) == (truth == "noise alone")


@pytest.mark.parametrize("maximize", [False, True])
def test_a_sections_band_runs_from_low_to_high(maximize):
    settings = pd.DataFrame({"a": [0.1, 0.3, 0.5, 0.7, 0.9, 0.5, 0.5]})
    goal = Goal(settings.min(), settings.max(), {}, maximize=maximize, method="quadratic")
    section = Advice(settings, pd.Series([1.0, 3.1, 4.0, 2.9, 1.2, 4.2, 3.8]), goal).section("a")
    assert (section["low"] < section["fit"]).all()
    assert (section["fit"] < section["high"]).all()
