"""Typed columns, whatever file they came from. An error about a cell names its line."""

import copy
import difflib
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property, partial
from itertools import filterfalse, islice

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.names import name_key, tidy_name
from convexlab.readers.reading import DataError, Notify, ReadOptions, quoted
from convexlab.readers.tabular.cells import excerpt, mostly
from convexlab.readers.tabular.column import Coded, Column, Declared, Mask
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.numbers import (
    decimal_shown,
    is_missing,
    is_number,
    parse_number,
    parse_together,
)
from convexlab.readers.tabular.titles import Title, column_labels

# Numbers and words may be mixed in a column, so their majority needs a fair sample.
_NUMBER_SAMPLE = 200
# Dates and per cent signs run through a whole column, so a few cells show them.
_SMALL_SAMPLE = 20
# A matrix grows in this many steps, so about an eighth of its numbers is held twice at any time.
_GROWTH_STEPS = 8


class Table:
    """The columns of one table that hold any value, each under a label of its own.

    Attributes
    ----------
    name, place : str
        The file's name; and which of its tables this is, if it has several.
    above : str
        The text above the header.
    lines : ndarray
        Each row's line in the file.
    titles : dict
        For each label, all that the header says of the column.
    unnamed : set
        The labels of the columns of which the header says nothing.
    empty : list
        The labels of the named columns that were left out for having no values.
    tells_case_apart : bool
        Whether T and t may both be used. A reader sets it if it matches no names loosely later on.
    """

    def __init__(
        self,
        name: str,
        titles: Sequence[Title],
        columns: Sequence[Column],
        line_numbers: NDArray[np.int64],
        options: ReadOptions,
        notify: Notify,
        *,
        above: str = "",
        place: str = "",
        has_semicolons: bool = False,
    ) -> None:
        self.name = name
        self.place = place
        self.above = above
        self.lines = line_numbers
        self.options = options
        self.has_header = bool(titles)
        self.titles: dict[str, Title] = {}
        self.unnamed: set[str] = set()
        self.empty: list[str] = []
        self.tells_case_apart = False
        self._positions: dict[str, str] = {}  # a column's number in the file -> its label
        self._has_semicolons = has_semicolons
        self._gap_codes = {name_key(code) for code in options.missing}
        self._columns: dict[str, Column] = {}
        self._written_names: dict[str, str] = {}  # label -> itself, without a repeat's number

        self._add_columns(titles or [("",)] * len(columns), columns)
        if self.empty:
            notify(f"{name}: left out {quoted(self.empty)}, which is empty.")
        if not self._columns:
            raise DataError(f"{name} has no rows of data")

    def _add_columns(self, titles: Sequence[Title], columns: Sequence[Column]) -> None:
        occurrences: Counter[str] = Counter()
        described = zip(column_labels(titles), titles, columns, strict=True)
        for position, (name, title, column) in enumerate(described, 1):
            occurrences[name] += 1
            label = name if occurrences[name] == 1 else f"{name} ({occurrences[name]})"
            parts = tuple(part for part in title if part)
            if self._has_values(column):
                self._columns[label] = column
                self._written_names[label] = name
                self._positions[str(position)] = label
                self.titles[label] = parts
                if not parts:
                    self.unnamed.add(label)
            elif parts:
                self.empty.append(label)

    def _has_values(self, column: Column) -> bool:
        if column.values is None:
            return not all(self._is_gap(column, cell) for cell in column.coded.distinct)
        # The first value usually spares a pass over all of them.
        return not (np.isnan(column.values[0]) and np.isnan(column.values).all())

    def _is_gap(self, column: Column, cell: str) -> bool:
        is_usual_gap = not cell if column.declared.is_literal else is_missing(cell)
        return is_usual_gap or (bool(self._gap_codes) and name_key(cell) in self._gap_codes)

    def _gap_test(self, column: str) -> Callable[[str], bool]:
        return partial(self._is_gap, self._columns[column])

    # Rows and columns

    @property
    def columns(self) -> list[str]:
        """The labels, in the file's order."""
        return list(self._columns)

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Mask) -> "Table":
        """Return the table with only these rows."""
        taken = copy.copy(self)
        taken.lines = self.lines[rows]
        taken._columns = {label: column.take(rows) for label, column in self._columns.items()}
        vars(taken).pop("_decimals_shown", None)  # the rows that are left may show other marks
        return taken

    def lookup(self, wanted: str) -> str | None:
        """Return the label that a user means, by a name or else by a position from 1."""
        return self._lookup_name(wanted) or self._positions.get(wanted)

    def lookup_first(self, names: Iterable[str]) -> str | None:
        """Return the label for the first of these names that the table has.

        The names are meant for several files, so a position finds only a column without a name.
        """
        return next(filter(None, map(self._lookup_name, names)), None)

    def _lookup_name(self, wanted: str) -> str | None:
        """Return the label that is exactly this name, or else the only one that is like it."""
        if tidy_name(wanted) in self._columns:
            return tidy_name(wanted)
        # The mark of a comment is no part of the first name, but the user may see it so.
        for name in (wanted, f"column {wanted}", wanted.lstrip("#%")):
            similar = [label for label in self._columns if name_key(label) == name_key(name)]
            if len(similar) > 1:
                raise DataError(
                    f"{self.name}: {wanted!r} could be any of the columns {quoted(similar)}; "
                    "give the name exactly"
                )
            if similar:
                return similar[0]
        return None

    def find(self, wanted: str, option: str) -> str:
        """Return the label that `option` names or numbers, or raise a DataError with a hint."""
        if label := self.lookup(wanted):
            return label
        labels = {name_key(label): label for label in self._columns}
        if near := difflib.get_close_matches(name_key(wanted), labels, n=1):
            hint = f"did you mean {labels[near[0]]!r}?"
        else:
            hint = f"it has {quoted(self._columns)}"
        raise DataError(f"{option}: {self.name} has no column {wanted!r}; {hint}")

    def refuse_repeated(self, columns: Sequence[str]) -> None:
        """Raise a DataError if one of these columns shares its name. Unused columns may."""
        key = str if self.tells_case_apart else name_key
        counts = Counter(map(key, self._written_names.values()))
        for column in columns:
            name = self._written_names[column]
            if counts[key(name)] > 1:
                raise DataError(f"{self.name}: two columns are named {name!r}; rename one")

    # Text

    def coded(self, column: str) -> Coded:
        """Return each row's index into the distinct cells, and those cells."""
        return self._columns[column].coded

    def distinct(self, column: str) -> list[str]:
        """Return the distinct cells, with the gaps, in the order in which they first occur."""
        return self._columns[column].coded.distinct

    def text(self, column: str, kept: Collection[str] = ()) -> list[str]:
        """Return tidy cells, which are empty at gaps. A name such as NA can be `kept`."""
        codes, distinct = self.coded(column)
        is_gap = self._gap_test(column)
        tidy = ["" if is_gap(cell) and cell not in kept else tidy_name(cell) for cell in distinct]
        return [tidy[code] for code in codes]

    def _sample(self, column: str, size: int) -> list[str]:
        """Return up to `size` cells that are no gaps, from all over the column."""
        codes, distinct = self.coded(column)
        stride = math.ceil(len(codes) / size)
        spread = (distinct[code] for code in codes[::stride])
        is_gap = self._gap_test(column)
        found = list(filterfalse(is_gap, spread))
        return found or list(islice(filterfalse(is_gap, distinct), size))

    # What a column holds

    def is_plain(self, column: str) -> bool:
        """Tell whether all of a column was parsed in bulk, as numbers and gaps."""
        return self._columns[column].values is not None

    def declared(self, column: str) -> Declared:
        """Return what the file itself says of a column."""
        return self._columns[column].declared

    def holds_numbers(self, column: str) -> bool:
        """Tell whether most cells are numbers. A stray word is then an error, not a category."""
        return self.is_plain(column) or mostly(is_number, self._sample(column, _NUMBER_SAMPLE))

    def holds_dates(self, column: str) -> bool:
        """Tell whether most cells are dates, each by itself."""
        return mostly(is_date, self._sample(column, _SMALL_SAMPLE))

    def has_per_cent_signs(self, column: str) -> bool:
        if self.is_plain(column):
            return False
        return any("%" in cell or "％" in cell for cell in self._sample(column, _SMALL_SAMPLE))

    def words_in(self, column: str) -> Counter[str]:
        """Count the cells that are neither numbers nor gaps."""
        words: Counter[str] = Counter()
        if self.is_plain(column):
            return words
        codes, distinct = self.coded(column)
        is_gap = self._gap_test(column)
        for cell, count in zip(distinct, np.bincount(codes).tolist(), strict=True):
            if not is_number(cell) and not is_gap(cell):
                words[cell] = count
        return words

    # Numbers

    def numbers(self, column: str, advice: str = "") -> Array:
        """Return the numbers, with NaN at gaps. `advice` ends the error for any other cell."""
        values = self._columns[column].values
        if values is None:
            values = self._parse_cells(column, advice)
        codes = (parse_number(code, ".") for code in self.options.missing)
        numeric_codes = [code for code in codes if code is not None]
        if numeric_codes:
            return np.where(np.isin(values, numeric_codes), np.nan, values)
        return values

    def numbers_or_none(self, column: str) -> Array | None:
        """Return the numbers, or None if a cell is neither a number nor a gap."""
        try:
            return self.numbers(column) if self.holds_numbers(column) else None
        except DataError:
            return None

    def release_numbers(self, columns: Sequence[str], advice: str) -> Array:
        """Move columns into a matrix, which grows while the table forgets their numbers."""
        matrix = np.empty((0, len(self)))
        step = len(columns) // _GROWTH_STEPS + 1
        for start in range(0, len(columns), step):
            part = columns[start : start + step]
            matrix.resize((start + len(part), len(self)), refcheck=False)
            for position, column in enumerate(part, start):
                matrix[position] = self.numbers(column, advice)
                if self.is_plain(column):
                    self._columns[column].values = np.zeros(0)
        return matrix.T

    def _parse_cells(self, column: str, advice: str) -> Array:
        """Convert a column of text: all at once if its cells are simple, or else one by one."""
        codes, distinct = self.coded(column)
        decimal = self._decimal_of(column)
        is_gap = self._gap_test(column)
        present = [code for code, cell in enumerate(distinct) if not is_gap(cell)]
        numbers = None
        if decimal:
            numbers = parse_together([distinct[code] for code in present], decimal)
        if numbers is None:
            numbers = [self._parse_cell(column, code, decimal, advice) for code in present]
        parsed = np.full(len(distinct), np.nan)
        parsed[present] = numbers
        return parsed[codes]

    def _parse_cell(self, column: str, code: int, decimal: str | None, advice: str) -> float:
        """Convert one distinct cell. With no known mark, it must mean the same under both."""
        codes, distinct = self.coded(column)
        cell = distinct[code]
        value = parse_number(cell, decimal or ".")
        other = parse_number(cell, ",") if decimal is None else value
        if value is not None and other == value:
            return value

        line = self.lines[np.argmax(codes == code)]
        where = f"{self.name}, line {line}, column {column!r}: {excerpt(cell)}"
        if value is not None:
            raise DataError(
                f"{where} could be {value:g} or {other:g}; set --decimal . or --decimal ,"
            )
        if is_number(cell):
            raise DataError(
                f"{where} is not a finite number with the decimal mark '{decimal}'; see --decimal"
            )
        raise DataError(f"{where} is not a finite number; --missing names a code for gaps{advice}")

    def _decimal_of(self, column: str) -> str | None:
        """Return a column's decimal mark, or None if nothing settles it.

        The option decides, then the column's own cells, then the rest of the file. Where none
        shows a mark it is the point, unless semicolons or the column's commas hint otherwise.
        """
        if decimal := self.options.decimal or self._decimals_shown[column]:
            return decimal
        in_file = set(self._decimals_shown.values()) - {None}
        if len(in_file) == 1:
            return in_file.pop()
        if in_file or self._has_semicolons or "," in "".join(self.distinct(column)):
            return None
        return "."

    @cached_property
    def _decimals_shown(self) -> dict[str, str | None]:
        shown = {}
        for label, column in self._columns.items():
            if column.values is not None:
                shown[label] = column.decimal
            elif self.holds_numbers(label):
                shown[label] = decimal_shown(column.coded.distinct)
            else:
                shown[label] = None
        return shown
