"""The nonlinear predictor-corrector proximal multiplier method, NPCPM.

M. Kyono and M. Fukushima, "A decomposition algorithm using the nonlinear proximal point method
for convex programs", Section 3. The paper numbers its steps, but not its equations. It solves

    minimise f(x) + g(z)  subject to  z = A x,

with a Bregman kernel phi on x and psi on z, whose distances are D_phi and D_psi:

    Step 1   p = y + c (A x - z)
    Step 2   x = argmin_u  f(u) + p'A u + D_phi(u, x) / c,    up to an error a_k
             z = argmin_v  g(v) - p'v   + D_psi(v, z) / c,    up to an error b_k
    Step 3   y = y + c (A x - z)

Its Theorem 1 assumes that the problem has a solution with a multiplier (A1), that the domains of f
and g lie within the kernels' zones (A2), and that the kernels are essentially smooth (A3). The
iterates then converge if the errors have a finite sum, and the steps c stay away from both ends of
the interval from 0 to min(sqrt(nu) / 2, sqrt(mu) / (2 |A|)). Here mu and nu weigh the quadratic
terms of phi and psi.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, NamedTuple

from convexlab.core.checks import Array
from convexlab.splitting._block import Block


class Iterate(NamedTuple):
    """The paper's (x, z, y), and the by-products of their iteration that a stopping rule needs."""

    x: Array
    z: Array
    y: Array
    step: float  # c
    predictor: Array  # p
    slope: Array  # A'p
    image: Array  # A x
    mismatch: Array  # A x - z


def iterates(
    x: Block, z: Block, y: Array, A: Any, step_at: Callable[[int], float]
) -> Iterator[Iterate]:
    """Yield the iterates of NPCPM without end. The stopping test of Step 1 is the caller's.

    The arguments are the choices of Step 0: each block holds a function, a kernel and a start.
    """
    transposed = A.T
    mismatch = A @ x.point - z.point
    for k in count():
        # Step 1: choose c_k, and predict the multiplier.
        step = step_at(k)
        predictor = y + step * mismatch

        # Step 2: a proximal step in x and one in z, independent of each other.
        slope = transposed @ predictor
        x.advance(slope, step, k)
        z.advance(-predictor, step, k)

        # Step 3: correct the multiplier.
        image = A @ x.point
        mismatch = image - z.point
        y = y + step * mismatch

        yield Iterate(x.point, z.point, y, step, predictor, slope, image, mismatch)
