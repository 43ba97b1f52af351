"""Primal-dual steps, reflected and anchored, with restarts that rebalance the two step sizes.

After Lu and Yang's restarted Halpern iteration for linear programs. The primal-dual step T takes
w = (x, y) to

    x+ = prox of f at x - tau A'y,    y+ = prox of g* at y + sigma A (2 x+ - x).

The second prox comes from that of g, by Moreau's identity, which also gives a z in g's domain.
Step k of an epoch reflects this and averages it with the epoch's first point, its anchor:

    w = anchor + k / (k + 1) (2 T(w) - w - anchor).

The residual is |T(w) - w|, in the norm in which T is firmly nonexpansive. A restart makes T(w) the
anchor of a new epoch. The constants were tuned on the problem classes of the experiments.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.splitting._matrix import Matrix, times, times_transposed
from convexlab.splitting._separable import Terms, prox

# Restart when the residual has fallen to this share of the epoch's first.
_SUFFICIENT_DECAY = 0.2

# Restart when it has fallen to this share, and then rises.
_NECESSARY_DECAY = 0.5

# Restart when the epoch makes up this share of the whole run, and has at least so many steps.
_LONGEST_EPOCH = 0.36
_FEWEST_STEPS = 4

# Restart early when one side's squared move is this many times the other's, to rebalance the steps.
# The epoch must have run long enough to tell: this share of its longest, and so many steps.
_IMBALANCE = 30.0
_MATURITY_TO_REBALANCE = 0.3
_STEPS_TO_REBALANCE = 20

# A restart multiplies the ratio of the steps by a power of the ratio of the squared moves. A power
# of 1/2 would equalise the moves at once; less damps the noise. A short epoch late in a run has not
# seen the slow directions, so the power grows with its maturity, at this rate.
_BALANCING_POWER = 0.35
_POWER_PER_MATURITY = 1.2

# The ratio of the squared moves is clipped, since one side may not have moved at all.
_LEAST_RATIO = 1e-4
_LARGEST_RATIO = 1e4

# Steps that prove too long for the norm of A are both multiplied by this.
_SHORTENING = 0.85

# A squared move below this share of the point's squared size is rounding, and proves nothing.
_NEGLIGIBLE_SQUARED_MOVE = 1e-24


class Primal(NamedTuple):
    """The vectors of length n."""

    x: Array
    next_x: Array  # x+
    anchor: Array
    step: Array  # tau
    argument: Array  # where the prox of f is taken


class Dual(NamedTuple):
    """The vectors of length m. Images follow their points, so that a step needs only A x+."""

    y: Array
    next_y: Array  # y+
    anchor: Array
    step: Array  # 1 / sigma, the step of the prox of g
    argument: Array  # where the prox of g is taken
    z: Array  # that prox
    image: Array  # A x
    next_image: Array  # A x+
    anchor_image: Array


# A record, since compiled code can change its fields in place.
_PROGRESS = np.dtype(
    [
        ("balancing_power", float),
        ("steps", float),
        ("epoch_steps", float),
        ("first_residual", float),  # of the epoch
        ("last_residual", float),
        ("largest_squared_size", float),  # of (x, y), in the metric of the steps
        ("relative_move", float),  # the length of T(w) - w over the root of that
    ]
)


class State(NamedTuple):
    """All that a run changes, in place."""

    primal: Primal
    dual: Dual
    progress: Any  # a record of type _PROGRESS


def first_state(
    x: Array, y: Array, image: Array, tau: Array, sigma: Array, *, rebalances: bool = True
) -> State:
    """Return the state at (x, y), where `image` is A x, with a step for each coordinate."""
    image = np.asarray(image, float)
    primal = Primal(
        x=x.copy(), next_x=x.copy(), anchor=x.copy(), step=tau, argument=np.empty(x.size)
    )
    dual = Dual(
        y=y.copy(),
        next_y=y.copy(),
        anchor=y.copy(),
        step=1 / sigma,
        argument=np.empty(y.size),
        z=image.copy(),
        image=image.copy(),
        next_image=image.copy(),
        anchor_image=image.copy(),
    )
    progress = np.zeros(1, _PROGRESS)[0]
    progress["balancing_power"] = _BALANCING_POWER if rebalances else 0.0
    return State(primal, dual, progress)


# From a point and a step for each of its coordinates to the prox.
Prox = Callable[[Array, Array], Array]


def advance(A: Any, prox_f: Prox, prox_g: Prox, state: State, limit: int, goal: float) -> None:
    """Take up to `limit` steps, until the relative move is within `goal`.

    This loop serves operators, and functions that only Python knows.
    """
    primal = state.primal
    dual = state.dual
    transposed = A.T
    for _ in range(limit):
        primal.next_x[:] = prox_f(primal.x - primal.step * (transposed @ dual.y), primal.step)
        dual.next_image[:] = A @ primal.next_x
        _dual_argument(dual.y, dual.step, dual.next_image, dual.image, dual.argument)
        dual.z[:] = prox_g(dual.argument.copy(), dual.step)
        if not _finish_step(state) > goal:
            return


@compiled
def advance_compiled(A: Matrix, f: Terms, g: Terms, state: State, limit: int, goal: float) -> None:
    """Do the work of `advance`, for a matrix and separable built-in functions."""
    primal = state.primal
    dual = state.dual
    x = primal.x
    next_x = primal.next_x
    step = primal.step
    argument = primal.argument
    for _ in range(limit):
        times_transposed(A, dual.y, argument)
        for j in range(x.size):
            argument[j] = x[j] - step[j] * argument[j]
        prox(f, argument, step, next_x)
        times(A, next_x, dual.next_image)
        _dual_argument(dual.y, dual.step, dual.next_image, dual.image, dual.argument)
        prox(g, dual.argument, dual.step, dual.z)
        if not _finish_step(state) > goal:
            return


@compiled
def _dual_argument(y: Array, step: Array, next_image: Array, image: Array, out: Array) -> None:
    """Write y / sigma + A (2 x+ - x) into `out`."""
    for i in range(out.size):
        out[i] = y[i] * step[i] + 2 * next_image[i] - image[i]


@compiled
def _finish_step(state: State) -> float:
    """Complete T(w), given x+ and z. Then restart or take Halpern's step, and return the move."""
    # Arrays are reached through `state`, which lives to the end. If their last use were inside a
    # branch, Numba would count references to all of them, and double the time of a small step.
    progress = state.progress
    _complete_dual_step(state.dual)
    moved_x, size_x = _primal_squares(state.primal.next_x, state.primal.x, state.primal.step)
    moved_y, size_y = _dual_squares(state.dual.next_y, state.dual.y, state.dual.step)
    coupling = _coupling(state.dual)
    moved = moved_x + moved_y
    size = size_x + size_y
    residual = np.sqrt(abs(moved - 2 * coupling))

    progress["largest_squared_size"] = max(progress["largest_squared_size"], size)
    progress["steps"] += 1
    progress["epoch_steps"] += 1
    if progress["epoch_steps"] == 1:
        progress["first_residual"] = residual

    # The epoch's length, as a share of the longest allowed at this point of the run.
    maturity = progress["epoch_steps"] / (_LONGEST_EPOCH * progress["steps"])
    # Rounding aside, only steps that are too long for A can make the squared residual negative.
    are_too_long = moved < 2 * coupling and moved > _NEGLIGIBLE_SQUARED_MOVE * size
    needs_balancing = _needs_balancing(moved_x, moved_y, maturity, progress["epoch_steps"])
    if are_too_long or needs_balancing or _has_run_its_course(progress, residual):
        power = progress["balancing_power"] * min(_POWER_PER_MATURITY * maturity, 1.0)
        _restart(state.primal, state.dual, _SHORTENING if are_too_long else 1.0, power)
        progress["epoch_steps"] = 0
    else:
        share = progress["epoch_steps"] / (progress["epoch_steps"] + 1)
        _halpern_step(state.primal.x, state.primal.next_x, state.primal.anchor, share)
        _halpern_step(state.dual.y, state.dual.next_y, state.dual.anchor, share)
        _halpern_step(state.dual.image, state.dual.next_image, state.dual.anchor_image, share)

    progress["last_residual"] = residual
    progress["relative_move"] = np.sqrt(moved / progress["largest_squared_size"]) if moved else 0.0
    return state.progress["relative_move"]


@compiled
def _complete_dual_step(dual: Dual) -> None:
    """Compute y+ from the prox of g, by Moreau's identity."""
    for i in range(dual.y.size):
        dual.next_y[i] = (dual.argument[i] - dual.z[i]) / dual.step[i]


@compiled
def _coupling(dual: Dual) -> float:
    """Return (y+ - y)'A(x+ - x), the cross term of the squared residual."""
    total = 0.0
    for i in range(dual.y.size):
        total += (dual.next_y[i] - dual.y[i]) * (dual.next_image[i] - dual.image[i])
    return total


@compiled
def _has_run_its_course(progress: Any, residual: float) -> bool:
    """Say whether the epoch has achieved enough, has stopped achieving, or has lasted too long."""
    decay = residual / progress["first_residual"]
    is_rising = decay <= _NECESSARY_DECAY and residual > progress["last_residual"]
    is_overdue = progress["epoch_steps"] >= max(_LONGEST_EPOCH * progress["steps"], _FEWEST_STEPS)
    return decay <= _SUFFICIENT_DECAY or is_rising or is_overdue


@compiled
def _needs_balancing(moved_x: float, moved_y: float, maturity: float, epoch_steps: float) -> bool:
    """Say whether one side moves far more than the other, in an epoch long enough to tell."""
    is_imbalanced = max(moved_x, moved_y) > _IMBALANCE * min(moved_x, moved_y)
    return is_imbalanced and maturity > _MATURITY_TO_REBALANCE and epoch_steps > _STEPS_TO_REBALANCE


@compiled
def _halpern_step(point: Array, next_point: Array, anchor: Array, share: float) -> None:
    """Move `point` from the anchor by `share` of the way to its reflection in `next_point`."""
    for i in range(point.size):
        point[i] = anchor[i] + share * (2 * next_point[i] - point[i] - anchor[i])


@compiled
def _restart(primal: Primal, dual: Dual, shortening: float, power: float) -> None:
    """Anchor at T(w), and head for the steps under which x and y would have moved equally far."""
    moved_x, _ = _primal_squares(primal.next_x, primal.anchor, primal.step)
    moved_y, _ = _dual_squares(dual.next_y, dual.anchor, dual.step)
    ratio = 1.0
    if moved_x + moved_y > 0:
        ratio = min(max(moved_x / moved_y, _LEAST_RATIO), _LARGEST_RATIO) ** power

    _anchor_at(primal.next_x, primal.x, primal.anchor)
    _anchor_at(dual.next_y, dual.y, dual.anchor)
    _anchor_at(dual.next_image, dual.image, dual.anchor_image)
    tau = primal.step
    for j in range(tau.size):
        tau[j] *= ratio * shortening
    inverse_sigma = dual.step
    for i in range(inverse_sigma.size):
        inverse_sigma[i] *= ratio / shortening


@compiled
def _anchor_at(next_point: Array, point: Array, anchor: Array) -> None:
    for i in range(point.size):
        point[i] = next_point[i]
        anchor[i] = next_point[i]


@compiled
def _primal_squares(new: Array, old: Array, tau: Array) -> tuple[float, float]:
    """Return the squared lengths of new - old and of new, in the metric 1 / tau."""
    moved = 0.0
    size = 0.0
    for i in range(new.size):
        weight = 1.0 / tau[i]
        moved += weight * (new[i] - old[i]) ** 2
        size += weight * new[i] ** 2
    return moved, size


@compiled
def _dual_squares(new: Array, old: Array, inverse_sigma: Array) -> tuple[float, float]:
    """Return the squared lengths of new - old and of new, in the metric 1 / sigma."""
    moved = 0.0
    size = 0.0
    for i in range(new.size):
        weight = inverse_sigma[i]
        moved += weight * (new[i] - old[i]) ** 2
        size += weight * new[i] ** 2
    return moved, size
