"""Bregman kernels phi = phi_0 + mu |.|^2 / 2, as in Step 0 of the paper.

All are separable, with a rising gradient. The solver carries the mirror point grad phi(x) beside
x, since x underflows at the edge of the kernel's zone and could not come back from there.
"""

import copy
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.splitting._roots import solve_entropy, solve_fermi_dirac


class Kernel(ABC):
    """A kernel whose zone, the open set on which it is smooth, is the box from lower to upper."""

    lower: Array = np.array(-np.inf)
    upper: Array = np.array(np.inf)

    def __init__(self, mu: float = 1.0) -> None:
        self.mu = checks.positive("mu", mu)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(mu={self.mu:g})"

    def _part(self, part: slice) -> "Kernel":
        """Return the kernel of a slice of the coordinates."""
        if self.lower.ndim == 0:
            return self
        kernel = copy.copy(self)
        kernel.lower = self.lower[part]
        kernel.upper = self.upper[part]
        return kernel

    @abstractmethod
    def _mirror(self, x: Array) -> Array:
        """Return grad phi(x), which is infinite at and beyond the edge of the zone."""

    @abstractmethod
    def _point(self, mirror: Array) -> Array:
        """Return the x whose mirror point is `mirror`."""

    @abstractmethod
    def _start(self, size: int) -> Array:
        """Return the minimiser of phi_0, or zero if there is no phi_0."""


class Euclidean(Kernel):
    """The kernel ``mu * norm(x) ** 2 / 2``, which suits every function.

    With ``mu=1`` on both sides, NPCPM is Chen and Teboulle's PCPM.

    Parameters
    ----------
    mu : float
        The positive weight of the quadratic. A larger one makes shorter moves.

    Attributes
    ----------
    mu : float
        That weight.
    lower, upper : ndarray
        The ends of the kernel's zone, which are infinite.

    Examples
    --------
    >>> from convexlab.splitting import L1, Euclidean, SquaredDistance, npcpm
    >>> npcpm(L1(1.0), SquaredDistance(20.0), [[10.0]], kernel_x=Euclidean(mu=100.0)).x.round(4)
    array([1.99])
    """

    def _mirror(self, x: Array) -> Array:
        return self.mu * x

    def _point(self, mirror: Array) -> Array:
        return mirror / self.mu

    def _start(self, size: int) -> Array:
        return np.zeros(size)


# The kernel under which a Bregman step is the ordinary prox.
EUCLIDEAN = Euclidean()


class Entropy(Kernel):
    """The kernel ``sum(x * log(x) - x) + mu * norm(x) ** 2 / 2``, for functions on ``x >= 0``.

    Parameters
    ----------
    mu : float
        The positive weight of the quadratic.

    Attributes
    ----------
    mu : float
        That weight.
    lower, upper : ndarray
        The ends of the kernel's zone, zero and infinity.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.splitting import Entropy, Simplex, SquaredDistance, npcpm
    >>> npcpm(Simplex(), SquaredDistance([1.0, 0.5]), np.eye(2), kernel_x=Entropy()).x.round(4)
    array([0.75, 0.25])
    """

    lower = np.array(0.0)

    def _mirror(self, x: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(x, 0.0)) + self.mu * x

    def _point(self, mirror: Array) -> Array:
        return solve_entropy(mirror, self.mu)

    def _start(self, size: int) -> Array:
        return np.ones(size)


class FermiDirac(Kernel):
    """The entropy of ``x - lower`` and of ``upper - x``, plus ``mu * norm(x) ** 2 / 2``.

    It suits functions whose domain lies in that box.

    Parameters
    ----------
    lower : float or array_like of shape (n,)
        The finite lower end of the box.
    upper : float or array_like of shape (n,)
        Its finite upper end, strictly above `lower`.
    mu : float
        The positive weight of the quadratic.

    Attributes
    ----------
    mu : float
        That weight.
    lower, upper : ndarray
        The ends of the kernel's zone.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.splitting import Box, FermiDirac, SquaredDistance, npcpm
    >>> g = SquaredDistance([0.5, 3.0])
    >>> npcpm(Box(0, 2), g, np.eye(2), kernel_x=FermiDirac(0, 2)).x.round(4)
    array([0.5, 2. ])
    """

    def __init__(self, lower: ArrayLike = 0.0, upper: ArrayLike = 1.0, mu: float = 1.0) -> None:
        super().__init__(mu)
        self.lower, self.upper = checks.interval(lower, upper, allow_inf=False)
        if (self.lower == self.upper).any():
            raise ValueError("lower must be below upper: the kernel's zone is the open box")

    def _mirror(self, x: Array) -> Array:
        x = np.clip(x, self.lower, self.upper)
        with np.errstate(divide="ignore"):
            return np.log(x - self.lower) - np.log(self.upper - x) + self.mu * x

    def _point(self, mirror: Array) -> Array:
        # With x = lower + width * expit(t), the two logarithms come to t.
        width = np.full(mirror.size, self.upper - self.lower)
        logit = solve_fermi_dirac(mirror - self.mu * self.lower, self.mu * width)
        return np.minimum(self.lower + width * expit(logit), self.upper)

    def _start(self, size: int) -> Array:
        return np.full(size, (self.lower + self.upper) / 2)
