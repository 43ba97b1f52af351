"""A set and an objective in three variables, and cvxpy as the judge of what minimises what."""

import cvxpy as cp
import numpy as np

from convexlab import fixed_point as fp

L1_BALL = fp.subgradient_projection(lambda x: np.abs(x).sum() - 1, np.sign)
MAPS = [fp.orthant_projection(), L1_BALL]
BOTH = fp.weighted_average(MAPS, [0.3, 0.7])

# Two terms with kinks, whose own minima lie outside the set.
ANCHORS = np.array([[1.0, -1.0, 0.2], [0.6, 0.5, 1.0]])
FUNS = [lambda x, a=a: np.abs(x - a).sum() + (x - a) @ (x - a) for a in ANCHORS]
SUBGRADIENTS = [lambda x, a=a: np.sign(x - a) + 2 * (x - a) for a in ANCHORS]


def in_both(x):
    """Return cvxpy's constraints for the fixed points of BOTH."""
    return [x >= 0, cp.norm1(x) <= 1]


def minimizer(objective, constraints):
    """Return cvxpy's solution. Both arguments are functions of its variable."""
    x = cp.Variable(3)
    cp.Problem(cp.Minimize(objective(x)), constraints(x)).solve(cp.CLARABEL)
    return x.value
