"""When `spectral_gradient` is done: its gradient is small in any units, or it has stalled."""

import numpy as np

from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.core.rounding import ROUNDING
from convexlab.core.tolerance import Tolerance

# Nearby gradients that one relative test may evaluate: one along x itself, and two at random.
_PROBES = 3

# A probe moves x by this many times rtol, or one sharp bend within rtol would pass for curvature
# everywhere. As a share of x, the move stays well above rounding, and small enough to be local.
_PROBE_OVER_RTOL = 1e3
_SHORTEST_PROBE = 1e-6
_LONGEST_PROBE = 1e-2

# After a relative test, the next waits this many steps and a tenth of the run. So the probes
# cost a small share of all evaluations, and success is noticed at most that much too late.
_STEPS_BETWEEN_TESTS = 5

# A run has stalled after this many steps, and a tenth of the run, without a new best. It is
# generous, because non-monotone steps wander for long on ill-conditioned problems.
_PATIENCE = 500


class StationarityTest:
    """Judges the projected gradient by the user's tolerances, and spaces out the dear test."""

    def __init__(self, tolerance: Tolerance, search: LineSearch) -> None:
        self._tolerance = tolerance
        self._search = search
        self._next_relative_test = 0

    def met_by(self, optimality: float, nit: int, *, is_last_chance: bool) -> str | None:
        """Name the tolerances that the iterate meets, or return None if they are not enough."""
        is_due = is_last_chance or nit >= self._next_relative_test
        return self._tolerance.met_by(optimality, lambda rtol: is_due and self._probe(rtol, nit))

    def _probe(self, rtol: float, nit: int) -> bool:
        self._next_relative_test = nit + _STEPS_BETWEEN_TESTS + nit // 10
        return _is_relatively_stationary(self._search, rtol)


def _is_relatively_stationary(search: LineSearch, rtol: float) -> bool:
    """Say whether each slope is within `rtol` of about |Hessian| |x|.

    No units and no start can sway that. It is estimated from the gradients at nearby points, each
    of which counts in `search.nfev`.
    """
    x = search.x
    region = search.region
    # An entry that tends to zero is never small beside itself, so its past rounding counts too.
    sizes = np.abs(x) + ROUNDING / max(rtol, ROUNDING) * search.largest_x
    share = min(max(_PROBE_OVER_RTOL * rtol, _SHORTEST_PROBE), _LONGEST_PROBE)
    rng = np.random.default_rng(0)

    variation = np.zeros(x.size)
    for probe in range(_PROBES):
        if region.is_stationary(x, search.gradient, sizes, variation, rtol):
            return True
        direction = rng.uniform(-1, 1, x.size) if probe else 1.0
        nearby = region.project(x + (-1) ** probe * (share * sizes * direction))
        gradient = search.objective.trial_gradient(nearby)
        search.nfev += 1
        if gradient is not None:
            variation = np.maximum(variation, np.abs(gradient - search.gradient) / share)
    return region.is_stationary(x, search.gradient, sizes, variation, rtol)


class Progress:
    """Keeps the iterate with the lowest value, and notices when a run no longer improves."""

    def __init__(self, search: LineSearch) -> None:
        self.x = search.x
        self.value = search.value
        self.gradient = search.gradient
        self.has_stalled = False
        self._least_optimality = np.inf
        self._last_improvement = 0

    def update(self, search: LineSearch, optimality: float, nit: int) -> None:
        """Take note of iterate number `nit`."""
        if optimality < self._least_optimality:
            self._least_optimality = optimality
            self._last_improvement = nit
        elif search.value < self.value - ROUNDING * abs(self.value):
            self._last_improvement = nit
        self.has_stalled = nit - self._last_improvement > _PATIENCE + nit // 10

        if search.value <= self.value:
            self.x = search.x
            self.value = search.value
            self.gradient = search.gradient
