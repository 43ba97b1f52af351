"""Algorithm 1 of D. Yamane, M. Tanaka, K. Kobayashi and K. Nakata.

"An inexact Frank-Wolfe method with local linear regression for convex problems with unknown
objective": minimise f over a compact convex set, knowing only samples y_i = f(x_i) + noise.
"""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import OptimizeResult

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._method import Tangent, dimension, iterates, starting_point
from convexlab.frank_wolfe._model_steps import ModelSteps, choose_count
from convexlab.frank_wolfe._neighbors import choose_neighbors
from convexlab.frank_wolfe._outliers import find_outliers
from convexlab.frank_wolfe._quadratic import LocalQuadratic
from convexlab.frank_wolfe.hull import distance_to_hull
from convexlab.frank_wolfe.regression import LocalRegression

_FIRST_TEST = 100  # earlier iterates swing so widely that two can meet by chance
_STEP_IN_TOLS = 50  # so do later ones, in a domain much wider than the samples


def local_regression_frank_wolfe(
    X: ArrayLike,
    y: ArrayLike,
    domain: Domain,
    *,
    degree: int = 1,
    n_neighbors: int | None = None,
    x0: ArrayLike | None = None,
    tol: float = 2e-3,
    max_iter: int = 10_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise an unknown convex function over `domain`, from noisy samples of it.

    The slope of a linear fit to the nearest samples stands in for the gradient. Distances are
    measured in standard deviations of each variable. A few rows whose X or y is far from all the
    others would decide both, so they are left out, and the result says so.

    Parameters
    ----------
    X : array_like, shape (d, n)
    y : array_like, shape (d,)
    domain : Domain
    degree : {1, 2}
        The paper's linear fits, or quadratic ones. These are far more accurate on a smooth
        function, and want several times n * n / 2 samples; with few, they drop the cross terms.
        Each step then heads for the fit's minimum instead of a vertex, and a few steps suffice.
    n_neighbors : int, optional
        The paper's m; by default the one that minimises the slope's estimated error. Where that
        many samples leave a slope undetermined, as duplicates do, more are taken.
    x0 : array_like, shape (n,), optional
        A point of the domain; its centre by default.
    tol : float
        Stop when no variable has moved by more than this many standard deviations over the
        later half of the run, or when the estimated gap is zero. With quadratic fits, stop this
        near the minimum of a fit that was made close to it.
    max_iter : int
    callback : callable, optional
        Called with the iterate after every step.
    trace : bool
        Keep `x`, and the estimated `fun`, `slope` and `gap`, at every iterate.

    Returns
    -------
    OptimizeResult
        `x` is the last iterate: picking the lowest estimate would pick the luckiest noise.
        `fun` and `gap` are estimates from the local fit (`fun_is_estimate`). `optimality` is the
        movement that `tol` limits. `extrapolated` says that `x` lies outside the convex hull of
        the samples, by `hull_distance` standard deviations. `n_neighbors` is the m used.
        `outliers` lists the rows that were left out, and `message` names them.
    """
    X = checks.matrix("X", X)
    y = checks.vector("y", y, len(X))
    tol = checks.positive("tol", tol, allow_zero=True)
    monitor, n = Monitor(callback, trace), dimension(domain)
    if X.shape[1] != n:
        raise ValueError(
            f"X must have a column for each of the domain's {n} variables, got {X.shape[1]}"
        )
    if degree not in (1, 2):
        raise ValueError(f"degree must be 1 or 2, got {degree!r}")
    needed = _dimension_of_hull(domain) + 1 if len(X) <= n else 0
    if len(X) < needed:
        raise ValueError(f"X has too few samples: a linear fit needs {needed}, got {len(X)}")
    outliers = find_outliers(X, y, domain)
    kind = LocalRegression if degree == 1 else LocalQuadratic
    regression = kind(*((X[~outliers], y[~outliers]) if outliers.any() else (X, y)))
    first = starting_point(domain, x0)

    if n_neighbors is not None:
        if checks.count("n_neighbors", n_neighbors, min(regression.terms, len(X))) > len(X):
            raise ValueError(f"n_neighbors must be at most the {len(X)} samples, got {n_neighbors}")
    elif isinstance(regression, LocalQuadratic):
        n_neighbors = choose_count(regression, domain, first)
    else:
        n_neighbors = choose_neighbors(regression)
    follow: Any = _with_linear_fits if degree == 1 else _with_quadratic_fits
    (x, value, _), neighbors, success, fields = follow(
        regression, n_neighbors, domain, first, tol, max_iter, monitor
    )

    within = distance_to_hull(regression.points, regression.coordinates(x), neighbors)
    outside_by = float(np.hypot(within, regression.distance_from_affine_hull(x)))
    result = monitor.result(
        success,
        "The iterates have settled within tol." if success else None,
        _left_out(np.flatnonzero(outliers).tolist()),
        x=x,
        fun=float(value),
        fun_is_estimate=True,
        **fields,
        n_neighbors=n_neighbors,
        extrapolated=outside_by > 1e-4,
        hull_distance=outside_by,
        outliers=np.flatnonzero(outliers),
    )
    if result.extrapolated:
        result.message += (
            f" x lies {outside_by:.2g} standard deviations outside the sampled region."
        )
    return result


class _Ending(NamedTuple):
    last: Tangent
    neighbors: NDArray[np.intp]
    success: bool
    fields: dict[str, Any]


def _with_linear_fits(
    regression: LocalRegression,
    count: int,
    domain: Domain,
    first: Array,
    tol: float,
    max_iter: int,
    monitor: Monitor,
) -> _Ending:
    def tangent(x: Array) -> Tangent:
        return Tangent(x, *regression.fit(x, count)[:2])

    def move(here: Tangent, vertex: Array, step: float) -> Tangent:
        return tangent(here.x + step * (vertex - here.x))

    def distance_from(earlier: Array) -> float:
        return float(np.abs((here.x - earlier) / regression.spread).max())

    path: list[Array] = []
    for nit, here, _, gap in iterates(tangent(first), move, domain, max_iter, monitor):
        path.append(here.x)
        movement = distance_from(path[nit // 2]) if gap else 0.0
        settled = nit >= _FIRST_TEST and movement <= tol
        if success := gap == 0 or (settled and distance_from(path[-2]) <= _STEP_IN_TOLS * tol):
            break
    fields = {"nit": nit, "gap": gap, "optimality": movement}
    return _Ending(here, regression.fit(here.x, count).neighbors, success, fields)


def _with_quadratic_fits(
    regression: LocalQuadratic,
    count: int,
    domain: Domain,
    first: Array,
    tol: float,
    max_iter: int,
    monitor: Monitor,
) -> _Ending:
    """A gap of tol² standard deviations of y leaves x about tol of its own from the minimum."""
    steps = ModelSteps(regression, domain, count)
    run = iterates(steps.tangent(first), steps, domain, max_iter, monitor)
    nit, here, _, gap = deque(run, 1).pop()
    gap = min(gap, steps.gap) if steps.has_landed else gap
    distance = float(np.sqrt(gap / (regression.y.std() or 1.0)))
    fields = {"nit": nit, "gap": gap, "optimality": distance}
    return _Ending(here, steps.neighbors, steps.has_landed and distance <= tol, fields)


def _left_out(rows: list[int]) -> str:
    listed = ", ".join(map(str, rows[:5])) + (f" and {len(rows) - 5} more" if rows[5:] else "")
    return f"These rows are outliers, and were left out: {listed}." if rows else ""


def _dimension_of_hull(domain: Domain) -> int:
    """A simplex has one dimension fewer than its variables, and needs one sample fewer."""
    axes = np.eye(domain.center.size)
    chords = np.array([domain.minimize_linear(-e) - domain.minimize_linear(e) for e in axes])
    widths = np.abs(chords).max(axis=0)
    return int(np.linalg.matrix_rank(chords / np.where(widths > 0, widths, 1.0), tol=1e-9))
