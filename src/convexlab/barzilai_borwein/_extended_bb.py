"""The extended Barzilai-Borwein method.

T. Wakamatsu, Y. Narushima and H. Yabe, "On an extended Barzilai-Borwein method for unconstrained
minimisation". For a positive definite A,

    minimise x'Ax / 2 - b'x   by   x_{k+1} = x_k - g_k / alpha_k.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import OptimizeResult
from scipy.sparse.linalg import LinearOperator

from convexlab._core import checks
from convexlab._core.monitor import Callback, Monitor
from convexlab.barzilai_borwein._diagonal import DiagonalIteration
from convexlab.barzilai_borwein._general import GeneralIteration
from convexlab.barzilai_borwein._step_rule import StepRule, step_rule

_STEPS_PER_CALL = 4096
_IDLE_RESTARTS = 5


def extended_bb(
    A: Any,
    b: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    weights: ArrayLike = (1.0,),
    delays: ArrayLike = (1,),
    powers: ArrayLike = (0,),
    average: str = "steps",
    tol: float = 1e-8,
    max_iter: int = 100_000,
    callback: Callback | None = None,
    trace: bool = False,
) -> OptimizeResult:
    """Minimise ``x @ A @ x / 2 - b @ x``, that is, solve ``A @ x = b``.

    Term i of the step is the quotient ``g'A^(p+1)g / g'A^p g`` with ``p = powers[i]``, at the
    gradient of ``delays[i]`` steps ago. The defaults give Barzilai and Borwein's method,
    ``delays=(0,)`` steepest descent, and any single term a gradient method with retards.

    Parameters
    ----------
    A : array_like, sparse matrix or LinearOperator of shape (n, n), or array_like of shape (n,)
        Symmetric positive definite; a vector is the diagonal.
    b, x0 : array_like, shape (n,)
        The start is zero by default.
    weights, delays, powers : sequence
        The paper's phi_i, k - nu_i(k) and rho_i. A single delay or power serves all terms.
        Unless A is a diagonal, a negative power costs a linear solve at every step.
    average : {"steps", "curvatures"}
        Average the reciprocals of the quotients, which fits the paper's tables, or the
        quotients themselves, which is its equation (6) as printed.
    tol : float
        Stop when ``norm(A @ x - b) <= tol``, confirmed by a fresh product.
    max_iter : int
    callback : callable, optional
        Called with the iterate after every step.
    trace : bool
        Keep each `step` (1 / alpha_k) and the `residual` after it.

    Returns
    -------
    OptimizeResult
        `optimality` is ``norm(A @ x - b)``. Without success, `x` has the least residual seen.
        If A shows itself not positive definite, the run ends there and `message` says so.
    """
    b = checks.vector("b", b)
    x = np.zeros(b.size) if x0 is None else checks.vector("x0", x0, b.size)
    tol = checks.positive("tol", tol, allow_zero=True)
    max_iter = checks.count("max_iter", max_iter)
    monitor = Monitor(callback, trace)
    state = _start(A, b, x, step_rule(weights, delays, powers, average))

    nit = idle_restarts = 0
    confirmed, steps, norms = state.norm, [np.empty(0)], [np.empty(0)]
    while tol < state.norm < np.inf and nit < max_iter and idle_restarts < _IDLE_RESTARTS:
        if state.indefinite or monitor.stopped:
            break
        limit = 1 if monitor.has_callback else min(_STEPS_PER_CALL, max_iter - nit)
        new_steps, new_norms = state.advance(nit, limit, tol)
        nit += new_steps.size
        steps.append(new_steps)
        norms.append(new_norms)
        if new_steps.size:
            monitor.notify(state.x)
        if state.norm <= tol:  # the updated gradient drifts, so go on from the true one
            idle_restarts += state.refresh() > confirmed / 2
            confirmed = min(confirmed, state.norm)

    diverged = not state.norm < np.inf
    state.x = state.best_point()
    success = state.refresh() <= tol and not state.indefinite
    message = None
    if success:
        message = "The residual is within tol."
    elif state.indefinite:
        message = "A is not positive definite: it has a direction of non-positive curvature."
    elif diverged:
        message = "The iterates overflowed: use shorter delays, or check that A is symmetric."
    elif idle_restarts == _IDLE_RESTARTS:
        message = "Rounding error keeps the residual above tol."
    fun = float(state.x @ (state.gradient - b)) / 2
    result = monitor.result(success, message, x=state.x, fun=fun, nit=nit, optimality=state.norm)
    if monitor.tracing:
        result.trace = {"step": np.concatenate(steps), "residual": np.concatenate(norms)}
    return result


def _start(
    A: Any, b: checks.Array, x: checks.Array, rule: StepRule
) -> DiagonalIteration | GeneralIteration:
    if not hasattr(A, "matvec") and not sparse.issparse(A) and checks.floats("A", A).ndim == 1:
        return DiagonalIteration(checks.vector("A", A, b.size), b, x, rule)
    A = checks.linear_map("A", A)
    if A.shape != (b.size, b.size):
        raise ValueError(f"A must be of shape {(b.size, b.size)} to match b, got shape {A.shape}")
    if not isinstance(A, LinearOperator):
        checks.require_symmetric("A", A)
    return GeneralIteration(A, b, x, rule)
