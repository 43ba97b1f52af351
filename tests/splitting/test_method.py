"""The loop that npcpm runs is the paper's."""

from unittest.mock import Mock

import numpy as np
from scipy.sparse.linalg import LinearOperator

from convexlab import splitting as sp

RNG = np.random.default_rng(0)
A = RNG.normal(size=(30, 12)) / 5
B = A @ RNG.normal(0.2, 0.5, 12) + 0.2 * RNG.normal(size=30)


def test_euclidean_kernels_give_the_iterates_of_pcpm():
    def steps(k):
        return (0.6 + 0.3 * (k % 2)) / (2 * max(np.linalg.norm(A, 2), 1))

    trace = sp.npcpm(
        sp.L1(0.1), sp.SquaredDistance(B), A, step=steps, max_iter=50, trace="iterates"
    ).trace
    x = np.zeros(12)
    z = np.zeros(30)
    y = np.zeros(30)
    for k in range(50):
        c = steps(k)
        p = y + c * (A @ x - z)
        moved = x - c * A.T @ p
        x = np.sign(moved) * np.maximum(np.abs(moved) - 0.1 * c, 0)
        z = (z + c * p + c * B) / (1 + c)
        y = y + c * (A @ x - z)
        np.testing.assert_allclose(trace["x"][k], x, atol=1e-13)
        np.testing.assert_allclose(trace["z"][k], z, atol=1e-13)
        np.testing.assert_allclose(trace["y"][k], y, atol=1e-13)


def count_products(iterations):
    """Return how often a run multiplies by A, and by its transpose."""
    matvec = Mock(side_effect=lambda x: A @ x)
    rmatvec = Mock(side_effect=lambda y: A.T @ y)
    operator = LinearOperator(A.shape, matvec, rmatvec, dtype=float)
    sp.npcpm(sp.L1(), sp.SquaredDistance(B), operator, tol=0, max_iter=iterations, trace=True)
    return np.array([matvec.call_count, rmatvec.call_count])


def test_an_iteration_makes_one_product_each_way():
    assert (count_products(30) - count_products(10)).tolist() == [20, 20]
