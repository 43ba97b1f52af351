"""The loop with a preconditioner M, which is compiled for a sparse A and a diagonal M.

It is the paper's method in the variables M^(-1/2) x. The direction is h = M g, and the quotients
of powers 0 and 1 become h'Ah / g'h and (Ah)'M(Ah) / h'Ah. Other powers are not offered.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from convexlab.barzilai_borwein import _operators as operators
from convexlab.barzilai_borwein._iteration import Batch, finite_norm, has_non_positive_diagonal
from convexlab.barzilai_borwein._step_rule import StepRule, step_length
from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.sparse_product import SparseRows, sparse_rows, sparse_times


class _State(NamedTuple):
    """What a step updates in place. g is kept in units of its first norm, lest it overflow."""

    x: Array
    gradient: Array  # g / unit
    direction: Array  # M gradient
    product: Array  # A direction
    direction_change: Array  # M product
    best_x: Array
    best_norm: Array  # of one entry, so that compiled code can set it
    unit: float


def preconditioner(M: Any, A: Any) -> Any:
    """Check the user's M. Return a diagonal one as a vector, and any other as a linear map."""
    n = A.shape[0]
    if isinstance(M, str):
        checks.one_of("M", M, ("jacobi",))
        if not hasattr(A, "diagonal"):
            raise ValueError("M='jacobi' needs the diagonal of A: for an operator, give M itself")
        diagonal = A if A.ndim == 1 else A.diagonal()
        return 1 / np.where(diagonal > 0, diagonal, 1.0)

    if hasattr(M, "matvec") or sparse.issparse(M) or np.ndim(M) == 2:
        return operators.linear_map("M", M, n)

    diagonal = checks.vector("M", M, n)
    if diagonal.min() <= 0:
        raise ValueError(f"M must be positive definite, but holds {diagonal.min():g}")
    return diagonal


class PreconditionedIteration:
    """An `Iteration` with one product by A and one by M a step."""

    def __init__(self, A: Any, b: Array, x: Array, rule: StepRule, M: Any) -> None:
        self.x = x
        self.indefinite = has_non_positive_diagonal(A)
        self._A = A
        self._b = b
        self._rule = rule
        self._M = M
        is_diagonal = M.ndim == 1
        self._precondition: Callable[[Array], Array] = M.__mul__ if is_diagonal else M.__matmul__
        self._rows = sparse_rows(A) if is_diagonal and sparse.issparse(A) else None
        self.refresh()

    def refresh(self) -> None:
        self.gradient = np.asarray(self._A @ self.x - self._b, float)
        self.norm = finite_norm(self.gradient)
        unit = self.norm or 1.0
        scaled_gradient = self.gradient / unit
        self._state = _State(
            x=self.x.copy(),
            gradient=scaled_gradient,
            direction=np.array(self._precondition(scaled_gradient), float),
            product=np.empty(self.x.size),
            direction_change=np.empty(self.x.size),
            best_x=self.x.copy(),
            best_norm=np.array([self.norm]),
            unit=unit,
        )

    def advance(self, first: int, limit: int, goal: float) -> Batch:
        steps = np.empty(limit)
        norms = np.empty(limit)
        if self._rows is None:
            taken = self._iterate(first, goal, steps, norms)
        else:
            taken = _iterate_sparse(
                self._rows, self._M, self._state, self._rule, first, goal, steps, norms
            )
        if steps[taken - 1] == 0:
            self.indefinite = True
            taken -= 1

        self.x = self._state.x
        if taken:
            self.norm = norms[taken - 1]
        return Batch(steps[:taken], norms[:taken])

    def best_point(self) -> Array:
        return self._state.best_x

    def _iterate(self, first: int, goal: float, steps: Array, norms: Array) -> int:
        """Do the work of `_iterate_sparse`, for products that only Python can compute."""
        state = self._state
        for taken in range(steps.size):
            state.product[:] = self._A @ state.direction
            state.direction_change[:] = self._precondition(state.product)
            steps[taken], norms[taken] = _step(state, self._rule, first + taken)
            if steps[taken] == 0:
                # NaN looks like a non-positive curvature, but has another cause.
                checks.finite("(M @ x)", state.direction)
                checks.finite("(A @ x)", state.product)
                checks.finite("(M @ x)", state.direction_change)
            if not goal < norms[taken] < np.inf:
                return taken + 1
        return steps.size


@compiled
def _iterate_sparse(
    A: SparseRows,
    diagonal: Array,
    state: _State,
    rule: StepRule,
    first: int,
    goal: float,
    steps: Array,
    norms: Array,
) -> int:
    """Advance `state` in place, fill `steps` and `norms`, and return the number of steps."""
    product = state.product
    direction_change = state.direction_change
    for taken in range(steps.size):
        sparse_times(A, state.direction, product)
        for i in range(product.size):
            direction_change[i] = diagonal[i] * product[i]
        steps[taken], norms[taken] = _step(state, rule, first + taken)
        if not goal < norms[taken] < np.inf:
            return taken + 1
    return steps.size


@compiled
def _step(state: _State, rule: StepRule, k: int) -> tuple[float, float]:
    """Take a step, given both products in `state`. Return its length and the gradient's new norm.

    At a non-positive curvature nothing moves, and both are zero.
    """
    x, gradient, direction, product, direction_change, best_x, best_norm, unit = state

    # Step 1: remember this gradient's quotients, and compute 1 / alpha_k.
    slope = 0.0
    curvature = 0.0
    square = 0.0
    for i in range(x.size):
        slope += gradient[i] * direction[i]
        curvature += direction[i] * product[i]
        square += product[i] * direction_change[i]
    if not (slope > 0 and curvature > 0 and square > 0):
        return 0.0, 0.0
    for column in range(rule.powers.size):
        quotient = square / curvature if rule.powers[column] else curvature / slope
        rule.quotients[k % rule.quotients.shape[0], column] = quotient
    step = step_length(rule, k)

    # Step 2: move. Each loop writes one array, which lets the compiler vectorise it.
    unscaled_step = step * unit
    for i in range(x.size):
        x[i] -= unscaled_step * direction[i]
    for i in range(x.size):
        direction[i] -= step * direction_change[i]
    total = 0.0
    for i in range(x.size):
        gradient[i] -= step * product[i]
        total += gradient[i] * gradient[i]
    norm = unit * np.sqrt(total) if total < np.inf else np.inf

    if norm < best_norm[0]:
        best_norm[0] = norm
        for i in range(x.size):
            best_x[i] = x[i]
    return step, norm
