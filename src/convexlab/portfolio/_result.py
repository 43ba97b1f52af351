"""The result of `rebalance`: a solution, with what a user wants to know about it."""

from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.core.checks import Array
from convexlab.portfolio._caps import FEASIBILITY_TOLERANCE
from convexlab.portfolio._orders import Orders
from convexlab.portfolio._problem import Problem
from convexlab.portfolio._solve import OBJECTIVES_WITH_RETURNS, objective_value
from convexlab.portfolio._subproblem import Solution

# A limit binds if its quantity is within this share of an end. The searches stop on the gap, so
# they may stay further from a cap than its feasibility tolerance.
_BINDING_TOLERANCE = 1e-6

# A quantity that is nearer to zero is judged as if it had this size, so that a limit of 0 can bind.
_MIN_BINDING_SCALE = 1e-3

# A portfolio that is spread like this many equal holdings draws no caution, however many assets
# there were to choose from. The value is a judgement: a larger one would caution more often.
_ENOUGH_HOLDINGS = 10


class Figures(NamedTuple):
    """What describes a portfolio, in the result of `rebalance` and in each row of a frontier."""

    expected_return: float
    volatility: float
    tracking_error: float
    turnover: float
    cost: float
    cash: float

    @classmethod
    def of(cls, problem: Problem, x: Array) -> "Figures":
        return cls(
            expected_return=problem.expected_return(x) if problem.has_mean else np.nan,
            volatility=problem.volatility(x),
            tracking_error=problem.tracking_error(x),
            turnover=problem.turnover(x),
            cost=problem.total_cost(x),
            cash=float(x[-1]) if problem.has_cash else 0.0,
        )


def build_result(
    problem: Problem, solution: Solution, orders: Orders | None, *, has_sample_means: bool
) -> OptimizeResult:
    """Return every field that the docstring of `rebalance` lists."""
    x = solution.x
    fun = objective_value(problem, x)
    figures = Figures.of(problem, x)
    caution = ""
    if has_sample_means and problem.objective in OBJECTIVES_WITH_RETURNS:
        caution = _concentration_caution(problem, x)
    sentences = [solution.message, problem.remark, caution]

    return OptimizeResult(
        success=solution.success,
        message=" ".join(sentence for sentence in sentences if sentence),
        x=problem.without_cash(x),
        fun=fun,
        cost=figures.cost,
        gap=solution.gap,
        scale=solution.scale,
        nit=solution.nit,
        optimality=solution.optimality,
        violation=solution.violation,
        multipliers=solution.multipliers,
        turnover_multiplier=solution.turnover_multiplier,
        expected_return=figures.expected_return,
        volatility=figures.volatility,
        tracking_error=figures.tracking_error,
        turnover=figures.turnover,
        cash=figures.cash,
        weights=pd.Series(problem.without_cash(x), problem.assets, name="weight"),
        trades=pd.Series(problem.without_cash(x - problem.held), problem.assets, name="trade"),
        binding=_binding_limits(problem, solution),
        at_bounds=_at_bounds(problem, x),
        caution=caution,
        **_order_fields(problem, orders, x, fun),
    )


def _order_fields(problem: Problem, orders: Orders | None, x: Array, fun: float) -> dict[str, Any]:
    """Return the orders, and how far they miss the optimum `x` and its value `fun`."""
    if orders is None:
        return {}
    return {
        "orders": orders.table,
        "cash_left": orders.cash_left,
        "order_distance": float(np.abs(problem.without_cash(orders.x - x)).sum()),
        "order_loss": objective_value(problem, orders.x) - fun,
        "order_breaches": _breaches(problem, orders.x),
    }


class _Constraint(NamedTuple):
    """A limited quantity at one portfolio, with its two ends."""

    value: float
    low: float
    high: float

    @property
    def slack(self) -> float:
        """The distance to the nearer end, which is negative if the limit is broken."""
        return min(self.value - self.low, self.high - self.value)

    @property
    def binds(self) -> bool:
        return self.slack <= _BINDING_TOLERANCE * max(abs(self.value), _MIN_BINDING_SCALE)


def _constraints(problem: Problem, x: Array) -> dict[str, _Constraint]:
    """Return every limit but the bounds of single weights, by name."""
    groups = problem.groups
    totals = groups.rows @ x
    constraints = {
        name: _Constraint(totals[row], groups.low[row], groups.high[row])
        for row, name in enumerate(groups.names)
    }
    if problem.max_turnover is not None:
        turnover = problem.turnover(x)
        constraints["max_turnover"] = _Constraint(turnover, -np.inf, problem.max_turnover)
    if problem.max_gross is not None:
        gross = np.abs(problem.without_cash(x)).sum()
        constraints["max_gross"] = _Constraint(gross, -np.inf, problem.max_gross)
    for cap, limit in problem.risk_caps.items():
        constraints[cap] = _Constraint(problem.capped_risk(cap, x), -np.inf, limit)
    return constraints


def _binding_limits(problem: Problem, solution: Solution) -> dict[str, float]:
    """Return the multiplier of each limit that the solution reaches."""
    multipliers = solution.multipliers_by_name(problem)
    return {
        name: multipliers.get(name, 0.0)
        for name, constraint in _constraints(problem, solution.x).items()
        if constraint.binds
    }


def _at_bounds(problem: Problem, x: Array) -> list[object]:
    """Return the assets at a bound, but for the defaults 0 and 1, which nobody chose."""
    at_upper = (x == problem.upper) & (x != 1)
    at_lower = (x == problem.lower) & (x != 0)
    at_bound = at_upper | at_lower
    if problem.has_cash and x[-1] == 0:
        at_bound[-1] = False
    return list(compress(_coordinate_names(problem), at_bound))


def _breaches(problem: Problem, x: Array) -> dict[str, float]:
    """Return by how much the portfolio breaks each limit that it does not keep."""
    excesses = {name: -constraint.slack for name, constraint in _constraints(problem, x).items()}
    beyond_bounds = np.maximum(problem.lower - x, x - problem.upper)
    names = _coordinate_names(problem)
    for i in np.flatnonzero(beyond_bounds > 0):
        excesses[f"the weight of {names[i]}"] = beyond_bounds[i]
    return {
        name: float(excess) for name, excess in excesses.items() if excess > FEASIBILITY_TOLERANCE
    }


def _coordinate_names(problem: Problem) -> list[object]:
    return [*problem.assets.tolist(), "cash"]


def _concentration_caution(problem: Problem, x: Array) -> str:
    """Return a caution if the trades have put most of the money into few of the assets."""
    n = len(problem.assets)
    before = _effective_holdings(problem.without_cash(problem.held))
    after = _effective_holdings(problem.without_cash(x))
    is_concentrated = after < min(n / 2, _ENOUGH_HOLDINGS)
    if not is_concentrated or before <= after:
        return ""
    return (
        f"The answer is concentrated, like {after:.1f} equal holdings among {n} assets. Sample "
        "means are mostly noise: limit the weights, give expected returns, or minimise the "
        "variance."
    )


def _effective_holdings(weights: Array) -> float:
    """Return the inverse Herfindahl index, which is k for k equal holdings, and NaN for none."""
    sum_of_squares = weights @ weights
    return np.abs(weights).sum() ** 2 / sum_of_squares if sum_of_squares else np.nan
