"""When `npcpm` stops. The paper names no rule, so this one is ours.

Two cheap residuals measure the progress. Once both are within the tolerance, `Optimality` must
confirm every coordinate.
"""

import math
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.blas import dnrm2

from convexlab.core.rounding import TINY
from convexlab.splitting._block import Block
from convexlab.splitting._conditioning import collinearity
from convexlab.splitting._method import Iterate
from convexlab.splitting._optimality import Optimality, Point, RunSizes

# The worst coordinate lags behind a norm, so its error may be this many times the tolerance.
_COORDINATE_ALLOWANCE = 10

# A confirmation costs as much as dozens of iterations. After one that failed, the next waits this
# many iterations, and one more for every so many that the run has made.
_ITERATIONS_BETWEEN_CHECKS = 10
_ITERATIONS_PER_LONGER_WAIT = 20


class Residuals(NamedTuple):
    """Norms of A x - z and of stationarity, over the largest that their terms have been."""

    primal: float
    dual: float


class StoppingRule:
    """Follows a run, and keeps its `best` point with that point's `best_residuals`."""

    def __init__(self, x: Block, z: Block, start: Point, A: Any, tol: float) -> None:
        self.best = start
        self.best_residuals = Residuals(np.inf, np.inf)
        self.is_confirmed = False
        self._x = x
        self._z = z
        self._tol = tol
        of_A = partial(collinearity, A, z.function, np.ones(A.shape[0]), is_thorough=False)
        self.test = Optimality(x.function, z.function, A, _COORDINATE_ALLOWANCE * tol, cache(of_A))
        self._least_residual = np.inf
        self._coordinate_error = np.inf
        self._next_check = 0
        self._step = 1.0
        self._primal_scale = TINY
        self._dual_scale = TINY
        self._largest_x = np.abs(start.x).max()

    @property
    def residuals_are_met(self) -> bool:
        """Whether both residuals have been within the tolerance at some iterate."""
        return self._least_residual <= self._tol

    @property
    def optimality(self) -> float:
        """The measure that is within the tolerance if the run has succeeded."""
        if not self.residuals_are_met:
            return self._least_residual
        return max(*self.best_residuals, self._coordinate_error / _COORDINATE_ALLOWANCE)

    def update(self, iterate: Iterate, nit: int) -> Residuals:
        """Judge iterate number `nit`, and return its residuals."""
        self._step = iterate.step
        self._largest_x = max(self._largest_x, dnrm2(iterate.x))
        residuals = self._measure(iterate)
        larger = max(residuals)
        point = Point(iterate.x, iterate.z, iterate.y)
        if larger <= self._least_residual:
            self._least_residual = larger
            self.best = point
            self.best_residuals = residuals
        if larger <= self._tol and nit >= self._next_check:
            self._next_check = nit + _ITERATIONS_BETWEEN_CHECKS + nit // _ITERATIONS_PER_LONGER_WAIT
            self._confirm(point, residuals)
        return residuals

    def finish(self) -> None:
        """Give the best point its check, which the wait between checks may have passed over."""
        if self.residuals_are_met and not self.is_confirmed:
            self._confirm(self.best, self.best_residuals)

    def _measure(self, iterate: Iterate) -> Residuals:
        self._primal_scale = max(self._primal_scale, dnrm2(iterate.image), dnrm2(iterate.z))
        self._dual_scale = max(self._dual_scale, dnrm2(iterate.slope), dnrm2(iterate.predictor))
        stationarity = np.hypot(self._x.residual, self._z.residual)
        primal = dnrm2(iterate.mismatch) / self._primal_scale
        dual = stationarity / max(self._dual_scale, stationarity)
        if not math.isfinite(primal + dual):
            raise ValueError("the iterates overflowed: check A, and that norm is not too small")
        return Residuals(primal, dual)

    def sizes(self) -> RunSizes:
        return RunSizes(
            largest_x=self._largest_x,
            largest_y=self._dual_scale,
            step_x=self._step / self._x.kernel.mu,
            step_z=self._step / self._z.kernel.mu,
        )

    def _confirm(self, point: Point, residuals: Residuals) -> None:
        sizes = self.sizes()
        self._coordinate_error, candidate = self.test.judge(point, sizes, sizes)
        if self._coordinate_error <= self.test.tol:
            self.is_confirmed = True
            self.best = candidate
            self.best_residuals = residuals
