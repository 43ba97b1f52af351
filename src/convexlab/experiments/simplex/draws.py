"""Many more draws of both experiments, for intervals, and the check of Theorem 1."""

from collections.abc import Sequence
from itertools import chain, product

import numpy as np
import pandas as pd
from scipy.special import kl_div

from convexlab.core.checks import Array
from convexlab.experiments.curves import thinned
from convexlab.experiments.simplex.instances import Instance, accuracy_instance, matching_instance
from convexlab.experiments.simplex.method import (
    FIRST_STEP,
    certified_optimum,
    count_matches,
    rule_name,
    run_to,
    stable_limit,
    steps_to,
)
from convexlab.experiments.work import mapped
from convexlab.pipeline.results import ResultTable
from convexlab.simplex import proximal_gradient

# The rule "absolute" allows the error that the tightest relative rule allows for an optimum of
# this size, which is about the middle of the optima's range.
_TYPICAL_OPTIMUM = 0.1

DRAWS = ResultTable(
    "simplex/draws",
    "Experiment 1 on many instances, the timed ones first",
    n="variables",
    draw="instance number",
    rule="relative error at which the method stops; absolute is the tightest rule times 0.1",
    iterations="steps, rejected ones included; max_iter if the rule was not met",
    accepted="steps that were kept",
    optimum="the optimal value, certified by solve_qp",
    step_share="the last step t, divided by the largest that is stable at the optimum",
)
MATCHING_DRAWS = ResultTable(
    "simplex/matching_draws",
    "Experiment 2 on many instances, the timed ones first",
    alpha="weight of the quadratic term",
    draw="instance number",
    iterations="steps to the tolerance, rejected ones included",
    matches="coordinates of the optimum that equal the centre",
    accepted="steps that were kept",
)
THEOREM = ResultTable(
    "simplex/theorem",
    "Theorem 1 on the first instance of each size",
    n="variables",
    steps="1/L, as the theorem needs, or the paper's halving from 10",
    iteration="k",
    error="F(x^k) - F*",
    bound="L B(x*, x^0) / k",
    worst_ratio="largest error / bound over all k of this run",
)


def accuracy_draws(
    seed: int, sizes: Sequence[int], tolerances: Sequence[float], draws: int, max_iter: int
) -> pd.DataFrame:
    """Run Experiment 1, untimed, on many instances of each size, and return the table DRAWS."""

    def rows_of(n: int, draw: int) -> list[dict[str, object]]:
        counts = _counts_by_rule(accuracy_instance(seed, n, draw), tolerances, max_iter)
        return [{"n": n, "draw": draw, **row} for row in counts]

    rows = chain.from_iterable(mapped(rows_of, product(sizes, range(draws)), "instances"))
    return pd.DataFrame(rows, columns=list(DRAWS.columns))


def _counts_by_rule(
    instance: Instance, tolerances: Sequence[float], max_iter: int
) -> list[dict[str, object]]:
    """Run once to the tightest rule, and read off the trace where each rule would have stopped."""
    best = certified_optimum(instance)
    optimum = best.fun
    limit = stable_limit(instance, best.x)

    allowed_errors = {rule_name(per_cent): per_cent / 100 * abs(optimum) for per_cent in tolerances}
    allowed_errors["absolute"] = min(tolerances) / 100 * _TYPICAL_OPTIMUM
    tightest_per_cent = 100 * min(allowed_errors.values()) / abs(optimum)
    trace = run_to(instance, optimum, tightest_per_cent, max_iter).trace

    # Only a rejected step changes the step size.
    was_accepted = np.diff(trace["step"]) == 0
    accepted_so_far = np.r_[0, np.cumsum(was_accepted)]

    rows = []
    for rule, allowed_error in allowed_errors.items():
        k = steps_to(trace["fun"], optimum + allowed_error)
        rows.append(
            {
                "rule": rule,
                "iterations": k,
                "accepted": accepted_so_far[k],
                "optimum": optimum,
                "step_share": trace["step"][k] / limit,
            }
        )
    return rows


def matching_draws(
    seed: int, size: int, alphas: Sequence[float], draws: int, tolerance: float, max_iter: int
) -> pd.DataFrame:
    """Run Experiment 2, untimed, on many instances, and return the table MATCHING_DRAWS."""

    def row_of(alpha: float, draw: int) -> dict[str, object]:
        instance = matching_instance(seed, size, alpha, draw)
        best = certified_optimum(instance)
        result = run_to(instance, best.fun, tolerance, max_iter)
        return {
            "alpha": alpha,
            "draw": draw,
            "iterations": result.nit,
            "matches": count_matches(instance, best.x),
            "accepted": result.accepted,
        }

    rows = mapped(row_of, product(alphas, range(draws)), "instances")
    return pd.DataFrame(rows, columns=list(MATCHING_DRAWS.columns))


def theorem_1(seed: int, sizes: Sequence[int], iterations: int = 1000) -> pd.DataFrame:
    """Set the error of each step beside the bound (9), and return the table THEOREM."""
    curves = []
    for n in sizes:
        instance = accuracy_instance(seed, n, 0)
        best = certified_optimum(instance)
        lipschitz = np.linalg.eigvalsh(instance.Q)[-1]
        distance = kl_div(best.x, 1 / n).sum()  # B(x*, x^0), from the uniform start

        first_steps = {"1/L": 1 / lipschitz, "halving from 10": FIRST_STEP}
        for name, first_step in first_steps.items():
            errors = _objective_values(instance, first_step, iterations) - best.fun
            k = np.arange(1, errors.size + 1)
            bound = lipschitz * distance / k
            curve = pd.DataFrame(
                {
                    "n": n,
                    "steps": name,
                    "iteration": k,
                    "error": errors,
                    "bound": bound,
                    "worst_ratio": (errors / bound).max(),
                }
            )
            curves.append(curve.iloc[thinned(k.size)])
    return pd.concat(curves, ignore_index=True)


def _objective_values(instance: Instance, first_step: float, iterations: int) -> Array:
    """Return F(x^k) for k = 1, 2, ... of a run without a tolerance."""
    result = proximal_gradient(
        instance.smooth,
        True,  # `smooth` returns the gradient with the value
        instance.center,
        step=first_step,
        acceptance="paper",
        tol=0,
        max_iter=iterations,
        trace=True,
    )
    return result.trace["fun"][1:]
