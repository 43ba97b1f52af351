import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, lsq_linear, minimize, rosen, rosen_der

from convexlab.barzilai_borwein import spectral_gradient


def least_squares(A, b):
    return lambda x: (((A @ x - b) ** 2).sum() / 2, (A @ x - b) @ A)


def onto_unit_ball(x):
    return x / max(np.hypot.reduce(x), 1)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), m=st.integers(1, 8), n=st.integers(1, 8), repeated=st.booleans())
def test_bounded_least_squares_agrees_with_scipy(seed, m, n, repeated):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(m, n))
    b = rng.normal(size=m)
    low = rng.choice([-np.inf, -0.3, 0], n)
    if repeated:
        A[:, -1] = A[:, 0]
    result = spectral_gradient(least_squares(A, b), np.ones(n), bounds=Bounds(low, 0.5), tol=1e-9)
    assert result.success
    assert ((low <= result.x) & (result.x <= 0.5)).all()
    assert result.fun == pytest.approx(lsq_linear(A, b, (low, 0.5), "bvls").cost, abs=1e-8)


@pytest.mark.parametrize(
    "rule", [{}, {"delays": 1}, {"powers": 1}, {"weights": (0.5, 0.5), "delays": (1, 2)}]
)
def test_every_rule_finds_rosenbrocks_minimum(rule):
    result = spectral_gradient(rosen, np.zeros(6), rosen_der, **rule)
    assert result.success
    assert result.x == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("jac", [True, None, "apart"])
def test_it_serves_as_a_method_of_scipy(jac):
    def value(x, shift):
        return rosen(x - shift)

    def slope(x, shift):
        return rosen_der(x - shift)

    def both(x, shift):
        return value(x, shift), slope(x, shift)

    seen = []
    result = minimize(
        both if jac is True else value,
        [0.0, 0.0],
        args=(1.0,),
        jac=slope if jac == "apart" else jac,
        bounds=[(None, 1.5), (0, None)],
        method=spectral_gradient,
        tol=1e-6,
        callback=lambda intermediate_result: seen.append(intermediate_result.fun),
        options={"maxiter": 5000},
    )
    assert result.success
    assert result.x == pytest.approx([1.5, 1.25], abs=1e-6)
    assert len(seen) == result.nit
    assert seen[-1] == result.fun


def test_a_projection_of_ones_own():
    outside = np.array([3.0, 4.0])
    result = spectral_gradient(least_squares(np.eye(2), outside), [-9, 0], project=onto_unit_ball)
    assert result.success
    assert result.x == pytest.approx(outside / 5)


@pytest.mark.parametrize(
    "options", [{"rtol": 0}, {"rtol": 0, "tol": 1e-9}, {"rtol": 1e-8}], ids=str
)
@pytest.mark.parametrize("unit", [1e-200, 1e-100, 1, 1e100, 1e160, 1e190])
def test_a_projection_at_any_scale_and_tolerance(unit, options):
    outside = np.array([3.0, 4.0])

    def fun(x):
        return unit * ((x - outside) ** 2).sum(), 2 * unit * (x - outside)

    result = spectral_gradient(fun, [-1, 0], project=onto_unit_ball, max_iter=50, **options)
    if options["rtol"] or unit >= 1:
        assert result.x == pytest.approx(outside / 5)
    assert result.success or not options["rtol"]


def test_a_projection_may_work_in_place():
    def clip(x):
        return np.clip(x, 0, 1, out=x)

    result = spectral_gradient(least_squares(np.eye(2), [0.5, 4]), [0, 0], project=clip)
    assert result.success
    assert result.x == pytest.approx([0.5, 1])


def test_it_steps_back_from_where_the_function_is_undefined():
    result = spectral_gradient(lambda x: ((1e3 * x - np.log(x)).sum(), 1e3 - 1 / x), [0.5, 2])
    assert result.success
    assert result.x == pytest.approx(1e-3)


@pytest.mark.parametrize(
    "fun",
    [lambda x: (x.sum(), np.ones(2)), lambda x: (x @ x, -2 * x)],
    ids=["endless", "wrong jac"],
)
def test_no_success_without_a_minimum_or_a_true_gradient(fun):
    assert not spectral_gradient(fun, [1.0, 2.0], max_iter=3000).success


@pytest.mark.parametrize("start", [1.0, 5.0], ids=["at once", "later"])
def test_the_trace_of_a_stalled_run_has_a_row_for_each_iterate(start):
    def undefined_below_one(x):
        return x[0] if x[0] >= 1 else np.inf, np.ones(1)

    result = spectral_gradient(undefined_below_one, [start], trace=True)
    assert "No step makes progress" in result.message
    assert len(result.trace["fun"]) == result.nit + 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bounds": [(0, 1)] * 3}, "each of the 2 variables"),
        ({"bounds": [(1, 0)] * 2}, "infeasible bounds"),
        ({"bounds": [(0, 1)], "project": abs}, "not both"),
        ({"constraints": [{"type": "eq"}]}, "no other constraints"),
        ({"delays": 0}, "at least 1"),
        ({"maxfun": -1}, "maxfun must be"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        spectral_gradient(rosen, [0, 0], rosen_der, **options)
