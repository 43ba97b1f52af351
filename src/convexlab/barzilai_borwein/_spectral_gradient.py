"""Barzilai-Borwein steps on any smooth function, which the paper leaves open.

The frame is Birgin, Martínez and Raydan's spectral projected gradient method. For the last move s
and change of gradient y, the paper's quotients of powers 0 and 1 become s'y / s's and y'y / s'y.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab.barzilai_borwein import _scipy_options as scipy_options
from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.barzilai_borwein._regions import Box, ConvexSet, Region
from convexlab.barzilai_borwein._stationarity import Progress, StationarityTest
from convexlab.barzilai_borwein._step_rule import (
    StepRule,
    adaptive_rule,
    has_secant_form,
    step_length,
    step_rule,
)
from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor
from convexlab.core.smooth import Jacobian
from convexlab.core.tolerance import Default, Tolerance

# Beyond this size the objective is taken to fall without end. It leaves room before an overflow.
_ENDLESS_VALUE = 1e200

_NO_MINIMUM = "The objective seems to have no minimum."
_STALLED = "No step makes progress: check jac, or rescale the variables. For large data, give rtol."


def spectral_gradient(
    fun: Callable[..., Any],
    x0: ArrayLike,
    jac: Jacobian | None = True,
    bounds: Any = None,
    project: Callable[[Array], ArrayLike] | None = None,
    tol: float = Default(1e-6),
    *,
    rtol: float = Default(1e-5),
    weights: ArrayLike | None = None,
    delays: ArrayLike | None = None,
    powers: ArrayLike | None = None,
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool = False,
    args: tuple[Any, ...] = (),
    **from_scipy: Any,
) -> OptimizeResult:
    """Find a minimum of a smooth function, a local one unless it is convex.

    It takes projected gradient steps of Barzilai-Borwein length, under a non-monotone line search.
    It also serves as ``scipy.optimize.minimize(fun, x0, jac=True, method=spectral_gradient)``,
    with the arguments after `bounds` as ``options``.

    Parameters
    ----------
    fun : callable
        The function, ``fun(x, *args)``. It may be infinite outside its domain.
    x0 : array_like of shape (n,)
        The start, which is projected first.
    jac : callable, True or None
        The gradient, ``jac(x, *args)``. With True, `fun` returns the value and the gradient. With
        None, the gradient comes from central differences.
    bounds : scipy.optimize.Bounds or sequence of (low, high), optional
        Bounds on the variables. None stands for no bound, and a single pair serves all variables.
    project : callable, optional
        The Euclidean projection onto a closed convex set, instead of `bounds`.
    tol : float
        The absolute limit on each entry of the projected gradient.
    rtol : float
        The limit on each such entry, relative to how much it changes when the entries of x change
        by their own size. Any tolerance that you give is enough; if you give neither, both
        defaults must hold.
    weights : sequence of float, optional
        The weight of each term of the step, as in `extended_bb`. Without `weights`, `delays` and
        `powers`, the step is adaptive.
    delays : int or sequence of int, optional
        How many steps back each term looks, which is at least 1.
    powers : int or sequence of int, optional
        For each term, 0 for the long Barzilai-Borwein step or 1 for the short one.
    max_iter : int
        The most steps to take.
    callback : callable, optional
        Called with a copy of x after every step, or with a result if its one parameter is named
        ``intermediate_result``, as in SciPy. It may raise StopIteration to end the run.
    trace : bool
        Whether to keep a record of every iterate.
    args : tuple
        Further arguments of `fun` and `jac`.
    **from_scipy
        What ``minimize`` passes on. ``maxiter`` and ``gtol`` stand for `max_iter` and `tol`.
        ``hess``, ``hessp`` and ``disp`` are ignored, and ``constraints`` must be empty.

    Returns
    -------
    OptimizeResult
        x : ndarray of shape (n,)
            The minimiser or, without success, the iterate with the lowest value.
        fun : float
            The value at x.
        jac : ndarray of shape (n,)
            The gradient at x.
        optimality : float
            The largest entry of the projected gradient at x.
        success : bool
            Whether the projected gradient meets the tolerances.
        status : int
            0 for success, 1 at `max_iter` or by the callback, and 2 if the run stalled or the
            function seems to have no minimum.
        message : str
            Why the run ended.
        nit : int
            The number of steps taken.
        nfev : int
            The number of points evaluated, without those of the differences.
        trace : dict of ndarray
            If asked for, ``fun``, ``optimality`` and ``nfev`` at the start and after each step.

    Raises
    ------
    ValueError
        If an argument is invalid, or `fun` is not finite at the start or returns minus infinity.

    References
    ----------
    E. G. Birgin, J. M. Martínez and M. Raydan, "Nonmonotone spectral projected gradient methods on
    convex sets".

    Examples
    --------
    >>> from convexlab.barzilai_borwein import spectral_gradient
    >>> def squared_norm(x):
    ...     return x @ x, 2 * x
    >>> spectral_gradient(squared_norm, [3.0, 4.0], bounds=[(1, None), (None, 2)]).x
    array([1., 0.])
    """
    x = checks.vector("x0", x0)
    tol = from_scipy.pop("gtol", tol)
    max_iter = from_scipy.pop("maxiter", max_iter)
    if from_scipy.pop("constraints", None) or (bounds is not None and project is not None):
        raise ValueError("give bounds or project, not both, and no other constraints")
    scipy_options.reject_unknown(from_scipy)
    tolerance = Tolerance(tol, rtol)
    max_iter = checks.count("max_iter", max_iter)
    rule = _secant_rule(weights, delays, powers)
    region: Region = Box(bounds, x.size) if project is None else ConvexSet(project)

    # Differences stay within bounds. They cannot stay within a set that ties the variables.
    clip = region.project if project is None else np.asarray
    objective = scipy_options.objective(fun, jac, args, clip)
    search = LineSearch(objective, region, region.project(x))
    monitor = Monitor(scipy_options.callback_of_x(callback, lambda: search.value), trace)
    run = _run(search, rule, StationarityTest(tolerance, search), max_iter, monitor)

    answer = search if run.met else run.best
    optimality = region.optimality(answer.x, answer.gradient)
    return monitor.result(
        run.met is not None,
        f"The projected gradient is within {run.met}." if run.met else run.failure,
        tolerance.remark(optimality, run.met, run.nit),
        x=answer.x,
        fun=answer.value,
        jac=answer.gradient,
        nit=run.nit,
        nfev=search.nfev,
        status=_status(run),
        optimality=optimality,
    )


def _secant_rule(
    weights: ArrayLike | None, delays: ArrayLike | None, powers: ArrayLike | None
) -> StepRule:
    """Return the user's step rule, which may only use moves that have been made."""
    if weights is None and delays is None and powers is None:
        return adaptive_rule()
    rule = step_rule(
        weights=1 if weights is None else weights,
        delays=1 if delays is None else delays,
        powers=0 if powers is None else powers,
        average="steps",
    )
    if rule.delays.min() < 1 or not has_secant_form(rule):
        raise ValueError("without a Hessian, delays must be at least 1, and powers 0 or 1")
    return rule


class _Run(NamedTuple):
    nit: int
    best: Progress
    met: str | None  # the tolerances that the last iterate meets
    failure: str | None  # the message, if the run could not go on


def _run(
    search: LineSearch, rule: StepRule, test: StationarityTest, max_iter: int, monitor: Monitor
) -> _Run:
    """Advance `search` until its iterate passes `test`, or the run must end."""
    best = Progress(search)
    ring = rule.quotients
    powers = rule.powers.tolist()
    nit = 0
    failure = None
    while True:
        # Judge the iterate. After a failure it gets one last test.
        optimality = search.region.optimality(search.x, search.gradient)
        if monitor.tracing:
            monitor.record(fun=search.value, optimality=optimality, nfev=search.nfev)
        best.update(search, optimality, nit)
        if best.has_stalled:
            failure = _STALLED
        must_end = failure is not None or nit == max_iter or monitor.stopped
        met = test.met_by(optimality, nit, is_last_chance=must_end)
        if met or must_end:
            return _Run(nit, best, met, failure)

        # Move, and remember the move's quotients for later steps.
        step = step_length(rule, nit) if nit else _first_step(search.x, search.gradient)
        quotients = search.advance(step)
        if quotients is None:
            failure = _STALLED
            continue
        ring[nit % len(ring)] = [quotients[power] for power in powers]
        nit += 1
        if abs(search.value) > _ENDLESS_VALUE:
            failure = _NO_MINIMUM
        monitor.notify(search.x)


def _first_step(x: Array, gradient: Array) -> float:
    """Return the step that moves the steepest coordinate by 1, or by 1% of x if that is more."""
    move = max(1.0, np.abs(x).max() / 100)
    return move / (np.abs(gradient).max() or 1.0)


def _status(run: _Run) -> int:
    """Return the status code, as SciPy's L-BFGS-B counts them."""
    if run.met:
        return 0
    return 1 if run.failure is None else 2
