"""Frank and Wolfe's method: minimise a smooth convex f over a compact convex set."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab._core import checks
from convexlab._core.checks import Array
from convexlab._core.monitor import Callback, Monitor
from convexlab._core.smooth import Jacobian, SmoothObjective
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._loop import iterates


def frank_wolfe(
    fun: Callable[[Array], Any],
    jac: Jacobian,
    domain: Domain,
    x0: ArrayLike | None = None,
    *,
    tol: float = 1e-4,
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise a smooth convex function over `domain`, with steps of 2 / (k + 2).

    Parameters
    ----------
    fun, jac : callable
        The function and its gradient. With ``jac=True``, `fun` returns both.
    domain : Domain
    x0 : array_like, shape (n,), optional
        A point of the domain; its centre by default.
    tol : float
        Stop when `gap` is at most this. The gap falls like 1 / k.
    max_iter : int
    callback : callable, optional
        Called with the iterate after every step.
    trace : bool
        Keep `x`, `fun`, `slope` and `gap` at every iterate.

    Returns
    -------
    OptimizeResult
        `x` is the best iterate. `gap` (also `optimality`) bounds ``fun - optimum``, by the best
        of all the tangents seen.
    """
    tol = checks.positive("tol", tol, allow_zero=True)
    smooth, monitor = SmoothObjective(fun, jac), Monitor(callback, trace)
    least, lower_bound = np.inf, -np.inf
    path = iterates(lambda x: (smooth.value(x), smooth.gradient(x)), domain, x0, max_iter, monitor)
    for nit, x, value, tangent_gap in path:  # noqa: B007 (nit is read after the loop)
        if value <= least:
            best, least = x, value
        lower_bound = max(lower_bound, value - tangent_gap)
        gap = max(least - lower_bound, 0.0)
        if gap <= tol:
            break
    message = "The gap is within tol." if gap <= tol else None
    return monitor.result(gap <= tol, message, x=best, fun=least, nit=nit, gap=gap, optimality=gap)
