"""Both solvers keep a user's code from their arrays, and report the objective at x."""

import numpy as np
import pytest
from scipy import fft
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from convexlab import splitting as sp
from convexlab.splitting._optimality import Judged, Optimality

B = np.array([3.0, -0.5, 2.0])
SHRUNK = [2.0, 0.0, 1.0]  # the minimiser of |x|_1 + |x - B|^2 / 2
IDENTITY = np.eye(3)

pytestmark = pytest.mark.parametrize("solve", [sp.minimize_composite, sp.npcpm])


class InPlace(sp.Function):
    """The L1 norm, which spoils its arguments and returns the same buffer at each call."""

    buffer = np.empty(3)

    def value(self, x):
        value = np.abs(x).sum()
        x[:] = 7
        return value

    def prox(self, point, step):
        np.subtract(point, point.clip(-step, step), out=self.buffer)
        point[:] = np.nan
        return self.buffer


class SpoilingL1(sp.L1):
    def value(self, x):
        value = super().value(x)
        x[:] = 7
        return value


class L1AroundOne(sp.L1):
    def value(self, x):
        return super().value(x - 1)

    def prox(self, point, step):
        return 1 + super().prox(point - 1, step)


class Undefined(InPlace):
    def value(self, x):
        return np.nan


class Ball(sp.Function):
    """Its projection can round to a point that its own value rejects."""

    def value(self, x):
        return 0.0 if x @ x <= 1 else np.inf

    def prox(self, point, step):
        return point / max(np.linalg.norm(point), 1)


@pytest.mark.parametrize(
    "norm",
    [
        InPlace(),
        SpoilingL1(),
        sp.Stacked([(InPlace(), 3)]),
        sp.Smooth(lambda x: 0.0, lambda x: np.multiply(x, 0, out=x), plus=InPlace()),
    ],
    ids=["own", "subclass", "stacked", "smooth"],
)
def test_functions_may_work_in_place(solve, norm):
    square = sp.SquaredDistance(B)
    for f, g in ((norm, square), (square, norm)):
        result = solve(f, g, IDENTITY, trace=True)
        assert result.success
        np.testing.assert_allclose(result.x, SHRUNK, atol=1e-6)
        assert result.fun == pytest.approx(4.125)


@pytest.mark.parametrize("norm", [L1AroundOne(), sp.Stacked([(L1AroundOne(), 3)])])
def test_a_subclass_is_stepped_with_its_own_prox(solve, norm):
    square = sp.SquaredDistance(B + 1)
    for f, g in ((norm, square), (square, norm)):
        result = solve(f, g, IDENTITY, max_iter=2000)
        assert result.success
        np.testing.assert_allclose(result.x - 1, SHRUNK, atol=1e-6)


def test_a_broken_constraint_is_no_success_whatever_the_solver_thinks(solve, monkeypatch):
    def pass_a_wrong_point(self, point, *sizes, **options):
        return Judged(0.0, point._replace(x=B))

    monkeypatch.setattr(Optimality, "judge", pass_a_wrong_point)
    result = solve(sp.SquaredDistance(B), sp.NonNegative(), IDENTITY)
    assert not result.success
    assert "does not meet the constraints" in result.message


def test_an_objective_of_nan_is_no_success(solve):
    square = sp.SquaredDistance(B)
    for f, g in ((Undefined(), square), (square, Undefined())):
        result = solve(f, g, IDENTITY, max_iter=1000)
        assert not result.success
        assert "nan" in result.message


def test_a_projection_that_rounds_outside_its_set_still_succeeds(solve):
    for b in 3 + np.random.default_rng(0).random((8, 3)):
        square = sp.SquaredDistance(b)
        for f, g in ((Ball(), square), (square, Ball())):
            result = solve(f, g, IDENTITY)
            assert result.success
            assert result.fun == pytest.approx((np.linalg.norm(b) - 1) ** 2 / 2, rel=1e-6)


def test_an_inverse_given_as_the_transpose_is_refused(solve):
    A = LinearOperator((3, 3), fft.dct, fft.idct, dtype=float)
    with pytest.raises(ValueError, match="not the transpose"):
        solve(sp.L1(), sp.SquaredDistance(B), A)


def test_a_complex_operator_is_refused(solve):
    with pytest.raises(ValueError, match="real"):
        solve(sp.L1(), sp.SquaredDistance(B), aslinearoperator(1j * IDENTITY))


def test_fun_is_the_objective_at_x_in_an_unfinished_run(solve):
    A = np.triu(np.ones((3, 3)))
    result = solve(sp.L1(), sp.SquaredDistance(B), A, max_iter=4)
    assert np.abs(A @ result.x - result.z).max() > 1e-3
    assert result.fun == pytest.approx(np.abs(result.x).sum() + ((A @ result.x - B) ** 2).sum() / 2)


def test_a_constraint_that_is_met_to_the_tolerance_adds_nothing_to_fun(solve):
    g = sp.Stacked([(sp.SquaredDistance(B), 3), (sp.Box(1, 1), 1)])
    result = solve(sp.L1(0), g, np.r_[IDENTITY, [np.ones(3)]])
    assert result.success
    assert result.fun == pytest.approx((B.sum() - 1) ** 2 / 6, rel=1e-6)
