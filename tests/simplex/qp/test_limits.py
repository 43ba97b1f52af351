"""`solve_qp` with linear rows and a cap on turnover: multipliers, conflicts and bad limits."""

import pickle
from collections import Counter

import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat
from scipy.optimize import LinearConstraint

from convexlab.simplex import InfeasibleError, solve_qp
from properties import with_limits

RNG = np.random.default_rng(0)
N = 40
ROOT = RNG.normal(size=(N, 50)) / 7
Q_LINEAR = RNG.normal(0, 0.2, N)
HELD = RNG.dirichlet(np.ones(N))
SECTORS = 1.0 * (np.arange(N) % 4 == np.arange(4)[:, None])


def solve(**limits):
    return solve_qp(ROOT @ ROOT.T, Q_LINEAR, HELD, weight=0.01, **limits)


@pytest.mark.slow
def test_seeded_problems_agree_with_the_oracles():
    counts = Counter(map(with_limits.outcome, range(250)))
    assert counts["wrong"] == 0
    assert counts["unsolved"] <= 2
    assert counts["proved infeasible"] > 20


def test_a_multiplier_is_what_its_limit_costs():
    low = np.array([0.35, 0, 0, 0])
    high = np.array([1, 0.15, 1, 1])

    def optimum(low=low, high=high, cap=0.6):
        rows = LinearConstraint(sparse.csr_array(1e3 * SECTORS), 1e3 * low, 1e3 * high)
        return solve(constraints=rows, max_turnover=cap, tol=1e-12)

    base = optimum()
    assert base.multipliers[0] < 0
    assert base.multipliers[1] > 0
    assert base.multipliers[2] == 0

    nudge = 1e-7
    moved = [optimum(low=low + nudge), optimum(high=high + nudge), optimum(cap=0.6 + nudge)]
    expected = [*1e3 * base.multipliers[:2], base.turnover_multiplier]
    assert [(base.fun - each.fun) / nudge for each in moved] == pytest.approx(expected, rel=1e-4)


def test_a_conflict_names_its_limits_and_no_others():
    rows = [
        LinearConstraint(SECTORS, ub=[0.9, 0.9, 0.9, 0.05]),
        LinearConstraint(np.eye(N)[:1], lb=0),
    ]
    with pytest.raises(
        InfeasibleError, match=r"row 3 of constraints\[0\], max_turnover cannot"
    ) as caught:
        solve(constraints=rows, max_turnover=0.1, max_iter=300)
    assert pickle.loads(pickle.dumps(caught.value)).rows == (3, -1)


def test_a_huge_entry_on_an_asset_not_held_excuses_nothing():
    row = np.r_[1e12, SECTORS[1, 1:]]
    result = solve(constraints=LinearConstraint(row[None], ub=0.1))
    plain = solve(
        constraints=LinearConstraint(SECTORS[1:2], ub=0.1), upper=np.r_[0, np.ones(N - 1)]
    )
    assert result.success
    assert result.x == pytest.approx(plain.x, abs=1e-7)


def test_an_empty_row_cannot_be_positive():
    with pytest.raises(InfeasibleError, match="constraints cannot be met"):
        solve(constraints=LinearConstraint(np.zeros((1, N)), lb=1e-20))


def test_no_turnover_leaves_the_holdings_as_they_are():
    result = solve(max_turnover=0)
    assert result.success
    assert result.x.tolist() == HELD.tolist()


@pytest.mark.parametrize("max_iter", [0, 1, 3])
def test_an_early_gap_is_still_a_bound(max_iter):
    early = solve(max_turnover=0.3, max_iter=max_iter)
    optimum = solve(max_turnover=0.3).fun
    assert not early.success
    assert early.gap >= early.fun - optimum


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"constraints": SECTORS}, "must be a scipy.optimize.LinearConstraint"),
        (
            {"constraints": [LinearConstraint(np.ones((1, 3)), 0, 1)]},
            r"constraints\[0\].A must have 40",
        ),
        (
            {"constraints": LinearConstraint(SECTORS, [0, 1, 0, 0], 0.5)},
            "row 1 of constraints leaves no",
        ),
        ({"constraints": LinearConstraint(np.nan * SECTORS, 0, 1)}, "must be finite"),
        ({"max_turnover": -1}, "max_turnover must be"),
    ],
)
def test_bad_limits_are_named(limits, cause):
    with pytest.raises(ValueError, match=cause):
        solve(**limits)


def test_an_indefinite_matrix_is_an_error_under_limits_too():
    with pytest.raises(ValueError, match="not positive semidefinite"):
        solve_qp([[1, 3], [3, 1]], [0, 0], [0.4, 0.6], weight=0, max_turnover=0.5)


@pytest.mark.parametrize(("name", "published"), [("DUAL1", 0.035012966), ("DUAL2", 0.033733676)])
def test_maros_and_meszaros_problems_with_their_rows_as_given(name, published, mirror):
    data = loadmat(mirror / f"maros-meszaros/{name}.mat")
    rows = LinearConstraint(data["A"], data["l"].ravel(), data["u"].ravel())
    q = data["q"].ravel()
    result = solve_qp(data["P"], q, np.zeros(q.size), weight=0, lower=-1, constraints=rows)
    assert result.success
    assert result.fun + data["r"].item() == pytest.approx(published, abs=1e-9)
