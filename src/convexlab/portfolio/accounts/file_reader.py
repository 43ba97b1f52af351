"""One set of reading options for several files, which often come from different programs."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import TypeVar

from convexlab.readers.reading import DataError, Notify, ReadOptions

Content = TypeVar("Content")
Read = Callable[[ReadOptions, Notify], Content]


class FileReader:
    """Gives the options to the prices, and to another file only if it cannot be read without.

    An option that another file asked for, such as --decimal, must not then stop the prices.
    """

    def __init__(self, options: ReadOptions, notify: Notify) -> None:
        self._options = options
        self._notify = notify
        self._refusal: DataError | None = None  # of an option that no file has needed yet

    def read_prices(self, read: Read[Content], *, is_alone: bool) -> Content:
        """Read with the options, or else without those that the error names."""
        try:
            return self._attempt(read, self._options)
        except DataError as refusal:
            fewer = self._without_named(refusal)
            if is_alone or fewer == self._options:
                raise
            self._refusal = refusal
        try:
            return self._attempt(read, fewer)
        except DataError:
            raise self._refusal from None

    def read_other(self, read: Read[Content]) -> Content:
        """Read by detection, or else with the options."""
        try:
            return self._attempt(read, ReadOptions())
        except DataError as error:
            if self._options == ReadOptions():
                raise
            first_error = error

        # The number of a table in the prices means nothing here, unless this file asks for one.
        fewer = self._without_named(first_error)
        options = self._options if fewer.table is None else replace(self._options, table=None)
        try:
            content = self._attempt(read, options)
        except DataError:
            if fewer == self._options:  # the options were not for this file, and only confuse
                raise first_error from None
            raise
        self._refusal = None
        return content

    def require_options_used(self) -> None:
        """Raise the error of an option that the prices refused, and that no other file needed."""
        if self._refusal is not None:
            raise self._refusal

    def _attempt(self, read: Read[Content], options: ReadOptions) -> Content:
        """Read a file, and pass the notes on only if that succeeds."""
        notes: list[str] = []
        content = read(options, notes.append)
        for note in notes:
            self._notify(note)
        return content

    def _without_named(self, error: DataError) -> ReadOptions:
        defaults = {
            option.name: option.default
            for option in fields(ReadOptions)
            if "--" + option.name.replace("_", "-") in str(error)
        }
        return replace(self._options, **defaults)  # type: ignore[arg-type]
