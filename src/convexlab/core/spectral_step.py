"""The adaptive choice between the two Barzilai-Borwein steps.

For a move s and the change y of the gradient along it, the long step is s's / s'y and the short
step is s'y / y'y. Their ratio is the squared cosine of the angle between s and y. Near 1, s is
almost an eigenvector of the Hessian, and the long step removes it. Otherwise a very short step
damps the steep directions, which prepares the next long one.

This is the rule ABBmin of G. Frassoldati, L. Zanni and G. Zanghirati, "New adaptive stepsize
selections in gradient methods". Each solver chooses its own threshold and memory.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled


@compiled
def short_step_memory(length: int) -> Array:
    """Return an empty memory for `adaptive_step` that holds the last `length` short steps."""
    return np.full(length, np.inf)


@compiled
def are_aligned(smaller: float, larger: float, threshold: float) -> bool:
    """Say whether the squared cosine between s and y, `smaller` / `larger`, reaches `threshold`.

    Pass the short and the long step, or their reciprocals in the opposite order.
    """
    return smaller >= threshold * larger


@compiled
def adaptive_step(long_step: float, short_step: float, memory: Array, aligned: bool) -> float:
    """Return the long step if s and y are `aligned`, and else the shortest recent short step.

    `short_step` counts as recent. In either case it enters `memory` and pushes the oldest out.
    """
    shortest = short_step
    for age in range(memory.size - 1, 0, -1):
        memory[age] = memory[age - 1]
        shortest = min(shortest, memory[age])
    memory[0] = short_step
    return long_step if aligned else shortest
