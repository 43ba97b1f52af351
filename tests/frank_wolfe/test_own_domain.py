"""A domain that the user wrote cannot make a wrong answer pass for a success."""

import numpy as np
import pytest

from convexlab.frank_wolfe import Domain, frank_wolfe

AIM = np.array([2.0, 0.25])


def distance(x):
    return (x - AIM) @ (x - AIM), 2 * (x - AIM)


class Square(Domain):
    """The square |x| <= 1, whose search returns `reach` times the right corner."""

    center = np.zeros(2)

    def __init__(self, reach):
        self.reach = reach

    def minimize_linear(self, slope):
        return -self.reach * np.sign(slope)

    def contains(self, x):
        return np.abs(x).max() <= 1


@pytest.mark.parametrize("center", [(0.0, 0.0), (-1.0, -1.0)], ids=["inner", "highest"])
def test_a_search_that_maximises_is_refused(center):
    square = Square(reach=-1)
    square.center = np.array(center)
    with pytest.raises(ValueError, match="check its sign"):
        frank_wolfe(distance, True, square)


def test_a_search_that_leaves_the_domain_gives_no_success():
    result = frank_wolfe(distance, True, Square(reach=1.5), steps="pairwise")
    assert not result.success
    assert "does not meet the constraints" in result.message


def test_a_point_outside_only_by_rounding_is_a_success():
    result = frank_wolfe(distance, True, Square(reach=1 + 1e-15), steps="pairwise")
    assert result.success
    assert result.x == pytest.approx([1, 0.25], abs=1e-2)
