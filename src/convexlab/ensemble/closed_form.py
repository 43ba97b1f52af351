"""The closed form (14) of Yin et al., with which Iiduka's paper compares its algorithm.

It moves the constraints of problem (13) into the objective, and finds a stationary point of

    f(w) + alpha * sum(w) - beta * f_div(w).

Nothing keeps that point in the orthant, so weights may be negative.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.ensemble.problem import WeightProblem, decode

# The paper does not give its penalties. These candidates are none at all, and four decades.
PENALTY_GRID = (0.0, 0.01, 0.1, 1.0, 10.0)

# The folds on which the penalties are chosen. Each costs a pseudo-inverse.
_INNER_FOLDS = 3

# Members that vote alike make the Gram matrix singular. Eigenvalues below this share of the
# largest are taken for rounding errors of zero, and are not inverted.
_RANK_CUTOFF = 1e-10


class Penalties(NamedTuple):
    """The paper's alpha-bar and beta-bar."""

    sparsity: float
    diversity: float


def closed_form(problem: WeightProblem, sparsity: float, diversity: float) -> Array:
    """Return the weights (14) as printed, for alpha-bar = `sparsity` and beta-bar = `diversity`."""
    return _weights(problem, _pseudo_inverse(problem), sparsity, diversity)


def choose_penalties(
    problem: WeightProblem,
    codes: Array,
    sparsities: Sequence[float] = PENALTY_GRID,
    diversities: Sequence[float] = PENALTY_GRID,
) -> Penalties:
    """Return the first pair with the best cross-validated accuracy on the problem's own rows."""
    candidates = list(product(sparsities, diversities))
    correct = np.zeros(len(candidates))
    for fold in range(min(_INNER_FOLDS, problem.rows)):
        held_out = np.arange(problem.rows) % _INNER_FOLDS == fold
        training = WeightProblem(problem.outputs[~held_out], problem.targets[~held_out])
        inverse = _pseudo_inverse(training)
        outputs = problem.outputs[held_out]
        labels = decode(problem.targets[held_out], codes)

        for index, (sparsity, diversity) in enumerate(candidates):
            weights = _weights(training, inverse, sparsity, diversity)
            correct[index] += np.count_nonzero(decode(outputs @ weights, codes) == labels)
    return Penalties(*candidates[int(correct.argmax())])


def _pseudo_inverse(problem: WeightProblem) -> Array:
    return np.linalg.pinv(problem.gram, rcond=_RANK_CUTOFF, hermitian=True)


def _weights(problem: WeightProblem, inverse: Array, sparsity: float, diversity: float) -> Array:
    """Evaluate (14). The problem's sums are divided by the rows, so alpha-bar is too."""
    right_hand_side = problem.agreement + diversity * problem.squares - sparsity / problem.rows
    return inverse @ right_hand_side / (1 + 2 * diversity)
