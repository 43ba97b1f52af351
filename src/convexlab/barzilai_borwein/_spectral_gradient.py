"""Barzilai-Borwein steps on any smooth function, which the paper leaves open.

The frame is Birgin, Martínez and Raydan's spectral projected gradient method. For the last move s
and change of gradient y, the paper's quotients of powers 0 and 1 become s'y / s's and y'y / s'y.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab.barzilai_borwein import _scipy_options as scipy_options
from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.barzilai_borwein._objective import Objective
from convexlab.barzilai_borwein._regions import Box, ConvexSet, Region
from convexlab.barzilai_borwein._spectral_loop import (
    OUT_OF_EVALUATIONS,
    TOO_COARSE,
    Run,
    run_spectral_steps,
)
from convexlab.barzilai_borwein._stationarity import StationarityTest
from convexlab.barzilai_borwein._step_rule import (
    StepRule,
    adaptive_rule,
    has_secant_form,
    step_rule,
)
from convexlab.core import checks, gates
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor
from convexlab.core.smooth import Jacobian
from convexlab.core.tolerance import Default, Tolerance

_DEFAULT_TOL = Default(1e-6)

_WITHIN_ERROR = "That is to within the error of the differences, which is up to {:.1e}."


def spectral_gradient(
    fun: Callable[..., Any],
    x0: ArrayLike,
    jac: Jacobian | str | bool | None = True,
    bounds: Any = None,
    project: Callable[[Array], ArrayLike] | None = None,
    tol: float | None = _DEFAULT_TOL,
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
    jac : callable, bool, str or None
        The gradient, ``jac(x, *args)``. With True, `fun` returns the value and the gradient. With
        None, False or one of SciPy's names such as "2-point", it comes from central differences,
        whose steps are fitted to each variable and to the precision of `fun`.
    bounds : scipy.optimize.Bounds or sequence of (low, high), optional
        Bounds on the variables. In a pair, None or NaN means no bound. One pair serves them all.
    project : callable, optional
        The Euclidean projection onto a closed convex set, instead of `bounds`.
    tol : float
        The absolute limit on each entry of the projected gradient. If the error of the differences
        exceeds it, the minimum must also be near, as for `rtol`.
    rtol : float
        The limit on each such entry, relative to how much it changes when the entries of x change
        by their own size. Conjugate gradients must then find the minimum not much lower, and within
        ``min(100 * rtol, sqrt(rtol))`` of x, relatively. Any tolerance that you give is enough; if
        you give neither, both defaults must hold.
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
        What ``minimize`` passes on, with the options of L-BFGS-B. ``maxiter`` and ``gtol`` stand
        for `max_iter` and `tol`, ``maxfun`` limits `nfev` at the end of a step, and ``maxls`` the
        trials of a line search. ``eps`` or ``finite_diff_rel_step`` sets the differences' steps
        until they are fitted. ``hess``, ``hessp``, ``disp`` and ``iprint`` are ignored, any other
        option with an OptimizeWarning, and ``constraints`` must be empty.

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
            0 for success, 1 at `max_iter` or ``maxfun`` or by the callback, and 2 if the run
            stalled, or the function is too coarse for differences or seems to have no minimum.
        message : str
            Why the run ended.
        nit : int
            The number of steps taken.
        nfev : int
            The number of calls of `fun`, with those of the differences.
        njev : int
            The number of gradients.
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
    x = checks.vector("x0", np.atleast_1d(checks.floats("x0", x0)))
    tol = _DEFAULT_TOL if tol is None else tol
    options = scipy_options.read_options(from_scipy, x, tol, max_iter)
    if bounds is not None and project is not None:
        raise ValueError("give bounds or project, not both")
    tolerance = Tolerance(options.tol, rtol)
    rule = _secant_rule(weights, delays, powers)
    region: Region = Box(bounds, x.size) if project is None else ConvexSet(project, x.size)

    objective = Objective(fun, jac, args, region, options.first_steps)
    search = LineSearch(objective, region, region.project(x), options)
    monitor = Monitor(scipy_options.callback_of_x(callback, lambda: search.value), trace)
    test = StationarityTest(tolerance, search)
    run = run_spectral_steps(search, rule, test, options.max_iter, monitor)

    # The gate out comes first, since the status and the counts depend on it.
    checked = gates.check_answer(run.x, objective.trial_value, search.is_feasible, None)
    if run.met and checked.failure:
        run = run._replace(met=None, failure=checked.failure)
    optimality = region.optimality(run.x, run.gradient)
    return monitor.result(
        run.met is not None,
        f"The projected gradient is within {run.met}." if run.met else run.failure,
        "" if checked.failure else _remark(run, tolerance, objective, optimality),
        x=run.x,
        fun=checked.fun,
        jac=run.gradient,
        nit=run.nit,
        optimality=optimality,
        nfev=objective.nfev,
        njev=objective.njev,
        status=_status(run),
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


def _remark(run: Run, tolerance: Tolerance, objective: Objective, optimality: float) -> str:
    """Return what the user should know about the tolerances."""
    if run.failure == TOO_COARSE:
        return ""
    if run.met and objective.differences is not None:
        error = objective.differences.errors.max()
        if error > tolerance.tol:
            return _WITHIN_ERROR.format(error)
    return tolerance.remark(optimality, run.met, run.nit)


def _status(run: Run) -> int:
    """Return the status code, as SciPy's L-BFGS-B counts them."""
    if run.met:
        return 0
    return 1 if run.failure in (None, OUT_OF_EVALUATIONS) else 2
