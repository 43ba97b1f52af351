"""Compact convex sets over which a linear function is easy to minimise."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog

from convexlab._core import checks
from convexlab._core.checks import Array

_SLACK = 1e-9  # relative; points on a boundary are rarely on it to the last bit


class Domain(ABC):
    """Subclass this for a set of your own, and set `center` to any point of it."""

    center: Array

    @abstractmethod
    def minimize_linear(self, slope: Array) -> Array:
        """Return a point of the set that minimises ``slope @ x``."""

    @abstractmethod
    def contains(self, x: Array) -> bool:
        """Say whether `x` is in the set, rounding aside."""


class Box(Domain):
    """``lower <= x <= upper``; one of the two may be a scalar."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self._lower, self._upper = map(
            np.atleast_1d, checks.interval(lower, upper, allow_inf=False)
        )
        self.center = (self._lower + self._upper) / 2

    def minimize_linear(self, slope: Array) -> Array:
        return np.where(slope > 0, self._lower, np.where(slope < 0, self._upper, self.center))

    def contains(self, x: Array) -> bool:
        slack = _SLACK * np.maximum(np.abs(self._lower), np.abs(self._upper))
        return bool((x >= self._lower - slack).all() and (x <= self._upper + slack).all())


class Simplex(Domain):
    """The non-negative vectors of length `n` that sum to 1."""

    def __init__(self, n: int) -> None:
        self.center = np.full(checks.count("n", n, 1), 1 / max(n, 1))

    def minimize_linear(self, slope: Array) -> Array:
        vertex = np.zeros(self.center.size)
        vertex[np.argmin(slope)] = 1.0
        return vertex

    def contains(self, x: Array) -> bool:
        return bool(x.min() >= -_SLACK and abs(x.sum() - 1) <= _SLACK)


class _Ball(Domain):
    _order: int

    def __init__(self, center: ArrayLike, radius: float = 1.0) -> None:
        self.center = checks.vector("center", center)
        self._radius = checks.positive("radius", radius, allow_zero=True)

    def contains(self, x: Array) -> bool:
        slack = _SLACK * (self._radius + np.abs(self.center).max())
        return bool(np.linalg.norm(x - self.center, self._order) <= self._radius + slack)


class L1Ball(_Ball):
    """``sum(abs(x - center)) <= radius``."""

    _order = 1

    def minimize_linear(self, slope: Array) -> Array:
        vertex, steepest = self.center.copy(), np.argmax(np.abs(slope))
        vertex[steepest] -= self._radius * np.sign(slope[steepest])
        return vertex


class L2Ball(_Ball):
    """``norm(x - center) <= radius``."""

    _order = 2

    def minimize_linear(self, slope: Array) -> Array:
        return self.center - self._radius / (np.linalg.norm(slope) or 1.0) * np.asarray(slope)


class Polytope(Domain):
    """``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and ``lower <= x <= upper``, solved by HiGHS.

    The set must be bounded. Unlike in `scipy.optimize.linprog`, x is free by default.
    """

    def __init__(
        self,
        A_ub: ArrayLike | None = None,
        b_ub: ArrayLike | None = None,
        A_eq: ArrayLike | None = None,
        b_eq: ArrayLike | None = None,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        self._rows = _rows("ub", A_ub, b_ub) | _rows("eq", A_eq, b_eq)
        widths = {value.shape[1] for value in self._rows.values() if value.ndim == 2}
        if len(widths) != 1:
            raise ValueError("give A_ub or A_eq, and if both, with the same number of columns")
        n = widths.pop()
        self._lower = checks.per_coordinate("lower", lower, n, allow_inf=True)
        self._upper = checks.per_coordinate("upper", upper, n, allow_inf=True)
        # n + 1 directions that span positively: the set is bounded if it is along all of them.
        extremes = [self.minimize_linear(slope) for slope in [*np.eye(n), -np.ones(n)]]
        self.center = np.mean(extremes, axis=0)

    def minimize_linear(self, slope: Array) -> Array:
        # HiGHS's tolerances are absolute, so that a small slope would count as none.
        cost = np.asarray(slope) / (np.abs(slope).max() or 1.0)
        bounds = np.column_stack([self._lower, self._upper])
        result = linprog(cost, bounds=bounds, method="highs", **self._rows)
        if result.status != 0:
            cause = {2: "is empty", 3: "is unbounded"}.get(result.status, result.message)
            raise ValueError(f"the polytope {cause}")
        return result.x

    def contains(self, x: Array) -> bool:
        slack = 100 * _SLACK  # HiGHS's own feasibility tolerance
        inside = (np.maximum(self._lower - x, x - self._upper) <= slack * (1 + np.abs(x))).all()
        for kind, fold in (("ub", np.positive), ("eq", np.abs)):
            if f"A_{kind}" in self._rows:
                A, b = self._rows[f"A_{kind}"], self._rows[f"b_{kind}"]
                inside &= (fold(A @ x - b) <= slack * (1 + np.abs(A) @ np.abs(x))).all()
        return bool(inside)


def _rows(kind: str, A: ArrayLike | None, b: ArrayLike | None) -> dict[str, Any]:
    if A is None and b is None:
        return {}
    if A is None or b is None:
        raise ValueError(f"A_{kind} and b_{kind} must be given together")
    matrix = checks.matrix(f"A_{kind}", A).copy()
    return {f"A_{kind}": matrix, f"b_{kind}": checks.vector(f"b_{kind}", b, len(matrix))}
