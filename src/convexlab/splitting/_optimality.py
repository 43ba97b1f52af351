"""How far a point is from optimal, coordinate by coordinate and whatever the units or the start.

At a solution, Ax = z, and a proximal step of any length t on f + y'Ax, or on g - y'z, stays where
it is. Each coordinate's move is set against its own terms: its size, plus t times the size of the
terms in its slope. The iteration's own residuals cannot serve. A norm hides the coordinates in
small units, and a step too short to move x looks like none needed.

Terms can be large for no good reason, and the test then tightens, as far as rounding allows. The
sizes shrink if they stand on a level, and the slopes' terms if the columns nearly cancel.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON, ROUNDING
from convexlab.splitting._functions import Function
from convexlab.splitting._levels import Detail, detail_of
from convexlab.splitting._separable import terms_of
from convexlab.splitting._smooth import Smooth

# Random products in an estimate of |A| |v|. It is only a yardstick, so a few are enough.
_PROBES = 4

# Where the multiplier is zero, optimality rests on the fit alone, and tol times a large entry is
# not a small misfit. There the tolerance shrinks by this factor, as far as rounding allows.
_STRICTER_AT_ZERO = 1e-5

# Up to this level of the entries over their detail, and up to this condition number of the columns,
# the tolerance is left alone. Ordinary data reach these, and lose only that many times tol.
_ORDINARY_LEVEL = 100.0
_ORDINARY_CONDITION = 1e3

# With a loose tol, the condition may cost no more than this share of a slope.
_LARGEST_LOSS = 0.1

# The difference of A x and z may move the objective by this share of what depends on the point, or
# by the root of tol if that is more. On a level of 1e12, the rounding of x alone comes near it.
_LARGEST_EXCESS = 3e-4

# A user's prox rounds at the level of its argument, which blurs the multiplier. Up to this share is
# excused, since the objective sees only its square.
_LARGEST_BLUR = 1e-4

# If A x - z misses the tolerance by this factor, the dearer test of stationarity is skipped.
_HOPELESS = 1e3

# Test steps lie within this many powers of ten of 1: beyond any units in use, yet without overflow.
# A coordinate without a slope gets the second.
_EXTREME_POWER = 100
_LONG_POWER = 30

# A user's prox may solve a system that a very long step makes singular. Where nothing calls for a
# particular step, it gets one this many powers of ten longer than those of the run.
_POWERS_BEYOND_THE_RUN = 3


class Point(NamedTuple):
    """The variable x, its image z, and the multiplier y of z = A x."""

    x: Array
    z: Array
    y: Array


class RunSizes(NamedTuple):
    """How large x and y have been in a run, and the last Euclidean steps of its two proxes."""

    largest_x: float
    largest_y: float
    step_x: float
    step_z: float


class Judged(NamedTuple):
    """A point, and the relative error of its worst coordinate."""

    error: float
    point: Point


class _Yardsticks(NamedTuple):
    """What the forms of one point are measured by."""

    run: RunSizes
    share: float  # of the sizes, that is not a mere level
    blur: float  # how many times the tolerance the rounding of a user's prox puts into a slope
    stake: float  # the part of the objective that depends on the point


class Optimality:
    """Judges points of min f(x) + g(z) subject to z = A x. An error within `tol` is success.

    `condition` returns the condition number of A's columns. Only a point near success needs it.
    """

    def __init__(
        self,
        f: Function | Smooth,
        g: Function | Smooth,
        A: Any,
        tol: float,
        condition: Callable[[], float] = lambda: 1.0,
    ) -> None:
        self.tol = tol
        self._f = f
        self._g = g
        self._A = A
        self._condition = condition
        self._f_terms = terms_of(_exact_part(f), A.shape[1])
        self._g_terms = terms_of(_exact_part(g), A.shape[0])
        self._is_users = self._g_terms is None or isinstance(g, Smooth)
        self._strictness = self._attainable(_STRICTER_AT_ZERO, 10 * ROUNDING)
        self._ordinary_condition = _ORDINARY_CONDITION
        if tol * _ORDINARY_CONDITION > _LARGEST_LOSS:
            self._ordinary_condition = max(_LARGEST_LOSS / tol, 1.0)
        self._measured: tuple[Point, Detail, Detail] | None = None

    def level(self, point: Point, run: RunSizes) -> float:
        """Return how many times the entries of x or of A x exceed their detail."""
        return max(detail.level for detail in self.details(point, run))

    def best_form(self, point: Point, run: RunSizes) -> Judged:
        """Return the best of `point` and its forms with vanishing entries made zero.

        Such entries never become small beside themselves. The run's largest values only suggest
        which they are: each form is judged in full, and the first within `tol` is taken.
        """
        of_x, of_z = self.details(point, run)
        level = self.level(point, run)
        share = self._attainable(_ORDINARY_LEVEL / level, 2 * ROUNDING)
        blur = 1.0
        if self._is_users and self.tol:
            blur = max(min(ROUNDING * level, _LARGEST_BLUR) / self.tol, 1.0)
        stake = np.abs(self._A.T @ point.y) @ of_x.misfit + np.abs(point.y) @ of_z.misfit
        yardsticks = _Yardsticks(run, share, blur, stake)

        best = Judged(np.inf, point)
        for form in self._forms(point, run):
            error = self._error(form, yardsticks)
            if error < best.error:
                best = Judged(error, form)
            if error <= self.tol:
                break
        return best

    def recheck_zero_multiplier(self, judged: Judged, run: RunSizes) -> Judged:
        """Judge a success whose multiplier is zero once more, with A x itself in place of z.

        Such a success rests on the fit alone, which a z that is merely near A x would flatter.
        Any other verdict is returned as it is, and so is one where A x is outside g's domain.
        """
        error, point = judged
        if error > self.tol or point.y.any():
            return judged
        image = self._A @ point.x
        if not self._g.value(image) < np.inf:
            return judged
        return self.best_form(point._replace(z=image), run)

    def _attainable(self, share: float, rounding: float) -> float:
        """Return a share of the tolerance, raised to what the relative `rounding` allows."""
        return min(max(share, rounding / self.tol), 1.0) if self.tol else 1.0

    def details(self, point: Point, run: RunSizes) -> tuple[Detail, Detail]:
        """Return the detail of x and of z. That of the last point is kept."""
        if self._measured is None or self._measured[0] is not point:
            x, z, _ = point
            f_step = 10.0 ** _longest_power(_exact_part(self._f), run.step_x)
            g_step = 10.0 ** _longest_power(_exact_part(self._g), run.step_z)
            row_sizes = term_sizes(self._A, x) + np.abs(z)
            of_x = detail_of(self._f, self._f_terms, x, np.abs(x), f_step)
            of_z = detail_of(self._g, self._g_terms, z, row_sizes, g_step)
            self._measured = (point, of_x, of_z)
        return self._measured[1:]

    def _forms(self, point: Point, run: RunSizes) -> Iterator[Point]:
        yield point
        x, z, y = point
        sparse_y = self._without_vanishing(y, run.largest_y)
        yield Point(x, z, sparse_y)
        # Only a z of zero can match a row without terms.
        matched_z = np.where(term_sizes(self._A, x) > 0, z, 0.0)
        if (matched_z != z).any() and _exact_part(self._g).value(matched_z) < np.inf:
            yield Point(x, matched_z, y)
        sparse_x = self._without_vanishing(x, run.largest_x)
        sparse_z = np.where(term_sizes(self._A, sparse_x) > 0, z, 0.0)
        value = _exact_part(self._f).value(sparse_x) + _exact_part(self._g).value(sparse_z)
        if not np.isinf(value):
            yield Point(sparse_x, sparse_z, y)
            yield Point(sparse_x, sparse_z, sparse_y)

    def _without_vanishing(self, v: Array, largest_in_run: float) -> Array:
        """Return v with zeros for the entries that are small beside the others or the run's."""
        threshold = max(self.tol * np.abs(v).max(), self._strictness * self.tol * largest_in_run)
        return np.where(np.abs(v) > threshold, v, 0.0)

    def _error(self, point: Point, yardsticks: _Yardsticks) -> float:
        """Return the worst relative error in z = A x, and in the stationarity of x and of z."""
        x, z, y = point
        run, share, blur, stake = yardsticks
        image = self._A @ x
        row_sizes = term_sizes(self._A, x) + np.abs(image) + np.abs(z)
        row_share = share if y.any() else max(share, self._strictness)
        infeasibility = _largest_ratio(np.abs(image - z), row_share * row_sizes)
        if infeasibility > _HOPELESS * self.tol:
            return infeasibility

        slope = self._A.T @ y
        slope_share = min(max(self._ordinary_condition, blur) / self._condition(), blur)
        if slope_share < 1:
            slope_share = self._attainable(slope_share, slope_rounding(y.size))
        slope_sizes = slope_share * (term_sizes(self._A.T, y) + np.abs(slope))
        in_x = self._stationarity(
            self._f, x, np.abs(x), slope, slope_sizes, share, run_step=run.step_x
        )
        in_z = self._stationarity(
            self._g, z, row_sizes, -y, blur * np.abs(y), share, run_step=run.step_z
        )
        error = max(infeasibility, in_x, in_z)
        if error <= self.tol and y.any():
            return max(error, self.tol * self._excess(point, image, row_sizes, stake))
        return error

    def _excess(self, point: Point, image: Array, row_sizes: Array, stake: float) -> float:
        """Return what g(A x) has above its tangent at z, as a multiple of what it may have.

        This catches a z that rests on the data while A x misses them by a small share of a level.
        """
        _, z, y = point
        at_z = self._g.value(z)
        excess = abs(self._g._value_or_at(image, z) - at_z - y @ (image - z))
        allowed = max(_LARGEST_EXCESS, np.sqrt(self.tol)) * stake
        size = np.abs(y) @ row_sizes
        if stake <= EPSILON * size:  # an exact fit, which has only rounding to go by
            allowed = 10 * ROUNDING * size
        allowed += ROUNDING * abs(at_z)
        return float(excess / allowed) if excess > allowed else 0.0

    def _stationarity(
        self,
        function: Function | Smooth,
        v: Array,
        sizes: Array,
        slope: Array,
        slope_sizes: Array,
        share: float,
        *,
        run_step: float,
    ) -> float:
        """Return the largest relative move of a proximal step on function + slope'v from v.

        `sizes` and `slope_sizes` are those of the terms that make up v and the slope. Only `share`
        of the former counts.
        """
        sizes = np.where(slope_sizes > 0, share, min(share, self._strictness)) * sizes

        # A smooth part joins the slope, by its tangent at v.
        if isinstance(function, Smooth):
            tangent = function._tangent(v, sizes)
            if tangent is None:
                return np.inf
            gradient, variation = tangent
            slope = slope + gradient
            slope_sizes = slope_sizes + np.abs(gradient) + variation
        exact = _exact_part(function)

        # A sum over all coordinates, as on a simplex, spreads the rounding of the largest.
        noise = ROUNDING * np.abs(v).max()
        resolvable_sizes = sizes + noise / max(self.tol, ROUNDING)
        if (resolvable_sizes > 10.0**_EXTREME_POWER * slope_sizes)[slope_sizes > 0].any():
            return np.inf  # as when x has run off on a problem without a minimum
        errors = []
        for step in _test_steps(exact, resolvable_sizes, slope_sizes, run_step):
            move = np.abs(exact.prox(v - step * slope, step) - v)
            errors.append(_largest_ratio(move - noise, sizes + step * slope_sizes))
        return max(errors)


def _test_steps(function: Function, sizes: Array, slope_sizes: Array, run_step: float) -> Array:
    """Return the steps that show each coordinate's error best, to the nearest power of ten.

    For a separable function, a coordinate's ratio peaks at the step that makes its two terms
    equal. Without a slope, that is the longest step that the function can take.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        powers = np.log10(sizes / slope_sizes)
    powers = np.where(slope_sizes > 0, powers, _longest_power(function, run_step))
    return 10.0 ** np.unique(powers.clip(-_EXTREME_POWER, _EXTREME_POWER).round())


def _longest_power(function: Function, run_step: float) -> float:
    """Return the power of ten of the longest step that the function's prox can be trusted with."""
    if function._takes_any_step():
        return _LONG_POWER
    return min(_POWERS_BEYOND_THE_RUN + np.log10(run_step), _LONG_POWER)


def _exact_part(function: Function | Smooth) -> Function:
    return function._plus if isinstance(function, Smooth) else function


def slope_rounding(rows: int) -> float:
    """Return the rounding of A'y relative to `term_sizes`, which add up like random terms."""
    return ROUNDING * max(10.0, np.sqrt(rows))


def term_sizes(A: Any, v: Array) -> Array:
    """Estimate |A| |v|, by products with random signs and sizes, which serve an operator too."""
    rng = np.random.default_rng(0)
    return np.mean([np.abs(A @ (rng.normal(size=v.size) * v)) for _ in range(_PROBES)], axis=0)


def _largest_ratio(errors: Array, sizes: Array) -> float:
    """Return the largest of errors / sizes, where an error that is not positive counts as zero."""
    counts = ~(errors <= 0)  # unlike errors > 0, this keeps a NaN
    with np.errstate(divide="ignore"):
        ratios = np.divide(errors, sizes, out=np.zeros(errors.size), where=counts)
    return float(ratios.max())
