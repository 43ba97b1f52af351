"""The four objectives: which search finds the optimum of each, and within which finite bounds."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.portfolio._audit import Audit, audit
from convexlab.portfolio._caps import capped_minimiser
from convexlab.portfolio._problem import Problem
from convexlab.portfolio._sharpe import maximise_sharpe_ratio
from convexlab.portfolio._subproblem import TRACKING_VARIANCE, VARIANCE, Solution, utility

# A gap needs a bounded set. Unbounded weights are sought within this multiple of the portfolio's
# value, which is far beyond any broker's terms, and costs the gap only three digits.
_MAX_POSITION = 1000.0


def solve(problem: Problem, start: Array | None = None, *, tol: float | None = None) -> Audit:
    """Return the optimal portfolio, audited. `tol` makes the solver aim beyond the problem's."""
    search = _search_in_a_box if _is_unbounded(problem) else _search
    return audit(problem, search(problem, start, problem.tol if tol is None else tol))


def _search(problem: Problem, start: Array | None, tol: float) -> Solution:
    """Without caps on risk, every objective but the Sharpe ratio takes one call of `solve_qp`."""
    if problem.objective == "max_sharpe":
        return maximise_sharpe_ratio(problem, start, tol)
    objectives = {
        "utility": utility(problem.risk_aversion),
        "min_variance": VARIANCE,
        "min_tracking_error": TRACKING_VARIANCE,
    }
    return capped_minimiser(problem, start)(objectives[problem.objective], tol)


def _is_unbounded(problem: Problem) -> bool:
    """Tell whether one weight may fall without end to pay for another that rises without end."""
    may_fall = np.isinf(problem.lower)
    may_rise = np.isinf(problem.upper)
    has_pair = may_fall.any() and may_rise.any() and (may_fall | may_rise).sum() > 1
    return bool(has_pair) and "max_gross" not in problem.caps


def _search_in_a_box(problem: Problem, start: Array | None, tol: float) -> Solution:
    """Search with finite bounds in place of the infinite ones, and raise if they matter.

    Every local optimum is global here. So one in the inner half of the box is one without the box.
    """
    # The inner half must have room for the holdings, and for what the finite bounds demand.
    nearest_allowed = np.clip(problem.held, problem.lower, problem.upper)
    inner = _MAX_POSITION / 2 + np.abs(nearest_allowed).sum()
    boxed = problem._replace(
        lower=np.nan_to_num(problem.lower, neginf=-2 * inner),
        upper=np.nan_to_num(problem.upper, posinf=2 * inner),
    )
    solution = _search(boxed, start, tol)

    is_unlimited = np.isinf(np.where(solution.x < 0, problem.lower, problem.upper))
    if solution.gap < np.inf and (np.abs(solution.x[is_unlimited]) > inner).any():
        raise ValueError(
            f"the optimum needs ever larger positions, or some of over {inner:.0f} times the "
            "portfolio's value: give finite lower and upper, or max_gross"
        )
    return solution
