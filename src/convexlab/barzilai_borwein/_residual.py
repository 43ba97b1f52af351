"""When the residual of A x = b is small enough: absolutely, or in any units of the problem."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.blas import dnrm2
from scipy.sparse.linalg import LinearOperator

from convexlab.barzilai_borwein._iteration import Iteration
from convexlab.core.checks import Array
from convexlab.core.tolerance import Tolerance

# The loop aims at this share of the norm at which rtol should hold, since that norm is a guess.
_GOAL_MARGIN = 0.5

# Rounds of equilibration for an operator, and random products in each. Units need only be right
# to within a small factor, and every probe costs a product.
_ROUNDS = 7
_PROBES = 3


class ResidualTest:
    """Judges a freshly computed residual by the user's tolerances.

    `rtol` bounds |residual| / |reference|, both in the units that give A a diagonal of ones.
    So it depends neither on the units of the objective nor on those of any variable.
    """

    def __init__(self, tolerance: Tolerance, A: Any, reference: Array) -> None:
        self._tolerance = tolerance
        self._A = A
        self._reference = reference

    def met_by(self, iteration: Iteration) -> str | None:
        """Name the tolerances that the residual meets, or return None if they are not enough."""
        return self._tolerance.met_by(
            iteration.norm, lambda rtol: self._relative(iteration.gradient) <= rtol
        )

    def goal(self, iteration: Iteration) -> float:
        """Guess the plain norm, which is all that the loops watch, at which the test will pass."""
        tolerance = self._tolerance
        if not tolerance.rtol_is_enough and iteration.norm > tolerance.tol:
            return tolerance.tol
        relative = self._relative(iteration.gradient) or 1.0
        for_rtol = _GOAL_MARGIN * iteration.norm * tolerance.rtol / relative
        return max(for_rtol, tolerance.tol) if tolerance.tol_is_enough else for_rtol

    def _relative(self, residual: Array) -> float:
        if not residual.any():
            return 0.0
        return float(dnrm2(residual / self._units) / dnrm2(self._reference / self._units))

    @cached_property
    def _units(self) -> Array:
        if isinstance(self._A, LinearOperator):
            return _equilibrating_units(self._A)
        diagonal = self._A if self._A.ndim == 1 else self._A.diagonal()
        return np.sqrt(np.where(diagonal > 0, diagonal, 1.0))


def _equilibrating_units(A: LinearOperator) -> Array:
    """Estimate the root of an operator's diagonal, by Ruiz's iteration on sampled row norms."""
    rng = np.random.default_rng(0)
    units = np.ones(A.shape[0])
    for _ in range(_ROUNDS):
        products = [A @ (rng.normal(size=units.size) / units) for _ in range(_PROBES)]
        row_norms = np.abs(products).mean(axis=0) / units
        is_usable = (row_norms > 0) & (row_norms < np.inf)
        units *= np.sqrt(np.where(is_usable, row_norms, 1.0))
    return units
