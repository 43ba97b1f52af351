"""What `scipy.optimize.minimize` hands to a method of one's own."""

import inspect
import sys
import warnings
from collections.abc import Callable, Sized
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from convexlab.core import checks
from convexlab.core.checks import Array

# `minimize` passes the first two to every method, and the others only ask for printing.
_IGNORED_IN_SILENCE = ("hess", "hessp", "disp", "iprint")

# Trials before a line search gives up. By then the move has shrunk by 30 powers of ten or more.
_MAX_TRIALS = 100


class Options(NamedTuple):
    """The options of L-BFGS-B that have a meaning here, under our names."""

    tol: float
    max_iter: int
    max_evaluations: int
    max_trials: int
    first_steps: Array | None  # of the differences


def read_options(given: dict[str, Any], x0: Array, tol: float, max_iter: int) -> Options:
    """Check the options, where None means the default. Warn of unknown ones, as SciPy does."""
    options = {name: value for name, value in given.items() if value is not None}
    constraints = options.pop("constraints", ())
    if not isinstance(constraints, Sized) or len(constraints) > 0:
        raise ValueError(
            "spectral_gradient takes bounds or project, and no other constraints: "
            "for those, use a method such as SLSQP"
        )

    known = Options(
        tol=options.pop("gtol", tol),
        max_iter=_limit("max_iter", options.pop("maxiter", max_iter)),
        max_evaluations=_limit("maxfun", options.pop("maxfun", np.inf)),
        max_trials=_limit("maxls", options.pop("maxls", _MAX_TRIALS), minimum=1),
        first_steps=_first_steps(
            options.pop("eps", None), options.pop("finite_diff_rel_step", None), x0
        ),
    )
    unknown = [name for name in options if name not in _IGNORED_IN_SILENCE]
    if unknown:
        warnings.warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, 3)
    return known


def _limit(name: str, value: Any, minimum: int = 0) -> int:
    """Return a limit on a count, which SciPy's users may write as 1e4 or as infinity."""
    if isinstance(value, float | np.floating) and value >= minimum:
        value = int(min(float(np.ceil(value)), sys.maxsize))
    return checks.count(name, value, minimum)


def _first_steps(absolute: Any, relative: Any, x0: Array) -> Array | None:
    if relative is not None:
        shares = checks.per_coordinate("finite_diff_rel_step", relative, x0.size)
        steps = shares * np.where(x0 == 0, 1.0, x0)
    elif absolute is not None:
        steps = checks.per_coordinate("eps", absolute, x0.size)
    else:
        return None
    if not steps.all():
        raise ValueError("eps and finite_diff_rel_step must not be zero")
    return np.abs(steps)


def callback_of_x(callback: Any, current_value: Callable[[], float]) -> Any:
    """Return a callback that takes x, also for one with SciPy's parameter `intermediate_result`."""
    try:
        parameters = set(inspect.signature(callback).parameters)
    except (TypeError, ValueError):
        return callback
    if parameters == {"intermediate_result"}:
        return lambda x: callback(intermediate_result=OptimizeResult(x=x, fun=current_value()))
    return callback
