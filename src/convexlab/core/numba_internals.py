"""Every use of Numba beyond its public API, behind one guard.

Numba's internals give us three things: a disk cache that cannot go stale, a hook that runs before
a function is compiled, and two options. None decides an answer. If a release of Numba changes one
of them, `_optional` drops it, and each process compiles for itself.
"""

import contextlib
import functools
import glob
import hashlib
import logging
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba

# Takes the function that would compile, and returns the code to call in its place.
CompileHook = Callable[[Callable[[], Any]], Any]

_UNDOCUMENTED_OPTIONS = (
    # A callee that is not inlined exists twice, with its sums in two orders, and which one runs
    # depends on whether the caller came from the cache. Results would differ in the last bit.
    "forceinline",
    # Nothing calls our functions from C, and that wrapper takes time to compile.
    "no_cfunc_wrapper",
)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# 64 bits of a digest keep file names short, and still do not collide.
_DIGEST_LETTERS = 16


@contextlib.contextmanager
def _optional(feature: str) -> Iterator[None]:
    """The guard: whatever fails within it is left out, with a line in the debug log."""
    try:
        yield
    except Exception:
        logging.getLogger("convexlab").debug("Going on without %s.", feature, exc_info=True)


@functools.cache
def extra_options() -> dict[str, Any]:
    """Return those of our undocumented options of `numba.njit` that this Numba knows."""
    with _optional("Numba's undocumented options"):
        from numba.core.cpu import CPUTargetOptions

        return {name: True for name in _UNDOCUMENTED_OPTIONS if hasattr(CPUTargetOptions, name)}
    return {}


def add_cache(dispatcher: Any, source_digest: str) -> None:
    """Keep the dispatcher's code on disk, for as long as the sources have this digest."""
    # This also fails, harmlessly, where no folder is writable.
    with _optional("a cache of compiled code"):
        dispatcher._cache = _cache_class()(dispatcher.py_func, source_digest)


def has_cached_code(dispatcher: Any) -> bool:
    """Tell whether the disk holds code for the dispatcher, for arguments of any type."""
    with _optional("a look into the cache"):
        return dispatcher._cache.entries.holds_any()
    return False


def add_compile_hook(dispatcher: Any, hook: CompileHook) -> None:
    """Let `hook` supply the code whenever the dispatcher has none for its arguments."""
    if _hooks_work():
        _set_hook(dispatcher, hook)


def _set_hook(dispatcher: Any, hook: CompileHook) -> None:
    compile_for_arguments = dispatcher._compile_for_args

    def hooked(*arguments: Any, **keywords: Any) -> Any:
        return hook(functools.partial(compile_for_arguments, *arguments, **keywords))

    dispatcher._compile_for_args = hooked


@functools.cache
def _hooks_work() -> bool:
    """Try whether Numba still calls what the hook returns, with the caller's own arguments."""
    with _optional("a hook before compilation"):
        probe = numba.njit(lambda number: number)
        _set_hook(probe, lambda _compile: lambda number: -number)
        return probe(1) == -1
    return False


class _Entries:
    """One function's compiled code, in a file for each signature and processor.

    Numba's own index numbers its entries, so processes that fill it at the same moment can
    overwrite each other's. Here a file's name is a digest of all that its content depends on.
    """

    def __init__(self, stem: Path, serialise: Callable[[object], bytes]) -> None:
        self._stem = stem
        self._serialise = serialise

    def _path(self, key: object) -> Path:
        return Path(f"{self._stem}.{_short_digest(key)}.nbc")

    def holds_any(self) -> bool:
        return any(self._stem.parent.glob(f"{glob.escape(self._stem.name)}.*.nbc"))

    def save(self, key: object, data: object) -> None:
        code = self._serialise(data)
        # A reader that meets half of the file finds the checksum wrong, and compiles for itself.
        self._path(key).write_bytes(hashlib.sha256(code).digest() + code)

    def load(self, key: object) -> object:
        """Return None, and so have Numba compile again, unless the entry is there and whole."""
        path = self._path(key)
        if not path.is_file():
            return None
        content = path.read_bytes()
        checksum = content[:_CHECKSUM_BYTES]
        code = content[_CHECKSUM_BYTES:]
        if hashlib.sha256(code).digest() != checksum:
            return None
        return pickle.loads(code)


@functools.cache
def _cache_class() -> type:
    """Define our cache within a function, so that a missing base class breaks no import."""
    from numba.core.caching import FunctionCache
    from numba.core.serialize import dumps

    class CacheByDigest(FunctionCache):
        def __init__(self, function: Callable[..., Any], source_digest: str) -> None:
            super().__init__(function)
            identity = _short_digest((source_digest, numba.__version__))
            stem = Path(self.cache_path, f"{self._impl.filename_base}.{identity}")
            self.entries = _Entries(stem, dumps)
            self._cache_file = self.entries

        def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
            with _optional("the cached code"):
                code = super().load_overload(*arguments, **keywords)
                # Code from a store of Numba's own could be stale, so only ours counts.
                return code if self.entries.holds_any() else None
            return None

        def save_overload(self, *arguments: Any, **keywords: Any) -> None:
            # A full disk, too, only costs the next start its time.
            with _optional("saving compiled code"):
                super().save_overload(*arguments, **keywords)

    return CacheByDigest


def _short_digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:_DIGEST_LETTERS]
