"""Thinning and fitting convergence curves."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def thinned(length: int, points: int = 120) -> NDArray[np.intp]:
    """Return at most ``points`` indices into a curve, which draw well on linear and log axes."""
    logarithmic = np.geomspace(1, length, points // 2)
    linear = np.linspace(1, length, points // 2)
    iterations = np.concatenate([logarithmic, linear]).round().astype(np.intp)
    return np.unique(iterations) - 1


def line_fit(x: ArrayLike, y: ArrayLike) -> tuple[float, float]:
    """Return the slope of the least-squares line through the points, and its R^2."""
    x = np.asarray(x, float)
    y = np.asarray(y, float)
    slope, _ = np.polyfit(x, y, deg=1)
    correlation = np.corrcoef(x, y)[0, 1]
    return float(slope), float(correlation**2)
