"""The four objectives: what each one is, and which search finds its optimum."""

import numpy as np

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._caps import FEASIBILITY_TOLERANCE, capped_minimiser
from convexlab.portfolio._problem import Problem
from convexlab.portfolio._sharpe import excess_return, maximise_sharpe_ratio
from convexlab.portfolio._subproblem import (
    TRACKING_VARIANCE,
    VARIANCE,
    Blend,
    Solution,
    WarmStart,
    utility,
)

OBJECTIVES = ("utility", "min_variance", "min_tracking_error", "max_sharpe")
OBJECTIVES_WITH_RETURNS = ("utility", "max_sharpe")

# The share of `tol` that each step of the search for the best ratio is solved to. The certificate
# of the ratio adds the last step's gap to errors of its own.
_SHARPE_STEP_ACCURACY = 1e-3


def solve(problem: Problem, warm_start: WarmStart | None = None) -> Solution:
    """Return the optimal portfolio with its certificate.

    Without caps on risk, every objective but the Sharpe ratio takes a single call of `solve_qp`.
    """
    _require_inputs_of_objective(problem)
    if warm_start is None:
        warm_start = WarmStart()

    if problem.objective == "max_sharpe":
        minimise = capped_minimiser(problem, warm_start, accuracy=_SHARPE_STEP_ACCURACY)
        return _judged(maximise_sharpe_ratio(problem, minimise), problem.tol)

    minimise = capped_minimiser(problem, warm_start)
    solution = minimise(_blend_of(problem))
    return _judged(solution, problem.tol) if problem.risk_caps else solution


def objective_value(problem: Problem, x: Array) -> float:
    """Return the value at `x` of what `solve` minimises."""
    if problem.objective == "min_tracking_error":
        return problem.tracking_error(x) ** 2 / 2

    volatility = problem.volatility(x)
    if problem.objective == "min_variance":
        return volatility**2 / 2
    if problem.objective == "max_sharpe":
        return -excess_return(problem, x) / volatility if volatility else np.nan
    net_cost = problem.total_cost(x) - problem.expected_return(x)
    return problem.risk_aversion * volatility**2 / 2 + net_cost


def _require_inputs_of_objective(problem: Problem) -> None:
    checks.one_of("objective", problem.objective, OBJECTIVES)
    if problem.objective in OBJECTIVES_WITH_RETURNS and not problem.has_mean:
        raise ValueError("give either returns, or both mean and covariance")
    if problem.objective == "min_tracking_error" and problem.benchmark is None:
        raise ValueError("objective='min_tracking_error' needs a benchmark")


def _blend_of(problem: Problem) -> Blend:
    if problem.objective == "min_variance":
        return VARIANCE
    if problem.objective == "min_tracking_error":
        return TRACKING_VARIANCE
    return utility(problem.risk_aversion)


def _judged(solution: Solution, tol: float) -> Solution:
    """Return a search's answer with the verdict on its own gap, not on its last subproblem's."""
    if solution.optimality <= tol and solution.violation <= FEASIBILITY_TOLERANCE:
        return solution._replace(success=True, message="The gap is within tol.")
    message = "The search for a price of risk ended above tol."
    return solution._replace(success=False, message=message)
