"""Frank-Wolfe with an exact gradient: its step rules, and that its gap is a true bound."""

import cvxpy as cp
import numpy as np
import pytest

from convexlab import frank_wolfe as fw
from frank_wolfe.problems import POLYHEDRA, SMALL_REGIONS, TARGET, least_misfit, misfit


@pytest.mark.parametrize("name", SMALL_REGIONS)
def test_the_gap_brackets_the_cvxpy_optimum(name):
    region = SMALL_REGIONS[name]
    optimum = region.minimum(lambda x: cp.sum_squares(x - TARGET))
    result = fw.frank_wolfe(
        lambda x: (x - TARGET) @ (x - TARGET), lambda x: 2 * (x - TARGET), region.domain
    )
    assert result.success
    assert result.nit < 2000
    assert region.domain.contains(result.x)
    assert -1e-7 <= result.fun - optimum <= result.gap + 1e-7


@pytest.mark.parametrize("name", POLYHEDRA)
@pytest.mark.parametrize(
    ("steps", "tol"), [("backtracking", 3e-2), ("away", 1e-9), ("pairwise", 1e-9)]
)
def test_searched_steps_reach_the_optimum_within_a_ceiling(name, steps, tol):
    region = POLYHEDRA[name]
    result = fw.frank_wolfe(misfit, True, region.domain, steps=steps, tol=tol, max_iter=600)
    assert result.success
    assert region.domain.contains(result.x)
    assert -1e-6 <= result.fun - least_misfit(region) <= result.gap + 1e-6


def test_a_function_that_is_not_convex_gets_no_certificate():
    result = fw.frank_wolfe(lambda x: -((x[0] - 0.4) ** 2), lambda x: 0.8 - 2 * x, fw.Box(0, 1))
    assert not result.success
    assert result.gap == np.inf
    assert "not convex" in result.message


def test_a_large_constant_does_not_close_the_gap():
    best = np.array([0.7, 0.2, 0.1])

    def error(x):
        return (x - best) @ (x - best)

    result = fw.frank_wolfe(
        lambda x: 1e17 + error(x), lambda x: 2 * (x - best), fw.Simplex(3), max_iter=300
    )
    assert result.gap >= error(result.x)


def test_a_start_just_outside_is_not_the_answer():
    assert not fw.Box(1e9, 1e9 + 1).contains(np.array([1e9 + 1.5]))
    result = fw.frank_wolfe(lambda x: x[0], np.ones_like, fw.Box(0, 1e9), x0=[-0.5])
    assert result.x == 0


@pytest.mark.parametrize("steps", ["fixed", "backtracking", "away", "pairwise"])
def test_the_callback_comes_before_the_search_for_the_next_vertex(steps):
    """A callback may thus change the domain, as one that adds cutting planes does."""
    events = []

    class Recording(fw.Box):
        def minimize_linear(self, slope):
            events.append("search")
            return super().minimize_linear(slope)

    fw.frank_wolfe(
        lambda x: (x - [0.3, 0.6]) @ (x - [0.3, 0.6]),
        lambda x: 2 * (x - [0.3, 0.6]),
        Recording([0, 0], [1, 2]),
        steps=steps,
        tol=0,
        max_iter=1,
        callback=lambda x: events.append("callback"),
    )
    assert events == ["search", "callback", "search"]
