"""Nonlinear conjugate gradients, which estimate the distance from the iterate to the minimiser.

That distance is inv(H) g, for the Hessian H and the gradient g. If H is ill-conditioned, it can be
large although g is tiny. The method works on the projected gradient, so that it follows the
boundary of any region, and it takes its curvatures from nearby gradients.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.barzilai_borwein import _curvature as curvature
from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.core.checks import Array
from convexlab.core.rounding import TINY

# A slope within this many times its noise counts as zero. One sample can underrate the noise.
_NOISE_MARGIN = 4.0

# The variation of a slope is a rough guide to its curvature. Only a variable that seems this many
# times softer than the stiffest gets a longer step, since uneven steps spoil an easy problem.
_MUCH_SOFTER = 100.0

# The method has converged when each slope is within the first share of its variation. An error of
# 1% in x then shows up to a condition number of 1e10. The first steps, which cost little in all,
# ask for the second share, which is near the rounding of the gradient.
_SLOPE_TOLERANCE = 1e-12
_EARLY_SLOPE_TOLERANCE = 1e-14
_EARLY_STEPS = 12

# A perturbed problem is solved to this share of its perturbation, since one digit is enough.
_PERTURBED_TOLERANCE = 0.1

# Without rounding, n steps would be enough. With it, ill-conditioned problems take many times more.
_STEPS_PER_VARIABLE = 20
_MAX_STEPS = 10_000

# A probe must be straight to measure the curvature along its direction. So it is shortened by this
# factor while the projection changes it by more than this share.
_SHORTENING = 10.0
_MAX_DEFLECTION = 1e-2

# A move that raises the value is shortened by this factor.
_BACKTRACKING = 4.0


class Estimate(NamedTuple):
    """Where conjugate gradients lead."""

    x: Array
    has_converged: bool  # whether the projected gradient vanishes there


class _Point(NamedTuple):
    x: Array
    gradient: Array
    last_value: float  # the last that was computed, since a very short move needs none


class ConjugateGradients:
    """Minimises from the iterate of `search`, whose gradient changes by `variation` over `sizes`.

    `scales` are the lengths by which changes of x are judged. Making one takes three gradients.
    """

    def __init__(self, search: LineSearch, sizes: Array, variation: Array) -> None:
        self._search = search
        self._objective = search.objective
        self._region = search.region
        self._variation = variation
        self._errors = search.objective.gradient_errors

        largest_curvature = curvature.largest_curvature(search, sizes, variation)
        self.scales = _scales(sizes, variation, largest_curvature)
        steps = _preconditioner(sizes, variation, largest_curvature)
        self._steps, rounding = self._region.usable_steps(
            search.x, search.gradient, steps, self.scales
        )
        noise = curvature.gradient_noise(search, self.scales)
        self._noise = _noise_bound(noise, variation) + rounding
        self._probe_length = _probe_length(np.maximum(noise, self._errors), variation)

    def distance(self, x: Array) -> float:
        """Return the largest share of its scale by which an entry of x differs from the iterate."""
        return self._length(x - self._search.x)

    def minimise(self, max_steps: int = _MAX_STEPS) -> Estimate:
        """Look for the minimiser, until each slope is lost in rounding or within its error."""
        tolerance = np.maximum(self._noise, self._errors)
        return self._minimise(np.zeros(tolerance.size), tolerance, max_steps)

    def x_uncertainty(self, is_coarse: NDArray[np.bool_]) -> float:
        """Return the distance that the minimiser moves if these slopes are off by their errors."""
        errors = self._errors
        tolerance = np.where(is_coarse, _PERTURBED_TOLERANCE * errors, self._noise + errors)
        perturbation = is_coarse * curvature.uneven_signs(tolerance.size) * errors
        # One perturbation may miss the softest direction, so a second changes every other sign.
        distances = []
        for flips in (1.0, (-1.0) ** np.arange(tolerance.size)):
            estimate = self._minimise(flips * perturbation, tolerance, _MAX_STEPS)
            if not estimate.has_converged:
                return np.inf
            distances.append(self.distance(estimate.x))
        return max(distances)

    def _minimise(self, perturbation: Array, tolerance: Array, max_steps: int) -> Estimate:
        """Run Polak and Ribière's method on f(x) + perturbation'x, with `_steps` as preconditioner.

        Where no constraint is in the way, the residual is -gradient and the move steps * residual.
        """
        search = self._search
        point = _Point(search.x, search.gradient, search.value)
        direction = np.zeros(search.x.size)
        last_move = direction
        for count in range(min(_STEPS_PER_VARIABLE * (search.x.size + 1), max_steps)):
            move = self._region.gradient_move(point.x, point.gradient + perturbation, self._steps)
            residual = move / self._steps
            share = _EARLY_SLOPE_TOLERANCE if count < _EARLY_STEPS else _SLOPE_TOLERANCE
            if (np.abs(residual) <= tolerance + share * self._variation).all():
                return Estimate(point.x, True)
            if search.is_out_of_evaluations:
                break

            numerator = max(float(residual @ (move - last_move)), 0.0)
            denominator = float(last_move @ (last_move / self._steps))
            beta = numerator / denominator if denominator else 0.0
            direction = move + beta * direction
            if residual @ direction <= 0:
                direction = move
            last_move = move
            point, direction = self._secant_step(point, direction, residual, perturbation)
        return Estimate(point.x, False)

    def _secant_step(
        self, point: _Point, direction: Array, residual: Array, perturbation: Array
    ) -> tuple[_Point, Array]:
        """Return the point where the slope along `direction` vanishes, and the direction taken."""
        probe_x, stretch = self._probe_along(point.x, direction)
        probe = probe_x - point.x
        probe_gradient = self._objective.trial_gradient(probe_x)
        descent = float(residual @ probe)
        if probe_gradient is None or descent <= 0:
            return point, np.zeros(probe.size)
        move = self._region.gradient_move(probe_x, probe_gradient + perturbation, self._steps)
        slope_change = descent - float((move / self._steps) @ probe)
        # The slope vanishes after descent / slope_change probes. Where the curvature is slight or
        # negative, the second term limits the move to one scale of x. TINY guards an underflow.
        multiple = descent / max(slope_change, descent * self._length(probe), TINY)

        # Beyond the probe, the function itself must confirm the move.
        while multiple > 1:
            x = self._region.project(point.x + multiple * probe)
            value = self._objective.trial_value(x) + float(perturbation @ (x - self._search.x))
            if value <= point.last_value + self._objective.rounding(point.last_value):
                gradient = self._objective.trial_gradient(x)
                if gradient is not None:
                    return _Point(x, gradient, value), probe / stretch
            multiple /= _BACKTRACKING

        # Within it, the gradient is interpolated.
        x = self._region.project(point.x + multiple * probe)
        gradient = point.gradient + multiple * (probe_gradient - point.gradient)
        return _Point(x, gradient, point.last_value), probe / stretch

    def _probe_along(self, x: Array, direction: Array) -> tuple[Array, float]:
        """Return a nearby point, project(x + stretch * direction), and that stretch."""
        stretch = self._probe_length / self._length(direction)
        while True:
            straight = x + stretch * direction
            end = self._region.project(straight)
            deflection = self._length(end - straight)
            if stretch <= 1 or deflection <= _MAX_DEFLECTION * self._length(straight - x):
                return end, stretch
            stretch = max(stretch / _SHORTENING, 1.0)

    def _length(self, move: Array) -> float:
        return float(np.abs(move / self.scales).max())


def _scales(sizes: Array, variation: Array, largest_curvature: float) -> Array:
    """Return the sizes, raised for an entry near zero whose slope depends on larger entries."""
    scales = np.maximum(sizes, variation / largest_curvature)
    return np.where(scales > 0, scales, scales.max() or 1.0)


def _preconditioner(sizes: Array, variation: Array, largest_curvature: float) -> Array:
    """Return a step for each variable, where sizes / variation stands in for 1 / H[i, i]."""
    jacobi = sizes / np.where(variation > 0, variation, np.inf)
    return np.maximum(jacobi / _MUCH_SOFTER, 1 / largest_curvature)


def _noise_bound(noise: Array, variation: Array) -> Array:
    """Bound the noise of each slope by its own sample, or by the mean of all if that is more."""
    return _NOISE_MARGIN * np.maximum(noise, _relative_mean(noise, variation) * variation)


def _probe_length(errors: Array, variation: Array) -> float:
    """Return the share h of x that minimises a curvature's error, h + relative error / h."""
    best = np.sqrt(_relative_mean(errors, variation))
    return float(np.clip(best, curvature.SHORTEST_PROBE, curvature.LONGEST_PROBE))


def _relative_mean(errors: Array, variation: Array) -> float:
    """Return the mean of errors / variation, over the slopes that vary."""
    varies = variation > 0
    return float(np.mean(errors[varies] / variation[varies])) if varies.any() else 0.0
