"""`minimize_composite`: min f(x) + g(Ax) with nothing to tune.

NPCPM's speed depends on mu and nu. This solver finds its own steps: it equilibrates A, guesses the
balance between primal and dual steps, and lets the restarts of `_halpern.py` correct the guess.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult
from scipy.sparse.linalg import LinearOperator

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor
from convexlab.splitting import _halpern as halpern
from convexlab.splitting._block import Block
from convexlab.splitting._duality import lower_bound
from convexlab.splitting._equilibration import SquaredScales, first_balance, squared_scales
from convexlab.splitting._functions import Function
from convexlab.splitting._matrix import as_matrix, squared_norm
from convexlab.splitting._optimality import Judged, Optimality, Point, RunSizes
from convexlab.splitting._separable import Terms, prox, terms_of
from convexlab.splitting._smooth import Smooth
from convexlab.splitting.kernels import EUCLIDEAN
from convexlab.splitting.norm import norm_from_above

# Steps in one call of compiled code: enough to hide the call's cost, and few enough for Ctrl-C.
_STEPS_PER_CALL = 2000

# The coordinates are checked once the relative move is this many times smaller than tol, since
# the worst of them lags behind a norm.
_COORDINATE_LAG = 10

# A check costs as much as many steps. After one that failed, the next waits this many steps, and a
# fifth of the run.
_STEPS_BETWEEN_CHECKS = 20

# A goal for the relative move that is never reached.
_NO_GOAL = -1.0

# The method needs tau sigma |A|^2 < 1 strictly, and the norm of a small A is computed exactly.
_NORM_MARGIN = 1.01


def minimize_composite(
    f: Function | Smooth,
    g: Function | Smooth,
    A: Any,
    *,
    x0: ArrayLike | None = None,
    y0: ArrayLike | None = None,
    tol: float = 1e-8,
    max_iter: int = 200_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise ``f(x) + g(A @ x)`` by restarted primal-dual steps, with nothing to tune.

    A step costs one product by A and one by its transpose. The rows and columns of A are
    equilibrated where the functions act on each coordinate alone, as all built-in ones but
    `Simplex` and `Smooth` do. With such functions and a matrix, the whole loop is compiled.

    Parameters
    ----------
    f : Function or Smooth
        The convex function of x.
    g : Function or Smooth
        The convex function of ``A @ x``.
    A : array_like, sparse matrix or LinearOperator of shape (m, n)
        The linear map. An operator must define ``rmatvec``.
    x0 : array_like of shape (n,), optional
        The start, such as an earlier result's x. It is zero by default.
    y0 : array_like of shape (m,), optional
        The start of the multiplier, likewise.
    tol : float
        Each coordinate's optimality condition must hold to this, relative to its own terms.
        With zero, nothing is checked and all `max_iter` steps are taken.
    max_iter : int
        The most steps to take.
    callback : callable, optional
        Called with a copy of x after every step. It may raise StopIteration to end the run.
    trace : bool
        Whether to keep a record of every step.

    Returns
    -------
    OptimizeResult
        x, z, y : ndarray
            The solution, its image within the domain of g, and the multiplier. Without success,
            they are the last iterate.
        fun : float
            ``f(x) + g(z)``.
        gap : float
            A bound on the objective at x less the optimum. It is infinite where a conjugate is
            unknown, or where ``A @ x`` is outside the domain of g, if only by rounding.
        optimality : float
            The worst coordinate's relative error at the last check, or infinity without a check.
        success : bool
            Whether that error is within `tol`.
        message : str
            Why the run ended.
        nit : int
            The number of steps taken.
        trace : dict of ndarray
            If asked for, ``fun`` and the relative ``residual`` of each step.

    Raises
    ------
    ValueError
        If an argument is invalid, or the iterates overflow, as they may without a solution.

    Examples
    --------
    A lasso, whose matrix is the identity:

    >>> import numpy as np
    >>> from convexlab.splitting import L1, SquaredDistance, minimize_composite
    >>> minimize_composite(L1(1.0), SquaredDistance([3.0, 0.5]), np.eye(2)).x.round(6)
    array([2., 0.])
    """
    A = checks.linear_map("A", A)
    rows, columns = A.shape
    x = Block("x", f, EUCLIDEAN, columns, x0)
    z = Block("z", g, EUCLIDEAN, rows, None)
    y = np.zeros(rows) if y0 is None else checks.vector("y0", y0, rows)
    tol = checks.positive("tol", tol, allow_zero=True)
    max_iter = checks.count("max_iter", max_iter)
    monitor = Monitor(callback, trace)

    # Choose the loop, and a step for each coordinate.
    f_terms = terms_of(f, columns)
    g_terms = terms_of(g, rows)
    try:
        scales = squared_scales(A, f_terms, g_terms)
    except (NotImplementedError, TypeError):
        raise ValueError("A must define rmatvec, the product with its transpose") from None
    if f_terms is None or g_terms is None or isinstance(A, LinearOperator):
        advance, norm = _python_loop(A, _prox_of(x, f_terms), _prox_of(z, g_terms), scales)
    else:
        advance, norm = _compiled_loop(A, f_terms, g_terms, scales)
    balance = first_balance(f_terms, g_terms, scales)
    tau = scales.columns / (norm * balance)
    sigma = scales.rows * balance / norm
    state = halpern.first_state(x.point, y, A @ x.point, tau, sigma)

    stopping = _StoppingRule(Optimality(f, g, A, tol), state, max_iter)
    nit = 0
    while nit < max_iter and stopping.solution is None and not monitor.stopped:
        limit, goal = stopping.next_batch(nit)
        advance(state, 1 if monitor.has_callback or monitor.tracing else limit, goal)
        nit = int(state.progress["steps"])
        move = state.progress["relative_move"]
        if not math.isfinite(move):
            raise ValueError("the iterates overflowed: the problem may have no solution")

        if monitor.tracing:
            point = _latest_point(state)
            monitor.record(fun=f.value(point.x) + g.value(point.z), residual=move)
        monitor.notify(state.primal.next_x)
        if tol > 0 and (move <= goal or nit == max_iter):
            stopping.check(nit)

    success = stopping.solution is not None
    point = stopping.solution or _latest_point(state)
    f_value = f.value(point.x)
    column_scales = np.sqrt(scales.columns) if success else None
    bound = lower_bound(f, f_terms, g_terms, A, point.y, column_scales)
    return monitor.result(
        success,
        "Every coordinate is optimal within tol." if success else None,
        x=point.x,
        z=point.z,
        y=point.y,
        fun=f_value + g.value(point.z),
        gap=max(f_value + g.value(A @ point.x) - bound, 0.0) if bound > -np.inf else np.inf,
        nit=nit,
        optimality=stopping.error,
    )


def _latest_point(state: halpern.State) -> Point:
    """Return T(w), whose x and z lie in the functions' domains, unlike those of w itself."""
    return Point(state.primal.next_x.copy(), state.dual.z.copy(), state.dual.next_y.copy())


class _StoppingRule:
    """Decides when to check every coordinate. `solution` is the point that has passed, if any."""

    def __init__(self, optimality: Optimality, state: halpern.State, max_iter: int) -> None:
        self.solution: Point | None = None
        self.error = np.inf
        self._optimality = optimality
        self._state = state
        self._max_iter = max_iter
        self._next_check = 0
        self._largest_x = np.abs(state.primal.x).max()
        self._largest_y = np.abs(state.dual.y).max()

    def next_batch(self, nit: int) -> tuple[int, float]:
        """Return the most steps to take now, and the relative move that calls for a check."""
        remaining = self._max_iter - nit
        if nit < self._next_check:
            return min(self._next_check - nit, remaining), _NO_GOAL
        tol = self._optimality.tol
        return min(_STEPS_PER_CALL, remaining), tol / _COORDINATE_LAG if tol else _NO_GOAL

    def check(self, nit: int) -> None:
        """Judge the latest point, which is iterate number `nit`."""
        self._next_check = nit + _STEPS_BETWEEN_CHECKS + nit // 5
        self.error, form = self._judge(_latest_point(self._state))
        if self.error <= self._optimality.tol:
            self.solution = form

    def _judge(self, point: Point) -> Judged:
        primal, dual, progress = self._state
        self._largest_x = max(self._largest_x, np.abs(point.x).max())
        self._largest_y = max(self._largest_y, np.abs(point.y).max())
        seen = RunSizes(self._largest_x, self._largest_y, primal.step.max(), dual.step.max())

        # Between checks, only the size of (x, y) is known. It bounds each of their entries.
        squared_size = progress["largest_squared_size"]
        possible = seen._replace(
            largest_x=max(seen.largest_x, np.sqrt(squared_size * seen.step_x)),
            largest_y=max(seen.largest_y, np.sqrt(squared_size * (1 / dual.step.min()))),
        )
        judged = self._optimality.best_form(point, possible)
        return self._optimality.recheck_zero_multiplier(judged, seen)


class _Loop(NamedTuple):
    advance: Callable[[halpern.State, int, float], None]
    norm: float  # of the equilibrated A, or 1 if A is zero


def _compiled_loop(A: Any, f_terms: Terms, g_terms: Terms, scales: SquaredScales) -> _Loop:
    matrix = as_matrix(A)
    norm = np.sqrt(squared_norm(matrix, scales.columns, scales.rows))
    return _Loop(partial(halpern.advance_compiled, matrix, f_terms, g_terms), norm or 1.0)


def _python_loop(
    A: Any, prox_f: halpern.Prox, prox_g: halpern.Prox, scales: SquaredScales
) -> _Loop:
    columns = np.sqrt(scales.columns)
    rows = np.sqrt(scales.rows)
    transposed = A.T
    equilibrated = LinearOperator(
        A.shape,
        matvec=lambda v: rows * (A @ (columns * v)),
        rmatvec=lambda v: columns * (transposed @ (rows * v)),
        dtype=float,
    )
    norm = _NORM_MARGIN * norm_from_above(equilibrated)
    return _Loop(partial(halpern.advance, A, prox_f, prox_g), norm or 1.0)


def _prox_of(block: Block, terms: Terms | None) -> halpern.Prox:
    """Return the prox of the block's function. Unless that is separable, all steps are equal."""
    if terms is not None:
        return partial(_separable_prox, terms)
    function = block.function
    if isinstance(function, Function):
        return lambda point, steps: function._step(EUCLIDEAN, point, steps[0])[0]
    calls = count()
    return lambda point, steps: _inexact_prox(block, point, steps[0], next(calls))


def _separable_prox(terms: Terms, point: Array, steps: Array) -> Array:
    moved = np.empty(point.size)
    prox(terms, point, steps, moved)
    return moved


def _inexact_prox(block: Block, point: Array, step: float, k: int) -> Array:
    """Return a `Smooth` function's prox. The block keeps it, to judge the next one's accuracy."""
    assert block.inexact is not None
    block.point, _ = block.inexact.step(block.point, point, step, k)
    return block.point
