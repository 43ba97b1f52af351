"""The role of each column of samples: a number, a category, or mere bookkeeping."""

from dataclasses import replace

import pandas as pd

from convexlab.readers.names import name_key
from convexlab.readers.reading import Notify, SampleRoles, quoted
from convexlab.readers.samples.identifiers import identifies_rows
from convexlab.readers.tabular.categories import read_categories
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.table import Table

# The roles of the columns that are used.
NUMBER = "number"
CATEGORY = "category"
TARGET = "target"
# The roles of those that are left out.
IDENTIFIER = "identifier"
DATE = "date"
FREE_TEXT = "free text"
IGNORED = "ignored"

_REASONS_TO_LEAVE_OUT = {
    IDENTIFIER: "row numbers or identifiers (see --numeric)",
    DATE: "dates",
    FREE_TEXT: "text with too many different values (see --categorical)",
}
# This ends the error for a cell that is no number.
ADVICE = ", --categorical makes the column's values categories, and --ignore leaves it out"

# Each category becomes a feature or a class. With more of them, a column is rather names or prose.
MAX_CATEGORIES = 50
# Numbers mixed with words, as in 2, 3, 4, 5plus, are the levels of a scale up to this many.
_MAX_LEVELS = 20
# Words among numbers are no typing errors once they fill more than one row in this many.
_ROWS_PER_TYPING_ERROR = 10
# Whole numbers among more different words than this are codes, such as 113803 beside A/5 21171.
_MAX_STRAY_WORDS = 2


def with_declared_roles(
    table: Table, target: str, given: SampleRoles, notify: Notify
) -> SampleRoles:
    """Leave out the columns that the file declares to be no features, unless options use them."""
    used = {target, *map(table.lookup, [*given.numeric, *given.categorical])}
    is_declared_target = table.declared(target).role == "target"
    left_out = ("unused", "target") if is_declared_target else ("unused",)
    unused = [
        column
        for column in table.columns
        if table.declared(column).role in left_out and column not in used
    ]
    if unused:
        notify(
            f"{table.name}: left out {quoted(unused)}, as the file declares "
            "(see --numeric and --categorical)."
        )
    return replace(given, ignore=[*given.ignore, *unused])


def categories(table: Table, column: str, given: SampleRoles, notify: Notify) -> pd.Series:
    """Return a column's categories, and tell the user what became of similar spellings."""
    as_written = column in map(table.lookup, given.categorical)
    values, note = read_categories(table, column, as_written=as_written)
    if note:
        notify(note)
    return values


def most_categories(rows: int) -> float:
    """Return how many categories a column may have, if each is to have two rows on average."""
    return min(MAX_CATEGORIES, rows / 2)


def column_roles(
    table: Table, target: str, given: SampleRoles, *, is_designed: bool
) -> dict[str, str]:
    """Return each column's role, as given or guessed. A designed table logs chosen settings."""
    fixed = _given_roles(table, given)
    fixed[target] = TARGET
    roles = {
        column: fixed.get(column) or _guess_role(table, column, is_designed=is_designed)
        for column in table.columns
    }
    table.refuse_repeated(columns_with(roles, NUMBER, CATEGORY, TARGET))
    return roles


def columns_with(roles: dict[str, str], *wanted: str) -> list[str]:
    """Return the columns that have one of these roles."""
    return [column for column, role in roles.items() if role in wanted]


def explain_left_out(name: str, roles: dict[str, str], notify: Notify) -> None:
    """Tell the user which columns were taken for bookkeeping, and why."""
    for role, reason in _REASONS_TO_LEAVE_OUT.items():
        if columns := columns_with(roles, role):
            notify(f"{name}: left out {quoted(columns)}: {reason}.")


def _given_roles(table: Table, given: SampleRoles) -> dict[str, str]:
    """Return the roles that options give. Naming an empty column is no error."""
    options = [
        ("--numeric", given.numeric, NUMBER),
        ("--categorical", given.categorical, CATEGORY),
        ("--ignore", given.ignore, IGNORED),
    ]
    empty = set(map(name_key, table.empty))
    roles = {}
    for option, names, role in options:
        for name in names:
            if name_key(name) not in empty:
                roles[table.find(name, option)] = role
    return roles


def _guess_role(table: Table, column: str, *, is_designed: bool) -> str:
    if table.declared(column).is_categorical:
        return _role_of_text(table, column, limit=MAX_CATEGORIES)
    if table.holds_numbers(column):
        return _role_of_numbers(table, column, is_designed=is_designed)
    if table.holds_dates(column):
        return DATE
    return _role_of_text(table, column, limit=most_categories(len(table)))


def _role_of_text(table: Table, column: str, limit: float) -> str:
    return CATEGORY if read_categories(table, column).values.nunique() <= limit else FREE_TEXT


def _role_of_numbers(table: Table, column: str, *, is_designed: bool) -> str:
    """Decide the role of a column of mostly numbers, by the words among them."""
    words = table.words_in(column)
    if not words:
        return IDENTIFIER if identifies_rows(table, column, is_designed=is_designed) else NUMBER

    distinct = table.distinct(column)
    has_few_levels = len(distinct) <= min(_MAX_LEVELS, len(table) / 2)
    words_recur = min(words.values()) > 1
    words_are_common = words.total() > len(table) / _ROWS_PER_TYPING_ERROR
    if has_few_levels and (words_recur or words_are_common):
        return CATEGORY

    are_whole = all(cell.isdecimal() for cell in distinct if is_number(cell))
    if are_whole and len(words) > _MAX_STRAY_WORDS:
        return _role_of_text(table, column, limit=most_categories(len(table)))
    # A stray word is a typing error, which reading the numbers will name.
    return NUMBER
