"""Checks that a point where the iterates have settled is a solution, whatever the units.

Small moves prove nothing by themselves: tiny gradients, a step that found no descent and maps
that work against each other all look the same. A solution must be feasible, which is tested here
part by part, and optimal, which `_trial_steps.py` tests.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.linalg.blas import dnrm2

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.core.tolerance import Tolerance
from convexlab.fixed_point._trial_steps import Trial, try_to_leave
from convexlab.fixed_point.maps import CheckedMap

# After a confirmation at iteration n, the next waits n / 5 iterations. Their number then grows
# like log n, and a run lasts at most a fifth longer than it must.
_WAIT_DIVISOR = 5
# The least radius of the trial steps, as a share of norm(x), so that rounding does not absorb them.
_MIN_RELATIVE_RADIUS = 1e-9
# The least radius at x = 0, which has no scale. Its square does not yet underflow.
_MIN_RADIUS = 1e-100
# Entries of up to these multiples of the largest violation are tried at zero, the fewest first.
_ZEROING_FACTORS = (0, 4, 1000)
# A map is probed for weakness this many rtols of norm(x) away, well past what rtol lets pass, ...
_PROBE_IN_RTOLS = 100
# ... but at most this share of norm(x) away, so that the probe stays on the scale of x.
_MAX_PROBE = 0.5


def violations(parts: Sequence[CheckedMap], x: Array) -> Array:
    """Return ``norm(x - T(x))`` for each of the parts."""
    return np.array([dnrm2(x - T(x)) for T in parts])


def is_feasible(parts: Sequence[CheckedMap], x: Array, tolerance: Tolerance, lag: int) -> bool:
    """Say whether every part fixes x, to within the tolerances that decide.

    `lag` is the number of parts that are averaged. The absolute tolerance limits the move of their
    average, which is 1 / lag of the move of one part.
    """
    if tolerance.tol_is_enough and violations(parts, x).max() / lag <= tolerance.tol:
        return True
    is_relative = tolerance.rtol_is_enough or tolerance.needs_both
    return is_relative and all(_nearly_fixes(T, x, tolerance.rtol) for T in parts)


class Confirmation:
    """Tests the points of one run. Without a gradient, any common fixed point is a solution."""

    def __init__(self, parts: Sequence[CheckedMap], gradient: CheckedMap | None, x0: Array) -> None:
        self._parts = parts
        self._gradient = gradient
        self._origin = np.zeros(x0.size)
        self._largest_norm = dnrm2(x0)
        self._next_due = 0

    def is_due(self, nit: int, x: Array) -> bool:
        """Take note of an iterate, and say whether it is time for another costly test."""
        self._largest_norm = max(self._largest_norm, dnrm2(x))
        if nit < self._next_due:
            return False
        self._next_due = nit + 1 + nit // _WAIT_DIVISOR
        return True

    def solution_at(self, x: Array, rtol: float, radius: float = np.inf) -> Array | None:
        """Return x, perhaps with its vanishing entries made zero, if it passes at `rtol`.

        The trial steps must stay within ``rtol * norm(x)`` of it, and within `radius`.
        """
        solution = self._solution_near(x, rtol, min(rtol * dnrm2(x), radius))
        if solution is not None:
            return solution
        # No error is small beside a solution of zero, so that one is tried for itself.
        is_vanishing = dnrm2(x) <= rtol * self._largest_norm
        if is_vanishing and self._origin_is_a_solution:
            return self._origin
        return None

    def is_optimal(self, x: Array, radius: float) -> bool:
        """Say whether the trial steps stay within `radius` of x."""
        return self._trial(x, radius, rtol=None).stayed

    def _solution_near(self, x: Array, rtol: float, radius: float) -> Array | None:
        """Test a feasible form of x, and if that fails, the same without its fading entries."""
        point = _feasible_form(self._parts, x, rtol)
        if point is None:
            return None
        trial = self._trial(point, radius, rtol)
        if trial.stayed:
            return point

        # Small entries that the trial steps all but removed probably belong at zero.
        fading = (np.abs(trial.end) < rtol * np.abs(point)) & (np.abs(point) <= radius)
        if not fading.any():
            return None
        point = _feasible_form(self._parts, point * ~fading, rtol)
        if point is not None and self._trial(point, radius, rtol).stayed:
            return point
        return None

    def _trial(self, x: Array, radius: float, rtol: float | None) -> Trial:
        if self._gradient is None:
            return Trial(stayed=True, end=x)
        radius = max(radius, _MIN_RELATIVE_RADIUS * dnrm2(x), _MIN_RADIUS)
        try:
            return try_to_leave(self._parts, self._gradient, x, radius, rtol)
        except (ArithmeticError, ValueError):
            # The steps left the objective's domain, and show nothing. An iterate gets the benefit
            # of the doubt, but the origin was only a guess.
            return Trial(stayed=bool(x.any()), end=x)

    @cached_property
    def _origin_is_a_solution(self) -> bool:
        try:
            is_feasible = not violations(self._parts, self._origin).any()
        except (ArithmeticError, ValueError):
            return False
        return is_feasible and self.is_optimal(self._origin, radius=0.0)


def _feasible_form(parts: Sequence[CheckedMap], x: Array, rtol: float) -> Array | None:
    """Return x, or x with its smallest entries made zero, if every part nearly fixes that.

    An entry on its way to zero violates its constraint by all of its size, so it passes no
    relative test until it is there.
    """
    largest_violation = violations(parts, x).max()
    negligible = rtol * np.abs(x).max()
    for factor in _ZEROING_FACTORS:
        threshold = min(factor * largest_violation, negligible)
        point = np.where(np.abs(x) <= threshold, 0.0, x)
        if all(_nearly_fixes(T, point, rtol) for T in parts):
            return point
    return None


def _nearly_fixes(T: CheckedMap, x: Array, rtol: float) -> bool:
    """Say whether x is a fixed point of T, to within `rtol` of the entries that T moves."""
    residual = x - T(x)
    if dnrm2(residual) == 0:
        return True

    # In a box, one entry's violation could hide behind another's. So correct the entries that
    # pass by themselves, and test what remains as well.
    corrected = np.where(np.abs(residual) <= rtol * np.abs(x), x - residual, x)
    remainder = corrected - T(corrected)
    remainder[np.abs(remainder) <= ROUNDING * np.abs(corrected)] = 0.0
    if not (_is_small(residual, x, rtol) and _is_small(remainder, x, rtol)):
        return False
    return _comes_to_rest(T, x, residual, rtol)


def _is_small(residual: Array, x: Array, rtol: float) -> bool:
    """Say whether the residual is within `rtol` of the entries of x that it involves.

    For a half-space a'x <= b this is a'x - b <= rtol |a|'|x|, which is free of all units.
    """
    length = dnrm2(residual)
    return length == 0 or length <= rtol * (np.abs(residual / length) @ np.abs(x))


def _comes_to_rest(T: CheckedMap, x: Array, residual: Array, rtol: float) -> bool:
    """Say whether T stops or turns, a little further along the way in which it moves x.

    A weak map moves a point little even far from its fixed points, and goes on in one direction.
    """
    direction = residual / dnrm2(residual)
    probe = x - min(_PROBE_IN_RTOLS * rtol, _MAX_PROBE) * dnrm2(x) * direction
    probe_residual = probe - T(probe)
    length = dnrm2(probe_residual)
    if length <= ROUNDING * dnrm2(x):
        return True
    return probe_residual @ direction <= length / 2  # a turn of 60 degrees or more
