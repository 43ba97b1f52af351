"""How far a point is from optimal, coordinate by coordinate and whatever the units or the start.

At a solution, Ax = z, and a proximal step of any length t on f + y'Ax, or on g - y'z, stays where
it is. Each coordinate's move is set against its own terms: its size, plus t times the size of the
terms in its slope. The iteration's own residuals cannot serve. A norm hides the coordinates in
small units, and a step too short to move x looks like none needed.
"""

from typing import Any, NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.splitting._functions import Function
from convexlab.splitting._smooth import Smooth

# Random products in an estimate of |A| |v|. It is only a yardstick, so a few are enough.
_PROBES = 4

# Where the multiplier is zero, optimality rests on the fit alone, and tol times a large entry is
# not a small misfit. There the tolerance shrinks by this factor, as far as rounding allows.
_STRICTER_AT_ZERO = 1e-5

# If A x - z misses the tolerance by this factor, the dearer test of stationarity is skipped.
_HOPELESS = 1e3

# Test steps lie within this many powers of ten of 1: beyond any units in use, yet without overflow.
_EXTREME_POWER = 30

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


class Optimality:
    """Judges points of min f(x) + g(z) subject to z = A x. An error within `tol` is success."""

    def __init__(self, f: Function | Smooth, g: Function | Smooth, A: Any, tol: float) -> None:
        self.tol = tol
        self._f = f
        self._g = g
        self._A = A
        allowed_by_rounding = 10 * ROUNDING / tol if tol else np.inf
        self._strictness = min(max(_STRICTER_AT_ZERO, allowed_by_rounding), 1.0)

    def best_form(self, point: Point, run: RunSizes) -> Judged:
        """Return the best of `point` and its forms with vanishing entries made zero.

        Such entries never become small beside themselves. The run's largest values only suggest
        which they are: each form is judged in full, and the first within `tol` is taken.
        """
        best = Judged(np.inf, point)
        for form in self._forms(point, run):
            error = self._error(form, run)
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

    def _forms(self, point: Point, run: RunSizes) -> list[Point]:
        x, z, y = point
        sparse_x = self._without_vanishing(x, run.largest_x)
        sparse_y = self._without_vanishing(y, run.largest_y)
        sparse_z = np.where(_term_sizes(self._A, sparse_x) > 0, z, 0.0)
        forms = [point, Point(x, z, sparse_y)]
        value = _exact_part(self._f).value(sparse_x) + _exact_part(self._g).value(sparse_z)
        if not np.isinf(value):
            forms += [Point(sparse_x, sparse_z, y), Point(sparse_x, sparse_z, sparse_y)]
        return forms

    def _without_vanishing(self, v: Array, largest_in_run: float) -> Array:
        """Return v with zeros for the entries that are small beside the others or the run's."""
        threshold = max(self.tol * np.abs(v).max(), self._strictness * self.tol * largest_in_run)
        return np.where(np.abs(v) > threshold, v, 0.0)

    def _error(self, point: Point, run: RunSizes) -> float:
        """Return the worst relative error in z = A x, and in the stationarity of x and of z."""
        x, z, y = point
        image = self._A @ x
        row_sizes = _term_sizes(self._A, x) + np.abs(image) + np.abs(z)
        infeasibility = _largest_ratio(np.abs(image - z), row_sizes)
        if infeasibility > _HOPELESS * self.tol:
            return infeasibility

        slope = self._A.T @ y
        slope_sizes = _term_sizes(self._A.T, y) + np.abs(slope)
        in_x = self._stationarity(self._f, x, np.abs(x), slope, slope_sizes, run.step_x)
        in_z = self._stationarity(self._g, z, row_sizes, -y, np.abs(y), run.step_z)
        return max(infeasibility, in_x, in_z)

    def _stationarity(
        self,
        function: Function | Smooth,
        v: Array,
        sizes: Array,
        slope: Array,
        slope_sizes: Array,
        run_step: float,
    ) -> float:
        """Return the largest relative move of a proximal step on function + slope'v from v.

        `sizes` and `slope_sizes` are those of the terms that make up v and the slope.
        """
        sizes = np.where(slope_sizes > 0, sizes, self._strictness * sizes)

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
    longest = _EXTREME_POWER
    if not function._takes_any_step():
        longest = _POWERS_BEYOND_THE_RUN + np.log10(run_step)
    with np.errstate(divide="ignore", invalid="ignore"):
        powers = np.log10(sizes / slope_sizes)
    powers = np.where(slope_sizes > 0, powers, longest)
    return 10.0 ** np.unique(powers.clip(-_EXTREME_POWER, _EXTREME_POWER).round())


def _exact_part(function: Function | Smooth) -> Function:
    return function._plus if isinstance(function, Smooth) else function


def _term_sizes(A: Any, v: Array) -> Array:
    """Estimate |A| |v|, by products with random signs and sizes, which serve an operator too."""
    rng = np.random.default_rng(0)
    return np.mean([np.abs(A @ (rng.normal(size=v.size) * v)) for _ in range(_PROBES)], axis=0)


def _largest_ratio(errors: Array, sizes: Array) -> float:
    """Return the largest of errors / sizes, where an error that is not positive counts as zero."""
    counts = ~(errors <= 0)  # unlike errors > 0, this keeps a NaN
    with np.errstate(divide="ignore"):
        ratios = np.divide(errors, sizes, out=np.zeros(errors.size), where=counts)
    return float(ratios.max())
