"""Success means the same in any units and from any start."""

import numpy as np
import pytest
from scipy.optimize import nnls

from convexlab import splitting as sp
from convexlab.splitting._optimality import Optimality, Point, RunSizes

RNG = np.random.default_rng(0)
A = RNG.normal(size=(30, 12)) / 5
B = A @ RNG.normal(0.2, 0.5, 12) + 0.2 * RNG.normal(size=30)
FREE = sp.Box(-np.inf, np.inf)


def is_right_or_no_success(result, solution):
    return not result.success or np.abs(result.x - solution).max() < 1e-4 * np.abs(solution).max()


@pytest.mark.parametrize("size", [1e3, 1e5, 1e9])
def test_a_large_column_does_not_hide_the_others(size):
    design = np.c_[size * (1 + np.abs(A[:, 0])), A[:, 1:]]
    solution = np.arange(1.0, 13)
    kernel = sp.Euclidean(np.linalg.norm(design, 2) ** 2)
    g = sp.SquaredDistance(design @ solution)
    result = sp.npcpm(FREE, g, design, kernel_x=kernel, max_iter=3000)
    assert is_right_or_no_success(result, solution)
    assert result.success == (result.optimality <= 1e-8)


def test_a_tiny_a_is_unsolved_until_the_kernel_suits_it():
    g = sp.SquaredDistance(B)
    solution = 1e9 * np.linalg.lstsq(A, B)[0]
    assert "rescale" in sp.npcpm(FREE, g, 1e-9 * A, max_iter=1000).message
    result = sp.npcpm(FREE, g, 1e-9 * A, kernel_x=sp.Euclidean(1e-18))
    assert result.success
    assert is_right_or_no_success(result, solution)


@pytest.mark.parametrize("distance", [0, 1e9])
@pytest.mark.parametrize(
    ("f", "b", "solution"),
    [
        (sp.NonNegative(), B, nnls(A, B)[0]),
        (FREE, A @ np.ones(12), np.ones(12)),
        (sp.L1(100.0), B, np.zeros(12)),
        (FREE, 0.0, np.zeros(12)),
    ],
    ids=["ordinary", "y is zero", "x is zero", "both are"],
)
def test_the_start_does_not_change_the_accuracy(f, b, solution, distance):
    result = sp.npcpm(f, sp.SquaredDistance(b), A, x0=np.full(12, distance))
    assert result.success
    np.testing.assert_allclose(result.x, solution, atol=1e-6)


def test_a_constraint_in_small_units_is_not_ignored():
    rows = np.array([[1.0, 0], [1e-12, 1e-12]])
    g = sp.Box(-np.inf, [5, 1e-12])
    result = sp.npcpm(sp.SquaredDistance([2, 2]), g, rows, max_iter=1000)
    assert is_right_or_no_success(result, np.full(2, 0.5))


class Degenerate(sp.Function):
    """x'Px / 2 for a singular P, whose prox fails at a very long step."""

    P = A[:5].T @ A[:5]

    def value(self, x):
        return x @ self.P @ x / 2

    def prox(self, point, step):
        return np.linalg.solve(np.eye(12) + step * self.P, point)


def test_a_users_prox_is_confirmed_with_steps_that_it_can_take():
    result = sp.npcpm(Degenerate(), sp.Box(-1e3, 1e3), A, x0=np.ones(12))
    assert result.success
    assert abs(result.fun) < 1e-15


def test_a_zero_multiplier_is_rechecked_against_the_true_image():
    # The fit misses by 1 in 1e9. That is within tol of the entry, but z hides it.
    b = np.array([1e9])
    optimality = Optimality(FREE, sp.SquaredDistance(b), np.eye(1), tol=1e-8)
    run = RunSizes(largest_x=1e9, largest_y=1.0, step_x=1.0, step_z=1.0)

    flattered = Point(x=b + 1, z=b, y=np.zeros(1))
    assert optimality._best_candidate(flattered, run).error <= 1e-8
    assert optimality.judge(flattered, run, run).error > 1e-8
    assert optimality.judge(Point(x=b, z=b, y=np.zeros(1)), run, run).error <= 1e-8
