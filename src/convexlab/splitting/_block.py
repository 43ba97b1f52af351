"""One of NPCPM's two variables, with its function and kernel: Step 2 of the method."""

import numpy as np
from numpy.typing import ArrayLike

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.core.rounding import TINY
from convexlab.splitting._functions import Function
from convexlab.splitting._guarded import guarded
from convexlab.splitting._smooth import InexactSteps, Smooth
from convexlab.splitting.kernels import Kernel
from convexlab.splitting.pairing import check_pairing

_FUNCTION_OF = {"x": "f", "z": "g"}


class Block:
    """The variable called `name`, "x" or "z", which starts at `start` or at the kernel's centre.

    It holds its `function` behind the gate in, its `point`, the `mirror` point grad phi(point), and
    the `residual` of stationarity after the last step. `inexact` is None unless the function is
    `Smooth`.
    """

    def __init__(
        self,
        name: str,
        function: Function | Smooth,
        kernel: Kernel,
        size: int,
        start: ArrayLike | None,
    ) -> None:
        check_pairing(function, kernel, size, _FUNCTION_OF[name], f"kernel_{name}")
        self.function: Function | Smooth = guarded(function)
        self.kernel = kernel
        self._lower = np.full(size, kernel.lower)
        self._upper = np.full(size, kernel.upper)

        if start is None:
            self.point = kernel._start(size)
        else:
            self.point = checks.vector(f"{name}0", start, size)
        self.mirror = kernel._mirror(self.point)
        if not np.isfinite(self.mirror).all():
            raise ValueError(f"{name}0 must lie strictly inside the zone of {kernel!r}")
        self.residual = np.inf

        self.inexact = None
        if isinstance(self.function, Smooth):
            self.inexact = InexactSteps(self.function, kernel, self.point, self.mirror)

    def advance(self, slope: Array, step: float, k: int) -> None:
        """Move to the minimiser of function(u) + slope'u + D(u, point) / step, at iteration k."""
        previous_mirror = self.mirror
        target = previous_mirror - step * slope
        if self.inexact is None:
            assert isinstance(self.function, Function)
            self.point, self.mirror = self.function._step(self.kernel, target, step)
        else:
            self.point, self.mirror = self.inexact.step(self.point, target, step, k)

        # The mirror point's move over the step is a subgradient of function + slope'u.
        move = _move_within_zone(
            self.point, previous_mirror, self.mirror, self._lower, self._upper, self.kernel.mu
        )
        self.residual = move / step
        if self.inexact is not None:
            self.residual += self.inexact.gradient_error

    def inside_zone(self, point: Array) -> Array:
        """Lift exact zeros off the edge of the zone, so that a result can start another run."""
        return np.where((point == 0) & (self._lower == 0), TINY, point)


@compiled
def _move_within_zone(
    point: Array, previous: Array, mirror: Array, lower: Array, upper: Array, mu: float
) -> float:
    """Return the length of the mirror point's move, less what only presses x against the edge."""
    total = 0.0
    for i in range(point.size):
        move = mirror[i] - previous[i]
        move = min(max(move, mu * (lower[i] - point[i])), mu * (upper[i] - point[i]))
        total += move * move
    return np.sqrt(total)
