"""Solves with, and updates of, R'R held in the leading rows of an upper-triangular array."""

import numpy as np

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled


@compiled
def solve_transposed(factor: Array, size: int, v: Array) -> None:
    """Overwrite v with the solution of R'z = v."""
    for i in range(size):
        v[i] /= factor[i, i]
        row, rest, pivot = factor[i, i + 1 : size], v[i + 1 : size], v[i]
        for j in range(row.size):
            rest[j] -= pivot * row[j]


@compiled
def solve_upper(factor: Array, size: int, v: Array) -> None:
    """Overwrite v with the solution of R z = v."""
    for i in range(size - 1, -1, -1):
        row, rest, total = factor[i, i + 1 : size], v[i + 1 : size], 0.0
        for j in range(row.size):
            total += row[j] * rest[j]
        v[i] = (v[i] - total) / factor[i, i]


@compiled
def append(factor: Array, size: int, column: Array, corner: float, least: float) -> float:
    """Border the matrix with a column and a corner entry. Return the pivot before flooring."""
    solve_transposed(factor, size, column)
    pivot = corner
    for i in range(size):
        factor[i, size] = column[i]
        pivot -= column[i] * column[i]
    factor[size, size] = np.sqrt(max(pivot, least))
    return pivot


@compiled
def delete(factor: Array, size: int, position: int) -> None:
    """Remove one row and column of the matrix; Givens rotations restore the triangle."""
    for i in range(size):
        row = factor[i, max(position, i - 1) : size]
        for j in range(row.size - 1):
            row[j] = row[j + 1]
    for i in range(position, size - 1):
        upper, lower = factor[i, i : size - 1], factor[i + 1, i : size - 1]
        radius = np.hypot(upper[0], lower[0])
        cosine, sine = upper[0] / radius, lower[0] / radius
        for j in range(upper.size):
            a, b = upper[j], lower[j]
            upper[j], lower[j] = cosine * a + sine * b, cosine * b - sine * a
