import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexlab import fixed_point as fp

L1_BALL = fp.subgradient_projection(lambda x: np.abs(x).sum() - 1, np.sign)
SETS = {
    "orthant": (fp.orthant_projection(), lambda x: [x >= 0]),
    "box": (fp.box_projection([-1, 0, 0.5], 0.5), lambda x: [x >= [-1, 0, 0.5], x <= 0.5]),
    "half-space": (
        fp.halfspace_projection([1, 2, -1], -1),
        lambda x: [np.array([1, 2, -1]) @ x <= -1],
    ),
    "ball": (fp.ball_projection([1, 0, 0], 0.5), lambda x: [cp.norm(x - np.eye(3)[0]) <= 0.5]),
}
BOTH = fp.weighted_average([fp.orthant_projection(), L1_BALL], [0.3, 0.7])


def minimiser(objective, constraints):
    x = cp.Variable(3)
    cp.Problem(cp.Minimize(objective(x)), constraints(x)).solve(cp.CLARABEL)
    return x.value


def in_both(x):
    return [x >= 0, cp.norm1(x) <= 1]


@pytest.mark.parametrize("name", SETS)
def test_projections_agree_with_cvxpy(name):
    project, constraints = SETS[name]
    for point in 2 * np.random.default_rng(0).normal(size=(4, 3)):
        expected = minimiser(lambda x, point=point: cp.sum_squares(x - point), constraints)
        np.testing.assert_allclose(project(point), expected, atol=1e-4)


@given(st.lists(st.sampled_from([-3.0, -1e-9, 0.0, 0.5, 1.0, 1e6]), min_size=3, max_size=3))
def test_maps_never_move_away_from_a_fixed_point(point):
    fixed = np.array([0.5, 0.0, 0.5])
    for T in (L1_BALL, BOTH, fp.relaxation(BOTH, 0.2)):
        np.testing.assert_allclose(T(fixed), fixed)
        assert np.linalg.norm(T(point) - fixed) <= np.linalg.norm(point - fixed) * (1 + 1e-12)


def test_krasnoselskii_mann_ends_in_the_intersection():
    result = fp.krasnoselskii_mann(BOTH, [3, -2, 1])
    assert result.success
    assert result.nit < 1000
    assert result.x.min() > -1e-7
    assert np.abs(result.x).sum() < 1 + 1e-7


def test_krasnoselskii_mann_settles_a_rotation_that_plain_iteration_does_not():
    np.testing.assert_allclose(
        fp.krasnoselskii_mann(lambda x: [-x[1], x[0]], [1, 1]).x, 0, atol=1e-7
    )


def test_halpern_finds_the_nearest_fixed_point():
    start = np.array([1.0, -1.0, 0.6])
    result = fp.halpern(BOTH, start, tol=1e-3)
    assert result.success
    np.testing.assert_allclose(
        result.x, minimiser(lambda x: cp.sum_squares(x - start), in_both), atol=1e-2
    )


def test_hybrid_steepest_descent_minimises_over_the_fixed_points():
    scales, aim = np.array([1.0, 2.0, 3.0]), np.array([1.0, -0.5, 0.7])
    result = fp.hybrid_steepest_descent(
        BOTH,
        lambda x: scales @ (x - aim) ** 2 / 2,
        lambda x: scales * (x - aim),
        [0, 0, 0],
        tol=1e-3,
    )
    assert result.success
    np.testing.assert_allclose(
        result.x, minimiser(lambda x: scales @ (x - aim) ** 2, in_both), atol=1e-2
    )


ANCHORS = np.array([[1.0, -1.0, 0.2], [0.6, 0.5, 1.0]])
FUNS = [lambda x, a=a: np.abs(x - a).sum() + (x - a) @ (x - a) for a in ANCHORS]
SLOPES = [lambda x, a=a: np.sign(x - a) + 2 * (x - a) for a in ANCHORS]
MAPS = [fp.orthant_projection(), L1_BALL]


@pytest.mark.parametrize(
    ("order", "step", "allowed"),
    [
        ("cyclic", fp.Diminishing(), 0.01),
        ("stochastic", fp.Diminishing(), 0.05),
        ("cyclic", 1e-3, 0.04),
    ],
)
def test_algorithm_3_1_approaches_the_cvxpy_optimum(order, step, allowed):
    expected = minimiser(
        lambda x: sum(cp.norm1(x - a) + cp.sum_squares(x - a) for a in ANCHORS), in_both
    )
    result = fp.incremental_subgradient(
        MAPS, FUNS, SLOPES, [0, 0, 0], step=step, order=order, tol=0, max_iter=4000, rng=0
    )
    np.testing.assert_allclose(result.x, expected, atol=allowed)


def test_armijo_steps_solve_a_consistent_system():
    rows, solution = np.array([[1.0, 2, 0], [0, 1, 3], [2, 0, 1]]), np.array([0.2, 0.3, 0.1])
    funs = [lambda x, a=a: (a @ (x - solution)) ** 2 / 2 for a in rows]
    slopes = [lambda x, a=a: a @ (x - solution) * a for a in rows]
    result = fp.incremental_subgradient(BOTH, funs, slopes, [0, 0, 0], step=fp.Armijo(), tol=1e-7)
    assert result.success
    np.testing.assert_allclose(result.x, solution, atol=1e-6)


def test_the_bounding_projection_holds_a_run_that_would_diverge():
    arguments = (lambda x: x, FUNS, SLOPES, [0, 0, 0])
    with pytest.raises(ValueError, match="diverge"):
        fp.incremental_subgradient(*arguments, step=50.0)
    result = fp.incremental_subgradient(
        *arguments, step=50.0, bound=fp.ball_projection(0, 2), max_iter=200
    )
    assert np.linalg.norm(result.x) == pytest.approx(2)


def test_the_stochastic_order_depends_on_rng_alone():
    def run(seed):
        return fp.incremental_subgradient(
            MAPS, FUNS, SLOPES, [0, 0, 0], order="stochastic", max_iter=30, rng=seed
        ).x.tolist()

    assert run(1) == run(1) != run(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: fp.subgradient_projection(lambda x: 1.0, np.zeros_like)([1.0]),
            "level set is empty",
        ),
        (lambda: fp.halfspace_projection([0, 0], 1), "normal must not be zero"),
        (lambda: fp.box_projection(1, 0), "infeasible bounds"),
        (lambda: fp.weighted_average(MAPS, [1, 0]), "weights must be positive"),
        (lambda: fp.relaxation(BOTH, 1), "alpha must lie strictly between"),
        (lambda: fp.Diminishing(power=2), "power must be at most 1"),
        (lambda: fp.krasnoselskii_mann(lambda x: x[:1], [1, 2]), r"T\(x\) must be of shape"),
        (
            lambda: fp.incremental_subgradient(MAPS * 2, FUNS, SLOPES, [0, 0, 0]),
            "maps must be one map",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


APART = [fp.ball_projection([0, 0], 1), fp.halfspace_projection([-1, 0], -2)]


@pytest.mark.parametrize("options", [{}, {"tol": 1e-2}, {"rtol": 1e-2}], ids=str)
@pytest.mark.parametrize(
    "solve",
    [
        fp.krasnoselskii_mann,
        fp.halpern,
        lambda T, x0, **k: fp.hybrid_steepest_descent(T, lambda x: x @ x / 2, np.array, x0, **k),
        lambda T, x0, **k: fp.incremental_subgradient(
            T, [lambda x: x @ x / 2], [np.array], x0, **k
        ),
    ],
    ids=["Krasnosel'skii-Mann", "Halpern", "hybrid", "incremental"],
)
def test_sets_that_do_not_meet_are_no_success(solve, options):
    nested = fp.relaxation(fp.weighted_average([APART[0], fp.weighted_average(APART[1:])]), 0.1)
    result = solve(nested, [1.0, 0.2], max_iter=3000, **options)
    assert not result.success
    assert "no common fixed point" in result.message
    np.testing.assert_allclose(result.violations, 0.5, atol=0.02)


def test_a_part_with_little_weight_still_counts():
    T = fp.weighted_average([fp.orthant_projection(), APART[0]], [1 - 1e-12, 1e-12])
    result = fp.krasnoselskii_mann(T, [3.0, 4.0], tol=1e-8, max_iter=100)
    assert not result.success
    np.testing.assert_allclose(result.violations, [0, 4], atol=1e-6)


def test_a_weak_map_is_not_taken_to_be_at_rest():
    assert not fp.krasnoselskii_mann(lambda x: x - 1e-10 * (x - 5), [1.0], max_iter=100).success


@pytest.mark.parametrize("size", [1e-200, 1e-9, 1e9, 1e200])
def test_the_size_of_a_row_does_not_matter(size):
    normal = size * np.array([3.0, 4.0])
    for T in (
        fp.halfspace_projection(normal, 5 * size),
        fp.subgradient_projection(lambda x: normal @ x - 5 * size, lambda x: normal),
    ):
        np.testing.assert_allclose(T([3, 4]), [0.6, 0.8])


@pytest.mark.parametrize("options", [{}, {"tol": 1e-3}], ids=str)
def test_a_kink_that_stops_armijo_steps_is_no_solution(options):
    """Against the subgradient the function rises, though along the kink it falls."""
    fun, slope = (
        lambda x: 5 * abs(x[0]) + abs(x[1] - 1),
        lambda x: [5 if x[0] >= 0 else -5, np.sign(x[1] - 1)],
    )
    problem = (fp.box_projection(-3, 3), [fun], [slope], [0.0, -1.0])
    stalled = fp.incremental_subgradient(*problem, step=fp.Armijo(), **options)
    assert not stalled.success
    assert "stalled" in stalled.message
    result = fp.incremental_subgradient(*problem, max_iter=30_000, **options)
    assert result.success
    np.testing.assert_allclose(result.x, [0, 1], atol=2e-3)


def test_a_cycle_of_long_steps_is_no_solution():
    funs = [lambda x, a=a: (x[0] - a) ** 2 / 2 for a in (1, 5)]
    slopes = [lambda x, a=a: x - a for a in (1, 5)]
    for step in (0.5, fp.Armijo()):
        assert not fp.incremental_subgradient(np.array, funs, slopes, [0.0], step=step).success


def test_a_solution_of_zero_is_found():
    result = fp.halpern(fp.orthant_projection(), [-0.1, -0.2])
    assert result.success
    assert result.x.tolist() == [0, 0]
