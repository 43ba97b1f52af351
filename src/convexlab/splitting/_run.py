"""A run of `minimize_composite`: when it looks at its point, and when it stops."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from convexlab.core.gates import Gap
from convexlab.splitting._answer import objective
from convexlab.splitting._duality import certified_gap
from convexlab.splitting._optimality import Optimality, Point, RunSizes
from convexlab.splitting._preconditioning import Preconditioner, Stage
from convexlab.splitting._stage import Problem, ScaledStage
from convexlab.splitting._whitened_stage import WhitenedStage

# After its first look, a stage is looked at whenever its length has doubled, but at least once in
# this many steps, which is often enough for Ctrl-C.
_LONGEST_WAIT = 2000

# The coordinates are checked once the relative move is this many times smaller than tol, since
# the worst of them lags behind a norm.
_COORDINATE_LAG = 10

# A check costs as much as many steps. After one that failed, the next waits this many steps, and
# one more for every so many that the stage has taken.
_STEPS_BETWEEN_CHECKS = 20
_STEPS_PER_LONGER_WAIT = 5

# A goal for the relative move that is never reached.
_NO_GOAL = -np.inf

# Of more points than this, only the start and the best are kept.
_POINTS_KEPT = 8


class Run:
    """Holds the current `stage`, its `latest` point and `error`, and any `solution` with `gap`."""

    def __init__(self, problem: Problem, start: Point, tol: float) -> None:
        self.stage: Stage = ScaledStage(problem, start, np.zeros(start.x.size))
        self.solution: Point | None = None
        self.gap: Gap | None = None
        self.error = np.inf
        self.nit = 0
        self._problem = problem
        self._tol = tol
        self._preconditioner = Preconditioner(problem)
        f, g, A, _ = problem
        self.test = Optimality(f.function, g.function, A, tol, self._preconditioner.collinearity)
        self.latest = start
        self._looked_at = [start]
        self._largest_x = np.abs(start.x).max()
        self._largest_y = np.abs(start.y).max()
        self._largest_in_earlier_stages = self.sizes()
        self._stage_start = 0
        self._next_look = self.stage.first_look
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
        x, z, _ = self.latest
        finite_values = (value for value in map(self._value, self._looked_at) if value < np.inf)
        if objective(f.function, g.function, A, z, x) > next(finite_values, np.inf):
            return self._best_point()
        return self.latest

    def sizes(self) -> RunSizes:
        """Return the largest entries that a look has seen, and the present steps."""
        return RunSizes(self._largest_x, self._largest_y, *self.stage.steps())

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
        if self._tol == 0 or not self.stage.ends_when_settled:
            return end - self.nit, _NO_GOAL
        if self.nit < self._next_check:
            return min(end, self._next_check) - self.nit, _NO_GOAL
        return end - self.nit, self._tol / _COORDINATE_LAG

    def _look(self, has_settled: bool, is_last: bool) -> None:
        """Check the latest point if it may pass, and go on with the stage that suits it."""
        stage = self.stage
        point = stage.point()
        self._remember(point)
        steps = self.nit - self._stage_start
        if self.nit >= self._next_look:
            self._next_look = self.nit + min(steps, _LONGEST_WAIT)

        level = partial(self.test.level, point, self.sizes())
        needs_new_origin = not is_last and stage.needs_new_origin(level, has_settled)
        if not needs_new_origin and (has_settled or is_last or stage.may_not_settle):
            self._next_check = self.nit + _STEPS_BETWEEN_CHECKS + steps // _STEPS_PER_LONGER_WAIT
            is_resolved = has_settled and stage.origin.any() and not stage.may_not_settle
            self._check(point, bool(is_resolved))
        if self.solution is None and not is_last:
            successor = self._successor(point, needs_new_origin)
            if successor is not None:
                self._begin(successor)

    def _remember(self, point: Point) -> None:
        self.latest = point
        if len(self._looked_at) > _POINTS_KEPT:
            self._looked_at[1:] = [self._best_point()]
        self._looked_at.append(point)
        self._largest_x = max(self._largest_x, np.abs(point.x).max())
        self._largest_y = max(self._largest_y, np.abs(point.y).max())

    def _successor(self, point: Point, needs_new_origin: bool) -> Stage | None:
        if isinstance(self.stage, WhitenedStage):
            _, of_z = self.test.details(point, self.sizes())
            return self.stage.successor(of_z.misfit, self._preconditioner.collinearity())
        stage = self._preconditioner.successor(point, self._best_point, self.nit, needs_new_origin)
        if isinstance(stage, ScaledStage) and self._tol:
            stage.keep_within_reach(self._tol / _COORDINATE_LAG)
        return stage

    def _begin(self, stage: Stage) -> None:
        self._largest_in_earlier_stages = self._possible_sizes()
        self.stage = stage
        self._stage_start = self.nit
        self._next_check = self.nit
        self._next_look = self.nit + stage.first_look

    def _check(self, point: Point, is_resolved: bool) -> None:
        """Take the point for the solution if every coordinate passes, and the gap agrees."""
        if self._tol == 0:
            return
        bounds = self._possible_sizes()
        seen = self.sizes()
        self.error, candidate = self.test.judge(point, bounds, seen, is_resolved=is_resolved)
        if not self.error <= self._tol:
            return
        gap = certified_gap(self._problem, candidate, self._tol)
        if gap.bound <= gap.allowed:
            self.solution = candidate
            self.gap = gap
        else:
            self.error = self._tol * gap.bound / gap.allowed

    def _possible_sizes(self) -> RunSizes:
        """Return bounds on the entries of the whole run, also between its looks."""
        seen = self.sizes()
        earlier = self._largest_in_earlier_stages
        largest_x, largest_y = self.stage.largest_entries()
        return seen._replace(
            largest_x=max(seen.largest_x, earlier.largest_x, largest_x),
            largest_y=max(seen.largest_y, earlier.largest_y, largest_y),
        )
