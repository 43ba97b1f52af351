"""The result of `rebalance`, built once from the audit."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.core.checks import Array
from convexlab.portfolio._audit import Audit, OrderAudit
from convexlab.portfolio._problem import FEASIBILITY_TOLERANCE, MAX_LEVERAGE_HELD, Problem
from convexlab.portfolio._terms import OBJECTIVES_WITH_RETURNS

# A portfolio that is spread like this many equal holdings draws no caution, however many assets
# there were to choose from. The value is a judgement: a larger one would caution more often.
_ENOUGH_HOLDINGS = 10


class PortfolioResult(OptimizeResult):
    """A result that can be printed when no limit binds. SciPy's fails on an empty dict."""

    def __repr__(self) -> str:
        shown = {
            name: str(value) if isinstance(value, dict) else value for name, value in self.items()
        }
        return repr(OptimizeResult(shown))


def build_result(problem: Problem, audit: Audit, *, has_sample_means: bool) -> OptimizeResult:
    """Return every field that the docstring of `rebalance` lists."""
    x = audit.x
    caution = ""
    if has_sample_means and problem.objective in OBJECTIVES_WITH_RETURNS:
        caution = _concentration_caution(problem, x)
    sentences = [
        audit.message,
        _order_remark(audit.orders),
        problem.remark,
        _debt_remark(problem),
        caution,
    ]

    return PortfolioResult(
        success=audit.success,
        message=" ".join(sentence for sentence in sentences if sentence),
        x=problem.without_cash(x),
        fun=audit.fun,
        gap=audit.gap,
        scale=audit.scale,
        nit=audit.nit,
        optimality=audit.gap / audit.scale,
        violation=audit.violation,
        multipliers=np.array([audit.binding.get(name, 0.0) for name in problem.groups.names]),
        turnover_multiplier=audit.binding.get("max_turnover", 0.0),
        **audit.figures._asdict(),
        weights=pd.Series(problem.without_cash(x), problem.assets, name="weight"),
        trades=pd.Series(problem.without_cash(x - problem.held), problem.assets, name="trade"),
        binding=audit.binding,
        at_bounds=audit.at_bounds,
        caution=caution,
        **_order_fields(audit.orders),
    )


def _order_fields(orders: OrderAudit | None) -> dict[str, Any]:
    if orders is None:
        return {}
    return {
        "orders": orders.table,
        "cash_left": orders.cash_left,
        "order_distance": orders.distance,
        "order_loss": orders.loss,
        "order_breaches": orders.breaches,
    }


def _order_remark(orders: OrderAudit | None) -> str:
    if orders is not None and orders.breaches:
        return "Whole shares and their costs cross some limits: see order_breaches."
    return ""


def _debt_remark(problem: Problem) -> str:
    """Point out holdings that borrow too much, since they may not be weights at all."""
    total = 1 - problem.cash_held
    if problem.cash_held < min(problem.least_cash, 0.0) - FEASIBILITY_TOLERANCE:
        return f"The holdings sum to {total:g}, so they borrow beyond cash_limits."
    if total > MAX_LEVERAGE_HELD:
        return f"The holdings sum to {total:g}, and were read as weights, not as per cent or money."
    return ""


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
