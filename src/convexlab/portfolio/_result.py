"""What a user wants to know about a set of weights."""

import numpy as np
from scipy.optimize import OptimizeResult

from convexlab.core.checks import Array
from convexlab.portfolio._problem import TRACKING, Model

_WITHIN, _FEW = 1e-9, 10

# A limit's value, with its lower and upper ends.
Standing = tuple[float, float, float]


def figures(model: Model, x: Array) -> dict[str, float]:
    return {
        "expected_return": float(model.mean @ x) if model.has_mean else np.nan,
        "volatility": model.deviation(x),
        "tracking_error": np.nan if model.benchmark is None else model.deviation(x, TRACKING),
        "turnover": model.turnover(x),
        "cost": float(model.costs(x).sum()),
        "cash": float(x[-1]) if model.has_cash else 0.0,
    }


def standings(model: Model, x: Array) -> dict[str, Standing]:
    names, _, low, high = model.groups
    found = dict(zip(names, zip(model.rows @ x, low, high, strict=True), strict=True))
    if model.max_turnover is not None:
        found["max_turnover"] = model.turnover(x), -np.inf, model.max_turnover
    return found | {
        name: (model.deviation(x, term), -np.inf, cap) for name, (cap, term) in model.caps.items()
    }


def binding(model: Model, result: OptimizeResult) -> dict[str, float]:
    """The limits that the answer rests against, each with its multiplier."""
    prices = dict(zip(model.groups.names, result.multipliers.tolist(), strict=True))
    prices |= {"max_turnover": result.turnover_multiplier, **result.cap_prices}
    return {
        name: prices.get(name, 0.0)
        for name, (value, low, high) in standings(model, result.x).items()
        if min(value - low, high - value) <= 1e-6 * max(abs(value), 1e-3)
    }


def at_bounds(model: Model, x: Array) -> list[object]:
    """A weight of zero or one is at no limit that anyone set."""
    held_back = ((x == model.upper) & (x != 1)) | ((x == model.lower) & (x != 0))
    held_back[len(model.assets) :] &= x[-1] != 0
    names = [*model.assets, "cash"]
    return [names[i] for i in np.flatnonzero(held_back)]


def broken(model: Model, x: Array) -> dict[str, float]:
    """By how much, for the weights after rounding."""
    found = {
        name: max(low - value, value - high)
        for name, (value, low, high) in standings(model, x).items()
    }
    names, beyond = [*model.assets, "cash"], np.maximum(model.lower - x, x - model.upper)
    found |= {f"the weight of {names[i]}": beyond[i] for i in np.flatnonzero(beyond > 0)}
    return {name: float(excess) for name, excess in found.items() if excess > _WITHIN}


def concentration(model: Model, x: Array) -> str:
    """A caution, if the trades have put most of the money into few of the assets."""
    n = len(model.assets)
    before, after = (np.abs(w[:n]).sum() ** 2 / (w[:n] @ w[:n] or np.nan) for w in (model.held, x))
    if not after < min(n / 2, _FEW) or before <= after:
        return ""
    return (
        f"The answer is concentrated, like {after:.1f} equal holdings among {n} assets. Sample "
        "means are mostly noise: limit the weights, give expected returns, or minimise the "
        "variance."
    )
