"""The iteration that the exact and the sampled method share."""

from collections.abc import Callable, Iterator
from itertools import count

from numpy.typing import ArrayLike

from convexlab._core import checks
from convexlab._core.checks import Array
from convexlab._core.monitor import Monitor
from convexlab.frank_wolfe._domains import Domain


def dimension(domain: Domain) -> int:
    if not isinstance(domain, Domain):
        raise ValueError(f"domain must be a Box, Simplex or other Domain, got {domain!r}")
    return domain.center.size


def iterates(
    linearise: Callable[[Array], tuple[float, Array]],
    domain: Domain,
    x0: ArrayLike | None,
    max_iter: int,
    monitor: Monitor,
) -> Iterator[tuple[int, Array, float, float]]:
    """Yield k, x^k, the model's value there and the gap, for steps of 2 / (k + 2)."""
    n, max_iter = dimension(domain), checks.count("max_iter", max_iter)
    x = checks.vector("x0", domain.center if x0 is None else x0, n)
    if not domain.contains(x):
        raise ValueError("x0 must lie in the domain")
    for k in count():
        value, slope = linearise(x)
        direction = domain.minimize_linear(slope) - x
        gap = max(-float(slope @ direction), 0.0)
        monitor.record(x=x, fun=value, slope=slope, gap=gap)
        yield k, x, value, gap
        if k == max_iter or monitor.stopped:
            return
        x = x + 2 / (k + 2) * direction
        monitor.notify(x)
