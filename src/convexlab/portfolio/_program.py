"""A problem's data in the form that `solve_qp` takes, in which the gross exposure is linear.

Under `max_gross`, an asset that may be held long or short gets two variables, its *legs*. The long
leg is at least 0, the short leg is at most 0, and the weight is their sum. Legs that offset each
other overstate the exposure, the turnover, the cost and the risk, and legs that do not state them
exactly. So both problems have the same optimum, and a gap of the one holds for the other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import LinearConstraint

from convexlab.core.checks import Array
from convexlab.portfolio._costs import Tier
from convexlab.portfolio._estimates import Covariance
from convexlab.portfolio._problem import Problem


class Legs(NamedTuple):
    """The variables: one for each coordinate of a portfolio, and then the short legs."""

    two_sided: NDArray[np.intp]  # the coordinates that have a short leg

    def repeated(self, values: Array) -> Array:
        """Give each leg the value of its asset, along the last axis."""
        if not self.two_sided.size:
            return values
        return np.concatenate([values, values[..., self.two_sided]], axis=-1)

    def split(self, x: Array) -> Array:
        """Return the legs that add up to `x` and do not offset each other."""
        if not self.two_sided.size:
            return x
        short = np.minimum(x[self.two_sided], 0.0)
        legs = np.concatenate([x, short])
        legs[self.two_sided] -= short
        return legs

    def joined(self, legs: Array) -> Array:
        """Return the portfolio that the legs add up to."""
        if not self.two_sided.size:
            return legs
        n = len(legs) - len(self.two_sided)
        x = legs[:n].copy()
        x[self.two_sided] += legs[n:]
        return x


class Program(NamedTuple):
    """The arguments of `solve_qp` that all subproblems of a problem share, by leg."""

    legs: Legs
    covariance: Covariance
    center: Array
    tiers: list[Tier]
    lower: Array
    upper: Array
    constraints: LinearConstraint | None
    row_names: list[str]
    turnover_weight: Array


def program_of(problem: Problem) -> Program:
    """State the problem's costs and linear limits for `solve_qp`."""
    is_asset = np.arange(len(problem.held)) < len(problem.assets)
    lower = problem.lower
    upper = problem.upper
    max_gross = problem.caps.get("max_gross")
    legs = Legs(np.zeros(0, np.intp))
    if max_gross is not None:
        legs = Legs(np.flatnonzero(is_asset & (lower < 0) & (upper > 0)))
        # `solve_qp` needs finite bounds. These lie beyond the cap, so they never bind.
        reach = max_gross + 1
        lower = np.where(is_asset, np.maximum(lower, np.minimum(-reach, upper)), lower)
        upper = np.where(is_asset, np.minimum(upper, np.maximum(reach, lower)), upper)
    lower = legs.split(lower)
    upper = legs.split(upper)
    turnover_weight = legs.repeated(is_asset.astype(float))

    groups = problem.groups
    names = groups.names
    rows = legs.repeated(groups.rows)
    low = groups.low
    high = groups.high
    if max_gross is not None:
        names = [*names, "max_gross"]
        rows = np.vstack([rows, np.where(lower < 0, -turnover_weight, turnover_weight)])
        low = np.append(low, -np.inf)
        high = np.append(high, max_gross)

    return Program(
        legs=legs,
        covariance=_covariance_of_legs(problem.covariance, legs),
        center=legs.split(problem.held),
        tiers=[_tier_of_legs(problem, tier, legs) for tier in problem.tiers],
        lower=lower,
        upper=upper,
        constraints=LinearConstraint(rows, low, high) if names else None,
        row_names=names,
        turnover_weight=turnover_weight,
    )


def _tier_of_legs(problem: Problem, tier: Tier, legs: Legs) -> Tier:
    if problem.has_cash:
        tier = Tier(*(np.append(values, 0.0) for values in tier))  # cash moves for free
    if not legs.two_sided.size:
        return tier
    # A trade reaches an asset's other leg only once it has closed the position that is held.
    traded_before = np.abs(legs.repeated(problem.held) - legs.split(problem.held))
    size, buy, sell = map(legs.repeated, tier)
    return Tier(np.maximum(size - traded_before, 0.0), buy, sell)


def _covariance_of_legs(covariance: Covariance, legs: Legs) -> Covariance:
    if not legs.two_sided.size:
        return covariance
    by_leg = legs.repeated(covariance.matrix.T).T
    if covariance.specific is None:
        return Covariance(legs.repeated(by_leg))
    return Covariance(by_leg, legs.repeated(covariance.specific))
