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
from convexlab.core.rounding import ROUNDING
from convexlab.splitting import _halpern as halpern
from convexlab.splitting._equilibration import SquaredScales, first_balance, squared_scales
from convexlab.splitting._functions import Simplex
from convexlab.splitting._matrix import as_matrix, squared_norm
from convexlab.splitting._optimality import Point
from convexlab.splitting._separable import Terms
from convexlab.splitting._side import Side
from convexlab.splitting.norm import norm_from_above

# The method needs tau sigma |A|^2 < 1 strictly, and the norm of a small A is computed exactly.
_NORM_MARGIN = 1.01

# Columns share a level if centring the rows leaves at most this share of the matrix.
_SHARE_BESIDE_A_LEVEL = 0.1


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

    def __init__(
        self, problem: Problem, start: Point, origin: Array, moving: Problem | None = None
    ) -> None:
        f, g, A, scales = moving or problem
        self.problem = problem
        self.origin = origin
        self._origin_image = problem.A @ origin if origin.any() else np.zeros(A.shape[0])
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
        self.advance = loop.bound_to(self.state)

    def x(self) -> Array:
        return self.problem.f.point_at(self.origin, self.state.primal.next_x)

    def z(self) -> Array:
        return self.problem.g.point_at(self._origin_image, self.state.dual.z)

    def point(self) -> Point:
        """Return T(w), whose x and z lie in the functions' domains, unlike those of w itself."""
        return Point(self.x(), self.z(), self.state.dual.next_y.copy())

    def steps(self) -> tuple[float, float]:
        """Return the longest steps of the prox of f and of g."""
        return self.state.primal.step.max(), self.state.dual.step.max()

    def share_of_offset(self) -> float:
        """Return the size of the offset over that of x, in equilibrated units."""
        units = np.sqrt(self.problem.scales.columns)
        offset = np.abs(self.state.primal.next_x / units).max()
        size = np.abs(self.x() / units).max()
        return offset / max(size, ROUNDING * offset) if offset else 0.0


def without_shared_level(problem: Problem, matrix: Array) -> Problem | None:
    """Return the problem with each row centred, if x lies on a simplex and that removes a level.

    Offsets within a simplex sum to zero, so they do not see what all columns share.
    """
    if type(problem.f.function) is not Simplex:
        return None
    centred = matrix - matrix.mean(axis=1, keepdims=True)
    if np.linalg.norm(centred) > _SHARE_BESIDE_A_LEVEL * np.linalg.norm(matrix):
        return None
    return problem._replace(A=centred, scales=squared_scales(centred, None, problem.g.terms))


class Loop(NamedTuple):
    """The loop of `_halpern.py` for one matrix and two functions."""

    advance: Callable[[halpern.State, int, float], None]
    norm: float  # of the equilibrated A, or 1 if A is zero

    def bound_to(self, state: halpern.State) -> Callable[[int, float], None]:
        return partial(self.advance, state)


def compiled_loop(A: Any, f_terms: Terms, g_terms: Terms, scales: SquaredScales) -> Loop:
    """Return the loop for a matrix and separable built-in functions."""
    matrix = as_matrix(A)
    norm = np.sqrt(squared_norm(matrix, scales.columns, scales.rows))
    return Loop(partial(halpern.advance_compiled, matrix, f_terms, g_terms), norm or 1.0)


def python_loop(A: Any, prox_f: halpern.Prox, prox_g: halpern.Prox, scales: SquaredScales) -> Loop:
    """Return the loop for any A and any functions."""
    columns = np.sqrt(scales.columns)
    rows = np.sqrt(scales.rows)
    transposed = A.T
    equilibrated = LinearOperator(
        A.shape,
        matvec=lambda v: rows * (A @ (columns * v)),
        rmatvec=lambda v: columns * (transposed @ (rows * v)),
        dtype=float,
    )
    norm = _NORM_MARGIN * norm_from_above(equilibrated)
    return Loop(partial(halpern.advance, A, prox_f, prox_g), norm or 1.0)
