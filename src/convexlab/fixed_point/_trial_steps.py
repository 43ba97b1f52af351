"""An attempt to leave a point by projected subgradient steps of a set length.

No kink stops such steps, and the objective's units do not affect them. They start coarse, shrink
until they resolve every entry of x, and then show whether the gradient and the constraints balance
in each entry. If they stay near the point, it passes for a minimum. That is evidence, not proof.

The constants trade the cost of the trial, and the true solutions that it turns down, against the
false ones that it lets pass.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dnrm2

from convexlab.core.checks import Array
from convexlab.fixed_point.maps import CheckedMap

# The steps in each of the three phases: coarse, shrinking and fine.
_STEPS_PER_PHASE = 120
# The coarse steps that cross the radius. The first phase could thus cross it six times.
_STEPS_PER_RADIUS = 20
# The least ratio of a fine step to a coarse one, however small an entry of x is.
_MIN_STEP_RATIO = 1e-20
# Near a solution the steps jitter. A move of up to this many fine steps counts as none.
_JITTER_IN_STEPS = 30
# The first-order change of the objective that is allowed, in multiples of rtol |gradient| @ |x|.
_CHANGE_IN_RTOLS = 3
# An entry is out of balance if its net move exceeds this share of all its moves to and fro.
_MAX_DRIFT = 0.05


class Trial(NamedTuple):
    """The outcome of the attempt to leave a point."""

    stayed: bool
    end: Array  # where the steps led


class _Walk(NamedTuple):
    end: Array
    drift: Array  # each entry's net move as a share of all its moves, from -1 to 1


def try_to_leave(
    parts: Sequence[CheckedMap], gradient: CheckedMap, x: Array, radius: float, rtol: float | None
) -> Trial:
    """Take the trial steps from x, and say whether they stay within `radius` of it.

    With `rtol`, they must also leave the objective about as it is, entry by entry.
    """
    slope = np.abs(gradient(x))
    walker = _Walker(parts, gradient, x, slope, radius)
    walk = walker.settle(x, reach=radius)
    end = walk.end
    if dnrm2(end - x) > radius:
        return Trial(stayed=False, end=end)

    # An entry can be negligible in the norm of x, yet be wrong and matter to the objective.
    leeway = np.full(x.size, radius)
    if rtol is not None:
        sensitivity = slope + np.abs(gradient(end))
        allowed_change = _CHANGE_IN_RTOLS * rtol * (sensitivity @ np.abs(x))
        moves = np.maximum(np.abs(end - x) - _JITTER_IN_STEPS * walker.fine_step, 0)
        if sensitivity @ moves > allowed_change:
            return Trial(stayed=False, end=end)
        is_sensitive = (sensitivity * radius > allowed_change) & (x != 0)
        np.divide(allowed_change, sensitivity, out=leeway, where=is_sensitive)

    return Trial(stayed=not _drifts_on(walker, walk, leeway), end=end)


def _drifts_on(walker: "_Walker", walk: _Walk, leeway: Array) -> bool:
    """Say whether some entries are still pushed one way after a jump of `leeway` that way.

    An entry in large units hardly moves under the steps, but drifts until it is past its optimum.
    """
    suspects = np.abs(walk.drift) > _MAX_DRIFT
    forward = np.sign(walk.drift)
    while suspects.any():
        beyond = walker.settle(walk.end + leeway * forward * suspects, reach=np.inf)
        still_drifts = beyond.drift * forward > _MAX_DRIFT
        kept_its_lead = (beyond.end - walk.end) * forward > leeway / 2
        goes_on = still_drifts & kept_its_lead
        if goes_on[suspects].all():
            return True
        suspects &= goes_on
    return False


def _step_ratio(x: Array, slope: Array) -> float:
    """Return the ratio of a fine step to a coarse one: the smallest scale in x over the largest."""
    if not x.any():
        return 1.0
    sizes = np.abs(x)
    smallest = sizes[x != 0].min()
    if slope.any():
        size_along_slope = slope @ sizes / dnrm2(slope)
        smallest = min(smallest, size_along_slope)
    return max(smallest / sizes.max(), _MIN_STEP_RATIO)


class _Walker:
    """Takes steps around `home`, where the entries of the gradient have the sizes `slope`."""

    def __init__(
        self,
        parts: Sequence[CheckedMap],
        gradient: CheckedMap,
        home: Array,
        slope: Array,
        radius: float,
    ) -> None:
        self._parts = parts
        self._gradient = gradient
        self._home = home
        self._coarse_step = radius / _STEPS_PER_RADIUS
        self.fine_step = self._coarse_step * _step_ratio(home, slope)

    def settle(self, start: Array, reach: float) -> _Walk:
        """Go through the three phases, and return the end and the drift of the last."""
        coarse = np.full(_STEPS_PER_PHASE, self._coarse_step)
        shrinking = np.geomspace(self._coarse_step, self.fine_step, _STEPS_PER_PHASE)
        fine = np.full(_STEPS_PER_PHASE, self.fine_step)
        approach = self._walk(start, np.concatenate([coarse, shrinking]), reach)
        return self._walk(approach.end, fine, reach)

    def _walk(self, x: Array, lengths: Array, reach: float) -> _Walk:
        """Take steps of these lengths, but stop once further than `reach` from home."""
        net = np.zeros(x.size)
        total = np.zeros(x.size)
        for length in lengths:
            if dnrm2(x - self._home) > reach:
                break
            # Go downhill by the set length.
            slope = self._gradient(x)
            move = -length * (slope / (dnrm2(slope) or 1.0))
            x = x + move
            net += move
            total += np.abs(move)
            # Go half of the way back to each constraint.
            for T in self._parts:
                move = (T(x) - x) / 2
                x = x + move
                net += move
                total += np.abs(move)
        drift = np.divide(net, total, out=np.zeros(x.size), where=total > 0)
        return _Walk(x, drift)
