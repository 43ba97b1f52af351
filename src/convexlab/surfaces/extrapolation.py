"""Whether a point lies outside the sampled region, and the best point inside it.

The sampled region of a case is the convex hull of its runs.
"""

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.frank_wolfe.hull import distance_to_hull
from convexlab.surfaces.search import Candidate, lowest, lowest_among
from convexlab.surfaces.space import CODE_TOLERANCE, Space
from convexlab.surfaces.surface import Surface

# A point within this many standard deviations of the hull counts as inside: a minimum on the
# hull's face is found only approximately.
_HULL_TOLERANCE = 1e-4

# A setting whose codes deviate by less was never varied, and its distances stay in codes.
_MIN_DEVIATION = 1e-12

# The search inside looks at the runs nearest to the unrestricted minimum, and at about so many
# of the others. More of them would cost time for a slightly better point.
_NEAREST_RUNS = 200
_OTHER_RUNS = 1000

# Its steps go a share of the way to a run, from long ones that explore to short ones that polish.
_STEP_SHARES = np.geomspace(0.5, 0.01, 20)


def distance_outside(space: Space, candidate: Candidate) -> float:
    """Return the distance from the sampled region, in standard deviations of each setting."""
    if not space.size:
        return 0.0
    deviations = space.points[:, : space.size].std(axis=0)
    units = np.where(deviations > _MIN_DEVIATION, deviations, 1.0)
    runs = space.points_of_case(candidate.row)[:, : space.size]
    distance = distance_to_hull(runs / units, candidate.point[: space.size] / units)
    return distance if distance > _HULL_TOLERANCE else 0.0


def lowest_inside(surface: Surface, space: Space, outside: Candidate) -> Candidate | None:
    """Return a low point of the sampled region, or None if no run is within the bounds.

    It starts at the lowest run and only steps towards other runs, so it stays in their hull.
    """
    rows = _runs_to_try(space, outside.point)
    if not rows.size:
        return None
    values = surface.mean(space.points[rows])
    row = int(rows[values.argmin()])
    rows_of_case = rows[space.case_of[rows] == space.case_of[row]]
    targets = space.points[rows_of_case[:_NEAREST_RUNS]]

    current = Candidate(float(values.min()), space.points[row], row)
    best_inside = current
    for share in _STEP_SHARES:
        steps = space.feasible(current.point + share * (targets - current.point), row)
        current = lowest([current, lowest_among(surface, steps, row)])
        if not distance_outside(space, current):  # rounding to whole numbers can leave the hull
            best_inside = current
    return best_inside


def _runs_to_try(space: Space, point: Array) -> NDArray[np.intp]:
    """Return runs within the bounds: those nearest to the point, and a sample of the others."""
    codes = space.points[:, : space.size]
    is_within = (space.lower - CODE_TOLERANCE <= codes) & (codes <= space.upper + CODE_TOLERANCE)
    rows = np.flatnonzero((is_within | ~space.applies).all(axis=1))

    squared_distances = ((space.points[rows] - point) ** 2).sum(axis=1)
    rows = rows[np.argsort(squared_distances)]
    stride = max(rows.size // _OTHER_RUNS, 1)
    return np.concatenate([rows[:_NEAREST_RUNS], rows[_NEAREST_RUNS::stride]])
