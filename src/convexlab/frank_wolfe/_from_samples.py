"""The solver that runs Algorithm 1: its arguments, its stopping rules and its result.

The paper leaves the stopping rule open. The gap that serves the classical method is here only an
estimate, and noise keeps it from vanishing, so the run stops when the iterates have settled.
"""

from collections import deque
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import OptimizeResult

from convexlab.core import checks, gates
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor, passes_on_stop_iteration
from convexlab.frank_wolfe._domains import Domain, nearly_contains
from convexlab.frank_wolfe._method import local_regression_iterates
from convexlab.frank_wolfe._model_steps import ModelSteps, choose_quadratic_neighbors
from convexlab.frank_wolfe._neighbors import choose_neighbors
from convexlab.frank_wolfe._outliers import find_outliers
from convexlab.frank_wolfe._own_domain import checked_domain
from convexlab.frank_wolfe._quadratic import LocalQuadratic
from convexlab.frank_wolfe._run import monitored, starting_point
from convexlab.frank_wolfe._tangents import Iterate, Tangent
from convexlab.frank_wolfe.hull import distance_to_hull
from convexlab.frank_wolfe.regression import LocalRegression

# Iterates that swing widely can meet by chance. So a run cannot settle before this iteration, nor
# while a single step is longer than this many tols, as in a domain much wider than the samples.
_MIN_ITERATIONS = 100
_MAX_STEP_IN_TOLS = 50
# An answer is an extrapolation from this many standard deviations outside the samples' hull. It is
# ten times the thickness below which the fits take the samples to lie in a plane.
_EXTRAPOLATION = 1e-4
# The most outliers that the message lists.
_MAX_LISTED_ROWS = 5
# A domain is flat in a direction in which it is thinner than this share of its widths.
_FLAT_DOMAIN = 1e-9


class _Outcome(NamedTuple):
    """How a run ended, in the terms of the result."""

    last: Tangent
    neighbors: NDArray[np.intp]  # the samples of the last fit
    success: bool
    nit: int
    gap: float
    optimality: float


@passes_on_stop_iteration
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
        The points at which the function was sampled, one in each row.
    y : array_like, shape (d,)
        The values observed there.
    domain : Domain
        The compact convex set over which to minimise.
    degree : {1, 2}
        The paper's linear fits, or quadratic ones. These are far more accurate on a smooth
        function, and want several times ``n * n / 2`` samples; with few, they drop the cross terms.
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
        The most steps to take.
    callback : callable, optional
        Called with the iterate after every step. It may raise StopIteration to end the run.
    trace : bool
        Whether to keep ``x``, and the estimated ``fun``, ``slope`` and ``gap``, at every iterate.

    Returns
    -------
    OptimizeResult
        x : ndarray, shape (n,)
            The last iterate: picking the lowest estimate would pick the luckiest noise.
        fun, gap : float
            The value and the Frank-Wolfe gap of the local fit at ``x``.
        fun_is_estimate : bool
            Always True: those two are estimates, and the gap is no bound.
        optimality : float
            The movement or distance that `tol` limits.
        n_neighbors : int
            The m that was given or chosen.
        extrapolated : bool
            Whether ``x`` lies outside the convex hull of the samples.
        hull_distance : float
            How far outside, in standard deviations.
        outliers : ndarray of int
            The rows that were left out. The message names them too.
        nit, success, message
            The steps taken, whether the iterates settled, and why the run ended.
        trace : dict of ndarray
            Present only if asked for.

    Raises
    ------
    ValueError
        If an argument is invalid, or there are too few different samples for a linear fit.

    References
    ----------
    D. Yamane, M. Tanaka, K. Kobayashi and K. Nakata, "An inexact Frank-Wolfe method with local
    linear regression for convex problems with unknown objective", Algorithm 1.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.frank_wolfe import Box, local_regression_frank_wolfe
    >>> rng = np.random.default_rng(0)
    >>> X = rng.random((1000, 2))
    >>> y = ((X - [0.3, 0.6]) ** 2).sum(axis=1) + rng.normal(0, 0.01, 1000)
    >>> result = local_regression_frank_wolfe(X, y, Box([0, 0], [1, 1]))
    >>> result.x.round(1).tolist(), result.extrapolated
    ([0.3, 0.6], False)
    """
    X = checks.matrix("X", X)
    y = checks.vector("y", y, len(X))
    tol = checks.positive("tol", tol, allow_zero=True)
    monitor = Monitor(callback, trace)
    domain = checked_domain(domain)
    _check_problem(X, domain, degree)

    is_outlier = find_outliers(X, y, domain)
    if is_outlier.any():
        kept = ~is_outlier
        regression = _regression(X[kept], y[kept], degree)
    else:
        regression = _regression(X, y, degree)
    start = starting_point(domain, x0)
    if n_neighbors is not None:
        _check_neighbors(n_neighbors, regression.terms, len(X))

    if isinstance(regression, LocalQuadratic):
        n_neighbors = n_neighbors or choose_quadratic_neighbors(regression, domain, start)
        outcome = _run_quadratic(regression, n_neighbors, domain, start, tol, max_iter, monitor)
    else:
        n_neighbors = n_neighbors or choose_neighbors(regression)
        outcome = _run_linear(regression, n_neighbors, domain, start, tol, max_iter, monitor)

    outliers = np.flatnonzero(is_outlier)
    hull_distance = _distance_from_samples(regression, outcome.last.x, outcome.neighbors)
    return monitor.result(
        outcome.success,
        "The iterates have settled within tol." if outcome.success else None,
        _remarks(outliers, hull_distance),
        x=outcome.last.x,
        fun=float(outcome.last.value),
        is_feasible=partial(nearly_contains, domain),
        gap=gates.Gap(outcome.gap, outcome.last.value),  # an estimate, as `fun` is
        fun_is_estimate=True,
        nit=outcome.nit,
        optimality=outcome.optimality,
        n_neighbors=n_neighbors,
        extrapolated=hull_distance > _EXTRAPOLATION,
        hull_distance=hull_distance,
        outliers=outliers,
    )


def _run_linear(
    regression: LocalRegression,
    n_neighbors: int,
    domain: Domain,
    start: Array,
    tol: float,
    max_iter: int,
    monitor: Monitor,
) -> _Outcome:
    """Run Algorithm 1 until the gap is zero, or x has settled over the later half of the run."""

    def distance(x: Array, earlier: Array) -> float:
        return float(np.abs((x - earlier) / regression.spread).max())

    path: list[Array] = []
    iterates = local_regression_iterates(regression, n_neighbors, domain, start)
    for nit, current in monitored(iterates, max_iter, monitor):
        x = current.tangent.x
        path.append(x)
        if current.gap == 0:
            movement = 0.0
            success = True
        else:
            movement = distance(x, path[nit // 2])
            has_settled = nit >= _MIN_ITERATIONS and movement <= tol
            success = has_settled and distance(x, path[-2]) <= _MAX_STEP_IN_TOLS * tol
        if success:
            break

    neighbors = regression.fit(x, n_neighbors).neighbors
    return _Outcome(current.tangent, neighbors, success, nit, current.gap, optimality=movement)


def _run_quadratic(
    regression: LocalQuadratic,
    n_neighbors: int,
    domain: Domain,
    start: Array,
    tol: float,
    max_iter: int,
    monitor: Monitor,
) -> _Outcome:
    """Run the steps with quadratic fits to their end, and judge how near the minimum that is."""
    steps = ModelSteps(regression, n_neighbors, domain, start)
    iterates = (Iterate(here, domain) for here in steps)
    nit, last = deque(monitored(iterates, max_iter, monitor), maxlen=1).pop()

    gap = last.gap if steps.final_gap is None else min(last.gap, steps.final_gap)
    # A gap of tol^2 standard deviations of y leaves x about tol of its own from the minimum.
    distance = float(np.sqrt(gap / (regression.y.std() or 1.0)))
    success = steps.final_gap is not None and distance <= tol
    return _Outcome(last.tangent, steps.model.neighbors, success, nit, gap, optimality=distance)


def _regression(X: Array, y: Array, degree: int) -> LocalRegression:
    return LocalRegression(X, y) if degree == 1 else LocalQuadratic(X, y)


def _check_problem(X: Array, domain: Domain, degree: int) -> None:
    samples, columns = X.shape
    n = domain.center.size
    if columns != n:
        raise ValueError(
            f"X must have a column for each of the domain's {n} variables, got {columns}"
        )
    if degree not in (1, 2):
        raise ValueError(f"degree must be 1 or 2, got {degree!r}")
    # More samples than variables are always enough, which spares the 2n linear programs.
    if samples <= n:
        needed = _affine_dimension(domain) + 1
        if samples < needed:
            raise ValueError(f"X has too few samples: a linear fit needs {needed}, got {samples}")


def _affine_dimension(domain: Domain) -> int:
    """Return the dimension of the domain's affine hull: n - 1 for a simplex, for instance."""
    axes = np.eye(domain.center.size)
    chords = np.array([domain.minimize_linear(-e) - domain.minimize_linear(e) for e in axes])
    widths = np.abs(chords).max(axis=0)
    return int(np.linalg.matrix_rank(chords / np.where(widths > 0, widths, 1.0), tol=_FLAT_DOMAIN))


def _check_neighbors(n_neighbors: int, terms: int, samples: int) -> None:
    if checks.count("n_neighbors", n_neighbors, minimum=min(terms, samples)) > samples:
        raise ValueError(f"n_neighbors must be at most the {samples} samples, got {n_neighbors}")


def _distance_from_samples(
    regression: LocalRegression, x: Array, neighbors: NDArray[np.intp]
) -> float:
    """Return how many standard deviations x lies outside the convex hull of the samples."""
    within_affine_hull = distance_to_hull(regression.points, regression.coordinates(x), neighbors)
    return float(np.hypot(within_affine_hull, regression.distance_from_affine_hull(x)))


def _remarks(outliers: NDArray[np.intp], hull_distance: float) -> str:
    """Return what the message says of rows that were left out, and of an extrapolation."""
    remarks = []
    if outliers.size:
        listed = ", ".join(str(row) for row in outliers[:_MAX_LISTED_ROWS])
        if outliers.size > _MAX_LISTED_ROWS:
            listed += f" and {outliers.size - _MAX_LISTED_ROWS} more"
        remarks.append(f"These rows are outliers, and were left out: {listed}.")
    if hull_distance > _EXTRAPOLATION:
        remarks.append(
            f"x lies {hull_distance:.2g} standard deviations outside the sampled region."
        )
    return " ".join(remarks)
