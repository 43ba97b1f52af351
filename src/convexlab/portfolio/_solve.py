"""The four objectives: which search finds the optimum of each."""

import numpy as np

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._audit import Audit, audit
from convexlab.portfolio._caps import capped_minimiser
from convexlab.portfolio._problem import Problem
from convexlab.portfolio._sharpe import maximise_sharpe_ratio
from convexlab.portfolio._subproblem import TRACKING_VARIANCE, VARIANCE, Blend, Solution, utility
from convexlab.portfolio._terms import OBJECTIVES, OBJECTIVES_WITH_RETURNS

# Where neither cash nor weights are limited, the best ratio is sought within this much cash or
# debt, which is far beyond any broker's terms.
_CASH_REACH = 100.0


def solve(problem: Problem, start: Array | None = None, *, tol: float | None = None) -> Audit:
    """Return the optimal portfolio, audited. `tol` makes the solver aim beyond the problem's.

    Without caps on risk, every objective but the Sharpe ratio takes a single call of `solve_qp`.
    """
    _require_inputs_of_objective(problem)
    if problem.objective == "max_sharpe":
        solution = _best_ratio(problem)
    else:
        minimise = capped_minimiser(problem, start)
        solution = minimise(_blend_of(problem), problem.tol if tol is None else tol)
    return audit(problem, solution)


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


def _best_ratio(problem: Problem) -> Solution:
    """Return the portfolio of the best Sharpe ratio, which unbounded weights may have too."""
    is_open = problem.has_cash and not np.isfinite(problem.upper[:-1] - problem.lower[:-1]).all()
    if is_open:
        lower = np.append(problem.lower[:-1], np.nan_to_num(problem.lower[-1], neginf=-_CASH_REACH))
        upper = np.append(problem.upper[:-1], np.nan_to_num(problem.upper[-1], posinf=_CASH_REACH))
        problem = problem._replace(lower=lower, upper=upper)

    best = _without_needless_debt(
        problem, maximise_sharpe_ratio(problem, capped_minimiser(problem))
    )
    if is_open and abs(best.x[-1]) == _CASH_REACH:
        raise ValueError(
            "the best Sharpe ratio needs ever larger positions: give finite lower and upper, "
            "finite cash_limits, or max_gross"
        )
    return best


def _without_needless_debt(problem: Problem, best: Solution) -> Solution:
    """Return a portfolio of the same Sharpe ratio that borrows least, in place of `best`.

    Borrowing often changes no ratio, and the search ends at the boldest of equal portfolios.
    """
    least_debt = min(problem.upper[-1], 0.0)
    if not problem.has_cash or best.x[-1] >= least_debt or best.gap == np.inf:
        return best

    unlevered = problem._replace(lower=np.append(problem.lower[:-1], least_debt))
    try:
        other = maximise_sharpe_ratio(unlevered, capped_minimiser(unlevered, best.x))
    except ValueError:  # the limits, or a return above that of cash, need the debt
        return best
    gap = best.gap + max(best.scale - other.scale, 0.0)  # each scale is a ratio
    is_as_good = other.gap < np.inf and gap <= problem.tol * other.scale
    return other._replace(gap=gap) if is_as_good else best
