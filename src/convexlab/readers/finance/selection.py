"""Which assets --only and --ignore leave in use."""

import csv
import difflib
import io
import shlex
from collections.abc import Iterable, Sequence

from convexlab.readers.names import name_key
from convexlab.readers.reading import DataError, PriceRoles, quoted

_MAX_SPELLED_NAMES = 12  # in an option that a message suggests, so that it stays short


class Selection:
    """The names of columns and assets that the user keeps, and those that the user leaves out."""

    def __init__(self, roles: PriceRoles) -> None:
        self._only = set(map(name_key, roles.only))
        self._ignored = set(map(name_key, roles.ignore))

    def is_named(self, name: str) -> bool:
        """Tell whether --only has this name."""
        return name_key(name) in self._only

    def is_ignored(self, name: str) -> bool:
        return name_key(name) in self._ignored

    def keeps(self, *names: str) -> bool:
        """Tell whether a series is used, given its names: its asset's, and perhaps its column's."""
        if any(map(self.is_ignored, names)):
            return False
        return not self._only or any(map(self.is_named, names))


def only_option(assets: Sequence[str]) -> str:
    """Spell out the option that keeps these assets."""
    if len(assets) > _MAX_SPELLED_NAMES:
        return "--only A,B"
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(assets)
    return f"--only {shlex.quote(text.getvalue())}"


def require_names(option: str, wanted: Iterable[str], known: Iterable[str]) -> None:
    """Raise a DataError, with the likeliest name, if an option has one that no file has."""
    names = {name_key(name): name for name in known}
    if unknown := [name for name in wanted if name_key(name) not in names]:
        near = difflib.get_close_matches(name_key(unknown[0]), names, n=1)
        hint = (
            f"did you mean {names[near[0]]!r}?" if near else f"there are {quoted(names.values())}"
        )
        raise DataError(f"{option}: no asset or column is named {quoted(unknown)}; {hint}")
