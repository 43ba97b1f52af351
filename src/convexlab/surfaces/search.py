"""The lowest point of a surface within the bounds: a coarse scan, and descents from its best."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, minimize

from convexlab.core.checks import Array
from convexlab.surfaces.space import Space
from convexlab.surfaces.surface import Surface

# The effort of the search. More of each lowers the risk of missing a local minimum, and costs time.
_SCANNED_POINTS = 200  # of each case: up to so many of its runs, and so many random points
_REFINED_CASES = 8
_STARTS_PER_CASE = 3
_MAX_WHOLE_NUMBER_MOVES = 20
_MAX_DESCENT_STEPS = 100

# About the cube root of the machine epsilon, which balances the two errors of a central difference.
_DIFFERENCE_STEP = 1e-5

# In standard deviations of the response, both are far below any noise.
_DESCENT_TOLERANCE = 1e-11
_MIN_IMPROVEMENT = 1e-9


class Candidate(NamedTuple):
    """A feasible point with the surface's value there."""

    value: float
    point: Array
    row: int  # a run of the same case


def lowest(candidates: Iterable[Candidate]) -> Candidate:
    """Return the candidate of the least value, and in a tie the first."""
    return min(candidates, key=lambda candidate: candidate.value)


def lowest_among(surface: Surface, points: Array, row: int) -> Candidate:
    values = surface.mean(points)
    return Candidate(float(values.min()), points[values.argmin()], row)


def lowest_of_each_case(surface: Surface, space: Space) -> list[Candidate]:
    """Return a minimum for each case, the lowest first. Only the promising ones are refined."""
    _, first_rows = np.unique(space.case_of, return_index=True)
    starts_by_case = [_scan(surface, space, row) for row in first_rows]
    starts_by_case.sort(key=lambda starts: starts[0].value)

    minima = [
        lowest(_refined(surface, space, start) for start in starts)
        for starts in starts_by_case[:_REFINED_CASES]
    ]
    minima += [starts[0] for starts in starts_by_case[_REFINED_CASES:]]
    return sorted(minima, key=lambda candidate: candidate.value)


def _scan(surface: Surface, space: Space, row: int) -> list[Candidate]:
    """Return the lowest few of a case's runs and of random points in it, the lowest first."""
    runs = space.feasible(space.points_of_case(row)[:_SCANNED_POINTS], row)
    points = np.unique(np.vstack([runs, space.random_points(row, _SCANNED_POINTS)]), axis=0)
    values = surface.mean(points)
    return [Candidate(values[i], points[i], row) for i in np.argsort(values)[:_STARTS_PER_CASE]]


def _refined(surface: Surface, space: Space, start: Candidate) -> Candidate:
    """Return a local minimum near the start, or the start if rounding has spoilt that."""
    is_free = space.applies[start.row] & (space.lower < space.upper)
    is_whole = is_free & space.is_whole

    # Descend as if every setting were continuous, and round.
    best = _descended(surface, space, start, is_free)

    # While it helps, move one whole number by 1, and descend in the continuous settings.
    if is_whole.any():
        for _ in range(_MAX_WHOLE_NUMBER_MOVES):
            moved = lowest_among(surface, _with_neighbors(space, best, is_whole), start.row)
            moved = _descended(surface, space, moved, is_free & ~is_whole)
            if moved.value >= best.value - _MIN_IMPROVEMENT:
                break
            best = moved
    return lowest([best, start])


def _with_neighbors(space: Space, centre: Candidate, is_whole: NDArray[np.bool_]) -> Array:
    """Return the point, and those that differ from it by 1 in one of the marked settings."""
    (values,) = space.decode(centre.point[None])
    points = [centre.point]
    for j, axis in enumerate(space.axes.values()):
        if is_whole[j]:
            # Below the bound, a logarithmic axis may have no code.
            adjacent = np.maximum([values[j] - 1, values[j] + 1], space.low.iloc[j])
            for code in axis.encode(adjacent):
                neighbor = centre.point.copy()
                neighbor[j] = code
                points.append(neighbor)
    return space.feasible(np.array(points), centre.row)


def _descended(
    surface: Surface, space: Space, start: Candidate, is_free: NDArray[np.bool_]
) -> Candidate:
    """Return the feasible point nearest to a local minimum in the free numeric settings."""
    free = np.flatnonzero(is_free)
    if not free.size:
        return start
    first_codes = start.point[free]
    directions = np.eye(start.point.size)[free]
    stencil = _DIFFERENCE_STEP * np.vstack([np.zeros(start.point.size), directions, -directions])

    def point_at(codes: Array) -> Array:
        return start.point + (codes - first_codes) @ directions

    def value_and_gradient(codes: Array) -> tuple[float, Array]:
        values = surface.mean(point_at(codes) + stencil)
        ahead, behind = values[1:].reshape(2, -1)
        return values[0], (ahead - behind) / (2 * _DIFFERENCE_STEP)

    result = minimize(
        value_and_gradient,
        first_codes,
        jac=True,
        bounds=Bounds(space.lower[free], space.upper[free]),
        constraints=[_same_total(space, free, first_codes)] if space.is_share[free].any() else (),
        tol=_DESCENT_TOLERANCE,
        options={"maxiter": _MAX_DESCENT_STEPS},
    )
    return lowest_among(surface, space.feasible(point_at(result.x)[None], start.row), start.row)


def _same_total(space: Space, free: NDArray[np.intp], codes: Array) -> LinearConstraint:
    """Return the constraint on codes under which the free shares of a mixture keep their sum."""
    widths = (space.is_share * [axis.width for axis in space.axes.values()])[free]
    coefficients = widths / widths.max()
    level = coefficients @ codes
    return LinearConstraint(coefficients, level, level)
