"""The problems on the eight assets of `markets`, stated independently for cvxpy."""

import cvxpy as cp
import numpy as np

from portfolio.markets import BENCHMARK, COST, COVARIANCE, GROUPS, HELD, HORIZON, MEAN


class Program:
    """The weights are multiplied by a variable `scale`, so that a ratio is convex too."""

    def __init__(self, limits):
        self.weights = weights = cp.Variable(8, nonneg=True)
        self.scale = scale = cp.Variable(nonneg=True)
        cash = cp.Variable()

        root = np.linalg.cholesky(HORIZON * COVARIANCE).T
        turnover = cp.norm1(weights - scale * HELD.to_numpy())
        self.volatility = cp.norm(root @ weights)
        self.tracking_error = cp.norm(root @ (weights - scale * BENCHMARK.to_numpy()))
        self.cash_return = HORIZON * limits.get("cash_return", 0)
        gross_return = HORIZON * MEAN.to_numpy() @ weights + self.cash_return * cash
        self.net_return = gross_return - COST * turnover

        least_cash, most_cash = limits.get("cash_limits", (0, 0))
        self.budget = [
            cp.sum(weights) + cash == scale,
            cash >= least_cash * scale,
            cash <= most_cash * scale,
        ]
        capped = {
            "max_turnover": turnover,
            "max_volatility": self.volatility,
            "max_tracking_error": self.tracking_error,
        }
        self.limits = [capped[name] <= limits[name] * scale for name in capped if name in limits]
        if "groups" in limits:
            self.limits += [
                cp.sum(weights[:3]) >= 0.4 * scale,
                weights[7] >= 0.05 * scale,
                weights[7] <= 0.1 * scale,
                GROUPS["beta"].to_numpy() @ weights <= 0.95 * scale,
            ]

    def optimum(self, objective):
        """Return what `rebalance` calls `fun`, at its default risk aversion of 5."""
        if objective == "max_sharpe":
            shortfall = self.cash_return * self.scale - self.net_return
            return self._minimum(shortfall, [self.volatility <= 1])
        goals = {
            "utility": 5 * self.volatility**2 / 2 - self.net_return,
            "min_variance": self.volatility**2 / 2,
            "min_tracking_error": self.tracking_error**2 / 2,
        }
        return self._minimum(goals[objective], [self.scale == 1])

    def highest_net_return(self, volatility):
        return -self._minimum(-self.net_return, [self.scale == 1, self.volatility <= volatility])

    def evaluate_at(self, weights):
        self.weights.value = weights
        self.scale.value = 1.0

    def _minimum(self, goal, constraints):
        problem = cp.Problem(cp.Minimize(goal), self.budget + self.limits + constraints)
        return problem.solve(cp.CLARABEL)
