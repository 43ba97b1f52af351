"""The proximal point method under limits, for Q = L L' + diag(specific).

`limited_prox` takes the factors L whole, but needs a positive diagonal. So each step minimises

    F(y) + sum added_i (y_i - x_i)^2 / 2,

where `added` raises the specific terms to a floor. The floor falls from step to step, and the
steps converge ever faster. If no specific term is below it, one step solves the whole problem.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.simplex._qp.hessian import FactorHessian
from convexlab.simplex._qp.limited_prox import Prox
from convexlab.simplex._qp.limited_search import LimitedSearch, sample_of

# The floor is relative to the metric. A high one makes the subproblem easy, and a low one makes it
# nearly the problem itself. It falls by this factor after each subproblem that is solved.
_FIRST_FLOOR = 1e-2
_FLOOR_REDUCTION = 10
_LEAST_FLOOR = 1e-9

# The accuracy, relative to its move, of a subproblem that is only a step on the way.
_PROX_ACCURACY = 1e-3


class Step(NamedTuple):
    """The outcome of one subproblem."""

    x: Array
    is_solved: bool
    is_whole_problem: bool  # nothing was added to the diagonal


def proximal_points(search: LimitedSearch, hessian: FactorHessian, x: Array) -> Iterator[Step]:
    """Yield the steps of the proximal point method from x, without end."""
    problem = search.problem
    limits = search.limits
    specific = hessian.specific

    # Each factor joins the limits as a leading column, whose multiplier is the exposure to it.
    zeros = np.zeros(hessian.loadings.shape[1])
    with_factors = limits._replace(
        matrix=np.hstack([hessian.loadings, limits.matrix]),
        low=np.concatenate([zeros, limits.low]),
        high=np.concatenate([zeros, limits.high]),
    )
    multipliers = _first_multipliers(search, hessian, x)

    floor = _FIRST_FLOOR
    while True:
        diagonal = np.maximum(specific, floor * search.metric)
        is_whole_problem = bool((diagonal == specific).all())
        accuracy = 0.0 if is_whole_problem else _PROX_ACCURACY
        prox = Prox(x, problem.q + specific * x, 1 / diagonal, *problem.pieces)
        x, is_solved = search.solve_prox(prox, with_factors, multipliers, accuracy)
        yield Step(x, is_solved, is_whole_problem)
        if is_solved:
            floor = max(floor / _FLOOR_REDUCTION, _LEAST_FLOOR)


def _first_multipliers(search: LimitedSearch, hessian: FactorHessian, x: Array) -> Array:
    """Return the exposures of x, and then the limits' multipliers or, lacking any, a guess."""
    exposures = x @ hessian.loadings
    multipliers = np.concatenate([exposures, search.multipliers])
    if search.multipliers.any():
        return multipliers

    sample = sample_of(x.size)
    own_terms = hessian.specific * x + search.problem.q
    gradient = hessian.loadings[sample] @ exposures + own_terms[sample]
    gradient.sort()
    # The budget's multiplier is such that half the coordinates would rise.
    multipliers[exposures.size] = -gradient[gradient.size // 2]
    # That of a cap on turnover is about the least at which no trade pays.
    if search.limits.high[-1] < np.inf:
        multipliers[-1] = (gradient[-1] - gradient[0]) / 2
    return multipliers
