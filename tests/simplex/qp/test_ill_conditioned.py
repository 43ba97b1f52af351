"""Large ill-conditioned problems, which gradient steps alone would not solve in time."""

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

from convexlab.simplex import FactorModel, solve_qp


def draw_hessian(rng, form):
    """Return Q, and a root R and a number s such that Q = R'R + s I."""
    if form == "sparse":
        root = sparse.diags_array([1.0, -1.001], offsets=[0, 1], shape=(3500, 3500), format="csr")
        return root.T @ root, root, 0.0
    if form == "factors":
        loadings = rng.normal(size=(3500, 8)) * np.geomspace(1, 1e-3, 8)
        return FactorModel(loadings, 1e-7), loadings.T, 1e-7
    rotation = np.linalg.qr(rng.normal(size=(350, 350)))[0]
    root = np.geomspace(1, 1e-4, 350)[:, None] * rotation
    return root.T @ root, root, 0.0


@pytest.mark.slow
@pytest.mark.parametrize("max_turnover", [None, 0.8])
@pytest.mark.parametrize("form", ["dense", "interior", "sparse", "factors"])
def test_large_ill_conditioned_problems_end_in_few_steps(form, max_turnover):
    rng = np.random.default_rng(1)
    Q, root, specific = draw_hessian(rng, form)
    n = root.shape[1]
    planted, held = rng.dirichlet(np.ones(n), 2)
    q = -(root.T @ (root @ planted))
    weight = 1e-6 if form == "dense" else 0.0
    result = solve_qp(Q, q, held, weight=weight, max_turnover=max_turnover, max_iter=2500)
    assert result.success

    x = cp.Variable(n)
    risk = cp.sum_squares(root @ x) + specific * cp.sum_squares(x)
    turnover = cp.norm1(x - held)
    limits = [x >= 0, cp.sum(x) == 1]
    if max_turnover is not None:
        limits.append(turnover <= max_turnover)
    objective = cp.Minimize((risk / 2 + q @ x + weight * turnover) / result.scale)
    assert result.fun / result.scale <= cp.Problem(objective, limits).solve(cp.CLARABEL) + 1e-6
