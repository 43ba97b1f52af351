"""One round of `solve_qp`: gradient steps on ever fewer coordinates, then an exact finish."""

from dataclasses import dataclass

import numpy as np

from convexlab.core.checks import Array
from convexlab.simplex._hessian import DenseHessian, FactorHessian, Hessian, NegativeCurvatureError
from convexlab.simplex._qp import spectral as _spectral
from convexlab.simplex._qp.active_set import finish_exactly
from convexlab.simplex._qp.blocks import exchange_blocks
from convexlab.simplex._qp.limits import Limits
from convexlab.simplex._qp.products import Indices

_FEW_AT_BOUNDS = 0.15
_STEPS_PER_ROUND = 2000  # then the gradient is computed afresh, so that its error stays small


@dataclass
class WorkingSet:
    """The problem in some of its coordinates, the others held where they are."""

    index: Indices
    hessian: Hessian
    metric: Array
    knots: Array
    slopes: Array
    x: Array
    gradient: Array

    def near_moving(self, multiplier: float, margin: float) -> "WorkingSet":
        keep = _spectral.unsettled(
            self.x, self.gradient, self.knots, self.slopes, multiplier, margin
        )
        if keep.size < 2 or keep.size > 0.8 * self.x.size:
            return self
        return WorkingSet(
            self.index[keep],
            self.hessian.block(keep),
            self.metric[keep],
            self.knots.take(keep, axis=1),
            self.slopes.take(keep, axis=1),
            self.x[keep],
            self.gradient[keep],
        )


@dataclass
class Progress:
    """What carries over from one round to the next."""

    cold_start: bool
    step: float = 1.0
    multiplier: float = 0.0
    patience: float = 1.0
    nit: int = 0
    needs_factors: bool = False  # a large factor model goes on by the proximal point method


def improve(
    whole: WorkingSet, progress: Progress, margin: float, target: float, max_iter: int
) -> None:
    """Advance `whole.x`, starting from the coordinates within `margin` of moving."""
    part = whole.near_moving(progress.multiplier, margin) if margin < np.inf else whole
    status = _spectral.SHRINKABLE
    while status == _spectral.SHRINKABLE and progress.nit < max_iter:
        status, taken, progress.step, progress.multiplier, margin = _spectral.spectral_steps(
            part.hessian.parts,
            part.metric,
            part.knots,
            part.slopes,
            part.x,
            part.gradient,
            progress.step,
            progress.multiplier,
            target,
            progress.patience,
            progress.cold_start and progress.nit == 0,
            min(_STEPS_PER_ROUND, max_iter - progress.nit),
        )
        progress.nit += taken
        if status == _spectral.NEGATIVE_CURVATURE:
            raise NegativeCurvatureError
        if status in (_spectral.SLOW, _spectral.EXHAUSTED):
            progress.patience = 0.1  # this problem has shown its conditioning
        if status == _spectral.SLOW:
            _finish(part, progress, target, max_iter)
        if part is not whole:
            whole.x[part.index] = part.x
        if status == _spectral.SHRINKABLE:
            part = part.near_moving(progress.multiplier, margin)


def _finish(part: WorkingSet, progress: Progress, target: float, max_iter: int) -> None:
    n, hessian, pieces = part.x.size, part.hessian, (part.knots, part.slopes)
    if progress.nit >= max_iter:
        return
    if n > _spectral.LARGEST_EXPANDED and isinstance(hessian, FactorHessian):
        progress.needs_factors = True
        return
    if n > _spectral.FEWEST_FOR_BLOCKS and (
        _ends_inside(part, progress) or _ends_by_blocks(part, progress, target, max_iter)
    ):
        return
    if n > _spectral.LARGEST_EXPANDED and not isinstance(hessian, DenseHessian):
        progress.patience = 1.0
        return
    limit = min(20 * n, max_iter - progress.nit)
    progress.nit += finish_exactly(
        hessian.to_dense(), part.metric, *pieces, part.x, part.gradient, target, limit
    )


def _ends_inside(part: WorkingSet, progress: Progress) -> bool:
    """Without costs, and with few coordinates at a bound, the minimum may well touch none."""
    at_a_bound = (part.x == part.knots[0]) | (part.x == part.knots[-1])
    if at_a_bound.mean() > _FEW_AT_BOUNDS or (part.slopes != part.slopes[0]).any():
        return False
    x, gradient, ones = part.x.copy(), part.gradient, np.ones(part.x.size)
    try:
        solve = part.hessian.face_solver(np.arange(x.size), 1e-13 * part.metric)
    except NegativeCurvatureError:  # singular, to rounding
        return False
    (response,), progress.nit = solve(ones[:, None]).T, progress.nit + 1
    for _ in range(2):
        (descent,) = solve((gradient + part.slopes[0] - progress.multiplier)[:, None]).T
        x -= descent - descent.sum() / response.sum() * response
        gradient = part.gradient + part.hessian.times(x - part.x)
    if is_inside := bool(((part.knots[0] <= x) & (x <= part.knots[-1])).all()):
        part.x[:] = x
    return is_inside


def _ends_by_blocks(part: WorkingSet, progress: Progress, target: float, max_iter: int) -> bool:
    start = part.x, part.gradient, np.array([-progress.multiplier, 0.0])
    problem = part.hessian, part.metric, (part.knots, part.slopes), Limits.of_a_budget(part.x)
    try:
        finish = exchange_blocks(*problem, start, target, max_iter - progress.nit, is_rough=True)
    except NegativeCurvatureError:  # the next method tries larger ridges before it says so
        return False
    progress.nit += finish.rounds
    if finish.is_optimal:
        part.x[:] = finish.x
    return finish.is_optimal
