"""What the gradients at nearby points show of the Hessian H at the iterate x."""

import numpy as np

from convexlab.barzilai_borwein._line_search import LineSearch
from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING, TINY

# A probe moves x by a share within these limits: well above rounding, and yet local.
SHORTEST_PROBE = 1e-6
LONGEST_PROBE = 1e-2

# The probes of the variation: one along x itself, and two at random, since one may cancel in a row.
_PROBES = 3

# They move x by this many times rtol, or one sharp bend within rtol would pass for curvature
# everywhere.
_PROBE_OVER_RTOL = 1e3

# A probe of which the projection leaves less than this share points out of the region.
_BLOCKED = 1e-2

# A share that is far from every simple fraction, so that it falls in step with no pattern.
_GOLDEN_SECTION = 0.382


def gradient_variation(search: LineSearch, sizes: Array, rtol: float) -> Array:
    """Estimate |H| sizes, which is how much each slope changes when x changes by `sizes`."""
    x = search.x
    share = min(max(_PROBE_OVER_RTOL * rtol, SHORTEST_PROBE), LONGEST_PROBE)
    rng = np.random.default_rng(0)
    variation = np.zeros(x.size)
    for probe in range(_PROBES):
        direction = rng.uniform(-1, 1, x.size) if probe else 1.0
        nearby = search.region.project(x + (-1) ** probe * (share * sizes * direction))
        gradient = search.objective.trial_gradient(nearby)
        if gradient is not None:
            variation = np.maximum(variation, np.abs(gradient - search.gradient) / share)
    return variation


def largest_curvature(search: LineSearch, sizes: Array, variation: Array) -> float:
    """Estimate the norm of H as |H s| / |s|, for a move s along the slopes that vary most.

    If none varies, return the curvature at which a gradient step is as long as x.
    """
    size = sizes.max() or 1.0
    if not variation.any():
        return max(np.abs(search.gradient).max() / size, TINY / ROUNDING)
    lower_bound = variation.max() / size / np.sqrt(sizes.size)
    weights = variation / variation.max()
    length = LONGEST_PROBE * (sizes @ weights) / weights.sum()
    move, change = _secant(search, length * weights * uneven_signs(sizes.size))
    return max(lower_bound, np.hypot.reduce(change) / max(np.hypot.reduce(move), TINY))


def gradient_noise(search: LineSearch, scales: Array) -> Array:
    """Return how far each slope strays from a straight line over the shortest probe."""
    move, change = _secant(search, SHORTEST_PROBE * scales * uneven_signs(scales.size))
    _, part = _secant(search, _GOLDEN_SECTION * move)
    return np.abs(part - _GOLDEN_SECTION * change)


def uneven_signs(n: int) -> Array:
    """Return random signs with sizes from 0.5 to 1, as (1, -1) is often an eigenvector of H."""
    sizes = 1 - (_GOLDEN_SECTION * np.arange(n)) % 1 / 2
    return sizes * np.random.default_rng(0).choice([-1.0, 1.0], n)


def _secant(search: LineSearch, move: Array) -> tuple[Array, Array]:
    """Return what the region allows of `move` or its opposite, and the gradient's change."""
    x = search.region.project(search.x + move)
    if np.hypot.reduce(x - search.x) < _BLOCKED * np.hypot.reduce(move):
        x = search.region.project(search.x - move)
    gradient = search.objective.trial_gradient(x)
    if gradient is None or (x == search.x).all():
        return x - search.x, np.zeros(x.size)
    return x - search.x, gradient - search.gradient
