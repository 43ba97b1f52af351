"""The efficient frontier: each point starts between its neighbours."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from convexlab.core import checks
from convexlab.portfolio._estimates import moments
from convexlab.portfolio._problem import Model
from convexlab.portfolio._result import figures
from convexlab.portfolio._solve import optimum

_SAME = 1e-7  # of the frontier's length


def frontier(
    returns: pd.DataFrame | None = None, holdings: Any = None, *, points: int = 25, **terms: Any
) -> OptimizeResult:
    """Find portfolios from the least variance to the highest return net of costs.

    Parameters
    ----------
    returns, holdings
        As for `rebalance`.
    points : int
        They are spread about evenly along the curve. A frontier that is one portfolio has one.
    **terms
        The estimates, costs and limits of `rebalance`.

    Returns
    -------
    OptimizeResult
        `table` has a row for each point, the safest first, with its `risk_aversion` and `gap`, and
        the figures that `rebalance` gives. `weights` has the same rows, and a column for each
        asset. `success` says that every point is certified.

    Examples
    --------
    >>> returns = pd.DataFrame(np.random.default_rng(0).normal(0.01, 0.05, (60, 4)))
    >>> axes = frontier(returns).table.plot(x="volatility", y="expected_return")
    """
    points = checks.count("points", points, 2)
    mean, covariance, *factors = (
        terms.pop(name, None)
        for name in ("mean", "covariance", "loadings", "specific", "factor_covariance")
    )
    if unknown := sorted(terms.keys() - inspect.signature(Model).parameters.keys()):
        raise ValueError(f"frontier takes no {unknown[0]!r}")
    model = Model(moments(returns, mean, covariance, factors), holdings, **terms)

    def solved(aversion: float) -> OptimizeResult:
        result = optimum(model, "min_variance" if aversion == np.inf else "utility", aversion)
        result.update(figures(model, result.x), risk_aversion=aversion)
        return result

    found = _filled([solved(np.inf), solved(0.0)], points, solved, model)
    columns = ["risk_aversion", *figures(model, model.held), "gap"]
    success, n = all(each.success for each in found), len(model.assets)
    return OptimizeResult(
        table=pd.DataFrame([[each[name] for name in columns] for each in found], columns=columns),
        weights=pd.DataFrame([each.x[:n] for each in found], columns=model.assets),
        success=success,
        message="Every gap is within tol." if success else "Some points are not certified.",
    )


def _filled(
    found: list[OptimizeResult],
    points: int,
    solved: Callable[[float], OptimizeResult],
    model: Model,
) -> list[OptimizeResult]:
    """Split the longest chord, at the aversion that its own slope gives."""

    def place(point: OptimizeResult) -> np.ndarray:
        return np.array([point.volatility, point.expected_return - point.cost])

    spans = np.abs(place(found[1]) - place(found[0]))
    if (spans <= _SAME * np.abs(place(found[0]))).any():
        return found[1:] if spans[0] <= _SAME * found[0].volatility else found[:1]

    def chord(first: OptimizeResult, second: OptimizeResult) -> float:
        return float(np.hypot(*(place(second) - place(first)) / spans))

    lengths = [chord(*found)]
    while len(found) < points and max(lengths) > _SAME:
        safer, bolder = found[(k := int(np.argmax(lengths))) : k + 2]
        rise, spread = (
            place(bolder)[1] - place(safer)[1],
            bolder.volatility**2 - safer.volatility**2,
        )
        model.start_from((safer.x + bolder.x) / 2)
        middle = solved(max(2 * rise / spread, 0.0)) if spread > 0 else bolder
        if min(halves := [chord(safer, middle), chord(middle, bolder)]) <= _SAME:
            lengths[k] = 0.0
        else:
            found.insert(k + 1, middle)
            lengths[k : k + 1] = halves
    return found
