"""`npcpm`: the loop of `_method.py`, with checks of the input, a step and a stopping rule."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab.core import checks, gates
from convexlab.core.monitor import Callback, Monitor, passes_on_stop_iteration
from convexlab.splitting import _answer as answer
from convexlab.splitting._block import Block
from convexlab.splitting._functions import Function
from convexlab.splitting._method import iterates
from convexlab.splitting._optimality import Point
from convexlab.splitting._residuals import StoppingRule
from convexlab.splitting._smooth import Smooth
from convexlab.splitting.kernels import EUCLIDEAN, Kernel
from convexlab.splitting.norm import norm_from_above

# The default step, as a share of the paper's bound. Longer is faster, but the bound is strict.
_SHARE_OF_BOUND = 0.99

_CONFIRMED = "Both residuals are within tol, and every coordinate confirms it."
_UNCONFIRMED = (
    "The residuals have fallen, but not in every coordinate. If the rows or columns of A differ "
    "widely in size, rescale them; otherwise suit the kernels' mu to the problem."
)


@passes_on_stop_iteration
def npcpm(
    f: Function | Smooth,
    g: Function | Smooth,
    A: Any,
    *,
    kernel_x: Kernel = EUCLIDEAN,
    kernel_z: Kernel = EUCLIDEAN,
    x0: ArrayLike | None = None,
    z0: ArrayLike | None = None,
    y0: ArrayLike | None = None,
    step: float | Callable[[int], float] | None = None,
    norm: float | None = None,
    tol: float = 1e-8,
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool | str = False,
) -> OptimizeResult:
    """Minimise ``f(x) + g(A @ x)`` by the nonlinear predictor-corrector proximal multiplier method.

    An iteration predicts the multiplier of ``z = A @ x``, takes independent Bregman proximal steps
    in x and z, and corrects the multiplier. It costs one product by A and one by its transpose.

    Parameters
    ----------
    f : Function or Smooth
        The convex function of x. Its domain must lie within the zone of `kernel_x`.
    g : Function or Smooth
        The convex function of z. Its domain must lie within the zone of `kernel_z`.
    A : array_like, sparse matrix or LinearOperator of shape (m, n)
        The linear map. An operator must be real, and its ``rmatvec`` must be its transpose.
    kernel_x : Euclidean, Entropy or FermiDirac
        The Bregman kernel on x, whose ``mu`` is the paper's mu.
    kernel_z : Euclidean, Entropy or FermiDirac
        The kernel on z, whose ``mu`` is the paper's nu. Speed depends on both numbers:
        ``mu = nu * norm ** 2`` makes the two halves of the step bound equal, and nu then trades
        primal for dual progress.
    x0 : array_like of shape (n,), optional
        The start of x, strictly inside its kernel's zone. By default it is zero for `Euclidean`,
        one for `Entropy`, and the middle of the box for `FermiDirac`.
    z0 : array_like of shape (m,), optional
        The start of z, likewise.
    y0 : array_like of shape (m,), optional
        The start of the multiplier, which is zero by default.
    step : float or callable, optional
        The paper's c_k, or a function from k to it, strictly between 0 and the bound
        ``min(sqrt(nu) / 2, sqrt(mu) / (2 * norm))``. By default it is 0.99 of the bound.
        The paper's theorem does not cover a sequence that tends to either end.
    norm : float, optional
        An upper bound on the spectral norm of A, which is estimated by default.
    tol : float
        The limit on both residuals. Besides, each coordinate's optimality condition must hold to
        ten times this, relative to its own terms: a test that no start, units or level can sway.
    max_iter : int
        The most iterations to make.
    callback : callable, optional
        Called with a copy of x after every iteration. It may raise StopIteration to end the run.
    trace : bool or "iterates"
        Whether to keep a record of every iteration. "iterates" adds the vectors to it.

    Returns
    -------
    OptimizeResult
        x, z, y : ndarray
            The solution, its image and the multiplier. Without success, they are the iterate
            whose residuals were least.
        fun : float
            ``f(x) + g(A @ x)``. Where ``A @ x`` misses the domain of g, which with success it does
            only within the tolerance, z stands in for it.
        primal_residual, dual_residual : float
            The norms of ``A @ x - z`` and of stationarity, relative to the largest that their
            terms have been in the run. They measure progress.
        optimality : float
            The larger of the two and, once both are within `tol`, of a tenth of the worst
            coordinate's error.
        success : bool
            Whether the residuals and every coordinate meet `tol`.
        message : str
            Why the run ended.
        nit : int
            The number of iterations made.
        njev : int
            The number of gradients that the steps of `Smooth` functions took.
        trace : dict of ndarray
            If asked for, ``fun``, ``step``, both residuals, and the ``error`` a_k + b_k of inexact
            steps. With ``trace="iterates"``, also ``x``, ``z`` and ``y``.

    Raises
    ------
    ValueError
        If an argument is invalid, a function cannot be paired with its kernel, a step is not
        below the bound, or the iterates overflow.

    References
    ----------
    M. Kyono and M. Fukushima, "A decomposition algorithm using the nonlinear proximal point method
    for convex programs", Section 3.

    Examples
    --------
    Non-negative least squares, with the entropy kernel on x:

    >>> from convexlab.splitting import Entropy, NonNegative, SquaredDistance, npcpm
    >>> A = [[1.0, 0.0], [1.0, 1.0]]
    >>> result = npcpm(NonNegative(), SquaredDistance([1.0, 3.0]), A, kernel_x=Entropy())
    >>> result.success, result.x.round(4)
    (True, array([1., 2.]))
    """
    # Step 0: the kernels, the start and the bound on the step.
    A = gates.linear_map("A", A, needs_transpose=True)
    rows, columns = A.shape
    x = Block("x", f, kernel_x, columns, x0)
    z = Block("z", g, kernel_z, rows, z0)
    y = np.zeros(rows) if y0 is None else checks.vector("y0", y0, rows)
    tol = checks.positive("tol", tol, allow_zero=True)
    max_iter = checks.count("max_iter", max_iter)
    monitor = Monitor(callback, bool(trace))
    step_at = _step_rule(step, _step_bound(A, norm, mu=kernel_x.mu, nu=kernel_z.mu))

    inexact_steps = [block.inexact for block in (x, z) if block.inexact is not None]
    stopping = StoppingRule(x, z, Point(x.point, z.point, y), A, tol)
    method = iterates(x, z, y, A, step_at)
    nit = 0
    while nit < max_iter and not stopping.is_confirmed and not monitor.stopped:
        iterate = next(method)
        nit += 1
        residuals = stopping.update(iterate, nit)
        if monitor.tracing:
            monitor.record(
                fun=x.function.value(iterate.x) + z.function._value_or_at(iterate.image, iterate.z),
                step=iterate.step,
                primal_residual=residuals.primal,
                dual_residual=residuals.dual,
                error=sum(steps.error for steps in inexact_steps),
            )
            if trace == "iterates":
                monitor.record(x=iterate.x, z=iterate.z, y=iterate.y)
        monitor.notify(iterate.x)
    stopping.finish()

    best = answer.within_domains(x.function, z.function, A, stopping.best)
    best = Point(x.inside_zone(best.x), z.inside_zone(best.z), best.y)
    success = stopping.is_confirmed
    advice = ""
    if success and not best.y.any():
        advice = answer.remark_on_rounding(stopping.test, stopping.best, stopping.sizes())
    if not success and tol > 0 and not monitor.stopped:
        advice = answer.advice_on_levels(stopping.test, stopping.best, stopping.sizes())
    if not success and not advice and stopping.residuals_are_met:
        advice = _UNCONFIRMED
    return monitor.result(
        success,
        _CONFIRMED if success else None,
        advice,
        x=best.x,
        z=best.z,
        y=best.y,
        primal_residual=stopping.best_residuals.primal,
        dual_residual=stopping.best_residuals.dual,
        fun=partial(answer.objective, x.function, z.function, A, best.z),
        is_feasible=partial(answer.is_feasible, z.function, A, best.z, stopping.test.tol),
        nit=nit,
        njev=sum(steps.evaluations for steps in inexact_steps),
        optimality=stopping.optimality,
    )


def _step_bound(A: Any, norm: float | None, mu: float, nu: float) -> float:
    """Return the paper's bound on c_k."""
    norm = norm_from_above(A) if norm is None else checks.positive("norm", norm, allow_zero=True)
    bound_for_z = np.sqrt(nu) / 2
    bound_for_x = np.sqrt(mu) / (2 * norm) if norm else np.inf
    return min(bound_for_z, bound_for_x)


def _step_rule(step: float | Callable[[int], float] | None, bound: float) -> Callable[[int], float]:
    """Return the map from k to c_k."""
    if callable(step):
        return lambda k: _checked_step(step(k), bound)
    constant = _SHARE_OF_BOUND * bound if step is None else _checked_step(step, bound)
    return lambda k: constant


def _checked_step(step: float, bound: float) -> float:
    if not checks.positive("step", step) < bound:
        raise ValueError(
            f"step must be below the bound min(sqrt(nu) / 2, sqrt(mu) / (2 |A|)) = "
            f"{bound:.6g}, got {step:.6g}"
        )
    return step
