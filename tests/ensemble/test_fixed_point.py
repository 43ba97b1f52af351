"""The compiled Algorithm 3.1, its plain version, and the general solver give the same iterates."""

from functools import partial

import numpy as np
import pytest

from convexlab.ensemble._method import constraint_map, iterates
from convexlab.ensemble.exact import exact_weights
from convexlab.ensemble.fixed_point import fixed_point_path
from convexlab.ensemble.problem import LazyOutputs, WeightProblem, class_codes
from convexlab.ensemble.steps import STEP_RULES, sampled_visits, sweep_visits
from convexlab.fixed_point import ball_projection, incremental_subgradient
from ensemble.helpers import draw_problem

SEED = 5


def visits_in(order, rows):
    if order == "cyclic":
        return sweep_visits(rows, 3)
    return sampled_visits(rows, np.random.default_rng(SEED))


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("rule", STEP_RULES)
@pytest.mark.parametrize("order", ["cyclic", "stochastic"])
@pytest.mark.parametrize("bounded", [True, False])
def test_the_compiled_loop_gives_the_plain_ones_iterates(classes, rule, order, bounded):
    problem = draw_problem(classes, l1_bound=0.1)  # so small that the ball cuts steps short
    visits = visits_in(order, problem.rows)
    compiled = fixed_point_path(problem, STEP_RULES[rule], visits, bounded=bounded)
    plain = list(iterates(problem, STEP_RULES[rule], visits, bounded=bounded))
    np.testing.assert_allclose(compiled, plain, atol=1e-9)


def test_both_loops_take_lazy_outputs():
    rng = np.random.default_rng(0)
    votes = rng.integers(3, size=(30, 6))
    codes = class_codes(3)
    problem = WeightProblem(LazyOutputs(votes, codes), codes[votes[:, 0]])
    visits = sampled_visits(problem.rows, rng)
    plain = list(iterates(problem, 0.01, visits))
    np.testing.assert_allclose(fixed_point_path(problem, 0.01, visits), plain, atol=1e-9)


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("rule", STEP_RULES)
@pytest.mark.parametrize("order", ["cyclic", "stochastic"])
def test_the_compiled_loop_ends_where_the_general_solver_does(classes, rule, order):
    problem = draw_problem(classes, l1_bound=0.7)
    visits = visits_in(order, problem.rows)

    def residual(i, w):
        return problem.outputs[i] @ w - problem.targets[i]

    def term(i, w):
        return np.sum(residual(i, w) ** 2) / 2

    def gradient(i, w):
        return residual(i, w) @ problem.outputs[i]

    general = incremental_subgradient(
        constraint_map(problem),
        [partial(term, i) for i in range(problem.rows)],
        [partial(gradient, i) for i in range(problem.rows)],
        np.zeros(problem.members),
        step=STEP_RULES[rule],
        order=order,
        bound=ball_projection(0, problem.l1_bound),
        tol=0,
        max_iter=len(visits),
        rng=SEED,
    )
    compiled = fixed_point_path(problem, STEP_RULES[rule], visits)[-1]
    np.testing.assert_allclose(compiled, general.x, atol=1e-9)


def test_the_map_leaves_feasible_weights_alone_and_moves_others():
    problem = draw_problem(3)
    T = constraint_map(problem)
    feasible = exact_weights(problem)
    np.testing.assert_allclose(T(feasible), feasible, atol=1e-9)
    for infeasible in (-feasible, 2 * feasible, np.zeros(problem.members)):
        assert np.linalg.norm(T(infeasible) - infeasible) > 1e-3
