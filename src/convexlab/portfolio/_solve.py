"""The four objectives, each solved and certified."""

import numpy as np
from scipy.optimize import OptimizeResult

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.portfolio._caps import solver
from convexlab.portfolio._problem import TRACKING, VARIANCE, Blend, Model
from convexlab.portfolio._sharpe import best_ratio, excess_return

_MINIMA = {"min_variance": VARIANCE, "min_tracking_error": TRACKING}


def optimum(model: Model, objective: str, aversion: float) -> OptimizeResult:
    checks.one_of("objective", objective, ("utility", *_MINIMA, "max_sharpe"))
    if objective not in _MINIMA and not model.has_mean:
        raise ValueError("give either returns, or both mean and covariance")
    if objective == "min_tracking_error" and model.benchmark is None:
        raise ValueError("objective='min_tracking_error' needs a benchmark")
    if objective == "max_sharpe":
        if model.has_cash:  # cash changes no ratio, so the best one would have many answers
            model.upper[-1] = model.lower[-1] = max(model.lower[-1], min(model.upper[-1], 0.0))
        result = best_ratio(model, solver(model, 1e-3))
    else:
        result = solver(model)(_MINIMA.get(objective, Blend(1.0, aversion)))
    result.fun = value_of(model, objective, aversion, result.x)
    if model.caps or objective == "max_sharpe":
        result.optimality = result.gap / result.scale
        result.success = bool(result.optimality <= model.tol and result.violation <= 1e-9)
        result.message = (
            "The gap is within tol."
            if result.success
            else "The search for a price of risk ended above tol."
        )
    return result


def value_of(model: Model, objective: str, aversion: float, x: Array) -> float:
    if objective in _MINIMA:
        return model.deviation(x, _MINIMA[objective]) ** 2 / 2
    if objective == "max_sharpe":
        return -excess_return(model, x) / (model.deviation(x) or np.nan)
    return aversion * model.deviation(x) ** 2 / 2 + float(model.costs(x).sum() - model.mean @ x)
