"""Proving that limits cannot all be met, and finding which.

By Farkas's lemma, a proof is a set of multipliers whose weighted sum of the limits is broken by
every point that meets the budget and the bounds.
"""

from collections.abc import Callable

import numpy as np

from convexlab.core.checks import Array
from convexlab.simplex._certificate import linearisation_gap
from convexlab.simplex._qp.limits import Limits, limit_residuals

# The weighted sum must be broken by this share of its terms. That is far above their rounding,
# and below the tolerance to which limits count as met.
_PROOF_MARGIN = 1e-11


class Conflict(Exception):
    """Some limits are proved to conflict. `rows` counts them from the first after the budget."""

    def __init__(self, rows: list[int]) -> None:
        super().__init__(rows)
        self.rows = rows


def is_proof(limits: Limits, knots: Array, x: Array, multipliers: Array) -> bool:
    """Say if the multipliers prove a conflict. x must meet the budget and the bounds.

    They do if the weighted sum is broken at x by more than any move could lower it. As the sum is
    piecewise linear, its gap is exactly that largest fall.
    """
    no_costs = np.zeros((len(knots) - 1, x.size))
    slopes = limits.slopes_with_turnover(no_costs, multipliers)
    largest_fall, _ = linearisation_gap(x, limits.row_gradient(multipliers), knots, slopes)
    residuals = limit_residuals(limits, x, multipliers)
    least_breach = -residuals.complementarity - largest_fall
    size = residuals.weighted_size + residuals.abs_complementarity + largest_fall
    return least_breach > _PROOF_MARGIN * size


def small_conflict(
    limits: Limits, knots: Array, x: Array, proof: Array, propose: Callable[[Limits], Array]
) -> list[int]:
    """Return the rows of a proof, after dropping each without which there is still one.

    `propose` returns multipliers that may be a proof for the limits that it is given.
    """
    weakest_first = 1 + np.argsort(np.abs(proof[1:]))
    for r in weakest_first:
        if proof[r] == 0:
            continue
        without = proof.copy()
        without[r] = 0.0
        if not is_proof(limits, knots, x, without):
            without = propose(_only_those_in(without, limits))
        if is_proof(limits, knots, x, without):
            proof = without
    return np.flatnonzero(proof[1:]).tolist()


def _only_those_in(multipliers: Array, limits: Limits) -> Limits:
    """Return the limits with all lifted but the budget and those that have a multiplier."""
    is_kept = multipliers != 0
    is_kept[0] = True
    return limits._replace(
        low=np.where(is_kept, limits.low, -np.inf), high=np.where(is_kept, limits.high, np.inf)
    )
