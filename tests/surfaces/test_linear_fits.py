import numpy as np
import pandas as pd
import pytest

from convexlab.errors import ExplainedError
from convexlab.surfaces.linear_fits import cases, search
from convexlab.surfaces.measurements import Measurements


@pytest.fixture
def runs():
    rng = np.random.default_rng(0)
    settings = pd.DataFrame(rng.dirichlet(np.ones(3), 30), columns=list("abc"))
    settings["heat"] = rng.uniform(20, 80, 30)
    return Measurements("log", settings, settings @ np.array([3, 1, 2, -0.01]))


@pytest.mark.slow
def test_only_the_shares_keep_their_total(runs):
    (case,) = cases(runs, lambda numbers: (numbers.min(), numbers.max()), None, print)
    *shares, heat = search(case, maximize=False, neighbors=30).result.x
    assert sum(shares) == pytest.approx(1)
    assert heat == pytest.approx(runs.settings["heat"].max(), rel=0.01)


@pytest.mark.slow
def test_bounds_that_leave_no_mixture_are_named(runs):
    with pytest.raises(ExplainedError, match="--bounds leave no mixture"):
        list(cases(runs, lambda numbers: (numbers.max(), numbers.max()), None, print))
