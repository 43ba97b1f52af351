"""The random problems (32): minimise alpha (x'Vx / 2 - mu'x) + |x - c|_1 on the simplex."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsymv

from convexlab.core.checks import Array
from convexlab.experiments.instances import Arrays
from convexlab.pipeline.seeds import stream


class Instance(NamedTuple):
    """Problem (32) as x'Qx / 2 + q'x + |x - center|_1, with Q = alpha V and q = -alpha mu."""

    Q: Array
    q: Array
    center: Array

    def smooth(self, x: Array) -> tuple[float, Array]:
        """Return the value and the gradient of the quadratic part."""
        # Q x + q from one triangle of Q. The transpose has the order that BLAS reads uncopied.
        gradient = dsymv(1.0, self.Q.T, x, 1.0, self.q)
        return float(x @ (gradient + self.q)) / 2, gradient

    def objective(self, x: Array) -> float:
        """Return the whole objective F(x)."""
        value, _ = self.smooth(x)
        return value + float(np.abs(x - self.center).sum())


def draw_instance(
    n: int, rng: np.random.Generator, alpha: float = 2.0, *, center_on_simplex: bool = False
) -> Instance:
    """Draw a problem whose quadratic part is least at a random point of the simplex.

    The centre is scaled to sum to one if `center_on_simplex`, and otherwise to about a half.
    """
    root = rng.uniform(-1, 1, (n, n))
    Q = alpha * (root.T @ root)

    minimiser = rng.random(n)
    minimiser /= minimiser.sum()

    center = rng.random(n)
    center /= center.sum() if center_on_simplex else n
    return Instance(Q=Q, q=-Q @ minimiser, center=center)


def accuracy_instance(seed: int, n: int, draw: int) -> Instance:
    """Return an instance of Experiment 1: alpha is 2, and the centre sums to about a half."""
    return draw_instance(n, stream(seed, "simplex", "accuracy", n, draw))


def matching_instance(seed: int, n: int, alpha: float, draw: int) -> Instance:
    """Return an instance of Experiment 2, whose centre lies on the simplex."""
    rng = stream(seed, "simplex", "matching", n, f"{alpha:g}", draw)
    return draw_instance(n, rng, alpha, center_on_simplex=True)


def make_instances(seed: int, sizes: Sequence[int], instances: int) -> Arrays:
    """Return the timed problems of Experiment 1, stacked by size under keys such as "Q n=50"."""
    stacks = {}
    for n in sizes:
        drawn = [accuracy_instance(seed, n, draw) for draw in range(instances)]
        for field in Instance._fields:
            stacks[f"{field} n={n}"] = np.stack([getattr(each, field) for each in drawn])
    return stacks


def unstack_instances(stacks: Arrays, n: int) -> list[Instance]:
    """Return the problems of size `n` from what `make_instances` stacked."""
    fields = [stacks[f"{field} n={n}"] for field in Instance._fields]
    return [Instance(*arrays) for arrays in zip(*fields, strict=True)]
