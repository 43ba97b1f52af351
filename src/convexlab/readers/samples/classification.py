"""From a table or a LIBSVM file to samples with classes."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd

from convexlab.core.checks import Array
from convexlab.readers.names import name_key
from convexlab.readers.reading import (
    MAX_CELLS,
    DataError,
    Notify,
    Reading,
    ReadOptions,
    SampleRoles,
    lines,
    listed,
    quoted,
)
from convexlab.readers.samples.columns import (
    ADVICE,
    CATEGORY,
    MAX_CATEGORIES,
    NUMBER,
    TARGET,
    categories,
    column_roles,
    columns_with,
    explain_left_out,
    most_categories,
    with_declared_roles,
)
from convexlab.readers.samples.identifiers import may_be_codes
from convexlab.readers.samples.labelled import Labelled
from convexlab.readers.samples.libsvm import has_sparse_row, looks_like_libsvm, parse_libsvm
from convexlab.readers.tabular.categories import read_categories
from convexlab.readers.tabular.files import Format, main_table, open_file, tables_in
from convexlab.readers.tabular.table import Table

# The usual names of the column of classes, the likeliest first.
_TARGET_NAMES = ("target", "label", "class", "y")
_AS_A_TABLE = "if it is a table, set --delimiter"


def read_labelled(
    path: Path, given: SampleRoles, options: ReadOptions, notify: Notify
) -> tuple[Labelled, Reading]:
    """Read samples for a classifier. A category becomes a 0/1 feature for each of its values."""
    source = open_file(path, options, notify)
    may_be_libsvm = source.format is Format.TEXT and not options.delimiter
    if may_be_libsvm and has_sparse_row(source.start) and looks_like_libsvm(text := source.text()):
        data, reading = _from_libsvm(text, path.name, given, notify)
    else:
        table = main_table(tables_in(source, options), path.name, notify)
        data, reading = _from_table(table, given, notify)

    _require_classes(data, path.name)
    if gaps := int(np.isnan(data.features).sum()):
        notify(
            f"{path.name}: {gaps:,} missing values get their column's median in each training fold."
        )
    return data, reading


def _require_classes(data: Labelled, name: str) -> None:
    """Raise a DataError if the targets are all alike, or too many to be classes."""
    rows = len(data.labels)
    classes = len(data.classes)
    if classes < 2:
        raise DataError(f"{name}: every row is of class {data.class_name(0)}; see --target")
    if classes > most_categories(rows):
        raise DataError(
            f"{name}: {classes:,} classes in {rows:,} rows look like measurements, not classes "
            f"(the limit is {MAX_CATEGORIES}, and half the rows); see --target"
        )


def _from_libsvm(
    text: str, name: str, given: SampleRoles, notify: Notify
) -> tuple[Labelled, Reading]:
    if given.target or given.ignore or given.categorical or given.numeric:
        raise DataError(
            f"{name} is a LIBSVM file, without columns for --target or --ignore; {_AS_A_TABLE}"
        )
    try:
        features, targets = parse_libsvm(text, name, notify=notify)
    except DataError as error:
        raise DataError(f"{error} (read as LIBSVM; {_AS_A_TABLE})") from None
    roles = {"label": TARGET, f"indices 1 to {features.shape[1]:,}": NUMBER}
    return Labelled.of(features, targets), Reading(name, len(targets), roles, "LIBSVM")


def _from_table(table: Table, given: SampleRoles, notify: Notify) -> tuple[Labelled, Reading]:
    table.tells_case_apart = True
    if given.target is None:
        target = _guess_target(table, notify)
    else:
        target = table.find(given.target, "--target")
    given = with_declared_roles(table, target, given, notify)
    roles = column_roles(table, target, given, is_designed=False)
    explain_left_out(table.name, roles, notify)
    blocks = _feature_blocks(table, roles, given, notify)
    _caution_about_codes(table, roles, given, notify)
    if not blocks:
        raise DataError(f"{table.name} has no column of features beside {target!r}")

    targets = _targets(table, target, given, notify)
    has_class = targets.notna().to_numpy()
    if not has_class.all():
        notify(f"{table.name}: left out {lines(table.lines[~has_class])}, without a {target!r}.")
    data = Labelled.of(np.hstack(blocks)[has_class], np.array(targets[has_class].tolist()))
    return data, Reading(table.name, len(data.labels), roles, table.place)


def _targets(table: Table, target: str, given: SampleRoles, notify: Notify) -> pd.Series:
    """Return each row's class: a number if all are, unless that joins classes declared apart."""
    numbers = table.numbers_or_none(target)
    if numbers is None:
        return categories(table, target, given, notify)
    targets = pd.Series(numbers)
    written = read_categories(table, target, as_written=True).values
    if written.nunique() == targets.nunique():
        return targets
    if table.declared(target).is_literal or target in map(table.lookup, given.categorical):
        return written
    joined = [forms for forms in written.groupby(targets).unique() if len(forms) > 1]
    if joined:
        groups = listed(f"({quoted(forms)})" for forms in joined)
        notify(
            f"{table.name}: in {target!r}, each of {groups} is one value; "
            "--categorical keeps them apart."
        )
    return targets


def _guess_target(table: Table, notify: Notify) -> str:
    """Take the column that the file declares, or one with a usual name, or else the last."""
    named = [column for column in table.columns if table.declared(column).role == "target"]
    named += [
        column for name in _TARGET_NAMES for column in table.columns if name_key(column) == name
    ]
    target = named[0] if named else table.columns[-1]
    notify(f"{table.name}: took {target!r} as the target (see --target).")
    is_coordinate = name_key(target) == "y" and "x" in map(name_key, table.columns)
    if (not named or is_coordinate) and table.holds_numbers(target):
        _caution_about_lone_text(table, notify)
    return target


def _caution_about_lone_text(table: Table, notify: Notify) -> None:
    """Point to the only column of text among numbers, if its values could be the classes."""
    texts = [column for column in table.columns if not table.holds_numbers(column)]
    if len(texts) != 1:
        return
    (column,) = texts
    if 1 < read_categories(table, column).values.nunique() <= most_categories(len(table)):
        notify(
            f"{table.name}: caution: {column!r}, the only text, is the likelier class; "
            f"if it is, set --target {shlex.quote(column)}."
        )


def _caution_about_codes(
    table: Table, roles: dict[str, str], given: SampleRoles, notify: Notify
) -> None:
    """Point to features that may only identify the rows, unless --numeric names them."""
    named = set(map(table.lookup, given.numeric))
    guessed = [column for column in columns_with(roles, NUMBER) if column not in named]
    if codes := [column for column in guessed if may_be_codes(table, column)]:
        notify(
            f"{table.name}: caution: the long whole numbers in {quoted(codes)} may be "
            "identifiers; if they are, --ignore leaves them out."
        )


def _feature_blocks(
    table: Table, roles: dict[str, str], given: SampleRoles, notify: Notify
) -> list[Array]:
    """Return a matrix for each column that is used: its numbers, or its categories as 0 and 1."""
    blocks = []
    indicator_cells = 0
    for column, role in roles.items():
        if role == NUMBER:
            blocks.append(table.numbers(column, ADVICE)[:, None])
        elif role == CATEGORY:
            notify(f"{table.name}: {column!r} is text, and gets a 0/1 feature for each value.")
            values = categories(table, column, given, notify)
            indicator_cells += values.nunique() * len(values)
            if indicator_cells > MAX_CELLS:
                raise DataError(
                    f"{table.name} is past the limit of {MAX_CELLS:,} values; see --ignore"
                )
            blocks.append(pd.get_dummies(values).to_numpy(float))
    return blocks
