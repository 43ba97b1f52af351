"""`convexlab ensemble`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from convexlab.cli._console import with_progress
from convexlab.cli._output import Answer
from convexlab.ensemble.comparison.folds import folds_remark
from convexlab.ensemble.comparison.significance import BASELINE, per_set_tests
from convexlab.ensemble.comparison.styles import STYLES
from convexlab.ensemble.exact import exact_weights
from convexlab.ensemble.problem import class_codes
from convexlab.experiments.fixed_point.table import Assumptions, score_fold
from convexlab.experiments.fixed_point.votes import cross_validate
from convexlab.pipeline.seeds import stream
from convexlab.readers.reading import DataError, Notify, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_OUTPUTS = 400_000_000  # rows x code length x members, which are held as floats


class Protocol(NamedTuple):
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
    data, reading = read_labelled(path, roles, options, notify)
    (rows, features), codes = data.features.shape, class_codes(len(data.classes))
    if max(rows * codes.shape[1], protocol.members) * protocol.members > _MOST_OUTPUTS:
        raise DataError(
            f"the members' outputs would pass the limit of {_MOST_OUTPUTS:,} values; "
            "lower --members"
        )
    if rows < protocol.folds:
        raise DataError(f"{path.name} has {rows} rows, too few for --folds {protocol.folds}")
    if remark := folds_remark(data, protocol.folds):
        notify(remark)

    records = []
    folds = cross_validate(
        "own", data, protocol.seed, protocol.folds, protocol.members, n_jobs=protocol.jobs
    )
    for index, fold in enumerate(with_progress(folds, "Fold", protocol.folds)):
        scores = score_fold(
            fold, codes, Assumptions(), stream(protocol.seed, "visits", index), exact_weights
        )
        records += [{"dataset": path.name, "repeat": 0, "fold": index} | score for score in scores]

    scores_by_fold = pd.DataFrame(records)
    table = scores_by_fold.groupby("method", sort=False).agg(
        accuracy=("accuracy", "mean"),
        sd=("accuracy", "std"),
        members=("kept", "mean"),
        violation=("violation", "mean"),
    )
    tests = per_set_tests(scores_by_fold, list(table.index.drop(BASELINE))).set_index("method")
    table = table.join(tests[["p", "p_holm"]])
    differing = ", ".join(table.index[table["p_holm"] < 0.05]) or "no method"
    return Answer(
        table.reset_index(),
        {
            "samples": rows,
            "features": features,
            "classes": len(data.classes),
            "folds": protocol.folds,
        },
        [
            f"{rows:,} samples, {features:,} features, {len(data.classes)} classes. "
            f"Accuracy is in per cent, over {protocol.folds} folds; "
            f"members are those kept of {protocol.members}.",
            "p is from a corrected resampled t-test against the closed form, "
            "and p_holm is Holm-adjusted.",
            f"Different from the closed form at the 5% level: {differing}.",
        ],
        {
            "accuracy": ".2f",
            "sd": ".2f",
            "members": ".1f",
            "violation": ".1e",
            "p": ".3f",
            "p_holm": ".3f",
        },
        partial(_draw, table),
        [reading],
    )


def _draw(table: pd.DataFrame, figure: "Figure") -> None:
    figure.set_size_inches(8, 3.2)
    accuracy, members = figure.subplots(1, 2, sharey=True)
    for method, row in table[::-1].iterrows():
        colour, marker = STYLES[method]
        accuracy.errorbar(row["accuracy"], [method], xerr=row["sd"], color=colour, marker=marker)
        members.barh([method], row["members"], color=colour)
    accuracy.set_xlabel("accuracy (%), with its sd over folds")
    members.set_xlabel("members kept")
