"""Notes and signs of progress. They go to standard error, so that the answer stands alone."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from typing import TypeVar

Item = TypeVar("Item")

_CONTROL_CHARACTER = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # any but the line feed


def printable(text: str) -> str:
    """Escape whatever could steer the terminal or fail in its encoding, as a file's names may."""
    harmless = _CONTROL_CHARACTER.sub(lambda match: f"\\x{ord(match[0]):02x}", text)
    encoding = sys.stdout.encoding or "utf-8"
    return harmless.encode(encoding, "backslashreplace").decode(encoding)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def working_on(task: str) -> AbstractContextManager[object]:
    """Return a context that shows a spinner, on a terminal only."""
    from rich.console import Console

    return Console(stderr=True).status(task)


def with_progress(items: Iterable[Item], name: str, total: int) -> Iterator[Item]:
    """Yield the items, with a progress bar on a terminal, and elsewhere a line after each."""
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    if console.is_terminal:
        yield from track(items, f"{name}s", total, console=console, transient=True)
        return
    for done, item in enumerate(items, 1):
        yield item
        say(f"{name} {done} of {total} done")
