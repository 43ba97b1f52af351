"""The loop of `spectral_gradient`: judge the iterate, then move it, until the run must end."""

from typing import NamedTuple

import numpy as np

from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.barzilai_borwein._stationarity import StationarityTest, Verdict
from convexlab.barzilai_borwein._step_rule import StepRule, step_length
from convexlab.core.checks import Array
from convexlab.core.monitor import Monitor
from convexlab.core.rounding import ROUNDING

# Beyond this size the objective is taken to fall without end. It leaves room before an overflow.
_ENDLESS_VALUE = 1e200

# A run has stalled after this many steps, and a tenth of the run, without a new best. It is
# generous, because non-monotone steps wander for long on ill-conditioned problems.
_PATIENCE = 500

# Differences are refitted after this many steps, and then whenever the run has doubled. A short
# run thus pays for one fit, at its end.
_STEPS_BEFORE_A_REFIT = 30

_NO_MINIMUM = "The objective seems to have no minimum."
_STALLED = "No step makes progress: check jac, or rescale the variables. For large data, give rtol."
OUT_OF_EVALUATIONS = "Stopped at maxfun before reaching tol."
TOO_COARSE = (
    "The gradient is lost in the rounding or noise of fun, so differences cannot place the minimum "
    "within the tolerance. Give jac, or compute fun in float64 and without a large constant. "
    "A larger rtol accepts a rougher answer."
)

_GO_ON = Verdict()  # on an iterate whose gradient is not yet small


class Run(NamedTuple):
    """How a run ended: at its last iterate if that `met` a tolerance, or else at its lowest."""

    x: Array
    gradient: Array
    nit: int
    met: str | None
    failure: str | None  # the message, unless it ended at max_iter or by the callback


def run_spectral_steps(
    search: LineSearch, rule: StepRule, test: StationarityTest, max_iter: int, monitor: Monitor
) -> Run:
    """Advance `search` until its iterate passes `test`, or the run must end."""
    progress = _Progress(search)
    steps = _SpectralSteps(search, rule)
    next_refit = np.inf if search.objective.differences is None else _STEPS_BEFORE_A_REFIT
    nit = 0
    failure = None
    _record(search, monitor)
    while True:
        # Judge the iterate. After a failure it gets one last test.
        optimality = search.optimality()
        if progress.has_stalled(optimality, nit):
            failure = _STALLED
        is_cut_short = nit == max_iter or monitor.stopped or search.is_out_of_evaluations
        must_end = is_cut_short or failure is not None
        verdict = _judge(search, test, optimality, nit, at_once=must_end)
        if verdict.met:
            return Run(search.x, search.gradient, nit, verdict.met, None)

        if verdict is _GO_ON and nit >= next_refit and not must_end:
            next_refit *= 2
            verdict = Verdict(better_x=_refit_and_minimise(search, test, max_steps=nit))
        progress.keep_if_lowest()

        # Move: to a point that conjugate gradients have found, or else by a spectral step.
        better_x = None if is_cut_short else verdict.better_x
        if better_x is not None and search.jump_to(better_x, must_fall=must_end):
            failure = None
        elif must_end or verdict.is_too_coarse:
            return Run(progress.x, progress.gradient, nit, None, _cause(failure, verdict, search))
        elif not steps.take():
            failure = _STALLED
            continue
        nit += 1
        if abs(search.value) > _ENDLESS_VALUE:
            failure = _NO_MINIMUM
        _record(search, monitor)
        monitor.notify(search.x)


def _judge(
    search: LineSearch, test: StationarityTest, optimality: float, nit: int, *, at_once: bool
) -> Verdict:
    """Test the gradient, again with any differences refitted, and then the distance."""
    met = test.met_by_gradient(optimality, nit, at_once=at_once)
    if met and search.fit_differences():
        met = test.met_by_gradient(search.optimality(), nit, at_once=True)
    return test.confirm(met, nit) if met else _GO_ON


def _record(search: LineSearch, monitor: Monitor) -> None:
    if monitor.tracing:
        monitor.record(fun=search.value, optimality=search.optimality(), nfev=search.objective.nfev)


def _refit_and_minimise(search: LineSearch, test: StationarityTest, max_steps: int) -> Array | None:
    """Refit the differences, and try conjugate gradients, which cope with unlike units."""
    search.fit_differences()
    if np.isinf(search.objective.gradient_errors).any():
        return None
    return test.conjugate_gradients().minimise(max_steps).x


def _cause(failure: str | None, verdict: Verdict, search: LineSearch) -> str | None:
    """Return why a run failed, or None if it ended at max_iter or by the callback."""
    if verdict.is_too_coarse:
        return TOO_COARSE
    differences = search.objective.differences
    if failure == _STALLED and differences is not None:
        is_within_error = search.optimality_beyond_error() <= differences.errors.max()
        return TOO_COARSE if is_within_error else failure
    if failure is None and search.is_out_of_evaluations:
        return OUT_OF_EVALUATIONS
    return failure


class _Progress:
    """Keeps the iterate with the lowest value, and notices when a run no longer improves."""

    def __init__(self, search: LineSearch) -> None:
        self._search = search
        self.x = search.x
        self.gradient = search.gradient
        self._value = search.value
        self._least_optimality = np.inf
        self._last_improvement = 0

    def has_stalled(self, optimality: float, nit: int) -> bool:
        """Take note of iterate number `nit`, and say whether the last improvement is long past."""
        if optimality < self._least_optimality:
            self._least_optimality = optimality
            self._last_improvement = nit
        elif self._search.value < self._value - ROUNDING * abs(self._value):
            self._last_improvement = nit
        return nit - self._last_improvement > _PATIENCE + nit // 10

    def keep_if_lowest(self) -> None:
        search = self._search
        if search.value <= self._value:
            self.x = search.x
            self.gradient = search.gradient
            self._value = search.value


class _SpectralSteps:
    """Moves `search` by steps whose lengths `rule` computes from the moves before."""

    def __init__(self, search: LineSearch, rule: StepRule) -> None:
        self._search = search
        self._rule = rule
        self._powers = rule.powers.tolist()
        self._count = 0

    def take(self) -> bool:
        """Take a step and remember its quotients, or say that none makes progress."""
        search = self._search
        if self._count:
            quotients = search.advance(step_length(self._rule, self._count))
        else:
            quotients = search.advance(_first_step(search.x, search.gradient))
        if quotients is None and search.fit_differences():
            quotients = search.advance(_first_step(search.x, search.gradient))
        if quotients is None:
            return False
        ring = self._rule.quotients
        ring[self._count % len(ring)] = [quotients[power] for power in self._powers]
        self._count += 1
        return True


def _first_step(x: Array, gradient: Array) -> float:
    """Return the step that moves the steepest coordinate by 1, or by 1% of x if that is more."""
    move = max(1.0, np.abs(x).max() / 100)
    return move / (np.abs(gradient).max() or 1.0)
