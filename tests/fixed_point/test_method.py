"""The paper's loops: the solvers run them, and they take the steps that the paper prints."""

from itertools import islice, repeat

import numpy as np

from convexlab import fixed_point as fp
from convexlab.fixed_point._method import (
    Term,
    halpern_iterates,
    hybrid_steepest_descent_iterates,
    incremental_iterates,
)
from fixed_point.problems import BOTH, FUNS, MAPS, SUBGRADIENTS

START = np.array([3.0, -2.0, 1.0])


def test_one_sweep_of_algorithm_3_1_by_hand():
    T = fp.box_projection(0, 1)
    first = Term(sum, subgradient=lambda x: x, T=T, alpha=0.5, bound=None)
    second = Term(sum, subgradient=lambda x: x - 4, T=T, alpha=0.25, bound=None)
    # The first term takes 9 to 5 and then to 2.5. The second takes that to 1.375 and to 2.6875.
    (x,) = incremental_iterates([[first, second]], np.array([9.0]), step=0.5)
    assert x.tolist() == [2.6875]


def test_the_solver_gives_the_iterates_of_algorithm_3_1():
    terms = [
        Term(fun, subgradient, T, alpha=0.5, bound=None)
        for fun, subgradient, T in zip(FUNS, SUBGRADIENTS, MAPS, strict=True)
    ]
    expected = list(islice(incremental_iterates(repeat(terms), START, fp.Diminishing()), 20))
    seen = []
    fp.incremental_subgradient(MAPS, FUNS, SUBGRADIENTS, START, max_iter=20, callback=seen.append)
    np.testing.assert_array_equal(seen, expected)


def test_halpern_is_hybrid_steepest_descent_on_the_distance_from_the_start():
    halpern = halpern_iterates(BOTH, START, fp.Diminishing())
    hybrid = hybrid_steepest_descent_iterates(BOTH, lambda x: x - START, START, fp.Diminishing())
    for by_5, by_6 in islice(zip(halpern, hybrid, strict=True), 20):
        np.testing.assert_array_equal(by_5.following, by_6.following)
