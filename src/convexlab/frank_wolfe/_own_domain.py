"""The gate in for a domain that the user wrote."""

import numpy as np

from convexlab.core import checks, gates
from convexlab.core.checks import Array
from convexlab.frank_wolfe._domains import Box, Domain, L1Ball, L2Ball, Simplex
from convexlab.frank_wolfe._polytope import Polytope

# A point counts as inside if a move of this share of the way to the centre brings it in. A user's
# `contains` may allow for no rounding, and the iterates of a run can lie on the boundary.
_ROUNDING_SHARE = 1e-9
# An iterative search, such as for a singular vector, may miss by this share of the slope's terms.
_INEXACT_SHARE = 1e-3


def checked_domain(domain: Domain) -> Domain:
    """Return the domain, behind a guard unless it is one of ours."""
    if not isinstance(domain, Domain):
        raise ValueError(f"domain must be a Box, Simplex or other Domain, got {domain!r}")
    if type(domain) in (Box, Simplex, L1Ball, L2Ball, Polytope, _Guarded):
        return domain
    return _Guarded(domain)


def nearly_contains(domain: Domain, x: Array) -> bool:
    """Say whether x is in the domain, or outside it only by rounding."""
    return domain.contains(x) or domain.contains(x + _ROUNDING_SHARE * (domain.center - x))


class _Guarded(Domain):
    """Hands copies to a user's domain, and checks what comes back."""

    def __init__(self, domain: Domain) -> None:
        self.center = checks.vector("domain.center", domain.center)
        self._minimize_linear = gates.on_copies("domain.minimize_linear", domain.minimize_linear)
        self._contains = gates.on_copies("domain.contains", domain.contains)
        self._domain = domain

    def minimize_linear(self, slope: Array) -> Array:
        point = self._minimize_linear(slope)
        point = checks.vector("domain.minimize_linear(slope)", point, slope.size)
        self._check_not_above_center(slope, point)
        return point

    def contains(self, x: Array) -> bool:
        return bool(self._contains(x))

    def _pulled_in(self, x: Array) -> Array:
        return self._domain._pulled_in(x)

    def _check_not_above_center(self, slope: Array, point: Array) -> None:
        """Refuse an answer that maximises, by which any x would seem to have no gap."""
        move = point - self.center
        rise = slope @ move
        if rise <= 0:
            return
        allowed_moves = _INEXACT_SHARE * np.abs(move) + _ROUNDING_SHARE * np.abs(point)
        if rise > np.abs(slope) @ allowed_moves:
            raise ValueError(
                "domain.minimize_linear(slope) must minimise slope @ x, but it gave a point that "
                "is higher than domain.center: check its sign"
            )
