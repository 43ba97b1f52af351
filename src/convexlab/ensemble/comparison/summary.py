"""The whole comparison on one data set."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd

from convexlab.ensemble.comparison.fold_votes import FoldVotes, votes_on
from convexlab.ensemble.comparison.folds import folds_of
from convexlab.ensemble.comparison.scores import Assumptions, score_fold
from convexlab.ensemble.comparison.significance import BASELINE, LEVEL, per_set_tests
from convexlab.ensemble.exact import exact_weights
from convexlab.ensemble.problem import class_codes
from convexlab.readers.samples.labelled import Labelled

# Given the parts of a name, it returns the random generator that belongs to that name.
Streams = Callable[..., np.random.Generator]

# The experiment names its streams after the data set and the number of the cross-validation.
# A user's data takes these.
_DATASET = "own"
_REPEAT = 0


def compare_methods(
    data: Labelled,
    *,
    members: int,
    folds: int,
    streams: Streams,
    n_jobs: int = 1,
    progress: Callable[[Iterator[FoldVotes]], Iterable[FoldVotes]] = iter,
) -> pd.DataFrame:
    """Cross-validate every method under the default assumptions, and return a row for each.

    The columns are the mean `accuracy` in per cent and its `sd` over the folds, the mean number of
    `members` kept, the mean `violation`, and `p` and `p_holm` against the closed form.
    `progress` may wrap the folds, which are computed one at a time, in a progress bar.
    """
    codes = class_codes(len(data.classes))
    records = []
    for index, fold in enumerate(progress(_cross_validate(data, members, folds, streams, n_jobs))):
        place = {"dataset": _DATASET, "repeat": _REPEAT, "fold": index}
        rng = streams("visits", index)
        for score in score_fold(fold, codes, Assumptions(), rng, exact_weights):
            records.append(place | score._asdict())
    return _summarise(pd.DataFrame(records))


def differing_methods(summary: pd.DataFrame) -> list[str]:
    """Return the methods whose accuracy differs significantly from the closed form's."""
    return list(summary.index[summary["p_holm"] < LEVEL])


def largest_array(data: Labelled, members: int) -> int:
    """Return a bound on the entries of the members' outputs and of their Gram matrix."""
    code_length = class_codes(len(data.classes)).shape[1]
    return max(len(data.labels) * code_length, members) * members


def _cross_validate(
    data: Labelled, members: int, folds: int, streams: Streams, n_jobs: int
) -> Iterator[FoldVotes]:
    for index, fold in enumerate(folds_of(data, folds, streams("folds", _DATASET, _REPEAT))):
        yield votes_on(fold, members, streams("bagging", _DATASET, _REPEAT, index), n_jobs)


def _summarise(scores: pd.DataFrame) -> pd.DataFrame:
    summary = scores.groupby("method", sort=False).agg(
        accuracy=("accuracy", "mean"),
        sd=("accuracy", "std"),
        members=("kept", "mean"),
        violation=("violation", "mean"),
    )
    tests = per_set_tests(scores, list(summary.index.drop(BASELINE)))
    return summary.join(tests.set_index("method")[["p", "p_holm"]])
