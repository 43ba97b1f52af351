"""One set of reading options for several files, which often come from different programs."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TypeVar

from convexlab.readers.finance.assets import Assets
from convexlab.readers.finance.holdings import Holdings
from convexlab.readers.finance.prices import History
from convexlab.readers.reading import DataError, Notify, ReadOptions

Content = TypeVar("Content")
Other = TypeVar("Other", Holdings, Assets)
Read = Callable[[ReadOptions, Notify], Content]

_DEFAULTS = asdict(ReadOptions())


class FileReader:
    """Gives the options to the prices, and to another file only if it cannot be read without.

    An option that another file needs, such as --decimal, must not then stop the prices.
    """

    def __init__(self, options: ReadOptions, notify: Notify, caution: Notify) -> None:
        self._options = options
        self._given = [name for name, value in asdict(options).items() if value != _DEFAULTS[name]]
        self._notify = notify
        self._caution = caution
        # The options that the prices refused and no other file has needed yet, with the error.
        self._refused: dict[str, DataError] = {}

    def read_prices(self, read: Read[History], *, is_alone: bool) -> History:
        """Read with the options; or else without one or all of them, if other files follow."""
        try:
            return attempt(read, self._options, self._notify)
        except DataError as error:
            if is_alone:
                raise
            choices = [[name] for name in self._given]
            if len(self._given) > 1:
                choices.append(self._given)
            for dropped in choices:
                with suppress(DataError):
                    history = attempt(read, _without(self._options, dropped), self._notify)
                    self._refused = dict.fromkeys(dropped, error)
                    return history
            raise

    def read_other(self, read: Read[Other]) -> Other:
        """Read by detection, or else with the options."""
        try:
            content = attempt(read, ReadOptions(), self._notify)
        except DataError as error:
            return self._read_with_options(read, error)
        self._caution_if_options_matter(read, content)
        return content

    def require_options_used(self) -> None:
        """Raise the error of an option that the prices refused, and that no other file needed."""
        for error in self._refused.values():
            raise error

    def _read_with_options(self, read: Read[Other], first_error: DataError) -> Other:
        # The number of a table is most likely that of the prices, so it is tried last.
        error = first_error
        for options in (_without(self._options, ["table"]), self._options):
            try:
                content = attempt(read, options, self._notify)
            except DataError as later_error:
                error = later_error
                continue
            if self._refused and _read_quietly(read, _without(options, self._refused)) is None:
                self._refused = {}
            return content

        # The later error is of use only if the user was following the advice of the first.
        is_advised = any("--" + name.replace("_", "-") in str(first_error) for name in self._given)
        raise error if is_advised else first_error

    def _caution_if_options_matter(self, read: Read[Other], content: Other) -> None:
        """Say so if --missing or --decimal would change numbers that were read without them."""
        file = content.reading.file
        if self._options.missing:
            other = _read_quietly(read, ReadOptions(missing=self._options.missing))
            if other is None or not other.numbers.equals(content.numbers):
                self._caution(
                    f"{file} has a code of --missing, which is a gap only in the prices. If it is "
                    "one here too, empty the cell."
                )
        if decimal := self._options.decimal:
            other = _read_quietly(read, ReadOptions(decimal=decimal))
            if other is not None and not other.numbers.equals(content.numbers):
                self._caution(
                    f"{file} was read without --decimal {decimal} and would differ with it. If "
                    "that is its mark too, write its numbers without separators of thousands."
                )


def _without(options: ReadOptions, names: Iterable[str]) -> ReadOptions:
    return replace(options, **{name: _DEFAULTS[name] for name in names})


def attempt(read: Read[Content], options: ReadOptions, notify: Notify) -> Content:
    """Read a file, and pass the notes on only if that succeeds."""
    notes: list[str] = []
    content = read(options, notes.append)
    for note in notes:
        notify(note)
    return content


def _read_quietly(read: Read[Content], options: ReadOptions) -> Content | None:
    try:
        return read(options, lambda _: None)
    except DataError:
        return None
