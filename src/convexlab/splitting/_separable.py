"""The built-in functions that act on each coordinate alone, as arrays for compiled code."""

from typing import Any, NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.rounding import ROUNDING
from convexlab.splitting._functions import (
    L1,
    Box,
    KullbackLeibler,
    L1Distance,
    NonNegative,
    SquaredDistance,
    Stacked,
)


class Terms(NamedTuple):
    """A separable function. At most one of a coordinate's three weights is positive."""

    center: Array
    square_weight: Array  # of (v - center)^2 / 2
    l1_weight: Array  # of |v - center|
    poisson_weight: Array  # 0 or 1, of center log(center / v) - center + v
    lower: Array
    upper: Array
    origin: Array  # added to v in the Poisson term, which a shift of its centre would change


def terms_of(function: Any, size: int) -> Terms | None:
    """Return the terms of a separable built-in function of `size` entries, and else None.

    A subclass gets None too, since it may have changed anything.
    """
    kind = type(function)
    if kind is Stacked:
        return _stacked_terms(function)

    terms = Terms(*np.zeros((len(Terms._fields), size)))
    if kind is SquaredDistance:
        terms.center[:] = function._b
        terms.square_weight[:] = function._weight
    elif kind in (L1Distance, L1):
        terms.center[:] = function._b
        terms.l1_weight[:] = function._weight
    elif kind is KullbackLeibler:
        terms.center[:] = function._b
        terms.poisson_weight[:] = 1.0
    elif kind not in (Box, NonNegative):
        return None
    terms.lower[:] = function._lower
    terms.upper[:] = function._upper
    return terms


def _stacked_terms(stacked: Stacked) -> Terms | None:
    table = np.empty((len(Terms._fields), stacked._size))
    for function, part in stacked._blocks:
        terms = terms_of(function, part.stop - part.start)
        if terms is None:
            return None
        table[:, part] = terms
    return Terms(*table)


def shifted(terms: Terms, origin: Array) -> Terms:
    """Return the terms of the function of v - origin."""
    if not origin.any():
        return terms
    return terms._replace(
        center=np.where(terms.poisson_weight > 0, terms.center, terms.center - origin),
        lower=terms.lower - origin,
        upper=terms.upper - origin,
        origin=origin.copy(),
    )


@compiled
def prox(terms: Terms, point: Array, steps: Array, out: Array) -> None:
    """Write the prox at `point` into `out`, with a step for each coordinate."""
    center, square_weight, l1_weight, poisson_weight, lower, upper, origin = terms

    # One formula without branches serves squares, absolute values and bounds.
    poisson_terms = 0.0
    for i in range(point.size):
        curvature = steps[i] * square_weight[i]
        threshold = steps[i] * l1_weight[i]
        averaged = (point[i] + curvature * center[i]) / (1.0 + curvature)
        shrunk = min(max(center[i], averaged - threshold), averaged + threshold)
        out[i] = min(max(shrunk, lower[i]), upper[i])
        poisson_terms += poisson_weight[i]

    # The positive root of v^2 - linear v - constant, in whichever form does not cancel.
    # Without such terms the loop is empty: an early return would cost reference counts.
    for i in range(point.size if poisson_terms else 0):
        if poisson_weight[i]:
            linear = origin[i] + point[i] - steps[i]
            constant = steps[i] * center[i]
            total = np.sqrt(linear * linear + 4 * constant) + abs(linear)
            root = 2 * constant / total if linear < 0 else total / 2
            out[i] = root - origin[i]


def conjugate_domain(terms: Terms) -> tuple[Array, Array]:
    """Return the ends of the interval of slopes on which each coordinate's conjugate is finite."""
    is_square = terms.square_weight > 0
    steepest_rise = terms.l1_weight + terms.poisson_weight
    low = np.where(is_square | (terms.lower > -np.inf), -np.inf, -terms.l1_weight)
    high = np.where(is_square | (terms.upper < np.inf), np.inf, steepest_rise)
    return low, high


def subgradients(terms: Terms, v: Array) -> tuple[Array, Array]:
    """Return the ends of each piecewise linear coordinate's subdifferential at v.

    A curved coordinate gets the domain of its conjugate, as a slope that misses costs it little.
    """
    least = np.where(v > terms.center, terms.l1_weight, -terms.l1_weight)
    largest = np.where(v < terms.center, -terms.l1_weight, terms.l1_weight)
    least[v <= terms.lower] = -np.inf
    largest[v >= terms.upper] = np.inf
    low, high = conjugate_domain(terms)
    is_curved = terms.square_weight + terms.poisson_weight > 0
    return np.where(is_curved, low, least), np.where(is_curved, high, largest)


def conjugate(terms: Terms, slope: Array) -> float:
    """Return the supremum of slope'v - function(v), rounded up, for a slope within its domain."""
    center, square_weight, l1_weight, poisson_weight, lower, upper, origin = terms
    # Each formula is computed everywhere, also where it is undefined and will not be chosen.
    with np.errstate(all="ignore"):
        of_square = slope * (center + slope / (2 * square_weight))
        of_poisson = np.where(center > 0, -center * np.log1p(-slope), 0.0) - slope * origin
        maximiser = np.where(slope > l1_weight, upper, center.clip(lower, upper))
        maximiser = np.where(slope < -l1_weight, lower, maximiser)
        of_l1 = slope * maximiser - l1_weight * np.abs(maximiser - center)
    parts = np.select([square_weight > 0, poisson_weight > 0], [of_square, of_poisson], of_l1)
    return float(parts.sum() + ROUNDING * np.abs(parts).sum())
