"""Kadomoto's proximal gradient method (section 3.1) for

minimise f(x) + sum |x_i - c_i|  subject to  sum x = 1, x >= 0.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import dasum
from scipy.optimize import OptimizeResult

from convexlab._core import checks
from convexlab._core.checks import Array
from convexlab._core.monitor import Callback, Monitor
from convexlab._core.smooth import Jacobian, SmoothObjective
from convexlab.simplex._certificate import linearisation_gap
from convexlab.simplex._costs import piecewise_costs
from convexlab.simplex._entropic_prox import log_or_minus_inf, prox_in_logs

# A step that has shrunk this far without lowering F meets only rounding noise.
_SMALLEST_STEP = 1e-100


def proximal_gradient(
    fun: Callable[[Array], Any],
    jac: Jacobian,
    center: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    step: float = 10.0,
    shrink: float = 0.5,
    tol: float = 1e-6,
    target: float | None = None,
    max_iter: int = 10_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise ``F(x) = fun(x) + sum(abs(x - center))`` over the simplex.

    Parameters
    ----------
    fun, jac : callable
        A smooth convex f and its gradient. With ``jac=True``, `fun` returns both.
    center : array_like, shape (n,)
        The centre c of the L1 term.
    x0 : array_like, shape (n,), optional
        A positive point that sums to 1; uniform by default.
    step, shrink : float
        The first step t_0, and the factor gamma applied whenever F would rise.
    tol : float
        Stop when `gap` is at most this. It is absolute: the L1 term fixes the units of F.
    target : float, optional
        Stop when F falls below this value instead, as in the paper's rule (34).
    max_iter : int
        Limit on steps, rejected ones included.
    callback : callable, optional
        Called with the iterate after every step.
    trace : bool
        Keep `fun` and `step` at the start and after every step.

    Returns
    -------
    OptimizeResult
        `gap` (also `optimality`) is an upper bound on F(x) - F*. `nit` counts all steps, and
        `accepted` those that were kept.
    """
    center = checks.vector("center", center)
    n = center.size
    x = np.full(n, 1 / n) if x0 is None else _interior_point(x0, n)
    step, shrink = checks.positive("step", step), checks.fraction("shrink", shrink)
    tol = checks.positive("tol", tol, allow_zero=True)
    max_iter = checks.count("max_iter", max_iter)
    if target is not None:
        checks.finite("target", target)
    smooth, monitor = SmoothObjective(fun, jac), Monitor(callback, trace)
    costs = piecewise_costs(center)

    def objective(point: Array) -> float:
        return smooth.value(point) + dasum(point - center)

    def gap() -> float:
        return linearisation_gap(x, gradient, *costs)[0]

    def finished() -> bool:
        return gap() <= tol if target is None else value < target

    log_x, log_center = np.log(x), log_or_minus_inf(center)
    value, gradient = objective(x), smooth.gradient(x)
    nit = accepted = 0
    monitor.record(fun=value, step=step)
    success = finished()
    while not success and nit < max_iter and not monitor.stopped and step > _SMALLEST_STEP:
        candidate, log_candidate = prox_in_logs(log_x, gradient, step, center, log_center)
        candidate_value = objective(candidate)
        if candidate_value > value:
            step *= shrink
        else:
            x, log_x, value = candidate, log_candidate, candidate_value
            gradient = smooth.gradient(x)
            accepted += 1
            success = finished()
        nit += 1
        monitor.record(fun=value, step=step)
        monitor.notify(x)

    message = None
    if success:
        message = "The gap is within tol." if target is None else "The objective is below target."
    elif step <= _SMALLEST_STEP:
        message = "No step lowers the objective: check jac, or raise tol."
    bound = gap()
    return monitor.result(
        success, message, x=x, fun=value, nit=nit, accepted=accepted, gap=bound, optimality=bound
    )


def _interior_point(x0: ArrayLike, n: int) -> Array:
    x = checks.vector("x0", x0, n)
    if x.min() <= 0 or abs(x.sum() - 1) > 1e-8:
        raise ValueError("x0 must be positive and sum to 1: entropic steps never leave a zero")
    return x / x.sum()
