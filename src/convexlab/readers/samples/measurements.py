"""From a log of experiments, or of a search, to its settings and its response."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.readers.names import name_key, value_key
from convexlab.readers.reading import (
    DataError,
    Notify,
    Reading,
    ReadOptions,
    SampleRoles,
    lines,
    listed,
    quoted,
)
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
from convexlab.readers.samples.derived import DERIVED, remove_derived
from convexlab.readers.samples.identifiers import is_named_as_a_counter, is_shuffled_count
from convexlab.readers.samples.outcomes import OUTCOME, remove_outcomes
from convexlab.readers.tabular.files import read_table
from convexlab.readers.tabular.table import Table

# Each setting is a coordinate, and the time of a fit grows faster than their number.
MAX_SETTINGS = 200

_REASONS_TO_LEAVE_OUT = {
    OUTCOME: "outcomes, not settings",
    DERIVED: "fixed by other columns, so not free to move",
}
_SHOWN_ROLES = {NUMBER: "setting", CATEGORY: "categorical setting"}

# Search tools mark their settings so, and then every other column is an outcome.
_SETTING_PREFIX = re.compile(r"(params?|parameters?|config|hp|hparams)[_./:]", re.IGNORECASE)
_OUTCOME_NAME = re.compile(
    r"(.*_)?((fit|score|train|wall)_time|elapsed|runtime|(test|train)_score)(_.*)?", re.IGNORECASE
)
_STATE_NAMES = ("state", "status")
_FINISHED_STATES = {
    "complete",
    "completed",
    "finished",
    "success",
    "succeeded",
    "ok",
    "done",
    "terminated",
}


class Measurements(NamedTuple):
    """The complete rows of a log, indexed by their lines."""

    settings: pd.DataFrame  # a category is text; a gap is a setting that the row's category lacks
    response: pd.Series
    reading: Reading


def read_measurements(
    path: Path, given: SampleRoles, options: ReadOptions, notify: Notify, named: Sequence[str] = ()
) -> Measurements:
    """Read a log, whose response is the given or the declared target, or else the last column.

    `named` holds the values of --settings. Without any, the settings are told from the columns.
    """
    table = read_table(path, options, notify)
    table.tells_case_apart = True
    declared = (column for column in table.columns if table.declared(column).role == "target")
    target = table.find(given.target or next(declared, table.columns[-1]), "--target")
    chosen = _chosen_columns(table, named, target)
    table, state_column = _finished_rows(table, chosen, notify)
    if chosen:
        roles = _chosen_roles(table, target, given, chosen)
    else:
        given = with_declared_roles(table, target, given, notify)
        roles = _guessed_roles(table, target, given, state_column, notify)
    if not columns_with(roles, NUMBER, CATEGORY):
        message = f"{table.name} has no column of settings beside {target!r}"
        if columns_with(roles, IDENTIFIER, FREE_TEXT, OUTCOME):
            message += "; --settings can name those that were left out"
        raise DataError(message)

    settings = _settings(table, roles, given, notify)
    response = pd.Series(table.numbers(target), table.lines, name=target)
    is_complete = _complete_rows(settings, response, table.name, notify)
    if not chosen:
        _caution_about_guess(table.name, settings, notify)
    shown = {column: _SHOWN_ROLES.get(role, role) for column, role in roles.items()}
    reading = Reading(table.name, int(is_complete.sum()), shown, table.place)
    return Measurements(settings[is_complete], response[is_complete], reading)


def _settings(
    table: Table, roles: dict[str, str], given: SampleRoles, notify: Notify
) -> pd.DataFrame:
    columns = {}
    for column, role in roles.items():
        if role == NUMBER:
            columns[column] = table.numbers(column, ADVICE)
        elif role == CATEGORY:
            columns[column] = categories(table, column, given, notify)
    return pd.DataFrame(columns, pd.RangeIndex(len(table))).set_axis(table.lines)


def _caution_about_guess(name: str, settings: pd.DataFrame, notify: Notify) -> None:
    """Name the guessed settings, since no values can prove that a column was free to choose."""
    varying = settings.columns[settings.nunique() > 1]
    if len(varying) > 1:
        notify(
            f"{name}: took {quoted(varying, len(varying))} for settings. If one is an outcome, "
            "a block or a seed, name the real ones with --settings."
        )


def _as_option(settings: Sequence[str]) -> str:
    """Return the option that names these settings, ready to be pasted into a shell."""
    values = settings if any("," in name for name in settings) else [",".join(settings)]
    return " ".join(f"--settings {shlex.quote(value)}" for value in values)


# The rows


def _finished_rows(table: Table, chosen: list[str], notify: Notify) -> tuple[Table, str | None]:
    """Return the finished trials, and the column that tells. A pruned one has an early value."""
    for column in table.columns:
        if name_key(column) not in _STATE_NAMES or column in chosen or table.holds_numbers(column):
            continue
        is_finished = np.array([_says_finished(cell) for cell in table.text(column)])
        if not is_finished.any():
            continue  # states of another kind
        if not is_finished.all():
            unfinished = lines(table.lines[~is_finished])
            notify(f"{table.name}: left out {unfinished}, whose {column!r} is not finished.")
        return table.take(is_finished), column
    return table, None


def _says_finished(cell: str) -> bool:
    """Tell whether a state is such as "done", or "TrialState.COMPLETE"."""
    return value_key(cell).rpartition(".")[2] in _FINISHED_STATES


def _complete_rows(
    settings: pd.DataFrame, response: pd.Series, name: str, notify: Notify
) -> pd.Series:
    """Mark the rows without gaps, which must be enough for a plane in the numeric settings."""
    is_gap = settings.isna() & ~_is_inapplicable(settings)
    with_gaps = list(settings.columns[is_gap.any()])
    is_incomplete = is_gap.any(axis=1) | response.isna()
    if is_incomplete.any():
        lacking = [*with_gaps, response.name] if response.hasnans else with_gaps
        left_out = lines(settings.index[is_incomplete])
        notify(f"{name}: left out {left_out}, with a value missing in {quoted(lacking)}.")

    rows = int((~is_incomplete).sum())
    needed = _rows_needed(settings)
    if rows < needed:
        message = f"{name} has {rows} complete rows; its settings need at least {needed}"
        # Without a category, the settings that some of its levels lack have gaps too.
        filled = settings.loc[:, settings[response.notna()].notna().all()]
        if not filled.empty and response.count() >= _rows_needed(filled):
            lacking = settings.columns.difference(filled.columns, sort=False)
            message += f"; --ignore can leave out {quoted(lacking, len(lacking))}, which have gaps"
        elif rows >= _rows_needed(settings.iloc[:, :1]):
            message += "; --settings can name fewer"
        raise DataError(message)
    return ~is_incomplete


def _rows_needed(settings: pd.DataFrame) -> int:
    """Count a row for each slope, one for the intercept, and one to show the noise."""
    return settings.select_dtypes(exclude=object).shape[1] + 2


def _is_inapplicable(settings: pd.DataFrame) -> pd.DataFrame:
    """Mark where a setting is missing in all of a category's rows, if it has several.

    That is no gap: a linear model has no depth, as a tree has.
    """
    is_inapplicable = pd.DataFrame(False, settings.index, settings.columns)
    for column in settings.select_dtypes(object):
        by_category = settings.isna().groupby(settings[column].fillna("\0"))
        has_several_rows = (by_category[column].transform("size") > 1).to_numpy()
        is_missing_in_all = by_category.transform("all") & has_several_rows[:, None]
        is_missing_in_all[column] = False  # a missing category is a gap
        is_inapplicable |= is_missing_in_all
    return is_inapplicable


# The columns


def _chosen_columns(table: Table, named: Sequence[str], target: str) -> list[str]:
    """Return the columns that --settings names. Commas separate them, unless a name has one."""
    chosen = []
    for value in named:
        names = [value] if table.lookup(value) else value.strip(", ").split(",")
        chosen += [table.find(name, "--settings") for name in names]
    if target in chosen:
        raise DataError(f"--settings: {target!r} is the target, and cannot be a setting too")
    return chosen


def _chosen_roles(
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


def _guessed_roles(
    table: Table, target: str, given: SampleRoles, state_column: str | None, notify: Notify
) -> dict[str, str]:
    """Return each column's role, with the outcomes told from the settings."""
    roles = column_roles(table, target, given, is_designed=True)
    fixed = {table.lookup(name) for name in [*given.numeric, *given.categorical]}
    fixed.update(columns_with(roles, TARGET, IGNORED))
    guessed = [column for column in roles if column not in fixed]

    # Outcomes that their names give away.
    marked = _marked_settings(table)
    for column in guessed:
        if marked:
            roles[column] = _role_in_a_search(roles[column], is_marked=column in marked)
        elif column == state_column or _OUTCOME_NAME.fullmatch(column):
            roles[column] = OUTCOME

    # A lone setting may well run from 1 to n.
    if NUMBER not in roles.values():
        for column in guessed:
            if roles[column] == IDENTIFIER and _has_a_name_of_its_own(table, column):
                roles[column] = NUMBER

    explain_left_out(table.name, roles, notify)

    # What the values give away. Too many settings are refused later, so that need not wait.
    if len(columns_with(roles, NUMBER, CATEGORY)) <= MAX_SETTINGS:
        certain = set(roles).difference(guessed)
        roles |= _judge_by_values(table, target, roles, certain, are_marked=bool(marked))
    if not marked:
        _refuse_run_order(table, [column for column in guessed if roles[column] == NUMBER])

    for role, reason in _REASONS_TO_LEAVE_OUT.items():
        if columns := columns_with(roles, role):
            notify(f"{table.name}: left out {quoted(columns)}: {reason} (see --settings).")
    return roles


def _judge_by_values(
    table: Table, target: str, roles: dict[str, str], certain: set[str], *, are_marked: bool
) -> dict[str, str]:
    """Return the roles of the columns whose values show them to be no settings, or ask."""
    settings = _settings(table, roles, SampleRoles(), notify=lambda _: None)
    response = pd.Series(table.numbers(target), table.lines, name=target)
    candidates = Candidates(settings, response, table.columns, certain)
    if candidates.response.nunique() < 2:
        return {}
    remove_derived(candidates)
    if not are_marked:
        remove_outcomes(candidates)

    if doubts := candidates.doubts:
        reasons = listed(f"{name!r} {reason}" for name, reason in doubts.items())
        raise DataError(
            f"{table.name}: some columns may be outcomes or copies, not settings: {reasons}. "
            f"Name those that you can set, probably with {_as_option(candidates.remaining())}"
        )
    return candidates.left_out


def _marked_settings(table: Table) -> list[str]:
    """Return the columns that a search tool has marked. A lone "config_id" is a name like any."""
    marks = [mark for mark in map(_SETTING_PREFIX.match, table.columns) if mark]
    if len(marks) == 1 and marks[0].group().endswith("_"):
        return []
    return [mark.string for mark in marks]


def _role_in_a_search(role: str, *, is_marked: bool) -> str:
    """Correct a guessed role in the log of a tool that marks its settings, and only them."""
    if is_marked:
        return NUMBER if role == IDENTIFIER else role
    return IDENTIFIER if role == IDENTIFIER else OUTCOME


def _has_a_name_of_its_own(table: Table, column: str) -> bool:
    return column not in table.unnamed and not is_named_as_a_counter(table, column)


def _refuse_run_order(table: Table, numeric: list[str]) -> None:
    """Ask about a shuffled count, unless all settings are such, as in a Latin hypercube."""
    counts = [column for column in numeric if is_shuffled_count(table, column)]
    if counts and counts != numeric:
        raise DataError(
            f"{table.name}: {counts[0]!r} has each of its whole numbers once, and could be the "
            "order of the runs; name it with --ignore, or with --numeric if it is a setting"
        )
