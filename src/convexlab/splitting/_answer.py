"""What both solvers give the gate out: the point, its objective and feasibility, and advice."""

from typing import Any

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING, TINY
from convexlab.splitting._conditioning import column_levels, main_block
from convexlab.splitting._functions import Function
from convexlab.splitting._optimality import Optimality, Point, RunSizes, term_sizes
from convexlab.splitting._smooth import Smooth

# From these levels on, of a column and of the point, a level is the likely cause of a failure.
_HARMFUL_LEVEL_OF_COLUMN = 100.0
_HARMFUL_LEVEL_OF_POINT = 1e6

# A point that rounding has put outside a domain is moved by this share of its largest entry.
_INWARD_MOVE = 2 * ROUNDING

# The sizes of a row's terms are estimates, so the gate out allows this many times as much.
_FEASIBILITY_MARGIN = 10.0


def objective(f: Function | Smooth, g: Function | Smooth, A: Any, z: Array, x: Array) -> float:
    """Return f(x) + g(A x), where z stands in for entries of A x outside the domain of g."""
    return f.value(x) + g._value_or_at(A @ x, z)


def is_feasible(g: Function | Smooth, A: Any, z: Array, tol: float, x: Array) -> bool:
    """Say whether A x lies in the domain of g, or as near to z as `tol` and rounding allow."""
    image = A @ x
    if g._trial_value(image) < np.inf:
        return True
    sizes = term_sizes(A, x) + np.abs(image) + np.abs(z)
    largest_terms = term_sizes(A, np.full(x.size, np.abs(x).max())) + np.abs(z).max()
    allowed = tol * sizes + _INWARD_MOVE * largest_terms + np.sqrt(TINY)
    return bool((np.abs(image - z) <= _FEASIBILITY_MARGIN * allowed).all())


def within_domains(f: Function | Smooth, g: Function | Smooth, A: Any, point: Point) -> Point:
    """Return the point, moved a few last places inwards if a user's projection has rounded out."""
    x, z, y = point
    return Point(_moved_inwards(f, x, -(A.T @ y)), _moved_inwards(g, z, y), y)


def _moved_inwards(function: Function | Smooth, v: Array, subgradient: Array) -> Array:
    """At the edge of the domain, the subgradient points outwards."""
    if function._trial_value(v) != np.inf or not subgradient.any():
        return v
    moved = v - _INWARD_MOVE * np.abs(v).max() * subgradient / np.abs(subgradient).max()
    return moved if function._trial_value(moved) < np.inf else v


def advice_on_levels(test: Optimality, point: Point, run: RunSizes) -> str:
    """Say which level may have kept a run from success."""
    levels = column_levels(test.A, main_block(test.g, point.z.size))
    column = int(levels.argmax())
    if levels[column] > _HARMFUL_LEVEL_OF_COLUMN:
        return (
            f"The entries of column {column} of A are about {levels[column]:.0e} times their "
            "spread. Subtract the level from such columns, and let a column of ones take it up or, "
            "on a simplex, subtract it from the data too."
        )
    level = test.level(point, run)
    if level > _HARMFUL_LEVEL_OF_POINT:
        return (
            f"The entries of x or A @ x are about {level:.0e} times their distance from the data. "
            "If the data stand on a level, subtract it, and add it to the answer."
        )
    return remark_on_rounding(test, point, run)


def remark_on_rounding(test: Optimality, point: Point, run: RunSizes) -> str:
    """Say if the whole misfit is so small that it cannot be told from an exact fit's rounding."""
    point = point._replace(z=test.A @ point.x)
    misfit = np.abs(test.misfit_near_rounding(point, run)).max()
    if not misfit or misfit < test.details(point, run)[1].misfit.max():
        return ""
    size = max(np.abs(point.z).max(), term_sizes(test.A, point.x).max())
    return (
        f"The misfit of A @ x, {misfit:.1e}, is near the rounding of terms of about {size:.1e}. If "
        "a misfit of that size matters, subtract the data's level, and add it to the answer."
    )
