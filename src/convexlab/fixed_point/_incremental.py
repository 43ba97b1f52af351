"""Algorithm 3.1 of H. Iiduka, "Nonsmooth convex optimisation with fixed point constraints":

minimise sum f_i(x)  over the common fixed points of the T_i.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from convexlab._core import checks
from convexlab._core.checks import Array
from convexlab._core.monitor import Callback, Monitor
from convexlab.fixed_point._maps import Map, image
from convexlab.fixed_point._steps import Armijo, Diminishing, Schedule, step_at

_HARMONIC = Diminishing()


def incremental_subgradient(
    maps: Map | Sequence[Map],
    funs: Sequence[Callable[[Array], float]],
    subgradients: Sequence[Map],
    x0: ArrayLike,
    *,
    step: Schedule | Armijo = _HARMONIC,
    alpha: ArrayLike = 0.5,
    order: str = "cyclic",
    bound: Map | Sequence[Map] | None = None,
    tol: float = 1e-3,
    max_iter: int = 10_000,
    rng: np.random.Generator | int | None = None,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise ``sum(f(x) for f in funs)`` over the common fixed points of `maps`.

    Term i updates x by ``y = alpha_i x + (1 - alpha_i) T_i(x)``, ``x = y - step * g_i(y)``.

    Parameters
    ----------
    maps : callable or sequence of callable
        The quasi-firmly nonexpansive T_i, or one for all terms.
    funs, subgradients : sequence of callable
        The convex f_i and a subgradient of each.
    x0 : array_like, shape (n,)
    step : float, Diminishing, Armijo or callable
        lambda_n. Only diminishing steps converge; the others reach a neighbourhood.
    alpha : float or array_like
        The relaxations alpha_i in (0, 1).
    order : {"cyclic", "stochastic"}
        An iteration is a sweep over all terms, or one term drawn uniformly from `rng`.
    bound : callable or sequence of callable, optional
        Projections onto bounded sets that contain the fixed points, applied after each update
        (the paper's footnote 6).
    tol : float
        Stop when `optimality` is at most this. It is tested once per ``len(funs)`` updates.
    max_iter : int
    rng : numpy.random.Generator or int, optional
    callback : callable, optional
        Called with the iterate after every iteration.
    trace : bool
        Keep `nit`, `fun` and `residual` wherever `optimality` is tested.

    Returns
    -------
    OptimizeResult
        `residual` is the largest ``norm(x - T_i(x))``. `optimality` is the larger of that and
        the distance moved over the later half of the run: a sign of convergence, not a bound.
        `x` is the last iterate, since an infeasible one can have a lower `fun` than the optimum.
    """
    x, terms = checks.vector("x0", x0), len(funs)
    if terms == 0 or len(subgradients) != terms:
        raise ValueError(
            f"funs and subgradients must be of one non-zero length, "
            f"got {terms} and {len(subgradients)}"
        )
    operators = _one_per_term("maps", maps, terms)
    bounds = None if bound is None else _one_per_term("bound", bound, terms)
    alphas = [checks.fraction("alpha", a) for a in checks.per_coordinate("alpha", alpha, terms)]
    cyclic = checks.one_of("order", order, ("cyclic", "stochastic")) == "cyclic"
    tol = checks.positive("tol", tol, allow_zero=True)
    max_iter = checks.count("max_iter", max_iter)
    monitor, generator = Monitor(callback, trace), np.random.default_rng(rng)
    distinct_maps = list({id(T): T for T in operators}.values())

    def update(x: Array, i: int, n: int) -> Array:
        relaxed = alphas[i] * x + (1 - alphas[i]) * image(operators[i], x)
        slope = image(subgradients[i], relaxed, f"subgradients[{i}](x)")
        if isinstance(step, Armijo):
            moved = relaxed - step.search(funs[i], relaxed, slope) * slope
        else:
            moved = relaxed - step_at(step, n) * slope
        return moved if bounds is None else image(bounds[i], moved, "bound(x)")

    def objective() -> float:
        return float(sum(fun(x) for fun in funs))

    # x at the last two powers of two, the older of which is at least half the run ago
    nit = tests = 0
    older = newer = x
    while True:
        ending = nit == max_iter or monitor.stopped
        if cyclic or nit % terms == 0 or ending:
            residual = max(float(np.linalg.norm(x - image(T, x))) for T in distinct_maps)
            optimality = max(residual, float(np.linalg.norm(x - older)))
            success = optimality <= tol and tests >= (1 if cyclic else 8)
            if monitor.tracing:
                monitor.record(nit=nit, fun=objective(), residual=residual)
            if success or ending:
                break
            if tests.bit_count() == 1:
                older, newer = newer, x
            tests += 1
        for i in range(terms) if cyclic else [int(generator.integers(terms))]:
            x = update(x, i, nit)
        nit += 1
        monitor.notify(x)
        if not np.abs(x).max() < 1e150:
            raise ValueError("the iterates diverge: use a smaller step, or give a bound")

    message = "The iterates have settled within tol." if success else None
    return monitor.result(
        success, message, x=x, fun=objective(), nit=nit, residual=residual, optimality=optimality
    )


def _one_per_term(name: str, maps: Map | Sequence[Map], terms: int) -> Sequence[Map]:
    if callable(maps):
        return [maps] * terms
    if len(maps) != terms:
        raise ValueError(f"{name} must be one map or one per term ({terms}), got {len(maps)}")
    return maps
