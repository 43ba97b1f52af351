"""The scalar equations behind the Bregman steps.

They are compiled because an iteration solves one for every coordinate.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

# Far more steps than any of these iterations needs; it only guarantees an end.
_MAX_STEPS = 200

# Newton's method squares the error and Halley's cubes it. After a move this small, what remains
# is below rounding.
_LAST_NEWTON_MOVE = 1e-9
_LAST_HALLEY_MOVE = 3e-6

# Below this v, omega(v) = exp(v) (1 - exp(v) + ...) is exp(v) to rounding.
_OMEGA_IS_EXPONENTIAL = -37.0

# From this v on, v - log v is a good first guess at omega(v). Below it, log(1 + exp(v)) is.
_OMEGA_IS_NEARLY_LINEAR = 2.0


@compiled
def _omega(v: float) -> float:
    """Return the Wright omega function, the w with log w + w = v, by Halley's method."""
    if v < _OMEGA_IS_EXPONENTIAL:
        return np.exp(v)
    w = np.log1p(np.exp(v)) if v < _OMEGA_IS_NEARLY_LINEAR else v - np.log(v)
    for _ in range(_MAX_STEPS):
        residual = v - w - np.log(w)
        relative_move = residual / (1.0 + w)
        w *= 1.0 + relative_move / (1.0 - 0.5 * relative_move / (1.0 + w))
        if not abs(relative_move) > _LAST_HALLEY_MOVE:
            break
    return w


@compiled
def solve_entropy(mirror: Array, mu: float) -> Array:
    """Return the x with log x + mu x = mirror."""
    x = np.empty(mirror.size)
    log_mu = np.log(mu)
    for i in range(mirror.size):
        x[i] = _omega(mirror[i] + log_mu) / mu
    return x


@compiled
def solve_fermi_dirac(target: Array, weight: Array) -> Array:
    """Return the t with t + weight * expit(t) = target."""
    logits = np.empty(target.size)
    for i in range(target.size):
        # By symmetry it is enough to solve for t <= 0. There the left side is convex, so Newton's
        # method falls to the root from above.
        is_flipped = target[i] > weight[i] / 2
        goal = weight[i] - target[i] if is_flipped else target[i]
        t = min(goal, 0.0)
        if t > -np.inf:
            for _ in range(_MAX_STEPS):
                share = 1.0 / (1.0 + np.exp(-t))
                move = (t + weight[i] * share - goal) / (1.0 + weight[i] * share * (1.0 - share))
                t -= move
                if not move > _LAST_NEWTON_MOVE:
                    break
        logits[i] = -t if is_flipped else t
    return logits


@compiled
def solve_entropy_with_counts(target: Array, mu: float, counts: Array) -> Array:
    """Return log x, where log x + mu x - counts / x = target and counts >= 0."""
    logs = np.empty(target.size)
    for i in range(target.size):
        goal = target[i]
        if counts[i] == 0.0:
            logs[i] = goal - _omega(goal + np.log(mu))
            continue

        # Without the logarithm it is a quadratic, whose root brackets x together with 1.
        radical = np.sqrt(goal * goal + 4.0 * mu * counts[i])
        root = (goal + radical) / (2.0 * mu) if goal > 0 else 2.0 * counts[i] / (radical - goal)
        t = np.log(root)
        low = min(t, 0.0)
        high = max(t, 0.0)

        # Newton's method on t = log x, with bisection where it leaves the bracket.
        for _ in range(_MAX_STEPS):
            x = np.exp(t)
            excess = t + mu * x - counts[i] / x - goal
            if excess > 0:
                high = t
            else:
                low = t
            move = excess / (1.0 + mu * x + counts[i] / x)
            t -= move
            if not abs(move) > _LAST_NEWTON_MOVE:
                break
            if not low <= t <= high:
                t = (low + high) / 2
        logs[i] = t
    return logs
