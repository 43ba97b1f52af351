"""A certified solver for quadratic programs with a budget, bounds and trading costs."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import LinearConstraint, OptimizeResult

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import without_waiting
from convexlab.core.monitor import Callback, Monitor
from convexlab.core.precision import REPAIRED
from convexlab.simplex._conflict import InfeasibleError
from convexlab.simplex._hessian import CheckedHessian, NegativeCurvatureError, checked_hessian
from convexlab.simplex._qp import scale as _scale
from convexlab.simplex._qp.feasible import made_feasible
from convexlab.simplex._qp.grade import Graded, Objective, graded
from convexlab.simplex._qp.limited import Conflict, LimitedSearch
from convexlab.simplex._qp.limits import ROW_TOLERANCE, CheckedLimits, Limits, checked_limits
from convexlab.simplex._qp.working_set import Progress, WorkingSet, improve
from convexlab.simplex.costs import Tier, cost_schedule, within_bounds

_IDLE_ROUNDS = 20
_MARGIN_IN_GAPS = 4.0  # a later round takes in whatever is this near to moving
_LARGEST_INTERPRETED = 100

# The count of steps so far, and the point after them.
Rounds = Iterator[tuple[int, Graded]]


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
    """Minimise ``x @ Q @ x / 2 + q @ x + sum(weight * abs(x - center))``.

    The constraints are ``sum(x) == 1`` and ``lower <= x <= upper``.

    Parameters
    ----------
    Q : array_like or sparse matrix of shape (n, n), FactorModel, or 0
        Symmetric and positive semidefinite; it may be singular. If it misses either only by the
        rounding of its entries, it is repaired, and `message` says so.
    q, center : array_like, shape (n,)
    weight, sell_weight : float or array_like, shape (n,)
        The cost of a unit above `center`, and of a unit below it (by default the same).
    tiers : sequence of (size, weight) or (size, weight, sell_weight)
        Each unit further than `size` from `center` costs this weight instead. Sizes and weights
        are scalars or vectors, and must not fall from one tier to the next.
    lower, upper : float or array_like, shape (n,)
        They may be infinite as long as the budget keeps x bounded.
    constraints : LinearConstraint or a list of them, optional
        Up to about a hundred rows in all, dense or sparse. They may repeat or be dependent.
    max_turnover : float, optional
        A cap on ``sum(turnover_weight * abs(x - center))``.
    turnover_weight : float or array_like, shape (n,)
    x0 : array_like, shape (n,), optional
        A warm start, which need not be feasible; `center` by default.
    tol : float
        Success means ``gap <= tol * scale``, with every limit met to 1e-9 of its terms at x.
    check_psd : bool
        Prove by a factorisation that Q is positive semidefinite. Without it, only negative
        curvature that the iterates meet is an error, and `gap` presumes that there is none.
    max_iter : int
        Limit on gradient and Newton steps together.
    callback : callable, optional
        Called with the iterate after each round, that is, each time the gap is computed.
    trace : bool
        Keep `nit`, `fun` and `gap` at the start and after each round.

    Returns
    -------
    OptimizeResult
        `gap` bounds ``fun - optimum``, from a fresh gradient. `scale` is the size of the
        objective's terms at `x`, ``x'Qx / 2 + sum(diag(Q) x^2) / 2 + |q|'|x| + cost``. It is
        less where most of that is a constant, such as a penalty on a coordinate at its bound.
        `optimality` is ``gap / scale`` and `cost` the piecewise-linear term. Untouched
        coordinates equal `center` exactly, and those at a bound equal it exactly.

        `multipliers` has an entry for each row of `constraints`, and `turnover_multiplier` is
        that of the cap: by how much the optimum falls per unit that the binding end rises. So it
        is positive at an upper end, negative at a lower one, and zero between. Rows that depend
        on one another share theirs in no fixed way. `violation` is the worst relative breach.

    Raises
    ------
    InfeasibleError
        A ValueError that names limits which are proved to conflict.

    Examples
    --------
    >>> first_two = LinearConstraint([[1, 1, 0]], ub=0.5)
    >>> result = solve_qp(np.eye(3), [0, 0, 0], [1, 0, 0], weight=0, constraints=first_two)
    >>> result.x.round(6), result.multipliers.round(6)
    (array([0.25, 0.25, 0.5 ]), array([0.25]))
    """
    q = checks.vector("q", q)
    n = q.size
    center = checks.vector("center", center, n)
    start = center if x0 is None else checks.vector("x0", x0, n)
    tol = checks.positive("tol", tol, allow_zero=True)
    max_iter = checks.count("max_iter", max_iter)
    monitor = Monitor(callback, trace)
    schedule = cost_schedule(center, weight, sell_weight, tiers)
    pieces = within_bounds(schedule, lower, upper)

    def attempt(limited: CheckedLimits | None, prove: bool) -> OptimizeResult:
        checked = checked_hessian(Q, n, prove)
        least_curvature, magnitude = _scale.natural_units(checked.diagonal, q, pieces.slopes)
        objective = Objective(q, checked.diagonal, schedule, pieces, magnitude, max(tol, 1e-15))
        given = checked, objective, made_feasible(start, *pieces), x0 is not None, max_iter
        rounds = (
            _rounds(*given, least_curvature)
            if limited is None
            else _limited_rounds(*given, limited.limits)
        )
        return _result(rounds, checked, limited, tol, max_iter, monitor)

    try:
        with without_waiting(n <= _LARGEST_INTERPRETED):
            limited = None
            if constraints is not None or max_turnover is not None:
                limited = checked_limits(constraints, max_turnover, turnover_weight, center)
            try:
                return attempt(limited, check_psd)
            except NegativeCurvatureError:  # an error, unless rounding explains it
                return attempt(limited, True)
    except Conflict as conflict:
        assert limited is not None
        (rows,), last = conflict.args, len(limited.names) - 1
        names = [limited.names[row] for row in rows]
        raise InfeasibleError.of(names, [-1 if row == last else row for row in rows]) from None


def _rounds(
    checked: CheckedHessian,
    objective: Objective,
    x: Array,
    is_warm: bool,
    max_iter: int,
    least_curvature: float,
) -> Rounds:
    hessian, pieces, progress, aim = checked.hessian, objective.pieces, Progress(not is_warm), 0.25
    while not progress.needs_factors:
        gradient = hessian.times(x) + objective.q
        yield progress.nit, (latest := graded(objective, x, gradient))
        metric = np.maximum(
            checked.diagonal, min(least_curvature, 0.01 * max(latest.gap, latest.scale))
        )
        whole = WorkingSet(np.arange(x.size), hessian, metric, *pieces, x, gradient)
        margin, progress.multiplier = (
            _MARGIN_IN_GAPS * latest.gap if progress.nit else np.inf,
            latest.price,
        )
        try:
            improve(whole, progress, margin, aim * objective.tol * latest.scale, max_iter)
        except NegativeCurvatureError:
            if not checked.proven:
                raise
        x, aim = made_feasible(x, *pieces), max(aim / 3, 1e-4)
    budget = Limits.of_a_budget(x)
    for nit, latest in _limited_rounds(
        checked, objective, x, False, max_iter - progress.nit, budget
    ):
        yield progress.nit + nit, latest._replace(multipliers=None)


def _limited_rounds(
    checked: CheckedHessian,
    objective: Objective,
    x: Array,
    is_warm: bool,
    max_iter: int,
    limits: Limits,
) -> Rounds:
    hessian, q, pieces = checked.hessian, objective.q, objective.pieces
    search = LimitedSearch(hessian, checked.diagonal, q, pieces, limits, max_iter, checked.proven)
    search.target = 1e-3 * objective.tol * search.typical_price
    start = [] if max_iter else [(x, np.zeros(limits.low.size))]
    for point, multipliers in chain(start, search.candidates(x, is_warm)):
        x = made_feasible(point, *pieces)
        latest = graded(objective, x, hessian.times(x) + q, limits, multipliers)
        search.target = 0.1 * objective.tol * latest.scale
        yield search.nit, latest


def _result(
    rounds: Rounds,
    checked: CheckedHessian,
    limited: CheckedLimits | None,
    tol: float,
    max_iter: int,
    monitor: Monitor,
) -> OptimizeResult:
    best, idle, message = None, 0, None
    for nit, latest in rounds:
        success = latest.is_within(tol)
        best, idle = (
            (latest, 0) if best is None or success or latest.improves_on(best) else (best, idle + 1)
        )
        monitor.record(nit=nit, fun=latest.fun, gap=latest.gap)
        if nit:
            monitor.notify(latest.x)
        if success or monitor.stopped or nit >= max_iter or idle == _IDLE_ROUNDS:
            break
    assert best is not None
    if success:
        message = "The gap is within tol."
    elif not monitor.stopped and nit < max_iter:
        message = "Rounding error keeps the gap above tol."
        if best.violation > ROW_TOLERANCE:
            message = "No point was found that meets the limits, nor a proof that none does."
    multipliers = (
        np.zeros(1)
        if limited is None or best.multipliers is None
        else best.multipliers[1:] / limited.units
    )
    return monitor.result(
        success,
        message,
        REPAIRED.format("Q") if checked.repaired else "",
        x=best.x,
        fun=best.fun,
        cost=best.cost,
        gap=best.gap,
        scale=best.scale,
        nit=nit,
        optimality=best.gap / best.scale,
        violation=best.violation,
        multipliers=multipliers[:-1],
        turnover_multiplier=float(multipliers[-1]),
    )
