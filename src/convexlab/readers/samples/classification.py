"""From a table or a LIBSVM file to samples with classes."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd

from convexlab.readers.names import name_key
from convexlab.readers.reading import (
    MAX_CELLS,
    DataError,
    Notify,
    Reading,
    ReadOptions,
    SampleRoles,
    lines,
)
from convexlab.readers.samples.columns import (
    ADVICE,
    CATEGORY,
    MOST_CATEGORIES,
    NUMBER,
    categories,
    column_roles,
    explain,
)
from convexlab.readers.samples.labelled import Labelled
from convexlab.readers.samples.libsvm import parse_libsvm
from convexlab.readers.tabular.files import main_table, open_file
from convexlab.readers.tabular.table import Table

_TARGET_NAMES = ("target", "label", "class", "y")


def read_labelled(
    path: Path, given: SampleRoles, options: ReadOptions, notify: Notify
) -> tuple[Labelled, Reading]:
    content = open_file(path, options, notify, libsvm=True)
    if isinstance(content, str):
        if any(vars(given).values()):
            raise DataError(
                f"{path.name} is a LIBSVM file, without columns for --target or --ignore"
            )
        data = Labelled.of(*parse_libsvm(content, path.name, notify=notify))
        roles = {"label": "target", f"indices 1 to {data.features.shape[1]:,}": NUMBER}
        reading = Reading(path.name, len(data.labels), roles, "LIBSVM")
    else:
        table = main_table(content, path.name, notify, continues=lambda *_: True)
        data, reading = _labelled_rows(table, given, notify)

    rows, classes = len(data.labels), len(data.classes)
    if classes < 2:
        raise DataError(f"{path.name}: every row is of class {data.class_name(0)}; see --target")
    if classes > min(MOST_CATEGORIES, rows / 2):
        raise DataError(
            f"{path.name}: {classes:,} classes in {rows:,} rows look like measurements, not "
            "classes "
            f"(the limit is {MOST_CATEGORIES}, and half the rows); see --target"
        )
    if gaps := int(np.isnan(data.features).sum()):
        notify(
            f"{path.name}: {gaps:,} missing values get their column's median in each training fold."
        )
    return data, reading


def _target(table: Table, notify: Notify) -> str:
    named = [column for column in table.columns if name_key(column) in _TARGET_NAMES]
    target = min(named, key=lambda c: _TARGET_NAMES.index(name_key(c)), default=table.columns[-1])
    notify(f"{table.name}: took {target!r} as the target (see --target).")
    if not named and table.holds_numbers(target):
        texts = [column for column in table.columns if not table.holds_numbers(column)]
        if len(texts) == 1 and 1 < categories(table, texts[0]).nunique() <= min(
            MOST_CATEGORIES, len(table) / 2
        ):
            notify(
                f"{table.name}: caution: {texts[0]!r}, the only text, is the likelier class; "
                f"if it is, set --target {shlex.quote(texts[0])}."
            )
    return target


def _labelled_rows(table: Table, given: SampleRoles, notify: Notify) -> tuple[Labelled, Reading]:
    target = (
        _target(table, notify) if given.target is None else table.find(given.target, "--target")
    )
    roles, blocks, size = column_roles(table, target, given, designed=False), [], 0
    explain(table.name, roles, notify)
    for column, role in roles.items():
        if role == NUMBER:
            blocks.append(table.numbers(column, ADVICE)[:, None])
        elif role == CATEGORY:
            notify(f"{table.name}: {column!r} is text, and gets a 0/1 feature for each value.")
            values = categories(table, column)
            if (size := size + values.nunique() * len(values)) > MAX_CELLS:
                raise DataError(
                    f"{table.name} is past the limit of {MAX_CELLS:,} values; see --ignore"
                )
            blocks.append(pd.get_dummies(values).to_numpy(float))
    if not blocks:
        raise DataError(f"{table.name} has no column of features beside {target!r}")

    # Classes such as 1 and 1.0 are one, but 1, 2 and 3+ are words.
    numbers = table.numbers_or_none(target)
    targets = categories(table, target) if numbers is None else pd.Series(numbers)
    known = targets.notna().to_numpy()
    if not known.all():
        notify(f"{table.name}: left out {lines(table.lines[~known])}, without a {target!r}.")
    data = Labelled.of(np.hstack(blocks)[known], np.array(targets[known].tolist()))
    return data, Reading(table.name, len(data.labels), roles, table.place)
