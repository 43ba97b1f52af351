"""The step 1 / alpha_k of the paper's (6), or the adaptive step, from remembered quotients."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.spectral_step import adaptive_step, are_aligned

Integers = NDArray[np.int64]

# The largest |rho| accepted. Much higher powers of an ill-conditioned A leave the range of doubles.
_LARGEST_POWER = 16

# The adaptive rule takes the long step from this squared cosine between g and Ag on.
# The value is Frassoldati, Zanni and Zanghirati's.
_ALIGNED = 0.8

# Otherwise it takes the shortest of this many short steps: the last and, as they do, nine before.
_SHORT_STEPS = 10


class StepRule(NamedTuple):
    """The terms of (6), and what one run has to remember to evaluate them.

    At iterate k, a solver writes a quotient for each of `powers` into row k of `quotients`, which
    is a ring. Term i reads the row of `delays[i]` steps ago, in column `columns[i]`.
    """

    weights: Array
    delays: Integers
    columns: Integers
    powers: Integers  # distinct and rising, so that terms of one power share their quotient
    average_steps: bool  # the mean is of the quotients' reciprocals
    adaptive: bool  # no mean: a choice between the last quotients of powers 0 and 1
    quotients: Array
    short_steps: Array  # the adaptive rule's memory


def step_rule(weights: ArrayLike, delays: ArrayLike, powers: ArrayLike, average: str) -> StepRule:
    """Check the user's terms, and return their rule with an empty memory."""
    weights = checks.convex_weights("weights", np.atleast_1d(weights))
    delays = _integer_per_term("delays", delays, weights.size)
    powers = _integer_per_term("powers", powers, weights.size)
    if delays.min() < 0:
        raise ValueError(f"delays must be non-negative, got {delays.tolist()}")
    if np.abs(powers).max() > _LARGEST_POWER:
        raise ValueError(f"powers must be at most {_LARGEST_POWER} in size, got {powers.tolist()}")
    checks.one_of("average", average, ("steps", "curvatures"))

    distinct_powers, columns = np.unique(powers, return_inverse=True)
    return StepRule(
        weights=weights,
        delays=delays,
        columns=columns,
        powers=distinct_powers,
        average_steps=average == "steps",
        adaptive=False,
        quotients=np.empty((delays.max() + 1, distinct_powers.size)),
        short_steps=np.empty(0),
    )


def adaptive_rule() -> StepRule:
    """Return the adaptive rule with an empty memory. It has no terms to average."""
    no_terms = np.empty(0, np.int64)
    return StepRule(
        weights=np.empty(0),
        delays=no_terms,
        columns=no_terms,
        powers=np.array([0, 1], np.int64),
        average_steps=True,
        adaptive=True,
        quotients=np.empty((2, 2)),
        short_steps=np.full(_SHORT_STEPS, np.inf),
    )


def has_secant_form(rule: StepRule) -> bool:
    """Say whether all powers are 0 or 1, whose quotients s'y / s's and y'y / s'y need no A."""
    return set(rule.powers.tolist()) <= {0, 1}


def _integer_per_term(name: str, value: ArrayLike, terms: int) -> Integers:
    array = checks.vector(name, np.atleast_1d(value))
    if array.size not in (1, terms):
        raise ValueError(f"{name} must have one entry per weight ({terms}), got {array.size}")
    if (array != np.round(array)).any():
        raise ValueError(f"{name} must be integers, got {array.tolist()}")
    return np.broadcast_to(array, terms).astype(np.int64)


@compiled
def step_length(rule: StepRule, k: int) -> float:
    """Return 1 / alpha_k. Call it once for each k, in order.

    A delay that reaches before the start uses iterate 0.
    """
    ring = rule.quotients
    if rule.adaptive:
        last = max(k - 1, 0) % ring.shape[0]
        return _adaptive_length(ring[last, 0], ring[last, 1], rule.short_steps)
    mean = 0.0
    for term in range(rule.weights.size):
        row = max(k - rule.delays[term], 0) % ring.shape[0]
        quotient = ring[row, rule.columns[term]]
        mean += rule.weights[term] * (1.0 / quotient if rule.average_steps else quotient)
    return mean if rule.average_steps else 1.0 / mean


@compiled
def _adaptive_length(power_0: float, power_1: float, short_steps: Array) -> float:
    """Choose from the last two quotients, whose reciprocals are the long and the short step."""
    aligned = are_aligned(power_0, power_1, _ALIGNED)
    return adaptive_step(1.0 / power_0, 1.0 / power_1, short_steps, aligned)
