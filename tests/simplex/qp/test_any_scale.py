"""Huge entries, huge bounds and rounded matrices."""

import numpy as np
import pytest
from scipy import sparse

from convexlab.simplex import FactorModel, solve_qp

RNG = np.random.default_rng(0)
RETURNS = RNG.normal(0, 0.01, (500, 3)) @ RNG.normal(0.5, 0.4, (3, 20))
RETURNS += RNG.normal(4e-4, 0.01, (500, 20))
Q = 5 * np.cov(RETURNS.T)
LINEAR = -RETURNS.mean(axis=0)
FIRST = np.eye(20)[0]
HELD = np.r_[0, np.full(19, 1 / 19)]


def solve(**changes):
    result = solve_qp(**{"Q": Q, "q": LINEAR, "center": HELD, "weight": 1e-5} | changes)
    assert result.success
    return result


@pytest.mark.parametrize("huge", [1e4, 1e12, 1e30])
@pytest.mark.parametrize("where", ["q", "Q", "weight", "held", "floor", "reward"])
def test_a_huge_entry_acts_like_a_bound(where, huge):
    level = {"floor": 0.02, "reward": 0.1}.get(where, 0.0)
    changes = {
        "q": {"q": LINEAR + huge * FIRST},
        "Q": {"Q": Q + huge * np.diag(FIRST)},
        "weight": {"weight": 1e-5 + huge * FIRST},
        "held": {"q": LINEAR + huge * FIRST, "x0": FIRST},
        "floor": {"q": LINEAR + huge * FIRST, "lower": level * FIRST},
        "reward": {"q": LINEAR - huge * FIRST, "upper": np.where(FIRST, level, 1)},
    }[where]
    fixed = solve(lower=level * FIRST, upper=np.where(FIRST, level, 1))
    np.testing.assert_allclose(solve(**changes).x, fixed.x, atol=1e-6)


def test_a_cost_or_a_price_common_to_all_changes_nothing():
    free = solve(weight=0).x
    np.testing.assert_allclose(solve(weight=1e4, center=np.zeros(20)).x, free, atol=1e-5)
    np.testing.assert_allclose(solve(weight=0, q=LINEAR + 1e4).x, free, atol=1e-5)


@pytest.mark.parametrize("large", [1e3, 1e9, 1e20, 1e300])
def test_a_large_bound_is_as_good_as_an_infinite_one(large):
    np.testing.assert_allclose(solve(upper=large).x, solve(upper=np.inf).x, atol=1e-9)
    finite = solve(lower=np.where(FIRST, -large, -0.3), upper=0.4).x
    infinite = solve(lower=np.where(FIRST, -np.inf, -0.3), upper=0.4).x
    np.testing.assert_allclose(finite, infinite, atol=1e-9)


SINGULAR = np.cov(RETURNS[:8].T)
ROUNDED = {
    "float32": SINGULAR.astype("float32"),
    "float32, widened": SINGULAR.astype("float32").astype(float),
    "float32, printed": SINGULAR.astype("float32").astype(str).astype(float),
    "float32 products": (SINGULAR / 0.3).astype("float32") * np.float32(0.3),
    "6 decimals": SINGULAR.round(6),
    "10 decimals": SINGULAR.round(10),
    "4 digits": np.char.mod("%.3e", SINGULAR).astype(float),
}


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("name", ROUNDED)
def test_rounding_is_no_error_and_its_repair_is_reported(name, form):
    assert np.linalg.eigvalsh(ROUNDED[name].astype(float))[0] < -1e-9 * SINGULAR.max()
    exact = solve(Q=SINGULAR)
    result = solve(Q=form(ROUNDED[name]), check_psd=True)
    assert "repaired" in result.message
    assert "repaired" not in exact.message
    assert result.fun == pytest.approx(exact.fun, abs=5 * np.abs(ROUNDED[name] - SINGULAR).max())
    # Unchecked, and without a linear term, the iterates themselves meet the negative curvature.
    assert abs(solve(Q=form(ROUNDED[name]), q=0 * LINEAR, weight=0, lower=-1).fun) < 1e-5
    FactorModel(np.eye(20), covariance=ROUNDED[name])


@pytest.mark.parametrize("rounded", [np.float32, lambda matrix: matrix.round(8)])
def test_rounding_excuses_no_more_than_itself(rounded):
    with pytest.raises(ValueError, match="Q is not positive semidefinite"):
        solve(Q=rounded(SINGULAR - 5e-7 * np.eye(20)), check_psd=True)
    with pytest.raises(ValueError, match="Q must be symmetric"):
        solve(Q=rounded(SINGULAR + 1e-7 * np.eye(20, k=7)))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_one_huge_entry_excuses_no_other(form):
    huge = 1e12 * np.diag(FIRST)
    with pytest.raises(ValueError, match="Q must be symmetric"):
        solve(Q=form(Q + huge + 1e-4 * np.eye(20, k=18)[::-1, ::-1] * (1 - FIRST)))
    with pytest.raises(ValueError, match="Q is not positive semidefinite"):
        solve(Q=form(SINGULAR + huge - 1e-5 * np.eye(20)), check_psd=True)
