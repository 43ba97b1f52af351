"""Candidates for the answer under limits, each better than the last as a rule.

A factor model goes into the prox whole, and the proximal point method needs few rounds. Any other
Q gets Barzilai-Borwein steps, and is cut into factors only if those are slow. `exchange_blocks`
finishes both.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from convexlab.core.checks import Array
from convexlab.simplex._conflict import is_proof, least_conflict
from convexlab.simplex._hessian import FactorHessian, Hessian, NegativeCurvatureError
from convexlab.simplex._qp.blocks import exchange_blocks
from convexlab.simplex._qp.feasible import made_feasible
from convexlab.simplex._qp.limited_prox import Prox, limited_prox
from convexlab.simplex._qp.limits import Limits
from convexlab.simplex._qp.spectral import LARGEST_EXPANDED

_NEWTON_STEPS, _ROUNDS, _WILD = 40, 60, 20.0
_DUE = (20, 40, 80, 160)  # gradient steps after which a finish is tried, however rough the face
_FIRST_PULL, _LEAST_PULL, _FIRST_DAMPING = 1e-2, 1e-9, 1e-2
_SAMPLE = 100
Candidate = tuple[Array, Array]


class Conflict(Exception):
    """Its argument lists the limits, counted from the first after the budget."""


class LimitedSearch:
    """`nit` counts all steps. The caller lowers `target`, a gain that is not worth a move."""

    def __init__(
        self,
        hessian: Hessian,
        diagonal: Array,
        q: Array,
        pieces: tuple[Array, Array],
        limits: Limits,
        max_iter: int,
        is_convex: bool,
    ) -> None:
        self._hessian, self._q, self._pieces, self._limits = hessian, q, pieces, limits
        self.typical_price = _typical_price(diagonal, q, pieces[1])
        self._metric = diagonal + self.typical_price
        sample = _sample(q.size)
        squares = np.minimum(limits.matrix[sample] ** 2, 1.0)
        steps = q.size / len(squares) / self._metric[sample]
        self._reach = np.maximum(steps @ squares, steps.mean() * len(steps) / q.size)
        self._multipliers, self._damping = np.zeros(limits.low.size), _FIRST_DAMPING
        self._next_look = 2 * _NEWTON_STEPS
        self.nit, self.target, self.max_iter, self._is_convex = 0, 0.0, max_iter, is_convex

    def candidates(self, x: Array, is_warm: bool) -> Iterator[Candidate]:
        if is_warm:
            yield from self._finished(x)
        hessian = self._hessian
        if not isinstance(hessian, FactorHessian):
            for candidate in self._gradient_steps(x):
                yield candidate
            x, hessian = candidate[0], hessian.as_factors()
        yield from self._proximal_points(hessian, x)

    def _finished(self, x: Array, is_rough: bool = False) -> Iterator[Candidate]:
        start = x, self._hessian.times(x) + self._q, self._multipliers
        problem = self._hessian, self._metric, self._pieces, self._limits
        try:
            finish = exchange_blocks(
                *problem, start, self.target, self.max_iter - self.nit, is_rough
            )
        except NegativeCurvatureError:
            if self._is_convex:
                return
            raise
        self.nit += finish.rounds
        if finish.is_optimal:
            yield finish.x, finish.multipliers

    def _prox(
        self, prox: Prox, limits: Limits, multipliers: Array, accuracy: float
    ) -> tuple[Array, bool]:
        factors, x = multipliers.size - self._multipliers.size, np.empty(self._q.size)
        reach = np.concatenate([np.zeros(factors), self._reach])
        limit = max(min(_NEWTON_STEPS, self.max_iter - self.nit), 1)
        found, taken, self._damping = limited_prox(
            prox, limits, factors, reach, self._damping, accuracy, limit, multipliers, x
        )
        self.nit += max(taken, 1)
        self._multipliers = multipliers[factors:]
        if not found or self._next_look <= self.nit:
            self._look_for_a_conflict(made_feasible(x, *self._pieces))
        return x, found

    def _look_for_a_conflict(self, x: Array) -> None:
        knots, slopes = self._pieces
        nearest = Prox(x, np.zeros(x.size), 1 / self._metric, knots, np.zeros(slopes.shape))

        def search(limits: Limits) -> Array:
            found, spare = np.zeros(self._multipliers.size), np.empty(x.size)
            limited_prox(
                nearest, limits, 0, self._reach, _FIRST_DAMPING, 0.0, _NEWTON_STEPS, found, spare
            )
            return found

        proof = self._multipliers
        if self._next_look <= self.nit and not is_proof(self._limits, knots, x, proof):
            # Beside the objective, a narrow conflict hardly moves the multipliers.
            proof, self._next_look = search(self._limits), 3 * self.nit
        if is_proof(self._limits, knots, x, proof):
            raise Conflict(least_conflict(self._limits, knots, x, proof, search))

    def _proximal_points(self, hessian: FactorHessian, x: Array) -> Iterator[Candidate]:
        loadings, specific, limits = hessian.loadings, hessian.specific, self._limits
        nothing = np.zeros(loadings.shape[1])
        joined = limits._replace(
            matrix=np.hstack([loadings, limits.matrix]),
            low=np.concatenate([nothing, limits.low]),
            high=np.concatenate([nothing, limits.high]),
        )
        multipliers, pull = np.concatenate([x @ loadings, self._multipliers]), _FIRST_PULL
        if not multipliers[nothing.size :].any():
            some = _sample(x.size)
            slopes = loadings[some] @ multipliers[: nothing.size] + (specific * x + self._q)[some]
            slopes.sort()
            multipliers[nothing.size] = -slopes[slopes.size // 2]
            if limits.high[-1] < np.inf:  # about the least charge at which no trade pays
                multipliers[-1] = (slopes[-1] - slopes[0]) / 2
        for _ in range(_ROUNDS):
            curvature = np.maximum(specific, pull * self._metric)
            is_exact = bool((curvature == specific).all())
            prox = Prox(x, self._q + specific * x, 1 / curvature, *self._pieces)
            x, found = self._prox(prox, joined, multipliers, 0.0 if is_exact else 1e-3)
            if found and not is_exact:
                yield from self._finished(x)
            yield x, self._multipliers.copy()
            if found and is_exact:
                yield from self._finished(x)
            pull = max(pull / 10, _LEAST_PULL) if found else pull

    def _gradient_steps(self, x: Array) -> Iterator[Candidate]:
        """They need no safeguard of their own, since the proximal point method follows."""
        hessian, metric, knots = self._hessian, self._metric, self._pieces[0]
        gradient, step, short_steps = hessian.times(x) + self._q, 1.0, deque[float](maxlen=3)
        face, tried = np.full(x.size, -1), 0
        limit = _DUE[-1] if x.size <= LARGEST_EXPANDED else self.max_iter
        for k in range(1, limit + 1):
            prox = Prox(x, gradient, step / metric, *self._pieces)
            moved = self._prox(prox, self._limits, self._multipliers, 1e-4)[0]
            direction = moved - x
            change, length = hessian.times(direction), metric @ direction**2
            if (curvature := direction @ change) < -1e-9 * length and not self._is_convex:
                raise NegativeCurvatureError
            overshoot = step * curvature / (length or 1.0)
            share = 1.0 if k == 1 or overshoot <= _WILD else 1 / overshoot
            x, gradient = moved if share == 1 else x + share * direction, gradient + share * change
            previous, face = face, (moved >= knots).sum(axis=0) + (moved > knots).sum(axis=0)
            is_steady = (face != previous).sum() <= x.size // 100
            is_due = k in _DUE or k % _DUE[-1] == 0 or self.nit >= self.max_iter
            if is_due or (is_steady and k >= 2 * tried):
                tried = k
                yield from self._finished(moved, is_rough=is_due)
                yield moved, self._multipliers.copy()
            step = _next_step(step, direction, change, metric, short_steps)


def _next_step(
    step: float, move: Array, change: Array, metric: Array, short_steps: deque[float]
) -> float:
    """The long Barzilai-Borwein step, or the shortest of late where the two differ much."""
    length, curvature, free = float(metric @ move**2), float(move @ change), (move != 0) / metric
    if not curvature > 1e-8 * length:
        return min(10 * step, 1e8)
    bend, long_step = float(free @ (change - free @ change / free.sum()) ** 2), length / curvature
    short_steps.append(min(curvature / bend, long_step) if bend else long_step)
    return min(short_steps) if short_steps[-1] < 0.5 * long_step else long_step


def _sample(n: int) -> slice:
    return slice(None, None, max(n // _SAMPLE, 1))


def _typical_price(diagonal: Array, q: Array, slopes: Array) -> float:
    """A curvature for coordinates that have little. No single entry sways it."""
    some = _sample(q.size)
    spread = np.abs(q[some] - np.sort(q[some])[q[some].size // 2])
    sizes = np.sort(spread + slopes[-1, some] - slopes[0, some] + 1e-3 * diagonal[some])
    sizes = sizes[sizes > 0]
    return float(sizes[(sizes.size - 1) // 2]) if sizes.size else float(diagonal.max()) or 1.0
