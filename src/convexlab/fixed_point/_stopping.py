"""When the iterations stop, and what the result then says. The paper gives no such rule.

Both rules here first ask that the iterates have settled, which is cheap to test. Only then do they
ask `_confirm.py` whether the point is a solution. Their multiples of `tol` and of the residual are
judgements, which trade false alarms against missed ones.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.tolerance import Tolerance
from convexlab.fixed_point._confirm import Confirmation, is_feasible, violations
from convexlab.fixed_point._method import Transition
from convexlab.fixed_point.maps import CheckedMap, Map, checked, parts_of

# An entry this large means divergence. Its square is still finite, so the norms do not overflow.
_DIVERGED = 1e150

# The trial steps must stay within this many tols of a point. A residual says less of the distance
# to a solution than the movement over half a run does, and slow iterates are further from their
# limit than from their past.
_RADIUS_IN_RESIDUAL_TOLS = 1000
_RADIUS_IN_MOVEMENT_TOLS = 30

# An average that moves this much less than a part puts any common point 1e12 such moves away.
_AT_REST = 1e-12

# The parts are said to conflict if one moves x by this many times the residual, or the movement.
_CONFLICT_IN_RESIDUALS = 10
_CONFLICT_IN_MOVEMENTS = 100

_STALLED = (
    "The iterates have stalled at a point that is not optimal, as Armijo and constant steps can. "
    "Use Diminishing steps, of a size that suits the subgradients."
)
_TOO_SLOW = "The iterates hardly move, but are not optimal: the steps may be too small."


class Outcome(NamedTuple):
    """How a run ended. Without a message, it was at `max_iter` or by the callback."""

    x: Array
    violations: Array
    success: bool
    message: str | None = None
    remark: str = ""


def check_not_diverged(x: Array, advice: str) -> None:
    """Raise a ValueError with this advice if x is huge or NaN."""
    if not np.abs(x).max() < _DIVERGED:
        raise ValueError(f"the iterates diverge: {advice}")


class ResidualRule:
    """Stops the classical iterations, by the residual ``norm(x - T(x))`` and the next move."""

    def __init__(
        self, T: Map, gradient: CheckedMap | None, x0: Array, tolerance: Tolerance
    ) -> None:
        self._parts = [checked(part) for part in parts_of(T)]
        self._has_objective = gradient is not None
        self._tolerance = tolerance
        self._confirmation = Confirmation(self._parts, gradient, x0)
        # With vanishing steps, each of m parts lags m times as far behind as their average does.
        self._lag = len(self._parts) if self._has_objective else 1
        self._radius = _RADIUS_IN_RESIDUAL_TOLS * tolerance.tol if tolerance.needs_both else np.inf

        # What is known of the latest iterate.
        self.optimality = np.inf
        self._error = np.inf
        self._is_stuck = False
        self._met: str | None = None
        self._solution: Array | None = None

        # The point to report: the solution, or else the iterate of least optimality.
        self._best = x0
        self.best_optimality = np.inf

    def stops_at(self, nit: int, step: Transition, *, is_last: bool) -> bool:
        """Test the point from which `step` starts, and say whether the run ends there."""
        x = step.x
        self.optimality = _optimality(step)
        self._error = self.optimality
        if self.optimality <= self._tolerance.tol:
            self._error = max(self.optimality, violations(self._parts, x).max() / self._lag)
            self._is_stuck = not self._has_objective and self.optimality < _AT_REST * self._error
        is_last = is_last or self._is_stuck

        self._met = self._tolerance.met_by(
            self._error, lambda rtol: self._is_confirmed(nit, x, rtol, is_last=is_last)
        )
        if self._met or self.optimality <= self.best_optimality:
            self._best = x if self._solution is None else self._solution
            self.best_optimality = self.optimality
        return is_last or self._met is not None

    def outcome(self, nit: int) -> Outcome:
        """Return the point to report, and why the run ended."""
        distances = violations(self._parts, self._best)
        conflict = _CONFLICT_IN_RESIDUALS * self._lag * self.best_optimality
        message = None
        remark = self._tolerance.remark(self._error, self._met, nit)
        if self._met:
            message = f"The residual is within {self._met}."
        elif len(self._parts) > 1 and distances.max() > conflict:
            remark = _no_common_point(distances)
            if self._is_stuck:
                message = "The average is at rest."
        return Outcome(self._best, distances, bool(self._met), message, remark)

    def is_feasible(self, x: Array) -> bool:
        """Say whether x is a common fixed point, to within the tolerances."""
        return is_feasible(self._parts, x, self._tolerance, self._lag)

    def _is_confirmed(self, nit: int, x: Array, rtol: float, *, is_last: bool) -> bool:
        if self._confirmation.is_due(nit, x) or is_last:
            self._solution = self._confirmation.solution_at(x, rtol, self._radius)
        return self._solution is not None


def _optimality(step: Transition) -> float:
    """Return the residual, or the next move divided by its step if that is larger."""
    x, mapped, following, length = step
    residual = _norm(x - mapped)
    if length is None:
        return residual
    check_not_diverged(following, "use a smaller step")
    return max(residual, _norm(following - x) / length)


class MovementRule:
    """Stops Algorithm 3.1, by the residuals and the movement over the later half of the run.

    A single move says little there, since the terms push x to and fro even at the solution.
    No point can pass the first `warm_up` tests. If the steps do not depend on the iteration, a
    run that stands still will do so for ever: `can_stall` says so.
    """

    def __init__(
        self,
        maps: Sequence[Map],
        gradient: CheckedMap,
        x0: Array,
        tolerance: Tolerance,
        *,
        warm_up: int,
        can_stall: bool,
    ) -> None:
        distinct_maps = list({id(T): T for T in maps}.values())
        self._maps = [checked(T, "maps(x)") for T in distinct_maps]
        self._parts = [checked(part) for part in parts_of(*distinct_maps)]
        # An average of m parts moves x by 1 / m of what one part does.
        self._lag = max(len(parts_of(T)) for T in distinct_maps)
        self._tolerance = tolerance
        self._confirmation = Confirmation(self._parts, gradient, x0)
        self._warm_up = warm_up
        self._can_stall = can_stall

        # x at the last two tests whose numbers were powers of two. The older one is at least half
        # the run ago.
        self._tests = 0
        self._older = x0
        self._newer = x0

        # What is known of the latest point tested.
        self.residual = np.inf
        self.optimality = np.inf
        self._movement = np.inf
        self._error = np.inf
        self._is_warm = False
        self._is_stalled = False
        self._solution: Array | None = None
        self._met = ""

    def stops_at(self, nit: int, x: Array, *, is_last: bool) -> bool:
        """Test the iterate x, and say whether the run ends there."""
        self._measure(x)
        within_tol = self._error <= self._tolerance.tol
        if self._is_warm and (within_tol or self._tolerance.rtol_is_enough):
            self._is_stalled = self._can_stall and self._movement == 0
            is_last = is_last or self._is_stalled
            if self._confirmation.is_due(nit, x) or is_last:
                self._solution, self._met = self._confirm(x, within_tol=within_tol)
        return is_last or self._solution is not None

    def outcome(self, x: Array) -> Outcome:
        """Return the point to report for the last iterate x, and why the run ended."""
        if self._solution is not None:
            distances = violations(self._parts, self._solution)
            message = f"The iterates have settled within {self._met}."
            return Outcome(self._solution, distances, success=True, message=message)

        distances = violations(self._parts, x)
        if self._is_stalled:
            return Outcome(x, distances, success=False, message=_STALLED)
        conflict = _CONFLICT_IN_MOVEMENTS * self._lag * self._movement
        remark = ""
        if self._is_warm and self._error <= self._tolerance.tol:
            remark = _TOO_SLOW
        elif self._is_warm and len(self._parts) > 1 and distances.max() > conflict:
            remark = _no_common_point(distances)
        return Outcome(x, distances, success=False, remark=remark)

    def is_feasible(self, x: Array) -> bool:
        """Say whether x is a common fixed point, to within the tolerances."""
        return is_feasible(self._parts, x, self._tolerance, self._lag)

    def _measure(self, x: Array) -> None:
        """Measure the residual and the movement at x, and keep x for later tests if it is due."""
        self.residual = max(_norm(x - T(x)) for T in self._maps)
        self._movement = _norm(x - self._older)
        self.optimality = max(self.residual, self._movement)
        self._error = self.optimality
        if self.optimality <= self._tolerance.tol:
            self._error = max(self.optimality, violations(self._parts, x).max() / self._lag)
        self._is_warm = self._tests >= self._warm_up

        if self._tests.bit_count() == 1:
            self._older = self._newer
            self._newer = x
        self._tests += 1

    def _confirm(self, x: Array, *, within_tol: bool) -> tuple[Array | None, str]:
        """Return the solution at x, if there is one, and the name of the tolerance tested."""
        tolerance = self._tolerance
        radius = _RADIUS_IN_MOVEMENT_TOLS * tolerance.tol
        if within_tol and tolerance.needs_both:
            return self._confirmation.solution_at(x, tolerance.rtol, radius), "tol and rtol"
        if within_tol and tolerance.tol_is_enough and self._confirmation.is_optimal(x, radius):
            return x, "tol"
        if tolerance.rtol_is_enough:
            return self._confirmation.solution_at(x, tolerance.rtol), "rtol"
        return None, ""


def _norm(vector: Array) -> float:
    """Return ``np.linalg.norm(vector)`` without its overhead, which shows on small problems."""
    return math.sqrt(vector.dot(vector))


def _no_common_point(distances: Array) -> str:
    return (
        f"Part {distances.argmax()} of the maps still moves x by {distances.max():.3g}, against "
        "the others: they may have no common fixed point. See `violations`."
    )
