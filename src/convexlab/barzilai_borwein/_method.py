"""The extended Barzilai-Borwein method, as the paper states it.

T. Wakamatsu, Y. Narushima and H. Yabe, "On an extended Barzilai-Borwein method for unconstrained
minimisation". For a symmetric positive definite A, it solves

    minimise  x'Ax / 2 - b'x                                                  (1)

by gradient steps

    x_{k+1} = x_k - g_k / alpha_k,                                            (2)

where alpha_k is a convex combination of Rayleigh quotients at earlier gradients:

    alpha_k = sum_i phi_i g'A^(rho_i + 1) g / g'A^rho_i g,  g = g_{nu_i(k)}.  (6)

One term gives steepest descent (3), Barzilai and Borwein's method (4), or a gradient method with
retards (5).

This loop is for reading. `extended_bb` runs faster forms of it, which remember quotients in place
of gradients and update the gradient in place of computing it. The tests hold them to this one.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from convexlab.core.checks import Array


def iterates(
    A: Array,
    b: Array,
    x: Array,
    weights: Sequence[float],
    delays: Sequence[int],
    powers: Sequence[int],
    average: str,
) -> Iterator[Array]:
    """Yield x_1, x_2, ... from the start `x` without end. The stopping test is the caller's.

    Term i has phi_i = weights[i], nu_i(k) = max(k - delays[i], 0) and rho_i = powers[i].
    `average` is "curvatures" for (6) as printed. With "steps" the weighted mean is taken of the
    quotients' reciprocals, which is what fits the paper's tables.
    """
    # Step 0: start.
    k = 0
    gradients = []
    while True:
        g = A @ x - b
        gradients.append(g)

        # Step 1: compute alpha_k by (6).
        quotients = [
            rayleigh_quotient(A, gradients[max(k - delay, 0)], power)
            for delay, power in zip(delays, powers, strict=True)
        ]
        if average == "curvatures":
            alpha = np.dot(weights, quotients)
        else:
            alpha = 1 / np.dot(weights, np.reciprocal(quotients))

        # Step 2: update x by (2).
        x = x - g / alpha

        # Step 3: stop, if the caller is content.
        yield x

        # Step 4: go on.
        k += 1


def rayleigh_quotient(A: Array, g: Array, power: int) -> float:
    """Return g'A^(power + 1) g / g'A^power g, which lies between A's extreme eigenvalues."""
    weighted = np.linalg.matrix_power(A, power) @ g
    return float(weighted @ A @ g / (weighted @ g))
