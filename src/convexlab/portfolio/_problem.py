"""A portfolio's data and limits as arrays, and one solve of any blend of its terms."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint, OptimizeResult

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._by_asset import ByAsset, aligned, rates_of, tier_of
from convexlab.portfolio._estimates import Moments
from convexlab.portfolio._groups import ends, group_rows
from convexlab.simplex import InfeasibleError, solve_qp
from convexlab.simplex.costs import cost_schedule


class Blend(NamedTuple):
    """Minimise ``gain (cost - return) + total variance / 2 + active (variance about b) / 2``."""

    gain: float = 0.0
    total: float = 0.0
    active: float = 0.0

    def plus(self, multiple: float, other: "Blend") -> "Blend":
        return Blend(*(a + multiple * b for a, b in zip(self, other, strict=True)))


VARIANCE, TRACKING = Blend(total=1.0), Blend(active=1.0)


class Model:
    """Returns and risk are over the horizon. Cash, if it may be held, is the last coordinate."""

    def __init__(
        self,
        moments: Moments,
        holdings: Any = None,
        *,
        cost: ByAsset = 0.001,
        sell_cost: ByAsset | None = None,
        tiers: Sequence[Sequence[ByAsset]] = (),
        horizon: float = 1.0,
        lower: ByAsset = 0.0,
        upper: ByAsset = 1.0,
        groups: Any = None,
        group_limits: Mapping[Any, Any] | None = None,
        benchmark: Any = None,
        max_turnover: float | None = None,
        max_volatility: float | None = None,
        max_tracking_error: float | None = None,
        cash_return: float | None = None,
        cash_limits: Any = None,
        tol: float = 1e-8,
    ) -> None:
        self.assets, mean, self.risk, self.remark = assets, *_ = moments
        self.horizon, self.tol = (
            checks.positive("horizon", horizon),
            checks.positive("tol", tol, allow_zero=True),
        )
        self.has_mean, self.has_cash = (
            mean is not None,
            cash_return is not None or cash_limits is not None,
        )
        held = aligned("holdings", {} if holdings is None else holdings, assets, 0.0)
        if held.sum() > 1.001:
            raise ValueError(
                f"holdings sum to {held.sum():g}: give weights, which sum to at most 1"
            )
        if cash_return is not None:
            cash_return = float(checks.finite("cash_return", cash_return))
        self.cash_return = self.horizon * (cash_return or 0.0)
        self.held = self._with_cash(held, 1 - held.sum())
        self.mean = self._with_cash(
            self.horizon * (0 * held if mean is None else mean), self.cash_return
        )
        self.risk = self.risk.with_cash() if self.has_cash else self.risk

        self.buy = self._with_cash(rates_of("cost", cost, assets))
        self.sell = (
            self.buy
            if sell_cost is None
            else self._with_cash(rates_of("sell_cost", sell_cost, assets))
        )
        self.tiers = [
            [self._with_cash(part) for part in tier_of(f"tiers[{index}]", tier, assets)]
            for index, tier in enumerate(tiers)
        ]
        self._schedule = cost_schedule(self.held, self.buy, self.sell, self.tiers)
        least, most = ends("cash_limits", (0, 1) if cash_limits is None else cash_limits)
        self.lower = self._with_cash(aligned("lower", lower, assets, 0.0), least)
        self.upper = self._with_cash(aligned("upper", upper, assets, 1.0), most)

        self.groups = group_rows(groups, group_limits, assets)
        self.rows = (
            np.pad(self.groups.rows, ((0, 0), (0, self.has_cash)))
            if self.has_cash
            else self.groups.rows
        )
        self.max_turnover, self.benchmark = max_turnover, None
        if benchmark is not None:
            weights = aligned("benchmark", benchmark, assets, 0.0)
            if abs(weights.sum() - 1) > 0.01:
                raise ValueError(f"benchmark sums to {weights.sum():g}: give weights that sum to 1")
            self.benchmark = self._with_cash(weights)
        elif max_tracking_error is not None:
            raise ValueError("max_tracking_error needs a benchmark")
        caps = {
            "max_volatility": (max_volatility, VARIANCE),
            "max_tracking_error": (max_tracking_error, TRACKING),
        }
        self.caps = {
            name: (checks.positive(name, cap), blend)
            for name, (cap, blend) in caps.items()
            if cap is not None and cap != np.inf
        }
        self._last: Array | None = None

    def _with_cash(self, values: Array, of_cash: float = 0.0) -> Array:
        return np.append(values, of_cash) if self.has_cash else values

    def start_from(self, x: Array) -> None:
        self._last = x

    def solve(self, blend: Blend, tol: float) -> OptimizeResult:
        """It starts from the last answer."""
        gain, curvature = blend.gain, self.horizon * (blend.total + blend.active)
        if curvature > 1e100:
            raise ValueError(
                f"horizon times risk_aversion is {curvature:.3g}, which would overflow"
            )
        q = -gain * self.mean
        if blend.active and self.benchmark is not None:
            q -= blend.active * self.horizon * self.risk.times(self.benchmark)
        rows = LinearConstraint(self.rows, *self.groups[2:]) if self.groups.names else None
        try:
            result = solve_qp(
                self.risk.scaled(curvature),
                q,
                self.held,
                weight=gain * self.buy,
                sell_weight=gain * self.sell,
                tiers=[[size, *(gain * rate for rate in rates)] for size, *rates in self.tiers],
                lower=self.lower,
                upper=self.upper,
                constraints=rows,
                max_turnover=self.max_turnover,
                turnover_weight=self._with_cash(np.ones(len(self.assets))),
                x0=self._last,
                tol=tol,
            )
        except InfeasibleError as error:
            names = [*self.groups.names, "max_turnover"]
            raise InfeasibleError.of([names[row] for row in error.rows], list(error.rows)) from None
        self._last, result.cap_prices = result.x, {}
        return result

    def deviation(self, x: Array, blend: Blend = VARIANCE) -> float:
        """The volatility, or the tracking error."""
        offset = x - self.benchmark if blend.active and self.benchmark is not None else x
        return float(np.sqrt(max(self.horizon * float(offset @ self.risk.times(offset)), 0.0)))

    def costs(self, x: Array) -> Array:
        """Of each coordinate's trade."""
        kinks, slopes = self._schedule
        starts, stops = (
            np.vstack([np.minimum(x, kinks[0]), kinks]),
            np.vstack([kinks, np.maximum(x, kinks[-1])]),
        )
        return (slopes * (x.clip(starts, stops) - self.held.clip(starts, stops))).sum(axis=0)

    def turnover(self, x: Array) -> float:
        return float(np.abs(x - self.held)[: len(self.assets)].sum())

    def series(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values[: len(self.assets)], self.assets, name=name)
