"""The gate in for a domain that the user wrote."""

import numpy as np

from convexlab.core import checks, gates
from convexlab.core.checks import Array
from convexlab.frank_wolfe._domains import Box, Domain, L1Ball, L2Ball, Simplex
from convexlab.frank_wolfe._polytope import Polytope

# An iterative search, such as for a singular vector, may miss by this share of the slope's terms.
_INEXACT_SHARE = 1e-3
# Two points that agree to this share of their entries differ only by how they were computed.
_SAME_POINT = 1e-9


def checked_domain(domain: Domain) -> Domain:
    """Return the domain, behind a guard unless it is one of ours."""
    if not isinstance(domain, Domain):
        raise ValueError(f"domain must be a Box, Simplex or other Domain, got {domain!r}")
    if type(domain) in (Box, Simplex, L1Ball, L2Ball, Polytope, _Guarded):
        return domain
    return _Guarded(domain)


class _Guarded(Domain):
    """Hands copies to a user's domain, and checks what comes back."""

    def __init__(self, domain: Domain) -> None:
        self.center = checks.vector("domain.center", domain.center)
        self._minimize_linear = gates.on_copies("domain.minimize_linear", domain.minimize_linear)
        self._contains = gates.on_copies("domain.contains", domain.contains)
        self._domain = domain

    def minimize_linear(self, slope: Array) -> Array:
        """Return the user's point, unless it maximises: then any x would seem to have no gap."""
        point = self._search(slope)
        # The centre may itself be the highest point, so a tie with it is tested further.
        is_suspect = slope @ (point - self.center) >= 0 and slope.any()
        if is_suspect and _is_higher(slope, point, self._search(-slope)):
            raise ValueError(
                "domain.minimize_linear(slope) must minimise slope @ x, but it gave a lower point "
                "for the opposite slope: check its sign"
            )
        return point

    def contains(self, x: Array) -> bool:
        return bool(self._contains(x))

    def _pulled_in(self, x: Array) -> Array:
        return self._domain._pulled_in(x)

    def _search(self, slope: Array) -> Array:
        point = self._minimize_linear(slope)
        return checks.vector("domain.minimize_linear(slope)", point, slope.size)


def _is_higher(slope: Array, point: Array, other: Array) -> bool:
    """Say whether ``slope @ point`` clearly exceeds ``slope @ other``."""
    move = point - other
    uncertain_moves = _INEXACT_SHARE * np.abs(move) + _SAME_POINT * np.abs(point)
    return bool(slope @ move > np.abs(slope) @ uncertain_moves)
