"""The checked data of `solve_qp`, apart from the limits."""

from dataclasses import dataclass

from convexlab.core.checks import Array
from convexlab.simplex._qp.hessian import Hessian
from convexlab.simplex._qp.hessian_checks import CheckedHessian
from convexlab.simplex._qp.scale import natural_units
from convexlab.simplex.costs import Pieces, Schedule

# The algorithms aim at, and divide by, a tolerance of at least this: a few roundings.
_SMALLEST_TOL = 1e-15


@dataclass(slots=True)
class Problem:
    """Minimise x'Qx / 2 + q'x + cost(x) under the budget and the bounds."""

    hessian: Hessian
    diagonal: Array
    is_proven_convex: bool  # if so, any negative curvature that is met is only rounding
    q: Array
    schedule: Schedule  # the costs, for their value
    pieces: Pieces  # the costs within the bounds, for the algorithms
    magnitude: float  # the size of the largest entry of the data
    least_curvature: float  # stands in for tiny entries of the diagonal
    tol: float

    def gradient(self, x: Array) -> Array:
        """Return Qx + q."""
        gradient = self.hessian.times(x)
        gradient += self.q
        return gradient


def make_problem(
    checked: CheckedHessian, q: Array, schedule: Schedule, pieces: Pieces, tol: float
) -> Problem:
    """Return the problem with its sizes measured."""
    least_curvature, magnitude = natural_units(checked.diagonal, q, pieces.slopes)
    return Problem(
        checked.hessian,
        checked.diagonal,
        checked.is_proven_convex,
        q,
        schedule,
        pieces,
        magnitude,
        least_curvature,
        max(tol, _SMALLEST_TOL),
    )
