"""Algorithm 1 of Yamane, Tanaka, Kobayashi and Nakata, and the Frank-Wolfe method behind it.

D. Yamane, M. Tanaka, K. Kobayashi and K. Nakata, "An inexact Frank-Wolfe method with local linear
regression for convex problems with unknown objective". The paper's problem (1) is

    minimise  f(x)  over a compact convex domain,

for a smooth convex f of which only samples y_i = f(x_i) + noise are known. Its box has no step
numbers, so the comments give its symbols. The loops have no stopping rule: the solvers in
`_from_samples.py` and `_classical.py` run them, and decide when to stop.
"""

from collections.abc import Iterator
from itertools import count
from typing import Protocol

from convexlab.core.checks import Array
from convexlab.core.smooth import SmoothObjective
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._tangents import Iterate, Tangent, is_at_a_pole, tangent_at
from convexlab.frank_wolfe.regression import LocalRegression


def local_regression_iterates(
    regression: LocalRegression, n_neighbors: int, domain: Domain, x: Array
) -> Iterator[Iterate]:
    """Yield the iterates of Algorithm 1 from x^0 = `x`, without end. `n_neighbors` is its m."""
    for k in count():
        fit = regression.fit(x, n_neighbors)  # theta^k: least squares on the m nearest, (2)
        current = Iterate(Tangent(x, fit.value, fit.slope), domain)
        yield current
        vertex = current.vertex  # s^k, which minimises the fitted slope over the domain
        step = 2 / (k + 2)  # alpha^k, as in Proposition 1
        x = x + step * (vertex - x)  # x^(k+1)


def frank_wolfe_iterates(
    smooth: SmoothObjective, domain: Domain, here: Tangent
) -> Iterator[Iterate]:
    """Yield the iterates of Frank and Wolfe's method (section 3.2), which has the true gradient.

    They end if a step meets a point at which f is not finite. Only the first step reaches a
    vertex, so only there can rounding pass a pole off as a finite value.
    """
    for k in count():
        current = Iterate(here, domain)
        yield current
        direction = current.direction  # s^k - x^k, where s^k minimises the slope over the domain
        step = 2 / (k + 2)  # alpha^k
        there = tangent_at(smooth, here.x + step * direction)  # x^(k+1)
        if there is None or (k == 0 and is_at_a_pole(there, here, direction)):
            return
        here = there


class StepRule(Protocol):
    """A replacement for the step 2 / (k + 2), as in `_searched_steps.py` and `_poles.py`."""

    def next_tangent(self, current: Iterate) -> Tangent | None:
        """Return the tangent at the next point, or None if no lower point is found."""


def searched_iterates(rule: StepRule, domain: Domain, here: Tangent | None) -> Iterator[Iterate]:
    """Yield the iterates of Frank and Wolfe's method under `rule`, until that finds no step."""
    while here is not None:
        current = Iterate(here, domain)
        yield current
        here = rule.next_tangent(current)
