"""Timing a solver in a child process, which a timer can end in the middle of compiled code."""

import multiprocessing
import signal
import time
from collections.abc import Callable, Sequence
from functools import partial
from multiprocessing.connection import Connection
from statistics import median
from typing import NamedTuple

import numpy as np

from convexlab.experiments.speed.contenders import contender
from convexlab.experiments.speed.judge import Judge

SOLVED = "solved"
INACCURATE = "inaccurate"
CAPPED = "capped"

# An accurate run is repeated for this share of the cap, but at most this often. More repeats
# steady the median of a short run, and lengthen the benchmark.
_REPEAT_SHARE = 0.2
_MOST_REPEATS = 500


class Attempt(NamedTuple):
    """One solver's outcome on one problem.

    `status` is one of the three above, or "failed" or "skipped" with a colon and the reason.
    """

    status: str
    tol: float = np.nan
    seconds: float = np.nan
    objective_error: float = np.nan
    violation: float = np.nan


class _Timing(NamedTuple):
    """How the runs of one attempt are timed. `timer` is the interval timer that follows `clock`."""

    clock: Callable[[], float]
    timer: int
    cap: float
    repeat_for: float


def first_accurate(
    solver: str,
    set_up: str,
    judge: Judge,
    ladder: Sequence[float],
    accuracy: float,
    cap: float,
    *,
    pilot: bool = False,
    repeat_for: float | None = None,
) -> Attempt:
    """Try the tolerances of `ladder` in turn, and time the first whose answer is within `accuracy`.

    A run that takes over `cap` seconds ends the attempt. A `pilot` runs once, and counts only the
    time that it has the processor. Any other run is repeated for `repeat_for` seconds, by default
    a share of the cap.
    """
    if pilot:
        timing = _Timing(time.process_time, signal.ITIMER_PROF, cap, repeat_for=0.0)
    else:
        repeat_for = repeat_for or _REPEAT_SHARE * cap
        timing = _Timing(time.perf_counter, signal.ITIMER_REAL, cap, repeat_for)
    attempt = partial(_tighten_and_time, solver, set_up, judge, ladder, accuracy, timing)
    return _in_child_process(attempt, cap)


def _in_child_process(attempt: Callable[[], Attempt], cap: float) -> Attempt:
    """Return the attempt's outcome from a forked process, or the reason why that process died."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_send_outcome, args=(attempt, sender))
    child.start()
    sender.close()  # so that the pipe ends when the child does
    try:
        return receiver.recv()
    except EOFError:
        child.join()
        if child.exitcode in (-signal.SIGALRM, -signal.SIGPROF):
            return Attempt(CAPPED, seconds=cap)
        return Attempt(f"failed: exit code {child.exitcode}")
    finally:
        child.join()


def _send_outcome(attempt: Callable[[], Attempt], sender: Connection) -> None:
    """Make the attempt, in the child process."""
    # The timer's signal must end the process, whatever handler the parent had for it.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    try:
        sender.send(attempt())
    except Exception as error:  # a failure is a result
        sender.send(Attempt(f"failed: {error}"))


def _tighten_and_time(
    solver: str,
    set_up: str,
    judge: Judge,
    ladder: Sequence[float],
    accuracy: float,
    timing: _Timing,
) -> Attempt:
    """Tighten the tolerance until the judge accepts the answer. Only the last one is charged."""
    prepare = contender(solver, set_up, judge)
    for tol in ladder:
        # Preparing FISTA takes a run in which the judge sees every iterate: about twice as long.
        signal.setitimer(timing.timer, 2 * timing.cap)
        solve, recover = prepare(tol)

        signal.setitimer(timing.timer, timing.cap)
        start = timing.clock()
        answer = solve()
        seconds = timing.clock() - start
        signal.setitimer(timing.timer, 0)

        x = recover(answer)
        if judge.error(x) <= accuracy:
            seconds = _median_of_repeats(solve, seconds, timing)
            return Attempt(SOLVED, tol, seconds, judge.objective_error(x), judge.violation(x))
    return Attempt(INACCURATE, tol, seconds, judge.objective_error(x), judge.violation(x))


def _median_of_repeats(solve: Callable[[], object], first: float, timing: _Timing) -> float:
    """Repeat a run that took `first` seconds, and return the median time.

    That first run is the warm-up. It counts only if it is too long to repeat, and then warming up
    is a negligible part of it.
    """
    clock = timing.clock
    times = [first]
    while sum(times) < timing.repeat_for and len(times) <= _MOST_REPEATS:
        start = clock()
        solve()
        times.append(clock() - start)
    return median(times[1:] or times)
