"""The step rules."""

import numpy as np
import pytest

from convexlab import fixed_point as fp


def test_steps_with_a_finite_sum_are_refused():
    with pytest.raises(ValueError, match="power must be at most 1"):
        fp.Diminishing(power=2)


def test_armijo_gives_no_step_where_none_descends():
    # 1 is a subgradient of |x| at its minimum.
    assert fp.Armijo().search(lambda x: abs(x[0]), np.zeros(1), np.ones(1)) == 0
