import cvxpy as cp
import numpy as np

from convexlab.ensemble.closed_form import closed_form
from ensemble.helpers import draw_problem


def test_the_closed_form_minimises_the_relaxed_problem():
    problem = draw_problem(2, rows=200)
    X = problem.outputs[:, 0]
    y = problem.targets[:, 0]

    w = cp.Variable(problem.members)
    loss = cp.sum_squares(X @ w - y) / 2
    diversity = cp.sum(X**2 @ w) - cp.sum_squares(X @ w)
    cp.Problem(cp.Minimize(loss + 3 * cp.sum(w) - 0.4 * diversity)).solve(cp.CLARABEL)

    np.testing.assert_allclose(closed_form(problem, sparsity=3, diversity=0.4), w.value, atol=1e-6)
