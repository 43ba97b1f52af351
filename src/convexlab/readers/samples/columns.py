"""The role of each column of samples: a number, a category, or mere bookkeeping."""

import numpy as np
import pandas as pd

from convexlab.readers.names import name_key, tidy_name, value_key
from convexlab.readers.reading import Notify, SampleRoles, listed
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.identifiers import identifies_rows
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.table import Table

NUMBER, CATEGORY, TARGET = "number", "category", "target"
IDENTIFIER, DATE, FREE_TEXT, IGNORED = "identifier", "date", "free text", "ignored"
MOST_CATEGORIES = 50
ADVICE = ", --categorical makes the column's values categories, and --ignore leaves it out"
_FEW_VALUES = 20
_BLANK = ("", "na", "n/a", "#n/a", "nan", "null", "?")


def categories(table: Table, column: str) -> pd.Series:
    """Yes and yes are one value. Among words, "none" and "-" are values like any other."""
    codes, distinct = table.coded(column)
    blank, spelling = {*_BLANK, *map(name_key, table.options.missing)}, dict[str, str]()
    values = [
        None if (key := value_key(cell)) in blank else spelling.setdefault(key, tidy_name(cell))
        for cell in distinct
    ]
    return pd.Series(np.array(values, object)[codes], dtype=object)


def column_roles(table: Table, target: str, given: SampleRoles, designed: bool) -> dict[str, str]:
    """A `designed` table is a log of chosen settings."""
    options = {"--numeric": NUMBER, "--categorical": CATEGORY, "--ignore": IGNORED}
    empty = set(map(name_key, table.empty))
    fixed = {
        table.find(column, option): role
        for (option, role), columns in zip(
            options.items(), (given.numeric, given.categorical, given.ignore), strict=True
        )
        for column in columns
        if name_key(column) not in empty
    }
    fixed[target] = TARGET
    roles = {c: fixed.get(c) or _guess(table, c, designed) for c in table.columns}
    table.refuse_repeated([c for c, role in roles.items() if role in (NUMBER, CATEGORY, TARGET)])
    return roles


def _guess(table: Table, column: str, designed: bool) -> str:
    if table.is_declared_categorical(column):
        return CATEGORY if categories(table, column).nunique() <= MOST_CATEGORIES else FREE_TEXT
    if table.holds_numbers(column):
        words = table.words_in(column)
        if not words:
            return IDENTIFIER if identifies_rows(table, column, designed) else NUMBER
        # One stray word is a typing error, which reading the numbers will name.
        distinct = table.coded(column)[1]
        whole = all(cell.isdecimal() for cell in distinct if is_number(cell))
        few = len(distinct) <= min(_FEW_VALUES, len(table) / 2)
        if few and (min(words.values()) > 1 or words.total() > len(table) / 10):
            return CATEGORY
        if not (whole and len(words) > 2):
            return NUMBER
    elif 2 * sum(map(is_date, sample := table.sample(column, 20))) > len(sample):
        return DATE
    return (
        CATEGORY
        if categories(table, column).nunique() <= min(MOST_CATEGORIES, len(table) / 2)
        else FREE_TEXT
    )


def explain(name: str, roles: dict[str, str], notify: Notify) -> None:
    reasons = {
        IDENTIFIER: "row numbers or identifiers (see --numeric)",
        DATE: "dates",
        FREE_TEXT: "text with too many different values (see --categorical)",
    }
    for role, reason in reasons.items():
        if columns := [column for column in roles if roles[column] == role]:
            notify(f"{name}: left out {listed(map(repr, columns))}: {reason}.")
