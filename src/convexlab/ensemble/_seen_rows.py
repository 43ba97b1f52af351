"""Whether the members of a fitted ensemble have seen the rows that they are to be pruned on.

An ensemble does not keep its training data. Support vector machines and nearest neighbours keep
some rows, which are looked up here. For other members `_traces` weighs the evidence.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, stats
from scipy.spatial import KDTree
from sklearn.preprocessing import StandardScaler

from convexlab.core.checks import Array
from convexlab.ensemble._traces import LEVEL, Witness, splits_halve_gaps, votes_are_too_good
from convexlab.ensemble.pool import Draws, Pool, pool_of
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
_CHANCE_OF_A_MATCH = 0.002

# In another order, the errors in and out of the bag have the ratio 1, give or take some noise.
_MAX_ERROR_RATIO = 0.8


def pool_on_rows(ensemble: Any, X: Any, y: Labels) -> Pool:
    """Return a fitted ensemble's members, with their samples unless X is not what they drew from.

    Where the members show nothing, as many rows as in training are taken to be the same rows.
    """
    pool = pool_of(ensemble, len(y))
    if pool.draws is None:
        return pool
    are_same_rows = _holds_the_samples(pool, X)
    if are_same_rows is None:
        are_same_rows = not _is_in_another_order(pool, X, y)
    return pool if are_same_rows else Pool(pool.members, draws=None)


def has_seen(ensemble: Any, X: Any, y: Labels) -> bool:
    """Return whether more rows of X were training rows, in any order, than chance explains."""
    pool = pool_of(ensemble)
    witnesses = _witnesses(pool, X)
    training_rows = len(y) if pool.draws is None else len(pool.draws)
    if all(witness.stored_rows is not None for witness in witnesses):
        return any(_keeps_too_many(witness, training_rows) for witness in witnesses)
    if pool.draws is not None and training_rows == len(y) and _fill_leaves(witnesses, pool.draws):
        return True
    twins = _share_with_twins(witnesses[0].X, training_rows)
    return splits_halve_gaps(witnesses) or votes_are_too_good(pool, X, y, twins)


def _witnesses(pool: Pool, X: Any) -> list[Witness]:
    return [Witness.of(member, X) for member in pool.members[:_MEMBERS_ASKED]]


def _holds_the_samples(pool: Pool, X: Any) -> bool | None:
    """Return whether the rows of X that each member drew are those that it was fitted on.

    The answer is None if the members keep no record of their rows.
    """
    assert pool.draws is not None
    missing = []
    for witness, draws in zip(_witnesses(pool, X), pool.draws.T, strict=False):
        stored = witness.stored_rows
        if witness.is_tree:
            missing.append(_share_missing_from_leaves(witness, draws))
        elif stored is not None:
            missing.append(1 - _are_among(stored, witness.X[draws > 0], witness.X).mean())
        else:
            return None
    return bool(np.mean(missing) <= _MAX_SHARE_MISSING)


def _fill_leaves(witnesses: list[Witness], draws: Draws) -> bool:
    """Return whether the rows fill the trees' leaves exactly, as only the training rows would."""
    if not all(witness.is_tree for witness in witnesses):
        return False
    # With a leaf for each class, any rows with as many of each class would do.
    if all(each.model.get_n_leaves() <= each.model.n_classes_ for each in witnesses):
        return False
    pairs = zip(witnesses, draws.T, strict=False)
    return all(_share_missing_from_leaves(witness, sample) == 0 for witness, sample in pairs)


def _share_missing_from_leaves(witness: Witness, draws: Draws) -> float:
    """Return the share of a tree's sample by which the drawn rows fail to fill its leaves."""
    tree = witness.model.tree_
    is_leaf = tree.children_left < 0
    sample_size = tree.n_node_samples[0]

    # A tree that got its sample as weights has counted each row once.
    got_repeats = sample_size > np.count_nonzero(draws)
    weights = draws if got_repeats else draws > 0
    counts = np.bincount(witness.leaves(), weights, minlength=tree.node_count)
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
    return votes_are_too_good(pool, X, y, twins=0.0)


def _keeps_too_many(witness: Witness, training_rows: int) -> bool:
    """Return whether a member keeps more of the rows than repeats in the data explain."""
    is_stored = _are_among(witness.X, witness.stored_rows, witness.X)
    twins = _share_with_twins(witness.X, training_rows)
    chance = min(_CHANCE_OF_A_MATCH + 2 * twins, 1)  # doubled, since `twins` is an estimate
    return bool(stats.binom.sf(is_stored.sum() - 1, len(is_stored), chance) < LEVEL)


def _are_among(rows: Any, others: Any, X: Any) -> NDArray[np.bool_]:
    """Return for each of `rows` whether `others` holds it, as closely as twins in X agree."""
    directions = _directions(X)
    known = np.unique(_projected(others, directions), axis=0)
    distances, _ = KDTree(known).query(_projected(rows, directions))
    return distances <= _SAME_ROW_TOLERANCE


def _share_with_twins(X: Any, training_rows: int) -> float:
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
