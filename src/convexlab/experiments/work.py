"""Long loops: with a progress bar in a notebook, and on several cores in the workflow."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each worker takes its cases in about this many chunks. More chunks even out the workers' loads,
# and fewer save messages between the processes.
_CHUNKS_PER_WORKER = 32

# The task of the running loop. Forked workers inherit it here, so it need not be picklable.
_inherited_task: Callable[[int], Any]


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """Iterate over the items, with a progress bar if this is a notebook and they take a while."""
    if "ipykernel" not in sys.modules:
        return iter(items)
    from tqdm import tqdm  # only the workflow extra has it

    tqdm.monitor_interval = 0  # no thread beside timed code
    return iter(tqdm(items, desc=label, total=total, file=sys.stdout, delay=1, ncols=80))


def mapped(
    function: Callable[..., Result], cases: Iterable[tuple[Any, ...]], label: str
) -> list[Result]:
    """Return ``function(*case)`` for each case, in order, computed on the job's cores.

    Each case must draw from a random stream of its own, so that the cores change no result.
    """
    arguments = list(cases)
    results = _results(lambda index: function(*arguments[index]), len(arguments))
    return list(progress(results, label, total=len(arguments)))


def _results(task: Callable[[int], Result], count: int) -> Iterator[Result]:
    """Yield ``task(0)`` to ``task(count - 1)``."""
    global _inherited_task
    workers = min(_available_workers(), count - 1)
    if workers < 2:
        yield from map(task, range(count))
        return

    # The first case runs in this process, so that the workers inherit the code that it compiles.
    yield task(0)
    _inherited_task = task
    chunk_size = max(count // (_CHUNKS_PER_WORKER * workers), 1)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
        yield from pool.map(_run_inherited_task, range(1, count), chunksize=chunk_size)


def _run_inherited_task(index: int) -> Any:
    return _inherited_task(index)


def _available_workers() -> int:
    """Return the job's share of the cores. Only on Linux is it safe to fork after using BLAS."""
    if sys.platform != "linux":
        return 1
    requested = int(os.environ.get("CONVEXLAB_WORKERS", "1"))
    return min(requested, len(os.sched_getaffinity(0)))
