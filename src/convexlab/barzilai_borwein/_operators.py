"""What `extended_bb` needs of an operator, whose entries it cannot look at."""

from typing import Any

from scipy.sparse.linalg import LinearOperator

from convexlab.core import gates


def linear_map(name: str, value: Any, n: int) -> Any:
    """Take an n by n matrix or operator through the gate in. An operator keeps its diagonal."""
    checked = gates.linear_map(name, value)
    if checked.shape != (n, n):
        raise ValueError(f"{name} must be of shape {(n, n)} to match b, got shape {checked.shape}")
    if isinstance(checked, LinearOperator) and hasattr(value, "diagonal"):
        checked.diagonal = value.diagonal
    return checked


def seems_symmetric(name: str, square: Any) -> bool:
    """Say whether a matrix or operator passes for its own transpose."""
    both_ways = LinearOperator(square.shape, square.dot, square.dot, dtype=float)
    return gates.has_true_transpose(name, both_ways)
