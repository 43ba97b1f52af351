"""From a log of experiments, or of a search, to its settings and its response."""

from collections.abc import Sequence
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
from convexlab.readers.samples.columns import CATEGORY, FREE_TEXT, IDENTIFIER, NUMBER, columns_with
from convexlab.readers.samples.outcomes import OUTCOME
from convexlab.readers.samples.settings import (
    chosen_columns,
    chosen_roles,
    guessed_roles,
    read_settings,
)
from convexlab.readers.tabular.files import read_table
from convexlab.readers.tabular.table import Table

_SHOWN_ROLES = {NUMBER: "setting", CATEGORY: "categorical setting"}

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
    """Read a log, whose response is the given target.

    `named` holds the values of --settings. Without any, the settings are told from the columns.
    """
    table = read_table(path, options, notify)
    table.tells_case_apart = True
    target = table.find(given.target or "", "--target")
    chosen = chosen_columns(table, named, target)
    table, state_column = _finished_rows(table, chosen, notify)
    if chosen:
        roles = chosen_roles(table, target, given, chosen)
    else:
        roles = guessed_roles(table, target, given, state_column, notify)
    if not columns_with(roles, NUMBER, CATEGORY):
        message = f"{table.name} has no column of settings beside {target!r}"
        if columns_with(roles, IDENTIFIER, FREE_TEXT, OUTCOME):
            message += "; --settings can name those that were left out"
        raise DataError(message)

    settings = read_settings(table, roles, given, notify)
    response = pd.Series(table.numbers(target), table.lines, name=target)
    is_complete = _complete_rows(settings, response, table.name, notify)
    if not chosen:
        _caution_about_guess(table.name, settings, notify)
    shown = {column: _SHOWN_ROLES.get(role, role) for column, role in roles.items()}
    reading = Reading(table.name, int(is_complete.sum()), shown, table.place)
    return Measurements(settings[is_complete], response[is_complete], reading)


def _caution_about_guess(name: str, settings: pd.DataFrame, notify: Notify) -> None:
    """Name the guessed settings, since no values can prove that a column was free to choose."""
    varying = settings.columns[settings.nunique() > 1]
    if len(varying) > 1:
        notify(
            f"{name}: took {quoted(varying, len(varying))} for settings. If one is an outcome, "
            "a block or a seed, name the real ones with --settings."
        )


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
    needed = rows_for_a_plane(settings)
    if rows < needed:
        message = f"{name} has {rows} complete rows; its settings need at least {needed}"
        # Without a category, the settings that some of its levels lack have gaps too.
        filled = settings.loc[:, settings[response.notna()].notna().all()]
        if not filled.empty and response.count() >= rows_for_a_plane(filled):
            lacking = settings.columns.difference(filled.columns, sort=False)
            message += f"; --ignore can leave out {quoted(lacking, len(lacking))}, which have gaps"
        elif rows >= rows_for_a_plane(settings.iloc[:, :1]):
            message += "; --settings can name fewer"
        raise DataError(message)
    return ~is_incomplete


def rows_for_a_plane(settings: pd.DataFrame) -> int:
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
