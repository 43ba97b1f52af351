"""Which function may go with which kernel."""

from convexlab.splitting._functions import Function
from convexlab.splitting._smooth import Smooth
from convexlab.splitting.kernels import Kernel


def can_pair(function: Function | Smooth, kernel: Kernel) -> bool:
    """Say whether `function` has a step for `kernel`, and a domain within its zone.

    The latter is the paper's assumption (A2), with the zone's closure in place of the zone.
    """
    return function._supports(kernel)


def check_pairing(
    function: Function | Smooth, kernel: Kernel, size: int, function_name: str, kernel_name: str
) -> None:
    """Raise a ValueError, under the names given, unless both suit each other and `size`."""
    if not isinstance(function, Function | Smooth):
        raise ValueError(f"{function_name} must be a Function or Smooth, got {function!r}")
    if not isinstance(kernel, Kernel):
        raise ValueError(f"{kernel_name} must be Euclidean(), Entropy() or FermiDirac()")
    _check_sizes(function_name, function._sizes(), size)
    if kernel.lower.ndim:
        _check_sizes(kernel_name, {kernel.lower.size}, size)
    if not can_pair(function, kernel):
        raise ValueError(
            f"{function_name}={type(function).__name__} cannot be paired with "
            f"{kernel_name}={kernel!r}: the function must have a step for that kernel, and a "
            "domain within its zone. Use Euclidean(), or bound the function"
        )


def _check_sizes(name: str, sizes: set[int], needed: int) -> None:
    wrong = sizes - {needed}
    if wrong:
        raise ValueError(f"{name} holds data of length {wrong.pop()}, but A needs {needed}")
