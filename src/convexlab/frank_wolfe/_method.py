"""The iteration that the exact and the sampled method share."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from numpy.typing import ArrayLike

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.monitor import Monitor
from convexlab.frank_wolfe._domains import Domain


def dimension(domain: Domain) -> int:
    if not isinstance(domain, Domain):
        raise ValueError(f"domain must be a Box, Simplex or other Domain, got {domain!r}")
    return domain.center.size


class Tangent(NamedTuple):
    x: Array
    value: float
    slope: Array


def starting_point(domain: Domain, x0: ArrayLike | None) -> Array:
    n = dimension(domain)
    x = checks.vector("domain.center", domain.center) if x0 is None else checks.vector("x0", x0, n)
    if not domain.contains(x):
        raise ValueError(f"{'domain.center' if x0 is None else 'x0'} must lie in the domain")
    return x if x0 is None else domain._pulled_in(x)


def iterates(
    start: Tangent,
    move: Callable[[Tangent, Array, float], Tangent | None],
    domain: Domain,
    max_iter: int,
    monitor: Monitor,
) -> Iterator[tuple[int, Tangent, Array, float]]:
    """Yield k, the tangent at x^k, the direction to its lowest vertex, and the gap.

    `move` takes the tangent, that vertex and the step 2 / (k + 2), and returns None if stuck.
    """
    here, max_iter = start, checks.count("max_iter", max_iter)
    for k in count():
        vertex = domain.minimize_linear(here.slope)
        vertex = checks.vector("domain.minimize_linear(slope)", vertex, here.x.size)
        direction = vertex - here.x
        gap = max(-float(here.slope @ direction), 0.0)
        monitor.record(x=here.x, fun=here.value, slope=here.slope, gap=gap)
        yield k, here, direction, gap
        if k == max_iter or monitor.stopped or not (moved := move(here, vertex, 2 / (k + 2))):
            return
        here = moved
        monitor.notify(here.x)
