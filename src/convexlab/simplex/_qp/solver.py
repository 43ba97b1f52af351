"""`solve_qp`: check the input, take rounds until one is good enough, and build the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import LinearConstraint, OptimizeResult

from convexlab.core import checks, gates
from convexlab.core.checks import Array
from convexlab.core.compiled import without_waiting
from convexlab.core.monitor import Callback, Monitor
from convexlab.core.precision import REPAIRED
from convexlab.simplex._qp import choice
from convexlab.simplex._qp.feasible import made_feasible, meets_budget_and_bounds
from convexlab.simplex._qp.grading import Graded
from convexlab.simplex._qp.hessian import NegativeCurvatureError
from convexlab.simplex._qp.hessian_checks import CheckedHessian, checked_hessian
from convexlab.simplex._qp.infeasibility import Conflict
from convexlab.simplex._qp.limit_checks import CheckedLimits, checked_limits
from convexlab.simplex._qp.limits import ROW_TOLERANCE
from convexlab.simplex._qp.problem import make_problem
from convexlab.simplex.costs import Pieces, Schedule, Tier, cost_schedule, within_bounds

# After this many rounds in a row without a better point, rounding is taken to be the obstacle.
_MOST_ROUNDS_WITHOUT_PROGRESS = 20

# Up to this size, plain Python solves a problem sooner than the compiler would finish.
_LARGEST_INTERPRETED = 100


@dataclass(slots=True)
class _Request:
    """The checked arguments of `solve_qp`, apart from Q."""

    q: Array
    schedule: Schedule
    pieces: Pieces
    limits: CheckedLimits | None
    start: Array
    is_warm: bool
    tol: float
    max_iter: int


def solve_qp(
    Q: Any,
    q: ArrayLike,
    center: ArrayLike,
    *,
    weight: ArrayLike = 1.0,
    sell_weight: ArrayLike | None = None,
    tiers: Sequence[Tier] = (),
    lower: ArrayLike = 0.0,
    upper: ArrayLike = 1.0,
    constraints: LinearConstraint | Sequence[LinearConstraint] | None = None,
    max_turnover: float | None = None,
    turnover_weight: ArrayLike = 1.0,
    x0: ArrayLike | None = None,
    tol: float = 1e-8,
    check_psd: bool = False,
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise ``x @ Q @ x / 2 + q @ x + sum(weight * abs(x - center))``, with a proven error.

    The constraints are ``sum(x) == 1`` and ``lower <= x <= upper``, and any limits that
    `constraints` and `max_turnover` add.

    Parameters
    ----------
    Q : array_like or sparse matrix of shape (n, n), FactorModel, or 0
        The Hessian, symmetric and positive semidefinite; it may be singular. If it misses either
        only by the rounding of its entries, it is repaired, and `message` says so.
    q : array_like, shape (n,)
        The linear term.
    center : array_like, shape (n,)
        The point from which costs and turnover are measured, such as the present holdings.
    weight : float or array_like of shape (n,), default 1
        The cost of a unit above `center`.
    sell_weight : float or array_like of shape (n,), optional
        The cost of a unit below `center`; by default the same as `weight`.
    tiers : sequence of (size, weight) or (size, weight, sell_weight), optional
        Each unit further than `size` from `center` costs this weight instead. Sizes and weights
        are scalars or vectors, and must not fall from one tier to the next.
    lower, upper : float or array_like of shape (n,), default 0 and 1
        The bounds on x. They may be infinite as long as the budget keeps x bounded.
    constraints : LinearConstraint or a list of them, optional
        Linear limits on x: up to about a hundred rows in all, dense or sparse. They may repeat or
        depend on one another.
    max_turnover : float, optional
        A cap on ``sum(turnover_weight * abs(x - center))``.
    turnover_weight : float or array_like of shape (n,), default 1
        The non-negative weight of each coordinate in the turnover.
    x0 : array_like, shape (n,), optional
        A warm start, which need not be feasible; `center` by default.
    tol : float, default 1e-8
        Success means ``gap <= tol * scale``, with every limit met to 1e-9 of its terms at x.
    check_psd : bool, default False
        Prove by a factorisation that Q is positive semidefinite. Without it, only negative
        curvature that the iterates meet is an error, and `gap` presumes that there is none.
    max_iter : int, default 100000
        The limit on gradient and Newton steps together.
    callback : callable, optional
        Called as ``callback(x)`` after each round, that is, each time the gap is computed. It may
        raise StopIteration to end the run.
    trace : bool, default False
        Keep `nit`, `fun` and `gap` after each round, and without limits at the start too.

    Returns
    -------
    OptimizeResult
        With these fields:

        - ``x``: the best point found. Untouched coordinates equal `center` exactly, and those at
          a bound equal it exactly.
        - ``fun``: the objective at ``x``.
        - ``cost``: its piecewise-linear term.
        - ``gap``: an upper bound on ``fun`` less the optimum, from a fresh gradient.
        - ``scale``: the size of the objective's terms at ``x``,
          ``x'Qx / 2 + sum(diag(Q) x^2) / 2 + |q|'|x| + cost``. It is less where most of that is a
          constant, such as a penalty on a coordinate at its bound.
        - ``optimality``: ``gap / scale``.
        - ``violation``: the worst breach of a limit, relative to the size of its terms.
        - ``multipliers``: for each row of `constraints`, by how much the optimum falls per unit
          that the binding end rises. So it is positive at an upper end, negative at a lower one,
          and zero between. Rows that depend on one another share theirs in no fixed way.
        - ``turnover_multiplier``: the same for `max_turnover`.
        - ``success``: whether `tol` and the limits are met.
        - ``message``: why the run ended, and whether Q was repaired.
        - ``nit``: the number of gradient and Newton steps.
        - ``trace``: if asked for, a dict of the arrays ``nit``, ``fun`` and ``gap``.

    Raises
    ------
    InfeasibleError
        If limits are proved to conflict. It is a ValueError that names them.
    ValueError
        If an argument is invalid, the bounds leave no room for the budget, or Q is found not to
        be positive semidefinite.

    Examples
    --------
    A cost of 0.2 a unit stops the move towards equal weights early.

    >>> import numpy as np
    >>> from convexlab.simplex import solve_qp
    >>> solve_qp(np.eye(3), q=[0, 0, 0], center=[1, 0, 0], weight=0.2).x.round(6)
    array([0.6, 0.2, 0.2])

    With at most a half in the first two coordinates, and no costs:

    >>> from scipy.optimize import LinearConstraint
    >>> first_two = LinearConstraint([[1, 1, 0]], ub=0.5)
    >>> result = solve_qp(np.eye(3), [0, 0, 0], [1, 0, 0], weight=0, constraints=first_two)
    >>> result.x.round(6), result.multipliers.round(6)
    (array([0.25, 0.25, 0.5 ]), array([0.25]))
    """
    q = checks.vector("q", q)
    n = q.size
    center = checks.vector("center", center, n)
    is_warm = x0 is not None
    start = center if x0 is None else checks.vector("x0", x0, n)
    tol = checks.positive("tol", tol, allow_zero=True)
    max_iter = checks.count("max_iter", max_iter)
    monitor = Monitor(callback, trace)
    schedule = cost_schedule(center, weight, sell_weight, tiers)
    pieces = within_bounds(schedule, lower, upper)

    with without_waiting(n <= _LARGEST_INTERPRETED):
        limits = None
        if constraints is not None or max_turnover is not None:
            limits = checked_limits(constraints, max_turnover, turnover_weight, center)
        request = _Request(q, schedule, pieces, limits, start, is_warm, tol, max_iter)
        try:
            return _solve(checked_hessian(Q, n, prove=check_psd), request, monitor)
        except NegativeCurvatureError:
            # The proof raises a ValueError, unless rounding explains the curvature.
            return _solve(checked_hessian(Q, n, prove=True), request, monitor)


def _solve(checked: CheckedHessian, request: _Request, monitor: Monitor) -> OptimizeResult:
    """Run the algorithms from the start, and return the result."""
    problem = make_problem(checked, request.q, request.schedule, request.pieces, request.tol)
    limits = None if request.limits is None else request.limits.table
    x = made_feasible(request.start, *request.pieces)
    rounds = choice.rounds(problem, limits, x, request.max_iter, is_warm=request.is_warm)
    try:
        best, nit = _best_of(rounds, request, monitor)
    except Conflict as conflict:
        assert request.limits is not None
        raise request.limits.error_for(conflict.rows) from None

    success = best.is_within(request.tol)
    was_cut_short = monitor.stopped or nit >= request.max_iter
    multipliers = _multipliers_as_given(best, request.limits)
    # `grade` has computed the objective, the gap and the rows from x alone, so they are not
    # computed again. It takes the budget and the bounds on trust.
    return monitor.result(
        success,
        _message(best, success=success, was_cut_short=was_cut_short),
        REPAIRED.format("Q") if checked.is_repaired else "",
        x=best.x,
        fun=best.fun,
        is_feasible=lambda x: meets_budget_and_bounds(x, request.pieces.knots),
        gap=gates.Gap(best.gap, best.fun),
        cost=best.cost,
        scale=best.scale,
        nit=nit,
        optimality=best.gap / best.scale,
        violation=best.violation,
        multipliers=multipliers[:-1],
        turnover_multiplier=float(multipliers[-1]),
    )


def _best_of(rounds: choice.Rounds, request: _Request, monitor: Monitor) -> tuple[Graded, int]:
    """Take rounds until there is a reason to stop. Return the best point and the steps taken."""
    best = None
    rounds_without_progress = 0
    for nit, latest in rounds:
        success = latest.is_within(request.tol)
        if best is None or success or latest.improves_on(best):
            best = latest
            rounds_without_progress = 0
        else:
            rounds_without_progress += 1

        monitor.record(nit=nit, fun=latest.fun, gap=latest.gap)
        if nit > 0:
            monitor.notify(latest.x)

        is_stuck = rounds_without_progress == _MOST_ROUNDS_WITHOUT_PROGRESS
        if success or is_stuck or monitor.stopped or nit >= request.max_iter:
            break
    assert best is not None
    return best, nit


def _message(best: Graded, *, success: bool, was_cut_short: bool) -> str | None:
    """Say why the run ended, or return None if `max_iter` or the callback ended it."""
    if success:
        return "The gap is within tol."
    if was_cut_short:
        return None
    if best.violation > ROW_TOLERANCE:
        return "No point was found that meets the limits, nor a proof that none does."
    return "Rounding error keeps the gap above tol."


def _multipliers_as_given(best: Graded, limits: CheckedLimits | None) -> Array:
    """Return the multipliers of the rows and then of the turnover, in the caller's units."""
    if limits is None or best.multipliers is None:
        return np.zeros(1)
    return best.multipliers[1:] / limits.units
