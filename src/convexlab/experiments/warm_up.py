"""Compiling what several chapters use once, and not in each of their jobs at the same time."""

import numpy as np

from convexlab.simplex import proximal_gradient, solve_qp

# With the spread of scales below, a problem of this size reaches the working sets and the exact
# finish of solve_qp.
_SIZE = 200


def compile_simplex() -> None:
    """Solve a few problems that between them reach the compiled code of the simplex solvers."""
    scales = np.geomspace(1, 1e-4, _SIZE)
    factor = np.random.default_rng(0).normal(size=(_SIZE, _SIZE)) * scales
    Q = factor @ factor.T
    uniform = np.full(_SIZE, 1 / _SIZE)
    q = -Q @ uniform

    # Upper bounds, with and without the L1 term, and then a limit on turnover.
    for weight in (1e-2, 0.0):
        solve_qp(Q, q, np.zeros(_SIZE), weight=weight, upper=2 / _SIZE)
    vertex = np.eye(_SIZE)[0]
    solve_qp(Q, q, vertex, weight=0.0, max_turnover=1.0)

    # The paper's method.
    proximal_gradient(lambda x: x @ x, lambda x: 2 * x, np.array([0.5, 0.0, 0.0]))
