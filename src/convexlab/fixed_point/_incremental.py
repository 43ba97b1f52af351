"""The solver that runs Algorithm 3.1: its arguments, its order of terms and its result."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import repeat

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab.core import checks, gates
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor, passes_on_stop_iteration
from convexlab.core.tolerance import Default, Tolerance
from convexlab.fixed_point._method import Term, incremental_iterates
from convexlab.fixed_point._stopping import MovementRule, check_not_diverged
from convexlab.fixed_point.maps import CheckedMap, Map, checked
from convexlab.fixed_point.steps import HARMONIC, Armijo, Schedule

# The stopping tests that no point can pass. One cyclic sweep visits every term. Eight passes of
# random draws miss a given term with a probability below exp(-8), or 0.03%.
_CYCLIC_WARM_UP = 1
_STOCHASTIC_WARM_UP = 8

# A sum of subgradients below this share of their sizes, a few roundings, has cancelled to zero.
_CANCELLED = 1e-15


@passes_on_stop_iteration
def incremental_subgradient(
    maps: Map | Sequence[Map],
    funs: Sequence[Callable[[Array], float]],
    subgradients: Sequence[Map],
    x0: ArrayLike,
    *,
    step: Schedule | Armijo = HARMONIC,
    alpha: ArrayLike = 0.5,
    order: str = "cyclic",
    bound: Map | Sequence[Map] | None = None,
    tol: float = Default(1e-3),
    rtol: float = Default(1e-2),
    max_iter: int = 10_000,
    rng: np.random.Generator | int | None = None,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise ``sum(f(x) for f in funs)`` over the common fixed points of `maps`.

    This is Iiduka's Algorithm 3.1. Term i updates x by ``y = alpha_i x + (1 - alpha_i) T_i(x)``
    and then ``x = y - step * g_i(y)``, where g_i is a subgradient of f_i.

    Parameters
    ----------
    maps : callable or sequence of callable
        The quasi-firmly nonexpansive maps T_i, or one map for all terms.
    funs : sequence of callable
        The convex terms f_i, which need not be smooth.
    subgradients : sequence of callable
        For each term, a function that returns a subgradient of it at x.
    x0 : array_like, shape (n,)
        The start, which need not be feasible.
    step : float, Diminishing, Armijo or callable
        The paper's lambda_n: a constant, a rule, or a function of the iteration's number. Only
        diminishing steps converge; the others reach a neighbourhood of the solution.
    alpha : float or array_like, shape (len(funs),)
        The relaxations alpha_i, in (0, 1).
    order : {"cyclic", "stochastic"}
        An iteration is a sweep over all terms, or one term drawn uniformly from `rng`.
    bound : callable or sequence of callable, optional
        Projections onto bounded sets that contain the fixed points, applied after each update
        (the paper's footnote 6). Give one for each term, or one for all.
    tol, rtol : float
        `tol` limits ``optimality``, which is tested once per ``len(funs)`` updates. As a stall
        would pass that, trial steps of a fixed length must also fail to leave x: by 30 times
        `tol`, or by `rtol` times its norm. Any that you give is enough; if you give none, both
        must hold.
    max_iter : int
        The most iterations to take.
    rng : numpy.random.Generator or int, optional
        The generator or seed of the stochastic order.
    callback : callable, optional
        Called with the iterate after every iteration. It may raise StopIteration to end the run.
    trace : bool
        Whether to keep ``nit``, ``fun`` and ``residual`` wherever ``optimality`` is tested.

    Returns
    -------
    OptimizeResult
        x : ndarray, shape (n,)
            The last iterate, since an infeasible one can have a lower objective than the optimum.
            On success, entries that were on their way to zero may have been made zero.
        fun : float
            The sum of the terms at ``x``.
        residual : float
            The largest ``norm(x - T_i(x))``.
        optimality : float
            The larger of ``residual`` and the distance moved over the later half of the run. It
            is a sign of convergence, not a bound.
        violations : ndarray
            ``norm(x - T(x))`` for each distinct map, or for each part of one that is a
            `weighted_average`.
        nit, success, message
            The iterations taken, whether a tolerance was met, and why the run ended.
        trace : dict of ndarray
            Present only if asked for.

    Raises
    ------
    ValueError
        If an argument or the value of a map is invalid, or if the iterates diverge.

    References
    ----------
    H. Iiduka, "Nonsmooth convex optimisation with fixed point constraints", Algorithm 3.1 and
    Theorem 3.1.

    Examples
    --------
    Minimise the squared distances to two points, over the non-negative orthant.

    >>> import numpy as np
    >>> from convexlab.fixed_point import incremental_subgradient, orthant_projection
    >>> points = np.array([[1.0, -1.0], [3.0, 0.0]])
    >>> funs = [lambda x, p=p: (x - p) @ (x - p) / 2 for p in points]
    >>> gradients = [lambda x, p=p: x - p for p in points]
    >>> result = incremental_subgradient(orthant_projection(), funs, gradients, [0, 0])
    >>> result.success, result.x.round(2).tolist()
    (True, [2.0, 0.0])
    """
    x = checks.vector("x0", x0)
    if len(funs) == 0 or len(subgradients) != len(funs):
        raise ValueError(
            f"funs and subgradients must be of one non-zero length, "
            f"got {len(funs)} and {len(subgradients)}"
        )
    funs = [gates.number_function(f"funs[{i}]", fun) for i, fun in enumerate(funs)]
    maps = _one_per_term("maps", maps, len(funs))
    terms = _terms(maps, funs, subgradients, alpha, bound)
    order = checks.one_of("order", order, ("cyclic", "stochastic"))
    tolerance = Tolerance(tol, rtol)
    max_iter = checks.count("max_iter", max_iter)
    monitor = Monitor(callback, trace)
    generator = np.random.default_rng(rng)

    sweeps: Iterator[list[Term]]
    if order == "cyclic":
        sweeps = repeat(terms)
        iterations_per_test = 1
        warm_up = _CYCLIC_WARM_UP
    else:
        sweeps = _random_terms(terms, generator)
        iterations_per_test = len(terms)
        warm_up = _STOCHASTIC_WARM_UP
    gradient = partial(_total_subgradient, [checked(g, "subgradients(x)") for g in subgradients])
    rule = MovementRule(maps, gradient, x, tolerance, warm_up=warm_up, can_stall=not callable(step))

    iterates = incremental_iterates(sweeps, x, step)
    for nit in range(max_iter + 1):
        is_last = nit == max_iter or monitor.stopped
        if is_last or nit % iterations_per_test == 0:
            stops = rule.stops_at(nit, x, is_last=is_last)
            if monitor.tracing:
                monitor.record(nit=nit, fun=_objective(funs, x), residual=rule.residual)
            if stops:
                break
        x = next(iterates)
        monitor.notify(x)
        check_not_diverged(x, "use a smaller step, or give a bound")

    outcome = rule.outcome(x)
    return monitor.result(
        outcome.success,
        outcome.message,
        outcome.remark,
        x=outcome.x,
        fun=partial(_objective, funs),
        is_feasible=rule.is_feasible,
        nit=nit,
        residual=rule.residual,
        violations=outcome.violations,
        optimality=rule.optimality,
    )


def _terms(
    maps: Sequence[Map],
    funs: Sequence[Callable[[Array], float]],
    subgradients: Sequence[Map],
    alpha: ArrayLike,
    bound: Map | Sequence[Map] | None,
) -> list[Term]:
    """Gather what belongs to each term, with the user's maps checked on every call."""
    bounds = None if bound is None else _one_per_term("bound", bound, len(funs))
    alphas = checks.per_coordinate("alpha", alpha, len(funs))
    return [
        Term(
            fun=fun,
            subgradient=checked(subgradients[i], f"subgradients[{i}](x)"),
            T=checked(maps[i], "maps(x)"),
            alpha=checks.fraction("alpha", alphas[i]),
            bound=None if bounds is None else checked(bounds[i], "bound(x)"),
        )
        for i, fun in enumerate(funs)
    ]


def _one_per_term(name: str, maps: Map | Sequence[Map], terms: int) -> Sequence[Map]:
    if callable(maps):
        return [maps] * terms
    if len(maps) != terms:
        raise ValueError(f"{name} must be one map or one per term ({terms}), got {len(maps)}")
    return maps


def _random_terms(terms: list[Term], generator: np.random.Generator) -> Iterator[list[Term]]:
    """Yield sweeps that each hold one term, drawn uniformly."""
    while True:
        yield [terms[generator.integers(len(terms))]]


def _objective(funs: Sequence[Callable[[Array], float]], x: Array) -> float:
    return float(sum(fun(x) for fun in funs))


def _total_subgradient(subgradients: Sequence[CheckedMap], x: Array) -> Array:
    """Return a subgradient of the whole objective, with exact zeros where the terms cancel.

    The trial steps have a set length, so they would follow mere rounding as readily as a slope.
    """
    slopes = np.array([subgradient(x) for subgradient in subgradients])
    total = slopes.sum(axis=0)
    return np.where(np.abs(total) > _CANCELLED * np.abs(slopes).sum(axis=0), total, 0.0)
