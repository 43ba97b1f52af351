"""The table of costs, on a schedule small enough to work out by hand."""

import numpy as np
import pytest

from convexlab.simplex.costs import cost_by_coordinate, cost_schedule, total_cost, within_bounds

# A unit costs 1 to buy and 2 to sell, and beyond a trade of 0.1 it costs 3 and 5.
SCHEDULE = cost_schedule(np.full(5, 0.2), weight=1.0, sell_weight=2.0, tiers=[(0.1, 3.0, 5.0)])


def test_each_unit_of_a_trade_costs_the_rate_of_its_tier():
    x = np.array([0.0, 0.15, 0.2, 0.25, 0.4])
    expected = [0.1 * 2 + 0.1 * 5, 0.05 * 2, 0, 0.05 * 1, 0.1 * 1 + 0.1 * 3]
    assert cost_by_coordinate(x, SCHEDULE) == pytest.approx(expected)
    assert total_cost(x, *SCHEDULE) == pytest.approx(sum(expected))


def test_a_piece_beyond_a_bound_has_no_length():
    knots, slopes = within_bounds(SCHEDULE, lower=0.15, upper=1.0)
    assert knots[:, 0] == pytest.approx([0.15, 0.15, 0.2, 0.3, 1.0])
    assert slopes[:, 0].tolist() == [-5, -2, 1, 3]
