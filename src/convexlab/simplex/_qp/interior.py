"""An exact finish for a minimum that touches no knot: Newton's method under the budget alone."""

import numpy as np

from convexlab.simplex._qp.hessian import NegativeCurvatureError
from convexlab.simplex._qp.working_set import Progress, WorkingSet

# Relative to the metric. It lets a matrix be factorised whose least eigenvalues are only rounding.
_RIDGE = 1e-13

# The first step solves the problem, and the second corrects for the ridge and for rounding.
_NEWTON_STEPS = 2


def try_to_finish(part: WorkingSet, progress: Progress) -> bool:
    """Move `part.x` to the minimum without bounds if that keeps them, and say whether it does.

    Each coordinate must have the same slope on all its pieces.
    """
    n = part.x.size
    try:
        solve = part.hessian.face_solver(np.arange(n), _RIDGE * part.metric)
    except NegativeCurvatureError:  # singular, to rounding
        return False
    progress.nit += 1

    # Each step takes out as much of Q^-1 1 as keeps the sum of x.
    budget_response = solve(np.ones((n, 1)))[:, 0]
    x = part.x.copy()
    gradient = part.gradient
    for _ in range(_NEWTON_STEPS):
        reduced_costs = gradient + part.slopes[0] - progress.multiplier
        newton = solve(reduced_costs[:, None])[:, 0]
        x -= newton - newton.sum() / budget_response.sum() * budget_response
        gradient = part.gradient + part.hessian.times(x - part.x)

    is_inside = bool(((part.knots[0] <= x) & (x <= part.knots[-1])).all())
    if is_inside:
        part.x[:] = x
    return is_inside
