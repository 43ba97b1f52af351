"""As a method of `minimize`, `spectral_gradient` takes what L-BFGS-B takes, and agrees with it."""

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint, OptimizeWarning, minimize, rosen, rosen_der

from convexlab.barzilai_borwein import spectral_gradient

TARGET = np.array([3.0, -1.0])


def distance(x, target=TARGET):
    return ((x - target) ** 2).sum()


def slope(x, target=TARGET):
    return 2 * (x - target)


def distance_in_place(x):
    x -= TARGET
    return x @ x


def slope_in_place(x):
    x -= TARGET
    x *= 2
    return x


# Each is a function, since an iterator of bounds serves only once.
CALLS = {
    "fun in place": lambda: {"fun": distance_in_place},
    "jac in place": lambda: {"jac": slope_in_place},
    "value in an array": lambda: {"fun": lambda x: (x - 2) ** 2, "x0": 0},
    "value in a matrix": lambda: {"fun": lambda x: ([[distance(x)]], slope(x)), "jac": True},
    "slope as a number": lambda: {"fun": lambda x: x[0] ** 2, "jac": lambda x: 2 * x[0], "x0": 1},
    "args not a tuple": lambda: {"args": np.array([1.0, 2.0]), "jac": slope},
    "jac False": lambda: {"jac": False},
    "jac by name": lambda: {"jac": "3-point"},
    "zipped bounds": lambda: {"bounds": zip([0, 0], [2, 2], strict=True)},
    "bounds with None": lambda: {"bounds": ((None, 2), (0, None))},
    "bounds in arrays": lambda: {"bounds": [(np.array([0]), 2), (None, np.array([2]))]},
    "scalar Bounds": lambda: {"bounds": Bounds(0, 2, keep_feasible=True)},
    "a fixed variable": lambda: {"bounds": [(1, 1), (None, None)]},
    "all fixed": lambda: {"bounds": [(1, 1), (2, 2)]},
    "no constraints": lambda: {"constraints": []},
    "tol": lambda: {"tol": 1e-7},
    "limits as floats": lambda: {"options": {"maxiter": 1e4, "maxfun": 5e3, "maxls": 30}},
    "no limit": lambda: {"options": {"maxiter": np.inf}},
    "steps": lambda: {"options": {"eps": 1e-7, "finite_diff_rel_step": None}},
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CALLS)
def test_it_agrees_with_lbfgsb(name):
    plain = {"fun": distance, "x0": [0.5, 0.5]}
    ours = minimize(**plain | CALLS[name](), method=spectral_gradient)
    theirs = minimize(**plain | CALLS[name](), method="L-BFGS-B")
    assert (ours.success, ours.status) == (True, 0)
    assert ours.x == pytest.approx(theirs.x, abs=1e-5)
    assert ours.fun == pytest.approx(theirs.fun, abs=1e-9)


@pytest.mark.parametrize("jac", [None, False, "2-point", "cs"])
def test_a_direct_call_takes_scipys_names_for_differences(jac):
    assert spectral_gradient(distance, [0, 0], jac).x == pytest.approx(TARGET)


@pytest.mark.parametrize("option", ["ftol", "maxcor", "max_itr"])
def test_an_option_without_a_meaning_gets_scipys_warning(option):
    with pytest.warns(OptimizeWarning, match=f"Unknown solver options: {option}"):
        result = minimize(distance, [0, 0], method=spectral_gradient, options={option: 5})
    assert result.success


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "eq", "fun": sum},
        LinearConstraint([1, 1], 0, 0),
        iter([{"type": "eq", "fun": sum}]),
    ],
)
def test_a_constraint_is_never_ignored(constraints):
    with pytest.raises(ValueError, match="no other constraints"):
        minimize(distance, [0, 0], method=spectral_gradient, constraints=constraints)


@pytest.mark.parametrize("has_jac", [True, False])
def test_the_counts_are_the_calls(has_jac):
    values = []
    slopes = []
    result = minimize(
        lambda x: values.append(x) or distance(x),
        [0, 0],
        jac=(lambda x: slopes.append(x) or slope(x)) if has_jac else None,
        method=spectral_gradient,
    )
    assert result.nfev == len(values)
    assert result.njev == len(slopes) if has_jac else 0 < result.njev < len(values) / 4


@pytest.mark.parametrize("is_renamed", [False, True])
def test_scipys_wrapper_for_jac_true_hides_no_call(is_renamed):
    calls = []

    def both(x):
        calls.append(x)
        return distance(x), slope(x)

    def method(fun, x0, **options):
        if is_renamed:
            fun.__class__ = type("Renamed", (type(fun),), {})
        return spectral_gradient(fun, x0, **options)

    result = minimize(both, [0, 0], jac=True, method=method)
    assert result.x == pytest.approx(TARGET)
    assert (result.nfev == len(calls)) != is_renamed


def test_fun_is_computed_afresh_at_the_end():
    iterates = []

    def failing_after_a_step(x):
        return np.nan if iterates else x @ x, 2 * x

    result = spectral_gradient(failing_after_a_step, [1.0], tol=1e-6, callback=iterates.append)
    assert result.x == 0
    assert (result.success, result.status) == (False, 2)


@pytest.mark.parametrize("shape", [(2, 1), (1, 2)])
def test_the_gradient_may_be_a_row_or_a_column(shape):
    result = minimize(
        rosen, [0, 0], jac=lambda x: rosen_der(x).reshape(shape), method=spectral_gradient
    )
    assert result.x == pytest.approx([1, 1], abs=1e-4)


def test_maxfun_ends_the_run():
    result = minimize(
        rosen, [-1, 1], jac=rosen_der, method=spectral_gradient, options={"maxfun": 9}
    )
    assert (result.success, result.status) == (False, 1)
    assert "maxfun" in result.message
    assert 9 <= result.nfev < 15


def test_it_serves_the_global_optimisers():
    def two_wells(x):
        return (x[0] ** 2 - 1) ** 2 + x[0] / 4

    lowest = np.roots([4, 0, -4, 0.25]).min()
    local = {"method": spectral_gradient, "bounds": [(-2, 2)]}
    np.random.seed(0)  # noqa: NPY002 (the keyword for a seed depends on SciPy's version)
    hopped = optimize.basinhopping(two_wells, [1], niter=8, stepsize=2, minimizer_kwargs=local)
    annealed = optimize.dual_annealing(two_wells, [(-2, 2)], maxiter=8, minimizer_kwargs=local)
    assert hopped.x == pytest.approx([lowest], abs=1e-6)
    assert annealed.x == pytest.approx([lowest], abs=1e-6)
