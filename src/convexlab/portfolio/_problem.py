"""A portfolio problem: the user's terms, checked and turned into arrays."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import ByAsset, aligned, non_negative
from convexlab.portfolio._estimates import Covariance, Estimates
from convexlab.portfolio._groups import GroupLimits, checked_interval, group_limits
from convexlab.portfolio._terms import Terms
from convexlab.simplex.costs import Schedule, cost_by_coordinate, cost_schedule

# The two checks of a sum are there to catch per cent or money given in place of weights. They
# leave room for weights that were rounded to a few digits.
_MAX_TOTAL_HELD = 1.001
_BENCHMARK_SUM_TOLERANCE = 0.01


class TradingCosts(NamedTuple):
    """The cost rates as `solve_qp` takes them, and the same as a table of linear pieces."""

    buy: Array
    sell: Array
    tiers: list[list[Array]]  # each is [size, rate] or [size, rate, sell_rate]
    schedule: Schedule


class Problem(NamedTuple):
    """What is to be optimised, and under which limits.

    A portfolio `x`, like every vector here, has a coordinate for each asset, and a last one for
    cash if that may be held. `covariance` is per period. All other returns and risks are over the
    horizon.
    """

    assets: pd.Index
    has_cash: bool

    # Estimates
    horizon: float
    has_mean: bool
    mean: Array  # zero for the assets unless `has_mean`
    cash_return: float
    covariance: Covariance
    remark: str

    # Goal
    objective: str
    risk_aversion: float
    benchmark: Array | None
    tol: float

    # Trading
    held: Array
    costs: TradingCosts

    # Limits
    lower: Array
    upper: Array
    groups: GroupLimits
    max_turnover: float | None
    max_gross: float | None
    risk_caps: dict[str, float]  # those of max_volatility and max_tracking_error that are set

    def expected_return(self, x: Array) -> float:
        return float(self.mean @ x)

    def volatility(self, x: Array) -> float:
        variance = self.horizon * float(x @ self.covariance.times(x))
        return float(np.sqrt(max(variance, 0.0)))

    def tracking_error(self, x: Array) -> float:
        """Return the volatility of the difference from the benchmark, or NaN without one."""
        if self.benchmark is None:
            return np.nan
        return self.volatility(x - self.benchmark)

    def capped_risk(self, cap: str, x: Array) -> float:
        """Return the risk that the entry `cap` of `risk_caps` limits."""
        return self.volatility(x) if cap == "max_volatility" else self.tracking_error(x)

    def trade_costs(self, x: Array) -> Array:
        """Return the cost of trading each coordinate from `held` to `x`."""
        return cost_by_coordinate(x, self.costs.schedule)

    def total_cost(self, x: Array) -> float:
        return float(self.trade_costs(x).sum())

    def turnover(self, x: Array) -> float:
        """Return the sum of all purchases and sales."""
        return float(self.without_cash(np.abs(x - self.held)).sum())

    def without_cash(self, values: Array) -> Array:
        return values[: len(self.assets)]


def checked_problem(terms: Terms, estimates: Estimates) -> Problem:
    """Return the problem that the terms state, or raise a ValueError that names a bad one."""
    assets = estimates.assets
    has_cash = terms.cash_return is not None or terms.cash_limits is not None
    coordinates = _Coordinates(assets, has_cash)
    horizon = checks.positive("horizon", terms.horizon)
    tol = checks.positive("tol", terms.tol, allow_zero=True)
    held = _holdings(terms, coordinates)

    # Returns and risk.
    cash_return = horizon * _cash_return(terms)
    mean = np.zeros(len(assets)) if estimates.mean is None else horizon * estimates.mean
    covariance = estimates.covariance.with_cash() if has_cash else estimates.covariance

    # Costs and limits.
    costs = _trading_costs(terms, coordinates, held)
    lower, upper = _bounds(terms, coordinates)
    groups = group_limits(terms.groups, terms.group_limits, assets)
    benchmark = _benchmark(terms, coordinates)
    risk_caps = _risk_caps(terms)

    return Problem(
        assets=assets,
        has_cash=has_cash,
        horizon=horizon,
        has_mean=estimates.mean is not None,
        mean=coordinates.vector(mean, cash=cash_return),
        cash_return=cash_return,
        covariance=covariance,
        remark=estimates.remark,
        objective=terms.objective,
        risk_aversion=checks.positive("risk_aversion", terms.risk_aversion, allow_zero=True),
        benchmark=benchmark,
        tol=tol,
        held=held,
        costs=costs,
        lower=lower,
        upper=upper,
        groups=groups.with_cash() if has_cash else groups,
        max_turnover=terms.max_turnover,
        max_gross=_max_gross(terms),
        risk_caps=risk_caps,
    )


class _Coordinates(NamedTuple):
    """Lays values out as the vectors of a `Problem`."""

    assets: pd.Index
    has_cash: bool

    def vector(self, values: Array, *, cash: float = 0.0) -> Array:
        return np.append(values, cash) if self.has_cash else values

    def rates(self, name: str, value: ByAsset) -> Array:
        """Return a non-negative value for each asset, and zero for cash, which moves for free."""
        return self.vector(non_negative(name, value, self.assets))


def _holdings(terms: Terms, coordinates: _Coordinates) -> Array:
    holdings = {} if terms.holdings is None else terms.holdings
    held = aligned("holdings", holdings, coordinates.assets, default=0.0)
    total = held.sum()
    if total > _MAX_TOTAL_HELD:
        raise ValueError(f"holdings sum to {total:g}: give weights, which sum to at most 1")
    return coordinates.vector(held, cash=1 - total)


def _cash_return(terms: Terms) -> float:
    """Return what cash earns in a period."""
    if terms.cash_return is None:
        return 0.0
    return float(checks.finite("cash_return", terms.cash_return))


def _trading_costs(terms: Terms, coordinates: _Coordinates, held: Array) -> TradingCosts:
    buy = coordinates.rates("cost", terms.cost)
    sell = buy if terms.sell_cost is None else coordinates.rates("sell_cost", terms.sell_cost)
    tiers = [_tier(f"tiers[{index}]", tier, coordinates) for index, tier in enumerate(terms.tiers)]
    return TradingCosts(buy, sell, tiers, cost_schedule(held, buy, sell, tiers))


def _tier(name: str, tier: Sequence[ByAsset], coordinates: _Coordinates) -> list[Array]:
    entries = list(tier) if isinstance(tier, Iterable) else []
    if len(entries) not in (2, 3):
        raise ValueError(f"{name} must be (size, cost) or (size, cost, sell_cost)")
    return [coordinates.rates(name, entry) for entry in entries]


def _bounds(terms: Terms, coordinates: _Coordinates) -> tuple[Array, Array]:
    cash_limits = (0, 1) if terms.cash_limits is None else terms.cash_limits
    least_cash, most_cash = checked_interval("cash_limits", cash_limits)
    if terms.objective == "max_sharpe":
        # Cash changes no Sharpe ratio, so the best one would have many answers. Fix the cash at
        # the allowed amount that is nearest to none.
        least_cash = most_cash = max(least_cash, min(most_cash, 0.0))

    lower = aligned("lower", terms.lower, coordinates.assets, default=0.0, allow_inf=True)
    upper = aligned("upper", terms.upper, coordinates.assets, default=1.0, allow_inf=True)
    return coordinates.vector(lower, cash=least_cash), coordinates.vector(upper, cash=most_cash)


def _benchmark(terms: Terms, coordinates: _Coordinates) -> Array | None:
    if terms.benchmark is None:
        if terms.max_tracking_error is not None:
            raise ValueError("max_tracking_error needs a benchmark")
        return None
    weights = aligned("benchmark", terms.benchmark, coordinates.assets, default=0.0)
    if abs(weights.sum() - 1) > _BENCHMARK_SUM_TOLERANCE:
        raise ValueError(f"benchmark sums to {weights.sum():g}: give weights that sum to 1")
    return coordinates.vector(weights)


def _max_gross(terms: Terms) -> float | None:
    if terms.max_gross is None or terms.max_gross == np.inf:
        return None
    return checks.positive("max_gross", terms.max_gross, allow_zero=True)


def _risk_caps(terms: Terms) -> dict[str, float]:
    given = {"max_volatility": terms.max_volatility, "max_tracking_error": terms.max_tracking_error}
    return {
        name: checks.positive(name, cap)
        for name, cap in given.items()
        if cap is not None and cap != np.inf
    }
