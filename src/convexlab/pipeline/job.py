"""What surrounds the work of every script in ``workflow/scripts/``.

A script imports what it runs inside ``with job(snakemake):``, because the numerical libraries read
their number of threads when they are first imported.
"""

import logging
import os
import shlex
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psutil

from convexlab.errors import ExplainedError

# With one thread in every library, sums add up in one order, whatever --cores is.
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# A kernel's allocator keeps freed arrays of up to this many bytes, instead of returning their pages
# to the system and faulting them in again. A larger value trades memory for time.
_ALLOCATOR_THRESHOLD = 2**28
# The longest that a job outlives Snakemake. The check is rare enough not to disturb a timing.
_POLL_SECONDS = 0.5

log = logging.getLogger("convexlab")


def prepare_to_start_jobs() -> None:
    """Set up Snakemake's own process. The Snakefile calls this once."""
    os.environ["CONVEXLAB_SUPERVISOR"] = str(os.getpid())
    # Snakemake pastes this path into each job's shell command without quotes, which fails if the
    # path holds a space. An ordinary path is left as it is.
    sys.executable = shlex.quote(sys.executable)


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Run a script's work in a fixed environment, with its messages and any error in its log.

    ``snakemake`` is the object that Snakemake gives to a script. Its rule names a log ``messages``.
    """
    _fix_environment(workers=snakemake.threads)
    _start_log(snakemake.log.messages)
    supervisor = int(os.environ["CONVEXLAB_SUPERVISOR"])
    threading.Thread(target=_end_with, args=(supervisor,), daemon=True).start()
    try:
        yield
    except Exception as error:
        needs_traceback = not isinstance(error, ExplainedError)
        log.error("Error: %s", error, exc_info=needs_traceback)
        sys.exit(1)


def _fix_environment(workers: int) -> None:
    for variable in _THREAD_VARIABLES:
        os.environ[variable] = "1"
    os.environ["MALLOC_MMAP_THRESHOLD_"] = str(_ALLOCATOR_THRESHOLD)
    os.environ["MALLOC_TRIM_THRESHOLD_"] = str(_ALLOCATOR_THRESHOLD)
    os.environ["CONVEXLAB_WORKERS"] = str(workers)
    os.environ["CONVEXLAB_COMPILE"] = "always"  # so that no bit depends on what the cache holds


def _start_log(path: str) -> None:
    """Send the package's messages both to the terminal and to the file."""
    log.setLevel(logging.INFO)
    log.propagate = False
    log.addHandler(logging.StreamHandler())
    log.addHandler(logging.FileHandler(path, "w", encoding="utf-8"))


def _end_with(pid: int) -> None:
    """Wait for the process to end, and then kill this job with its kernel and its workers.

    Snakemake stops its jobs itself, unless it is killed outright.
    """
    try:
        supervisor = psutil.Process(pid)
        while supervisor.is_running() and supervisor.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    except psutil.NoSuchProcess:
        pass
    for child in psutil.Process().children(recursive=True):
        child.kill()
    os._exit(1)
