"""Solves with, and updates of, a matrix R'R, for the two active-set methods.

R is upper triangular, and is held in the first `size` rows and columns of a larger array.
"""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled
from convexlab.simplex._qp.products import Indices


@compiled
def solve_transposed(factor: Array, size: int, v: Array) -> None:
    """Overwrite v with the solution of R'z = v."""
    for i in range(size):
        v[i] /= factor[i, i]
        row = factor[i, i + 1 : size]
        rest = v[i + 1 : size]
        solved = v[i]
        for j in range(row.size):
            rest[j] -= solved * row[j]


@compiled
def solve_upper(factor: Array, size: int, v: Array) -> None:
    """Overwrite v with the solution of R z = v."""
    for i in range(size - 1, -1, -1):
        row = factor[i, i + 1 : size]
        rest = v[i + 1 : size]
        total = 0.0
        for j in range(row.size):
            total += row[j] * rest[j]
        v[i] = (v[i] - total) / factor[i, i]


@compiled
def append(factor: Array, size: int, column: Array, corner: float, least: float) -> float:
    """Border the matrix with a column, which is overwritten, and a corner entry.

    Return the new pivot. In the factor, it is raised to `least`.
    """
    solve_transposed(factor, size, column)
    pivot = corner
    for i in range(size):
        factor[i, size] = column[i]
        pivot -= column[i] * column[i]
    factor[size, size] = np.sqrt(max(pivot, least))
    return pivot


@compiled
def delete(factor: Array, members: Indices, size: int, position: int) -> None:
    """Remove one row and column of the matrix, and its entry in the list `members` of the rows."""
    for a in range(position, size - 1):
        members[a] = members[a + 1]

    # Closing the gap in R's columns leaves entries just below the diagonal.
    for i in range(size):
        row = factor[i, max(position, i - 1) : size]
        for j in range(row.size - 1):
            row[j] = row[j + 1]

    # Givens rotations remove them.
    for i in range(position, size - 1):
        upper = factor[i, i : size - 1]
        lower = factor[i + 1, i : size - 1]
        radius = np.hypot(upper[0], lower[0])
        cosine = upper[0] / radius
        sine = lower[0] / radius
        for j in range(upper.size):
            above = upper[j]
            below = lower[j]
            upper[j] = cosine * above + sine * below
            lower[j] = cosine * below - sine * above
