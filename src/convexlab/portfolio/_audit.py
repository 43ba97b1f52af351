"""The audit of an answer: its weights and its orders, measured against each of the user's limits.

Of a search it trusts the gap, the scale that the gap is measured against, and the multipliers.
Feasibility and all figures are computed again from the weights or the numbers of shares, by the
definitions in `Problem`, and without any reformulation.
"""

from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.portfolio._orders import Orders
from convexlab.portfolio._problem import FEASIBILITY_TOLERANCE, Problem
from convexlab.portfolio._subproblem import Solution
from convexlab.portfolio._terms import OBJECTIVES_WITH_RETURNS, RISK_CAPS

# A limit binds if its quantity is within this share of an end. The searches stop on the gap, so
# they may stay further from a cap than its feasibility tolerance.
_BINDING_TOLERANCE = 1e-6

# A quantity that is nearer to zero is judged as if it had this size, so that a limit of 0 can bind.
_MIN_BINDING_SCALE = 1e-3


class Figures(NamedTuple):
    """What describes a portfolio, in the result of `rebalance` and in each row of a frontier."""

    expected_return: float
    volatility: float
    tracking_error: float
    turnover: float
    cost: float
    cash: float


class OrderAudit(NamedTuple):
    """What orders in whole shares cost and lead to."""

    table: pd.DataFrame  # shares, price, amount and cost, by asset
    cash_left: float
    distance: float
    loss: float
    breaches: dict[str, float]


class Audit(NamedTuple):
    """A portfolio with the verdict on it. The fields mean what they do in `rebalance`'s result."""

    x: Array
    success: bool
    message: str
    fun: float
    net_return: float
    gap: float
    scale: float
    violation: float
    nit: int
    figures: Figures
    binding: dict[str, float]
    at_bounds: list[object]
    orders: OrderAudit | None = None


class _Limit(NamedTuple):
    """A limited quantity at one portfolio, with its two ends."""

    value: float
    low: float
    high: float
    size: float  # of its terms, which a breach is relative to

    @property
    def excess(self) -> float:
        """The distance beyond the nearer end, which is negative if the limit is kept."""
        return float(max(self.low - self.value, self.value - self.high))

    @property
    def violation(self) -> float:
        return max(self.excess, 0.0) / self.size

    @property
    def binds(self) -> bool:
        return -self.excess <= _BINDING_TOLERANCE * max(abs(self.value), _MIN_BINDING_SCALE)


def audit(problem: Problem, solution: Solution) -> Audit:
    """Judge a solution. It is a success if it keeps every limit and its gap is within `tol`."""
    x = solution.x
    fun = _objective_value(problem, x)
    named_limits = _named_limits(problem, x)
    budget = _Limit(x.sum(), 1.0, 1.0, size=max(np.abs(x).sum(), 1.0))
    limits = [*named_limits.items(), *_broken_bounds(problem, x), ("the sum of weights", budget)]
    broken = [name for name, limit in limits if not limit.violation <= FEASIBILITY_TOLERANCE]

    # No variance is below zero, which bounds the error where all else is lost in rounding.
    gap = solution.gap
    if problem.objective not in OBJECTIVES_WITH_RETURNS and not broken:
        gap = min(gap, fun)
    scale = -fun if problem.objective == "max_sharpe" and fun < 0 else solution.scale
    is_certified = bool(np.isfinite(fun) and gap <= problem.tol * scale)

    return Audit(
        x=x,
        success=is_certified and not broken,
        message=_verdict(broken, is_certified=is_certified),
        fun=fun,
        net_return=problem.net_return(x),
        gap=gap,
        scale=scale,
        violation=float(max(limit.violation for _, limit in limits)),
        nit=solution.nit,
        figures=_figures(problem, x),
        binding={
            name: solution.multipliers.get(name, 0.0)
            for name, limit in named_limits.items()
            if limit.binds
        },
        at_bounds=_at_bounds(problem, x),
    )


def audit_orders(problem: Problem, target: Audit, orders: Orders) -> Audit:
    """Return the target's audit with its orders, carried out on paper, and the verdict on both."""
    shares, prices, value = orders
    amounts = shares * prices + 0.0  # the sum turns -0.0 into 0.0
    held = problem.without_cash(problem.held)
    weights = held + amounts / value
    x = np.append(weights, 1 - weights.sum()) if problem.has_cash else weights
    costs = problem.trade_costs(x)
    cash_left = float(value * problem.cash_held - (shares @ prices + value * costs.sum()))

    # The objective counts the costs by themselves, while the limits see them gone from the cash.
    loss = _objective_value(problem, x) - target.fun
    paid = np.append(weights, cash_left / value) if problem.has_cash else weights
    limits = [*_named_limits(problem, paid).items(), *_broken_bounds(problem, paid)]

    # Rounding may cross a limit, but must not open or deepen a debt or a short position by it.
    after = np.append(weights, cash_left / value)
    before = np.append(held, problem.cash_held)
    lower = np.append(problem.without_cash(problem.lower), problem.least_cash)
    floor = np.minimum(np.minimum(lower, before), 0.0)
    # Orders are whole to 1e-9 of a share, and one share may be worth more than the portfolio.
    allowance = FEASIBILITY_TOLERANCE * np.append(np.maximum(prices / value, 1.0), 1.0)

    columns = {"shares": shares, "price": prices, "amount": amounts, "cost": value * costs}
    outcome = OrderAudit(
        table=pd.DataFrame(columns, problem.assets),
        cash_left=cash_left,
        distance=float(np.abs(weights - problem.without_cash(target.x)).sum()),
        loss=loss,
        breaches={
            name: limit.excess for name, limit in limits if limit.violation > FEASIBILITY_TOLERANCE
        },
    )
    if not (after >= floor - allowance).all():
        message = "The orders need a loan or a short sale that the limits bar: do not place them."
        if not target.success:
            message = f"{target.message} {message}"
        return target._replace(success=False, message=message, orders=outcome)
    return target._replace(orders=outcome)


def _figures(problem: Problem, x: Array) -> Figures:
    return Figures(
        expected_return=problem.expected_return(x) if problem.has_mean else np.nan,
        volatility=problem.volatility(x),
        tracking_error=problem.tracking_error(x),
        turnover=problem.turnover(x),
        cost=problem.total_cost(x),
        cash=float(x[-1]) if problem.has_cash else 0.0,
    )


def _objective_value(problem: Problem, x: Array) -> float:
    """Return the value of what is minimised."""
    if problem.objective == "min_tracking_error":
        return problem.tracking_error(x) ** 2 / 2
    volatility = problem.volatility(x)
    if problem.objective == "min_variance":
        return volatility**2 / 2
    if problem.objective == "max_sharpe":
        return (problem.cash_return - problem.net_return(x)) / volatility if volatility else np.nan
    return problem.risk_aversion * volatility**2 / 2 - problem.net_return(x)


def _named_limits(problem: Problem, x: Array) -> dict[str, _Limit]:
    """Return every limit but the bounds of single weights, by name."""
    limits = {}
    for name, row, low, high in zip(*problem.groups, strict=True):
        # A group that is not held still carries the rounding of the weights.
        least_entry = np.abs(row[row != 0]).min() if row.any() else 1.0
        limits[name] = _Limit(row @ x, low, high, size=np.abs(row) @ np.abs(x) + least_entry)
    for name, cap in problem.caps.items():
        # Turnover and exposure carry the rounding of weights that sum to 1, even under a cap of 0.
        size = cap if name in RISK_CAPS else cap + 1
        limits[name] = _Limit(problem.capped(name, x), -np.inf, cap, size)
    return limits


def _broken_bounds(problem: Problem, x: Array) -> list[tuple[str, _Limit]]:
    """Return the bounds that single weights cross, each with its name."""
    lower = problem.lower
    upper = problem.upper
    return [
        (_name_of_bound(problem, i), _Limit(x[i], lower[i], upper[i], size=max(abs(x[i]), 1.0)))
        for i in np.flatnonzero((x < lower) | (x > upper)).tolist()
    ]


def _name_of_bound(problem: Problem, coordinate: int) -> str:
    if coordinate < len(problem.assets):
        return f"the weight of {problem.assets[coordinate]}"
    return "cash_limits" if "cash" in problem.assets else "the weight of cash"


def _at_bounds(problem: Problem, x: Array) -> list[object]:
    """Return the assets at a bound, but for the defaults 0 and 1, which nobody chose."""
    at_upper = (x == problem.upper) & (x != 1)
    at_lower = (x == problem.lower) & (x != 0)
    at_bound = at_upper | at_lower
    if problem.has_cash and x[-1] == 0:
        at_bound[-1] = False
    if not at_bound.any():
        return []
    return list(compress([*problem.assets.tolist(), "cash"], at_bound))


def _verdict(broken: list[str], *, is_certified: bool) -> str:
    if broken:
        return (
            "No portfolio was found that meets the limits, nor a proof that none does. "
            f"These weights break {', '.join(broken)}."
        )
    if is_certified:
        return "The gap is within tol."
    return "The weights meet the limits, but the gap stays above tol, so they may not be the best."
