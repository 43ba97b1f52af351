"""The classical iterations of section 2 of Iiduka's paper.

H. Iiduka, "Nonsmooth convex optimisation with fixed point constraints".
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab._core import checks
from convexlab._core.checks import Array
from convexlab._core.monitor import Callback, Monitor
from convexlab.fixed_point._maps import Map, image
from convexlab.fixed_point._steps import Diminishing, Schedule, step_at

_HARMONIC = Diminishing()


def krasnoselskii_mann(
    T: Map,
    x0: ArrayLike,
    *,
    alpha: float = 0.5,
    tol: float = 1e-8,
    max_iter: int = 10_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Find a fixed point of `T` by (4): ``x = alpha * x + (1 - alpha) * T(x)``.

    `fun` and `optimality` are ``norm(x - T(x))``, and success means that this is within `tol`.
    The trace keeps `optimality`.
    """
    alpha = checks.fraction("alpha", alpha)

    def update(n: int, x: Array, mapped: Array) -> tuple[Array, float]:
        return alpha * x + (1 - alpha) * mapped, 0.0

    result = _iterate(T, x0, update, tol, max_iter, Monitor(callback, trace))
    result.fun = result.optimality
    return result


def halpern(
    T: Map,
    x0: ArrayLike,
    *,
    step: Schedule = _HARMONIC,
    tol: float = 1e-4,
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Find the fixed point of `T` nearest `x0` by (5): ``x = a * x0 + (1 - a) * T(x)``.

    It is `hybrid_steepest_descent` on ``fun = norm(x - x0) ** 2 / 2``, with ``a = step(n)``.
    The residual falls only as fast as the step, hence the loose default `tol`.
    """
    anchor = checks.vector("x0", x0)
    return hybrid_steepest_descent(
        T,
        lambda x: float((x - anchor) @ (x - anchor)) / 2,
        lambda x: x - anchor,
        anchor,
        step=step,
        tol=tol,
        max_iter=max_iter,
        callback=callback,
        trace=trace,
    )


def hybrid_steepest_descent(
    T: Map,
    fun: Callable[[Array], float],
    jac: Map,
    x0: ArrayLike,
    *,
    step: Schedule = _HARMONIC,
    tol: float = 1e-4,
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise a smooth convex `fun` over the fixed points of `T`, by Yamada's method (6).

    Each step is ``x = T(x) - step(n) * jac(T(x))``. The steps should tend to zero and have an
    infinite sum. `optimality` is the larger of ``norm(x - T(x))`` and the next move divided by
    its step; the second vanishes only where x is stationary. The trace keeps `optimality`.
    """

    def update(n: int, x: Array, mapped: Array) -> tuple[Array, float]:
        length = step_at(step, n)
        moved = mapped - length * image(jac, mapped, "jac(x)")
        return moved, float(np.linalg.norm(moved - x)) / length

    result = _iterate(T, x0, update, tol, max_iter, Monitor(callback, trace))
    result.fun = float(fun(result.x))
    return result


def _iterate(
    T: Map,
    x0: ArrayLike,
    update: Callable[[int, Array, Array], tuple[Array, float]],
    tol: float,
    max_iter: int,
    monitor: Monitor,
) -> OptimizeResult:
    x = checks.vector("x0", x0)
    tol = checks.positive("tol", tol, allow_zero=True)
    best, least = x, np.inf
    for nit in range(checks.count("max_iter", max_iter) + 1):
        mapped = image(T, x)
        following, drift = update(nit, x, mapped)
        optimality = max(float(np.linalg.norm(x - mapped)), drift)
        monitor.record(optimality=optimality)
        if optimality <= least:
            best, least = x, optimality
        if least <= tol or nit == max_iter or monitor.stopped:
            break
        x = following
        monitor.notify(x)
    message = "The residual is within tol." if least <= tol else None
    return monitor.result(least <= tol, message, x=best, nit=nit, optimality=least)
