"""Polytopes, in ordinary and in extreme units."""

import numpy as np
import pytest
from scipy import sparse

from convexlab import frank_wolfe as fw


def test_a_polytope_must_be_compact():
    rows = [[1.0, 1, 1], [1, -2, 0]]
    with pytest.raises(ValueError, match="unbounded"):
        fw.Polytope(rows, [1, 1])
    with pytest.raises(ValueError, match="empty"):
        fw.Polytope(rows, [-1, 1], lower=0)


@pytest.mark.parametrize("rows", [[1, 1], [1e-12, 1e-12], [1e12, 1e-12]])
@pytest.mark.parametrize("columns", [[1, 1], [1e-12, 1e-12], [1e12, 1e12], [1e9, 1e-9]])
def test_a_polytope_means_the_same_in_any_units(rows, columns):
    rows = np.array(rows)
    columns = np.array(columns)
    A = rows[:, None] * np.array([[1, 2], [3, 1]]) * columns
    polytope = fw.Polytope(A, rows * [4, 7], lower=0)

    np.testing.assert_allclose(polytope.minimize_linear(-columns) * columns, [2, 1])
    assert polytope.contains([2, 1] / columns)
    assert not polytope.contains([2, 1.001] / columns)
    assert not polytope.contains([-0.001, 1] / columns)
    with pytest.raises(ValueError, match="empty"):
        fw.Polytope(A, rows * [4, -0.01], lower=0)


@pytest.mark.parametrize("best", [1, 2, 3])
def test_a_huge_cost_does_not_hide_the_others(best):
    simplex = fw.Polytope(A_eq=np.ones((1, 4)), b_eq=[1], lower=0)
    vertex = np.eye(4)[best]
    slope = np.array([1e15, 1, 1, 1]) - 1e-3 * vertex
    np.testing.assert_allclose(simplex.minimize_linear(slope), vertex, atol=1e-12)


def test_rows_may_be_sparse():
    triangle = fw.Polytope(sparse.csr_array([[1.0, 2.0]]), [2], lower=0)
    assert triangle.minimize_linear(np.array([-1.0, -1.0])) == pytest.approx([2, 0])


def test_vertices_are_right_when_the_rescalings_run_out(monkeypatch):
    monkeypatch.setattr("convexlab.frank_wolfe._polytope._MAX_RESCALINGS", 1)
    thin = fw.Polytope([[1.0, 1.0], [-1.0, 0.0], [0.0, -1.0]], [2.001, -1, -1])
    assert thin.minimize_linear(np.array([-2.0, -1.0])) == pytest.approx([1.001, 1])
