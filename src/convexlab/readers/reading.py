"""What all readers share: their options, their limits, and how they speak to the user."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from convexlab.errors import ExplainedError

# Receives each note that tells the user what was guessed or left out.
Notify = Callable[[str], None]

# These limits turn a file that would exhaust the memory into a message.
MAX_BYTES = 512 * 2**20  # after decompression; a record's place also fits in 32 bits
MAX_CELLS = 50_000_000  # 400 MB as floats
MAX_COLUMNS = 100_000  # each column costs Python objects, however few its rows

# A message lists this many items, so that it stays about a line long.
_LISTED_ITEMS = 8


class DataError(ExplainedError):
    """A file cannot be read as asked."""


def too_many_cells(name: str) -> DataError:
    """Return the error for a table past the limit of columns or of cells."""
    return DataError(f"{name} is past the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells")


def unpacks_too_large(name: str) -> DataError:
    """Return the error for a container whose parts add up to more than the limit of bytes."""
    return DataError(f"{name} unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")


@dataclass(frozen=True)
class ReadOptions:
    """The user's word on the form of a file. What is None is detected."""

    encoding: str | None = None
    delimiter: str | None = None  # one character, "tab" or "space"
    decimal: str | None = None  # "." or ","
    date_order: str | None = None  # "ymd", "dmy" or "mdy"
    header_line: int | None = None  # counted from 1; 0 says that there is no header
    sheet: str | None = None
    table: str | None = None  # a number from 1, or "all"
    missing: Sequence[str] = ()  # further codes for a gap


@dataclass(frozen=True)
class PriceRoles:
    """The user's word on the columns of a price history. What is None is detected."""

    values: str | None = None  # "prices", "returns" or "percent"
    layout: str | None = None  # "wide" or "long"
    date_column: str | None = None  # or "none", for rows that are in order
    price_column: str | None = None
    asset_columns: Sequence[str] = ()  # the first of these that a file has names its assets
    ignore: Sequence[str] = ()  # columns or assets
    stale: int | None = None  # rows without a value, after which an asset has ended
    only: Sequence[str] = ()  # the columns or assets to keep; all of them if there are none
    splits: Sequence[str] = ()  # each as ASSET=DATE:RATIO, in new shares for each old one


@dataclass(frozen=True)
class HoldingRoles:
    """The user's word on the columns and rows of holdings. What is None is detected."""

    asset_columns: Sequence[str] = ()
    amount_column: str | None = None
    amounts: str | None = None  # "shares", "value", "weight" or "percent"
    rows: Mapping[str, str] = field(default_factory=dict)  # label or line -> cash, skip or asset


@dataclass(frozen=True)
class SampleRoles:
    """The user's word on the columns of samples. Columns that are not named are detected."""

    target: str | None = None
    ignore: Sequence[str] = ()
    categorical: Sequence[str] = ()
    numeric: Sequence[str] = ()


@dataclass
class Reading:
    """What a file was read as, for the commands to print. `roles` has an entry for each column."""

    file: str
    rows: int
    roles: dict[str, str]
    form: str = ""
    first_date: str | None = None
    last_date: str | None = None
    frequency: str | None = None

    def record(self) -> dict[str, Any]:
        """Return the fields as they go into the JSON output."""
        return dict(vars(self))

    def __str__(self) -> str:
        span = f"{self.first_date} to {self.last_date}" if self.first_date else None
        facts = comma_joined(f"{self.rows:,} rows", self.form, span, self.frequency)
        parts = [f"{self.file}, {facts}"]

        columns_by_role: dict[str, list[str]] = {}
        for column, role in self.roles.items():
            columns_by_role.setdefault(role, []).append(column)
        for role, columns in columns_by_role.items():
            count = f" ({len(columns):,})" if len(columns) > _LISTED_ITEMS else ""
            parts.append(f"{role}{count}: {listed(columns)}")
        return "; ".join(parts)


def comma_joined(*parts: str | None) -> str:
    """Join the parts that are not empty."""
    return ", ".join(part for part in parts if part)


def listed(items: Iterable[object], most: int = _LISTED_ITEMS) -> str:
    """Join the first few items for a message."""
    shown = [str(item) for item in islice(items, most + 1)]
    if len(shown) > most:
        shown[-1] = "..."
    return ", ".join(shown)


def quoted(names: Iterable[object], most: int = _LISTED_ITEMS) -> str:
    """Join the first few names for a message, each in quotation marks."""
    return listed(map(repr, names), most)


def lines(numbers: Iterable[int]) -> str:
    """Name lines in a message, as "line 3" or "2 lines (3, 7)"."""
    every = list(numbers)
    if len(every) == 1:
        return f"line {every[0]}"
    return f"{len(every)} lines ({listed(every)})"
