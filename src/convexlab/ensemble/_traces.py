"""Membership inference: whether rows were in the training set of members that do not keep them.

The problem is that of Shokri et al., "Membership inference attacks against machine learning models"
(2017). The two tests are our own, and their null hypothesis is that every row is new. Accuracy is
no evidence, since it may be deserved, so each counts events that are rare even in an easy problem.

The events are not independent, and the second test takes the least of many tail probabilities. So
these are scores, not p-values, and their limits are tuned. `tests/ensemble/seen_rows_rates.py`
measures the false alarms and the detections that result.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, stats
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils import gen_batches

from convexlab.core.checks import Array
from convexlab.ensemble._inputs import dense, take_rows, transformed
from convexlab.ensemble._wrappers import unwrapped
from convexlab.ensemble.pool import Draws, Pool
from convexlab.ensemble.problem import Labels
from convexlab.ensemble.votes import Member

# A tail probability below this rejects the null hypothesis.
MAX_SCORE = 1e-4

# Chances that are estimated from X are multiplied by this, so as to err towards silence.
SAFETY_FACTOR = 2

# Where models keep training rows. Should the private name of the nearest neighbours change, they
# are judged by their votes.
_STORES = ("support_vectors_", "_fit_X")

# A split is no evidence if new rows have it as their midpoint with a greater chance than this,
_MAX_MIDPOINT_CHANCE = 0.1

# or if a value beside it occurs more often than this, and so may be a level that new rows share.
_MAX_OCCURRENCES = 2

# This is added to the expected number of midpoints, so that one or two never reach MAX_SCORE.
_PSEUDO_COUNT = 0.1

# The spacing of a column's values is at most this quantile of their gaps. The least gap would
# mistake a grid with a few imputed values for continuous data.
_SPACING_QUANTILE = 0.1

# The votes of at most this many members on this many rows are judged, to bound the time.
_MAX_MEMBERS = 100
_MAX_ROWS = 1000

# This many rows at a time are compared with all training rows, to bound the memory.
_BATCH_ROWS = 100

# Draws are counted up to this number. 98% of a bootstrap's counts are no greater.
_MAX_DRAWS = 3

# A row is easy if chance alone gives it 1/e matches or more, which is a difficulty up to this.
_MIN_DIFFICULTY = 1

# Without a bootstrap, a row is easy if fewer trees than this have a leaf of one row where it falls.
_MIN_SINGLETON_LEAVES = 5

# A near match has at most this many conflicts.
_MAX_NEAR_CONFLICTS = 2

# The most that new, difficult rows are assumed to match: of all, and of those that match or nearly.
_MATCH_RATE = 0.5
_MATCH_RATE_OF_NEAR = 0.7

# The first of these rates is so generous that a lax limit does, which small data sets can reach.
_MAX_LAX_SCORE = 1e-2


class FinalModel(NamedTuple):
    """The model at the end of a member, and the rows as that model gets them."""

    model: Any
    X: Any

    @classmethod
    def of(cls, member: Member, X: Any) -> "FinalModel":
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


def splits_are_midpoints(finals: Sequence[FinalModel]) -> bool:
    """Return whether too many of the trees' thresholds lie exactly halfway between rows of X.

    A tree puts a threshold halfway between two training rows. Two new rows have it as their
    midpoint with a chance of about spacing / gap, so the number of such splits is about Poisson.
    """
    splits = {split for final in finals if final.is_tree for split in _informative_splits(final)}
    midpoints = sum(is_midpoint for _, is_midpoint, _ in splits)
    expected = SAFETY_FACTOR * sum(chance for _, _, chance in splits) + _PSEUDO_COUNT
    return bool(stats.poisson.sf(midpoints - 1, expected) < MAX_SCORE)


def _informative_splits(final: FinalModel) -> Iterator[tuple[float, bool, float]]:
    """Yield a split's threshold, whether it is the midpoint of its gap, and the chance of that."""
    tree = final.model.tree_
    X = final.X

    # The nearest value on either side of each threshold
    rows, nodes = final.model.decision_path(X, check_input=False).nonzero()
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
        column = dense(by_column[:, [feature]])
        levels, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        share_repeated = 1 - len(levels) / counts.sum()
        spacing = np.quantile(np.diff(levels), min(share_repeated, _SPACING_QUANTILE))

        at = np.flatnonzero(has_both & (tree.feature == feature))
        chance = spacing / (above[at] - below[at])
        occurrences = counts[np.searchsorted(levels, [below[at], above[at]])].max(axis=0)
        is_midpoint = below[at] / 2 + above[at] / 2 == tree.threshold[at]
        kept = (chance < _MAX_MIDPOINT_CHANCE) & (occurrences <= _MAX_OCCURRENCES)
        yield from zip(tree.threshold[at][kept], is_midpoint[kept], chance[kept], strict=True)


def votes_match_samples(pool: Pool, X: Any, y: Labels, duplicate_rate: float) -> bool:
    """Return whether too many difficult rows get the votes that a training row would get.

    A member that overfits is right on every row that it drew. So if members 1 and 3 drew training
    row i, and member 3 is wrong on x, then member 3 *conflicts* with x being row i. A row *matches*
    if some training row leaves it no conflict. Easy rows match anyway, and are left out. Among the
    others, the number of matches is compared with a binomial distribution.

    `duplicate_rate` is the share of new rows that equal a training row.
    """
    rows = np.random.default_rng(0).permutation(len(y))[:_MAX_ROWS]
    X = take_rows(X, rows)
    y = y[rows]
    draws = None if pool.draws is None else pool.draws[:, :_MAX_MEMBERS]
    responses = [_response(member, X) for member in pool.members[:_MAX_MEMBERS]]
    difficulty, conflicts = _difficulty_and_conflicts(responses, draws, y)
    matches = difficulty[conflicts == 0]
    if _score(matches, difficulty[conflicts > 0], _MATCH_RATE, duplicate_rate) < _MAX_LAX_SCORE:
        return True

    # Where only some rows were seen, the matches outnumber only the near matches. A new row beside
    # a training row also matches, but often with a wrong class, so such rows count as near.
    votes = np.column_stack([response.votes for response in responses])
    tallies = np.array([(votes == c).sum(axis=1) * (y != c) for c in range(votes.max() + 1)])
    as_wrong, wrong_conflicts = _difficulty_and_conflicts(responses, draws, tallies.argmax(axis=0))
    near = np.append(
        difficulty[(conflicts > 0) & (conflicts <= _MAX_NEAR_CONFLICTS)],
        as_wrong[(wrong_conflicts == 0) & tallies.any(axis=0)],
    )
    duplicate_rate = min(SAFETY_FACTOR * duplicate_rate, 1)
    return _score(matches, near, _MATCH_RATE_OF_NEAR, duplicate_rate) < MAX_SCORE


class _Response(NamedTuple):
    """What a member shows of each row."""

    labels: Labels  # the classes that it knows
    max_draws: NDArray[np.int8]  # how often it can have drawn the row, as each of those classes
    votes: Labels
    in_singleton_leaf: NDArray[np.bool_]


def _response(member: Member, X: Any) -> _Response:
    """Read the draws of each class off a tree's leaves. Other members show only a vote."""
    final = FinalModel.of(member, X)
    if not final.is_tree:
        votes = member.vote(X)
        max_draws = (_MAX_DRAWS * (member.labels == votes[:, None])).astype(np.int8)
        return _Response(member.labels, max_draws, votes, np.zeros(len(votes), bool))

    tree = final.model.tree_
    leaves = final.leaves()
    shares = tree.value[leaves, 0]
    weights = tree.weighted_n_node_samples
    if (weights == weights.round()).all():
        max_draws = np.minimum((shares * weights[leaves, None]).round(), _MAX_DRAWS)
    else:  # the weights are not counts
        max_draws = _MAX_DRAWS * (shares > 0)
    votes = member.labels[shares.argmax(axis=1)]
    is_singleton = tree.n_node_samples[leaves] == 1
    return _Response(member.labels, max_draws.astype(np.int8), votes, is_singleton)


def _difficulty_and_conflicts(
    responses: Sequence[_Response], draws: Draws | None, y: Labels
) -> tuple[Array, Array]:
    """Return each row's difficulty, or 0 if it is left out, and its conflicts as class `y`."""
    max_draws = np.column_stack(
        [(each.max_draws * (each.labels == y[:, None])).sum(axis=1) for each in responses]
    )
    if draws is None or draws.all():
        # Every member is taken to have drawn every row. Trees isolate the difficult ones.
        singletons = np.sum([each.in_singleton_leaf for each in responses], axis=0)
        return singletons * (singletons >= _MIN_SINGLETON_LEAVES), (max_draws == 0).sum(axis=1)

    # difficulty = -log(training rows * product over members of P(draws <= max_draws)),
    # which is minus the logarithm of the number of matches that chance would give.
    chance_of_at_most = np.array([np.mean(draws <= count) for count in range(_MAX_DRAWS)] + [1.0])
    difficulty = -np.log(chance_of_at_most[max_draws]).sum(axis=1) - np.log(len(draws))
    is_counted = difficulty > _MIN_DIFFICULTY

    # A training row that few members drew matches many rows, but can be only one of them.
    conflicts, closest = _fewest_conflicts(max_draws, draws)
    matches = np.flatnonzero(is_counted & (conflicts == 0))
    _, first = np.unique(closest[matches], return_index=True)
    is_counted[np.delete(matches, first)] = False
    return np.where(is_counted, difficulty, 0), conflicts


def _fewest_conflicts(max_draws: Labels, draws: Draws) -> tuple[Array, Labels]:
    """Return for each row x the min and argmin over i of sum(draws[i] > max_draws[x])."""
    # With an indicator for each member and count, the sums are one matrix product.
    is_at = np.hstack([max_draws == count for count in range(_MAX_DRAWS)]).astype(np.float32)
    is_above = np.hstack([draws > count for count in range(_MAX_DRAWS)]).astype(np.float32)
    batches = gen_batches(len(is_at), _BATCH_ROWS)
    closest = np.concatenate([(is_at[rows] @ is_above.T).argmin(axis=1) for rows in batches])
    return (is_at * is_above[closest]).sum(axis=1), closest


def _score(matches: Array, others: Array, match_rate: float, duplicate_rate: float) -> float:
    """Return the least binomial tail for the matches among the rows of some difficulty or more.

    `matches` and `others` hold the rows' difficulties. A copy of a training row always matches.
    """
    cuts = np.unique(matches[matches > 0])[:, None]
    hits = (matches >= cuts).sum(axis=1)
    misses = (others >= cuts).sum(axis=1)
    chance = match_rate + (1 - match_rate) * duplicate_rate
    tails = stats.binom.sf(hits - 1, hits + misses, chance)
    return float(tails.min(initial=1.0))
