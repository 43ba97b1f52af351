"""Writing files so that a reader never meets half of one, nor a formula in place of a name."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that begins so, unless it is a plain number.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]?\d+\.?\d*(e[+-]?\d+)?")


@contextmanager
def written_atomically(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with Unix line ends on every platform, whole or not at all."""
    with written_atomically(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def csv_for_spreadsheets(frame: "pd.DataFrame", separator: str = ",") -> str:
    """Return the frame as CSV, with an apostrophe before text that would run as a formula."""
    guarded = frame.map(_as_text).rename(columns=_as_text)
    return guarded.to_csv(index=False, sep=separator, lineterminator="\n")


def without_guard(value: Any) -> Any:
    """Undo what `csv_for_spreadsheets` did to a cell."""
    guarded = isinstance(value, str) and value.startswith("'") and _needs_guard(value[1:])
    return value[1:] if guarded else value


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _needs_guard(value) else value


def _needs_guard(text: str) -> bool:
    if _SIGNED_NUMBER.fullmatch(text):
        return False
    # Text that only looks guarded gets an apostrophe too, so that removing one is never wrong.
    return _FORMULA.match(text.lstrip("'")) is not None
