"""How far a point is from optimal, coordinate by coordinate and whatever the units or the start.

At a solution, z = A x, and a proximal step of any length t stays where it is, both on f + y'Ax and
on g - y'z. The error is the largest, over all entries, of these three relative KKT residuals:

    |A x - z|                 / (a * size of z)
    |prox_f(x - t A'y) - x|   / (a * |x|       + t * b * size of A'y)
    |prox_g(z + t y) - z|     / (a * size of z + t * c * |y|)

The size of a product is that of its terms, such as |A| |x|. The iteration's own residuals cannot
serve: a norm hides the entries in small units, and a step too short to move x looks like no need.

On ordinary problems the factors a, b and c are 1. Otherwise, and as far as rounding allows:

    a  falls if the entries stand on a level, or have no slope;
    b  falls if the columns of A are nearly collinear, so that the terms of A'y cancel;
    c  rises, and b may with it, if a user's prox rounds at a level and so disturbs y.

A point within `tol` must pass one more test: `_linearisation_error` or, if y = 0, `_fit_error`.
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

# Random products in an estimate of |A| |v|. Only its order counts, so a few are enough.
_PROBES = 4

# Where the multiplier is zero, optimality rests on the fit alone, and tol times a large entry is
# not a small misfit. There the factor a is this.
_FACTOR_WITHOUT_SLOPE = 1e-5

# The relative misfit that rounding may leave in an exact fit, as it builds up over many steps.
_ROUNDING_OF_A_FIT = 10 * ROUNDING

# A misfit below this share of its terms may have passed the residuals by their room for rounding.
_NEAR_ROUNDING = 10 * _ROUNDING_OF_A_FIT

# Such a misfit is an exact fit only within this share of the data's range, or within the rounding
# of one operation. The share decides nothing until the level is about 1e9 times the range.
_SHARE_OF_RANGE = 1e-4

# Up to this level of the entries over their detail, and up to this collinearity, the tolerance is
# left alone. Ordinary data reach these, and lose only that many times tol.
_ORDINARY_LEVEL = 100.0
_ORDINARY_COLLINEARITY = 1e3

# With a loose tol, collinearity may cost no more than this share of a slope.
_LARGEST_LOSS = 0.1

# The difference of A x and z may move the objective by this share of what depends on the point, or
# by the root of tol if that is more. On a level of 1e12, the rounding of x alone comes near it.
_LARGEST_EXCESS = 3e-4

# A user's prox rounds at the level of its argument, which disturbs the multiplier. Up to this share
# is excused, since the objective sees only its square.
_LARGEST_NOISE_IN_Y = 1e-4

# If A x - z misses the tolerance by this factor, the dearer test of stationarity is skipped.
_FAR_FROM_FEASIBLE = 1e3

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


class _Scales(NamedTuple):
    """What all candidates from one point are measured by."""

    size_factor: float  # a
    multiplier_factor: float  # c
    objective: float  # slopes times misfits: the part of the objective that depends on the point


class Optimality:
    """Judges points of min f(x) + g(z) subject to z = A x. An error within `tol` is success.

    `collinearity` returns that of A's columns. It is called only for a point near success.
    """

    def __init__(
        self,
        f: Function | Smooth,
        g: Function | Smooth,
        A: Any,
        tol: float,
        collinearity: Callable[[], float] = lambda: 1.0,
    ) -> None:
        self.tol = tol
        self.f = f
        self.g = g
        self.A = A
        self._collinearity = collinearity
        self._f_terms = terms_of(_exact_part(f), A.shape[1])
        self._g_terms = terms_of(_exact_part(g), A.shape[0])
        self._g_rounds_at_level = self._g_terms is None or isinstance(g, Smooth)
        self._factor_without_slope = self._attainable(_FACTOR_WITHOUT_SLOPE, _ROUNDING_OF_A_FIT)
        self._ordinary_collinearity = _ORDINARY_COLLINEARITY
        if tol * _ORDINARY_COLLINEARITY > _LARGEST_LOSS:
            self._ordinary_collinearity = max(_LARGEST_LOSS / tol, 1.0)
        self._measured: tuple[Point, Detail, Detail] | None = None

    def level(self, point: Point, run: RunSizes) -> float:
        """Return how many times the entries of x or of A x exceed their detail."""
        return max(detail.level for detail in self.details(point, run))

    def judge(
        self, point: Point, run: RunSizes, seen: RunSizes, *, is_resolved: bool = False
    ) -> Judged:
        """Return the error of `point`, or of a better candidate with vanishing entries made zero.

        `run` may hold bounds on the sizes, and `seen` holds those observed. `is_resolved` says that
        the steps have settled to below the last place of x, so that no smaller misfit is to come.
        """
        error, best = self._best_candidate(point, run)
        if error > self.tol or best.y.any():
            return Judged(error, best)

        # With y = 0 success rests on the fit alone, which a z merely near A x would flatter.
        image = self.A @ best.x
        if not self.g.value(image) < np.inf:
            return Judged(error, best)
        best = best._replace(z=image)
        fit_error = 0.0 if is_resolved else self._fit_error(best, seen)
        error, best = self._best_candidate(best, seen)
        return Judged(max(error, fit_error), best)

    def misfit_near_rounding(self, point: Point, run: RunSizes) -> Array:
        """Return the move from z to the minimiser of g, in the rows where it may be rounding."""
        _, of_z = self.details(point, run)
        is_near = of_z.misfit <= _NEAR_ROUNDING * self._row_sizes(point)
        return np.where(is_near, of_z.to_minimiser, 0.0)

    def _fit_error(self, point: Point, run: RunSizes) -> float:
        """Return `tol` times the factor by which a misfit is too large for an exact fit, or zero.

        On a level of 1e14, noise of 1 is as near to rounding as an exact fit is elsewhere. But it
        is not small beside the range of the data. Data that are constant to rounding have no range.
        """
        misfit = self.misfit_near_rounding(point, run)
        data = (point.z + misfit)[misfit != 0]
        if not data.size:
            return 0.0
        uncertainty = ROUNDING * np.abs(data).max()
        if isinstance(self.g, Smooth):  # its Newton step may err by its own length, either way
            uncertainty += 2 * np.abs(misfit).max()
        if np.ptp(data) <= uncertainty:
            return 0.0
        allowed = max(_SHARE_OF_RANGE * np.ptp(data), EPSILON * self._row_sizes(point).max())
        excess = np.abs(misfit).max() / allowed
        return float(self.tol * excess) if excess > 1 else 0.0

    def _best_candidate(self, point: Point, run: RunSizes) -> Judged:
        """Return the first candidate within `tol`, or else the best."""
        scales = self._scales(point, run)
        best = Judged(np.inf, point)
        for candidate in self._candidates(point, run):
            error = self._error(candidate, run, scales)
            if error < best.error:
                best = Judged(error, candidate)
            if error <= self.tol:
                break
        return best

    def _scales(self, point: Point, run: RunSizes) -> _Scales:
        of_x, of_z = self.details(point, run)
        level = self.level(point, run)
        size_factor = self._attainable(_ORDINARY_LEVEL / level, 2 * ROUNDING)
        multiplier_factor = 1.0
        if self._g_rounds_at_level and self.tol:
            multiplier_factor = max(min(ROUNDING * level, _LARGEST_NOISE_IN_Y) / self.tol, 1.0)
        objective = np.abs(self.A.T @ point.y) @ of_x.misfit + np.abs(point.y) @ of_z.misfit
        return _Scales(size_factor, multiplier_factor, objective)

    def _slope_factor(self, multiplier_factor: float) -> float:
        """Return b: the harmless collinearity over the actual one, and at most c.

        Noise that c excuses in y is in A'y too, so a collinearity of up to c is harmless as well.
        """
        harmless = max(self._ordinary_collinearity, multiplier_factor)
        factor = min(harmless / self._collinearity(), multiplier_factor)
        return self._attainable(factor, slope_rounding(self.A.shape[0])) if factor < 1 else factor

    def _row_sizes(self, point: Point) -> Array:
        return term_sizes(self.A, point.x) + np.abs(point.z)

    def _attainable(self, factor: float, rounding: float) -> float:
        """Return a factor on the tolerance, at most 1, that the relative `rounding` allows."""
        return min(max(factor, rounding / self.tol), 1.0) if self.tol else 1.0

    def details(self, point: Point, run: RunSizes) -> tuple[Detail, Detail]:
        """Return the detail of x and of z. That of the last point is kept."""
        if self._measured is None or self._measured[0] is not point:
            x, z, _ = point
            f_step = 10.0 ** _longest_power(_exact_part(self.f), run.step_x)
            g_step = 10.0 ** _longest_power(_exact_part(self.g), run.step_z)
            of_x = detail_of(self.f, self._f_terms, x, np.abs(x), f_step)
            of_z = detail_of(self.g, self._g_terms, z, self._row_sizes(point), g_step)
            self._measured = (point, of_x, of_z)
        return self._measured[1:]

    def _candidates(self, point: Point, run: RunSizes) -> Iterator[Point]:
        """Yield the point, and then copies with zeros for the entries that seem to vanish.

        Such entries never become small beside themselves. The run's largest values only suggest
        which they are, and each candidate is judged in full.
        """
        yield point
        x, z, y = point
        sparse_y = self._without_vanishing(y, run.largest_y)
        yield Point(x, z, sparse_y)
        # Only a z of zero can match a row without terms.
        matched_z = np.where(term_sizes(self.A, x) > 0, z, 0.0)
        if (matched_z != z).any() and _exact_part(self.g).value(matched_z) < np.inf:
            yield Point(x, matched_z, y)
        sparse_x = self._without_vanishing(x, run.largest_x)
        sparse_z = np.where(term_sizes(self.A, sparse_x) > 0, z, 0.0)
        value = _exact_part(self.f).value(sparse_x) + _exact_part(self.g).value(sparse_z)
        if not np.isinf(value):
            yield Point(sparse_x, sparse_z, y)
            yield Point(sparse_x, sparse_z, sparse_y)

    def _without_vanishing(self, v: Array, largest_in_run: float) -> Array:
        """Return v with zeros for the entries that are small beside the others or the run's."""
        beside_the_run = self._factor_without_slope * self.tol * largest_in_run
        threshold = max(self.tol * np.abs(v).max(), beside_the_run)
        return np.where(np.abs(v) > threshold, v, 0.0)

    def _error(self, point: Point, run: RunSizes, scales: _Scales) -> float:
        """Return the largest of the three residuals in this file's heading."""
        x, z, y = point
        a, c, objective = scales
        image = self.A @ x
        row_sizes = term_sizes(self.A, x) + np.abs(image) + np.abs(z)
        row_factor = a if y.any() else max(a, self._factor_without_slope)
        infeasibility = _largest_ratio(np.abs(image - z), row_factor * row_sizes)
        if infeasibility > _FAR_FROM_FEASIBLE * self.tol:
            return infeasibility

        slope = self.A.T @ y
        slope_sizes = self._slope_factor(c) * (term_sizes(self.A.T, y) + np.abs(slope))
        in_x = self._stationarity(self.f, x, np.abs(x), slope, slope_sizes, a, run.step_x)
        in_z = self._stationarity(self.g, z, row_sizes, -y, c * np.abs(y), a, run.step_z)
        error = max(infeasibility, in_x, in_z)
        if error <= self.tol and y.any():
            return max(error, self._linearisation_error(point, image, row_sizes, objective))
        return error

    def _linearisation_error(
        self, point: Point, image: Array, row_sizes: Array, objective: float
    ) -> float:
        """Return `tol` times the factor by which g(A x) is too far above its tangent at z, or zero.

        This catches a z that rests on the data while A x misses them by a small share of a level.
        """
        _, z, y = point
        at_z = self.g.value(z)
        excess = abs(self.g._value_or_at(image, z) - at_z - y @ (image - z))
        allowed = max(_LARGEST_EXCESS, np.sqrt(self.tol)) * objective
        size = np.abs(y) @ row_sizes
        if objective <= EPSILON * size:  # an exact fit, which has only rounding to go by
            allowed = _ROUNDING_OF_A_FIT * size
        allowed += ROUNDING * abs(at_z)
        return self.tol * float(excess / allowed) if excess > allowed else 0.0

    def _stationarity(
        self,
        function: Function | Smooth,
        v: Array,
        sizes: Array,
        slope: Array,
        slope_sizes: Array,
        size_factor: float,
        run_step: float,
    ) -> float:
        """Return the largest relative move of a proximal step on function + slope'v from v.

        `sizes` and `slope_sizes` are those of the terms that make up v and the slope.
        """
        without_slope = min(size_factor, self._factor_without_slope)
        sizes = np.where(slope_sizes > 0, size_factor, without_slope) * sizes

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
