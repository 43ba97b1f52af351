"""The paper's inexact step, for a smooth function known by its value and gradient.

Take any w, and make an exact step with f replaced by its tangent at w. The result x satisfies
Step 2 of the paper with an epsilon-subgradient, where by convexity

    epsilon <= (grad f(x) - grad f(w))'(x - w).

Mirror descent on the subproblem moves w until that is within the error allowed.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from convexlab.core import checks
from convexlab.core.checks import Array
from convexlab.core.rounding import EPSILON
from convexlab.core.smooth import Jacobian, SmoothObjective
from convexlab.splitting._functions import Box, Function
from convexlab.splitting.kernels import Kernel

# The subproblem is strongly convex. One that needs more steps has a wrong gradient or a tiny mu.
_MAX_INNER_STEPS = 10_000

# A rough step ends after so many inner steps, and this many such steps in a row are an error too.
_ROUGH_INNER_STEPS = 50
_MAX_ROUGH_STEPS = 1000

# By default, the error may be this share of the step's own mu |move|^2 / c. It then falls as the
# method converges, and does not slow it.
_SHARE_OF_MOVE = 0.01

# Once x and w agree to this share of their size, only rounding is left of the error.
_SAME_POINT = 1e-14

# An inner step is accepted up to this multiple of the ideal one. From 2 on it would not descend.
_LONGEST_INNER_STEP = 1.5

# The gradient's variation is estimated from so many random moves, of this relative size:
# well above rounding, and small enough to stay in the domain as a rule.
_PROBES = 4
_PROBE_SIZE = 1e-6


class Smooth:
    """A smooth convex function, whose proximal steps are solved inexactly.

    Parameters
    ----------
    fun : callable
        The function, ``fun(x)``.
    jac : callable or True
        Its gradient, ``jac(x)``. With True, `fun` returns the value and the gradient.
    plus : Function, optional
        A term with an exact step to add, such as ``NonNegative()``. It decides which kernels fit.
    errors : callable, optional
        Maps k to the error a_k allowed at iteration k. The paper's theorem needs a finite sum.
        By default a_k is at most ``1 / (k + 1) ** 2``, and small beside the step's own length.

    Examples
    --------
    Minimise ``exp(x) + (x - 1) ** 2 / 2 - x`` subject to ``x >= 1``:

    >>> import numpy as np
    >>> from convexlab.splitting import Box, Smooth, SquaredDistance, npcpm
    >>> f = Smooth(lambda x: (np.exp(x) - x).sum(), lambda x: np.exp(x) - 1, plus=Box(1, np.inf))
    >>> npcpm(f, SquaredDistance(1.0), [[1.0]]).x.round(4)
    array([1.])
    """

    def __init__(
        self,
        fun: Callable[[Array], Any],
        jac: Jacobian,
        *,
        plus: Function | None = None,
        errors: Callable[[int], float] | None = None,
    ) -> None:
        if plus is not None and not isinstance(plus, Function):
            raise ValueError(f"plus must be a Function, got {plus!r}")
        if errors is not None and not callable(errors):
            raise ValueError(f"errors must be a function of the iteration, got {errors!r}")
        self._smooth = SmoothObjective(fun, jac)
        self._plus = Box(-np.inf, np.inf) if plus is None else plus
        self._errors = errors

    def value(self, x: Array) -> float:
        """Return the function's value, with that of ``plus``.

        Parameters
        ----------
        x : ndarray of shape (n,)
            The point.

        Returns
        -------
        float
            The value, which is infinite outside the domain.
        """
        return self._smooth.value(x) + self._plus.value(x)

    def _trial_value(self, x: Array) -> float:
        """Return the value, or infinity where it cannot be computed."""
        return self._smooth.trial_value(x) + self._plus.value(x)

    def _value_or_at(self, x: Array, substitute: Array) -> float:
        """Return the value at x or, if that lies outside the domain, at `substitute`."""
        value = self._smooth.trial_value(x) + self._plus._value_or_at(x, substitute)
        return value if value < np.inf else self.value(substitute)

    def _tangent(self, x: Array, sizes: Array) -> tuple[Array, Array] | None:
        """Return the gradient, and about how much it varies if x moves by `sizes`.

        Return None where the gradient is not finite.
        """
        gradient = self._smooth.trial_gradient(x)
        if gradient is None:
            return None
        rng = np.random.default_rng(0)
        variation = np.zeros(x.size)
        for _ in range(_PROBES):
            nearby = self._smooth.trial_gradient(x + _PROBE_SIZE * sizes * rng.normal(size=x.size))
            if nearby is not None:
                variation += np.abs(nearby - gradient) / (_PROBES * _PROBE_SIZE)
        return gradient, variation

    def _supports(self, kernel: Kernel) -> bool:
        return self._plus._supports(kernel)

    def _sizes(self) -> set[int]:
        return self._plus._sizes()


class InexactSteps:
    """The proximal steps of one run, which keep the inner iterate w from each to the next.

    After a step, `error` is its bound on epsilon, and `gradient_error` is |grad f(x) - grad f(w)|.
    `evaluations` counts all gradients.
    """

    def __init__(self, function: Smooth, kernel: Kernel, x: Array, mirror: Array) -> None:
        self.error = 0.0
        self.gradient_error = 0.0
        self.evaluations = 0
        self._smooth = function._smooth
        self._plus = function._plus
        self._schedule = function._errors
        self._kernel = kernel
        self._w = x
        self._w_mirror = mirror
        self._w_gradient = self._gradient(x)
        self._inner_step = 1.0
        self._rough_steps = 0

    def step(self, previous: Array, target: Array, step: float, k: int) -> tuple[Array, Array]:
        """Return what `Function._step` does, to the accuracy that iteration k allows.

        `previous` is the last step's x.
        """
        solved = self._solve(previous, target, step, k, _MAX_INNER_STEPS, _SAME_POINT)
        if solved is None:
            raise _not_converged()
        return solved

    def rough_step(self, previous: Array, target: Array, step: float, k: int) -> Array:
        """Return the x of `step` or, if that is slow to come, the inner iterate so far.

        It serves a caller that chooses its own steps, which may be very long for a while.
        """
        first_w = self._w
        solved = self._solve(previous, target, step, k, _ROUGH_INNER_STEPS, EPSILON)
        if solved is not None:
            self._rough_steps = 0
            return solved[0]
        if np.linalg.norm(self._w - first_w) > _SAME_POINT * np.linalg.norm(first_w):
            self._rough_steps += 1
        if self._rough_steps > _MAX_ROUGH_STEPS:
            raise _not_converged()
        return self._w

    def _solve(
        self, previous: Array, target: Array, step: float, k: int, limit: int, resolution: float
    ) -> tuple[Array, Array] | None:
        scheduled = 1 / (k + 1) ** 2 if self._schedule is None else self._schedule(k)
        scheduled = checks.positive("errors(k)", scheduled, allow_zero=True)
        for _ in range(limit):
            # The exact step with the tangent at w, and its error.
            linearised_target = target - step * self._w_gradient
            x, mirror = self._plus._step(self._kernel, linearised_target, step)
            gradient_change = self._gradient(x) - self._w_gradient
            offset = x - self._w
            self.error = float(gradient_change @ offset)
            self.gradient_error = float(np.linalg.norm(gradient_change))

            allowed = scheduled
            if self._schedule is None:
                move = self._kernel.mu * np.linalg.norm(x - previous) ** 2 / step
                allowed = min(scheduled, _SHARE_OF_MOVE * move)
            if self.error <= allowed or np.linalg.norm(offset) <= resolution * np.linalg.norm(x):
                return x, mirror
            has_moved = self._descend(linearised_target, step)
            if not has_moved:
                return x, mirror
        return None

    def _descend(self, linearised_target: Array, step: float) -> bool:
        """Move w by a step of mirror descent on the subproblem, and say whether it could move.

        Relative to the kernel, the subproblem's curvature is 1 plus that of step * f. The ideal
        inner step is its reciprocal, for the curvature that the last trial met.
        """
        while True:
            inner_step = self._inner_step
            target = (1 - inner_step) * self._w_mirror + inner_step * linearised_target
            w, mirror = self._plus._step(self._kernel, target, inner_step * step)
            gradient = self._gradient(w)
            move = w - self._w
            distance = float((mirror - self._w_mirror) @ move)
            if distance <= 0:
                return False

            curvature = max(step * float((gradient - self._w_gradient) @ move) / distance, 0.0)
            self._inner_step = min(1 / (1 + curvature), 2 * inner_step)
            if inner_step * (1 + curvature) <= _LONGEST_INNER_STEP:
                self._w = w
                self._w_mirror = mirror
                self._w_gradient = gradient
                return True

    def _gradient(self, x: Array) -> Array:
        self.evaluations += 1
        return self._smooth.gradient(x)


def _not_converged() -> ValueError:
    return ValueError(
        f"a proximal step of Smooth did not converge in {_MAX_INNER_STEPS} inner steps: "
        "check that jac is the gradient of a convex fun, or raise mu"
    )
