"""When gradient steps have become dearer than an exact finish.

Work is counted in matrix entries read, never in seconds, so that a run does not depend on the load
of the machine. The coefficients were fitted to the benchmarks; they affect only the speed.
"""

import numpy as np

from convexlab.core.compiled import compiled

# The kinds of finish. ``choice.py`` says which a working set would get.
ACTIVE_SET = 0
BLOCKS_OR_ACTIVE_SET = 1
NEVER_DENSE = 2

# The work of a gradient step beside its product with Q.
WORK_PER_STEP = 2000.0
WORK_PER_COORDINATE = 60.0

# A finish that keeps Q sparse or in factors costs about as much as this many gradient steps.
_STEPS_PER_NEVER_DENSE_FINISH = 300.0

# A run is nearly done if the digits that its residual still lacks are fewer than this share of
# those that it has gained. It may then spend this multiple of its allowance.
_NEARLY_DONE = 0.7
_OVERDRAFT = 2


@compiled
def cost_of_finish(kind: int, free: float, n: int, work: float, steps: int) -> float:
    """Estimate the work of a finish with `free` of n coordinates free, after `steps` took `work`.

    The three terms of a dense finish are its factorisations, its products with Q, and its set-up.
    """
    if kind == NEVER_DENSE:
        return _STEPS_PER_NEVER_DENSE_FINISH * work / steps
    by_active_set = 0.7 * free**3 + 100.0 * free * n + 5e5
    if kind == ACTIVE_SET:
        return by_active_set
    by_blocks = 0.04 * free**3 + 20.0 * free * n + 1e7
    return min(by_active_set, by_blocks)


@compiled
def is_too_slow(
    work: float, allowance: float, first_residual: float, residual: float, target: float
) -> bool:
    """Say if the gradient steps have spent their allowance of work, and are not nearly done."""
    if not work > allowance:
        return False
    is_nearly_done = np.log(residual / target) < _NEARLY_DONE * np.log(first_residual / residual)
    return work > _OVERDRAFT * allowance or not is_nearly_done
