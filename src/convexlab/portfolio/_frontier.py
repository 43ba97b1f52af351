"""The efficient frontier, traced by splitting its longest chord again and again."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._audit import Audit, Figures
from convexlab.portfolio._estimates import estimates_from
from convexlab.portfolio._problem import Problem, checked_problem
from convexlab.portfolio._solve import solve
from convexlab.portfolio._subproblem import MIN_TOL
from convexlab.portfolio._terms import Terms

# Two points count as one within this relative distance. It lies above the default `tol`, so that
# the solver's own error does not pass for a new point.
_SAME_POINT = 1e-7

# An end has ties if many portfolios share its variance or its return. The best of them is found
# by giving the other goal this share of its weight in the middle of the frontier. It shows only
# in a solution that is as accurate as rounding allows.
_TIE_BREAKING_WEIGHT = 1e-7

# The two margins by which `_dominates` tells a tie from the frontier's curve.
_TIE_FACTOR = 10.0
_TIE_DISTANCE = 1000 * _TIE_BREAKING_WEIGHT

# In large positions that hedge each other, the rounding of the variance can drown the return, as
# the gap then shows. Its weight is raised by this factor, which keeps it below `_TIE_DISTANCE`.
_TIE_RETREAT = 100.0

# The frontier sets the objective and the risk aversion itself.
_ACCEPTED_TERMS = set(Terms._fields) - {"objective", "risk_aversion"}


class _Point(NamedTuple):
    """An efficient portfolio."""

    risk_aversion: float
    audit: Audit

    @property
    def volatility(self) -> float:
        return self.audit.figures.volatility

    @property
    def net_return(self) -> float:
        return self.audit.net_return

    @property
    def position(self) -> Array:
        """Its coordinates in a plot of the frontier."""
        return np.array([self.volatility, self.net_return])


def frontier(
    returns: pd.DataFrame | None = None, holdings: Any = None, *, points: int = 25, **terms: Any
) -> OptimizeResult:
    """Find efficient portfolios, from the least variance to the highest return net of costs.

    Parameters
    ----------
    returns : DataFrame of shape (periods, assets), optional
        Simple returns without gaps, as for `rebalance`.
    holdings : Series or dict, optional
        The present weights, from which the trading costs and the turnover are counted.
    points : int, default 25
        The number of portfolios, at least 2. They are spread about evenly along the curve. Fewer
        come back if no more can be told apart: a frontier that is a single portfolio has one.
    **terms
        The estimates, costs and limits of `rebalance`, with its ``horizon`` and ``tol``. That is
        every argument but ``objective``, ``risk_aversion``, ``value`` and ``prices``.

    Returns
    -------
    OptimizeResult
        The fields are:

        table : DataFrame
            A row for each point, the safest first. It has the point's ``risk_aversion``, which is
            infinite for the least variance (or huge, to choose among portfolios that share it), and
            its ``expected_return``, ``volatility``, ``tracking_error``, ``turnover``, ``cost``,
            ``cash`` and ``gap`` as `rebalance` gives them. Both the volatility and the return net
            of costs rise from row to row.
        weights : DataFrame
            The same rows, with a column for each asset.
        success, message : bool, str
            Whether every point is certified, and the verdict in words.

    Raises
    ------
    InfeasibleError
        If limits conflict. It is a ValueError that names them.
    ValueError
        If an argument is invalid or unknown.

    See Also
    --------
    rebalance : One portfolio, with its trades and the limits that bind.

    Examples
    --------
    >>> import pandas as pd
    >>> from convexlab.portfolio import frontier
    >>> assets = ["stocks", "bonds"]
    >>> mean = pd.Series([0.08, 0.03], assets)
    >>> covariance = pd.DataFrame([[0.04, 0.0], [0.0, 0.01]], assets, assets)
    >>> result = frontier(mean=mean, covariance=covariance, cost=0.0, points=3)
    >>> result.weights["stocks"].round(3).tolist()
    [0.2, 0.6, 1.0]
    >>> result.table[["volatility", "expected_return"]].round(3)
       volatility  expected_return
    0       0.089             0.04
    1       0.126             0.06
    2       0.200             0.08
    """
    points = checks.count("points", points, 2)
    unknown = terms.keys() - _ACCEPTED_TERMS
    if unknown:
        raise ValueError(f"frontier takes no {min(unknown)!r}")
    given = Terms(returns=returns, holdings=holdings, **terms)
    problem = checked_problem(given, estimates_from(given))

    return _build_result(problem, _trace(problem, points))


def _trace(problem: Problem, count: int) -> list[_Point]:
    """Return up to `count` efficient portfolios, the safest first."""
    points = _ends(problem)
    if len(points) == 1:
        return points

    # chords[k] is the distance from points[k] to the next, or 0 if nothing lies between them.
    safest, boldest = points
    extent = boldest.position - safest.position
    chords = [_distance(safest, boldest, extent)]
    while len(points) < count and max(chords) > _SAME_POINT:
        k = int(np.argmax(chords))
        safer, bolder = points[k : k + 2]
        midway = (safer.audit.x + bolder.audit.x) / 2
        middle = _efficient_point(problem, _indifferent_aversion(safer, bolder), midway)
        halves = [_distance(safer, middle, extent), _distance(middle, bolder, extent)]
        is_between = (
            safer.volatility < middle.volatility < bolder.volatility
            and safer.net_return < middle.net_return < bolder.net_return
        )
        if is_between and min(halves) > _SAME_POINT:
            points.insert(k + 1, middle)
            chords[k : k + 1] = halves
        else:
            chords[k] = 0.0
    return points


def _ends(problem: Problem) -> list[_Point]:
    """Return the safest and the boldest efficient portfolio, or one that is both."""
    safest = _efficient_point(problem, np.inf, None)
    boldest = _efficient_point(problem, 0.0, safest.audit.x)
    ends = _undominated(problem, safest, boldest)
    if len(ends) == 1:
        return ends

    middle = _indifferent_aversion(safest, boldest)
    extent = boldest.position - safest.position
    safest = _best_of_ties(problem, safest, middle / _TIE_BREAKING_WEIGHT, extent)
    boldest = _best_of_ties(problem, boldest, middle * _TIE_BREAKING_WEIGHT, extent)
    return _undominated(problem, safest, boldest)


def _undominated(problem: Problem, safest: _Point, boldest: _Point) -> list[_Point]:
    """Return both ends, or only the better one if they share their volatility or their return.

    An end that is not certified proves no such tie, so it stays to show the failure.
    """
    # A volatility or a return near zero is known only to a share of its terms.
    x = boldest.audit.x
    if boldest.volatility - safest.volatility <= _SAME_POINT * problem.size_of_volatility(x):
        return [boldest if safest.audit.success else safest]
    if boldest.net_return - safest.net_return <= _SAME_POINT * problem.size_of_return(x):
        return [safest if boldest.audit.success else boldest]
    return [safest, boldest]


def _best_of_ties(problem: Problem, end: _Point, risk_aversion: float, extent: Array) -> _Point:
    """Return the end, or a portfolio that ties with it in its own goal and is better in the other.

    The neighbour at `risk_aversion` minds both goals, so nothing dominates it.
    """
    neighbour = _efficient_point(problem, risk_aversion, end.audit.x, MIN_TOL)
    if end.risk_aversion == np.inf and neighbour.audit.gap > _TIE_DISTANCE * extent[1]:
        neighbour = _efficient_point(problem, risk_aversion / _TIE_RETREAT, end.audit.x, MIN_TOL)
    if not _dominates(neighbour, end, extent):
        return end
    # Started from the neighbour, the solver mostly stops at the exact end beside it.
    exact = _efficient_point(problem, end.risk_aversion, neighbour.audit.x)
    return neighbour if _dominates(neighbour, exact, extent) else exact


def _dominates(neighbour: _Point, end: _Point, extent: Array) -> bool:
    """Tell whether the neighbour gains on the end far more than the frontier's curve explains.

    Take both goals in units of the neighbour's utility. From the end to the neighbour, a smooth
    curve gains about twice as much in the other goal as it loses in the end's own. So a tie is::

        gain > _TIE_FACTOR * loss

    The tolerance of a cap can blur the loss. But that is at most about `_TIE_BREAKING_WEIGHT` of
    the frontier's extent, so a neighbour further away than `_TIE_DISTANCE` shows a tie as well.
    """
    distance = _distance(neighbour, end, extent)
    if distance <= _SAME_POINT:
        return False
    if distance > _TIE_DISTANCE:
        return True

    added_return = neighbour.net_return - end.net_return
    added_penalty = neighbour.risk_aversion * (neighbour.volatility**2 - end.volatility**2) / 2
    if end.risk_aversion == np.inf:
        return added_return > _TIE_FACTOR * max(added_penalty, 0.0)
    return -added_penalty > _TIE_FACTOR * max(-added_return, 0.0)


def _efficient_point(
    problem: Problem, risk_aversion: float, start: Array | None, tol: float | None = None
) -> _Point:
    objective = "min_variance" if risk_aversion == np.inf else "utility"
    problem = problem._replace(objective=objective, risk_aversion=risk_aversion)
    return _Point(risk_aversion, solve(problem, start, tol=tol))


def _indifferent_aversion(safer: _Point, bolder: _Point) -> float:
    """Return the risk aversion at which the two have the same utility."""
    added_return = bolder.net_return - safer.net_return
    added_variance = bolder.volatility**2 - safer.volatility**2
    return 2 * added_return / added_variance


def _distance(first: _Point, second: _Point, extent: Array) -> float:
    """Return the distance in a plot where the frontier is 1 wide and 1 high."""
    across = (second.volatility - first.volatility) / extent[0]
    up = (second.net_return - first.net_return) / extent[1]
    return math.hypot(across, up)


def _build_result(problem: Problem, points: list[_Point]) -> OptimizeResult:
    rows = [[point.risk_aversion, *point.audit.figures, point.audit.gap] for point in points]
    weights = np.array([problem.without_cash(point.audit.x) for point in points])
    failures = [point.audit.message for point in points if not point.audit.success]
    message = "Every gap is within tol."
    if failures:
        message = f"Some points are not certified. {failures[0]}"
    return OptimizeResult(
        table=pd.DataFrame(rows, columns=["risk_aversion", *Figures._fields, "gap"]),
        weights=pd.DataFrame(weights, columns=problem.assets),
        success=not failures,
        message=message,
    )
