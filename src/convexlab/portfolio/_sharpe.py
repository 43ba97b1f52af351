"""The portfolio of the best Sharpe ratio, found by a search over the risk aversion.

Plot the excess return of each portfolio against its volatility. The portfolio that maximises the
utility at risk aversion a, and has volatility s, lies on the efficient frontier where its slope
is a s. The best ratio belongs to the point whose tangent passes through the origin.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from convexlab.core.checks import Array
from convexlab.portfolio._caps import NO_ABSOLUTE_TOLERANCE
from convexlab.portfolio._problem import Problem
from convexlab.portfolio._subproblem import Minimiser, Solution, utility

# The risk aversion grows by this factor until it is past the root. 40 times span 24 decades, after
# which the return is lost in the rounding of the variance.
_BRACKET_GROWTH = 4.0
_MAX_BRACKET_STEPS = 40

# An intercept ends the bracket only if it is negative by this share of the excess return, so that
# the error of a subproblem cannot change its sign when `brentq` computes it again.
_BRACKET_MARGIN = 1e-6

# The relative accuracy of the root, which is a tenth of the first overshoot.
_ROOT_TOLERANCE = 1e-11

# The certificate needs a risk aversion just past the root. These shares of the root are tried in
# turn: a larger one outweighs more error in the subproblem, but widens the gap by about as much.
_OVERSHOOTS = (1e-10, 1e-9, 1e-8, 1e-6, 1e-4)


class _Tangent(NamedTuple):
    """A point of the frontier, and the excess return at which its tangent has no volatility."""

    solution: Solution
    intercept: float


def excess_return(problem: Problem, x: Array) -> float:
    """Return the expected return less the trading costs and the return of cash."""
    return problem.expected_return(x) - problem.total_cost(x) - problem.cash_return


def maximise_sharpe_ratio(problem: Problem, minimise: Minimiser) -> Solution:
    """Return the portfolio of the best ratio, with a gap that bounds the ratio's shortfall.

    No portfolio lies above a tangent that is moved up by its subproblem's gap. If that line starts
    at or below the origin, then no ratio exceeds its slope.
    """
    root = brentq(
        lambda risk_aversion: _tangent(problem, minimise, risk_aversion).intercept,
        0.0,
        _aversion_past_root(problem, minimise),
        xtol=NO_ABSOLUTE_TOLERANCE,
        rtol=_ROOT_TOLERANCE,
        disp=False,
    )

    for overshoot in _OVERSHOOTS:
        risk_aversion = root * (1 + overshoot)
        solution, intercept = _tangent(problem, minimise, risk_aversion)
        if intercept + solution.gap <= 0:
            slope = risk_aversion * problem.volatility(solution.x)
            return _in_units_of_the_ratio(problem, solution, upper_bound=slope)
    return _in_units_of_the_ratio(problem, solution, upper_bound=np.inf)


def _tangent(problem: Problem, minimise: Minimiser, risk_aversion: float) -> _Tangent:
    solution = minimise(utility(risk_aversion))
    variance = problem.volatility(solution.x) ** 2
    return _Tangent(solution, excess_return(problem, solution.x) - risk_aversion * variance)


def _aversion_past_root(problem: Problem, minimise: Minimiser) -> float:
    """Return a risk aversion with a negative intercept, or raise if there is no best ratio."""
    boldest = minimise(utility(0.0)).x
    highest_return = excess_return(problem, boldest)
    if highest_return <= 0:
        raise ValueError(
            "no portfolio earns more than cash once its costs are paid, so none has a best Sharpe "
            "ratio: see horizon, cost and cash_return"
        )

    variance = problem.volatility(boldest) ** 2
    if variance > 0:
        risk_aversion = highest_return / variance  # the root, if this portfolio is the answer
        for _ in range(_MAX_BRACKET_STEPS):
            solution, intercept = _tangent(problem, minimise, risk_aversion)
            if intercept < -_BRACKET_MARGIN * abs(excess_return(problem, solution.x)):
                return risk_aversion
            risk_aversion *= _BRACKET_GROWTH
    raise ValueError(
        "a portfolio without risk earns at least as much as cash, so none has the best Sharpe "
        "ratio: leave riskless assets out, and give their return as cash_return"
    )


def _in_units_of_the_ratio(problem: Problem, solution: Solution, upper_bound: float) -> Solution:
    """Return the solution with its gap, scale and multipliers for the ratio, not the utility."""
    volatility = problem.volatility(solution.x)
    ratio = excess_return(problem, solution.x) / volatility
    return solution._replace(
        gap=upper_bound - ratio,
        scale=ratio,
        multipliers=solution.multipliers / volatility,
        turnover_multiplier=solution.turnover_multiplier / volatility,
        cap_multipliers={
            cap: multiplier / volatility for cap, multiplier in solution.cap_multipliers.items()
        },
    )
