"""Typed columns, whatever file they came from. Errors name the line."""

import copy
import difflib
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import filterfalse, islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.names import SUMMARIES, name_key, tidy_name
from convexlab.readers.reading import DataError, Notify, ReadOptions, lines, listed
from convexlab.readers.tabular.numbers import (
    decimal_shown,
    is_missing,
    is_number,
    parse_number,
    parse_together,
)

Mask = NDArray[np.bool_]
_SAMPLE = 200


class Column:
    """Either `values`, with a way to `fetch` their text should it be needed, or `cells` of text.

    `decimal` is the mark that the values showed. A file may declare a column `categorical`.
    """

    def __init__(
        self,
        values: Array | None = None,
        cells: NDArray[Any] | None = None,
        decimal: str | None = None,
        fetch: Callable[[], NDArray[Any]] | None = None,
        categorical: bool = False,
    ) -> None:
        self.values, self.decimal, self.categorical = values, decimal, categorical
        self._fetch = fetch or (lambda: np.asarray(cells))

    @cached_property
    def coded(self) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's index into the distinct cells, so that a cell is looked at only once."""
        codes, distinct = pd.factorize(self._fetch())
        return codes, [cell.strip() for cell in distinct]

    def take(self, rows: Mask) -> "Column":
        values = None if self.values is None else self.values[rows]
        return Column(values, None, self.decimal, lambda: self._fetch()[rows], self.categorical)


class Table:
    """`titles` gives each column its name, and then the other rows of its header."""

    def __init__(
        self,
        name: str,
        titles: Sequence[tuple[str, ...]],
        columns: Sequence[Column],
        line_numbers: NDArray[np.int64],
        options: ReadOptions,
        notify: Notify,
        above: str = "",
        semicolons: bool = False,
    ) -> None:
        self.name, self.lines, self.options, self.above = name, line_numbers, options, above
        self.has_header, self._semicolons, self.place = bool(titles), semicolons, ""
        self._codes = {name_key(code) for code in options.missing}
        self._columns: dict[str, Column] = {}
        self.titles: dict[str, tuple[str, ...]] = {}
        self.repeated: dict[str, str] = {}
        self.unnamed: set[str] = set()
        self.empty: list[str] = []
        counts, seen = Counter(name_key(title[0]) for title in titles), Counter[str]()
        for position, (title, column) in enumerate(zip_longest(titles, columns), 1):
            parts = [part for part in title or () if part]
            label = title[0] if title and title[0] else f"column {position}"
            if parts and (counts[name_key(title[0])] > 1 or not title[0]):
                label = " ".join(parts)
            if repeats := seen[key := name_key(label)]:
                original = next((c for c in self._columns if name_key(c) == key), label)
                self.repeated |= {original: label, f"{label} ({repeats + 1})": label}
                label = f"{label} ({repeats + 1})"
            seen[key] += 1
            if self._has_values(column):
                self._columns[label], self.titles[label] = column, tuple(parts)
                self.unnamed |= set() if parts else {label}
            elif parts:
                self.empty.append(label)
        if self.empty:
            notify(f"{name}: left out {listed(map(repr, self.empty))}, which is empty.")
        if not self._columns:
            raise DataError(f"{name} has no rows of data")

    def _has_values(self, column: Column) -> bool:
        if column.values is not None:
            return not (np.isnan(column.values[0]) and np.isnan(column.values).all())
        return not all(map(self._is_gap, column.coded[1]))

    def _is_gap(self, cell: str) -> bool:
        return is_missing(cell) or bool(self._codes and name_key(cell) in self._codes)

    @property
    def columns(self) -> list[str]:
        return list(self._columns)

    def __len__(self) -> int:
        return len(self.lines)

    def lookup(self, wanted: str) -> str | None:
        """By name, or else by position."""
        keys = {name_key(column): column for column in self._columns}
        return keys.get(name_key(wanted)) or keys.get(name_key(f"column {wanted}"))

    def find(self, wanted: str, option: str) -> str:
        if found := self.lookup(wanted):
            return found
        keys = {name_key(column): column for column in self._columns}
        near = difflib.get_close_matches(name_key(wanted), keys, 1)
        hint = (
            f"did you mean {keys[near[0]]!r}?"
            if near
            else f"it has {listed(map(repr, self._columns))}"
        )
        raise DataError(f"{option}: {self.name} has no column {wanted!r}; {hint}")

    def refuse_repeated(self, columns: Sequence[str]) -> None:
        for column in self.repeated.keys() & set(columns):
            raise DataError(
                f"{self.name}: two columns are named {self.repeated[column]!r}; rename one"
            )

    def take(self, rows: Mask) -> "Table":
        taken = copy.copy(self)
        taken.lines = self.lines[rows]
        taken._columns = {label: column.take(rows) for label, column in self._columns.items()}
        vars(taken).pop("_decimals", None)
        return taken

    def without_summaries(self, notify: Notify) -> "Table":
        """Drop the last rows if they are labelled Total, Mean or the like, as no other row is."""
        first = next(iter(self._columns.values()))
        if first.values is not None:
            return self
        (codes, distinct), end = first.coded, len(self)
        while (
            end > 1
            and SUMMARIES.is_all_of(distinct[codes[end - 1]])
            and codes[end - 1] not in codes[: end - 1]
        ):
            end -= 1
        if end == len(self):
            return self
        notify(f"{self.name}: skipped a summary on {lines(self.lines[end:].tolist())}.")
        return self.take(np.arange(len(self)) < end)

    def coded(self, column: str) -> tuple[NDArray[np.intp], list[str]]:
        return self._columns[column].coded

    def text(self, column: str, kept: Collection[str] = ()) -> list[str]:
        """Tidy cells, which are empty where a value is missing. NA can be `kept` as a name."""
        codes, distinct = self.coded(column)
        tidy = [
            "" if self._is_gap(cell) and cell not in kept else tidy_name(cell) for cell in distinct
        ]
        return [tidy[code] for code in codes]

    def sample(self, column: str, size: int = _SAMPLE) -> list[str]:
        """Cells with values, from all over the column."""
        codes, distinct = self.coded(column)
        spread = (distinct[code] for code in codes[:: -(-len(codes) // size)])
        found = [cell for cell in spread if not self._is_gap(cell)]
        return found or list(islice(filterfalse(self._is_gap, distinct), size))

    def is_plain(self, column: str) -> bool:
        return self._columns[column].values is not None

    def is_declared_categorical(self, column: str) -> bool:
        return self._columns[column].categorical

    def holds_numbers(self, column: str) -> bool:
        """True if most cells do; a stray word among them is then an error, not a category."""
        if self.is_plain(column):
            return True
        sample = self.sample(column)
        return 2 * sum(map(is_number, sample)) > len(sample)

    def has_per_cent_signs(self, column: str) -> bool:
        return not self.is_plain(column) and any(
            "%" in cell or "％" in cell for cell in self.sample(column, 20)
        )

    def words_in(self, column: str) -> Counter[str]:
        """The cells that are neither numbers nor gaps."""
        if self.is_plain(column):
            return Counter()
        codes, distinct = self.coded(column)
        counts = zip(distinct, np.bincount(codes).tolist(), strict=True)
        return Counter({c: n for c, n in counts if not (is_number(c) or self._is_gap(c))})

    def numbers(self, column: str, advice: str = "") -> Array:
        """NaN where a value is missing. `advice` is for a cell that is no number."""
        values = self._columns[column].values
        if values is None:
            (codes, distinct), decimal = self.coded(column), self._decimal_of(column)
            present = [index for index, cell in enumerate(distinct) if not self._is_gap(cell)]
            parsed = np.full(len(distinct), np.nan)
            together = parse_together([distinct[i] for i in present], decimal) if decimal else None
            parsed[present] = together or [
                self._number(column, i, decimal, advice) for i in present
            ]
            values = parsed[codes]
        if gaps := [
            v for code in self.options.missing if (v := parse_number(code, ".")) is not None
        ]:
            return np.where(np.isin(values, gaps), np.nan, values)
        return values

    def release_numbers(self, columns: Sequence[str], advice: str) -> Array:
        """As a matrix, which grows while the table forgets them: they are never held twice."""
        matrix = np.empty((0, len(self)))
        for start in range(0, len(columns), size := len(columns) // 8 + 1):
            part = columns[start : start + size]
            matrix.resize((start + len(part), len(self)), refcheck=False)
            for place, column in enumerate(part, start):
                matrix[place] = self.numbers(column, advice)
                if self.is_plain(column):
                    self._columns[column].values = np.zeros(0)
        return matrix.T

    def numbers_or_none(self, column: str) -> Array | None:
        try:
            return self.numbers(column) if self.holds_numbers(column) else None
        except DataError:
            return None

    def _number(self, column: str, code: int, decimal: str | None, advice: str) -> float:
        codes, distinct = self.coded(column)
        value = parse_number(cell := distinct[code], decimal or ".")
        other = parse_number(cell, ",") if decimal is None else value
        if value is not None and other == value:
            return value
        line = self.lines[np.argmax(codes == code)]
        where = f"{self.name}, line {line}, column {column!r}: {cell[:40]!r}"
        if value is not None:
            raise DataError(
                f"{where} could be {value:g} or {other:g}; set --decimal . or --decimal ,"
            )
        if is_number(cell):
            raise DataError(
                f"{where} is not a finite number with the decimal mark {decimal!r}; see --decimal"
            )
        raise DataError(f"{where} is not a finite number; --missing names a code for gaps{advice}")

    def _decimal_of(self, column: str) -> str | None:
        """The option decides, then the column's own cells, then the rest of the file."""
        decimal = self.options.decimal or self._decimals[column]
        in_file = set(self._decimals.values()) - {None}
        if decimal is None and len(in_file) == 1:
            return in_file.pop()
        usual = not self._semicolons and not in_file and "," not in "".join(self.coded(column)[1])
        return decimal or ("." if usual else None)

    @cached_property
    def _decimals(self) -> dict[str, str | None]:
        def shown(label: str, column: Column) -> str | None:
            if column.values is not None:
                return column.decimal
            return decimal_shown(column.coded[1]) if self.holds_numbers(label) else None

        return {label: shown(label, column) for label, column in self._columns.items()}
