"""The quadratic program that every objective reduces to, solved by one call of `solve_qp`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.portfolio._problem import Problem
from convexlab.portfolio._program import program_of
from convexlab.simplex import InfeasibleError, solve_qp

# The largest multiple of the covariance. The solver squares such numbers, which must not overflow.
_MAX_CURVATURE = 1e100


class Blend(NamedTuple):
    """The weights of three terms in the objective of a subproblem, which is to minimise::

    net_return * (cost - return) + variance * volatility**2 / 2 + tracking * tracking_error**2 / 2
    """

    net_return: float = 0.0
    variance: float = 0.0
    tracking: float = 0.0

    def plus(self, multiple: float, other: "Blend") -> "Blend":
        return Blend(
            self.net_return + multiple * other.net_return,
            self.variance + multiple * other.variance,
            self.tracking + multiple * other.tracking,
        )


VARIANCE = Blend(variance=1.0)
TRACKING_VARIANCE = Blend(tracking=1.0)


def utility(risk_aversion: float) -> Blend:
    """Return the blend whose minimum has the greatest mean-variance utility net of costs."""
    return Blend(net_return=1.0, variance=risk_aversion)


class Solution(NamedTuple):
    """A portfolio with its certificate. The fields mean what they do in `solve_qp`'s result."""

    x: Array
    gap: float
    scale: float
    violation: float
    multipliers: Array  # of the limits on groups
    turnover_multiplier: float
    cap_multipliers: dict[str, float]  # of those caps on risk that had to be enforced
    nit: int
    success: bool
    message: str

    @property
    def optimality(self) -> float:
        return self.gap / self.scale

    def multipliers_by_name(self, problem: Problem) -> dict[str, float]:
        of_groups = dict(zip(problem.groups.names, self.multipliers.tolist(), strict=True))
        return of_groups | {"max_turnover": self.turnover_multiplier} | self.cap_multipliers


# Minimises a blend over the portfolios that keep some or all of a problem's limits.
Minimiser = Callable[[Blend], Solution]


@dataclass
class WarmStart:
    """Where the next subproblem starts. Each one leaves its own answer here."""

    x: Array | None = None


def solve_subproblem(
    problem: Problem, blend: Blend, *, tol: float, warm_start: WarmStart
) -> Solution:
    """Minimise the blend under all of the problem's limits except its caps on risk."""
    curvature = problem.horizon * (blend.variance + blend.tracking)
    if curvature > _MAX_CURVATURE:
        raise ValueError(f"horizon times risk_aversion is {curvature:.3g}, which would overflow")

    # The tracking variance is x'Cx - 2 b'Cx and a constant, so it adds to the linear term too.
    linear = -blend.net_return * problem.mean
    if blend.tracking and problem.benchmark is not None:
        linear -= blend.tracking * problem.horizon * problem.covariance.times(problem.benchmark)

    program = program_of(problem)
    legs = program.legs
    tiers = [[size] + [blend.net_return * rate for rate in rates] for size, *rates in program.tiers]
    try:
        found = solve_qp(
            program.covariance.scaled(curvature),
            legs.repeated(linear),
            program.center,
            weight=blend.net_return * program.buy,
            sell_weight=blend.net_return * program.sell,
            tiers=tiers,
            lower=program.lower,
            upper=program.upper,
            constraints=program.constraints,
            max_turnover=problem.max_turnover,
            turnover_weight=program.turnover_weight,
            x0=None if warm_start.x is None else legs.split(warm_start.x),
            tol=tol,
        )
    except InfeasibleError as error:
        names = [*program.row_names, "max_turnover"]  # the turnover is row -1
        raise InfeasibleError.of([names[row] for row in error.rows], list(error.rows)) from None

    warm_start.x = legs.joined(found["x"])
    of_groups, of_gross = np.split(found["multipliers"], [len(problem.groups.names)])
    return Solution(
        x=warm_start.x,
        gap=found["gap"],
        scale=found["scale"],
        violation=found["violation"],
        multipliers=of_groups,
        turnover_multiplier=found["turnover_multiplier"],
        cap_multipliers={"max_gross": float(of_gross[0])} if of_gross.size else {},
        nit=found["nit"],
        success=found["success"],
        message=found["message"],
    )
