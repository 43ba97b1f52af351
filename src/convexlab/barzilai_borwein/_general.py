"""The loop for a matrix or an operator, with any powers."""

from typing import Any

import numpy as np
from scipy.linalg.blas import ddot, dnrm2
from scipy.sparse.linalg import cg

from convexlab.barzilai_borwein._iteration import Batch, finite_norm, has_non_positive_diagonal
from convexlab.barzilai_borwein._step_rule import StepRule, step_length
from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

# The accuracy of the linear solves behind a negative power: nearly all that doubles allow.
_SOLVE_RTOL = 1e-12


class GeneralIteration:
    """An `Iteration` with one product by A a step, and one more for every two powers above 1."""

    def __init__(self, A: Any, b: Array, x: Array, rule: StepRule) -> None:
        self.x = x
        self.indefinite = has_non_positive_diagonal(A)
        self._A = A
        self._b = b
        self._rule = rule
        self._powers = rule.powers.tolist()
        self.refresh()

    def refresh(self) -> None:
        self.gradient = self._times(self.x) - self._b
        self.norm = finite_norm(self.gradient)
        self._best_x = self.x
        self._best_norm = self.norm

    def advance(self, first: int, limit: int, goal: float) -> Batch:
        steps = []
        norms = []
        ring = self._rule.quotients
        for k in range(first, first + limit):
            # Step 1: remember this gradient's quotients, and compute 1 / alpha_k.
            unit_gradient = self.gradient / self.norm
            product = self._times(unit_gradient)
            quotients = self._quotients(unit_gradient, product)
            if not all(quotient > 0 for quotient in quotients):
                checks.finite("(A @ x)", product)  # NaN fails that test too
                self.indefinite = True
                break
            ring[k % len(ring)] = quotients
            step = step_length(self._rule, k)

            # Step 2: move.
            self.x = _descend(self.x, self.gradient, product, step, self.norm)
            self.norm = float(dnrm2(self.gradient))
            steps.append(step)
            norms.append(self.norm)
            if self.norm < self._best_norm:
                self._best_x = self.x
                self._best_norm = self.norm

            # Step 3: stop at the goal, or after an overflow.
            if not goal < self.norm < np.inf:
                break
        return Batch(np.array(steps), np.array(norms))

    def best_point(self) -> Array:
        return self._best_x

    def _times(self, v: Array) -> Array:
        return np.ascontiguousarray(self._A @ v, dtype=np.float64)

    def _quotients(self, unit_gradient: Array, product: Array) -> list[float]:
        """Return g'A^(p+1)g / g'A^p g for each power p. One is not positive if A is indefinite."""
        curvature = ddot(unit_gradient, product)
        if self._powers == [0] or not curvature > 0:
            return [curvature]

        # krylov[j] is (A / curvature)^j g. The division keeps high powers in range.
        krylov = {0: unit_gradient, 1: product / curvature}
        highest = max(self._powers) // 2 + 1
        lowest = min(self._powers) // 2
        for j in range(2, highest + 1):
            krylov[j] = self._times(krylov[j - 1]) / curvature
        for j in range(-1, lowest - 1, -1):
            krylov[j], _ = cg(self._A, curvature * krylov[j + 1], rtol=_SOLVE_RTOL)
        return [curvature * _moment(krylov, p + 1) / _moment(krylov, p) for p in self._powers]


def _moment(krylov: dict[int, Array], power: int) -> float:
    """Return g'(A / curvature)^power g from two half powers, or NaN unless it is positive."""
    half = power // 2
    moment = ddot(krylov[half], krylov[power - half])
    return moment if moment > 0 else np.nan


@compiled
def _descend(x: Array, gradient: Array, product: Array, step: float, norm: float) -> Array:
    """Return the next x and update `gradient` in place. `product` is A gradient / norm."""
    moved = np.empty(x.size)
    for i in range(x.size):
        moved[i] = x[i] - step * gradient[i]
        gradient[i] -= step * norm * product[i]
    return moved
