"""Frank and Wolfe's method: minimise a smooth convex f over a compact convex set."""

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
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._method import Tangent, iterates, starting_point
from convexlab.frank_wolfe._poles import GuardedSteps
from convexlab.frank_wolfe._searched_steps import STEPS

_ROUNDING = 8 * float(np.finfo(float).eps)
_DISPROVED = "A tangent lies above fun: fun is not convex, or it is noisy, or jac is wrong."


def frank_wolfe(
    fun: Callable[[Array], Any],
    jac: Jacobian,
    domain: Domain,
    x0: ArrayLike | None = None,
    *,
    steps: str = "fixed",
    tol: float = Default(1e-4),
    rtol: float = Default(1e-3),
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise a smooth convex function over `domain`.

    The function may be infinite or undefined on the domain's boundary, as a likelihood is. Once a
    fixed step meets such a point, the steps come from a line search instead.

    Parameters
    ----------
    fun, jac : callable
        The function and its gradient. With ``jac=True``, `fun` returns both.
    domain : Domain
    x0 : array_like, shape (n,), optional
        A point of the domain; its centre by default. `fun` must be finite there.
    steps : {"fixed", "backtracking", "away", "pairwise"}
        Fixed steps are 2 / (k + 2), and the gap falls like 1 / k. The others follow the curvature.
        The last two can also drop a vertex, and so converge linearly on a polytope if `fun` is
        strongly convex. They keep each vertex in use, so start them at a vertex if you can.
    tol, rtol : float
        Limits on `gap`: absolute, and relative to how much `fun` varies
        over the domain in the coordinates that still move. Any that you give is enough; if you
        give none, both must hold.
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
    tolerance = Tolerance(tol, rtol)
    smooth, monitor = SmoothObjective(fun, jac), Monitor(callback, trace)
    x = starting_point(domain, x0)
    best = Tangent(x, smooth.finite_start(x), smooth.gradient(x))

    def is_within(limit: float) -> bool:
        excess = gap - _ROUNDING * float(np.abs(best.slope) @ np.abs(best.x))
        if excess <= limit * _tilt(best, best_direction, domain):
            return True
        rise = smooth.trial_value(best.x + best_direction / 2) - best.value
        return excess <= limit * rise < np.inf

    checks.one_of("steps", steps, ("fixed", *STEPS))
    move = GuardedSteps(smooth) if steps == "fixed" else STEPS[steps](smooth, x)
    lower_bound, gap, message = -np.inf, np.inf, None
    for nit, here, direction, own_gap in iterates(  # noqa: B007 (nit is read after the loop)
        best, move, domain, max_iter, monitor
    ):
        # Far from the optimum, value and gap are large and their difference is mostly rounding.
        terms = np.abs(here.slope) @ (np.abs(here.x) + np.abs(direction))
        rounding = _ROUNDING * (abs(here.value) + float(terms))
        if here.value <= best.value or (own_gap < gap and here.value <= best.value + rounding):
            best, best_gap, best_direction = here, own_gap, direction
        lower_bound = max(lower_bound, here.value - own_gap - rounding)
        gap = best.value - lower_bound
        disproved = gap < 0  # noise in `fun` can do that, but not by more than the tolerance
        gap = -gap if disproved else min(gap, best_gap)
        if reason := tolerance.met_by(gap, is_within):
            message = f"The gap is within {reason}."
            break
        if disproved:
            gap, message = np.inf, _DISPROVED
            break
    else:
        if nit < max_iter and not monitor.stopped:
            message = "No step lowers the objective: check jac, or raise tol."
    remark = tolerance.remark(gap, reason, nit)
    return monitor.result(
        bool(reason), message, remark, x=best.x, fun=best.value, nit=nit, gap=gap, optimality=gap
    )


def _tilt(here: Tangent, direction: Array, domain: Domain) -> float:
    """The tangent's variation between x and the centre, without the coordinates at rest."""
    moving = direction != 0
    if not moving.any():
        return 0.0
    slope = here.slope[moving]
    if abs(direction.sum()) <= _ROUNDING * np.abs(here.x).sum():
        slope = slope - np.median(slope)  # under a budget, a price common to all is a constant
    return float(np.abs(slope) @ np.abs(here.x - domain.center)[moving])
