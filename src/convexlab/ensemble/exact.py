"""Problem (13) solved exactly, with weights that are exactly zero. This method is not the paper's.

In the terms of `WeightProblem`, the loss is ``w'Gw / 2 - b'w`` and the diversity ``s'w - w'Gw``.
For a multiplier beta on the diversity, and ``theta = 2 beta / (1 + 2 beta)``, the Lagrangian is a
multiple of

    w'Gw / 2 - ((1 - theta) b + theta s / 2)'w.

Theta = 0 ignores the diversity, theta = 1 maximises it, and it rises in between. So bisection on
theta finds the level asked for, at the cost of one quadratic program on a simplex for each trial.

Members often vote alike, which leaves many optimal weights. An active-set method that starts from
no member picks one of each such group, where a gradient method would keep them all.
"""

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.ensemble.problem import WeightProblem

# A level counts as reachable if the largest diversity falls short of it by at most this. A
# diversity is of order 1 or less, so this is far above its rounding error and below any real gap.
_REACHABLE_SLACK = 1e-10

# The bisection allows a much smaller shortfall, so that what it accepts is clearly reachable.
_FEASIBLE_SLACK = _REACHABLE_SLACK / 100

# These halvings fix theta to within 1e-9.
_BISECTIONS = 30

# The weights are optimal once no reduced cost lies below zero by this share of G's largest entry.
# A smaller value could let rounding errors bring in a twin of a member that is already in use.
_OPTIMALITY_TOLERANCE = 1e-10

# This share of G's largest entry is added to its diagonal, so that members who vote alike leave
# the Newton system solvable. It is well below the optimality tolerance.
_RIDGE = 1e-13

# Weights below this share of t1 are what rounding left of a zero.
_NEGLIGIBLE_WEIGHT = 1e-12

# It stands in for G's largest entry if all outputs are zero.
_SMALLEST_SCALE = 1e-300

# A member enters or leaves a few times at most. So many changes for each can only be a cycle.
_MAX_CHANGES_PER_MEMBER = 50

Mask = NDArray[np.bool_]


def exact_weights(problem: WeightProblem, max_members: int | None = None) -> Array:
    """Return a solution of (13), or weights that solve it among at most `max_members` members.

    The limit is met greedily: the lightest member is dropped and the problem is solved again.
    More members are kept only if the diversity level cannot do without any of them.
    """
    require_reachable(problem)
    w = _solve_among(problem, np.ones(problem.members, bool))
    while max_members is not None and np.count_nonzero(w) > max_members:
        remaining = _without_lightest_dispensable(problem, w)
        if remaining is None:
            break
        w = _solve_among(problem, remaining, start=w * remaining)
    return w


def largest_diversity(problem: WeightProblem) -> float:
    """Return the largest t2 for which the problem is feasible."""
    return problem.diversity(_most_diverse(problem, np.ones(problem.members, bool)))


def require_reachable(problem: WeightProblem) -> None:
    """Raise a ValueError that names the largest feasible t2, if the problem's t2 is above it."""
    largest = largest_diversity(problem)
    if problem.least_diversity > largest + _REACHABLE_SLACK:
        # The level is rounded down so that it can be used as printed. The small term keeps a
        # rounding error from turning 0.5 into 0.499999.
        printed = np.floor(largest * 1e6 + 1e-5) / 1e6
        raise ValueError(
            f"diversity={problem.least_diversity:g} is out of reach: the largest reachable level "
            f"is {printed:.6f}"
        )


def _without_lightest_dispensable(problem: WeightProblem, w: Array) -> Mask | None:
    """Return the members in use, less the lightest one without which t2 can still be reached.

    Return None if each of them is needed.
    """
    for member in sorted(np.flatnonzero(w), key=lambda member: w[member]):
        remaining = w > 0
        remaining[member] = False
        reachable = problem.diversity(_most_diverse(problem, remaining, start=w * remaining))
        if reachable >= problem.least_diversity - _REACHABLE_SLACK:
            return remaining
    return None


def _most_diverse(problem: WeightProblem, allowed: Mask, start: Array | None = None) -> Array:
    """Return the weights on the `allowed` members that maximise the diversity (theta = 1)."""
    return _minimise(problem, problem.squares / 2, allowed, start)


def _solve_among(problem: WeightProblem, allowed: Mask, start: Array | None = None) -> Array:
    """Solve (13) with weight on the `allowed` members alone, by bisection on theta."""
    w = _minimise(problem, problem.agreement, allowed, start)
    if _is_diverse_enough(problem, w):
        return w

    # The diversity constraint binds. Theta = `low` is too small, and `feasible` belongs to `high`.
    low = 0.0
    high = 1.0
    feasible = _most_diverse(problem, allowed, start=w)
    for _ in range(_BISECTIONS):
        theta = (low + high) / 2
        linear = (1 - theta) * problem.agreement + theta * problem.squares / 2
        w = _minimise(problem, linear, allowed, start=w)
        if _is_diverse_enough(problem, w):
            high = theta
            feasible = w
        else:
            low = theta
    return feasible


def _is_diverse_enough(problem: WeightProblem, w: Array) -> bool:
    return problem.diversity(w) >= problem.least_diversity - _FEASIBLE_SLACK


def _minimise(problem: WeightProblem, linear: Array, allowed: Mask, start: Array | None) -> Array:
    """Minimise ``w'Gw / 2 - linear'w`` over w >= 0 and sum(w) <= t1, by a primal active-set method.

    Only the `allowed` members may enter. `start` must be feasible, and is zero by default.
    """
    if start is None:
        start = np.zeros(problem.members)

    # A slack variable, in the last place, turns the bound on the sum into an equality.
    gram = np.pad(problem.gram, (0, 1))
    linear = np.append(linear, 0.0)
    allowed = np.append(allowed, True)
    w = np.append(start, max(problem.l1_bound - start.sum(), 0.0))

    scale = max(gram.max(), _SMALLEST_SCALE)
    support = np.flatnonzero(w)
    for _ in range(_MAX_CHANGES_PER_MEMBER * w.size):
        # Move towards the minimiser on the support, until a weight reaches zero.
        gradient = gram[:, support] @ w[support] - linear
        move = _newton_move(gram[np.ix_(support, support)], gradient[support], _RIDGE * scale)
        blocking, longest_step = _ratio_test(w[support], move)
        w[support] = np.maximum(w[support] + min(longest_step, 1.0) * move, 0.0)
        if longest_step <= 1:
            w[support[blocking]] = 0.0
            support = np.delete(support, blocking)
            continue

        # At that minimiser, the member with the most negative reduced cost enters, if any.
        gradient = gram[:, support] @ w[support] - linear
        reduced_costs = np.where(allowed, gradient - gradient[support].min(), 0.0)
        entering = reduced_costs.argmin()
        if reduced_costs[entering] >= -_OPTIMALITY_TOLERANCE * scale:
            return np.where(w > _NEGLIGIBLE_WEIGHT * problem.l1_bound, w, 0.0)[:-1]
        support = np.append(support, entering)
    raise RuntimeError("the active-set method cycled on the ensemble's weights")


def _newton_move(hessian: Array, gradient: Array, ridge: float) -> Array:
    """Return the move that minimises the quadratic among those that keep the sum of the weights."""
    size = gradient.size
    kkt_matrix = np.ones((size + 1, size + 1))
    kkt_matrix[:-1, :-1] = hessian + ridge * np.eye(size)
    kkt_matrix[-1, -1] = 0.0
    return np.linalg.solve(kkt_matrix, np.append(-gradient, 0.0))[:-1]


def _ratio_test(w: Array, move: Array) -> tuple[int, float]:
    """Return the entry of `w` that `move` takes to zero first, and the step at which it does.

    The step is infinite if no entry falls.
    """
    steps = np.divide(w, -move, out=np.full(w.size, np.inf), where=move < 0)
    blocking = int(steps.argmin())
    return blocking, steps[blocking]
