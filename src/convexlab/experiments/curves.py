"""Thinning and fitting convergence curves."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def thinned(length: int, points: int = 120) -> NDArray[np.intp]:
    """Indices into a curve, spaced to draw well on a linear and on a logarithmic axis."""
    spaced = np.r_[np.geomspace(1, length, points // 2), np.linspace(1, length, points // 2)]
    return np.unique(spaced.round().astype(np.intp)) - 1


def line_fit(x: ArrayLike, y: ArrayLike) -> tuple[float, float]:
    """Return the least-squares slope and R^2."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    return float(np.polyfit(x, y, 1)[0]), float(np.corrcoef(x, y)[0, 1] ** 2)
