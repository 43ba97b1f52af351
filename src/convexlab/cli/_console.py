"""Text for a terminal."""

import re
import sys

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """A name from a file must not steer the terminal, nor fail in its encoding."""
    encoding = sys.stdout.encoding or "utf-8"
    harmless = _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)
    return harmless.encode(encoding, "backslashreplace").decode(encoding)


def say(message: str) -> None:
    """Remarks go to standard error, so that standard output holds the result alone."""
    print(printable(message), file=sys.stderr)
