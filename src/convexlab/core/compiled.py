"""Compilation by Numba, with a disk cache that cannot go stale.

Numba's own cache watches only the file of the function that is called, and misses an edit to a
callee. Ours follows a digest of every source file that compiled code may call: those of the
function's own package, subpackages included, and those of `core`.
"""

import functools
import hashlib
import inspect
import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted

from convexlab.core import numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough to vectorise sums. Full fastmath would also assume that inf and NaN never occur.
# Even these flags let np.isfinite fold to True in compiled code: compare with np.inf instead.
_REORDER_SUMS = {"reassoc", "contract", "nsz"}
# After this much time in plain Python, a process has shown that compiling will pay.
_MAX_INTERPRETED_SECONDS = 2.0
_COMPILING = (
    "convexlab is compiling a solver for this machine, which takes up to half a minute. "
    "The result is kept for later runs."
)
_CORE = Path(__file__).parent


class _ThreadState(threading.local):
    may_interpret = False
    is_interpreting = False


@dataclass
class _ProcessState:
    interpreted_seconds: float = 0.0
    has_announced_compiling: bool = False


_thread = _ThreadState()
_process = _ProcessState()


def compiled(function: Function) -> Function:
    """Compile `function` on first use, and keep the code on disk.

    It may call compiled functions of its own package and of `core`, and no others.
    """
    dispatcher = numba.njit(
        fastmath=_REORDER_SUMS,
        error_model="numpy",
        nogil=True,
        **numba_internals.extra_options(),
    )(function)
    if not is_jitted(dispatcher):  # NUMBA_DISABLE_JIT=1, as for a debugger or for coverage
        return cast(Function, _with_quiet_arithmetic(function))

    numba_internals.add_cache(dispatcher, _digest_of_sources(_package_of(function)))
    numba_internals.add_compile_hook(dispatcher, functools.partial(_choose_code, dispatcher))
    return cast(Function, dispatcher)


class without_waiting:
    """Within this block, code that was never compiled runs as plain Python if `is_small`.

    That ends once the process has spent a few seconds so. Plain Python adds sums in another order,
    so CONVEXLAB_COMPILE=always turns it off where the last bit must not depend on the cache.
    It is a class because a generator's context manager would slow small problems measurably.
    """

    def __init__(self, is_small: bool) -> None:
        self._is_small = is_small

    def __enter__(self) -> None:
        self._outer_setting = _thread.may_interpret
        _thread.may_interpret = self._is_small

    def __exit__(self, *_: object) -> None:
        _thread.may_interpret = self._outer_setting


def _choose_code(dispatcher: Any, load_or_compile: Callable[[], Any]) -> Any:
    """Return the code to run for a call that has no machine code in memory yet."""
    if _thread.is_interpreting:
        return dispatcher.py_func
    if os.environ.get("CONVEXLAB_COMPILE") == "always":
        return load_or_compile()
    if numba_internals.has_cached_code(dispatcher):
        return load_or_compile()
    if _thread.may_interpret and _process.interpreted_seconds < _MAX_INTERPRETED_SECONDS:
        return functools.partial(_interpret, dispatcher.py_func)

    if not _process.has_announced_compiling:
        _process.has_announced_compiling = True
        logging.getLogger("convexlab").warning(_COMPILING)
    return load_or_compile()


def _interpret(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Run `function` and its callees as plain Python, and count the time that this takes."""
    start = time.perf_counter()
    _thread.is_interpreting = True
    try:
        return _with_quiet_arithmetic(function)(*arguments, **keywords)
    finally:
        _thread.is_interpreting = False
        _process.interpreted_seconds += time.perf_counter() - start


def _with_quiet_arithmetic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let plain Python overflow and divide by zero without a warning, as compiled code does."""
    return np.errstate(all="ignore")(function)


def _package_of(function: Callable[..., Any]) -> Path:
    """Return the folder of the function's outermost package, such as convexlab/simplex."""
    folder = Path(inspect.getfile(function)).parent
    while folder.parent != _CORE.parent and (folder.parent / "__init__.py").is_file():
        folder = folder.parent
    return folder


@functools.cache
def _digest_of_sources(package: Path) -> str:
    sources = [*sorted(_CORE.glob("*.py")), *sorted(package.rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
