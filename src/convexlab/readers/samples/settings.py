"""Which columns of a log are its settings: those that --settings names, or else a guess."""

import csv
import re
import shlex
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from convexlab.readers.reading import DataError, Notify, SampleRoles, listed, quoted
from convexlab.readers.samples.candidates import Candidates
from convexlab.readers.samples.columns import (
    ADVICE,
    CATEGORY,
    DATE,
    FREE_TEXT,
    IDENTIFIER,
    IGNORED,
    NUMBER,
    TARGET,
    categories,
    column_roles,
    columns_with,
    explain_left_out,
    with_declared_roles,
)
from convexlab.readers.samples.derived import (
    DERIVED,
    remove_copies,
    remove_derived,
    remove_formulas,
)
from convexlab.readers.samples.identifiers import is_named_as_a_counter, is_shuffled_count
from convexlab.readers.samples.outcomes import OUTCOME, remove_outcomes
from convexlab.readers.tabular.table import Table

# Each setting is a coordinate, and the time of a fit grows faster than their number.
MAX_SETTINGS = 200

_REASONS_TO_LEAVE_OUT = {
    OUTCOME: "outcomes, not settings",
    DERIVED: "fixed by other columns, so not free to move",
}

# Search tools mark their settings so, and then every other column is an outcome.
_SETTING_PREFIX = re.compile(r"(params?|parameters?|config|hp|hparams)[_./:]", re.IGNORECASE)
# Tools log timings and scores under these names. Such a column needs no test of dependence.
_LOGGED_OUTCOME = re.compile(
    r"(.*_)?((fit|score|train|wall)_time|elapsed|runtime|(test|train)_score)(_.*)?", re.IGNORECASE
)
# A factor seldom has more levels than this, and a timing or a score seldom has so few values.
_MAX_FACTOR_LEVELS = 5


def read_settings(
    table: Table, roles: dict[str, str], given: SampleRoles, notify: Notify
) -> pd.DataFrame:
    """Return the columns that have the role of a number or a category, indexed by their lines."""
    columns = {}
    for column, role in roles.items():
        if role == NUMBER:
            columns[column] = table.numbers(column, ADVICE)
        elif role == CATEGORY:
            columns[column] = categories(table, column, given, notify)
    return pd.DataFrame(columns, pd.RangeIndex(len(table))).set_axis(table.lines)


def chosen_columns(table: Table, named: Sequence[str], target: str) -> list[str]:
    """Return the columns that --settings names. Each value is one name, or a line of CSV."""
    chosen = []
    for value in named:
        names = [value]
        if not table.lookup(value):
            fields = next(csv.reader([" ".join(value.split())], skipinitialspace=True))
            names = [field.strip() for field in fields if field.strip()] or names
        chosen += [table.find(name, "--settings") for name in names]
    if target in chosen:
        raise DataError(f"--settings: {target!r} is the target, and cannot be a setting too")
    return chosen


def chosen_roles(
    table: Table, target: str, given: SampleRoles, chosen: list[str]
) -> dict[str, str]:
    """Return each column's role, without a look at those that were not chosen."""
    others = [column for column in table.columns if column not in chosen]
    roles = column_roles(
        table, target, replace(given, ignore=[*given.ignore, *others]), is_designed=True
    )
    for column in columns_with(roles, IDENTIFIER, DATE, FREE_TEXT):
        roles[column] = NUMBER if table.holds_numbers(column) else CATEGORY
    table.refuse_repeated(columns_with(roles, NUMBER, CATEGORY))
    return roles


def guessed_roles(
    table: Table, target: str, given: SampleRoles, state_column: str | None, notify: Notify
) -> dict[str, str]:
    """Return each column's role, with the outcomes told from the settings, or ask."""
    given = with_declared_roles(table, target, given, notify)
    roles = column_roles(table, target, given, is_designed=True)
    certain = {table.lookup(name) or name for name in [*given.numeric, *given.categorical]}
    certain.update(columns_with(roles, TARGET, IGNORED))
    guessed = {column: role for column, role in roles.items() if column not in certain}

    marked = _marked_settings(table)
    if marked:
        roles |= _roles_in_a_search(guessed, marked)
    else:
        for column in guessed:
            if column == state_column or _is_logged_outcome(table, column, target):
                roles[column] = OUTCOME
    if NUMBER not in roles.values():  # a lone setting may well run from 1 to n
        for column in guessed:
            if roles[column] == IDENTIFIER and _has_a_name_of_its_own(table, column):
                roles[column] = NUMBER
    explain_left_out(table.name, roles, notify)

    roles |= _judge_by_values(table, target, roles, certain, are_marked=bool(marked))
    if not marked:
        _ask_about_run_order(table, [column for column in guessed if roles[column] == NUMBER])
    for role, reason in _REASONS_TO_LEAVE_OUT.items():
        if columns := columns_with(roles, role):
            notify(f"{table.name}: left out {quoted(columns)}: {reason} (see --settings).")
    return roles


def _marked_settings(table: Table) -> list[str]:
    """Return the columns that a search tool has marked. A lone "config_id" is a name like any."""
    marks = [mark for mark in map(_SETTING_PREFIX.match, table.columns) if mark]
    if len(marks) == 1 and marks[0].group().endswith("_"):
        return []
    return [mark.string for mark in marks]


def _roles_in_a_search(guessed: dict[str, str], marked: list[str]) -> dict[str, str]:
    """Correct the guessed roles in the log of a tool that marks its settings, and only them."""
    roles = {}
    for column, role in guessed.items():
        if column in marked and role == IDENTIFIER:
            roles[column] = NUMBER
        elif column not in marked and role != IDENTIFIER:
            roles[column] = OUTCOME
    return roles


def _is_logged_outcome(table: Table, column: str, target: str) -> bool:
    """Tell whether a column is named like "runtime". Ask if all else about it suits a factor."""
    if not _LOGGED_OUTCOME.fullmatch(column):
        return False
    is_trailing = 0 < table.columns.index(target) < table.columns.index(column)
    levels = len(table.distinct(column))
    if 1 < levels <= min(_MAX_FACTOR_LEVELS, len(table) / 2) and not is_trailing:
        raise DataError(
            f"{table.name}: {column!r} is named like an outcome, but has {levels} levels like a "
            "setting; leave it out with --ignore, or name all settings with --settings"
        )
    return True


def _has_a_name_of_its_own(table: Table, column: str) -> bool:
    return column not in table.unnamed and not is_named_as_a_counter(table, column)


def _judge_by_values(
    table: Table, target: str, roles: dict[str, str], certain: set[str], *, are_marked: bool
) -> dict[str, str]:
    """Return the roles of the columns whose values show them to be no settings, or ask."""
    if len(columns_with(roles, NUMBER, CATEGORY)) > MAX_SETTINGS:
        return {}  # so many would take long to judge, and are refused later
    settings = read_settings(table, roles, SampleRoles(), notify=lambda _: None)
    response = pd.Series(table.numbers(target), table.lines, name=target)
    candidates = Candidates(settings, response, table.columns, certain)
    if candidates.response.nunique() < 2:
        return {}

    doubts = candidates.doubts
    if are_marked:  # the tool's word stands against an exact dependence, so the user decides
        remove_copies(candidates)
        remove_formulas(candidates)
        doubts |= dict.fromkeys(candidates.left_out, "follows from other settings")
    else:
        remove_derived(candidates)
        remove_outcomes(candidates)
    if doubts:
        reasons = listed(f"{name!r} {reason}" for name, reason in doubts.items())
        raise DataError(
            f"{table.name}: some columns may be outcomes or copies, not settings: {reasons}. "
            "Name all that you can set. Without those in doubt, that is "
            + _as_option(candidates.remaining())
        )
    return candidates.left_out


def _as_option(settings: Sequence[str]) -> str:
    """Return the option that names these settings, ready to be pasted into a shell."""
    values = settings if any("," in name for name in settings) else [",".join(settings)]
    return " ".join(f"--settings {shlex.quote(value)}" for value in values)


def _ask_about_run_order(table: Table, numeric: list[str]) -> None:
    """Ask about a shuffled count, unless all settings are such, as in a Latin hypercube."""
    counts = [column for column in numeric if is_shuffled_count(table, column)]
    if counts and counts != numeric:
        raise DataError(
            f"{table.name}: {counts[0]!r} has each of its whole numbers once, and could be the "
            "order of the runs; name it with --ignore, or with --numeric if it is a setting"
        )
