"""The solver that runs Frank and Wolfe's method, for an objective whose gradient is known."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab.core import checks, gates
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor, passes_on_stop_iteration
from convexlab.core.smooth import Jacobian, SmoothObjective
from convexlab.core.tolerance import Default, Tolerance
from convexlab.frank_wolfe._certificate import Certificate
from convexlab.frank_wolfe._domains import Domain, nearly_contains
from convexlab.frank_wolfe._method import StepRule, searched_iterates
from convexlab.frank_wolfe._own_domain import checked_domain
from convexlab.frank_wolfe._poles import guarded_iterates
from convexlab.frank_wolfe._run import monitored, starting_point
from convexlab.frank_wolfe._searched_steps import ActiveSetSteps, BacktrackingSteps
from convexlab.frank_wolfe._tangents import Iterate, Tangent

_DISPROVED = "A tangent lies above fun: fun is not convex, or it is noisy, or jac is wrong."
_NO_DESCENT = "No step lowers the objective: check jac, or raise tol."


@passes_on_stop_iteration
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
    """Minimise a smooth convex function over `domain`, by the Frank-Wolfe method.

    The function may be infinite or undefined on the domain's boundary, as a likelihood is. Once a
    fixed step meets such a point, the steps come from a line search instead.

    Parameters
    ----------
    fun : callable
        The function. With ``jac=True`` it returns the value and the gradient.
    jac : callable or True
        The gradient.
    domain : Domain
        The compact convex set over which to minimise.
    x0 : array_like, shape (n,), optional
        A point of the domain; its centre by default. `fun` must be finite there.
    steps : {"fixed", "backtracking", "away", "pairwise"}
        Fixed steps are 2 / (k + 2), and the gap falls like 1 / k. The others follow the curvature.
        The last two can also drop a vertex, and so converge linearly on a polytope if `fun` is
        strongly convex. They keep each vertex in use, so start them at a vertex if you can.
    tol, rtol : float
        Limits on ``gap``: absolute, and relative to how much `fun` varies over the domain in the
        coordinates that still move. Any that you give is enough; if you give none, both must hold.
    max_iter : int
        The most steps to take.
    callback : callable, optional
        Called with the iterate after every step. It may raise StopIteration to end the run.
    trace : bool
        Whether to keep ``x``, ``fun``, ``slope`` and ``gap`` at every iterate.

    Returns
    -------
    OptimizeResult
        x : ndarray, shape (n,)
            The best iterate.
        fun : float
            The function there.
        gap, optimality : float
            Both are a bound on ``fun - optimum``, from the best of all the tangents seen. It is
            infinite if a tangent showed that the function is not convex.
        nit, success, message
            The steps taken, whether a tolerance was met, and why the run ended.
        trace : dict of ndarray
            Present only if asked for.

    Raises
    ------
    ValueError
        If an argument is invalid, or the start is outside the domain or has no finite value.

    References
    ----------
    M. Frank and P. Wolfe, "An algorithm for quadratic programming", Naval Research Logistics
    Quarterly 3, 95-110, 1956.

    Examples
    --------
    Project a point onto the simplex.

    >>> import numpy as np
    >>> from convexlab.frank_wolfe import Simplex, frank_wolfe
    >>> target = np.array([0.9, 0.5, -0.4])
    >>> result = frank_wolfe(
    ...     lambda x: (x - target) @ (x - target),
    ...     lambda x: 2 * (x - target),
    ...     Simplex(3),
    ...     steps="pairwise",
    ...     tol=1e-10,
    ... )
    >>> result.success, result.x.round(4).tolist()
    (True, [0.7, 0.3, 0.0])
    """
    tolerance = Tolerance(tol, rtol)
    smooth = SmoothObjective(fun, jac)
    monitor = Monitor(callback, trace)
    domain = checked_domain(domain)
    x = starting_point(domain, x0)
    start = Tangent(x, smooth.finite_start(x), smooth.gradient(x))
    iterates = _iterates(steps, smooth, domain, start)

    certificate = Certificate(smooth, domain, start)
    for nit, current in monitored(iterates, max_iter, monitor):  # noqa: B007 (read after the loop)
        certificate.update(current)
        met = tolerance.met_by(certificate.gap, certificate.is_within)
        if met or certificate.is_disproved:
            break

    gap = certificate.gap
    message = None
    if met:  # This comes first, since noise in `fun` may disprove convexity by less than tol.
        message = f"The gap is within {met}."
    elif certificate.is_disproved:
        message = _DISPROVED
        gap = np.inf
    elif nit < max_iter and not monitor.stopped:
        message = _NO_DESCENT
    return monitor.result(
        bool(met),
        message,
        tolerance.remark(gap, met, nit),
        x=certificate.best.x,
        fun=smooth.trial_value,
        is_feasible=partial(nearly_contains, domain),
        gap=gates.Gap(gap, certificate.best.value, tolerance.max_final_gap(gap, met)),
        nit=nit,
        optimality=gap,
    )


def _iterates(
    steps: str, smooth: SmoothObjective, domain: Domain, start: Tangent
) -> Iterator[Iterate]:
    """Return the iterates under the step rule of this name."""
    checks.one_of("steps", steps, ("fixed", "backtracking", "away", "pairwise"))
    if steps == "fixed":
        return guarded_iterates(smooth, domain, start)
    rule: StepRule
    if steps == "backtracking":
        rule = BacktrackingSteps(smooth)
    else:
        rule = ActiveSetSteps(smooth, start.x, pairwise=steps == "pairwise")
    return searched_iterates(rule, domain, start)
