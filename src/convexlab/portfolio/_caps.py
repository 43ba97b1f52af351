"""Caps on the volatility and the tracking error, met by a search for their Lagrange multipliers.

`solve_qp` takes linear limits only. So a cap ``risk <= limit`` enters the objective as the term
``multiplier * (risk**2 - limit**2) / 2``. The risk of the minimiser falls as the multiplier
grows, and the multiplier at which it equals the limit is a root in one variable.
"""

from functools import partial

import numpy as np
from scipy.optimize import brentq

from convexlab.portfolio._problem import Problem
from convexlab.portfolio._subproblem import (
    TRACKING_VARIANCE,
    VARIANCE,
    Blend,
    Minimiser,
    Solution,
    WarmStart,
    solve_subproblem,
)
from convexlab.simplex import InfeasibleError

# A limit counts as met within this share of itself, as in `solve_qp`.
FEASIBILITY_TOLERANCE = 1e-9

# brentq needs a positive absolute tolerance. This one leaves its relative tolerance in charge.
NO_ABSOLUTE_TOLERANCE = 1e-300

# A search can only be as accurate as what it calls. These are the shares of its tolerance that
# the subproblems get, and that the search for a second cap gets. Smaller ones cost more steps.
_SUBPROBLEM_ACCURACY = 1e-3
_INNER_SEARCH_ACCURACY = 1e-2

# Rounding keeps a relative gap from going much below this, so only the user may ask for less.
_MIN_SUBPROBLEM_TOL = 1e-13

# The multiplier grows by this factor until the cap is met. 25 times span 22 decades, after which
# the rest of the objective is lost in rounding.
_BRACKET_GROWTH = 8.0
_MAX_BRACKET_STEPS = 25

# A cap that this many multipliers have failed to meet is tested for being impossible. The test
# costs a subproblem, which most searches can do without.
_FAILURES_BEFORE_FEASIBILITY_TEST = 2

# Even bisection reaches the last bit of the multiplier in about this many steps.
_MAX_ROOT_STEPS = 60

_CAPPED_TERMS = {"max_volatility": VARIANCE, "max_tracking_error": TRACKING_VARIANCE}


def capped_minimiser(
    problem: Problem, warm_start: WarmStart, *, accuracy: float = 1.0
) -> Minimiser:
    """Return a function that minimises a blend under all limits, to `accuracy` times `tol`.

    Each cap wraps the minimiser so far in a search. With two caps, the search for the first runs
    at every step of that for the second.
    """
    subproblem_accuracy = accuracy * _SUBPROBLEM_ACCURACY if problem.risk_caps else accuracy
    tol = max(subproblem_accuracy * problem.tol, min(problem.tol, _MIN_SUBPROBLEM_TOL))
    minimise: Minimiser = partial(solve_subproblem, problem, tol=tol, warm_start=warm_start)

    for position, cap in enumerate(problem.risk_caps, 1):
        tol = accuracy * problem.tol
        if position < len(problem.risk_caps):
            tol *= _INNER_SEARCH_ACCURACY
        minimise = partial(_minimise_under_cap, problem, cap, minimise, tol)
    return minimise


def _minimise_under_cap(
    problem: Problem, cap: str, minimise: Minimiser, tol: float, blend: Blend
) -> Solution:
    """Minimise the blend under one more cap than `minimise` keeps.

    If no portfolio within the cap is found, return the one without it, with an infinite gap.
    """
    uncapped = minimise(blend)
    limit = problem.risk_caps[cap]
    risk = problem.capped_risk(cap, uncapped.x)
    if _is_met(risk, limit):
        return uncapped

    # The first multiplier makes the new term about as large as the objective.
    search = _MultiplierSearch(problem, cap, minimise, tol, blend, uncapped)
    best = search.run(first_multiplier=uncapped.scale / risk**2)
    if best is None:
        return uncapped._replace(gap=np.inf, violation=risk / limit - 1)
    return best


class _MultiplierSearch:
    """The search for one cap's multiplier. It keeps the best portfolio that has met the cap."""

    def __init__(
        self,
        problem: Problem,
        cap: str,
        minimise: Minimiser,
        tol: float,
        blend: Blend,
        uncapped: Solution,
    ) -> None:
        self._problem = problem
        self._cap = cap
        self._limit = problem.risk_caps[cap]
        self._minimise = minimise
        self._tol = tol
        self._blend = blend
        self._uncapped = uncapped
        self._best: Solution | None = None

    def run(self, first_multiplier: float) -> Solution | None:
        """Bracket the multiplier, narrow it down, and return the portfolio of least gap."""
        low = 0.0
        high = first_multiplier
        for attempt in range(1, _MAX_BRACKET_STEPS + 1):
            if self._excess_risk(high) <= 0:
                brentq(
                    self._excess_risk,
                    low,
                    high,
                    xtol=NO_ABSOLUTE_TOLERANCE,
                    maxiter=_MAX_ROOT_STEPS,
                    disp=False,
                )
                break
            if attempt == _FAILURES_BEFORE_FEASIBILITY_TEST:
                _require_feasible(self._problem, self._cap, self._minimise)
            low = high
            high *= _BRACKET_GROWTH
        return self._best

    def _excess_risk(self, multiplier: float) -> float:
        """Return by what share the minimiser at this multiplier exceeds the cap.

        Once a portfolio is certified, no better root is needed. The value is then exactly zero,
        at which `brentq` returns.
        """
        if self._is_certified():
            return 0.0

        solution = self._uncapped
        if multiplier:
            solution = self._minimise(self._blend.plus(multiplier, _CAPPED_TERMS[self._cap]))
        risk = self._problem.capped_risk(self._cap, solution.x)
        if _is_met(risk, self._limit):
            candidate = self._with_certificate(solution, multiplier, risk)
            if self._best is None or candidate.gap < self._best.gap:
                self._best = candidate
        return 0.0 if self._is_certified() else risk / self._limit - 1

    def _is_certified(self) -> bool:
        return self._best is not None and self._best.gap <= self._tol * self._best.scale

    def _with_certificate(self, solution: Solution, multiplier: float, risk: float) -> Solution:
        """Return a minimiser of the Lagrangian with its gap for the capped problem.

        The Lagrangian's minimum is a lower bound on the capped optimum. So the gap is the
        Lagrangian's own, plus the term of the cap: ``multiplier * |limit**2 - risk**2| / 2``.
        """
        limit = self._limit
        return solution._replace(
            gap=solution.gap + multiplier * abs(limit**2 - risk**2) / 2,
            scale=min(solution.scale, max(self._uncapped.scale, multiplier * limit**2)),
            # The user's multiplier is per unit of the limit, and not of half its square.
            cap_multipliers=solution.cap_multipliers | {self._cap: multiplier * limit},
        )


def _is_met(risk: float, limit: float) -> bool:
    return risk <= limit * (1 + FEASIBILITY_TOLERANCE)


def _require_feasible(problem: Problem, cap: str, minimise: Minimiser) -> None:
    """Raise an InfeasibleError if even the least possible risk is proved to exceed the cap."""
    safest = minimise(_CAPPED_TERMS[cap])
    least_risk = problem.capped_risk(cap, safest.x)
    variance_bound = least_risk**2 - 2 * safest.gap
    if variance_bound > problem.risk_caps[cap] ** 2 * (1 + 2 * FEASIBILITY_TOLERANCE):
        multipliers = safest.multipliers_by_name(problem)
        binding = [name for name, multiplier in multipliers.items() if multiplier]
        conflict = InfeasibleError.of([cap, *binding], [])
        message = f"{conflict}; the least that it can be is {least_risk:.4g}"
        raise InfeasibleError(message, conflict.limits)
