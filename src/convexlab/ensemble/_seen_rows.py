"""How the rows given to `fit` relate to those that a fitted ensemble was trained on.

- `are_training_rows` decides the model: with it the weights are learnt on out-of-bag or
  cross-validated votes, and without it on plain ones.
- `has_seen` decides only whether plain votes come with a warning.

An ensemble does not keep its training data, so both are inferred. Support vector machines and
nearest neighbours keep rows, which are looked up, and trees keep the sizes of their leaves. Where
that does not tell, the tests of `_traces` do.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, stats
from scipy.spatial import KDTree
from sklearn.preprocessing import StandardScaler

from convexlab.core.checks import Array
from convexlab.ensemble._traces import (
    MAX_SCORE,
    SAFETY_FACTOR,
    FinalModel,
    splits_are_midpoints,
    votes_match_samples,
)
from convexlab.ensemble.pool import Draws, Pool
from convexlab.ensemble.problem import Labels
from convexlab.ensemble.votes import votes_of

# A member's sample holds most of the training rows, so a few members stand for all.
_MEMBERS_ASKED = 8

# X may lack this share of a member's sample, since rounding in a file can move a few rows.
_MAX_SHARE_MISSING = 0.02

# Rows are the same within this share of each column's deviation, as after single precision.
_SAME_ROW_TOLERANCE = 1e-5

# Rows are looked up by this many random projections, in which other rows do not meet by chance.
_PROJECTIONS = 4

# The share of new rows that may equal a training row, in data that shows no repeated row.
_MIN_DUPLICATE_RATE = 0.002

# In another order, the errors in and out of the bag have the ratio 1, give or take some noise.
_MAX_ERROR_RATIO = 0.8


def are_training_rows(pool: Pool, X: Any, y: Labels) -> bool:
    """Return whether X holds the rows that the members drew their samples from, in that order.

    Where the members show nothing, as many rows as in training are taken to be the same rows.
    """
    if pool.draws is None or len(pool.draws) != len(y):
        return False
    missing = []
    for final, draws in zip(_final_models(pool, X), pool.draws.T, strict=False):
        if final.is_tree:
            missing.append(_share_missing_from_leaves(final, draws))
        elif final.stored_rows is not None:
            missing.append(1 - _are_among(final.stored_rows, final.X[draws > 0], final.X).mean())
        else:
            return not _is_in_another_order(pool, X, y)
    return bool(np.mean(missing) <= _MAX_SHARE_MISSING)


def has_seen(pool: Pool, X: Any, y: Labels) -> bool:
    """Return whether more rows of X were training rows, in any order, than chance explains."""
    finals = _final_models(pool, X)
    training_rows = len(y) if pool.draws is None else len(pool.draws)
    if all(final.stored_rows is not None for final in finals):
        return any(_stores_too_many(final, training_rows) for final in finals)
    if pool.draws is not None and training_rows == len(y) and _fill_leaves(finals, pool.draws):
        return True
    duplicate_rate = _duplicate_rate(finals[0].X, training_rows)
    return splits_are_midpoints(finals) or votes_match_samples(pool, X, y, duplicate_rate)


def _final_models(pool: Pool, X: Any) -> list[FinalModel]:
    return [FinalModel.of(member, X) for member in pool.members[:_MEMBERS_ASKED]]


def _fill_leaves(finals: list[FinalModel], draws: Draws) -> bool:
    """Return whether the rows fill the trees' leaves exactly, as only the training rows would."""
    if not all(final.is_tree for final in finals):
        return False
    # With a leaf for each class, any rows with as many of each class would do.
    if all(each.model.get_n_leaves() <= each.model.n_classes_ for each in finals):
        return False
    pairs = zip(finals, draws.T, strict=False)
    return all(_share_missing_from_leaves(final, sample) == 0 for final, sample in pairs)


def _share_missing_from_leaves(final: FinalModel, draws: Draws) -> float:
    """Return the share of a tree's sample by which the drawn rows fail to fill its leaves."""
    tree = final.model.tree_
    is_leaf = tree.children_left < 0
    sample_size = tree.n_node_samples[0]

    # A tree that got its sample as weights has counted each row once.
    got_repeats = sample_size > np.count_nonzero(draws)
    weights = draws if got_repeats else draws > 0
    counts = np.bincount(final.leaves(), weights, minlength=tree.node_count)
    return float(np.maximum(tree.n_node_samples - counts, 0)[is_leaf].sum() / sample_size)


def _is_in_another_order(pool: Pool, X: Any, y: Labels) -> bool:
    """Return whether members without a record know these rows, but not as those that they drew."""
    assert pool.draws is not None
    in_bag = pool.draws > 0
    if in_bag.all():
        return False
    is_wrong = votes_of(pool.members, X) != y[:, None]
    if is_wrong[in_bag].mean() <= _MAX_ERROR_RATIO * is_wrong[~in_bag].mean():
        return False
    return votes_match_samples(pool, X, y, duplicate_rate=0.0)


def _stores_too_many(final: FinalModel, training_rows: int) -> bool:
    """Return whether a member stores more rows of X than duplicates explain, by a binomial test."""
    is_stored = _are_among(final.X, final.stored_rows, final.X)
    duplicate_rate = _duplicate_rate(final.X, training_rows)
    chance = min(_MIN_DUPLICATE_RATE + SAFETY_FACTOR * duplicate_rate, 1)
    return bool(stats.binom.sf(is_stored.sum() - 1, len(is_stored), chance) < MAX_SCORE)


def _are_among(rows: Any, others: Any, X: Any) -> NDArray[np.bool_]:
    """Return for each of `rows` whether `others` holds it, but for rounding on the scale of X."""
    directions = _directions(X)
    known = np.unique(_projected(others, directions), axis=0)
    distances, _ = KDTree(known).query(_projected(rows, directions))
    return distances <= _SAME_ROW_TOLERANCE


def _duplicate_rate(X: Any, training_rows: int) -> float:
    """Estimate the share of new rows that equal a training row, from the repeats within X."""
    if X.dtype.kind not in "biuf":
        return 0.0
    points, counts = np.unique(_projected(X, _directions(X)), axis=0, return_counts=True)
    to_neighbour, _ = KDTree(points).query(points, k=[2])
    is_repeated = (counts > 1) | (to_neighbour[:, 0] <= _SAME_ROW_TOLERANCE)
    share = counts[is_repeated].sum() / X.shape[0]
    return float(min(share * max(training_rows / X.shape[0], 1), 1))


def _directions(X: Any) -> Array:
    """Return random directions, along each of which X has a deviation of about 1."""
    deviations = StandardScaler(with_mean=False).fit(_without_gaps(X)).scale_
    directions = np.random.default_rng(0).normal(size=(len(deviations), _PROJECTIONS))
    return directions / (deviations[:, None] * np.sqrt(len(deviations)))


def _projected(X: Any, directions: Array) -> Array:
    return _without_gaps(X) @ directions


def _without_gaps(X: Any) -> Any:
    """Return a copy of X in double precision, with zero for NaN."""
    numbers = X.astype(np.float64)
    np.nan_to_num(numbers.data if sparse.issparse(numbers) else numbers, copy=False)
    return numbers
