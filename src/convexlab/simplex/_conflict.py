"""Proving that limits cannot all be met, and finding which."""

from collections.abc import Callable, Sequence

import numpy as np

from convexlab.core.checks import Array
from convexlab.simplex._certificate import linearisation_gap
from convexlab.simplex._qp.limits import Limits, standing

_MARGIN = 1e-11


class InfeasibleError(ValueError):
    """The limits cannot all be met. `limits` names a small set that conflicts.

    `rows` gives their places among the rows of `constraints`, where -1 is the turnover.
    """

    def __init__(self, message: str, limits: Sequence[str] = (), rows: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.limits, self.rows = tuple(limits), tuple(rows)

    @classmethod
    def of(cls, names: list[str], rows: list[int]) -> "InfeasibleError":
        together = " together" if names[1:] else ""
        message = (
            f"infeasible limits: {', '.join(names)} cannot be met{together} by weights that keep "
            "their bounds and sum to 1"
        )
        return cls(message, names, rows)


def is_proof(limits: Limits, knots: Array, x: Array, multipliers: Array) -> bool:
    """Farkas: this blend of the limits is broken even at its best. x must meet the budget."""
    charges = limits.slopes(np.zeros((len(knots) - 1, x.size)), multipliers)
    gain = linearisation_gap(x, limits.prices(multipliers), knots, charges)[0]
    slack, unsigned_slack, forces, _ = standing(limits, x, multipliers)
    return -slack - gain > _MARGIN * (forces + unsigned_slack + gain)


def least_conflict(
    limits: Limits, knots: Array, x: Array, proof: Array, search: Callable[[Limits], Array]
) -> list[int]:
    """Drop each limit without which there is still a proof. `search` proposes one."""
    for r in 1 + np.argsort(np.abs(proof[1:])):
        if proof[r] == 0:
            continue
        without = np.where(np.arange(proof.size) == r, 0.0, proof)
        if not is_proof(limits, knots, x, without):
            kept = np.r_[True, without[1:] != 0]
            low, high = np.where(kept, limits.low, -np.inf), np.where(kept, limits.high, np.inf)
            without = search(limits._replace(low=low, high=high))
        if is_proof(limits, knots, x, without):
            proof = without
    return np.flatnonzero(proof[1:]).tolist()
