"""The compiled loop for a diagonal A.

The step (2) multiplies component i of the gradient by 1 - lambda_i / alpha_k, and the gradient
determines x. So the loop carries the gradient alone, and passes over it once a step.

The iteration counts are chaotic: another order of any sum in this file redraws the tables.
"""

import numpy as np

from convexlab.barzilai_borwein._iteration import Batch
from convexlab.barzilai_borwein._step_rule import StepRule, step_length
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

# Smaller components of the scaled gradient are set to zero. They no longer affect any sum, and
# their squares would soon turn subnormal, which is very slow.
_NEGLIGIBLE = 1e-100

# Steps between two such sweeps: rare enough to cost little, and in time for most components.
_DROP_EVERY = 32

_CACHE_LINE_BYTES = 64
_DOUBLE_BYTES = 8


class DiagonalIteration:
    """An `Iteration` on A / max(A) and g / max(g), so that no power over- or underflows."""

    def __init__(self, diagonal: Array, b: Array, x: Array, rule: StepRule) -> None:
        self.x = x
        self.indefinite = bool(diagonal.min() <= 0)
        self._diagonal = diagonal
        self._b = b
        self._rule = rule
        self._spectrum_unit = float(np.abs(diagonal).max()) or 1.0
        self._spectrum = _aligned_copy(diagonal / self._spectrum_unit)
        with np.errstate(divide="ignore"):
            self._spectrum_powers = np.array([self._spectrum**power for power in rule.powers])
        self.refresh()

    def refresh(self) -> None:
        self.gradient = self._diagonal * self.x - self._b
        self._gradient_unit = float(np.abs(self.gradient).max()) or 1.0
        self._scaled_gradient = _aligned_copy(self.gradient / self._gradient_unit)
        self.norm = self._gradient_unit * float(np.linalg.norm(self._scaled_gradient))
        self._best_x: Array | None = self.x
        self._best_norm = self.norm

    def advance(self, first: int, limit: int, goal: float) -> Batch:
        steps = np.empty(limit)
        norms = np.empty(limit)
        first_gradient = self._scaled_gradient.copy()
        taken = _iterate(
            self._spectrum,
            self._spectrum_powers,
            self._scaled_gradient,
            self._rule,
            first,
            goal / self._gradient_unit,
            steps,
            norms,
        )
        norms = self._gradient_unit * norms[:taken]
        self.x = self._point(self._scaled_gradient)
        self.norm = norms[-1]

        # If the best point lies inside the batch, note the way to it. To replay the steps once is
        # cheaper than to copy the gradient at every new best.
        if norms.min() < self._best_norm:
            self._best_norm = norms.min()
            steps_to_best = int(norms.argmin()) + 1
            self._best_x = self.x if steps_to_best == taken else None
            self._way_to_best = (first_gradient, steps[:steps_to_best])
        return Batch(steps[:taken] / self._spectrum_unit, norms)

    def best_point(self) -> Array:
        if self._best_x is not None:
            return self._best_x
        gradient, steps = self._way_to_best
        for step in steps:
            _descend(self._spectrum, gradient, step)
        return self._point(gradient)

    def _point(self, scaled_gradient: Array) -> Array:
        """Solve g = A x - b for x."""
        return (self._gradient_unit * scaled_gradient + self._b) / self._diagonal


def _aligned_copy(values: Array) -> Array:
    """Return a copy that starts on a cache line, so that no vector load straddles two."""
    buffer = np.empty(values.size + _CACHE_LINE_BYTES // _DOUBLE_BYTES)
    start = (-buffer.ctypes.data % _CACHE_LINE_BYTES) // _DOUBLE_BYTES
    aligned = buffer[start : start + values.size]
    aligned[:] = values
    return aligned


@compiled
def _iterate(
    spectrum: Array,
    spectrum_powers: Array,
    gradient: Array,
    rule: StepRule,
    first: int,
    goal: float,
    steps: Array,
    norms: Array,
) -> int:
    """Advance `gradient` in place, fill `steps` and `norms`, and return the number of steps."""
    square, curvature = _descend(spectrum, gradient, 0.0)
    for taken in range(steps.size):
        k = first + taken

        # Step 1: remember this gradient's quotients, and compute 1 / alpha_k.
        row = k % rule.quotients.shape[0]
        for column in range(rule.powers.size):
            if rule.powers[column] == 0:
                rule.quotients[row, column] = curvature / square
            else:
                rule.quotients[row, column] = _quotient(spectrum, spectrum_powers[column], gradient)
        steps[taken] = step_length(rule, k)

        # Step 2: move.
        if k % _DROP_EVERY == 0:
            _drop_negligible(gradient)
        square, curvature = _descend(spectrum, gradient, steps[taken])

        # Step 3: stop at the goal, or after an overflow.
        norms[taken] = np.sqrt(square) if square < np.inf else np.inf
        if not goal < norms[taken] < np.inf:
            return taken + 1
    return steps.size


@compiled
def _descend(spectrum: Array, gradient: Array, step: float) -> tuple[float, float]:
    """Take the step in place, and return g'g and g'Ag of the new gradient from the same pass."""
    square = 0.0
    curvature = 0.0
    for i in range(gradient.size):
        component = gradient[i] * (1.0 - step * spectrum[i])
        gradient[i] = component
        squared = component * component
        square += squared
        curvature += spectrum[i] * squared
    return square, curvature


@compiled
def _quotient(spectrum: Array, spectrum_power: Array, gradient: Array) -> float:
    """Return g'A^(p+1)g / g'A^p g, given the diagonal of A^p."""
    numerator = 0.0
    denominator = 0.0
    for i in range(gradient.size):
        term = spectrum_power[i] * gradient[i] * gradient[i]
        denominator += term
        numerator += term * spectrum[i]
    return numerator / denominator


@compiled
def _drop_negligible(gradient: Array) -> None:
    for i in range(gradient.size):
        gradient[i] = gradient[i] if abs(gradient[i]) > _NEGLIGIBLE else 0.0
