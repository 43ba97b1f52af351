"""Numba compilation with a disk cache that cannot go stale.

Numba's own cache watches only the file of the function called, and processes that fill it at the
same moment can overwrite each other's numbered entries. Here an entry's name is a digest of its
signature and of every source file in the function's package, so neither can happen.
"""

import contextlib
import functools
import glob
import hashlib
import inspect
import logging
import os
import pickle
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough to vectorise sums. Full fastmath would also assume that inf and NaN never occur.
# Even these flags let np.isfinite fold to True in compiled code: compare with np.inf instead.
_REORDER_SUMS = {"reassoc", "contract", "nsz"}
_OPTIONS: dict[str, Any] = {
    "fastmath": _REORDER_SUMS,
    "error_model": "numpy",
    "nogil": True,
    # A callee that is not inlined exists twice, with its sums in two orders, and which one runs
    # depends on whether the caller came from the cache. Results would differ in the last bit.
    "forceinline": True,
    "no_cfunc_wrapper": True,
}
_CORE = Path(__file__).parent
_INTERPRETED_SECONDS = 2.0
_COMPILING = (
    "convexlab is compiling a solver for this machine, which takes up to half a minute. "
    "The result is kept for later runs."
)


def compiled(function: Function) -> Function:
    """Compile `function` on first use. It may call compiled functions of its package and of core."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    # Numba raises RuntimeError when no folder is writable; each process then compiles for itself.
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _PackageCache(function)
    # Numba calls this when it has no code for the arguments, and then calls what it returns.
    dispatcher._compile_for_args = functools.partial(
        _code_for, dispatcher, dispatcher._compile_for_args
    )
    return cast(Function, dispatcher)


class without_waiting:
    """Within this, if the problem `is_small`, code that was never compiled runs as plain Python.

    That ends once a process has spent a few seconds so. Sums are then added in another order, so
    CONVEXLAB_COMPILE=always turns it off where the last bit must not depend on the cache.
    """

    def __init__(self, is_small: bool) -> None:
        self._is_small = is_small

    def __enter__(self) -> None:
        self._outer, _state.may_interpret = _state.may_interpret, self._is_small

    def __exit__(self, *_: object) -> None:
        _state.may_interpret = self._outer


class _State(threading.local):
    may_interpret, is_interpreting, seconds, has_told = False, False, 0.0, False


_state = _State()


def _code_for(dispatcher: Any, compile_for: Callable[..., Any], *arguments: Any) -> Any:
    if _state.is_interpreting:
        return dispatcher.py_func
    entries = getattr(dispatcher._cache, "_cache_file", None)
    if os.environ.get("CONVEXLAB_COMPILE") == "always" or (entries and entries.holds_any()):
        return compile_for(*arguments)
    if _state.may_interpret and _state.seconds < _INTERPRETED_SECONDS:
        return functools.partial(_interpreted, dispatcher.py_func)
    if not _state.has_told:
        _state.has_told = True
        logging.getLogger("convexlab").warning(_COMPILING)
    return compile_for(*arguments)


def _interpreted(function: Callable[..., Any], *arguments: Any) -> Any:
    start, _state.is_interpreting = time.perf_counter(), True
    try:
        with np.errstate(all="ignore"):
            return function(*arguments)
    finally:
        _state.is_interpreting = False
        _state.seconds += time.perf_counter() - start


def _package_root(function: Callable[..., Any]) -> Path:
    """Return the folder of the package that holds `function`, such as convexlab/simplex."""
    file = Path(inspect.getfile(function))
    top = file.parent
    while (top.parent / "__init__.py").is_file() and top.parent != _CORE.parent:
        top = top.parent
    return top


@functools.cache
def _digest_of_sources(package: Path) -> str:
    sources = [*sorted(_CORE.glob("*.py")), *sorted(package.rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


class _EntriesByDigest(IndexDataCacheFile):
    def _entry(self, key: object) -> str:
        return f"{self._stem}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"

    @property
    def _stem(self) -> str:
        identity = repr((self._source_stamp, self._version)).encode()
        return self._data_path(f"{self._index_name}.{hashlib.sha256(identity).hexdigest()[:16]}")

    def holds_any(self) -> bool:
        return bool(glob.glob(f"{glob.escape(self._stem)}.*.nbc"))  # noqa: PTH207

    def save(self, key: object, data: object) -> None:
        code = self._dump(data)
        # A full disk only costs the next start its time.
        with contextlib.suppress(OSError), self._open_for_write(self._entry(key)) as file:
            file.write(hashlib.sha256(code).digest() + code)

    def load(self, key: object) -> object:
        """Return None, and so compile again, unless the entry is there and whole."""
        try:
            content = Path(self._entry(key)).read_bytes()
        except OSError:
            return None
        checksum, code = content[:32], content[32:]
        return pickle.loads(code) if hashlib.sha256(code).digest() == checksum else None


class _PackageCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = _digest_of_sources(_package_root(function))
        self._cache_file = _EntriesByDigest(self.cache_path, self._impl.filename_base, stamp)
