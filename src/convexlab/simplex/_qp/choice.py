"""Which algorithm runs when. Below, n counts the coordinates that are still being worked on.

Without limits (no `constraints` and no `max_turnover`), each round is:

    spectral gradient steps on a shrinking working set                      spectral.py
    and only if those prove slow, the first of these that applies and succeeds:
      1. a FactorModel with n > 3000: go on as if with limits, for good
      2. n > 300, no costs, few at a bound: one Newton solve                interior.py
      3. n > 300: block pivoting                                            blocks.py
      4. a sparse Q with n > 3000: more gradient steps
      5. the primal active-set method                                       active_set.py

With limits:

    1. from a warm start: block pivoting                                    blocks.py
    2. unless Q is a FactorModel: up to 160 gradient steps, and block       limited_gradient.py
       pivoting now and then. If n > 3000 they go on to the end.
    3. the proximal point method on Q's factors, and block pivoting         proximal_point.py
       after each of its steps

No algorithm is trusted. Each only proposes points, which `grading.grade` certifies from a fresh
gradient. The generators here yield those, and `solver.py` stops asking once one is good enough.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import islice

from convexlab.core.checks import Array
from convexlab.simplex._qp import active_set, blocks, finish_cost, interior, spectral
from convexlab.simplex._qp.feasible import made_feasible
from convexlab.simplex._qp.grading import Graded, grade
from convexlab.simplex._qp.hessian import (
    DenseHessian,
    FactorHessian,
    Hessian,
    NegativeCurvatureError,
)
from convexlab.simplex._qp.limited_gradient import gradient_steps
from convexlab.simplex._qp.limited_search import Candidate, LimitedSearch
from convexlab.simplex._qp.limits import Limits, budget_only
from convexlab.simplex._qp.problem import Problem
from convexlab.simplex._qp.proximal_point import proximal_points
from convexlab.simplex._qp.working_set import Progress, WorkingSet

# Above this many coordinates, no n-by-n matrix is formed that the caller did not give. At this
# size one takes 72 MB, and its factorisation about 1e10 operations.
_LARGEST_EXPANDED = 3000

# Up to this many coordinates, the compiled active-set method, which exchanges one coordinate at a
# time, is as fast as block pivoting.
_LARGEST_WITHOUT_BLOCKS = 300

# If more than this share of the coordinates is at a bound, a minimum that touches none is too
# unlikely to be worth a factorisation.
_FEW_AT_BOUNDS = 0.15

# The gradient steps may spend this multiple of the cost of an exact finish. Spending as much as
# the finish at worst doubles the time; a problem that has been slow once is given far less.
_FULL_WORK_RATIO = 1.0
_SMALL_WORK_RATIO = 0.1

# Under limits, block pivoting is tried after these numbers of gradient steps however unsettled the
# face is. Doubling keeps the cost of the failed tries in proportion to that of the steps.
_SCHEDULED_FINISHES = (20, 40, 80)
_GRADIENT_STEPS_BEFORE_FACTORS = 160

# A face counts as settled when a step changes it in at most one of this many coordinates.
_COORDINATES_PER_CHANGE = 100

# The proximal point method needs a handful of steps. This many mean that it will not get there.
_MOST_PROXIMAL_POINTS = 60

# The number of steps so far, and the certified point after them.
Rounds = Iterator[tuple[int, Graded]]


def rounds(
    problem: Problem, limits: Limits | None, x: Array, max_iter: int, *, is_warm: bool
) -> Rounds:
    """Yield certified points, starting from an x that meets the budget and the bounds."""
    if limits is None:
        return _rounds_without_limits(problem, x, max_iter, is_warm=is_warm)
    return _rounds_with_limits(problem, limits, x, max_iter, is_warm=is_warm)


def _rounds_without_limits(problem: Problem, x: Array, max_iter: int, *, is_warm: bool) -> Rounds:
    progress = Progress(max_iter, is_warm=is_warm, work_ratio=_FULL_WORK_RATIO)
    while not progress.needs_proximal_points:
        gradient = problem.gradient(x)
        latest = grade(problem, x, gradient)
        yield progress.nit, latest

        whole = spectral.begin_round(problem, x, gradient, latest, progress)
        try:
            _improve(whole, progress)
        except NegativeCurvatureError:
            if not problem.is_proven_convex:
                raise
        x = made_feasible(whole.x, *problem.pieces)

    steps_left = progress.steps_left
    for nit, latest in _rounds_with_limits(problem, budget_only(x), x, steps_left, is_warm=False):
        yield progress.nit + nit, replace(latest, multipliers=None)


def _improve(whole: WorkingSet, progress: Progress) -> None:
    """Advance `whole.x` by one round: gradient steps, and an exact finish if they are slow."""
    part = whole.near_moving(progress.multiplier, progress.margin)
    status = spectral.descend(part, progress, _expected_finish(part))
    while status == spectral.SHRINKABLE and progress.steps_left > 0:
        whole.update_from(part)
        part = part.near_moving(progress.multiplier, progress.margin)
        status = spectral.descend(part, progress, _expected_finish(part))

    if status in (spectral.SLOW, spectral.OUT_OF_STEPS):
        progress.work_ratio = _SMALL_WORK_RATIO
    if status == spectral.SLOW and progress.steps_left > 0:
        _finish(part, progress)
    whole.update_from(part)


def _finish(part: WorkingSet, progress: Progress) -> None:
    """Take over from slow gradient steps, by the first method that applies and succeeds."""
    can_be_dense = _can_be_dense(part)
    if not can_be_dense and isinstance(part.hessian, FactorHessian):
        progress.needs_proximal_points = True
        return

    if part.x.size > _LARGEST_WITHOUT_BLOCKS:
        if _may_end_inside(part) and interior.try_to_finish(part, progress):
            return
        if blocks.try_to_finish(part, progress):
            return

    if can_be_dense:
        active_set.finish(part, progress)
    else:
        progress.work_ratio = _FULL_WORK_RATIO  # only gradient steps are left


def _expected_finish(part: WorkingSet) -> int:
    """Say which kind of finish `_finish` has for this set, so that its cost can be estimated."""
    if part.x.size <= _LARGEST_WITHOUT_BLOCKS:
        return finish_cost.ACTIVE_SET
    if _can_be_dense(part):
        return finish_cost.BLOCKS_OR_ACTIVE_SET
    return finish_cost.NEVER_DENSE


def _can_be_dense(part: WorkingSet) -> bool:
    return part.x.size <= _LARGEST_EXPANDED or isinstance(part.hessian, DenseHessian)


def _may_end_inside(part: WorkingSet) -> bool:
    """Say if the minimum may well touch no knot: there are no costs, and few are at a bound."""
    at_a_bound = (part.x == part.knots[0]) | (part.x == part.knots[-1])
    if at_a_bound.mean() > _FEW_AT_BOUNDS:
        return False
    return bool((part.slopes == part.slopes[0]).all())


def _rounds_with_limits(
    problem: Problem, limits: Limits, x: Array, max_iter: int, *, is_warm: bool
) -> Rounds:
    search = LimitedSearch(problem, limits, max_iter)
    if max_iter == 0:
        yield 0, search.grade(search.candidate(x))
        return
    for candidate in _candidates(search, problem.hessian, x, is_warm=is_warm):
        yield search.nit, search.grade(candidate)


def _candidates(
    search: LimitedSearch, hessian: Hessian, x: Array, *, is_warm: bool
) -> Iterator[Candidate]:
    """Yield points with their multipliers under limits, each better than the last as a rule."""
    if is_warm:
        yield from search.finish_by_blocks(x, is_rough=False)
    if not isinstance(hessian, FactorHessian):
        x = yield from _by_gradient_steps(search, x)
        hessian = hessian.as_factors()
    yield from _by_proximal_points(search, hessian, x)


def _by_gradient_steps(search: LimitedSearch, x: Array) -> Generator[Candidate, None, Array]:
    """Take gradient steps, and try to finish whenever it is time. Return the last point."""
    n = x.size
    can_be_factored = n <= _LARGEST_EXPANDED
    last_step = _GRADIENT_STEPS_BEFORE_FACTORS if can_be_factored else search.max_iter
    steps = gradient_steps(search, x)
    last_try = 0
    for k in range(1, last_step + 1):
        x, face_changes = next(steps)
        is_due = _is_finish_scheduled(k) or search.steps_left <= 0
        is_settled = face_changes <= n // _COORDINATES_PER_CHANGE
        if is_due or (is_settled and k >= 2 * last_try):
            last_try = k
            yield from search.finish_by_blocks(x, is_rough=is_due)
            yield search.candidate(x)
    return x


def _is_finish_scheduled(k: int) -> bool:
    return k in _SCHEDULED_FINISHES or k % _GRADIENT_STEPS_BEFORE_FACTORS == 0


def _by_proximal_points(
    search: LimitedSearch, hessian: FactorHessian, x: Array
) -> Iterator[Candidate]:
    """Take proximal point steps, and try to finish after each whose subproblem was solved."""
    for step in islice(proximal_points(search, hessian, x), _MOST_PROXIMAL_POINTS):
        if not step.is_solved:
            yield search.candidate(step.x)
        elif step.is_whole_problem:
            # The point should be the answer, so a finish is needed only if its gap says otherwise.
            yield search.candidate(step.x)
            yield from search.finish_by_blocks(step.x, is_rough=False)
        else:
            yield from search.finish_by_blocks(step.x, is_rough=False)
            yield search.candidate(step.x)
