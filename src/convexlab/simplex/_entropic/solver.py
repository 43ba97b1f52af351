"""Kadomoto's proximal gradient method (section 3.1) for

minimise f(x) + sum |x_i - c_i|  subject to  sum x = 1, x >= 0.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor
from convexlab.core.smooth import Jacobian, SmoothObjective
from convexlab.core.tolerance import Default, Tolerance
from convexlab.simplex._certificate import linearisation_gap
from convexlab.simplex._entropic.prox import log_or_minus_inf, prox_in_logs
from convexlab.simplex.costs import piecewise_costs

# A step that has shrunk this far without lowering F meets only rounding noise.
_SMALLEST_STEP = 1e-100
# The share of the predicted fall that a step must deliver. Near 0, oscillations would barely fade.
_SUFFICIENT = 0.25
_ROUNDING = 4 * float(np.finfo(float).eps)


def proximal_gradient(
    fun: Callable[[Array], Any],
    jac: Jacobian,
    center: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    step: float = 10.0,
    shrink: float = 0.5,
    acceptance: str = "sufficient",
    tol: float = Default(1e-6),
    rtol: float = Default(1e-4),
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
        The first step t_0, and the factor gamma applied whenever a step is rejected.
    acceptance : {"sufficient", "paper"}
        Keep a step if F falls by a quarter of what the tangent predicts; or, as in the paper,
        whenever F does not rise. The paper's rule can settle into a cycle of two points.
    tol, rtol : float
        Limits on `gap`: absolute, and relative to how much F rises when the entries of x change
        by half. Any that you give is enough; if you give none, both must hold.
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
    as_printed = checks.one_of("acceptance", acceptance, ("sufficient", "paper")) == "paper"
    tolerance = Tolerance(tol, rtol)
    max_iter = checks.count("max_iter", max_iter)
    if target is not None:
        checks.finite("target", target)
    smooth, monitor = SmoothObjective(fun, jac), Monitor(callback, trace)
    costs = piecewise_costs(center)
    tilts = 1 + np.sin(np.outer([2.4, 4.1], np.arange(1, n + 1))) / 2  # irregular, and fixed
    value, gradient = smooth.finite_start(x) + _l1(x - center), smooth.gradient(x)

    def objective(point: Array) -> float:
        return smooth.trial_value(point) + _l1(point - center)

    def gap() -> float:
        return linearisation_gap(x, gradient, *costs)[0]

    def is_small(point: Array, level: float, slope: Array, limit: float) -> bool:
        """Changes in proportion to x leave out a penalty on a coordinate that is not held."""
        excess = linearisation_gap(point, slope, *costs)[0]
        excess -= _ROUNDING * (1 + float(np.abs(slope) @ point))
        tilted = (point * tilt / (point @ tilt) for tilt in tilts)
        return excess <= 0 or any(excess <= limit * (objective(y) - level) < np.inf for y in tilted)

    def is_within(limit: float) -> bool:
        nonlocal x, value, gradient
        if is_small(x, value, gradient, limit):
            return True
        # Entries on their way to zero are never small beside themselves, so try them there.
        face = np.where(x > np.sqrt(limit) * x.max(), x, np.finfo(float).tiny)
        face /= face.sum()
        if (level := objective(face)) > value or (slope := smooth.trial_gradient(face)) is None:
            return False
        bound = linearisation_gap(face, slope, *costs)[0]
        if found := bound <= gap() and is_small(face, level, slope, limit):
            x, value, gradient = face, level, slope
        return found

    def finished() -> str | None:
        if target is None:
            return tolerance.met_by(gap(), is_within)
        return "target" if value < target else None

    def gradient_if_kept(candidate: Array, candidate_value: float) -> Array | None:
        if as_printed:
            return None if candidate_value > value else smooth.trial_gradient(candidate)
        return _if_sufficient(smooth, center, x, value, gradient, candidate, candidate_value)

    log_x, log_center = np.log(x), log_or_minus_inf(center)
    nit = accepted = 0
    monitor.record(fun=value, step=step)
    reason = finished()
    while not reason and nit < max_iter and not monitor.stopped and step > _SMALLEST_STEP:
        candidate, log_candidate = prox_in_logs(log_x, gradient, step, center, log_center)
        candidate_value = objective(candidate)
        if (slope := gradient_if_kept(candidate, candidate_value)) is None:
            step *= shrink
        else:
            x, log_x, value, gradient = candidate, log_candidate, candidate_value, slope
            accepted += 1
            reason = finished()
        nit += 1
        monitor.record(fun=value, step=step)
        monitor.notify(x)

    bound, message = gap(), None
    if reason:
        message = (
            f"The gap is within {reason}." if target is None else "The objective is below target."
        )
    elif step <= _SMALLEST_STEP:
        message = "No step lowers the objective: check jac, or raise tol."
    return monitor.result(
        bool(reason),
        message,
        tolerance.remark(bound, reason, nit) if target is None else "",
        x=x,
        fun=value,
        nit=nit,
        accepted=accepted,
        gap=bound,
        optimality=bound,
    )


def _if_sufficient(
    smooth: SmoothObjective,
    center: Array,
    x: Array,
    value: float,
    gradient: Array,
    candidate: Array,
    candidate_value: float,
) -> Array | None:
    """Return the gradient at `candidate` if the step there passes Armijo's test."""
    move, price = candidate - x, 1 + np.abs(gradient) @ x
    # The move sums to zero only to rounding, so the price common to all coordinates is taken out.
    kink = np.clip(center, np.minimum(x, candidate), np.maximum(x, candidate))
    prices = gradient + (np.abs(candidate - kink) - np.abs(x - kink)) / np.where(move, move, 1.0)
    fall = (prices[np.abs(move).argmax()] - prices) @ move
    surplus = value - candidate_value - _SUFFICIENT * fall
    noise = _ROUNDING * (abs(value) + price + _l1(x - center))
    slope = smooth.trial_gradient(candidate) if surplus >= -noise else None
    if slope is None or surplus > noise:
        return slope
    # The values are too close to tell, but the gradients still show the curvature.
    bend = (slope - gradient) @ move / 2
    return slope if bend <= (1 - _SUFFICIENT) * fall + _ROUNDING * price * _l1(move) else None


def _l1(v: Array) -> float:
    """Not BLAS's dasum, whose last bit depends on where in memory the vector happens to lie."""
    return float(np.abs(v).sum())


def _interior_point(x0: ArrayLike, n: int) -> Array:
    x = checks.vector("x0", x0, n)
    if x.min() <= 0 or abs(x.sum() - 1) > 1e-8:
        raise ValueError("x0 must be positive and sum to 1: entropic steps never leave a zero")
    return x / x.sum()
