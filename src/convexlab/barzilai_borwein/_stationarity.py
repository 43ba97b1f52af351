"""Whether the iterate of `spectral_gradient` is near a minimum, in any units.

`met_by_gradient` asks that |slope| <= rtol * variation, where the variation is |Hessian| |x|.
`confirm` then asks that conjugate gradients find the minimiser nearby and not much lower, and that
the errors of any differences cannot move it far. Neither changes the iterate or its gradient.
"""

from typing import NamedTuple

import numpy as np

from convexlab.barzilai_borwein._conjugate_gradients import ConjugateGradients
from convexlab.barzilai_borwein._curvature import gradient_variation
from convexlab.barzilai_borwein._differences import Differences
from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.core.tolerance import Tolerance

# Small slopes put x within about rtol of the minimiser, times the condition number. It may be this
# many times rtol away, so that they are enough on a well-conditioned problem.
_DISTANCE_OVER_RTOL = 100.0

# Differences with this relative error, the root of EPSILON, are as good as doubles usually allow.
_PRECISE = 1e-8

# So are those of a function whose noise is within this share of how far the run has lowered it,
# which leaves room for the rounding of a long sum.
_PRECISE_VALUES = 1e-12

# Noise may raise the size of an entry to so many steps of its differences, about the width over
# which the function is known to be a parabola. Lest that excuse any error, the size also stays
# within 1 or this share of the entry's largest size so far.
_STEPS_IN_A_SIZE = 3.0
_SHARE_OF_LARGEST = 0.1

# Where the way from the start to a plateau is sampled. A first step can be too long by any factor,
# so the shares fall geometrically, down to ROUNDING.
_SHARES_OF_THE_WAY = 0.25 ** np.arange(1, 26)

# After a relative test, the next waits this many steps and a tenth of the run. So the probes
# cost a small share of all evaluations, and success is noticed at most that much too late.
_STEPS_BETWEEN_TESTS = 5


class Verdict(NamedTuple):
    """What the tests make of an iterate."""

    met: str | None = None  # the tolerances that it meets
    better_x: Array | None = None  # a point that a test found, from which the run should go on
    is_too_coarse: bool = False  # whether the function is too imprecise to show its minimum


class StationarityTest:
    """Judges the iterate by the user's tolerances, and spaces out the expensive tests."""

    def __init__(self, tolerance: Tolerance, search: LineSearch) -> None:
        self._tolerance = tolerance
        self._rtol = max(tolerance.rtol, ROUNDING)
        self._search = search
        self._start = search.x
        self._first_value = search.value
        self._next_relative_test = 0
        self._last_jump = -np.inf
        self._variation = np.zeros(search.x.size)

    def met_by_gradient(self, optimality: float, nit: int, *, at_once: bool) -> str | None:
        """Name the tolerances that the gradient meets, or return None if they are not enough."""
        search = self._search
        if search.objective.differences is not None and self._tolerance.needs_both:
            # The default tol asks for no more than the differences can show.
            optimality = search.optimality_beyond_error()

        def is_within(rtol: float) -> bool:
            if nit < self._next_relative_test and not at_once:
                return False
            self._next_relative_test = nit + _STEPS_BETWEEN_TESTS + nit // 10
            self._measure_variation()
            slopes = search.objective.beyond_error(search.gradient)
            sizes = self._sizes()
            return search.region.is_stationary(search.x, slopes, sizes, self._variation, rtol)

        return self._tolerance.met_by(optimality, is_within)

    def confirm(self, met: str, nit: int) -> Verdict:
        """Judge whether an iterate whose gradient has `met` a tolerance is near the minimiser."""
        search = self._search
        if met == "tol":
            # That is enough, unless differences are so coarse that they may meet it by chance.
            if np.max(search.objective.gradient_errors) <= self._tolerance.tol:
                return Verdict(met)
            self._measure_variation()
        before_plateau = self._point_before_plateau()
        if before_plateau is not None:
            return Verdict(better_x=before_plateau)
        if np.isinf(search.objective.gradient_errors).any():
            return Verdict(is_too_coarse=True)

        solver = ConjugateGradients(search, self._sizes(), self._variation)
        estimate = solver.minimise()
        if not estimate.has_converged:
            return Verdict(better_x=estimate.x)
        # The root keeps a rough rtol, such as 0.01, from allowing an error as large as x.
        max_distance = min(_DISTANCE_OVER_RTOL * self._rtol, np.sqrt(self._rtol))
        if solver.distance(estimate.x) > max_distance or self._is_much_lower(estimate.x):
            # That should be the minimiser, so it is tested at once, but not time after time.
            if nit > self._last_jump + 1:
                self._next_relative_test = nit + 1
            self._last_jump = nit
            return Verdict(better_x=estimate.x)
        differences = search.objective.differences
        if differences is not None and self._is_uncertain(solver, differences):
            return Verdict(is_too_coarse=True)
        return Verdict(met)

    def conjugate_gradients(self) -> ConjugateGradients:
        """Return that method at the iterate, with the scales of this test."""
        self._measure_variation()
        return ConjugateGradients(self._search, self._sizes(), self._variation)

    def _measure_variation(self) -> None:
        self._variation = gradient_variation(self._search, self._sizes(), self._rtol)

    def _sizes(self) -> Array:
        """Return |x|, with a floor, since an entry that tends to zero is never small beside itself.

        The floor is the size at which rounding is `rtol` of it, or the differences are precise.
        """
        search = self._search
        sizes = np.abs(search.x) + ROUNDING / self._rtol * search.largest_x
        differences = search.objective.differences
        if differences is None or differences.steps is None:
            return sizes
        limit = np.maximum(_SHARE_OF_LARGEST * search.largest_x, 1.0)
        limit = np.minimum(_STEPS_IN_A_SIZE * differences.steps, limit)
        return np.maximum(sizes, np.minimum(differences.resolution / _PRECISE, limit))

    def _is_much_lower(self, x: Array) -> bool:
        """Say whether x lowers the value by over `rtol` of its size and of its fall so far.

        On a large level every point is near the minimiser, relatively, and only the values differ.
        """
        search = self._search
        if np.array_equal(x, search.x):
            return False
        gain = search.value - search.objective.trial_value(x)
        size = max(abs(search.value), self._first_value - search.value)
        return gain > self._rtol * size + search.objective.rounding(search.value)

    def _is_uncertain(self, solver: ConjugateGradients, differences: Differences) -> bool:
        """Say whether the errors of the differences could move x by over the root of `rtol`."""
        fall = self._first_value - self._search.value
        has_precise_values = differences.noise <= _PRECISE_VALUES * fall
        if has_precise_values and differences.errors.max() <= self._tolerance.tol:
            return False
        resolution = differences.resolution
        is_resolved = (resolution > 0) & (resolution / _PRECISE <= solver.scales)
        is_coarse = (differences.errors > _PRECISE * self._variation) & ~is_resolved
        return bool(is_coarse.any() and solver.x_uncertainty(is_coarse) > np.sqrt(self._rtol))

    def _point_before_plateau(self) -> Array | None:
        """Return a lower point between the start and x, if the run has landed on a plateau.

        Far out, a decay or a peak underflows, and its slope is exactly zero.
        """
        search = self._search
        is_flat = (search.gradient == 0) & (self._variation == 0) & (search.x != self._start)
        if not is_flat.any():
            return None
        points = [self._start + share * (search.x - self._start) for share in _SHARES_OF_THE_WAY]
        if not is_flat.all():
            points += [np.where(is_flat, point, search.x) for point in points]
        points = [search.region.project(point) for point in points]
        values = [search.objective.trial_value(point) for point in points]
        if min(values) < search.value - search.objective.rounding(search.value):
            return points[np.argmin(values)]
        return None
