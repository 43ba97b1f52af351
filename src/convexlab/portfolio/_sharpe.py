"""The portfolio of the best Sharpe ratio, found by a search over the risk aversion.

Plot the excess return of each portfolio against its volatility. The portfolio that maximises the
utility at risk aversion a, and has volatility s, lies on the efficient frontier where its slope
is a s. The intercept of that tangent falls as a grows, and the best ratio lies where it is zero.

If a portfolio without risk earns just what cash does, the frontier starts as a straight line from
the origin. All its points share the best ratio, and the intercept stays at zero from the boldest
of them on. So the search looks for the risk aversion at which the intercept *arrives* at zero.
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

# The share of `tol` that each step is solved to. The bound on the ratio magnifies a step's gap.
_STEP_ACCURACY = 1e-4

# However loose `tol` is, a step must be this accurate to tell a small intercept from none.
_MAX_STEP_TOL = 1e-12

# A return counts as zero below this share of its terms, which is some thousands of roundings.
_RETURN_NOISE = 1e-12

# The search stops where the intercept is this share of the excess return, well clear of a step's
# error. The weights are then off by about this share, and the ratio by about its square.
_LEAST_INTERCEPT = 1e-9

# The relative accuracy of the root, if the search never meets that intercept.
_ROOT_TOLERANCE = 1e-11

# A portfolio counts as riskless below this share of the volatility that its exposure would have in
# the riskiest asset. Its variance is then some tens of roundings of that one.
_RISKLESS_VOLATILITY = 1e-7

# Near a riskless portfolio, a ratio divides one rounding error by another. If one may be within
# the limits, the gap covers the portfolios with at least this share of the answer's volatility.
_MIN_VOLATILITY_COVERED = 1e-3

# An error names the holdings above this weight. The others are traces that the search has left.
_MIN_WEIGHT_NAMED = 1e-4


class _Tangent(NamedTuple):
    """A point of the frontier. No excess return exceeds ``ceiling + slope * volatility``."""

    solution: Solution
    risk_aversion: float
    volatility: float
    excess_return: float
    margin: float  # an intercept below this counts as zero

    @property
    def slope(self) -> float:
        return self.risk_aversion * self.volatility

    @property
    def intercept(self) -> float:
        return self.excess_return - self.slope * self.volatility

    @property
    def ceiling(self) -> float:
        """The intercept of the tangent, once that is moved up by its subproblem's gap."""
        return self.intercept + self.solution.gap

    @property
    def clearance(self) -> float:
        """The part of the intercept that no error explains. It is positive short of the root."""
        error = min(self.solution.gap, abs(self.excess_return))
        return self.intercept - error - self.margin


def maximise_sharpe_ratio(problem: Problem, minimise: Minimiser) -> Solution:
    """Return the boldest portfolio of the best ratio, with a gap that bounds the ratio's error."""
    search = _TangentSearch(problem, minimise)
    boldest = search.tangent(0.0)
    # Cash alone has no terms to measure the rounding by, so the assets' returns do that.
    if boldest.ceiling <= boldest.margin + _RETURN_NOISE * np.abs(problem.mean).max():
        raise ValueError(
            "no portfolio earns more than cash once its costs are paid, so none has a best Sharpe "
            "ratio: see horizon, cost and cash_return"
        )
    if boldest.clearance <= 0:
        return boldest.solution._replace(gap=np.inf)

    tangents = search.run()
    short_of_root = [tangent for tangent in tangents if tangent.clearance > 0]
    best = max(short_of_root, key=lambda tangent: tangent.risk_aversion)
    ratio = best.excess_return / best.volatility
    multipliers = best.solution.multipliers
    return best.solution._replace(
        gap=max(min(_bound_on_ratio(best, other) for other in tangents) - ratio, 0.0),
        scale=ratio,
        multipliers={name: value / best.volatility for name, value in multipliers.items()},
    )


def _bound_on_ratio(best: _Tangent, other: _Tangent) -> float:
    """Return a bound on every ratio, from the tangent at the answer and one other.

    If the other starts below the origin, some mean of the two lines passes through the origin. No
    portfolio lies above that line either, so no ratio exceeds its slope.
    """
    if other.ceiling < 0:
        share = best.ceiling / (best.ceiling - other.ceiling)
        return best.slope + share * (other.slope - best.slope)
    return other.slope + other.ceiling / (_MIN_VOLATILITY_COVERED * best.volatility)


class _TangentSearch:
    """The search for the root. It keeps each tangent, so that none is computed twice."""

    def __init__(self, problem: Problem, minimise: Minimiser) -> None:
        self._problem = problem
        self._minimise = minimise
        self._tangents: dict[float, _Tangent] = {}

    def run(self) -> list[_Tangent]:
        """Bracket the root, narrow it down, and return all the tangents that were met."""
        boldest = self.tangent(0.0)
        low = 0.0
        # Up to this risk aversion the boldest portfolio's own intercept is positive.
        high = 2 * boldest.excess_return / boldest.volatility**2
        for _ in range(_MAX_BRACKET_STEPS):
            if self.tangent(high).clearance <= 0:
                brentq(
                    self._distance_from_root,
                    low,
                    high,
                    xtol=NO_ABSOLUTE_TOLERANCE,
                    rtol=_ROOT_TOLERANCE,
                    disp=False,
                )
                break
            low = high
            high *= _BRACKET_GROWTH
        return list(self._tangents.values())

    def tangent(self, risk_aversion: float) -> _Tangent:
        """Return the tangent at this risk aversion, or raise if it shows an infinite ratio."""
        if risk_aversion in self._tangents:
            return self._tangents[risk_aversion]

        problem = self._problem
        tol = min(_STEP_ACCURACY * problem.tol, _MAX_STEP_TOL)
        solution = self._minimise(utility(risk_aversion), tol)
        x = solution.x
        excess_return = problem.excess_return(x)
        noise = _RETURN_NOISE * (problem.size_of_return(x) + abs(problem.cash_return))
        margin = noise + _LEAST_INTERCEPT * abs(excess_return)
        tangent = _Tangent(solution, risk_aversion, problem.volatility(x), excess_return, margin)

        most_volatility = problem.size_of_volatility(x)
        if tangent.clearance > 0 and tangent.volatility <= _RISKLESS_VOLATILITY * most_volatility:
            raise _unbounded_ratio(problem, x)
        self._tangents[risk_aversion] = tangent
        return tangent

    def _distance_from_root(self, risk_aversion: float) -> float:
        """Return a value that changes sign at the root, and 0, which ends `brentq`, just short."""
        tangent = self.tangent(risk_aversion)
        if 0 < tangent.clearance <= 2 * tangent.margin:
            return 0.0
        return tangent.clearance - tangent.margin


def _unbounded_ratio(problem: Problem, x: Array) -> ValueError:
    held = problem.assets[np.abs(problem.without_cash(x)) > _MIN_WEIGHT_NAMED].tolist()
    return ValueError(
        f"a portfolio without risk, of {held}, earns more than cash, so none has the best Sharpe "
        "ratio: leave riskless assets out and give their return as cash_return, or give a "
        "covariance in which no mix of assets is riskless"
    )
