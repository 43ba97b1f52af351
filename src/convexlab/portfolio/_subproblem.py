"""The quadratic program that every objective reduces to, solved by one call of `solve_qp`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.portfolio._problem import FEASIBILITY_TOLERANCE, Problem
from convexlab.portfolio._program import program_of
from convexlab.simplex import InfeasibleError, solve_qp

# Rounding keeps a relative gap from going much below this, so only the user may ask for less.
MIN_TOL = 1e-13

# The largest multiple of the covariance. The solver squares such numbers, which must not overflow.
_MAX_CURVATURE = 1e100


class ObjectiveWeights(NamedTuple):
    """The weights of three terms in the objective of a subproblem, which is to minimise::

    net_return * (cost - return) + variance * volatility**2 / 2 + tracking * tracking_error**2 / 2
    """

    net_return: float = 0.0
    variance: float = 0.0
    tracking: float = 0.0

    def plus(self, multiple: float, other: "ObjectiveWeights") -> "ObjectiveWeights":
        return ObjectiveWeights(
            self.net_return + multiple * other.net_return,
            self.variance + multiple * other.variance,
            self.tracking + multiple * other.tracking,
        )

    def size_at(self, problem: Problem, x: Array) -> float:
        """Return the size of the weighted terms at the portfolio `x`."""
        size = self.net_return * problem.size_of_return(x)
        if self.variance:
            size += self.variance * problem.volatility(x) ** 2 / 2
        if self.tracking:
            size += self.tracking * problem.tracking_error(x) ** 2 / 2
        return size


VARIANCE = ObjectiveWeights(variance=1.0)
TRACKING_VARIANCE = ObjectiveWeights(tracking=1.0)


def utility(risk_aversion: float) -> ObjectiveWeights:
    """Return the objective whose minimum has the greatest mean-variance utility net of costs."""
    return ObjectiveWeights(net_return=1.0, variance=risk_aversion)


class Solution(NamedTuple):
    """A portfolio with a bound on its objective's error. Only the audit says if it is a success."""

    x: Array
    gap: float  # infinite if no portfolio within the limits was found
    scale: float  # what `tol` is relative to
    multipliers: dict[str, float]  # by the name of the limit; one that is left out is 0
    nit: int


# Minimises an objective, to a relative tolerance, over the portfolios that keep some or all limits.
Minimiser = Callable[[ObjectiveWeights, float], Solution]


class Subproblems:
    """Minimises objectives under all limits but the caps on risk, each from the last answer."""

    def __init__(self, problem: Problem, start: Array | None = None) -> None:
        self._problem = problem
        self._program = program_of(problem)
        self._start = None if start is None else self._program.legs.split(start)

    def minimise(self, objective: ObjectiveWeights, tol: float) -> Solution:
        """Return the minimiser of the objective, or raise an InfeasibleError that names limits."""
        problem = self._problem
        program = self._program
        curvature = problem.horizon * (objective.variance + objective.tracking)
        if curvature > _MAX_CURVATURE:
            raise ValueError(
                f"horizon times risk_aversion is {curvature:.3g}, which would overflow"
            )

        # The tracking variance is x'Cx - 2 b'Cx and a constant, so it adds to the linear term too.
        linear = -objective.net_return * problem.mean
        if objective.tracking and problem.benchmark is not None:
            linear -= (
                objective.tracking * problem.horizon * problem.covariance.times(problem.benchmark)
            )

        first_tier, *further_tiers = [
            (size, objective.net_return * buy, objective.net_return * sell)
            for size, buy, sell in program.tiers
        ]
        names = [*program.row_names, "max_turnover"]  # the turnover is row -1
        try:
            found = solve_qp(
                program.covariance.scaled(curvature),
                program.legs.repeated(linear),
                program.center,
                weight=first_tier[1],
                sell_weight=first_tier[2],
                tiers=further_tiers,
                lower=program.lower,
                upper=program.upper,
                constraints=program.constraints,
                max_turnover=problem.caps.get("max_turnover"),
                turnover_weight=program.turnover_weight,
                x0=self._start,
                tol=max(tol, min(problem.tol, MIN_TOL)),
            )
        except InfeasibleError as error:
            raise InfeasibleError.of([names[row] for row in error.rows], list(error.rows)) from None

        x = program.legs.joined(found["x"])
        self._start = program.legs.split(x)
        multipliers = [*found["multipliers"].tolist(), found["turnover_multiplier"]]
        return Solution(
            x=x,
            gap=found["gap"] if found["violation"] <= FEASIBILITY_TOLERANCE else np.inf,
            scale=found["scale"],
            multipliers=dict(zip(names, multipliers, strict=True)),
            nit=found["nit"],
        )
