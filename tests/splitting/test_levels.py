"""Data on a large level give the answer of the centred problem, or no success."""

from functools import cache

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import isotonic_regression
from scipy.sparse.linalg import aslinearoperator

from convexlab import splitting as sp

RNG = np.random.default_rng(0)
FREE = sp.L1(0)

SIGNAL = np.repeat([0, 1, 0.3, 2], 10) + 0.1 * RNG.normal(size=40)
DIFFERENCES = np.diff(np.eye(40), axis=0)

# Shares of the period, in binary fractions, so that each clock below holds them exactly.
PHASE = np.arange(64) / 64
READINGS = 5 * PHASE + RNG.normal(size=64)
ONES = np.ones(64)
CLOCKS = {
    "years": (2000, 32),
    "dates": (45000, 64),
    "an hour": (1.7e9, 4096),
    "a second": (1.7e9, 1),
}


class Huber(sp.Function):
    def value(self, z):
        misfit = np.abs(z - READINGS)
        return np.where(misfit < 1, misfit**2 / 2, misfit - 0.5).sum()

    def prox(self, point, step):
        return point - step * np.clip((point - READINGS) / (1 + step), -1, 1)


LOSSES = {
    "squares": (sp.SquaredDistance(READINGS), lambda misfit: cp.sum_squares(misfit) / 2),
    "deviations": (sp.L1Distance(READINGS), cp.norm1),
    "own Huber": (Huber(), lambda misfit: cp.sum(cp.huber(misfit)) / 2),
    "smooth Huber": (
        sp.Smooth(Huber().value, lambda z: np.clip(z - READINGS, -1, 1)),
        lambda misfit: cp.sum(cp.huber(misfit)) / 2,
    ),
}


def minimum(objective, *constraints):
    return cp.Problem(cp.Minimize(objective), list(constraints)).solve(cp.CLARABEL)


def least_squares(A, b):
    return ((A @ np.linalg.lstsq(A, b)[0] - b) ** 2).sum() / 2


@cache
def best_line(loss, penalty=0.0, steepest=100.0):
    line = cp.Variable(2)
    misfit = line[0] + line[1] * PHASE - READINGS
    return minimum(LOSSES[loss][1](misfit) + penalty * cp.abs(line[1]), cp.abs(line[1]) <= steepest)


@cache
def least_variation():
    x = cp.Variable(40)
    return minimum(cp.sum_squares(x - SIGNAL) / 2 + 0.5 * cp.norm1(DIFFERENCES @ x))


def design(clock):
    start, period = CLOCKS[clock]
    return np.c_[ONES, start + period * PHASE]


def assert_solved(result, optimum, rel=1e-5):
    assert result.success
    assert result.fun == pytest.approx(optimum, rel=rel)


@pytest.mark.parametrize("solve", [sp.minimize_composite, sp.npcpm])
@pytest.mark.parametrize(("level", "rel"), [(1e3, 1e-6), (6.4e6, 1e-6), (1e9, 1e-5), (1e12, 1e-3)])
def test_total_variation_on_a_level(solve, level, rel):
    result = solve(sp.SquaredDistance(SIGNAL + level), sp.L1(0.5), DIFFERENCES)
    assert_solved(result, least_variation(), rel)
    x = result.x - level
    at_x = ((x - SIGNAL) ** 2).sum() / 2 + 0.5 * np.abs(np.diff(x)).sum()
    assert at_x == pytest.approx(least_variation(), rel=rel)
    assert result.get("gap", 0.0) < rel * result.fun


def test_a_constraint_on_a_level():
    result = sp.minimize_composite(sp.SquaredDistance(SIGNAL + 1e9), sp.NonNegative(), DIFFERENCES)
    assert result.success
    np.testing.assert_allclose(result.x - 1e9, isotonic_regression(SIGNAL).x, atol=1e-5)


def test_a_level_that_differs_from_entry_to_entry():
    A = np.random.default_rng(1).integers(-3, 4, (40, 5)).astype(float)
    level = 1e9 * np.arange(5)
    result = sp.minimize_composite(FREE, sp.SquaredDistance(A @ level + SIGNAL), A)
    assert result.success
    np.testing.assert_allclose(result.x - level, np.linalg.lstsq(A, SIGNAL)[0], atol=1e-5)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("loss", LOSSES)
def test_a_line_fitted_to_a_clock(loss, clock):
    result = sp.minimize_composite(FREE, LOSSES[loss][0], design(clock), max_iter=5000)
    assert_solved(result, best_line(loss))
    assert result.gap >= result.fun - best_line(loss) * (1 + 1e-7)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("loss", ["squares", "deviations"])
def test_a_penalty_or_a_bound_on_the_slope(loss, clock):
    g = LOSSES[loss][0]
    A = design(clock)
    _, period = CLOCKS[clock]
    assert_solved(sp.minimize_composite(sp.L1([0, 3 * period]), g, A), best_line(loss, penalty=3))

    limit = np.array([np.inf, 2 / period])
    assert_solved(sp.minimize_composite(sp.Box(-limit, limit), g, A), best_line(loss, steepest=2))
    assert_solved(sp.minimize_composite(sp.Box(-1e13, 1e13), g, A), best_line(loss))


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_bound_in_a_row_of_its_own_hides_no_level(clock):
    g = sp.Stacked([(sp.SquaredDistance(READINGS), 64), (sp.NonNegative(), 1)])
    result = sp.minimize_composite(FREE, g, np.r_[design(clock), [[0, 1]]])
    assert_solved(result, best_line("squares"))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, aslinearoperator])
def test_times_beside_groups_that_sum_to_the_ones(form):
    groups = np.eye(4)[np.arange(64) % 4]
    A = np.c_[design("an hour"), groups]
    result = sp.minimize_composite(FREE, sp.SquaredDistance(READINGS), form(A))
    assert_solved(result, least_squares(np.c_[PHASE, groups], READINGS))


def test_times_among_more_columns_than_rows():
    others = np.random.default_rng(1).normal(size=(64, 100))
    f = sp.L1(np.r_[0, 0, np.full(100, 10)])
    A = np.c_[design("a second"), others]
    x = cp.Variable(102)
    misfit = np.c_[ONES, PHASE, others] @ x - READINGS
    optimum = minimum(cp.sum_squares(misfit) / 2 + 10 * cp.norm1(x[2:]))
    assert_solved(sp.minimize_composite(f, sp.SquaredDistance(READINGS), A), optimum)


def test_a_cubic_in_years():
    result = sp.minimize_composite(
        FREE, sp.SquaredDistance(READINGS), np.vander(1960 + np.arange(64.0), 4)
    )
    assert_solved(result, least_squares(np.vander(PHASE, 4), READINGS))


def test_a_large_constant_in_the_objective_hides_no_error():
    g = sp.SquaredDistance(np.r_[READINGS, 1e7])
    result = sp.minimize_composite(FREE, g, np.r_[design("an hour"), [[0, 0]]])
    assert result.success
    assert 4096 * result.x[1] == pytest.approx(np.polyfit(PHASE, READINGS, 1)[0], rel=1e-5)


@pytest.mark.parametrize("max_iter", [3, 150, 215, 240])
def test_a_run_that_is_cut_short_is_no_worse_than_its_start(max_iter):
    g = sp.L1Distance(READINGS)
    A = design("dates")
    start = np.linalg.lstsq(A, READINGS)[0]
    result = sp.minimize_composite(FREE, g, A, x0=start, max_iter=max_iter)
    assert result.fun == g.value(A @ result.x)
    assert result.fun <= g.value(A @ start)


def test_too_many_columns_end_with_advice_that_works():
    rng = np.random.default_rng(1)
    groups = sparse.vstack([sparse.eye_array(1600)] * 3)
    times = 1.7e9 + rng.random((4800, 1))
    g = sp.SquaredDistance(5 * (times[:, 0] - 1.7e9) + rng.normal(size=4800))
    result = sp.minimize_composite(FREE, g, sparse.hstack([groups, times]), max_iter=500)
    assert not result.success
    assert "column 1600" in result.message

    result = sp.minimize_composite(FREE, g, sparse.hstack([groups, times - times.mean()]))
    assert result.success
    assert result.x[-1] == pytest.approx(5, abs=0.3)


def test_npcpm_takes_no_flat_line_for_a_fit_to_unix_times():
    A = design("a second")
    kernel = sp.Euclidean(np.linalg.norm(A, 2) ** 2)
    result = sp.npcpm(FREE, sp.SquaredDistance(READINGS), A, kernel_x=kernel, max_iter=500)
    assert not result.success
    assert "column 1" in result.message


@pytest.mark.parametrize("tol", [1e-2, 1e-4, 1e-12])
def test_other_tolerances_on_unix_times(tol):
    result = sp.minimize_composite(FREE, sp.SquaredDistance(READINGS), design("an hour"), tol=tol)
    assert_solved(result, best_line("squares"), rel=max(tol, 1e-6))


@pytest.mark.parametrize("level", [1e3, 1e6])
def test_a_mixture_of_columns_on_one_level(level):
    columns = np.random.default_rng(1).normal(size=(40, 6))
    x = cp.Variable(6)
    optimum = minimum(cp.sum_squares(columns @ x - SIGNAL) / 2, x >= 0, cp.sum(x) == 1)
    g = sp.SquaredDistance(SIGNAL + level)
    assert_solved(sp.minimize_composite(sp.Simplex(), g, columns + level), optimum)


def test_a_misfit_of_sixty_last_places_is_no_exact_fit():
    level = 1e14
    A = np.c_[ONES, PHASE - 0.5] / 8
    data = READINGS + level
    result = sp.npcpm(FREE, sp.SquaredDistance(data), A, max_iter=1000)
    assert result.y.any()
    assert result.fun == pytest.approx(least_squares(A, data - level), rel=1e-2)


class OwnSquare(sp.Function):
    def __init__(self, data):
        self.data = data

    def value(self, z):
        return ((z - self.data) ** 2).sum() / 2

    def prox(self, point, step):
        return (point + step * self.data) / (1 + step)


def smooth_square(data):
    return sp.Smooth(OwnSquare(data).value, lambda z: z - data)


SOLVERS = pytest.mark.parametrize("solve", [sp.minimize_composite, sp.npcpm])
LINE = np.c_[ONES, 2 * PHASE - 1] / 8


@SOLVERS
@pytest.mark.parametrize(
    ("square", "level"), [(sp.SquaredDistance, 3e14), (OwnSquare, 3e14), (smooth_square, 1e14)]
)
def test_noise_of_a_few_last_places_is_fitted_or_no_success(solve, square, level):
    data = 5 * PHASE + SIGNAL.take(range(64), mode="wrap") / 4 + level
    result = solve(FREE, square(data), LINE, max_iter=500)
    error = LINE @ (result.x - [8 * level, 0] - np.linalg.lstsq(LINE, data - level)[0])
    assert not result.success or np.abs(error).max() <= 2 * np.spacing(level)
    assert "subtract" in result.message


@SOLVERS
@pytest.mark.parametrize("square", [sp.SquaredDistance, OwnSquare, smooth_square])
@pytest.mark.parametrize(("level", "slope"), [(1, 0), (0, 3), (1e9, 3)])
def test_an_exact_fit_succeeds(solve, square, level, slope):
    result = solve(FREE, square(level + slope * PHASE), LINE, max_iter=2000)
    assert result.success
    assert result.x[1] == pytest.approx(4 * slope, abs=1e-3)


def test_noise_that_passes_for_an_exact_fit_is_named():
    data = 3e14 * (1 + PHASE) + READINGS / 4
    result = sp.npcpm(FREE, sp.SquaredDistance(data), LINE, max_iter=1000)
    assert result.success
    assert "near the rounding" in result.message
