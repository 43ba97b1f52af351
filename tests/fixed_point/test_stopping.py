"""Iterates can come to rest at a point that is no solution. That must not be called a success."""

import numpy as np
import pytest

from convexlab import fixed_point as fp

# Two sets that lie a distance of 1 apart.
DISC = fp.ball_projection([0, 0], 1)
HALF_PLANE = fp.halfspace_projection([-1, 0], -2)


def half_square(x):
    return x @ x / 2


def hybrid(T, x0, **options):
    return fp.hybrid_steepest_descent(T, half_square, np.array, x0, **options)


def incremental(T, x0, **options):
    return fp.incremental_subgradient(T, [half_square], [np.array], x0, **options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        pytest.param({"tol": 1e-2}, marks=pytest.mark.slow),
        pytest.param({"rtol": 1e-2}, marks=pytest.mark.slow),
    ],
    ids=str,
)
@pytest.mark.parametrize("solve", [fp.krasnoselskii_mann, fp.halpern, hybrid, incremental])
def test_sets_that_do_not_meet_are_no_success(solve, options):
    nested = fp.relaxation(fp.weighted_average([DISC, fp.weighted_average([HALF_PLANE])]), 0.1)
    result = solve(nested, [1.0, 0.2], max_iter=3000, **options)
    assert not result.success
    assert "no common fixed point" in result.message
    np.testing.assert_allclose(result.violations, 0.5, atol=0.02)


def test_a_part_with_little_weight_still_counts():
    T = fp.weighted_average([fp.orthant_projection(), DISC], [1 - 1e-12, 1e-12])
    result = fp.krasnoselskii_mann(T, [3.0, 4.0], tol=1e-8, max_iter=100)
    assert not result.success
    np.testing.assert_allclose(result.violations, [0, 4], atol=1e-6)


def test_a_weak_map_is_not_taken_to_be_at_rest():
    result = fp.krasnoselskii_mann(lambda x: x - 1e-10 * (x - 5), [1.0], max_iter=100)
    assert not result.success


@pytest.mark.parametrize("options", [{}, {"tol": 1e-3}], ids=str)
def test_a_kink_that_stops_armijo_steps_is_no_solution(options):
    """Against the subgradient the function rises, though along the kink it falls."""

    def fun(x):
        return 5 * abs(x[0]) + abs(x[1] - 1)

    def subgradient(x):
        return [5 if x[0] >= 0 else -5, np.sign(x[1] - 1)]

    problem = (fp.box_projection(-3, 3), [fun], [subgradient], [0.0, -1.0])
    stalled = fp.incremental_subgradient(*problem, step=fp.Armijo(), **options)
    assert not stalled.success
    assert "stalled" in stalled.message

    result = fp.incremental_subgradient(*problem, max_iter=30_000, **options)
    assert result.success
    np.testing.assert_allclose(result.x, [0, 1], atol=2e-3)


@pytest.mark.parametrize("step", [0.5, fp.Armijo()], ids=["constant", "Armijo"])
def test_a_cycle_of_long_steps_is_no_solution(step):
    funs = [lambda x, a=a: (x[0] - a) ** 2 / 2 for a in (1, 5)]
    gradients = [lambda x, a=a: x - a for a in (1, 5)]
    result = fp.incremental_subgradient(np.array, funs, gradients, [0.0], step=step)
    assert not result.success


def test_a_solution_of_zero_is_found():
    result = fp.halpern(fp.orthant_projection(), [-0.1, -0.2])
    assert result.success
    assert result.x.tolist() == [0, 0]
