"""What both solvers do around their loops: check the start, count, trace and call back."""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.monitor import Monitor
from convexlab.frank_wolfe._domains import Domain
from convexlab.frank_wolfe._tangents import Iterate


def starting_point(domain: Domain, x0: ArrayLike | None) -> Array:
    """Return a copy of `x0`, or else of the domain's centre, which must lie in the domain."""
    if x0 is None:
        center = domain.center.copy()
        if not domain.contains(center):
            raise ValueError("domain.center must lie in the domain")
        return center
    x = checks.vector("x0", x0, domain.center.size)
    if not domain.contains(x):
        raise ValueError("x0 must lie in the domain")
    return domain._pulled_in(x)


def monitored(
    iterates: Iterator[Iterate], max_iter: int, monitor: Monitor
) -> Iterator[tuple[int, Iterate]]:
    """Yield each iterate with its number, until `max_iter` or the callback ends the run."""
    max_iter = checks.count("max_iter", max_iter)
    for nit, current in enumerate(iterates):
        here = current.tangent
        if nit > 0:
            monitor.notify(here.x)
        if monitor.tracing:
            monitor.record(x=here.x, fun=here.value, slope=here.slope, gap=current.gap)
        yield nit, current
        if nit == max_iter or monitor.stopped:
            return
