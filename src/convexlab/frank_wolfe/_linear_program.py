"""Linear programs whose costs differ by many orders of magnitude, solved by HiGHS.

HiGHS's tolerances are absolute, so beside one huge cost the others look like zero. Its answer is
therefore refined: the duals turn the costs into reduced costs, which have the same minimisers, and
the program is solved again for those that still promise a gain.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, linprog

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING

# HiGHS's primal and dual tolerance, a hundredth of its default. A variable this near a bound is
# on it.
_FEASIBILITY = 1e-9
_HIGHS_OPTIONS = {
    "primal_feasibility_tolerance": _FEASIBILITY,
    "dual_feasibility_tolerance": _FEASIBILITY,
}
# The solves of one program. Each resolves about nine more orders of magnitude among the costs.
_MAX_SOLVES = 4
# Scaled costs are cut to this. A larger one only holds its variable at a bound, as this one does.
_MAX_COST = 1e6
# The relative error of a reduced cost or a row's residual: one sum, of numbers that another made.
SUM_ERROR = 2 * ROUNDING

# What `linprog`'s statuses say of the feasible set.
_FAILURES = {2: "is empty", 3: "is unbounded"}


class LinearProgram(NamedTuple):
    """The constraints ``A @ v == b`` and ``lower <= v <= upper``."""

    A: Array
    b: Array
    lower: Array
    upper: Array

    def minimize(self, cost: Array) -> Array:
        """Return a vertex that minimises ``cost @ v``, or raise a ValueError if there is none."""
        scale = np.abs(cost).max() or 1.0
        noise = np.zeros(cost.size)
        for _ in range(_MAX_SOLVES):
            result = self._solve(np.clip(cost / scale, -_MAX_COST, _MAX_COST))

            # Reduce the costs, and drop those that are only rounding.
            duals = scale * result.eqlin.marginals
            noise += SUM_ERROR * (np.abs(cost) + np.abs(duals) @ np.abs(self.A))
            cost = cost - duals @ self.A
            cost[np.abs(cost) <= noise] = 0.0

            # The vertex is optimal if each variable with a cost lies at its cheaper bound.
            cheaper_bound = np.where(cost > 0, self.lower, self.upper)
            can_improve = np.abs(cheaper_bound - result.x) > _FEASIBILITY
            scale = np.abs(cost[can_improve]).max(initial=0.0)
            if scale == 0:
                break
        return result.x

    def _solve(self, cost: Array) -> OptimizeResult:
        bounds = np.column_stack([self.lower, self.upper])
        result = linprog(cost, A_eq=self.A, b_eq=self.b, bounds=bounds, options=_HIGHS_OPTIONS)
        if result.status != 0:
            failure = _FAILURES.get(result.status, f"could not be searched: {result.message}")
            raise ValueError(f"the polytope {failure}")
        return result
