"""From a log of experiments, or of a search, to its settings and its response."""

import re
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
    quoted,
)
from convexlab.readers.samples.columns import (
    ADVICE,
    CATEGORY,
    IDENTIFIER,
    IGNORED,
    NUMBER,
    TARGET,
    categories,
    column_roles,
    columns_with,
    explain_left_out,
)
from convexlab.readers.samples.identifiers import is_named_as_a_counter, is_shuffled_count
from convexlab.readers.tabular.files import read_table
from convexlab.readers.tabular.table import Table

# The role of a column that was measured like the response, and so is no setting.
OUTCOME = "outcome"
_SHOWN_ROLES = {NUMBER: "setting", CATEGORY: "categorical setting"}

# Search tools mark their settings so, and then every other column is an outcome.
_SETTING_PREFIX = re.compile(r"(params?|parameters?|config|hp|hparams)[_./:]", re.IGNORECASE)
_OUTCOME_NAME = re.compile(
    r"(.*_)?(fit_time|score_time|elapsed|runtime|(test|train)_score)(_.*)?", re.IGNORECASE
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

# With fewer different responses, a real setting can have the same ranks by chance.
_MIN_RANKED_RESPONSES = 10
# A correlation of ranks is perfect within this, which only allows for the rounding of its sums.
_PERFECT_CORRELATION_TOLERANCE = 1e-12


class Measurements(NamedTuple):
    """The complete rows of a log, indexed by their lines."""

    settings: pd.DataFrame  # a category is text; a gap is a setting that the row's category lacks
    response: pd.Series
    reading: Reading


def read_measurements(
    path: Path, given: SampleRoles, options: ReadOptions, notify: Notify
) -> Measurements:
    """Read a log, whose response is the given target or else the last column."""
    table = read_table(path, options, notify)
    target = table.find(given.target or table.columns[-1], "--target")
    table, state_column = _finished_rows(table, notify)
    roles = _roles(table, target, given, state_column, notify)
    if not columns_with(roles, NUMBER, CATEGORY):
        raise DataError(f"{table.name} has no column of settings beside {target!r}; see --numeric")

    settings = _settings(table, roles)
    response = pd.Series(table.numbers(target), table.lines, name=target)
    is_complete = _complete_rows(
        settings, response, table.name, notify, numeric=len(columns_with(roles, NUMBER))
    )
    shown = {column: _SHOWN_ROLES.get(role, role) for column, role in roles.items()}
    reading = Reading(table.name, int(is_complete.sum()), shown, table.place)
    return Measurements(settings[is_complete], response[is_complete], reading)


def _settings(table: Table, roles: dict[str, str]) -> pd.DataFrame:
    columns = {}
    for column, role in roles.items():
        if role == NUMBER:
            columns[column] = table.numbers(column, ADVICE)
        elif role == CATEGORY:
            columns[column] = categories(table, column)
    return pd.DataFrame(columns).set_axis(table.lines)


# The rows


def _finished_rows(table: Table, notify: Notify) -> tuple[Table, str | None]:
    """Return the finished trials, and the column that tells. A pruned one has an early value."""
    for column in table.columns:
        if name_key(column) not in _STATE_NAMES or table.holds_numbers(column):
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
    settings: pd.DataFrame, response: pd.Series, name: str, notify: Notify, *, numeric: int
) -> pd.Series:
    """Mark the rows without gaps, which must be enough for a plane in the `numeric` settings."""
    is_gap = settings.isna() & ~_is_inapplicable(settings)
    with_gaps = list(settings.columns[is_gap.any()])
    is_incomplete = is_gap.any(axis=1) | response.isna()
    if is_incomplete.any():
        lacking = [*with_gaps, response.name] if response.hasnans else with_gaps
        left_out = lines(settings.index[is_incomplete])
        notify(f"{name}: left out {left_out}, with a value missing in {quoted(lacking)}.")

    rows = int((~is_incomplete).sum())
    needed = numeric + 2  # the slopes, the intercept, and a row to show the noise
    if rows < needed:
        message = f"{name} has {rows} complete rows; {numeric} settings need at least {needed}"
        if with_gaps:
            message += f"; --ignore can leave out {quoted(with_gaps)}, which have gaps"
        raise DataError(message)
    return ~is_incomplete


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


def _roles(
    table: Table, target: str, given: SampleRoles, state_column: str | None, notify: Notify
) -> dict[str, str]:
    """Return each column's role, with the outcomes told from the settings."""
    roles = column_roles(table, target, given, is_designed=True)
    fixed = {table.lookup(name) for name in [*given.numeric, *given.categorical]}
    fixed.update(columns_with(roles, TARGET, IGNORED))
    guessed = [column for column in roles if column not in fixed]

    # Outcomes that their names give away.
    marked = [column for column in roles if _SETTING_PREFIX.match(column)]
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

    # Outcomes that their values give away.
    numeric = [column for column in guessed if roles[column] == NUMBER and column not in marked]
    for column in _outcomes_among(table, numeric, target):
        roles[column] = OUTCOME

    explain_left_out(table.name, roles, notify)
    if outcomes := columns_with(roles, OUTCOME):
        notify(
            f"{table.name}: left out {quoted(outcomes)}: outcomes, not settings (see --numeric)."
        )
    return roles


def _role_in_a_search(role: str, *, is_marked: bool) -> str:
    """Correct a guessed role in the log of a tool that marks its settings, and only them."""
    if is_marked:
        return NUMBER if role == IDENTIFIER else role
    return IDENTIFIER if role == IDENTIFIER else OUTCOME


def _has_a_name_of_its_own(table: Table, column: str) -> bool:
    return column not in table.unnamed and not is_named_as_a_counter(table, column)


def _outcomes_among(table: Table, numeric: list[str], target: str) -> list[str]:
    """Return the columns that restate the response, and ask about one that may order the runs."""
    if len(numeric) < 2:
        return []  # a lone setting may well have the response rise with it
    outcomes = [column for column in numeric if _follows_response(table, column, target)]
    for column in numeric:
        if column not in outcomes:
            _refuse_run_order(table, column, numeric)
    return outcomes


def _follows_response(table: Table, column: str, target: str) -> bool:
    """Tell whether a column orders the rows as the response does: a rank, or another unit."""
    values = table.numbers_or_none(column)
    response = table.numbers_or_none(target)
    if values is None or response is None or np.unique(response).size < _MIN_RANKED_RESPONSES:
        return False
    ranks = pd.DataFrame({"column": values, "response": response}).dropna().rank()
    correlation = ranks.corr().iloc[0, 1]
    return bool(abs(correlation) > 1 - _PERFECT_CORRELATION_TOLERANCE)


def _refuse_run_order(table: Table, column: str, numeric: list[str]) -> None:
    """Ask about a shuffled count, unless all settings are such, as in a Latin hypercube."""
    if not is_shuffled_count(table, column):
        return
    if not all(is_shuffled_count(table, other) for other in numeric):
        raise DataError(
            f"{table.name}: {column!r} has each of its whole numbers once, and could be the order "
            "of the runs; name it with --ignore, or with --numeric if it is a setting"
        )
