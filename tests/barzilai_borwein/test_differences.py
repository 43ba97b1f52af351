"""Without `jac`, a minimum is found where the function's precision allows, and else not claimed."""

import numpy as np
import pytest

from convexlab.barzilai_borwein import spectral_gradient

RNG = np.random.default_rng(0)
A = RNG.normal(size=(200, 3))
Y = A @ [1, 2, 3] + 10 * RNG.normal(size=200)
CORNER = np.array([1.0, 2.0, 3.0])
START = np.zeros(3)


def squares(x):
    return ((A @ x - Y) ** 2).mean()


def lopsided(x):
    """A softened corner, on which a long step of the differences gives a wrong slope."""
    return np.logaddexp(x - CORNER, 2 * (CORNER - x)).sum()


MINIMA = {squares: np.linalg.lstsq(A, Y)[0], lopsided: CORNER + np.log(2) / 3}
either_function = pytest.mark.parametrize("fun", MINIMA)


def noisy(fun, size):
    rng = np.random.default_rng(1)
    return lambda x: fun(x) + size * rng.normal()


IMPRECISE = {
    "float32 value": lambda fun: lambda x: np.float32(fun(x)),
    "float32 variables": lambda fun: lambda x: fun(x.astype(np.float32)),
    "six decimals": lambda fun: lambda x: round(fun(x), 6),
    "noise": lambda fun: noisy(fun, 1e-7),
    "large constant": lambda fun: lambda x: fun(x) + 1e9,
}
TOO_COARSE = {
    "float16": lambda x: np.float16(lopsided(x)),
    "whole numbers": lambda x: round(lopsided(x)),
    "noise": noisy(lopsided, 0.1),
    "huge constant": lambda x: lopsided(x) + 1e15,
    "swamped": lambda x: np.sin(x).sum() + 1e20,
}


@either_function
@pytest.mark.parametrize("kind", IMPRECISE)
def test_an_imprecise_function_is_minimised(fun, kind):
    result = spectral_gradient(IMPRECISE[kind](fun), START, None)
    assert result.success
    assert result.x == pytest.approx(MINIMA[fun], rel=1e-3)


def test_a_float32_loss_is_not_hidden_by_a_penalty_in_double_precision():
    def ridge(x):
        misfit = A.astype(np.float32) @ x.astype(np.float32) - Y.astype(np.float32)
        return float((misfit**2).mean()) + x @ x

    result = spectral_gradient(ridge, START, None)
    assert result.success
    expected = np.linalg.solve(A.T @ A + len(A) * np.eye(3), A.T @ Y)
    assert result.x == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("options", [{}, {"tol": 1e-6}], ids=str)
@pytest.mark.parametrize("kind", TOO_COARSE)
def test_a_gradient_lost_in_rounding_is_no_minimum(kind, options):
    result = spectral_gradient(TOO_COARSE[kind], START, None, **options)
    assert (result.success, result.status) == (False, 2)
    assert "rounding or noise of fun" in result.message


def test_a_larger_rtol_accepts_a_rougher_answer():
    def rounded(x):
        return round(lopsided(x), 3)

    assert "larger rtol" in spectral_gradient(rounded, START, None).message
    result = spectral_gradient(rounded, START, None, rtol=1e-2)
    assert result.success
    assert result.x == pytest.approx(MINIMA[lopsided], rel=0.1)


@either_function
@pytest.mark.parametrize("units", [1e-12, 1e-6, 1e12, (1e-6, 1, 1e4)], ids=str)
def test_variables_of_any_size_are_found_from_zero(fun, units):
    result = spectral_gradient(lambda x: fun(x / units), START, None)
    assert result.success
    assert result.x / units == pytest.approx(MINIMA[fun], rel=1e-4)


def test_a_variable_far_below_the_customary_step_is_not_left_at_its_start():
    result = spectral_gradient(lambda x: ((1e30 * x - [3, 4]) ** 2).sum(), [1e-31, 2e-31], None)
    assert 1e30 * result.x == pytest.approx([3, 4])


@pytest.mark.parametrize("rate", [1e-9, 1e-5, 1e5])
@pytest.mark.parametrize("start", [0, 0.5, 4])
def test_a_decay_rate_is_fitted(rate, start):
    """From zero, the first step leaps onto the plateau where the decay has underflowed."""
    times = np.linspace(0, 3 / rate, 30)

    def misfit(k):
        return ((np.exp(-k * times) - np.exp(-rate * times)) ** 2).sum()

    result = spectral_gradient(misfit, [start * rate], None, bounds=[(0, None)])
    assert result.success
    assert result.x / rate == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(
    ("fun", "start", "minimum"),
    [
        (lambda x: np.cosh(x).sum(), [1, 2], [0, 0]),
        (lambda x: np.float32(np.cosh(x).sum()), [1, 2], [0, 0]),
        (lambda x: x @ x, [0, 0], [0, 0]),
        (lambda x: (x[0] - 1) ** 2 + 1, [0, 2], [1, 2]),
        (lambda x: 5.0, [1], [1]),
        (lambda x: max(x[0] - 1, 0) ** 2, [0], [0]),
        (lambda x: -np.exp(-(((x - 1.7e9) / 60) ** 2)), [1.7e9 + 50], [1.7e9]),
    ],
    ids=["zero", "zero in float32", "at the start", "unused", "constant", "flat", "a timestamp"],
)
def test_a_true_minimum_is_not_doubted(fun, start, minimum):
    result = spectral_gradient(fun, start, None)
    assert result.success
    assert result.x == pytest.approx(minimum, abs=1e-4, rel=0)


def test_a_float32_minimum_at_zero_is_accepted_in_large_units():
    result = spectral_gradient(lambda x: np.float32(np.cosh(x / 1e6).sum()), [1e6, 2e6], None)
    assert result.success
    assert result.x / 1e6 == pytest.approx(0, abs=1e-3)


def test_differences_stay_within_bounds_that_leave_little_room():
    lower = np.array([0, 1, 1, 0])
    upper = np.array([1e-9, 1, np.nextafter(1, 2), 2])

    def fun(x):
        assert ((lower <= x) & (x <= upper)).all()
        return (1e9 * x[0] - 0.3) ** 2 + ((x[1:] - 3) ** 2).sum()

    result = spectral_gradient(fun, lower, None, bounds=np.column_stack([lower, upper]))
    assert result.success
    assert result.x == pytest.approx([3e-10, 1, 1, 2], rel=1e-5, abs=0)


def test_a_step_that_leaves_the_domain_is_shortened():
    result = spectral_gradient(lambda x: 1e8 * x - np.log(x), [3e-8], None)
    assert result.success
    assert 1e8 * result.x == pytest.approx(1)
