"""One judge for every solver's answer. It shares no code with `solve_qp`."""

from dataclasses import dataclass

import numpy as np

from convexlab.core.checks import Array
from convexlab.experiments.speed.families import Problem


@dataclass(frozen=True)
class Judge:
    """Grades answers by a lower bound on the optimum, relative to `scale`, the objective's size."""

    problem: Problem
    lower_bound: float
    scale: float

    @classmethod
    def near(
        cls,
        problem: Problem,
        x: Array,
        multipliers: Array | None = None,
        turnover_multiplier: float = 0.0,
    ) -> "Judge":
        """Return a judge whose bound comes from the Lagrangian, linearised at `x`.

        The multipliers move the rows and the cap on turnover into the objective. The quadratic
        lies above its tangent at `x`, and with the tangent in its place the minimum over the
        simplex is known exactly. So the bound is valid for any arguments, and tight for good ones.
        """
        Qx = problem.times(x)
        half_xQx = x @ Qx / 2
        gradient = Qx + problem.q

        # The cap on turnover adds to the weight of the L1 term, and the rows to the gradient.
        turnover_multiplier = max(turnover_multiplier, 0.0)
        weight = problem.weight + turnover_multiplier
        dual_constant = turnover_multiplier * (problem.turnover or 0.0)
        if problem.rows is not None and multipliers is not None:
            gradient = gradient + multipliers @ problem.rows
            active_limits = np.where(multipliers > 0, problem.high, problem.low)
            dual_constant += float(multipliers @ active_limits)

        lower_bound = _least_on_simplex(gradient, weight, problem.center) - half_xQx - dual_constant
        l1_term = problem.weight * np.abs(x - problem.center).sum()
        scale = half_xQx + np.abs(problem.q) @ np.abs(x) + l1_term
        return cls(problem, float(lower_bound), float(scale))

    def objective_error(self, x: Array) -> float:
        """Return the objective's distance from the bound, relative to the size of its terms."""
        problem = self.problem
        value = x @ problem.times(x) / 2 + problem.q @ x
        value += problem.weight * np.abs(x - problem.center).sum()
        return float(abs(value - self.lower_bound) / self.scale)

    def violation(self, x: Array) -> float:
        """Return the largest amount by which `x` breaks a constraint."""
        problem = self.problem
        violations = [abs(x.sum() - 1), -x.min()]
        if problem.rows is not None:
            row_values = problem.rows @ x
            violations.extend(problem.low - row_values)
            violations.extend(row_values - problem.high)
        if problem.turnover is not None:
            violations.append(np.abs(x - problem.center).sum() - problem.turnover)
        return float(max(violations))

    def error(self, x: Array) -> float:
        """Return the worse of the two grades, or infinity if `x` is not finite."""
        if not np.isfinite(x).all():
            return np.inf
        return max(self.objective_error(x), self.violation(x))


def _least_on_simplex(gradient: Array, weight: float, center: Array) -> float:
    """Return the minimum of gradient'y + weight |y - center|_1 over the simplex.

    From y = 0, each coordinate has two linear pieces: up to its centre, and from there up to 1.
    The unit budget fills the pieces in the order of their slopes.
    """
    slopes = np.r_[gradient - weight, gradient + weight]
    order = np.argsort(slopes)
    lengths = np.r_[center, 1 - center][order]
    spent_before = np.cumsum(lengths) - lengths
    filled = np.clip(1 - spent_before, 0, lengths)
    return slopes[order] @ filled + weight * center.sum()
