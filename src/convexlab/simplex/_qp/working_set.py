"""The problem in some of its coordinates, and the state that the algorithms on it share."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp.hessian import Hessian
from convexlab.simplex._qp.products import Indices, Parts

# Copying a block of Q does not pay if the block keeps more than this share of the coordinates.
_LARGEST_SHARE_COPIED = 0.8


class Arrays(NamedTuple):
    """A working set in the form that compiled code takes."""

    parts: Parts
    metric: Array
    knots: Array
    slopes: Array
    x: Array
    gradient: Array


@dataclass(slots=True)
class WorkingSet:
    """The problem in some of its coordinates, while the others are held where they are.

    The algorithms change `x` and `gradient` in place.
    """

    hessian: Hessian
    metric: Array  # a positive stand-in for diag(Q), in whose units steps and ridges are measured
    knots: Array
    slopes: Array
    x: Array
    gradient: Array
    index: Indices | None = None  # the coordinates' places in the whole problem; None for all

    def arrays(self, hessian: Hessian) -> Arrays:
        """Return the set for compiled code, with Q in the form of `hessian`."""
        return Arrays(hessian.parts, self.metric, self.knots, self.slopes, self.x, self.gradient)

    def near_moving(self, multiplier: float, margin: float) -> "WorkingSet":
        """Return the subset that `could_move` finds, or this set if that is not worth a copy."""
        if margin == np.inf:
            return self
        keep = could_move(self.x, self.gradient, self.knots, self.slopes, multiplier, margin)
        # Under the budget, one coordinate cannot move alone.
        if keep.size < 2 or keep.size > _LARGEST_SHARE_COPIED * self.x.size:
            return self
        return WorkingSet(
            self.hessian.block(keep),
            self.metric[keep],
            self.knots.take(keep, axis=1),
            self.slopes.take(keep, axis=1),
            self.x[keep],
            self.gradient[keep],
            index=keep if self.index is None else self.index[keep],
        )

    def update_from(self, part: "WorkingSet") -> None:
        """Copy the x of a subset back into this set, which must be the whole problem."""
        if part is not self:
            self.x[part.index] = part.x


@dataclass(slots=True)
class Progress:
    """What carries over from one algorithm to the next in a run without limits."""

    max_iter: int
    is_warm: bool
    work_ratio: float  # what gradient steps may spend, as a multiple of an exact finish's cost
    nit: int = 0
    step: float = 1.0  # the latest spectral step
    multiplier: float = 0.0  # the latest estimate of the budget's multiplier
    margin: float = np.inf  # a fixed coordinate with a larger reduced cost is taken to stay fixed
    target: float = 0.0  # the residual at which the present round ends
    target_share: float | None = None  # that, as a share of the gap that counts as success
    needs_proximal_points: bool = False

    @property
    def steps_left(self) -> int:
        return self.max_iter - self.nit


@compiled
def could_move(
    x: Array, gradient: Array, knots: Array, slopes: Array, multiplier: float, margin: float
) -> Indices:
    """Return the coordinates that could gain by moving if their gradient changed by `margin`."""
    is_loose = np.zeros(x.size, np.bool_)
    for j in range(slopes.shape[0]):
        starts = knots[j]
        ends = knots[j + 1]
        slope = slopes[j]
        for i in range(x.size):
            reduced_cost = gradient[i] + slope[i] - multiplier
            may_rise = (x[i] < ends[i]) & (reduced_cost <= margin)
            may_fall = (x[i] > starts[i]) & (reduced_cost >= -margin)
            is_loose[i] |= (starts[i] < ends[i]) & (may_rise | may_fall)

    # This is np.flatnonzero, which is slow to compile.
    found = np.empty(x.size, np.int64)
    count = 0
    for i in range(x.size):
        found[count] = i
        count += 1 if is_loose[i] else 0
    return found[:count]
