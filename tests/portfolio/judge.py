"""Any portfolio problem stated independently for cvxpy, and the verdict on our answer to it."""

import warnings

import cvxpy as cp
import numpy as np
import pandas as pd

from convexlab.portfolio import frontier, rebalance

RIGHT = "right"
RIGHTLY_REFUSED = "rightly refused"
UNSOLVED = "unsolved"
WRONG = "wrong"
UNDECIDED = "undecided"  # cvxpy reached no accurate answer to compare with
VERDICTS = [RIGHT, RIGHTLY_REFUSED, UNSOLVED, WRONG, UNDECIDED]

# Clarabel is asked for these accuracies in turn, until it reports one as reached.
ORACLE_TOLERANCES = [1e-10, 1e-9, 1e-8]

# What an answer may miss a limit by, and the optimum by. Yearly returns are about 0.1.
LIMIT_TOLERANCE = 1e-8
RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 2e-8

# At the end of a frontier, an error in one goal can move the other by about its square root.
DOMINANCE_TOLERANCE = 2e-4

# The best ratio is sought among portfolios with at least this share of our answer's volatility.
# Without a floor, cvxpy's variables would be unbounded whenever all cash is allowed.
MIN_VOLATILITY_SHARE = 1e-3


class UndecidedError(Exception):
    """cvxpy reports no accurate solution."""


class Model:
    """All weights and limits are multiplied by `scale`. As a variable, it makes a ratio convex."""

    def __init__(self, case, scale=1.0):
        terms = case.terms
        n = len(case.mean)
        horizon = terms.get("horizon", 1)
        self.root = np.sqrt(horizon) * case.root
        self.weights = weights = cp.Variable(n)
        self.cash = cp.Variable()

        trades = weights - scale * _vector(terms.get("holdings", 0), n)
        self.cost = _cost(terms, trades, scale)
        cash_return = horizon * terms.get("cash_return", 0)
        self.net_return = horizon * case.mean @ weights + cash_return * self.cash - self.cost
        self.excess_return = self.net_return - cash_return * scale
        self.risks = self.root @ weights
        self.active_risks = self.root @ (weights - scale * _vector(terms.get("benchmark", 0), n))

        # Each limit under the name by which a breach is reported.
        self.limits = {}
        lower = _vector(terms.get("lower", 0), n)
        upper = _vector(terms.get("upper", 1), n)
        self.bounds = _between(weights, lower, upper, scale)
        self.has_cash = "cash_return" in terms or "cash_limits" in terms
        cash_limits = terms.get("cash_limits", (0, int(self.has_cash)))
        self.limits["the weight of cash"] = _between(self.cash, *cash_limits, scale)
        for name, ends in terms.get("group_limits", {}).items():
            groups = terms["groups"]
            row = groups[name] if name in groups else groups["sector"] == name
            self.limits[name] = _between(row.to_numpy(float) @ weights, *ends, scale)
        capped = {
            "max_turnover": cp.norm1(trades),
            "max_gross": cp.norm1(weights),
            "max_volatility": cp.norm(self.risks),
            "max_tracking_error": cp.norm(self.active_risks),
        }
        for name in capped.keys() & terms.keys():
            self.limits[name] = [capped[name] <= terms[name] * scale]
        self.constraints = [cp.sum(weights) + self.cash == scale, *self.bounds]
        for name in sorted(self.limits):
            self.constraints += self.limits[name]

    def goal(self, objective, risk_aversion=5.0):
        """Return what `rebalance` calls `fun`. The ratio can be evaluated, but not minimised."""
        if objective == "min_variance":
            return cp.sum_squares(self.risks) / 2
        if objective == "min_tracking_error":
            return cp.sum_squares(self.active_risks) / 2
        if objective == "max_sharpe":
            return -self.excess_return / cp.norm(self.risks)
        return risk_aversion * cp.sum_squares(self.risks) / 2 - self.net_return

    def minimum(self, goal, *constraints):
        """Return the least value of the goal, which is infinite if the limits conflict."""
        problem = cp.Problem(cp.Minimize(goal), [*self.constraints, *constraints])
        for tol in ORACLE_TOLERANCES:
            try:
                with warnings.catch_warnings(action="ignore"):  # the status says the same
                    problem.solve(cp.CLARABEL, tol_gap_abs=tol, tol_gap_rel=tol, tol_feas=tol)
            except cp.SolverError:
                continue
            if problem.status == cp.INFEASIBLE:
                return np.inf
            if problem.status == cp.OPTIMAL:
                return problem.value + _gain_from_breaches(problem)
        raise UndecidedError

    def evaluate_at(self, weights, cash):
        self.weights.value = np.asarray(weights)
        self.cash.value = cash


def verdict_on(case):
    """Solve the case, and return one of `VERDICTS` with its reason."""
    try:
        return _verdict_on(case)
    except UndecidedError:
        return UNDECIDED, ""


def _verdict_on(case):
    try:
        if case.goal == "frontier":
            result = frontier(points=4, **case.terms)
        else:
            result = rebalance(objective=case.goal, **case.terms)
    except ValueError as error:
        return RIGHTLY_REFUSED if _is_true(str(error), case) else WRONG, str(error)
    if not result.success:
        return UNSOLVED, result.message

    faults = _frontier_faults if case.goal == "frontier" else _portfolio_faults
    fault = next(faults(case, result), "")
    return WRONG if fault else RIGHT, fault


def _is_true(refusal, case):
    model = Model(case)
    if "infeasible" in refusal:
        return model.minimum(0) == np.inf
    if "no portfolio earns more than cash" in refusal:
        return -model.minimum(-model.excess_return) < ABSOLUTE_TOLERANCE
    if "without risk" in refusal:
        return -model.minimum(-model.excess_return, model.risks == 0) > ABSOLUTE_TOLERANCE
    return False


def _portfolio_faults(case, result):
    model = Model(case)
    goal = model.goal(case.goal, case.terms.get("risk_aversion", 5.0))
    model.evaluate_at(result.weights, result.cash)
    if _is_broken(model.constraints):
        yield "a limit is broken"
    if _exceeds(result.fun, goal.value) or _exceeds(goal.value, result.fun):
        yield f"fun is {result.fun}, but the weights give {goal.value}"
    if "orders" in result:
        yield from _order_faults(case, model, result)

    if case.goal == "max_sharpe":
        optimum = -best_ratio(case, result.volatility)
    else:
        optimum = model.minimum(goal)
    if optimum == np.inf:
        raise UndecidedError  # the weights show that cvxpy is mistaken
    if _exceeds(result.fun, optimum):
        yield f"fun is {result.fun}, but {optimum} is possible"


def best_ratio(case, typical_volatility):
    """Return the best Sharpe ratio, by scaling each portfolio to one volatility."""
    scale = cp.Variable(nonneg=True)
    model = Model(case, scale)
    return -model.minimum(
        -model.excess_return / typical_volatility,
        cp.norm(model.risks / typical_volatility) <= 1,
        scale <= 1 / MIN_VOLATILITY_SHARE,
    )


def _order_faults(case, model, result):
    terms = case.terms
    n = len(case.mean)
    held = _vector(terms.get("holdings", 0), n)
    weights = held + (result.orders["shares"] * terms["prices"]).to_numpy() / terms["value"]
    model.evaluate_at(weights, 0.0)
    cash = 1 - weights.sum() - model.cost.value
    model.evaluate_at(weights, cash)

    if abs(cash - result.cash_left / terms["value"]) > LIMIT_TOLERANCE:
        yield "the money does not add up"
    named = result.order_breaches
    for name, constraints in model.limits.items():
        is_spare_cash = name == "the weight of cash" and not model.has_cash
        if _is_broken(constraints) and name not in named and not is_spare_cash:
            yield f"the orders break {name} in silence"
    if _is_broken(model.bounds) and not any("the weight of asset" in name for name in named):
        yield "the orders break a bound in silence"
    if not model.has_cash and cash < -LIMIT_TOLERANCE:
        yield "the orders spend more than there is"


def _frontier_faults(case, result):
    model = Model(case)
    table = result.table
    net_returns = (table["expected_return"] - table["cost"]).to_numpy()
    if (np.diff(net_returns) <= 0).any() or (np.diff(table["volatility"]) <= 0).any():
        yield "one point dominates another"

    for point, weights in zip(table.itertuples(), result.weights.to_numpy(), strict=True):
        model.evaluate_at(weights, point.cash)
        if _is_broken(model.constraints):
            yield f"point {point.Index} breaks a limit"
        if 0 < point.Index < len(table) - 1:
            goal = model.goal("utility", point.risk_aversion) / max(point.risk_aversion, 1)
            if _exceeds(goal.value, model.minimum(goal)):
                yield f"point {point.Index} is not efficient"

    # Each end is the best in one goal, and among its ties the best in the other.
    if _exceeds(table["volatility"].iloc[0] ** 2 / 2, model.minimum(model.goal("min_variance"))):
        yield "a safer portfolio exists"
    if _exceeds(-net_returns[-1], model.minimum(-model.net_return)):
        yield "a portfolio of higher return exists"
    as_safe = model.risks == model.root @ result.weights.iloc[0].to_numpy()
    if -model.minimum(-model.net_return, as_safe) > net_returns[0] + DOMINANCE_TOLERANCE:
        yield "the safest point is dominated"
    as_bold = model.net_return >= net_returns[-1]
    least_volatility = model.minimum(cp.norm(model.risks), as_bold)
    if least_volatility < table["volatility"].iloc[-1] - DOMINANCE_TOLERANCE:
        yield "the boldest point is dominated"


def _cost(terms, trades, scale):
    """Return the cost of the trades, as a first rate and a surcharge for each tier."""
    n = trades.size
    buy = _vector(terms.get("cost", 0.001), n)
    sell = _vector(terms.get("sell_cost", buy), n)
    cost = buy @ cp.pos(trades) + sell @ cp.neg(trades)
    for size, *rates in terms.get("tiers", ()):
        cost += (rates[0] - buy) @ cp.pos(trades - size * scale)
        cost += (rates[-1] - sell) @ cp.neg(trades + size * scale)
        buy = np.full(n, rates[0])
        sell = np.full(n, rates[-1])
    return cost


def _between(value, low, high, scale):
    constraints = []
    if low is not None and np.array_equal(low, high):
        return [value == low * scale]
    if low is not None and np.isfinite(low).all():
        constraints.append(value >= low * scale)
    if high is not None and np.isfinite(high).all():
        constraints.append(value <= high * scale)
    return constraints


def _vector(value, n):
    return value.to_numpy() if isinstance(value, pd.Series) else np.full(n, value, float)


def _gain_from_breaches(problem):
    """Return what cvxpy's value owes to its own tiny breaches, which counts where limits touch.

    There the gain grows like the square root of a breach, and so is twice the multiplier times it.
    """
    gains = [np.sum(np.abs(each.dual_value) * each.violation()) for each in problem.constraints]
    return 2 * sum(gains)


def _is_broken(constraints):
    return any(np.max(each.violation()) > LIMIT_TOLERANCE for each in constraints)


def _exceeds(value, other):
    return value > other + RELATIVE_TOLERANCE * abs(other) + ABSOLUTE_TOLERANCE
