"""One run of the paper's method under its own stopping rule, and what is measured on it."""

import numpy as np
from scipy.optimize import OptimizeResult

from convexlab.core.checks import Array
from convexlab.experiments.simplex.instances import Instance
from convexlab.simplex import proximal_gradient, solve_qp

# The first step t_0 of the paper's experiments.
FIRST_STEP = 10.0

# The gap asked of a reference optimum: far below any error that the experiments measure from it.
_OPTIMUM_TOLERANCE = 1e-11


def rule_name(per_cent: float) -> str:
    """Return the tables' name for stopping at this relative error, such as "0.01%"."""
    return f"{per_cent:g}%"


def target_value(optimum: float, per_cent: float) -> float:
    """Return the objective value below which the stopping rule (34) holds."""
    return optimum + per_cent / 100 * abs(optimum)


def run_to(
    instance: Instance, optimum: float, per_cent: float, max_iter: int, step: float = FIRST_STEP
) -> OptimizeResult:
    """Run the paper's method with gamma = 1/2 from the uniform point, until rule (34) holds."""
    return proximal_gradient(
        instance.smooth,
        True,  # `smooth` returns the gradient with the value
        instance.center,
        step=step,
        acceptance="paper",
        target=target_value(optimum, per_cent),
        max_iter=max_iter,
        trace=True,
    )


def certified_optimum(instance: Instance) -> OptimizeResult:
    """Return `solve_qp`'s solution of the instance, or raise if it cannot certify one."""
    result = solve_qp(instance.Q, instance.q, instance.center, tol=_OPTIMUM_TOLERANCE)
    if not result.success:
        raise RuntimeError(f"no certified optimum: {result.message}")
    return result


def count_matches(instance: Instance, solution: Array) -> int:
    """Count the coordinates of the solution that equal the centre, as Experiment 2 does."""
    return int((solution == instance.center).sum())


def steps_to(values: Array, target: float) -> int:
    """Return the first step whose objective value is below `target`, or else the last step."""
    is_below = values < target
    if is_below.any():
        return int(is_below.argmax())
    return values.size - 1


def stable_limit(instance: Instance, solution: Array) -> float:
    """Return the step beyond which the iteration, linearised at the solution, diverges.

    On the coordinates that are at no bound or kink, a step of size t multiplies the error by
    I - t M Q, with M = diag(x) - x x' / sum(x). That oscillates and grows once t exceeds
    2 / (the largest eigenvalue of M Q).
    """
    is_free = (solution > 0) & (solution != instance.center)
    if is_free.sum() < 2:
        return np.inf

    # With M = factor factor', M Q has the eigenvalues of the symmetric factor' Q factor.
    root = np.sqrt(solution[is_free])
    factor = np.diag(root) - np.outer(root**2, root) / (root @ root)
    free_hessian = instance.Q[np.ix_(is_free, is_free)]
    return 2 / np.linalg.eigvalsh(factor.T @ free_hessian @ factor)[-1]
