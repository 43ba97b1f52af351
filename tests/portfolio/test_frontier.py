import numpy as np
import pytest

from convexlab.portfolio import frontier
from portfolio.markets import BENCHMARK, LIMITS, TERMS
from portfolio.reference import Program


@pytest.mark.parametrize("limits", ["none", "groups", "turnover", "tracking"])
def test_no_portfolio_beats_a_point_of_the_frontier(limits):
    result = frontier(**TERMS, **LIMITS[limits], benchmark=BENCHMARK, points=7)
    assert result.success
    assert len(result.weights) == 7
    assert (np.diff(result.table["volatility"]) > 0).all()

    program = Program(LIMITS[limits])
    for point in result.table[1:].itertuples():
        best = program.highest_net_return(point.volatility)
        assert point.expected_return - point.cost == pytest.approx(best, abs=1e-6)


def test_a_frontier_without_a_choice_has_one_point():
    assert len(frontier(**TERMS, upper=1 / 8).table) == 1


@pytest.mark.parametrize("name", ["objective", "risk_aversion", "value"])
def test_the_terms_of_a_single_portfolio_are_refused(name):
    with pytest.raises(ValueError, match=f"frontier takes no '{name}'"):
        frontier(**TERMS, **{name: 1})
