"""One of the two functions of `minimize_composite`, as seen from an origin that can move."""

from functools import partial
from itertools import count

import numpy as np

from convexlab.core.checks import Array
from convexlab.splitting._block import Block
from convexlab.splitting._functions import Function
from convexlab.splitting._halpern import Prox
from convexlab.splitting._separable import Terms, prox, shifted, terms_of
from convexlab.splitting.kernels import EUCLIDEAN


class Side:
    """The function of x or of z. Its `terms` are None unless it is built in and separable."""

    def __init__(self, block: Block) -> None:
        self.function = block.function
        self.terms = terms_of(block.function, block.point.size)
        self._block = block
        self._calls = count()

    def terms_from(self, origin: Array) -> Terms | None:
        """Return the terms of the function of the offset from `origin`."""
        return None if self.terms is None else shifted(self.terms, origin)

    def prox_from(self, origin: Array) -> Prox:
        """Return that function's prox. Unless it is separable, all steps must be equal."""
        if self.terms is not None:
            return partial(_separable_prox, shifted(self.terms, origin))
        if not origin.any():
            return self._prox
        return lambda offset, steps: self._prox(origin + offset, steps) - origin

    def last_prox_point(self, origin: Array, offset: Array) -> Array:
        """Return the point in the domain that the last prox gave as `offset` from `origin`.

        Their plain sum may round out of the domain. So it is clipped to a separable function's
        bounds, and for any other function the point itself was kept.
        """
        if self.terms is None:
            return self._block.point.copy()
        return np.minimum(np.maximum(origin + offset, self.terms.lower), self.terms.upper)

    def _prox(self, point: Array, steps: Array) -> Array:
        block = self._block
        if block.inexact is None:
            assert isinstance(block.function, Function)
            block.point, _ = block.function._step(EUCLIDEAN, point, steps[0])
        else:
            block.point = block.inexact.rough_step(block.point, point, steps[0], next(self._calls))
        return block.point


def _separable_prox(terms: Terms, point: Array, steps: Array) -> Array:
    moved = np.empty(point.size)
    prox(terms, point, steps, moved)
    return moved
