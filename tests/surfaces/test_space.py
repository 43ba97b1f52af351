import numpy as np
import pandas as pd
import pytest

from convexlab.surfaces.space import Space


def test_a_case_keeps_its_levels_and_lacks_what_does_not_apply():
    settings = pd.DataFrame(
        {"kind": ["tree", "tree", "line"], "depth": [2, 9, np.nan], "rate": [0.1, 0.2, 0.3]}
    )
    numbers = settings[["depth", "rate"]]
    space = Space(settings, numbers.min(), numbers.max(), {})
    assert space.case_of[0] == space.case_of[1] != space.case_of[2]

    trees = space.random_points(row=0, count=50)
    lines = space.random_points(row=2, count=50)
    assert set(space.decode(trees)[:, 0]) == set(range(2, 10))
    assert not lines[:, 0].any()
    assert (lines[:, 2:] == space.points[2, 2:]).all()


def test_a_mixture_keeps_its_total_and_its_bounds():
    shares = pd.DataFrame(100 * np.random.default_rng(0).dirichlet(np.ones(3), 20))
    space = Space(shares, pd.Series([10, 0, 0]), pd.Series([50, 100, 100]), {})
    line = space.line_through(space.points[0], row=0, coordinate=1, count=9)
    for points in (line, space.random_points(row=0, count=50)):
        values = space.decode(points)
        assert values.sum(axis=1) == pytest.approx(100)
        assert space.encode(values) == pytest.approx(points)
