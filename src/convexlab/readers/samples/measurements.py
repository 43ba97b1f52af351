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
    listed,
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
    explain,
)
from convexlab.readers.tabular.files import main_table, tables_of
from convexlab.readers.tabular.identifiers import is_named_as_a_counter, is_shuffled_count
from convexlab.readers.tabular.table import Table

OUTCOME = "outcome"
# Search tools mark their settings so, and then every other column is an outcome.
_SETTING = re.compile(r"(params?|parameters?|config|hp|hparams)[_./:]", re.I)
_OUTCOME = re.compile(r"(.*_)?(fit_time|score_time|elapsed|runtime|(test|train)_score)(_.*)?", re.I)
_FINISHED = {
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
    """By line. A category is text. A setting is missing only where its row's category lacks it."""

    settings: pd.DataFrame
    response: pd.Series
    reading: Reading


def read_measurements(
    path: Path, given: SampleRoles, options: ReadOptions, notify: Notify
) -> Measurements:
    table = main_table(tables_of(path, options, notify), path.name, notify, lambda *_: True)
    target = table.find(given.target or table.columns[-1], "--target")
    table, states = _finished_rows(table, notify)
    roles = _roles(table, target, given, states, notify)
    if not (names := [column for column in roles if roles[column] in (NUMBER, CATEGORY)]):
        raise DataError(f"{table.name} has no column of settings beside {target!r}; see --numeric")
    frame = pd.DataFrame(
        {c: table.numbers(c, ADVICE) if roles[c] == NUMBER else categories(table, c) for c in names}
    ).set_axis(table.lines)
    response = pd.Series(table.numbers(target), table.lines, name=target)

    gaps = frame.isna() & ~_inapplicable(frame)
    if (incomplete := gaps.any(axis=1) | response.isna()).any():
        where = listed(map(repr, [*gaps.columns[gaps.any()], *[target] * response.hasnans]))
        notify(
            f"{table.name}: left out {lines(frame.index[incomplete])}, with a value missing in "
            f"{where}."
        )
    frame, response = frame[~incomplete], response[~incomplete]
    numeric = sum(roles[name] == NUMBER for name in names)
    if len(frame) < numeric + 2:
        way_on = (
            f"; --ignore can leave out {listed(map(repr, gaps.columns[gaps.any()]))}, which have "
            "gaps" * bool(gaps.any(axis=None))
        )
        raise DataError(
            f"{table.name} has {len(frame)} complete rows; {numeric} settings need at least "
            f"{numeric + 2}{way_on}"
        )
    shown = {
        c: {NUMBER: "setting", CATEGORY: "categorical setting"}.get(r, r) for c, r in roles.items()
    }
    return Measurements(frame, response, Reading(table.name, len(frame), shown, table.place))


def _finished_rows(table: Table, notify: Notify) -> tuple[Table, list[str]]:
    """A pruned trial has a value too, but an early one."""
    for column in table.columns:
        if name_key(column) in ("state", "status") and not table.holds_numbers(column):
            finished = np.array(
                [value_key(cell).rpartition(".")[2] in _FINISHED for cell in table.text(column)]
            )
            if finished.any() and not finished.all():
                notify(
                    f"{table.name}: left out {lines(table.lines[~finished])}, whose {column!r} is "
                    "not finished."
                )
            if finished.any():
                return table.take(finished), [column]
    return table, []


def _roles(
    table: Table, target: str, given: SampleRoles, states: list[str], notify: Notify
) -> dict[str, str]:
    roles = column_roles(table, target, given, designed=True)
    fixed = {table.lookup(column) for column in (*given.numeric, *given.categorical)}
    guessed = [c for c in roles if c not in fixed and roles[c] not in (TARGET, IGNORED)]
    if marked := [column for column in roles if _SETTING.match(column)]:
        outcomes = [c for c in guessed if c not in marked and roles[c] != IDENTIFIER]
        roles |= {c: NUMBER for c in guessed if c in marked and roles[c] == IDENTIFIER}
    else:
        outcomes = [c for c in guessed if c in states or _OUTCOME.fullmatch(c)]
    roles |= dict.fromkeys(outcomes, OUTCOME)
    if NUMBER not in roles.values():  # a lone setting may well run from 1 to n
        roles |= {
            c: NUMBER
            for c in guessed
            if roles[c] == IDENTIFIER
            and c not in table.unnamed
            and not is_named_as_a_counter(table, c)
        }
    numeric = [column for column in guessed if roles[column] == NUMBER and column not in marked]
    for column in numeric if numeric[1:] else ():
        if _follows(table, column, target):
            roles[column] = OUTCOME
        elif is_shuffled_count(table, column) and not all(
            is_shuffled_count(table, c) for c in numeric
        ):
            raise DataError(
                f"{table.name}: {column!r} has each of its whole numbers once, and could be the "
                "order "
                "of the runs; name it with --ignore, or with --numeric if it is a setting"
            )
    explain(table.name, roles, notify)
    if outcomes := [column for column in roles if roles[column] == OUTCOME]:
        notify(
            f"{table.name}: left out {listed(map(repr, outcomes))}: outcomes, not settings (see "
            "--numeric)."
        )
    return roles


def _follows(table: Table, column: str, target: str) -> bool:
    """A rank, or the response in other units."""
    values, response = table.numbers_or_none(column), table.numbers_or_none(target)
    if values is None or response is None or np.unique(response).size < 10:
        return False
    ranks = pd.DataFrame({"column": values, "response": response}).dropna().rank()
    return bool(abs(ranks.corr().iloc[0, 1]) > 1 - 1e-12)


def _inapplicable(frame: pd.DataFrame) -> pd.DataFrame:
    """Where a setting is missing in every row of one category, as a tree's depth is for a line."""
    absent = pd.DataFrame(False, frame.index, frame.columns)
    for column in frame.select_dtypes(object):
        groups = frame.isna().groupby(frame[column].fillna("\0"))
        shared = (
            groups.transform("all") & (groups[column].transform("size") > 1).to_numpy()[:, None]
        )
        absent |= shared.assign(**{column: False})
    return absent
