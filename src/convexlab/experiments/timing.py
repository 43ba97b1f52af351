"""Timing on one thread, warm-up excluded."""

import time
from collections.abc import Callable, Mapping
from statistics import median

from threadpoolctl import threadpool_limits


def median_seconds(tasks: Mapping[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """Run each task once untimed, then all in turn, so that a slow spell hits them alike."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    with threadpool_limits(1):
        for _ in range(1 + repeats):
            for name, task in tasks.items():
                start = time.perf_counter()
                task()
                times[name].append(time.perf_counter() - start)
    return {name: median(seconds[1:]) for name, seconds in times.items()}
