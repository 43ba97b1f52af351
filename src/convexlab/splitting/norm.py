"""A safe estimate of the spectral norm."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from convexlab.core import checks

# With up to this many rows or columns, the exact norm costs no more products than Lanczos would.
_LARGEST_EXACT = 32

# Lanczos approaches |A|^2 from below, and stops within this share of it.
_LANCZOS_TOLERANCE = 2e-3

# Ten times the error in |A| that this tolerance leaves.
_MARGIN = 1.01


def norm_from_above(A: Any) -> float:
    """Return the spectral norm of a matrix or operator, or about 1% more."""
    is_tall = A.shape[1] <= A.shape[0]
    tall = A if is_tall else A.T
    wide = A.T if is_tall else A
    size = tall.shape[1]
    if size <= _LARGEST_EXACT:
        columns = np.column_stack([tall @ basis_vector for basis_vector in np.eye(size)])
        return float(np.linalg.norm(checks.finite("A @ x", columns), 2))

    # A fixed start keeps runs identical, and is as unlikely as any to miss the top direction.
    start = np.random.default_rng(0).normal(size=size)
    # In this unit, the square of A neither overflows nor underflows.
    unit = float(np.abs(checks.finite("A @ x", tall @ start)).max())
    if unit == 0:
        return 0.0
    gram = LinearOperator((size, size), lambda v: wide @ (tall @ v / unit) / unit, dtype=float)
    largest = eigsh(gram, 1, v0=start, tol=_LANCZOS_TOLERANCE, return_eigenvectors=False)[0]
    return _MARGIN * unit * float(np.sqrt(largest))
