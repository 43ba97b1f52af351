"""`extended_bb`: the method of `_method.py`, in the fast form that suits A, with its stopping."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import OptimizeResult
from scipy.sparse.linalg import LinearOperator

from convexlab.barzilai_borwein import _operators as operators
from convexlab.barzilai_borwein._diagonal import DiagonalIteration
from convexlab.barzilai_borwein._general import GeneralIteration
from convexlab.barzilai_borwein._iteration import Batch, Iteration
from convexlab.barzilai_borwein._preconditioned import PreconditionedIteration, preconditioner
from convexlab.barzilai_borwein._residual import ResidualTest
from convexlab.barzilai_borwein._step_rule import (
    StepRule,
    adaptive_rule,
    has_secant_form,
    step_rule,
)
from convexlab.core import checks, precision
from convexlab.core.checks import Array
from convexlab.core.monitor import Callback, Monitor
from convexlab.core.tolerance import Default, Tolerance

# Steps in one call of compiled code: enough to hide the call's cost, and few enough for Ctrl-C.
_STEPS_PER_BATCH = 4096

# A refresh is idle if the true residual has not halved since the best one before. After this many,
# rounding is taken to be the limit. The count is above 1 because the residual is erratic.
_MAX_IDLE_REFRESHES = 5

_INDEFINITE = "{} is not positive definite: it has a direction of non-positive curvature."
_OVERFLOW = "The iterates overflowed: use shorter delays, or check that A is symmetric."
_ASYMMETRIC = "{} is not symmetric, as the method needs it to be: for such a system, use gmres."
_SOLVED_THOUGH_ASYMMETRIC = "A is not symmetric, so x solves A x = b but does not minimise fun."
_ROUNDING_LIMIT = (
    "Rounding error keeps the residual above the tolerance. For large data, give rtol, "
    "and for products in float32 one of 1e-5 or more."
)


def extended_bb(
    A: Any,
    b: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    weights: ArrayLike = (1.0,),
    delays: ArrayLike = (1,),
    powers: ArrayLike = (0,),
    average: str = "steps",
    adaptive: bool = False,
    M: Any = None,
    tol: float = Default(1e-8),
    rtol: float = Default(1e-6),
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise ``x @ A @ x / 2 - b @ x``, that is, solve ``A @ x = b``, by gradient steps.

    A step is ``x - g / alpha``, where alpha is a weighted mean of terms. Term i is the quotient
    ``g'A^(p+1)g / g'A^p g`` with ``p = powers[i]``, at the gradient of ``delays[i]`` steps ago.
    The defaults give Barzilai and Borwein's method, ``delays=(0,)`` steepest descent, and any
    single term a gradient method with retards.

    Parameters
    ----------
    A : array_like, sparse matrix or LinearOperator of shape (n, n), or array_like of shape (n,)
        A symmetric positive definite matrix. A vector stands for a diagonal one.
    b : array_like of shape (n,)
        The right-hand side.
    x0 : array_like of shape (n,), optional
        The start, which is zero by default.
    weights : sequence of float
        The weight of each term, the paper's phi_i. They are non-negative and sum to 1.
    delays : int or sequence of int
        How many steps back each term looks, the paper's k - nu_i(k). One serves all terms.
    powers : int or sequence of int
        The power of each term, the paper's rho_i, from -16 to 16. One serves all terms. Unless A
        is given as a vector, a negative power costs a linear solve at every step.
    average : {"steps", "curvatures"}
        Whether to average the reciprocals of the quotients, which fits the paper's tables, or the
        quotients themselves, which is its equation (6) as printed.
    adaptive : bool
        Instead of the terms above, choose between the long and the short Barzilai-Borwein step
        as the run goes. This is usually the fastest rule.
    M : "jacobi", array_like, sparse matrix or LinearOperator, optional
        A positive definite approximation to the inverse of A, as for SciPy's ``cg``. A vector is
        its diagonal, and "jacobi" the inverse of A's diagonal. With it, powers must be 0 or 1.
    tol : float
        The absolute limit on ``norm(A @ x - b)``, which a fresh product must confirm.
    rtol : float
        The limit on the residual relative to `b`, with each row of both divided by the root of
        its diagonal entry. If `b` is zero, the first residual takes its place. Any tolerance that
        you give is enough; if you give neither, both defaults must hold.
    max_iter : int
        The most steps to take.
    callback : callable, optional
        Called with a copy of x after every step. It may raise StopIteration to end the run.
    trace : bool
        Whether to keep each step and the residual after it.

    Returns
    -------
    OptimizeResult
        x : ndarray of shape (n,)
            The solution or, without success, the iterate with the least residual.
        fun : float
            The objective at x.
        optimality : float
            ``norm(A @ x - b)``.
        success : bool
            Whether the residual meets the tolerances.
        message : str
            Why the run ended. It ends at once if A shows itself not positive definite. It also
            tells of an operator that is not symmetric.
        nit : int
            The number of steps taken.
        trace : dict of ndarray
            If asked for, ``step`` (1 / alpha_k) and ``residual``, with an entry for each step.

    Raises
    ------
    ValueError
        If an argument has the wrong shape or range or is not finite and real, if a product is
        not finite, or if the matrix A is not symmetric.

    References
    ----------
    T. Wakamatsu, Y. Narushima and H. Yabe, "On an extended Barzilai-Borwein method for
    unconstrained minimisation", equations (2) and (6).

    Examples
    --------
    >>> from convexlab.barzilai_borwein import extended_bb
    >>> result = extended_bb([[4.0, 1.0], [1.0, 3.0]], [6.0, 7.0])
    >>> result.success, result.x.round(6)
    (True, array([1., 2.]))

    Two delayed terms, on a diagonal matrix:

    >>> extended_bb([1.0, 2.0, 4.0], [1.0, 1.0, 1.0], weights=(0.5, 0.5), delays=(1, 2)).x.round(6)
    array([1.  , 0.5 , 0.25])
    """
    b = checks.vector("b", b)
    x = np.zeros(b.size) if x0 is None else checks.vector("x0", x0, b.size)
    tolerance = Tolerance(tol, rtol)
    max_iter = checks.count("max_iter", max_iter)
    monitor = Monitor(callback, trace=False)  # the batches keep the trace, as arrays
    A = _checked_matrix(A, b.size)
    rule = step_rule(weights, delays, powers, average)
    if adaptive:
        if rule.delays.tolist() != [1] or rule.powers.tolist() != [0]:
            raise ValueError(
                "adaptive=True chooses the steps itself: give no weights, delays or powers"
            )
        rule = adaptive_rule()

    M = None if M is None else preconditioner(M, A)
    iteration = _choose_iteration(A, b, x, rule, M)
    test = ResidualTest(tolerance, A, reference=b if b.any() else iteration.gradient.copy())
    run = _run(iteration, test, max_iter, monitor)

    # The residual does not fall at every step, so judge the best point and not the last.
    iteration.x = iteration.best_point()
    iteration.refresh()
    if iteration.indefinite:
        met = None
        message: str | None = _INDEFINITE.format("A" if M is None else "A or M")
        remark = ""
    else:
        met = test.met_by(iteration)
        message = f"The residual is within {met}." if met else run.failure
        remark = tolerance.remark(iteration.norm, met, run.nit)
    if not monitor.stopped:
        remark = _asymmetry(A, M, is_solved=met is not None) or remark

    optional_fields: dict[str, Any] = {"trace": _trace(run.batches)} if trace else {}
    return monitor.result(
        met is not None,
        message,
        remark,
        x=iteration.x,
        fun=float(iteration.x @ (iteration.gradient - b)) / 2,  # from the fresh product
        nit=run.nit,
        optimality=iteration.norm,
        **optional_fields,
    )


def _checked_matrix(A: Any, n: int) -> Any:
    """Return A as a vector, a dense or CSR matrix, or a LinearOperator."""
    is_array = not (hasattr(A, "matvec") or sparse.issparse(A))
    if is_array and checks.floats("A", A).ndim == 1:
        return checks.vector("A", A, n)
    A = operators.linear_map("A", A, n)
    if not isinstance(A, LinearOperator):
        precision.symmetric("A", A)  # only a check: the residual is that of A as given
    return A


def _asymmetry(A: Any, M: Any, *, is_solved: bool) -> str:
    """Return what the user should know if an operator or a preconditioner is not symmetric.

    Neither is refused, because a small residual proves x right all the same.
    """
    if isinstance(A, LinearOperator) and not operators.seems_symmetric("A", A):
        return _SOLVED_THOUGH_ASYMMETRIC if is_solved else _ASYMMETRIC.format("A")
    if not is_solved and M is not None and M.ndim == 2 and not operators.seems_symmetric("M", M):
        return _ASYMMETRIC.format("M")
    return ""


def _choose_iteration(A: Any, b: Array, x: Array, rule: StepRule, M: Any) -> Iteration:
    """Return the fastest form of the loop that serves A, the rule and M."""
    if M is not None:
        if not has_secant_form(rule):
            raise ValueError(f"with M, powers must be 0 or 1, got {rule.powers.tolist()}")
        if A.ndim == 1:
            A = sparse.diags_array(A, format="csr")
        return PreconditionedIteration(A, b, x, rule, M)
    if sparse.issparse(A) and has_secant_form(rule):
        # With the identity for M, this is the compiled loop for a sparse matrix.
        return PreconditionedIteration(A, b, x, rule, np.ones(b.size))
    if A.ndim == 1:
        return DiagonalIteration(A, b, x, rule)
    return GeneralIteration(A, b, x, rule)


class _Run(NamedTuple):
    nit: int
    batches: list[Batch]
    failure: str | None  # the message, if an overflow or rounding ended the run


def _run(iteration: Iteration, test: ResidualTest, max_iter: int, monitor: Monitor) -> _Run:
    """Advance `iteration` until a freshly computed residual passes `test`, or the run must end."""
    nit = 0
    batches: list[Batch] = []
    if test.met_by(iteration):
        return _Run(nit, batches, None)

    goal = test.goal(iteration)
    least_true_norm = iteration.norm
    idle_refreshes = 0
    while True:
        if not iteration.norm < np.inf:
            return _Run(nit, batches, _OVERFLOW)
        if idle_refreshes == _MAX_IDLE_REFRESHES:
            return _Run(nit, batches, _ROUNDING_LIMIT)
        if nit == max_iter or iteration.indefinite or monitor.stopped:
            return _Run(nit, batches, None)

        limit = 1 if monitor.has_callback else min(_STEPS_PER_BATCH, max_iter - nit)
        batch = iteration.advance(nit, limit, goal)
        batches.append(batch)
        nit += batch.steps.size
        if batch.steps.size:
            monitor.notify(iteration.x)

        # The updated gradient drifts, so only the true one can confirm the goal.
        if iteration.norm <= goal:
            iteration.refresh()
            if test.met_by(iteration):
                return _Run(nit, batches, None)
            if iteration.norm > least_true_norm / 2:
                idle_refreshes += 1
            least_true_norm = min(least_true_norm, iteration.norm)
            goal = test.goal(iteration)


def _trace(batches: list[Batch]) -> dict[str, Array]:
    if not batches:
        return {"step": np.empty(0), "residual": np.empty(0)}
    return {
        "step": np.concatenate([batch.steps for batch in batches]),
        "residual": np.concatenate([batch.norms for batch in batches]),
    }
