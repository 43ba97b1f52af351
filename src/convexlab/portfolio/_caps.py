"""Caps on volatility and tracking error: a search for the price at which each is just met."""

import contextlib
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import OptimizeResult, brentq

from convexlab.portfolio._problem import Blend, Model
from convexlab.simplex import InfeasibleError

Solve = Callable[[Blend], OptimizeResult]

_WITHIN, _GROWTH, _MOST_GROWTHS = 1e-9, 8.0, 25


def solver(model: Model, accuracy: float = 1.0) -> Solve:
    """With two caps, the search for one runs inside that for the other."""
    inner = accuracy * (1e-3 if model.caps else 1.0)
    solve: Solve = partial(model.solve, tol=max(inner * model.tol, min(model.tol, 1e-13)))
    for depth, name in enumerate(model.caps, 1 - len(model.caps)):
        solve = partial(_capped, model, solve, name, accuracy * model.tol * 10.0 ** (2 * depth))
    return solve


def _capped(model: Model, solve: Solve, name: str, tol: float, blend: Blend) -> OptimizeResult:
    """The Lagrangian's gap, plus the price of the room that is left, bounds the error."""
    (cap, term), free = model.caps[name], solve(blend)
    if model.deviation(free.x, term) <= cap * (1 + _WITHIN):
        return free
    best = None

    def excess(price: float) -> float:
        nonlocal best
        result = solve(blend.plus(price, term)) if price else free
        deviation = model.deviation(result.x, term)
        if deviation <= cap * (1 + _WITHIN):
            result.gap += price * abs(cap**2 - deviation**2) / 2
            result.scale = min(result.scale, max(free.scale, price * cap**2))
            result.cap_prices[name] = price * cap
            best = result if best is None or result.gap < best.gap else best
            if best.gap <= tol * best.scale:
                raise StopIteration
        return deviation / cap - 1

    with contextlib.suppress(StopIteration):
        low, high = 0.0, free.scale / model.deviation(free.x, term) ** 2
        for growth in range(_MOST_GROWTHS):
            if excess(high) <= 0:
                brentq(excess, low, high, xtol=1e-300, maxiter=60, disp=False)
                break
            if growth == 1:
                _require_room(model, solve(term), name)
            low, high = high, _GROWTH * high
    if best is None:
        free.update(gap=np.inf, violation=model.deviation(free.x, term) / cap - 1)
    return free if best is None else best


def _require_room(model: Model, safest: OptimizeResult, name: str) -> None:
    cap, term = model.caps[name]
    least = model.deviation(safest.x, term)
    if least**2 - 2 * safest.gap > cap**2 * (1 + 2 * _WITHIN):
        prices = dict(zip(model.groups.names, safest.multipliers, strict=True))
        prices |= {"max_turnover": safest.turnover_multiplier, **safest.cap_prices}
        error = InfeasibleError.of([name, *(other for other in prices if prices[other])], [])
        error.args = (f"{error}; the least that it can be is {least:.4g}",)
        raise error
