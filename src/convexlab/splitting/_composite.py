"""`minimize_composite`: min f(x) + g(Ax) with nothing to tune.

NPCPM's speed depends on mu and nu. This solver finds its own steps: it equilibrates A, guesses the
balance between primal and dual steps, and lets the restarts of `_halpern.py` correct the guess.
`_preconditioning.py` changes the coordinates on the way, if the data stand on a level.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import OptimizeResult
from scipy.sparse.linalg import LinearOperator

from convexlab.core import checks, gates
from convexlab.core.monitor import Callback, Monitor
from convexlab.splitting import _answer as answer
from convexlab.splitting._block import Block
from convexlab.splitting._duality import gap_at
from convexlab.splitting._equilibration import squared_scales
from convexlab.splitting._functions import Function
from convexlab.splitting._matrix import dense
from convexlab.splitting._optimality import Point
from convexlab.splitting._run import Run
from convexlab.splitting._side import Side
from convexlab.splitting._smooth import Smooth
from convexlab.splitting._stage import Problem
from convexlab.splitting.kernels import EUCLIDEAN

# An operator is read into a matrix if that takes no more products than estimating its scales and
# its norm would, and leaves few enough entries for compiled steps to be the faster ones.
_MAX_PRODUCTS_TO_READ = 300
_MAX_ENTRIES_TO_READ = 300_000

# Below this share of entries that are not zero, the sparse product is the faster one.
_SPARSE_SHARE = 0.1

_OPTIMAL = "Every coordinate is optimal within tol."
_WITHOUT_GAP = "No duality gap is known that would confirm it."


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
    Data may stand on a large level, and columns such as dates need no centring.

    Parameters
    ----------
    f : Function or Smooth
        The convex function of x.
    g : Function or Smooth
        The convex function of ``A @ x``.
    A : array_like, sparse matrix or LinearOperator of shape (m, n)
        The linear map. An operator must be real, and its ``rmatvec`` must be its transpose.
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
            they are the last iterate or, if that is worse than the start, a better one.
        fun : float
            ``f(x) + g(A @ x)``. Where ``A @ x`` misses the domain of g, which with success it does
            only within `tol`, z stands in for it.
        gap : float
            A bound on `fun` less the optimum. It is infinite where none is known: for `Smooth` or
            a function of your own, or if ``A @ x`` is outside the domain of g, if only by rounding.
        optimality : float
            The worst coordinate's relative error at the last check, or infinity without a check.
        success : bool
            Whether that error is within `tol`, `fun` is finite, and a finite `gap` agrees.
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
    A = _as_matrix_if_small(gates.linear_map("A", A, needs_transpose=True))
    rows, columns = A.shape
    x = Block("x", f, EUCLIDEAN, columns, x0)
    z = Block("z", g, EUCLIDEAN, rows, None)
    y = np.zeros(rows) if y0 is None else checks.vector("y0", y0, rows)
    tol = checks.positive("tol", tol, allow_zero=True)
    max_iter = checks.count("max_iter", max_iter)
    monitor = Monitor(callback, trace)

    f_side = Side(x)
    g_side = Side(z)
    problem = Problem(f_side, g_side, A, squared_scales(A, f_side.terms, g_side.terms))
    run = Run(problem, Point(x.point, A @ x.point, y), tol)
    fun = partial(answer.objective, x.function, z.function, A)

    def report_step(move: float) -> bool:
        latest = run.stage.x()
        if monitor.tracing:
            monitor.record(fun=fun(run.stage.z(), latest), residual=move)
        monitor.notify(latest)
        return monitor.stopped

    is_watched = monitor.has_callback or monitor.tracing
    while run.nit < max_iter and run.solution is None and not monitor.stopped:
        run.advance(max_iter, report_step if is_watched else None)

    success = run.solution is not None
    point = answer.within_domains(x.function, z.function, A, run.solution or run.last_point())
    gap = run.gap or gap_at(problem, point)
    remarks = []
    if success and gap.bound == np.inf:
        remarks.append(_WITHOUT_GAP)
    if success and not point.y.any():
        remarks.append(answer.remark_on_rounding(run.test, point, run.sizes()))
    if not success and tol > 0 and not monitor.stopped:
        remarks.append(answer.advice_on_levels(run.test, run.latest, run.sizes()))
    return monitor.result(
        success,
        _OPTIMAL if success else None,
        " ".join(remarks),
        x=point.x,
        z=point.z,
        y=point.y,
        fun=partial(fun, point.z),
        is_feasible=partial(answer.is_feasible, z.function, A, point.z, tol),
        gap=gap,
        nit=run.nit,
        optimality=run.error,
    )


def _as_matrix_if_small(A: Any) -> Any:
    """Return a small operator as its matrix, and any other A as it is."""
    rows, columns = A.shape
    is_small = min(A.shape) <= _MAX_PRODUCTS_TO_READ and rows * columns <= _MAX_ENTRIES_TO_READ
    if not (isinstance(A, LinearOperator) and is_small):
        return A
    matrix = checks.finite("A", dense(A))
    if np.count_nonzero(matrix) < _SPARSE_SHARE * matrix.size:
        return sparse.csr_array(matrix)
    return matrix
