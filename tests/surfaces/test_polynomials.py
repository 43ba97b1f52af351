from functools import partial

import numpy as np
import pytest

from convexlab.surfaces.polynomials import LocalQuadratic, Quadratic, second_order_terms

POINTS = np.random.default_rng(0).uniform(-1, 1, (60, 2))
PAIRS = second_order_terms(POINTS, interactions=True)


def bowl(points):
    a, b = points.T
    return 1 + a - b + a**2 + a * b + 2 * b**2


@pytest.mark.parametrize("fit", [partial(Quadratic, PAIRS), partial(LocalQuadratic, PAIRS, 30)])
def test_a_quadratic_without_noise_is_recovered(fit):
    surface = fit(POINTS, bowl(POINTS))
    elsewhere = POINTS[:5] / 2
    assert surface.mean(elsewhere) == pytest.approx(bowl(elsewhere), abs=1e-4)
    assert surface.covariance(elsewhere) == pytest.approx(0, abs=1e-8)


def test_the_levels_of_a_category_get_no_squares_and_no_product():
    number = POINTS[:, 0]
    is_first_level = POINTS[:, 1] > 0
    points = np.column_stack([number, is_first_level, ~is_first_level])
    assert second_order_terms(points, interactions=True).tolist() == [[0, 0], [0, 1], [0, 2]]
