"""A face, written as the index of each coordinate's piece, or FIXED for one that is at a knot."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp.products import Indices

FIXED = -1


def face_of(x: Array, knots: Array) -> Indices:
    """Return the piece that each coordinate is strictly inside, or FIXED."""
    inside = (knots[:-1] < x) & (x < knots[1:])
    return np.where(inside.any(axis=0), inside.argmax(axis=0), FIXED)


@compiled
def gains_by_entering(x: float, start: float, end: float, reduced_cost: float) -> bool:
    """Say if x is at the end of this piece from which a move into it lowers the objective."""
    entry = end if reduced_cost > 0 else start
    return start < end and x == entry
