"""A portfolio problem: the user's terms, checked and turned into arrays."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import aligned
from convexlab.portfolio._costs import Tier, checked_tiers, costs_of
from convexlab.portfolio._estimates import Covariance, Estimates
from convexlab.portfolio._groups import GroupLimits, checked_interval, group_limits
from convexlab.portfolio._terms import CAPS, OBJECTIVES, OBJECTIVES_WITH_RETURNS, RISK_CAPS, Terms

# A limit counts as met within this share of its terms, as in `solve_qp`.
FEASIBILITY_TOLERANCE = 1e-9

# The checks of a sum are there to catch per cent or money given in place of weights. They leave
# room for weights that were rounded to a few digits.
_MAX_TOTAL_HELD = 1.001
_BENCHMARK_SUM_TOLERANCE = 0.01

# Holdings that may be borrowed for can lie beyond their limits, as prices move and limits are
# tightened. Above this multiple of what is allowed, they are refused as per cent or money.
MAX_LEVERAGE_HELD = 5.0


class Problem(NamedTuple):
    """What is to be optimised, and under which limits.

    A portfolio `x`, like every vector here but the costs, has a coordinate for each asset, and a
    last one for cash if that may be held. `covariance` is per period. All other returns and risks
    are over the horizon.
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
    tiers: list[Tier]

    # Limits
    lower: Array
    upper: Array
    groups: GroupLimits
    caps: dict[str, float]  # those of `CAPS` that are set

    @property
    def least_cash(self) -> float:
        return float(self.lower[-1]) if self.has_cash else 0.0

    @property
    def cash_held(self) -> float:
        """The weight of cash before trading. Holdings that were rounded up are no debt."""
        total = float(self.without_cash(self.held).sum())
        is_rounded_up = 1 < total <= _MAX_TOTAL_HELD and self.least_cash >= 0
        return 0.0 if is_rounded_up else 1 - total

    def expected_return(self, x: Array) -> float:
        return float(self.mean @ x)

    def net_return(self, x: Array) -> float:
        return self.expected_return(x) - self.total_cost(x)

    def size_of_return(self, x: Array) -> float:
        """Return the size of the terms in the return net of costs, without their cancellation."""
        return float(np.abs(self.mean) @ np.abs(x)) + self.total_cost(x)

    def volatility(self, x: Array) -> float:
        variance = self.horizon * float(x @ self.covariance.times(x))
        return float(np.sqrt(max(variance, 0.0)))

    def size_of_volatility(self, x: Array) -> float:
        """Return the volatility that the exposure of `x` would have in the riskiest asset."""
        highest_variance = self.horizon * self.covariance.diagonal().max()
        return float(np.sqrt(highest_variance)) * self.gross_exposure(x)

    def tracking_error(self, x: Array) -> float:
        """Return the volatility of the difference from the benchmark, or NaN without one."""
        if self.benchmark is None:
            return np.nan
        return self.volatility(x - self.benchmark)

    def trade_costs(self, x: Array) -> Array:
        """Return the cost of trading each asset from `held` to `x`."""
        return costs_of(self.without_cash(x - self.held), self.tiers)

    def total_cost(self, x: Array) -> float:
        return float(self.trade_costs(x).sum())

    def turnover(self, x: Array) -> float:
        """Return the sum of all purchases and sales."""
        return float(np.abs(self.without_cash(x - self.held)).sum())

    def gross_exposure(self, x: Array) -> float:
        return float(np.abs(self.without_cash(x)).sum())

    def capped(self, cap: str, x: Array) -> float:
        """Return the quantity that the entry `cap` of `caps` limits."""
        measures = {
            "max_turnover": self.turnover,
            "max_gross": self.gross_exposure,
            "max_volatility": self.volatility,
            "max_tracking_error": self.tracking_error,
        }
        return measures[cap](x)

    def without_cash(self, values: Array) -> Array:
        return values[: len(self.assets)]


def checked_problem(terms: Terms, estimates: Estimates, *, may_have_debt: bool = False) -> Problem:
    """Return the problem that the terms state, or raise a ValueError that names a bad one.

    With `may_have_debt`, the holdings may sum to more than 1 although no cash may be held.
    """
    _require_inputs_of_objective(terms, estimates)
    assets = estimates.assets
    has_cash = terms.cash_return is not None or terms.cash_limits is not None
    coordinates = _Coordinates(assets, has_cash)
    horizon = checks.positive("horizon", terms.horizon)
    tol = checks.positive("tol", terms.tol, allow_zero=True)

    # Returns and risk.
    cash_return = horizon * _cash_return(terms)
    mean = np.zeros(len(assets)) if estimates.mean is None else horizon * estimates.mean
    covariance = estimates.covariance.without_rounding()

    # Limits.
    lower, upper = _bounds(terms, coordinates)
    groups = group_limits(terms.groups, terms.group_limits, assets)

    return Problem(
        assets=assets,
        has_cash=has_cash,
        horizon=horizon,
        has_mean=estimates.mean is not None,
        mean=coordinates.vector(mean, cash=cash_return),
        cash_return=cash_return,
        covariance=covariance.with_cash() if has_cash else covariance,
        remark=estimates.remark,
        objective=terms.objective,
        risk_aversion=checks.positive("risk_aversion", terms.risk_aversion, allow_zero=True),
        benchmark=_benchmark(terms, coordinates),
        tol=tol,
        held=_holdings(terms, coordinates, _max_total_held(terms, lower, upper, may_have_debt)),
        tiers=checked_tiers(terms, assets),
        lower=lower,
        upper=upper,
        groups=groups.with_cash() if has_cash else groups,
        caps=_caps(terms),
    )


def _require_inputs_of_objective(terms: Terms, estimates: Estimates) -> None:
    checks.one_of("objective", terms.objective, OBJECTIVES)
    if terms.objective in OBJECTIVES_WITH_RETURNS and estimates.mean is None:
        raise ValueError("give either returns, or both mean and covariance")
    if terms.objective == "min_tracking_error" and terms.benchmark is None:
        raise ValueError("objective='min_tracking_error' needs a benchmark")


class _Coordinates(NamedTuple):
    """Lays values out as the vectors of a `Problem`."""

    assets: pd.Index
    has_cash: bool

    def vector(self, values: Array, *, cash: float = 0.0) -> Array:
        return np.append(values, cash) if self.has_cash else values


def _holdings(terms: Terms, coordinates: _Coordinates, max_total: float) -> Array:
    holdings = {} if terms.holdings is None else terms.holdings
    held = aligned("holdings", holdings, coordinates.assets, default=0.0)
    total = held.sum()
    if total > max_total:
        advice = "not per cent or money"
        if max_total == _MAX_TOTAL_HELD:
            advice = "which sum to at most 1 unless cash_limits allows the borrowing"
        raise ValueError(f"holdings sum to {total:g}: give weights, {advice}")
    return coordinates.vector(held, cash=1 - total)


def _max_total_held(terms: Terms, lower: Array, upper: Array, may_have_debt: bool) -> float:
    """Return the greatest sum of holdings that can be believed to be weights."""
    if terms.cash_limits is None:
        return MAX_LEVERAGE_HELD if may_have_debt else _MAX_TOTAL_HELD
    allowed = min(1 - lower[-1], upper[:-1].sum())
    return MAX_LEVERAGE_HELD * max(allowed, 1.0)


def _cash_return(terms: Terms) -> float:
    """Return what cash earns in a period."""
    if terms.cash_return is None:
        return 0.0
    return float(checks.finite("cash_return", checks.number("cash_return", terms.cash_return)))


def _bounds(terms: Terms, coordinates: _Coordinates) -> tuple[Array, Array]:
    cash_limits = (0, 1) if terms.cash_limits is None else terms.cash_limits
    least_cash, most_cash = checked_interval("cash_limits", cash_limits)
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


def _caps(terms: Terms) -> dict[str, float]:
    given = {name: getattr(terms, name) for name in CAPS}
    return {
        name: checks.positive(name, cap, allow_zero=name not in RISK_CAPS)
        for name, cap in given.items()
        if cap is not None and cap != np.inf
    }
