"""A stage of `minimize_composite` for nearly dependent columns, such as dates beside ones."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.core.rounding import ROUNDING
from convexlab.splitting import _halpern as halpern
from convexlab.splitting import _whitening as whitening
from convexlab.splitting._equilibration import SquaredScales, first_balance
from convexlab.splitting._functions import Box
from convexlab.splitting._optimality import Point, term_sizes
from convexlab.splitting._separable import Terms, terms_of
from convexlab.splitting._stage import Problem, compiled_loop, python_loop

# A primal change counts as at least this many times the rounding of its entry. Else the penalties
# would rise on noise, and pass it on to the multiplier.
_LEAST_CHANGE = 10.0

# Rounds that take the multiplier into the null space of K'. Each leaves the error of K's rounding.
_PROJECTIONS = 3

# A stage has this many steps and a share of all whitened steps before it, so that the penalties
# change ever more rarely.
_STAGE_STEPS = 30
_SHARE_OF_EARLIER_STEPS = 0.1


class Penalties(NamedTuple):
    """The penalties of a whitened stage."""

    common: Array  # of the rows
    factors: Array  # of each row on its common penalty
    of_x: Array


class WhitenedStage:
    """Steps in a basis that parts nearly dependent columns, which no scaling can do.

    Both functions move to the dual side, as one function of (A x, x). With a penalty for each of
    those entries, x = origin + B u, where the weighted columns of K = (A B, B) are orthonormal. The
    steps on u are then those of ADMM with exact solves.
    """

    # The run checks the point after a fixed number of steps, whatever the moves.
    ends_when_settled = False
    may_not_settle = True

    def __init__(
        self,
        problem: Problem,
        origin: Array,
        start: Point,
        slope: Array,
        parts: Penalties,
        earlier_steps: int = 0,
    ) -> None:
        self.first_look = _STAGE_STEPS + int(_SHARE_OF_EARLIER_STEPS * earlier_steps)
        self._earlier_steps = earlier_steps
        f, g, A, _ = problem
        rows, columns = A.shape
        self.problem = problem
        self.origin = origin
        self._origin_image = A @ origin
        penalties = np.concatenate([parts.common * parts.factors, parts.of_x])
        self._parts = parts
        self._penalties = penalties
        self._first_multiplier = np.concatenate([start.y, slope])
        self._first_offset = np.concatenate([start.z - self._origin_image, start.x - origin])
        self._K = whitening.whitened(A, penalties)

        scales = SquaredScales(np.ones(columns), penalties)
        self._f_terms = f.terms_from(self.origin)
        g_terms = g.terms_from(self._origin_image)
        if self._f_terms is None or g_terms is None:
            both = partial(
                _stacked_prox, g.prox_from(self._origin_image), f.prox_from(self.origin), rows
            )
            loop = python_loop(self._K, lambda u, _: u, both, scales)
        else:
            free = terms_of(Box(-np.inf, np.inf), columns)
            assert free is not None
            stacked = Terms(*np.hstack([g_terms, self._f_terms]))
            loop = compiled_loop(self._K, free, stacked, scales)

        self.state = halpern.first_state(
            x=np.zeros(columns),
            y=self._first_multiplier,
            image=np.zeros(rows + columns),
            tau=scales.columns / loop.norm,
            sigma=penalties / loop.norm,
            rebalances=False,
        )
        self.advance = partial(loop.advance, self.state)
        self._of_z = slice(rows)
        self._of_x = slice(rows, None)

    def x(self) -> Array:
        offset = self.state.dual.z[self._of_x]
        if self._f_terms is not None:
            # Away from kinks, B u is the better x: a long step has put its rounding into the prox.
            offset = np.where(self._is_active(), offset, self.state.dual.next_image[self._of_x])
        return self.problem.f.last_prox_point(self.origin, offset)

    def z(self) -> Array:
        return self.problem.g.last_prox_point(self._origin_image, self.state.dual.z[self._of_z])

    def point(self) -> Point:
        """Return the latest point, with a multiplier that balances the slope of f to rounding."""
        multiplier = self.state.dual.next_y.copy()
        penalties = np.where(multiplier != 0, self._penalties, 0.0)
        for _ in range(_PROJECTIONS):
            multiplier -= penalties * (self._K @ (self._K.T @ multiplier))
        return Point(self.x(), self.z(), multiplier[self._of_z])

    def steps(self) -> tuple[float, float]:
        """Return the longest steps of the prox of f and of g."""
        steps = self.state.dual.step
        return steps[self._of_x].max(), steps[self._of_z].max()

    def largest_entries(self) -> tuple[float, float]:
        """Return what the size of (u, y) says of the entries: nothing of x, and a bound on y."""
        _, dual, progress = self.state
        return 0.0, np.sqrt(progress["largest_squared_size"] / dual.step.min())

    def needs_new_origin(self, level_of_point: Callable[[], float], has_settled: bool) -> bool:
        """Say no, since every successor has a new origin anyway."""
        return False

    def successor(self, misfit: Array, collinearity: float) -> "WhitenedStage":
        """Return a stage from the latest point, with penalties nearer to the curvatures met.

        `misfit` is the distance of each entry of z from the minimiser of g.
        """
        f, _, A, scales = self.problem
        dual = self.state.dual
        start = Point(self.x(), self.z(), dual.next_y[self._of_z])
        sizes = np.concatenate([term_sizes(A, start.x), np.abs(start.x)])
        changes = whitening.Changes(
            primal=np.abs(dual.z - self._first_offset) + _LEAST_CHANGE * ROUNDING * sizes,
            dual=np.abs(dual.next_y - self._first_multiplier),
        )
        common, factors = self._revised_rows(changes, misfit, collinearity)

        x_penalties = self._parts.of_x
        curvatures = whitening.curvatures(A, common, scales.columns)
        least = whitening.least_penalties(curvatures, collinearity)
        if f.terms is None:
            factor = whitening.common_factor(x_penalties, changes.of(self._of_x))
            x_penalties = np.maximum(factor * x_penalties, least.min())
        else:
            weighted = np.sqrt(common * factors)[:, None] * A
            x_penalties = whitening.penalties_of_x(
                weighted, f.terms, self._is_active(), x_penalties, least
            )

        # B u is the origin, since x may rest on a bound that the other entries have yet to follow.
        origin = self.origin + dual.next_image[self._of_x]
        penalties = Penalties(common, factors, x_penalties)
        steps = self._earlier_steps + self.first_look
        return WhitenedStage(self.problem, origin, start, dual.next_y[self._of_x], penalties, steps)

    def _revised_rows(
        self, changes: whitening.Changes, misfit: Array, collinearity: float
    ) -> tuple[Array, Array]:
        """Return the rows' next common penalties, and each row's factor on them."""
        terms = self.problem.g.terms
        common, factors, _ = self._parts
        # A square's own curvature is its best penalty, and sets the scale for the other rows.
        if terms is None or not terms.square_weight.any():
            factor = whitening.factor_by_misfit(common, self.state.dual.next_y[self._of_z], misfit)
            common = common * (factor or whitening.common_factor(self._penalties, changes))
        if terms is not None:
            wanted = whitening.own_factors(common * factors, changes.of(self._of_z))
            leverages = (self._penalties * (self._K**2).sum(axis=1))[self._of_z]
            factors = whitening.revised_row_factors(terms, factors, wanted, leverages, collinearity)
        return common, factors

    def _is_active(self) -> NDArray[np.bool_]:
        """Say which entries of x are active: on a kink or a bound of a separable f."""
        terms = self._f_terms
        assert terms is not None
        offset = self.state.dual.z[self._of_x]
        is_at_kink = (offset == terms.center) & (terms.l1_weight > 0)
        return is_at_kink | (offset == terms.lower) | (offset == terms.upper)


def first_whitened_stage(problem: Problem, start: Point, collinearity: float) -> WhitenedStage:
    """Return a stage that takes every entry of x for active, unless it has a square. A is dense."""
    f, g, A, scales = problem
    rows, columns = A.shape
    common = scales.rows * first_balance(f.terms_from(start.x), g.terms_from(A @ start.x), scales)
    curvatures = whitening.curvatures(A, common, scales.columns)
    if f.terms is None:
        x_penalties = np.full(columns, curvatures.min())
    else:
        weighted = np.sqrt(common)[:, None] * A
        least = whitening.least_penalties(curvatures, collinearity)
        is_active = f.terms.square_weight == 0
        x_penalties = whitening.penalties_of_x(weighted, f.terms, is_active, curvatures, least)
    penalties = Penalties(common, np.ones(rows), x_penalties)
    return WhitenedStage(
        problem, start.x, start._replace(y=np.zeros(rows)), np.zeros(columns), penalties
    )


def _stacked_prox(
    first: halpern.Prox, second: halpern.Prox, size: int, point: Array, steps: Array
) -> Array:
    return np.concatenate([first(point[:size], steps[:size]), second(point[size:], steps[size:])])
