"""Step rules. A plain number is a constant step, and any function of n is a schedule."""

from collections.abc import Callable
from dataclasses import dataclass

from convexlab.core import checks
from convexlab.core.checks import Array

Schedule = float | Callable[[int], float]

# The trials of one Armijo search. That many halvings shrink a step by 1e18, below rounding.
MAX_BACKTRACKS = 60


@dataclass(frozen=True)
class Diminishing:
    """The schedule ``initial / (n + 1) ** power`` of the paper's footnote 7.

    Its steps tend to zero and have an infinite sum, as Theorem 3.1 (ii) requires. Call it with the
    number n of an iteration, counted from 0, to get that iteration's step.

    Parameters
    ----------
    initial : float
        The first step, which must be positive.
    power : float
        How fast the steps fall, with ``0 < power <= 1``.

    Examples
    --------
    >>> from convexlab.fixed_point import Diminishing
    >>> step = Diminishing(initial=2.0)
    >>> [step(n) for n in (0, 1, 3)]
    [2.0, 1.0, 0.5]
    """

    initial: float = 1.0
    power: float = 1.0

    def __post_init__(self) -> None:
        checks.positive("initial", self.initial)
        if checks.positive("power", self.power) > 1:
            raise ValueError(f"power must be at most 1, got {self.power}")

    def __call__(self, n: int) -> float:
        """Return the step of iteration `n`."""
        return self.initial / (n + 1) ** self.power


@dataclass(frozen=True)
class Armijo:
    """Backtracking on the term that `incremental_subgradient` is visiting.

    It takes the first step t for which ``f(x - t * g) <= f(x) - decrease * t * (g @ g)``, where g
    is the subgradient. The paper's theorem does not cover these steps, and they can stall at a
    kink or between terms that disagree.

    Parameters
    ----------
    initial : float
        The positive step that each search tries first.
    shrink : float
        The factor in (0, 1) by which a rejected step is multiplied.
    decrease : float
        The share in (0, 1) of the first-order decrease that a step must achieve.

    Examples
    --------
    >>> import numpy as np
    >>> from convexlab.fixed_point import Armijo
    >>> x = np.array([1.0, -2.0])
    >>> Armijo().search(lambda x: x @ x, x, gradient=2 * x)
    0.5
    """

    initial: float = 1.0
    shrink: float = 0.5
    decrease: float = 1e-4

    def __post_init__(self) -> None:
        checks.positive("initial", self.initial)
        checks.fraction("shrink", self.shrink)
        checks.fraction("decrease", self.decrease)

    def search(self, fun: Callable[[Array], float], x: Array, gradient: Array) -> float:
        """Return the first step against `gradient` that lowers `fun` by enough.

        Parameters
        ----------
        fun : callable
            The function to lower.
        x : ndarray, shape (n,)
            The point from which to step.
        gradient : ndarray, shape (n,)
            A subgradient of `fun` at `x`.

        Returns
        -------
        float
            The step. It is 0 if none descends, as can happen along a subgradient.
        """
        value = fun(x)
        rate = gradient @ gradient
        step = self.initial
        for _ in range(MAX_BACKTRACKS):
            if fun(x - step * gradient) <= value - self.decrease * step * rate:
                return step
            step *= self.shrink
        return 0.0


# The solvers' default, 1 / (n + 1).
HARMONIC = Diminishing()


def step_at(schedule: Schedule, n: int) -> float:
    """Return the step of iteration n, or raise a ValueError if it is not positive."""
    return checks.positive("step", schedule(n) if callable(schedule) else schedule)
