"""Compiled products with Q = dense + sparse + loadings loadings' + diag(specific).

One tuple of arrays stands for all three forms of Q, the parts it lacks being empty, so that the
solver is compiled once.
"""

import numpy as np
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.core.compiled import compiled

Indices = NDArray[np.int64]
# dense, CSR row starts, CSR columns, CSR values, loadings, specific
Parts = tuple[Array, Indices, Indices, Array, Array, Array]


@compiled
def multiply(parts: Parts, v: Array, out: Array) -> float:
    """Set out = Q v, reading only the rows where v is non-zero. Return the entries read."""
    dense, starts, columns, values, loadings, specific = parts
    n = v.size
    moved, count = np.empty(n, np.int64), 0
    for i in range(n):
        out[i] = 0.0
        moved[count] = i
        count += v[i] != 0.0
    if dense.size and 2 * count > n:
        _add_by_lower_triangle(dense, v, out)
        return n * n / 2
    if dense.size:
        _add_rows(dense, moved[:count], v, out)
        return float(count * n)
    if specific.size:
        _add_factors(loadings, specific, moved[:count], v, out)
        return 2.0 * (n + count) * loadings.shape[1]
    for i in moved[:count]:
        for k in range(starts[i], starts[i + 1]):
            out[columns[k]] += values[k] * v[i]
    return 4.0 * values.size * count / n


@compiled
def _add_rows(matrix: Array, rows: Indices, v: Array, out: Array) -> None:
    """Four rows a pass, so that `out` is loaded and stored a quarter as often."""
    whole = rows.size - rows.size % 4
    for k in range(0, whole, 4):
        i0, i1, i2, i3 = rows[k], rows[k + 1], rows[k + 2], rows[k + 3]
        r0, r1, r2, r3 = matrix[i0], matrix[i1], matrix[i2], matrix[i3]
        v0, v1, v2, v3 = v[i0], v[i1], v[i2], v[i3]
        for j in range(out.size):
            out[j] += v0 * r0[j] + v1 * r1[j] + v2 * r2[j] + v3 * r3[j]
    for i in rows[whole:]:
        row, weight = matrix[i], v[i]
        for j in range(out.size):
            out[j] += weight * row[j]


@compiled
def _add_by_lower_triangle(dense: Array, v: Array, out: Array) -> None:
    """Each entry serves its row and its column, which halves the traffic from memory."""
    n = v.size
    whole = n - n % 4
    for i in range(0, whole, 4):
        r0, r1, r2, r3 = dense[i], dense[i + 1], dense[i + 2], dense[i + 3]
        v0, v1, v2, v3 = v[i], v[i + 1], v[i + 2], v[i + 3]
        s0 = s1 = s2 = s3 = 0.0
        for j in range(i):
            a0, a1, a2, a3, vj = r0[j], r1[j], r2[j], r3[j], v[j]
            out[j] += v0 * a0 + v1 * a1 + v2 * a2 + v3 * a3
            s0, s1, s2, s3 = s0 + a0 * vj, s1 + a1 * vj, s2 + a2 * vj, s3 + a3 * vj
        out[i] += s0 + r0[i] * v0 + r1[i] * v1 + r2[i] * v2 + r3[i] * v3
        out[i + 1] += s1 + r1[i] * v0 + r1[i + 1] * v1 + r2[i + 1] * v2 + r3[i + 1] * v3
        out[i + 2] += s2 + r2[i] * v0 + r2[i + 1] * v1 + r2[i + 2] * v2 + r3[i + 2] * v3
        out[i + 3] += s3 + r3[i] * v0 + r3[i + 1] * v1 + r3[i + 2] * v2 + r3[i + 3] * v3
    for i in range(whole, n):
        total = dense[i, i] * v[i]
        for j in range(i):
            out[j] += dense[i, j] * v[i]
            total += dense[i, j] * v[j]
        out[i] += total


@compiled
def _add_factors(loadings: Array, specific: Array, moved: Indices, v: Array, out: Array) -> None:
    exposure = np.zeros(loadings.shape[1])
    _add_rows(loadings, moved, v, exposure)
    for i in range(v.size):
        total = specific[i] * v[i]
        for k in range(exposure.size):
            total += loadings[i, k] * exposure[k]
        out[i] += total


@compiled
def gather_block(dense: Array, keep: Indices, block: Array) -> None:
    for a in range(keep.size):
        row, target = dense[keep[a]], block[a]
        for b in range(keep.size):
            target[b] = row[np.uint64(keep[b])]  # unsigned skips the test for a negative index


@compiled
def asymmetry(dense: Array, allowance: Array) -> float:
    """Return max |Q u - Q'u| for one irregular u, in allowances: NaN if Q is not finite.

    This streams through Q once. Comparing Q with its transpose would cost as much as a solve.
    """
    n = dense.shape[0]
    probe, weights, difference = np.empty(n), np.empty(n), np.zeros(n)
    for i in range(n):
        weights[i] = 1.0 / np.sqrt(allowance[i])
        probe[i] = (1.0 + (i * i * 2654435761 + i * 40503) % 1000003 / 1000003) * weights[i]
    last = n - 1
    for i in range(0, n, 4):
        r0, r1 = dense[i], dense[min(i + 1, last)]
        r2, r3 = dense[min(i + 2, last)], dense[min(i + 3, last)]
        u0 = probe[i]
        u1 = probe[i + 1] if i + 1 < n else 0.0
        u2 = probe[i + 2] if i + 2 < n else 0.0
        u3 = probe[i + 3] if i + 3 < n else 0.0
        s0 = s1 = s2 = s3 = 0.0
        for j in range(n):
            a0, a1, a2, a3, uj = r0[j], r1[j], r2[j], r3[j], probe[j]
            difference[j] -= u0 * a0 + u1 * a1 + u2 * a2 + u3 * a3
            s0, s1, s2, s3 = s0 + a0 * uj, s1 + a1 * uj, s2 + a2 * uj, s3 + a3 * uj
        for offset, total in enumerate((s0, s1, s2, s3)):
            if i + offset < n:
                difference[i + offset] += total
    largest = 0.0
    for i in range(n):
        if not abs(difference[i]) < np.inf:
            return np.nan
        largest = max(largest, abs(difference[i]) * weights[i])
    return largest


@compiled
def is_plainly_sound(dense: Array, diagonal: Array) -> bool:
    """Copy the diagonal, and say if it is positive and of one size, and Q symmetric."""
    least, most, allowance = np.inf, 0.0, np.empty(diagonal.size)
    for i in range(diagonal.size):
        diagonal[i], allowance[i] = dense[i, i], 1e-10 * dense[i, i]
        least, most = min(least, dense[i, i]), max(most, dense[i, i])
    return least > 1e-290 and most <= 1e3 * least and asymmetry(dense, allowance) <= 1
