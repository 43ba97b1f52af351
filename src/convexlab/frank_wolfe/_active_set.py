"""The iterate of away and pairwise steps, as a mixture of atoms: its start and the vertices met.

The arrays have spare rows, and the loops over them are compiled, since on a small problem NumPy's
calls would cost more than the objective does.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.frank_wolfe._tangents import Tangent

_NO_ATOM = -1


class ActiveSet:
    """Each iteration calls `plan`, then `try_step` for each trial, then `accept` for the last."""

    _weights: Array
    _change: Array  # of the weights, per unit of the planned step
    _trial_weights: Array

    def __init__(self, start: Array, *, pairwise: bool) -> None:
        self._pairwise = pairwise
        # Only the first `_count` rows of the arrays are in use.
        self._count = 1
        self._atoms = np.array([start, start])
        self._allocate(weights=np.array([1.0, 0.0]))
        # The planned step's greatest length, and the atom that it would then empty.
        self._max_step = 0.0
        self._emptied = _NO_ATOM

    def plan(self, here: Tangent, vertex: Array) -> tuple[Array, float]:
        """Choose the kind of step, and return its direction and its greatest length."""
        if self._count == len(self._atoms):
            self._atoms = np.tile(self._atoms, (2, 1))
            self._allocate(weights=np.tile(self._weights, 2))
        direction = np.empty(vertex.size)
        self._count, self._max_step, self._emptied = _plan(
            self._atoms,
            self._weights,
            self._count,
            here.x,
            here.slope,
            vertex,
            self._pairwise,
            self._change,
            direction,
        )
        return direction, self._max_step

    def try_step(self, step: float) -> Array:
        """Return the point of this step. It comes from the weights, so it stays in the domain."""
        emptied = self._emptied if step == self._max_step else _NO_ATOM
        trial_weights = self._trial_weights[: self._count]
        _shift_weights(self._weights, self._change, step, emptied, trial_weights)
        return trial_weights @ self._atoms[: self._count]

    def accept(self, step: float) -> None:
        """Keep the weights of the last trial, and drop the atoms that its step has emptied."""
        self._weights, self._trial_weights = self._trial_weights, self._weights
        if step == self._max_step:
            kept = np.flatnonzero(self._weights[: self._count] > 0)
            self._count = kept.size
            self._atoms[: kept.size] = self._atoms[kept]
            self._weights[: kept.size] = self._weights[kept]

    def _allocate(self, weights: Array) -> None:
        """Make the three arrays that have an entry for each atom, as copies of `weights`."""
        # Their distance in memory decides whether compiled code vectorises a sum, and so its last
        # bit. As rows of one block, they lie equally far apart in every run.
        block = np.tile(weights, (3, 1))
        self._weights = block[0]
        self._change = block[1]
        self._trial_weights = block[2]


@compiled
def _plan(
    atoms: Array,
    weights: Array,
    count: int,
    x: Array,
    slope: Array,
    vertex: Array,
    pairwise: bool,
    change: Array,
    direction: Array,
) -> tuple[int, float, int]:
    """Add the vertex if it is new, and fill in the weights' `change` and the `direction` of x.

    Return the number of atoms, the longest step, and the atom that this step would empty.
    """
    # Find the vertex among the atoms, and the worst atom in use: the highest on the tangent.
    best = count
    worst = 0
    away_gap = -np.inf
    for a in range(count):
        height = 0.0
        distance = 0.0
        for i in range(x.size):
            height += slope[i] * (atoms[a, i] - x[i])
            distance += abs(atoms[a, i] - vertex[i])
        if distance == 0:
            best = a
        if height > away_gap and weights[a] > 0:
            worst = a
            away_gap = height

    # Store the vertex, without weight if it is new.
    gap = 0.0
    for i in range(x.size):
        atoms[best, i] = vertex[i]
        gap += slope[i] * (x[i] - vertex[i])
    if best == count:
        weights[best] = 0.0
        count += 1

    # A pairwise step: from the worst atom to the vertex.
    if pairwise:
        change[:count] = 0.0
        change[best] += 1.0
        change[worst] -= 1.0
        _subtract(vertex, atoms[worst], direction)
        return count, weights[worst], worst

    # An away step: from the worst atom to all the others.
    if away_gap > gap and weights[worst] < 1:
        for a in range(count):
            change[a] = weights[a]
        change[worst] -= 1.0
        _subtract(x, atoms[worst], direction)
        return count, weights[worst] / (1 - weights[worst]), worst

    # A Frank-Wolfe step: from all atoms to the vertex.
    for a in range(count):
        change[a] = -weights[a]
    change[best] += 1.0
    _subtract(vertex, x, direction)
    return count, 1.0, _NO_ATOM


@compiled
def _subtract(head: Array, tail: Array, out: Array) -> None:
    for i in range(out.size):
        out[i] = head[i] - tail[i]


@compiled
def _shift_weights(weights: Array, change: Array, step: float, emptied: int, out: Array) -> None:
    """Set `out` to ``weights + step * change``, with an exact zero at `emptied` and a sum of 1."""
    total = 0.0
    for a in range(out.size):
        out[a] = 0.0 if a == emptied else max(weights[a] + step * change[a], 0.0)
        total += out[a]
    for a in range(out.size):
        out[a] /= total
