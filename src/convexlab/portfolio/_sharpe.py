"""The portfolio of the best Sharpe ratio, found by a search over the risk aversion.

Plot the excess return of each portfolio against its volatility. The portfolio that maximises the
utility at risk aversion a, and has volatility s, lies on the efficient frontier where its slope
is a s. The intercept of that tangent falls as a grows, and the best ratio lies where it is zero.

If a portfolio without risk earns just what cash does, the frontier starts as a straight line from
the origin. All its points share the best ratio, and the intercept stays at zero from the highest
of them on. So the search looks for the risk aversion at which the intercept *arrives* at zero. It
stops just short of that, where the intercept is proved to be between 1 and 3 times a tolerance.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.portfolio._caps import capped_minimiser
from convexlab.portfolio._problem import Problem
from convexlab.portfolio._root import approach_root
from convexlab.portfolio._subproblem import Solution, utility
from convexlab.simplex import InfeasibleError

# The risk aversion grows by this factor until it is past the root.
_BRACKET_GROWTH = 4.0

# The share of `tol` that each step is solved to. The bound on the ratio magnifies a step's gap.
_STEP_ACCURACY = 1e-4

# However loose `tol` is, a step must be this accurate to tell a small intercept from none.
_MAX_STEP_TOL = 1e-12

# A return counts as zero below this share of its terms, which is some thousands of roundings.
_RETURN_NOISE = 1e-12

# The intercept's tolerance is this share of the excess return, which is well clear of a step's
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


class NoBestRatioError(ValueError):
    """The Sharpe ratio is never positive, or has no upper bound."""


class _Tangent(NamedTuple):
    """A point of the frontier, and the line ``intercept + slope * volatility`` through it."""

    solution: Solution
    risk_aversion: float
    volatility: float
    excess_return: float
    tolerance: float  # an intercept below this counts as zero

    @property
    def slope(self) -> float:
        return self.risk_aversion * self.volatility

    @property
    def intercept(self) -> float:
        return self.excess_return - self.slope * self.volatility

    @property
    def intercept_upper_bound(self) -> float:
        """The intercept of the parallel line that no portfolio lies above."""
        return self.intercept + self.solution.gap

    @property
    def intercept_lower_bound(self) -> float:
        return self.intercept - min(self.solution.gap, abs(self.excess_return))

    @property
    def is_short_of_root(self) -> bool:
        return self.intercept_lower_bound > self.tolerance


def maximise_sharpe_ratio(problem: Problem, start: Array | None, tol: float) -> Solution:
    """Return a portfolio of the best ratio, with a gap that bounds the ratio's error.

    Borrowing often changes no ratio. So if the answer borrows, one that borrows least is tried too.
    """
    best = _tangency_portfolio(problem, start, tol)
    least_debt = min(problem.upper[-1], 0.0)
    if not problem.has_cash or best.x[-1] >= least_debt or best.gap == np.inf:
        return best

    unlevered = problem._replace(lower=np.append(problem.lower[:-1], least_debt))
    if math.fsum(unlevered.lower) > 1:  # the lower bounds need the debt
        return best
    try:
        other = _tangency_portfolio(unlevered, best.x, tol)
    except (InfeasibleError, NoBestRatioError):  # other limits need it, or a return above cash does
        return best
    gap = best.gap + max(best.scale - other.scale, 0.0)  # each scale is a ratio
    is_as_good = other.gap < np.inf and gap <= tol * other.scale
    return other._replace(gap=gap) if is_as_good else best


def _tangency_portfolio(problem: Problem, start: Array | None, tol: float) -> Solution:
    """Return the portfolio of the highest return among those of the best ratio."""
    search = _TangentSearch(problem, start, tol)
    max_return = search.tangent(0.0)
    # Cash alone has no terms to measure the rounding by, so the assets' returns do that.
    noise = _RETURN_NOISE * np.abs(problem.mean).max()
    if max_return.intercept_upper_bound <= max_return.tolerance + noise:
        raise NoBestRatioError(
            "no portfolio earns more than cash once its costs are paid, so none has a best Sharpe "
            "ratio: see horizon, cost and cash_return"
        )
    if not max_return.is_short_of_root:
        return max_return.solution._replace(gap=np.inf)

    tangents = search.run()
    short_of_root = [tangent for tangent in tangents if tangent.is_short_of_root]
    best = max(short_of_root, key=lambda tangent: tangent.risk_aversion)
    ratio = best.excess_return / best.volatility

    # A neighbour that was solved more accurately can give a tighter bound than the answer's line.
    lowest = min(short_of_root, key=lambda t: t.intercept_upper_bound + t.slope * best.volatility)
    pairs = product((best, lowest), tangents)
    bound = min(_bound_on_ratio(first, other, best.volatility) for first, other in pairs)
    multipliers = best.solution.multipliers
    return best.solution._replace(
        gap=max(bound - ratio, 0.0),
        scale=ratio,
        multipliers={name: value / best.volatility for name, value in multipliers.items()},
    )


def _bound_on_ratio(first: _Tangent, other: _Tangent, volatility: float) -> float:
    """Return a bound on every ratio, from a tangent short of the root and one other.

    If the other starts below the origin, some mean of the two lines passes through the origin. No
    portfolio lies above that line either, so no ratio exceeds its slope. Otherwise the bound covers
    only the portfolios that are not far below the answer's `volatility`.
    """
    intercept = other.intercept_upper_bound
    if intercept < 0:
        share = first.intercept_upper_bound / (first.intercept_upper_bound - intercept)
        return first.slope + share * (other.slope - first.slope)
    return other.slope + intercept / (_MIN_VOLATILITY_COVERED * volatility)


class _TangentSearch:
    """The search for the root. It keeps each tangent, so that none is computed twice."""

    def __init__(self, problem: Problem, start: Array | None, tol: float) -> None:
        self._problem = problem
        self._minimise = capped_minimiser(problem, start)
        self._step_tol = min(_STEP_ACCURACY * tol, _MAX_STEP_TOL)
        self._tangents: dict[float, _Tangent] = {}

    def run(self) -> list[_Tangent]:
        """Bracket the root, narrow it down, and return all the tangents that were met."""
        max_return = self.tangent(0.0)
        # Up to this risk aversion, the portfolio of the highest return has a positive utility.
        first = 2 * max_return.excess_return / max_return.volatility**2
        approach_root(self._distance_from_target, first, _BRACKET_GROWTH, rtol=_ROOT_TOLERANCE)
        return list(self._tangents.values())

    def tangent(self, risk_aversion: float) -> _Tangent:
        """Return the tangent at this risk aversion, or raise if it shows an infinite ratio."""
        if risk_aversion in self._tangents:
            return self._tangents[risk_aversion]

        problem = self._problem
        solution = self._minimise(utility(risk_aversion), self._step_tol)
        x = solution.x
        excess_return = problem.net_return(x) - problem.cash_return
        noise = _RETURN_NOISE * (problem.size_of_return(x) + abs(problem.cash_return))
        tolerance = noise + _LEAST_INTERCEPT * abs(excess_return)
        tangent = _Tangent(solution, risk_aversion, problem.volatility(x), excess_return, tolerance)

        is_riskless = tangent.volatility <= _RISKLESS_VOLATILITY * problem.size_of_volatility(x)
        if tangent.is_short_of_root and is_riskless:
            raise _unbounded_ratio(problem, x)
        self._tangents[risk_aversion] = tangent
        return tangent

    def _distance_from_target(self, risk_aversion: float) -> float:
        """Return the intercept less 2 tolerances, or 0 if it is within 1 to 3 of them."""
        tangent = self.tangent(risk_aversion)
        distance = tangent.intercept_lower_bound - 2 * tangent.tolerance
        return 0.0 if tangent.is_short_of_root and distance <= tangent.tolerance else distance


def _unbounded_ratio(problem: Problem, x: Array) -> NoBestRatioError:
    held = problem.assets[np.abs(problem.without_cash(x)) > _MIN_WEIGHT_NAMED].tolist()
    return NoBestRatioError(
        f"a portfolio without risk, of {held}, earns more than cash, so none has the best Sharpe "
        "ratio: leave riskless assets out and give their return as cash_return, or give a "
        "covariance in which no mix of assets is riskless"
    )
