"""Compiled products with Q, in any of its three forms.

One tuple of arrays stands for all the forms, the parts it lacks being empty, so that the solver is
compiled once. The dense products are bound by memory, so they take four rows a pass: the output is
then loaded and stored a quarter as often.
"""

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

Indices = NDArray[np.int64]

# dense, CSR row starts, CSR columns, CSR values, loadings, specific
Parts = tuple[Array, Indices, Indices, Array, Array, Array]

# What an entry costs beside one of a dense matrix, in the count of work that `finish_cost` uses.
_WORK_PER_LOADING = 2.0
_WORK_PER_SPARSE_ENTRY = 4.0


@compiled
def multiply(parts: Parts, v: Array, out: Array) -> float:
    """Set out = Q v, reading only the rows where v is non-zero. Return the work, in entries."""
    dense, starts, columns, values, loadings, specific = parts
    n = v.size
    places = np.empty(n, np.int64)
    count = 0
    for i in range(n):
        out[i] = 0.0
        places[count] = i
        count += 1 if v[i] != 0.0 else 0
    non_zero = places[:count]

    if dense.size and 2 * count > n:
        _add_by_lower_triangle(dense, v, out)
        return n * n / 2
    if dense.size:
        _add_rows(dense, non_zero, v, out)
        return float(count * n)
    if specific.size:
        _add_factors(loadings, specific, non_zero, v, out)
        return _WORK_PER_LOADING * (n + count) * loadings.shape[1]
    for i in non_zero:
        for k in range(starts[i], starts[i + 1]):
            out[columns[k]] += values[k] * v[i]
    return _WORK_PER_SPARSE_ENTRY * values.size * count / n


@compiled
def _add_rows(matrix: Array, rows: Indices, v: Array, out: Array) -> None:
    """Add v[i] times row i of the matrix to `out`, for each i in `rows`."""
    in_fours = rows.size - rows.size % 4
    for k in range(0, in_fours, 4):
        row0 = matrix[rows[k]]
        row1 = matrix[rows[k + 1]]
        row2 = matrix[rows[k + 2]]
        row3 = matrix[rows[k + 3]]
        v0 = v[rows[k]]
        v1 = v[rows[k + 1]]
        v2 = v[rows[k + 2]]
        v3 = v[rows[k + 3]]
        for j in range(out.size):
            out[j] += v0 * row0[j] + v1 * row1[j] + v2 * row2[j] + v3 * row3[j]

    for i in rows[in_fours:]:
        row = matrix[i]
        weight = v[i]
        for j in range(out.size):
            out[j] += weight * row[j]


@compiled
def _add_by_lower_triangle(dense: Array, v: Array, out: Array) -> None:
    """Add Q v to `out`. Each entry serves its row and its column, so only half of Q is read."""
    n = v.size
    in_fours = n - n % 4
    for i in range(0, in_fours, 4):
        row0 = dense[i]
        row1 = dense[i + 1]
        row2 = dense[i + 2]
        row3 = dense[i + 3]
        v0 = v[i]
        v1 = v[i + 1]
        v2 = v[i + 2]
        v3 = v[i + 3]

        # The part of the four rows that lies left of the diagonal block.
        sum0 = sum1 = sum2 = sum3 = 0.0
        for j in range(i):
            a0 = row0[j]
            a1 = row1[j]
            a2 = row2[j]
            a3 = row3[j]
            vj = v[j]
            out[j] += v0 * a0 + v1 * a1 + v2 * a2 + v3 * a3
            sum0 += a0 * vj
            sum1 += a1 * vj
            sum2 += a2 * vj
            sum3 += a3 * vj

        # The 4-by-4 block on the diagonal.
        i1 = i + 1
        i2 = i + 2
        i3 = i + 3
        out[i] += sum0 + row0[i] * v0 + row1[i] * v1 + row2[i] * v2 + row3[i] * v3
        out[i1] += sum1 + row1[i] * v0 + row1[i1] * v1 + row2[i1] * v2 + row3[i1] * v3
        out[i2] += sum2 + row2[i] * v0 + row2[i1] * v1 + row2[i2] * v2 + row3[i2] * v3
        out[i3] += sum3 + row3[i] * v0 + row3[i1] * v1 + row3[i2] * v2 + row3[i3] * v3

    for i in range(in_fours, n):
        total = dense[i, i] * v[i]
        for j in range(i):
            out[j] += dense[i, j] * v[i]
            total += dense[i, j] * v[j]
        out[i] += total


@compiled
def _add_factors(loadings: Array, specific: Array, non_zero: Indices, v: Array, out: Array) -> None:
    """Add (loadings loadings' + diag(specific)) v to `out`."""
    exposure = np.zeros(loadings.shape[1])
    _add_rows(loadings, non_zero, v, exposure)
    for i in range(v.size):
        total = specific[i] * v[i]
        for k in range(exposure.size):
            total += loadings[i, k] * exposure[k]
        out[i] += total


@compiled
def gather_block(dense: Array, keep: Indices, block: Array) -> None:
    """Set block = dense[keep][:, keep]."""
    for a in range(keep.size):
        source = dense[keep[a]]
        destination = block[a]
        for b in range(keep.size):
            # An unsigned index skips the test for a negative one.
            destination[b] = source[np.uint64(keep[b])]
