"""Each method's weights on one fold, and their scores."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.ensemble.closed_form import PENALTY_GRID, Penalties, choose_penalties, closed_form
from convexlab.ensemble.comparison.fold_votes import FoldVotes
from convexlab.ensemble.fixed_point import fixed_point_path
from convexlab.ensemble.problem import WeightProblem
from convexlab.ensemble.steps import PAPERS_STEP, StepRule, Visits, sampled_visits
from convexlab.fixed_point import Armijo, Diminishing

# A member counts as kept above this weight, since an interior-point solver returns no exact zeros.
KEPT_ABOVE = 1e-5

Solver = Callable[[WeightProblem], Array]


@dataclass(frozen=True)
class Assumptions:
    """The settings that the paper leaves open. docs/findings.md discusses them.

    Attributes
    ----------
    l1_bound : float
        The paper's t1.
    diversity : float or None
        The paper's t2, per row. None stands for the diversity of uniform weights.
    penalties : tuple of float
        The candidates for each of the closed form's two penalties.
    step : float
        The constant step, and the first diminishing one.
    armijo_initial, armijo_shrink, armijo_decrease : float
        The arguments of `convexlab.fixed_point.Armijo`.
    bounded : bool
        Whether the iterates are projected onto the ball of radius t1, as footnote 6 allows.
    """

    l1_bound: float = 1.0
    diversity: float | None = None
    penalties: tuple[float, ...] = PENALTY_GRID
    step: float = PAPERS_STEP
    armijo_initial: float = 1.0
    armijo_shrink: float = 0.5
    armijo_decrease: float = 1e-4
    bounded: bool = True

    def step_rules(self) -> dict[str, StepRule]:
        """Return the paper's three step rules by name."""
        return {
            "constant": self.step,
            "diminishing": Diminishing(self.step),
            "armijo": Armijo(self.armijo_initial, self.armijo_shrink, self.armijo_decrease),
        }

    def problem(self, fold: FoldVotes, codes: Array) -> WeightProblem:
        """Return problem (13) on the fold's training rows, with these t1 and t2."""
        return fold.problem(codes, self.l1_bound, self.diversity)

    def last_iterate(self, problem: WeightProblem, step: StepRule, visits: Visits) -> Array:
        """Return the weights at which Algorithm 3.1 ends."""
        return fixed_point_path(problem, step, visits, bounded=self.bounded)[-1]


class Score(NamedTuple):
    """What one method achieves on one fold."""

    method: str
    accuracy: float  # on the test rows, in per cent
    violation: float  # the largest breach of a constraint of (13)
    kept: int
    seconds: float  # from the votes to the weights
    weight_sum: float


def members_kept(weights: Array) -> int:
    """Return the number of weights, of either sign, that exceed `KEPT_ABOVE` in size."""
    return int(np.count_nonzero(np.abs(weights) > KEPT_ABOVE))


def fold_penalties(fold: FoldVotes, codes: Array, assumptions: Assumptions) -> Penalties:
    """Choose the closed form's two penalties on the fold's training rows."""
    problem = assumptions.problem(fold, codes)
    return choose_penalties(problem, codes, assumptions.penalties, assumptions.penalties)


def score_fold(
    fold: FoldVotes,
    codes: Array,
    assumptions: Assumptions,
    rng: np.random.Generator,
    exact: Solver | None,
    penalties: Penalties | None = None,
) -> Iterator[Score]:
    """Yield each method's score. The weights depend on the training rows alone.

    `rng` draws the samples of Algorithm 3.1, which are the same for its three step rules. The
    method "exact" is left out if `exact` is None. The `penalties` are chosen here unless given.
    """
    problem = assumptions.problem(fold, codes)
    if penalties is None:
        penalties = fold_penalties(fold, codes, assumptions)
    visits = sampled_visits(problem.rows, rng)

    for method, solve in _solvers(assumptions, penalties, visits, exact).items():
        # Each method poses the problem anew, so that its time includes the Gram matrix.
        start = time.perf_counter()
        weights = solve(assumptions.problem(fold, codes))
        seconds = time.perf_counter() - start

        yield Score(
            method=method,
            accuracy=fold.accuracy(weights, codes),
            violation=problem.violation(weights),
            kept=members_kept(weights),
            seconds=seconds,
            weight_sum=weights.sum(),
        )


def _solvers(
    assumptions: Assumptions, penalties: Penalties, visits: Visits, exact: Solver | None
) -> dict[str, Solver]:
    """Return the paper's four methods and then our yardsticks, in the order of the tables."""
    solvers: dict[str, Solver] = {"closed-form": lambda problem: closed_form(problem, *penalties)}
    for name, step in assumptions.step_rules().items():
        solvers[name] = partial(assumptions.last_iterate, step=step, visits=visits)
    solvers["vote"] = lambda problem: problem.uniform
    if exact is not None:
        solvers["exact"] = exact
    return solvers
