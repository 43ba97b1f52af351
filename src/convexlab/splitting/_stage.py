"""A stage of `minimize_composite`: the loop of `_halpern.py`, in coordinates that suit the problem.

A stage works on offsets from an origin. Once that is near the solution, a large level in the data
has gone from the arithmetic, and from the sizes by which the loop balances its steps.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator

from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON, ROUNDING
from convexlab.splitting import _halpern as halpern
from convexlab.splitting._equilibration import SquaredScales, first_balance
from convexlab.splitting._matrix import as_matrix, scaled_operator, squared_norm
from convexlab.splitting._optimality import Point
from convexlab.splitting._separable import Terms
from convexlab.splitting._side import Side
from convexlab.splitting.norm import norm_from_above

# The method needs tau sigma |A|^2 < 1 strictly, and the norm of a small A is computed exactly.
_NORM_MARGIN = 1.01

# The origin moves once the offset from it is this many times the detail of the solution.
_LEVEL_TO_REMOVE = 1e3

# Until a stage has settled, a detail counts only if the moves are this small a share of it. A
# misfit that is about as large as the moves may be on its way to zero.
_MOVE_OF_DETAIL = 0.01

# A stage need not resolve x more finely than this many units in the last place of its origin, and
# cannot resolve it beyond the second if a user's prox rounds there.
_LAST_PLACES = 0.01
_NOISY_LAST_PLACES = 2.0


class Problem(NamedTuple):
    """min f(x) + g(A x), with the scales that equilibrate A."""

    f: Side
    g: Side
    A: Any
    scales: SquaredScales


class ScaledStage:
    """Steps with a length for each coordinate, on the offset from `origin`.

    `moving` may give a better conditioned problem, whose A acts alike on every possible offset.
    """

    first_look = 200  # the steps before the run looks at it, which most easy problems do not need
    ends_when_settled = True  # a small relative move calls for a look too

    def __init__(
        self, problem: Problem, start: Point, origin: Array, moving: Problem | None = None
    ) -> None:
        f, g, A, scales = moving or problem
        self.problem = problem
        self.origin = origin
        self._origin_image = problem.A @ origin if origin.any() else np.zeros(A.shape[0])
        # A prox that is not built in rounds at the origin's level, so the move may never settle.
        self.may_not_settle = bool(origin.any()) and (f.terms is None or g.terms is None)
        f_terms = f.terms_from(origin)
        g_terms = g.terms_from(self._origin_image)
        if f_terms is None or g_terms is None or isinstance(A, LinearOperator):
            loop = python_loop(A, f.prox_from(origin), g.prox_from(self._origin_image), scales)
        else:
            loop = compiled_loop(A, f_terms, g_terms, scales)

        balance = first_balance(f_terms, g_terms, scales)
        tau = scales.columns / (loop.norm * balance)
        sigma = scales.rows * balance / loop.norm
        offset = start.x - origin
        self.state = halpern.first_state(offset, start.y, A @ offset, tau, sigma)
        self.advance = partial(loop.advance, self.state)

    def x(self) -> Array:
        return self.problem.f.last_prox_point(self.origin, self.state.primal.next_x)

    def z(self) -> Array:
        return self.problem.g.last_prox_point(self._origin_image, self.state.dual.z)

    def point(self) -> Point:
        """Return T(w), whose x and z lie in the functions' domains, unlike those of w itself."""
        return Point(self.x(), self.z(), self.state.dual.next_y.copy())

    def steps(self) -> tuple[float, float]:
        """Return the longest steps of the prox of f and of g."""
        return self.state.primal.step.max(), self.state.dual.step.max()

    def largest_entries(self) -> tuple[float, float]:
        """Return bounds on the entries that x and y have had, from the size of (x, y)."""
        primal, dual, progress = self.state
        squared_size = progress["largest_squared_size"]
        return np.sqrt(squared_size * primal.step.max()), np.sqrt(squared_size / dual.step.min())

    def keep_within_reach(self, goal: float) -> None:
        """Take moves relative to a size at which the origin's last places meet this `goal`."""
        places = _NOISY_LAST_PLACES if self.may_not_settle else _LAST_PLACES
        least = places * EPSILON * self.origin / goal
        self.state.progress["largest_squared_size"] = least**2 @ (1 / self.state.primal.step)

    def needs_new_origin(self, level_of_point: Callable[[], float], has_settled: bool) -> bool:
        """Say whether the offset from the origin is far larger than the solution's detail."""
        share = self._share_of_offset()
        if share > _LEVEL_TO_REMOVE:  # x has left the origin far behind
            return True
        move = float(self.state.progress["relative_move"])
        largest_level = np.inf if has_settled or not move else _MOVE_OF_DETAIL / move
        if share <= ROUNDING * _LEVEL_TO_REMOVE or largest_level <= _LEVEL_TO_REMOVE:
            return False
        return _LEVEL_TO_REMOVE < share * level_of_point() < largest_level

    def _share_of_offset(self) -> float:
        """Return the size of the offset over that of x, in equilibrated units."""
        units = np.sqrt(self.problem.scales.columns)
        offset = np.abs(self.state.primal.next_x / units).max()
        size = np.abs(self.x() / units).max()
        return offset / max(size, ROUNDING * offset) if offset else 0.0


class Loop(NamedTuple):
    """The loop of `_halpern.py` for one matrix and two functions."""

    advance: Callable[[halpern.State, int, float], None]
    norm: float  # of the equilibrated A, or 1 if A is zero


def compiled_loop(A: Any, f_terms: Terms, g_terms: Terms, scales: SquaredScales) -> Loop:
    """Return the loop for a matrix and separable built-in functions."""
    matrix = as_matrix(A)
    norm = np.sqrt(squared_norm(matrix, scales.columns, scales.rows))
    return Loop(partial(halpern.advance_compiled, matrix, f_terms, g_terms), norm or 1.0)


def python_loop(A: Any, prox_f: halpern.Prox, prox_g: halpern.Prox, scales: SquaredScales) -> Loop:
    """Return the loop for any A and any functions."""
    equilibrated = scaled_operator(A, np.sqrt(scales.rows), np.sqrt(scales.columns))
    norm = _NORM_MARGIN * norm_from_above(equilibrated)
    return Loop(partial(halpern.advance, A, prox_f, prox_g), norm or 1.0)
