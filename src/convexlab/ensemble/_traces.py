"""Two statistical tests for the traces that training rows leave in members which do not keep them.

Good accuracy alone is no evidence, since it may be deserved. Each test counts events that are usual
for a training row, and rare for a new one however easy the problem is.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, stats
from sklearn.tree import DecisionTreeClassifier

from convexlab.core.checks import Array
from convexlab.ensemble._inputs import take_rows, transformed
from convexlab.ensemble._wrappers import unwrapped
from convexlab.ensemble.pool import Draws, Pool
from convexlab.ensemble.problem import Labels
from convexlab.ensemble.votes import Member

# The level of significance. It is strict because the events of one test are not independent.
LEVEL = 1e-4

# Where models keep training rows. Should the private name of the nearest neighbours change, they
# are judged by their votes.
_STORES = ("support_vectors_", "_fit_X")

# A split is telling if new rows would put it halfway between them with at most this chance.
_MAX_CHANCE_OF_HALVING = 0.1

# The spacing of a column's values is at most this quantile of their gaps. The least gap would
# mistake a grid with a few imputed values for continuous data.
_SPACING_QUANTILE = 0.1

# A value that occurs more often than this may be a common level, which new rows share.
_MAX_OCCURRENCES = 2

# The votes of at most this many members on this many rows are judged, to bound the time.
_MAX_MEMBERS = 100
_MAX_ROWS = 1000

# Rows are compared with this many training rows at a time, to bound the memory.
_BATCH_ROWS = 2000

# A leaf's weight is compared with this many draws at most. 98% of a bootstrap's counts are no more.
_MAX_DRAWS = 3

# A row is hard for trees without a bootstrap if this many have a leaf of one row where it falls.
_MIN_LONE_LEAVES = 5

# A row is a near miss if this many members at most contradict that it is a training row.
_NEAR_MISS = 2

# Bounds on the share of new hard rows that are flawless: of all, and of those flawless or nearly
# so. They leave a margin over the shares in trials with real and synthetic data.
_FLAWLESS_OF_ALL = 0.5
_FLAWLESS_OF_NEAR = 0.7

# The first of these bounds is so wide that a lax level does, which small data sets can reach.
_LAX_LEVEL = 1e-2


class Witness(NamedTuple):
    """The model at the end of a member, and the rows as that model gets them."""

    model: Any
    X: Any

    @classmethod
    def of(cls, member: Member, X: Any) -> "Witness":
        """Look into the member if it ends in a tree or keeps rows, and else take it whole."""
        X = member.columns(X)
        steps, model = unwrapped(member.estimator)
        if isinstance(model, DecisionTreeClassifier):
            return cls(model, transformed(steps, X).astype(np.float32, copy=False))
        if cls(model, X).stored_rows is not None:
            return cls(model, transformed(steps, X))
        return cls(member.estimator, X)

    @property
    def is_tree(self) -> bool:
        return isinstance(self.model, DecisionTreeClassifier)

    @property
    def stored_rows(self) -> Any:
        """The training rows that the model keeps, or None."""
        for name in _STORES:
            rows = getattr(self.model, name, None)
            if rows is not None and 0 not in rows.shape:
                return rows
        return None

    def leaves(self) -> Labels:
        """Return the leaf of the tree that each row falls in."""
        return self.model.apply(self.X, check_input=False)


class _Record(NamedTuple):
    """What a member shows of each row."""

    labels: Labels  # the classes that it knows
    support: NDArray[np.int8]  # how often it can have drawn the row, as each of those classes
    votes: Labels
    is_lone: NDArray[np.bool_]  # whether the row falls in a leaf of one training row

    def support_of(self, y: Labels) -> Labels:
        return (self.support * (self.labels == y[:, None])).sum(axis=1)


def splits_halve_gaps(witnesses: Sequence[Witness]) -> bool:
    """Return whether too many of the trees' thresholds lie exactly halfway between given rows.

    A tree puts a threshold halfway between two training rows. New rows do that only by chance.
    """
    splits = {split for each in witnesses if each.is_tree for split in _telling_splits(each)}
    halved = sum(is_halved for _, is_halved, _ in splits)
    expected = sum(chance for _, _, chance in splits)
    return bool(stats.poisson.sf(halved - 1, 2 * expected + _MAX_CHANCE_OF_HALVING) < LEVEL)


def _telling_splits(witness: Witness) -> Iterator[tuple[float, bool, float]]:
    """Yield a split's threshold, whether it halves the gap in the rows, and the chance of that."""
    tree = witness.model.tree_
    X = witness.X

    # The nearest value on either side of each threshold
    rows, nodes = witness.model.decision_path(X, check_input=False).nonzero()
    is_split = tree.children_left[nodes] >= 0
    rows = rows[is_split]
    nodes = nodes[is_split]
    if not len(nodes):
        return
    values = np.asarray(X[rows, tree.feature[nodes]], dtype=np.float64).ravel()
    below = np.full(tree.node_count, -np.inf)
    above = np.full(tree.node_count, np.inf)
    np.maximum.at(below, nodes, np.where(values <= tree.threshold[nodes], values, -np.inf))
    np.minimum.at(above, nodes, np.where(values > tree.threshold[nodes], values, np.inf))

    has_both = np.isfinite(below) & np.isfinite(above)
    by_column = X.tocsc() if sparse.issparse(X) else X
    for feature in np.unique(tree.feature[has_both]):
        column = by_column[:, [feature]]
        column = column.toarray() if sparse.issparse(column) else column
        levels, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        share_repeated = 1 - len(levels) / counts.sum()
        spacing = np.quantile(np.diff(levels), min(share_repeated, _SPACING_QUANTILE))

        at = np.flatnonzero(has_both & (tree.feature == feature))
        chance = spacing / (above[at] - below[at])
        occurrences = counts[np.searchsorted(levels, [below[at], above[at]])].max(axis=0)
        is_halved = below[at] / 2 + above[at] / 2 == tree.threshold[at]
        tells = (chance < _MAX_CHANCE_OF_HALVING) & (occurrences <= _MAX_OCCURRENCES)
        yield from zip(tree.threshold[at][tells], is_halved[tells], chance[tells], strict=True)


def votes_are_too_good(pool: Pool, X: Any, y: Labels, twins: float) -> bool:
    """Return whether too many hard rows are flawless, as a training row is.

    A row is flawless if no member contradicts that it is some training row: all that drew that row
    give it its class. `twins` is the share of new rows that equal a training row.
    """
    rows = np.random.default_rng(0).permutation(len(y))[:_MAX_ROWS]
    X = take_rows(X, rows)
    y = y[rows]
    members = pool.members[:_MAX_MEMBERS]
    draws = None if pool.draws is None else pool.draws[:, :_MAX_MEMBERS]
    records = [_record(member, X) for member in members]
    hardness, flaws = _judged(records, draws, y)
    flawless = hardness[flaws == 0]
    if _p_value(flawless, hardness[flaws > 0], _FLAWLESS_OF_ALL, twins) < _LAX_LEVEL:
        return True

    # A few seen rows stand out only against the near misses. To those are added the mimics: a new
    # row beside a training row can look just like it, but then often has another class.
    votes = np.column_stack([record.votes for record in records])
    tallies = np.array([(votes == c).sum(axis=1) * (y != c) for c in range(votes.max() + 1)])
    rival_hardness, rival_flaws = _judged(records, draws, tallies.argmax(axis=0))
    mimics = rival_hardness[(rival_flaws == 0) & tallies.any(axis=0)]
    near_misses = np.append(hardness[(flaws > 0) & (flaws <= _NEAR_MISS)], mimics)
    return _p_value(flawless, near_misses, _FLAWLESS_OF_NEAR, min(2 * twins, 1)) < LEVEL


def _judged(records: Sequence[_Record], draws: Draws | None, y: Labels) -> tuple[Array, Array]:
    """Return how hard each row is, or 0 if it is easy, and how many flaws it has as class `y`."""
    support = np.column_stack([record.support_of(y) for record in records])
    if draws is None or draws.all():
        lone_leaves = np.sum([record.is_lone for record in records], axis=0)
        hardness = np.where(lone_leaves >= _MIN_LONE_LEAVES, lone_leaves, 0)
        return hardness, (support == 0).sum(axis=1)

    # A row is hard if it is unlikely that any training row's draws fit its support by chance.
    levels = np.arange(_MAX_DRAWS + 1)
    chance_to_fit = np.array([np.mean(draws <= level) for level in levels[:-1]] + [1.0])
    hardness = -np.log(chance_to_fit[support]).sum(axis=1) - np.log(len(draws))

    # Count the members that drew a training row more often than they support the row.
    has_support = np.hstack([support == level for level in levels[:-1]]).astype(np.float32)
    flaws = np.full(len(y), np.inf)
    best_match = np.zeros(len(y), np.intp)
    for start in range(0, len(draws), _BATCH_ROWS):
        batch = draws[start : start + _BATCH_ROWS]
        exceeds = np.hstack([batch > level for level in levels[:-1]]).astype(np.float32)
        counts = has_support @ exceeds.T
        best_match = np.where(counts.min(axis=1) < flaws, start + counts.argmin(axis=1), best_match)
        flaws = np.minimum(flaws, counts.min(axis=1))

    # A training row that few members drew fits many rows, but can be only one of them.
    is_hard = hardness > 1
    flawless = np.flatnonzero(is_hard & (flaws == 0))
    _, first = np.unique(best_match[flawless], return_index=True)
    is_hard[np.delete(flawless, first)] = False
    return np.where(is_hard, hardness, 0), flaws


def _record(member: Member, X: Any) -> _Record:
    """Read the draws of each class off a tree's leaves. Other members show only a vote."""
    witness = Witness.of(member, X)
    if not witness.is_tree:
        votes = member.vote(X)
        support = _MAX_DRAWS * (member.labels == votes[:, None])
        return _Record(member.labels, support.astype(np.int8), votes, np.zeros(len(votes), bool))

    tree = witness.model.tree_
    leaves = witness.leaves()
    shares = tree.value[leaves, 0]
    weights = tree.weighted_n_node_samples
    if (weights == weights.round()).all():
        support = np.minimum((shares * weights[leaves, None]).round(), _MAX_DRAWS)
    else:  # the weights are not counts
        support = _MAX_DRAWS * (shares > 0)
    votes = member.labels[shares.argmax(axis=1)]
    return _Record(member.labels, support.astype(np.int8), votes, tree.n_node_samples[leaves] == 1)


def _p_value(flawless: Array, others: Array, chance: float, twins: float) -> float:
    """Return the least p-value for the share of flawless rows among those of some hardness or more.

    `flawless` and `others` hold the rows' hardness. A twin of a training row is always flawless.
    """
    cuts = np.unique(flawless[flawless > 0])[:, None]
    hits = (flawless >= cuts).sum(axis=1)
    misses = (others >= cuts).sum(axis=1)
    p_values = stats.binom.sf(hits - 1, hits + misses, chance + (1 - chance) * twins)
    return float(p_values.min(initial=1.0))
