"""When `spectral_gradient` is done: it is near a minimum in any units, or it has stalled."""

from typing import NamedTuple

import numpy as np

from convexlab.barzilai_borwein._differences import Differences
from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.barzilai_borwein._conjugate_gradients import Valley
from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.core.tolerance import Tolerance

# Nearby gradients that one relative test may evaluate: one along x itself, and two at random.
_PROBES = 3

# A probe moves x by this many times rtol, or one sharp bend within rtol would pass for curvature
# everywhere. As a share of x, the move stays well above rounding, and small enough to be local.
_PROBE_OVER_RTOL = 1e3
_SHORTEST_PROBE = 1e-6
_LONGEST_PROBE = 1e-2

# Small slopes put x within about rtol of the minimum, times the condition number. It may be this
# many times rtol away, so that they are enough on a well-conditioned problem.
_DISTANCE_OVER_RTOL = 100.0

# Differences within this share of a slope's variation are as good as double precision makes them.
_PRECISE = 1e-8

# So are those of a function whose noise is within this share of how far the run has lowered it.
_PRECISE_VALUES = 1e-12

# Where noise hides whether an entry is zero, it is judged by a size of at most so many steps of its
# differences, and at most 1 or this share of its largest size so far.
_STEPS_IN_A_SIZE = 3.0
_SHARE_OF_LARGEST = 0.1

# Where the way from the start onto a plateau is searched for lower ground.
_SHARES_OF_THE_WAY = 0.25 ** np.arange(1, 26)

# After a relative test, the next waits this many steps and a tenth of the run. So the probes
# cost a small share of all evaluations, and success is noticed at most that much too late.
_STEPS_BETWEEN_TESTS = 5

# A run on differences is reviewed after this many steps, and then whenever it has doubled. A short
# run thus pays for one fit of the differences, at its end.
_STEPS_BEFORE_A_REVIEW = 30

# A run has stalled after this many steps, and a tenth of the run, without a new best. It is
# generous, because non-monotone steps wander for long on ill-conditioned problems.
_PATIENCE = 500


class Verdict(NamedTuple):
    """What the tests make of an iterate."""

    met: str | None = None  # the tolerances that it meets
    better_x: Array | None = None  # a point that a test found, from which the run should go on
    is_too_coarse: bool = False  # whether the function is too imprecise to show its minimum


_GO_ON = Verdict()


class StationarityTest:
    """Judges the iterate by the user's tolerances, and spaces out the dear tests."""

    def __init__(self, tolerance: Tolerance, search: LineSearch) -> None:
        self._tolerance = tolerance
        self._search = search
        self._start = search.x
        self._first_value = search.value
        self._next_relative_test = 0
        self._next_review = _STEPS_BEFORE_A_REVIEW
        self._last_leap = -np.inf
        self._variation = np.zeros(search.x.size)

    def verdict(self, optimality: float, nit: int, *, is_last_chance: bool) -> Verdict:
        """Judge iterate number `nit`, whose projected gradient has the size `optimality`."""
        search = self._search
        is_due = is_last_chance or nit >= self._next_relative_test
        met = self._met_by_slopes(optimality, nit, is_due=is_due)
        if met and search.fit_differences():
            optimality = search.region.optimality(search.x, search.gradient)
            met = self._met_by_slopes(optimality, nit, is_due=True)
        differences = search.objective.differences
        if met is None:
            if differences is None or is_last_chance or nit < self._next_review:
                return _GO_ON
            return self._review(nit)

        if met != "tol":
            return self._judge_distance(met, nit)
        if differences is None or differences.errors.max() <= self._tolerance.tol:
            return Verdict(met)
        # Differences too coarse for tol can meet it by chance.
        self._measure_variation()
        return self._judge_distance(met, nit)

    def _review(self, nit: int) -> Verdict:
        """Refit the differences, and try conjugate gradients, which cope with unlike units."""
        search = self._search
        self._next_review *= 2
        search.fit_differences()
        if np.isinf(search.objective.gradient_errors).any():
            return _GO_ON
        self._measure_variation()
        valley = Valley(search, self._sizes(), self._variation)
        return Verdict(better_x=valley.descend(max_steps=nit).x)

    def _met_by_slopes(self, optimality: float, nit: int, *, is_due: bool) -> str | None:
        """Name the tolerances that the gradient meets, or return None if they are not enough."""
        search = self._search
        if search.objective.differences is not None and self._tolerance.needs_both:
            # The default tol asks for no more than the differences can show.
            slopes = search.objective.beyond_error(search.gradient)
            optimality = search.region.optimality(search.x, slopes)

        def is_within(rtol: float) -> bool:
            if not is_due:
                return False
            self._next_relative_test = nit + _STEPS_BETWEEN_TESTS + nit // 10
            return self._has_small_slopes(rtol)

        return self._tolerance.met_by(optimality, is_within)

    def _has_small_slopes(self, rtol: float) -> bool:
        """Say whether each slope is within `rtol` of its variation, which no units can sway."""
        search = self._search
        self._measure_variation()
        slopes = search.objective.beyond_error(search.gradient)
        return search.region.is_stationary(search.x, slopes, self._sizes(), self._variation, rtol)

    def _measure_variation(self) -> None:
        """Estimate |Hessian| |x| from the gradients at nearby points."""
        search = self._search
        x = search.x
        sizes = self._sizes()
        share = min(max(_PROBE_OVER_RTOL * self._tolerance.rtol, _SHORTEST_PROBE), _LONGEST_PROBE)
        rng = np.random.default_rng(0)

        self._variation = np.zeros(x.size)
        for probe in range(_PROBES):
            direction = rng.uniform(-1, 1, x.size) if probe else 1.0
            nearby = search.region.project(x + (-1) ** probe * (share * sizes * direction))
            gradient = search.objective.trial_gradient(nearby)
            if gradient is not None:
                change = np.abs(gradient - search.gradient) / share
                self._variation = np.maximum(self._variation, change)

    def _sizes(self) -> Array:
        """Return the size of each entry. One that tends to zero is never small beside itself."""
        search = self._search
        rtol = max(self._tolerance.rtol, ROUNDING)
        sizes = np.abs(search.x) + ROUNDING / rtol * search.largest_x
        differences = search.objective.differences
        if differences is None or differences.steps is None:
            return sizes
        ceiling = np.maximum(_SHARE_OF_LARGEST * search.largest_x, 1.0)
        ceiling = np.minimum(_STEPS_IN_A_SIZE * differences.steps, ceiling)
        return np.maximum(sizes, np.minimum(differences.blur / _PRECISE, ceiling))

    def _judge_distance(self, met: str, nit: int) -> Verdict:
        """Judge whether an iterate with small slopes is near the minimum too."""
        search = self._search
        differences = search.objective.differences
        rtol = max(self._tolerance.rtol, ROUNDING)
        lower_ground = self._lower_ground_behind()
        if lower_ground is not None:
            return Verdict(better_x=lower_ground)
        if differences is not None and np.isinf(differences.errors).any():
            return Verdict(is_too_coarse=True)

        valley = Valley(search, self._sizes(), self._variation)
        descent = valley.descend()
        if not descent.has_settled:
            return Verdict(better_x=descent.x)
        is_far = valley.distance(descent.x) > min(_DISTANCE_OVER_RTOL * rtol, np.sqrt(rtol))
        if is_far or self._is_much_lower(descent.x, rtol):
            # That should be the minimum, so it is tested at once, but not time after time.
            if nit > self._last_leap + 1:
                self._next_relative_test = nit + 1
            self._last_leap = nit
            return Verdict(better_x=descent.x)
        if differences is not None and self._is_blurred(valley, differences, rtol):
            return Verdict(is_too_coarse=True)
        return Verdict(met)

    def _is_much_lower(self, x: Array, rtol: float) -> bool:
        """Say whether x lowers the value by over `rtol` of its size and of its fall so far.

        On a large level every point is near the minimum, relatively, and only the values differ.
        """
        search = self._search
        if np.array_equal(x, search.x):
            return False
        gain = search.value - search.objective.trial_value(x)
        size = max(abs(search.value), self._first_value - search.value)
        return gain > rtol * size + search.objective.rounding(search.value)

    def _is_blurred(self, valley: Valley, differences: Differences, rtol: float) -> bool:
        """Say whether the errors of the differences could move x by over the root of `rtol`."""
        fall = self._first_value - self._search.value
        has_precise_values = differences.noise <= _PRECISE_VALUES * fall
        if has_precise_values and differences.errors.max() <= self._tolerance.tol:
            return False
        is_sharp = (differences.blur > 0) & (differences.blur / _PRECISE <= valley.reach)
        is_coarse = (differences.errors > _PRECISE * self._variation) & ~is_sharp
        return bool(is_coarse.any() and valley.blur(is_coarse) > np.sqrt(rtol))

    def _lower_ground_behind(self) -> Array | None:
        """Return a lower point that the run has leapt over, if it has landed on a plateau.

        Far out, a decay or a peak underflows, and its slope is exactly zero.
        """
        search = self._search
        is_level = (search.gradient == 0) & (self._variation == 0) & (search.x != self._start)
        if not is_level.any():
            return None
        points = [self._start + share * (search.x - self._start) for share in _SHARES_OF_THE_WAY]
        points += [np.where(is_level, point, search.x) for point in points if not is_level.all()]
        points = [search.region.project(point) for point in points]
        values = [search.objective.trial_value(point) for point in points]
        if min(values) < search.value - search.objective.rounding(search.value):
            return points[np.argmin(values)]
        return None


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
