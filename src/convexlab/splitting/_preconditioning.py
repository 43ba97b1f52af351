"""Which coordinates the next stage of `minimize_composite` works in."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from convexlab.core.checks import Array
from convexlab.splitting._conditioning import collinearity
from convexlab.splitting._equilibration import squared_scales
from convexlab.splitting._functions import Simplex
from convexlab.splitting._matrix import MAX_DENSE_ENTRIES, dense
from convexlab.splitting._optimality import Point
from convexlab.splitting._stage import Problem, ScaledStage
from convexlab.splitting._whitened_stage import WhitenedStage, first_whitened_stage

Stage = ScaledStage | WhitenedStage

# Scaled steps take thousands of iterations from this collinearity on, and from the second on they
# are not worth waiting for.
_POOR_COLLINEARITY = 100.0
_SEVERE_COLLINEARITY = 1e3

# A whitened run takes about this many steps, and its factorisations cost as much as the second
# number of steps for each column.
_WHITENED_RUN_STEPS = 150
_FACTORISATION_STEPS = 5

# Beyond this many columns, the factorisation for each whitened stage takes seconds.
_MAX_WHITENED_COLUMNS = 1500

# Columns share a level if centring the rows leaves at most this share of the matrix.
_SHARE_BESIDE_A_LEVEL = 0.1


class Preconditioner:
    """Chooses the stage that follows a scaled one, and keeps what it has learnt about A."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._centred: Problem | None = None
        self._has_changed_basis = False

    def collinearity(self) -> float:
        """Return that of A's columns: a cheap estimate, until the basis changes because of it.

        From then on it is the exact value, which tightens the test of success as well.
        """
        return self._exact_collinearity if self._has_changed_basis else self._cheap_collinearity

    def successor(
        self, point: Point, best_point: Callable[[], Point], nit: int, needs_new_origin: bool
    ) -> Stage | None:
        """Return the stage to go on with after `nit` steps, or None if the present one will do."""
        if not self._has_changed_basis and self._should_change_basis(nit):
            self._has_changed_basis = True
            self._centred = self._with_rows_centred()
            if self._centred is None:
                problem = self._problem._replace(A=self._dense)
                return first_whitened_stage(problem, best_point(), self.collinearity())
        elif not needs_new_origin:
            return None
        return ScaledStage(self._problem, point, point.x, self._centred)

    def _should_change_basis(self, nit: int) -> bool:
        """Say whether the columns are nearly dependent, and whitening is worth its cost.

        Unless that is severe, scaled steps first get as much work as a whitened run would take.
        """
        A = self._problem.A
        rows, columns = A.shape
        whitened_entries = (rows + columns) * columns
        if columns > _MAX_WHITENED_COLUMNS or whitened_entries > MAX_DENSE_ENTRIES:
            return False
        if self._cheap_collinearity > _SEVERE_COLLINEARITY:
            return True
        entries = A.nnz if sparse.issparse(A) else rows * columns
        work = nit * (entries + rows + columns)
        if work < (_WHITENED_RUN_STEPS + _FACTORISATION_STEPS * columns) * whitened_entries:
            return False
        return self._exact_collinearity > _POOR_COLLINEARITY

    def _with_rows_centred(self) -> Problem | None:
        """Return the problem with each row centred, if x lies on a simplex and a level then goes.

        Offsets within a simplex sum to zero, so they do not see what all columns share.
        """
        f, g, _, _ = self._problem
        if type(f.function) is not Simplex:
            return None
        centred = self._dense - self._dense.mean(axis=1, keepdims=True)
        if np.linalg.norm(centred) > _SHARE_BESIDE_A_LEVEL * np.linalg.norm(self._dense):
            return None
        return Problem(f, g, centred, squared_scales(centred, None, g.terms))

    @cached_property
    def _dense(self) -> Array:
        return dense(self._problem.A)

    @cached_property
    def _exact_collinearity(self) -> float:
        _, g, _, scales = self._problem
        return collinearity(self._dense, g.function, scales.rows, is_thorough=True)

    @cached_property
    def _cheap_collinearity(self) -> float:
        _, g, A, scales = self._problem
        return collinearity(A, g.function, scales.rows, is_thorough=False)
