"""A run of `minimize_composite`: when it looks at its point, stops, or begins another stage."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from convexlab.core.gates import Gap
from convexlab.core.rounding import EPSILON, ROUNDING
from convexlab.splitting._conditioning import MAX_DENSE_ENTRIES, condition, dense
from convexlab.splitting._duality import duality_gap
from convexlab.splitting._guarded import objective
from convexlab.splitting._optimality import Optimality, Point, RunSizes
from convexlab.splitting._stage import Problem, ScaledStage, without_shared_level
from convexlab.splitting._whitened_stage import WhitenedStage, first_whitened_stage

Stage = ScaledStage | WhitenedStage

# A scaled stage is looked at after this many steps, which most easy problems do not need, and then
# whenever its length has doubled. The longest wait is short enough for Ctrl-C.
_FIRST_LOOK = 200
_LONGEST_WAIT = 2000

# The coordinates are checked once the relative move is this many times smaller than tol, since
# the worst of them lags behind a norm.
_COORDINATE_LAG = 10

# A check costs as much as many steps. After one that failed, the next waits this many steps, and a
# fifth of the stage.
_STEPS_BETWEEN_CHECKS = 20

# A goal for the relative move that is never reached.
_NO_GOAL = -1.0

# The origin moves once the offset from it is this many times the detail of the solution.
_LEVEL_TO_REMOVE = 1e3

# Until a stage has settled, a detail counts only if the moves are this small a share of it. A
# misfit that is about as large as the moves may be on its way to zero.
_MOVE_OF_DETAIL = 0.01

# A stage need not resolve x more finely than this many units in the last place of its origin, and
# cannot resolve it beyond the second if a user's prox rounds there.
_LAST_PLACES = 0.01
_NOISY_LAST_PLACES = 2.0

# Scaled steps take thousands of iterations from this condition number on, and from the second on
# they are not worth waiting for.
_POOR_CONDITION = 100.0
_HOPELESS_CONDITION = 1e3

# A whitened stage has this many steps and a share of all whitened steps before it, so that the
# weights change ever more rarely. A whole whitened run takes about the last number of steps.
_WHITENED_STAGE_STEPS = 30
_WHITENED_STAGE_SHARE = 0.1
_WHITENED_RUN_STEPS = 150

# The factorisations of such a run cost as much as this many steps for each column.
_FACTORISATION_STEPS = 5

# Of more points than this, only the start and the best are kept.
_POINTS_KEPT = 8

# Beyond this many columns, the factorisation for each whitened stage takes seconds.
_MAX_WHITENED_COLUMNS = 1500


class Run:
    """Holds the current `stage`, the `solution` once a point has passed, and the last `error`."""

    def __init__(self, problem: Problem, start: Point, tol: float) -> None:
        self.stage: Stage = ScaledStage(problem, start, np.zeros(start.x.size))
        self.solution: Point | None = None
        self.gap: Gap | None = None
        self.error = np.inf
        self.nit = 0
        self._problem = problem
        self._tol = tol
        self._optimality = Optimality(
            problem.f.function, problem.g.function, problem.A, tol, lambda: self._condition
        )
        self._latest = start
        self._looked_at = [start]
        self._largest_x = np.abs(start.x).max()
        self._largest_y = np.abs(start.y).max()
        self._largest_in_earlier_stages = self._sizes()
        self._centred: Problem | None = None
        self._stage_start = 0
        self._whitened_steps = 0
        self._next_look = _FIRST_LOOK
        self._next_check = 0

    def advance(self, max_iter: int, after_each_step: Callable[[float], bool] | None) -> None:
        """Take steps until the point deserves a look, and look at it.

        `after_each_step` is given the relative move, and says whether the run must end.
        """
        limit, goal = self._next_batch(max_iter)
        progress = self.stage.state.progress
        is_last = False
        for steps in [limit] if after_each_step is None else [1] * limit:
            self.stage.advance(steps, goal)
            move = float(progress["relative_move"])
            if not math.isfinite(move):
                raise ValueError("the iterates overflowed: the problem may have no solution")
            is_last = after_each_step is not None and after_each_step(move)
            if is_last or move <= goal:
                break

        self.nit = self._stage_start + int(progress["steps"])
        is_last = is_last or self.nit == max_iter
        if is_last or move <= goal or self.nit >= self._next_look:
            self._look(has_settled=move <= goal, is_last=is_last)

    def last_point(self) -> Point:
        """Return the latest point or, if that is worse than the start, the best one looked at.

        A start outside the domain is worse than any point, so the first inside it takes its place.
        """
        f, g, A, _ = self._problem
        x, z, _ = self._latest
        finite_values = (value for value in map(self._value, self._looked_at) if value < np.inf)
        if objective(f.function, g.function, A, z, x) > next(finite_values, np.inf):
            return self._best_point()
        return self._latest

    def level(self) -> float:
        """Return how many times the latest point's entries exceed their detail."""
        return self._optimality.level(self._latest, self._sizes())

    def _value(self, point: Point) -> float:
        """Return the objective at x, or infinity if it is undefined there."""
        f, g, A, _ = self._problem
        value = f.function._trial_value(point.x) + g.function._trial_value(A @ point.x)
        return np.inf if math.isnan(value) else value

    def _best_point(self) -> Point:
        return min(reversed(self._looked_at), key=self._value)

    def _next_batch(self, max_iter: int) -> tuple[int, float]:
        """Return the most steps to take now, and the relative move that calls for a look."""
        end = min(self._next_look, max_iter)
        if self._tol == 0 or isinstance(self.stage, WhitenedStage):
            return end - self.nit, _NO_GOAL
        if self.nit < self._next_check:
            return min(end, self._next_check) - self.nit, _NO_GOAL
        return end - self.nit, self._tol / _COORDINATE_LAG

    def _look(self, has_settled: bool, is_last: bool) -> None:
        """Check the latest point if it may pass, and go on with the stage that suits it."""
        stage = self.stage
        point = stage.point()
        self._latest = point
        if len(self._looked_at) > _POINTS_KEPT:
            self._looked_at[1:] = [self._best_point()]
        self._looked_at.append(point)
        self._largest_x = max(self._largest_x, np.abs(point.x).max())
        self._largest_y = max(self._largest_y, np.abs(point.y).max())
        steps = self.nit - self._stage_start
        if self.nit >= self._next_look:
            self._next_look = self.nit + min(steps, _LONGEST_WAIT)

        if isinstance(stage, WhitenedStage):
            self._check(point)
            if self.solution is None and not is_last:
                self._whitened_steps += steps
                misfit = self._optimality.details(point, self._sizes())[1].misfit
                self._begin(stage.successor(misfit, self._condition))
            return

        stands_on_a_level = not is_last and self._stands_on_a_level(stage, point, has_settled)
        if not stands_on_a_level and (has_settled or is_last or self._is_noisy(stage)):
            self._next_check = self.nit + _STEPS_BETWEEN_CHECKS + steps // 5
            self._check(point)
        if self.solution is not None or is_last:
            return
        if self._centred is None and self._should_whiten():
            self._begin(self._stage_for_dependent_columns(point))
        elif stands_on_a_level:
            self._begin(ScaledStage(self._problem, point, point.x, self._centred))

    def _stage_for_dependent_columns(self, point: Point) -> Stage:
        self._condition = self._exact_condition
        self._centred = without_shared_level(self._problem, self._dense)
        if self._centred is not None:
            return ScaledStage(self._problem, point, point.x, self._centred)
        problem = self._problem._replace(A=self._dense)
        return first_whitened_stage(problem, self._best_point(), self._condition)

    def _begin(self, stage: Stage) -> None:
        self._largest_in_earlier_stages = self._possible_sizes()
        self.stage = stage
        self._stage_start = self.nit
        self._next_check = self.nit
        if isinstance(stage, WhitenedStage):
            later_steps = int(_WHITENED_STAGE_SHARE * self._whitened_steps)
            self._next_look = self.nit + _WHITENED_STAGE_STEPS + later_steps
            return
        self._next_look = self.nit + _FIRST_LOOK
        if self._tol:
            # A move is taken relative to this size at least, so the goal stays within reach.
            places = _NOISY_LAST_PLACES if self._is_noisy(stage) else _LAST_PLACES
            least = places * EPSILON * stage.origin * _COORDINATE_LAG / self._tol
            stage.state.progress["largest_squared_size"] = least**2 @ (1 / stage.state.primal.step)

    def _stands_on_a_level(self, stage: ScaledStage, point: Point, has_settled: bool) -> bool:
        """Say whether the offset from the origin is far larger than the solution's detail."""
        share = stage.share_of_offset()
        if share > _LEVEL_TO_REMOVE:  # x has left the origin far behind
            return True
        move = float(stage.state.progress["relative_move"])
        largest_level = np.inf if has_settled or not move else _MOVE_OF_DETAIL / move
        if share <= ROUNDING * _LEVEL_TO_REMOVE or largest_level <= _LEVEL_TO_REMOVE:
            return False
        level = share * self._optimality.level(point, self._sizes())
        return _LEVEL_TO_REMOVE < level < largest_level

    def _is_noisy(self, stage: ScaledStage) -> bool:
        """Say whether a prox rounds at the origin's level, so that the move may never settle."""
        f, g, _, _ = self._problem
        return bool(stage.origin.any()) and (f.terms is None or g.terms is None)

    def _should_whiten(self) -> bool:
        """Say whether the columns are nearly dependent, and whitening is worth its cost.

        Unless scaled steps are hopeless, they first get as much work as a whitened run would take.
        """
        A = self._problem.A
        rows, columns = A.shape
        whitened_entries = (rows + columns) * columns
        if columns > _MAX_WHITENED_COLUMNS or whitened_entries > MAX_DENSE_ENTRIES:
            return False
        if self._condition > _HOPELESS_CONDITION:
            return True
        entries = A.nnz if sparse.issparse(A) else rows * columns
        work = self.nit * (entries + rows + columns)
        if work < (_WHITENED_RUN_STEPS + _FACTORISATION_STEPS * columns) * whitened_entries:
            return False
        return self._exact_condition > _POOR_CONDITION

    @cached_property
    def _dense(self) -> np.ndarray:
        return dense(self._problem.A)

    @cached_property
    def _exact_condition(self) -> float:
        _, g, _, scales = self._problem
        return condition(self._dense, g.function, scales.rows, is_thorough=True)

    @cached_property
    def _condition(self) -> float:
        _, g, A, scales = self._problem
        return condition(A, g.function, scales.rows, is_thorough=False)

    def _sizes(self) -> RunSizes:
        return RunSizes(self._largest_x, self._largest_y, *self.stage.steps())

    def _check(self, point: Point) -> None:
        """Take the point for the solution if every coordinate passes, and the gap agrees."""
        if self._tol == 0:
            return
        seen = self._sizes()
        judged = self._optimality.best_form(point, self._possible_sizes())
        self.error, form = self._optimality.recheck_zero_multiplier(judged, seen)
        if not self.error <= self._tol:
            return
        gap = duality_gap(self._problem, form, self._tol)
        if gap.bound <= gap.allowed:
            self.solution = form
            self.gap = gap
        else:
            self.error = self._tol * gap.bound / gap.allowed

    def _possible_sizes(self) -> RunSizes:
        """Return bounds on the entries of the whole run, from the size of (x, y) between looks."""
        seen = self._sizes()
        earlier = self._largest_in_earlier_stages
        largest_x = max(seen.largest_x, earlier.largest_x)
        largest_y = max(seen.largest_y, earlier.largest_y)
        _, dual, progress = self.stage.state
        squared_size = progress["largest_squared_size"]
        largest_y = max(largest_y, np.sqrt(squared_size / dual.step.min()))
        if isinstance(self.stage, ScaledStage):
            largest_x = max(largest_x, np.sqrt(squared_size * seen.step_x))
        return seen._replace(largest_x=largest_x, largest_y=largest_y)
