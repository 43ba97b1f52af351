import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexlab import fixed_point as fp
from convexlab.ensemble.closed_form import closed_form
from convexlab.ensemble.exact import exact_weights
from convexlab.ensemble.fixed_point import (
    STEP_RULES,
    fixed_point_path,
    sampled_visits,
    sweep_visits,
)
from convexlab.ensemble.problem import WeightProblem, class_codes, encode
from convexlab.ensemble.reference import cvxpy_weights


def draw_problem(classes, members=12, rows=40, error=0.3, seed=0, **options):
    rng = np.random.default_rng(seed)
    labels, guesses = rng.integers(classes, size=rows), rng.integers(classes, size=(rows, members))
    votes = np.where(
        rng.random((rows, members)) < error * rng.random(members) * 2, guesses, labels[:, None]
    )
    codes = class_codes(classes)
    return WeightProblem(encode(votes, codes), codes[labels], **options)


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("rule", STEP_RULES)
@pytest.mark.parametrize("order", ["cyclic", "stochastic"])
def test_the_compiled_algorithm_gives_the_general_ones_iterates(classes, rule, order):
    problem = draw_problem(classes, l1_bound=0.7)
    shortfall = fp.subgradient_projection(
        lambda w: problem.least_diversity - problem.diversity(w),
        lambda w: 2 * problem.gram @ w - problem.squares,
    )
    excess = fp.subgradient_projection(lambda w: np.abs(w).sum() - 0.7, np.sign)
    T = fp.relaxation(fp.weighted_average([fp.orthant_projection(), excess, shortfall]))
    pairs = list(zip(problem.outputs, problem.targets, strict=True))
    funs = [lambda w, x=x, y=y: np.sum((x @ w - y) ** 2) / 2 for x, y in pairs]
    slopes = [lambda w, x=x, y=y: (x @ w - y) @ x for x, y in pairs]
    visits = (
        sweep_visits(40, 3) if order == "cyclic" else sampled_visits(40, np.random.default_rng(5))
    )
    general = fp.incremental_subgradient(
        T,
        funs,
        slopes,
        np.zeros(12),
        step=STEP_RULES[rule],
        order=order,
        bound=fp.ball_projection(0, 0.7),
        tol=0,
        max_iter=len(visits),
        rng=5,
    )
    np.testing.assert_allclose(
        fixed_point_path(problem, STEP_RULES[rule], visits)[-1], general.x, atol=1e-9
    )


def test_the_closed_form_minimises_the_relaxed_problem():
    problem, w = draw_problem(2, rows=200), cp.Variable(12)
    X, y = problem.outputs[:, 0], problem.targets[:, 0]
    diversity = cp.sum(X**2 @ w) - cp.sum_squares(X @ w)
    cp.Problem(cp.Minimize(cp.sum_squares(X @ w - y) / 2 + 3 * cp.sum(w) - 0.4 * diversity)).solve(
        cp.CLARABEL
    )
    np.testing.assert_allclose(closed_form(problem, 3, 0.4), w.value, atol=1e-6)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@given(
    st.integers(2, 4),
    st.integers(1, 25),
    st.integers(2, 30),
    st.sampled_from([0, 0.05, 0.5]),
    st.integers(0, 9),
    st.sampled_from([0.5, 1.0, 2.0]),
    st.sampled_from([None, 0.0, 0.2]),
)
def test_exact_weights_agree_with_cvxpy_even_when_members_vote_alike(
    classes, members, rows, error, seed, l1_bound, diversity
):
    problem = draw_problem(
        classes, members, rows, error, seed, l1_bound=l1_bound, diversity=diversity
    )
    weights = exact_weights(problem)
    assert problem.violation(weights) < 1e-9
    assert problem.loss(weights) == pytest.approx(problem.loss(cvxpy_weights(problem)), abs=1e-5)
    distinct = np.unique(problem.outputs.reshape(-1, members), axis=1).shape[1]
    assert np.count_nonzero(weights) <= distinct


def test_a_limit_on_members_keeps_the_weights_feasible():
    problem = draw_problem(3, members=30, rows=200, error=0.5)
    assert np.count_nonzero(exact_weights(problem)) > 6
    weights = exact_weights(problem, 6)
    assert np.count_nonzero(weights) <= 6
    assert problem.violation(weights) < 1e-9
