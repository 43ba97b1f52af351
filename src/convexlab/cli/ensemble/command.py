"""`convexlab ensemble`: read a labelled table, compare the methods on it, and word the answer."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from convexlab.cli._console import with_progress
from convexlab.cli._output import Answer
from convexlab.cli.ensemble.plot import draw
from convexlab.ensemble.comparison.folds import folds_remark
from convexlab.ensemble.comparison.significance import LEVEL
from convexlab.ensemble.comparison.summary import compare_methods, differing_methods, largest_array
from convexlab.pipeline.seeds import stream
from convexlab.readers.reading import DataError, Notify, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled
from convexlab.readers.samples.labelled import Labelled

# The members' outputs are held as floats, so this many take 3.2 GB.
_MAX_OUTPUTS = 400_000_000

_FORMATS = {
    "accuracy": ".2f",
    "sd": ".2f",
    "members": ".1f",
    "violation": ".1e",
    "p": ".3f",
    "p_holm": ".3f",
}


class Protocol(NamedTuple):
    """The options that shape the cross-validation."""

    members: int
    folds: int
    seed: int
    jobs: int


def run(
    path: Path,
    roles: SampleRoles,
    protocol: Protocol,
    options: ReadOptions,
    notify: Notify,
) -> Answer:
    """Compare the methods on the samples in `path`, and return a row for each."""
    data, reading = read_labelled(path, roles, options, notify)
    _check_size(path, data, protocol)
    if remark := folds_remark(data, protocol.folds):
        notify(remark)

    table = compare_methods(
        data,
        members=protocol.members,
        folds=protocol.folds,
        streams=partial(stream, protocol.seed),
        n_jobs=protocol.jobs,
        progress=lambda folds: with_progress(folds, "Fold", protocol.folds),
    )

    samples, features = data.features.shape
    return Answer(
        table=table.reset_index(),
        summary={
            "samples": samples,
            "features": features,
            "classes": len(data.classes),
            "folds": protocol.folds,
        },
        remarks=_remarks(table, data, protocol),
        formats=_FORMATS,
        draw=partial(draw, table),
        readings=[reading],
    )


def _check_size(path: Path, data: Labelled, protocol: Protocol) -> None:
    """Raise a DataError that names the option to change, if the options do not suit the data."""
    if largest_array(data, protocol.members) > _MAX_OUTPUTS:
        raise DataError(
            f"the members' outputs would pass the limit of {_MAX_OUTPUTS:,} values; lower --members"
        )
    rows = len(data.labels)
    if rows < protocol.folds:
        raise DataError(f"{path.name} has {rows} rows, too few for --folds {protocol.folds}")


def _remarks(table: pd.DataFrame, data: Labelled, protocol: Protocol) -> list[str]:
    """Return the paragraphs that are printed below the table."""
    samples, features = data.features.shape
    sizes = (
        f"{samples:,} samples, {features:,} features, {len(data.classes)} classes. "
        f"Accuracy is in per cent, over {protocol.folds} folds; "
        f"members are those kept of {protocol.members}."
    )
    tests = (
        "p is from a corrected resampled t-test against the closed form, "
        "and p_holm is Holm-adjusted."
    )
    differing = ", ".join(differing_methods(table)) or "no method"
    return [sizes, tests, f"Different from the closed form at the {LEVEL:.0%} level: {differing}."]
