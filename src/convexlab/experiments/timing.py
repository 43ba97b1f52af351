"""Timing on one thread, warm-up excluded."""

import time
from collections.abc import Callable, Mapping
from statistics import median
from typing import TypeVar

from threadpoolctl import threadpool_limits

Result = TypeVar("Result")

# The most runs of which `timed_result` takes the median. More would cost time and steady it little.
_MAX_RUNS = 9


def median_seconds(
    tasks: Mapping[str, Callable[[], object]],
    repeats: int,
    warm_up: Callable[[], object] | None = None,
) -> dict[str, float]:
    """Return the median time of each task over ``repeats`` runs.

    The tasks take turns, so that a slow spell of the machine hits them alike. Before that,
    ``warm_up`` runs untimed, or else each task once.
    """
    untimed = [warm_up] if warm_up else tasks.values()
    times: dict[str, list[float]] = {name: [] for name in tasks}
    with threadpool_limits(1):
        for task in untimed:
            task()
        for _ in range(repeats):
            for name, task in tasks.items():
                start = time.perf_counter()
                task()
                times[name].append(time.perf_counter() - start)
    return {name: median(seconds) for name, seconds in times.items()}


def timed_result(
    task: Callable[[], Result], warm_up: Callable[[], object], budget: float = 1 / 3
) -> tuple[Result, float]:
    """Return the task's result and its median time, after ``warm_up`` has run untimed.

    The task is repeated until it has used ``budget`` seconds, so a slow task runs only once.
    """
    times: list[float] = []
    with threadpool_limits(1):
        warm_up()
        while sum(times) < budget and len(times) < _MAX_RUNS:
            start = time.perf_counter()
            result = task()
            times.append(time.perf_counter() - start)
    return result, median(times)
