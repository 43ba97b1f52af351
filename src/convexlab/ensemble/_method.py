"""Algorithm 3.1 on problem (13), written to be read beside the paper.

H. Iiduka, "Nonsmooth convex optimisation with fixed point constraints", Sections 3 and 4.

Each sample i is a term ``f_i(w) = |x_i w - y_i|^2 / 2``, and all terms share the map T of (12),
whose fixed points are the feasible weights. fixed_point.py holds the compiled version that the
estimator and the experiments run, and the tests check that the two give the same iterates.
The paper's tables come from a stochastic variant that it does not print (footnote 10). Ours visits
one random sample in each iteration: see `steps.sampled_visits`.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from convexlab.core.checks import Array
from convexlab.ensemble.problem import WeightProblem
from convexlab.ensemble.steps import StepRule, Visits
from convexlab.fixed_point import (
    Armijo,
    Diminishing,
    ball_projection,
    orthant_projection,
    relaxation,
    subgradient_projection,
    weighted_average,
)
from convexlab.fixed_point.maps import Map


def iterates(
    problem: WeightProblem, step: StepRule, visits: Visits, *, bounded: bool = True
) -> Iterator[Array]:
    """Yield the weights after each iteration. Row n of `visits` lists the terms of iteration n."""
    T_alpha = relaxation(constraint_map(problem), alpha=0.5)
    onto_ball = ball_projection(0.0, problem.l1_bound)

    w = np.zeros(problem.members)  # Step 1
    for n, terms in enumerate(visits):  # Steps 2 and 8
        for i in terms:  # Step 3
            relaxed = np.asarray(T_alpha(w))
            gradient = _term_gradient(problem, i, relaxed)  # Step 4
            w = relaxed - _step_length(step, n, problem, i, relaxed) * gradient  # Step 5
            if bounded:
                w = np.asarray(onto_ball(w))  # footnote 6
        yield w  # Step 7


def constraint_map(problem: WeightProblem) -> Map:
    """Return the map (12), ``T = (Id + (P_+ + T_1 + T_2) / 3) / 2``.

    T_1 and T_2 are the subgradient projections (2) for the sets (8) and (11).
    """
    T_1 = subgradient_projection(lambda w: np.abs(w).sum() - problem.l1_bound, np.sign)
    T_2 = subgradient_projection(
        lambda w: problem.least_diversity - problem.diversity(w),
        lambda w: 2 * problem.gram @ w - problem.squares,
    )
    return relaxation(weighted_average([orthant_projection(), T_1, T_2]), alpha=0.5)


def _step_length(step: StepRule, n: int, problem: WeightProblem, i: int, w: Array) -> float:
    """Return lambda_n. Armijo's rule searches along the gradient of f_i at `w`."""
    if isinstance(step, Armijo):
        return step.search(partial(_term_value, problem, i), w, _term_gradient(problem, i, w))
    if isinstance(step, Diminishing):
        return step(n)
    return step


def _term_value(problem: WeightProblem, i: int, w: Array) -> float:
    residual = _outputs_on(problem, i) @ w - problem.targets[i]
    return float(residual @ residual / 2)


def _term_gradient(problem: WeightProblem, i: int, w: Array) -> Array:
    outputs = _outputs_on(problem, i)
    return (outputs @ w - problem.targets[i]) @ outputs


def _outputs_on(problem: WeightProblem, i: int) -> Array:
    """Return x_i, of shape (code length, members). Lazy outputs serve only ranges of rows."""
    return problem.outputs[i : i + 1][0]
