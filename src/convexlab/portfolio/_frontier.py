"""The efficient frontier, traced by splitting its longest chord again and again."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._estimates import estimates_from
from convexlab.portfolio._problem import Problem, checked_problem
from convexlab.portfolio._result import Figures
from convexlab.portfolio._solve import solve
from convexlab.portfolio._subproblem import Solution, WarmStart
from convexlab.portfolio._terms import Terms

# Two points count as one within this relative distance. It lies above the default `tol`, so that
# the solver's own error does not pass for a new point.
_SAME_POINT = 1e-7

# The frontier sets the objective and the risk aversion itself.
_ACCEPTED_TERMS = set(Terms._fields) - {"objective", "risk_aversion"}


class _Point(NamedTuple):
    """An efficient portfolio."""

    risk_aversion: float
    solution: Solution
    figures: Figures

    @property
    def net_return(self) -> float:
        return self.figures.expected_return - self.figures.cost

    @property
    def position(self) -> Array:
        """Its coordinates in a plot of the frontier."""
        return np.array([self.figures.volatility, self.net_return])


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
            infinite for the least variance, and its ``expected_return``, ``volatility``,
            ``tracking_error``, ``turnover``, ``cost``, ``cash`` and ``gap`` as `rebalance` gives
            them.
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
    warm_start = WarmStart()
    safest = _efficient_point(problem, np.inf, warm_start)
    boldest = _efficient_point(problem, 0.0, warm_start)

    # If the ends share their volatility or their return, one of them is the whole frontier.
    extent = np.abs(boldest.position - safest.position)
    same_volatility, same_return = extent <= _SAME_POINT * np.abs(safest.position)
    if same_volatility:
        return [boldest]
    if same_return:
        return [safest]

    # chords[k] is the distance from points[k] to the next, or 0 if nothing lies between them.
    points = [safest, boldest]
    chords = [_distance(safest, boldest, extent)]
    while len(points) < count and max(chords) > _SAME_POINT:
        k = int(np.argmax(chords))
        middle = _point_between(problem, points[k], points[k + 1])
        halves = [_distance(points[k], middle, extent), _distance(middle, points[k + 1], extent)]
        if min(halves) <= _SAME_POINT:
            chords[k] = 0.0
        else:
            points.insert(k + 1, middle)
            chords[k : k + 1] = halves
    return points


def _efficient_point(problem: Problem, risk_aversion: float, warm_start: WarmStart) -> _Point:
    objective = "min_variance" if risk_aversion == np.inf else "utility"
    solution = solve(problem._replace(objective=objective, risk_aversion=risk_aversion), warm_start)
    return _Point(risk_aversion, solution, Figures.of(problem, solution.x))


def _point_between(problem: Problem, safer: _Point, bolder: _Point) -> _Point:
    """Return the efficient portfolio at the risk aversion that is indifferent between the two."""
    added_return = bolder.net_return - safer.net_return
    added_variance = bolder.figures.volatility**2 - safer.figures.volatility**2
    if added_variance <= 0:
        return bolder
    risk_aversion = max(2 * added_return / added_variance, 0.0)
    midway = WarmStart((safer.solution.x + bolder.solution.x) / 2)
    return _efficient_point(problem, risk_aversion, midway)


def _distance(first: _Point, second: _Point, extent: Array) -> float:
    """Return the distance in a plot where the frontier is 1 wide and 1 high."""
    across, up = (second.position - first.position) / extent
    return float(np.hypot(across, up))


def _build_result(problem: Problem, points: list[_Point]) -> OptimizeResult:
    rows = [[point.risk_aversion, *point.figures, point.solution.gap] for point in points]
    weights = [problem.without_cash(point.solution.x) for point in points]
    success = all(point.solution.success for point in points)
    return OptimizeResult(
        table=pd.DataFrame(rows, columns=["risk_aversion", *Figures._fields, "gap"]),
        weights=pd.DataFrame(weights, columns=problem.assets),
        success=success,
        message="Every gap is within tol." if success else "Some points are not certified.",
    )
