import runpy

import pandas as pd
import pytest


@pytest.mark.slow
@pytest.mark.parametrize("truth", ["noise alone", "a bowl", "lopsided"])
def test_the_intervals_cover_the_truth(truth, root, monkeypatch):
    monkeypatch.syspath_prepend(root / "benchmarks")
    trial = runpy.run_path(root / "benchmarks/optimize_coverage.py")["trial"]
    means = pd.DataFrame([trial(1, truth, draw) for draw in range(20)]).mean()
    assert means["covered"] >= 0.85
    assert means["width"] < 6  # in standard deviations of the noise
    assert (means["cannot tell"] > 0.8) == (truth == "noise alone")
