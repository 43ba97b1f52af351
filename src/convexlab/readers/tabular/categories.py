"""A column of text as categories: which cells are gaps, and which spellings are one value."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.names import name_key, tidy_name, value_key
from convexlab.readers.reading import listed, quoted
from convexlab.readers.tabular.table import Table

# Among words, fewer cells are gaps than among numbers: "none" and "-" are values like any other.
_GAPS_AMONG_WORDS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "?"})
# A spelling is a slip of the hand if another one is over this many times as common.
_SLIP_RATIO = 10


class Categories(NamedTuple):
    """Each row's value, which is None at a gap; and what to tell the user of similar spellings."""

    values: pd.Series
    note: str | None


def read_categories(table: Table, column: str, *, as_written: bool = False) -> Categories:
    """Return a column's values, each in its first spelling, so that Yes and YES are one.

    Spellings stay apart if the user or the file says so, or if their case seems to have a meaning.
    """
    is_literal = table.declared(column).is_literal
    gaps = {"", *map(name_key, table.options.missing)}
    if not is_literal:
        gaps |= _GAPS_AMONG_WORDS

    codes, distinct = table.coded(column)
    names = [None if value_key(cell) in gaps else tidy_name(cell) for cell in distinct]
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for name, count in zip(names, np.bincount(codes).tolist(), strict=True):
        if name is not None:
            spellings[value_key(name)][name] += count
    similar = [counts for counts in spellings.values() if len(counts) > 1]

    note = None
    if similar and not (as_written or is_literal):
        where = f"{table.name}: in {column!r}, "
        groups = listed(f"({quoted(counts)})" for counts in similar)
        if len(spellings) == 1 or any(map(_case_has_meaning, similar)):
            note = f"{where}values that differ only in case or spacing are kept apart: {groups}."
        else:
            note = f"{where}each of {groups} is one value; --categorical keeps them apart."
            names = [name and next(iter(spellings[value_key(name)])) for name in names]
    return Categories(pd.Series(np.array(names, object)[codes], dtype=object), note)


def _case_has_meaning(counts: Counter[str]) -> bool:
    """Tell whether common spellings differ as a and A or hid and hId do, not as Yes and YES."""
    most = max(counts.values())
    common = [name for name, count in counts.items() if count * _SLIP_RATIO >= most]
    if len(common) == len({name.casefold() for name in common}):
        return False
    if sum(map(str.isalpha, common[0])) == 1:
        return True
    # A name such as McCoy has an odd case of its own, and may be typed in capitals or without.
    odd = [name for name in common if not _has_usual_case(name)]
    return len(odd) > 1 or any(name[0].islower() for name in odd)


def _has_usual_case(name: str) -> bool:
    return name in (name.lower(), name.upper(), name.title(), name.capitalize())
